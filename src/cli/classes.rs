//! The flags of `generate`.

use clap::Subcommand;

use crate::generate::{Clustered, Composed, ModelB};

#[derive(Subcommand)]
pub enum Class {
    /// Dense clusters that form nearly a tree (Razgon and O'Sullivan). They are declared in comments
    Clustered {
        /// How many clusters
        #[arg(long, default_value_t = Clustered::default().clusters)]
        clusters: usize,
        /// Variables in each cluster
        #[arg(long, default_value_t = Clustered::default().cluster.variables)]
        cluster_size: usize,
        /// Values in each domain
        #[arg(long, default_value_t = Clustered::default().values)]
        values: usize,
        /// The share of the pairs of variables that are constrained, in a cluster or the centre
        #[arg(long, value_parser = share, default_value_t = Clustered::default().cluster.density)]
        density: f64,
        /// The share of the pairs of values that such a constraint forbids
        #[arg(long, value_parser = share, default_value_t = Clustered::default().cluster.tightness)]
        tightness: f64,
        /// The percentage of the pairs of clusters that are linked besides those of the tree
        #[arg(long, value_parser = clap::value_parser!(u32).range(..=100), default_value_t = Clustered::default().extra_links)]
        extra_links: u32,
        /// The density between two linked clusters
        #[arg(long, value_parser = share, default_value_t = Clustered::default().link_density)]
        link_density: f64,
        /// The tightness of the links
        #[arg(long, value_parser = share, default_value_t = Clustered::default().link_tightness)]
        link_tightness: f64,
    },
    /// A loose centre with tight satellites (Epstein and Li); by default composed-25-10-20
    Composed {
        /// Variables in the centre
        #[arg(long, default_value_t = Composed::default().centre.variables)]
        centre: usize,
        /// The share of the pairs of variables that are constrained, in a cluster or the centre
        #[arg(long, value_parser = share, default_value_t = Composed::default().centre.density)]
        density: f64,
        /// The share of the pairs of values that such a constraint forbids
        #[arg(long, value_parser = share, default_value_t = Composed::default().centre.tightness)]
        tightness: f64,
        /// How many satellites
        #[arg(long, default_value_t = Composed::default().satellites)]
        satellites: usize,
        /// Variables in each satellite
        #[arg(long, default_value_t = Composed::default().satellite.variables)]
        satellite_size: usize,
        /// The density in a satellite
        #[arg(long, value_parser = share, default_value_t = Composed::default().satellite.density)]
        satellite_density: f64,
        /// The tightness in a satellite
        #[arg(long, value_parser = share, default_value_t = Composed::default().satellite.tightness)]
        satellite_tightness: f64,
        /// Values in each domain
        #[arg(long, default_value_t = Composed::default().values)]
        values: usize,
        /// From each satellite to the centre
        #[arg(long, default_value_t = Composed::default().links)]
        links: usize,
        /// The tightness of the links
        #[arg(long, value_parser = share, default_value_t = Composed::default().link_tightness)]
        link_tightness: f64,
    },
    /// Exact numbers of random binary constraints and conflicts (Gompert and Choueiry)
    ModelB {
        /// How many variables
        #[arg(long, default_value_t = ModelB::default().variables)]
        variables: usize,
        /// Values in each domain
        #[arg(long, default_value_t = ModelB::default().values)]
        values: usize,
        /// How many constraints
        #[arg(long, default_value_t = ModelB::default().constraints)]
        constraints: usize,
        /// The share of the pairs of values that a constraint forbids
        #[arg(long, value_parser = share, default_value_t = ModelB::default().tightness)]
        tightness: f64,
    },
}

fn share(text: &str) -> Result<f64, String> {
    text.parse()
        .ok()
        .filter(|share| (0.0..=1.0).contains(share))
        .ok_or_else(|| "it takes a number from 0 to 1".to_owned())
}
