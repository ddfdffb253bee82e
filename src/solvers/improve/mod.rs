//! What finds better solutions.

mod around;
mod arrays;
mod bandit;
mod definitions;
mod descent;
pub mod local;
mod neighbourhoods;

pub use around::Around;
pub use definitions::decisions;
pub use descent::Descent;
pub use neighbourhoods::Neighbourhoods;
