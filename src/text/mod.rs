//! Text with positions: spans, lines, edits, and how bytes on disk become text.

mod buffer;
mod decode;
mod diagnostic;
mod edit;
mod load;
mod source;
mod span;
mod wording;

pub use buffer::{Buffer, Flattener};
pub use decode::declared_as_utf8;
#[cfg(fuzzing)]
pub use decode::decode;
pub use diagnostic::{Code, Diagnostic, Fix, Severity};
pub use edit::{Change, Edit};
pub use load::{LoadError, load};
pub use source::{ColumnUnit, Position, Source};
pub use span::Span;
pub use wording::{closest, counted, grouped, listed, magnitude, printable, shortened};
