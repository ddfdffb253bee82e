//! What proves bounds on the objective.

mod alternation;
mod ascent;
mod cores;
mod linear;
mod relaxation;

pub use alternation::Alternation;
pub use ascent::Ascent;
pub use cores::Cores;
pub use linear::Relaxation;
pub use relaxation::with_relaxation;
