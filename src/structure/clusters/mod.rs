//! Clusters: dense, tight subproblems (Epstein and Li), and the graph that contracts them (Razgon and O'Sullivan).

mod foretell;
mod partition;
mod tightness;
mod weighted;

pub use foretell::{Cluster, Limits, foretell};
pub use partition::{ClusterGraph, Partition};
pub use tightness::TightnessMeter;
pub use weighted::WeightedGraph;
