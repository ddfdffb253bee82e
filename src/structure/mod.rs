//! The shape of an instance: its primal graph, decompositions, treewidth, clusters and independent sets.
//!
//! Work is limited by counting steps, so that results repeat. A budget only cuts it shorter.

mod bag_connected;
mod bits;
pub mod clusters;
mod connectivity;
mod decomposition;
mod effort;
mod elimination;
mod graph;
mod independent;
mod layers;
mod method;
pub mod pace;
mod sparse_elimination;
#[cfg(test)]
mod tests;
mod treewidth;

pub use connectivity::{DisconnectedBag, disconnected_bags};
pub use decomposition::Decomposition;
pub use effort::Effort;
pub use graph::{PrimalGraph, Vertex, variables};
pub use independent::{IndependentSet, Role, clique_removal, cycle_cutset, minimum_degree_set};
pub use method::Method;
pub use treewidth::{Reason, Treewidth};
