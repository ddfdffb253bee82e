//! Propagation that can say why: lazy clause generation over the bounds of integers.
//!
//! A network is lowered to a [`Formula`], from which any number of [`Learner`]s are built. A literal is a bound, so
//! a wide domain costs no more than a narrow one. A statement `x = v` gets a Boolean only where a constraint needs it.

mod analysis;
mod atom;
mod blame;
mod clauses;
mod cycles;
mod formula;
mod learner;
mod lowering;
mod propagators;
mod reactions;
mod rows;
mod trail;

pub use analysis::Lesson;
pub use atom::{Atom, Integer, View};
pub use formula::{Formula, Goal, Row, Task};
pub use learner::Learner;
pub use trail::{Propagated, Trail};

#[cfg(test)]
mod tests;
