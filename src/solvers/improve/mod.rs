//! What finds better solutions.

mod around;
mod arrays;
mod bandit;
mod completion;
mod definitions;
mod descent;
mod hint;
pub mod lattice;
pub mod local;
pub mod pairs;
pub mod schedules;
pub mod tours;

pub use around::Around;
pub use definitions::decisions;
pub use descent::Descent;
pub use hint::solution_like;
