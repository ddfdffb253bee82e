//! What finds better solutions.

mod around;
mod arrays;
mod bandit;
mod definitions;
mod descent;
mod hint;
pub mod local;

pub use around::Around;
pub use definitions::decisions;
pub use descent::Descent;
pub use hint::solution_like;
