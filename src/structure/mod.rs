//! The shape of an instance: its primal graph, decompositions, treewidth, clusters and independent sets.
//!
//! Work is limited by counting steps, so that results repeat. A budget only cuts it shorter.

mod bag_connected;
mod bits;
pub mod clusters;
mod connectivity;
mod decomposition;
mod dissection;
mod effort;
mod elimination;
mod graph;
mod hypertree;
mod independent;
mod layers;
mod method;
pub mod pace;
mod pieces;
mod sparse_elimination;
mod sweep;
#[cfg(test)]
mod tests;
mod treewidth;

pub use connectivity::{DisconnectedBag, disconnected_bags};
pub use decomposition::Decomposition;
pub use effort::Effort;
pub use graph::{PrimalGraph, Vertex, variables};
pub use hypertree::Hypertree;
pub use independent::{IndependentSet, Role, clique_removal, cycle_cutset, minimum_degree_set};
pub use method::Method;
pub use pieces::{best_cut_constraint, is_real_split, pieces};
pub use treewidth::{Reason, Treewidth};
