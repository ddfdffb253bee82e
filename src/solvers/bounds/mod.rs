//! What proves bounds on the objective.

mod alternation;
mod ascent;
mod cores;
mod linear;

pub use alternation::Alternation;
pub use ascent::Ascent;
pub use cores::Cores;
pub use linear::Relaxation;
