//! The edits that make a repair. None loses the user's text.

mod constraints;
mod parts;

pub use constraints::comment_out;
pub use parts::take_out;
