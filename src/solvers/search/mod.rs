//! The parts that the backtracking solvers share.

mod branch;
mod dependencies;
mod depth_first;
mod driver;
mod failures;
mod forecast;
mod lcg;
mod nogoods;
mod ordering;
mod restarts;
mod rotation;
mod values;
mod walk;

pub use branch::{Branch, Outlook};
pub use dependencies::Dependencies;
pub use depth_first::DepthFirst;
pub use driver::{Driver, RunEnd};
pub use failures::{profile_from, profile_of};
pub use lcg::{Ending, Guide, Limits, News, Phase, Restarting, Search, Strategy, Unguided};
pub use nogoods::RestartNogoods;
pub use ordering::{Heuristic, OpenVariables, Ordering};
pub use restarts::{RestartPolicy, Restarts};
pub use rotation::Rotation;
pub use values::{ValueOrder, Values};
pub use walk::Walk;
