//! The commands that write an instance: `generate` and `convert`.

use std::path::Path;

use clap::Subcommand;
use serde_json::json;

use super::input::Context;
use super::output::{self, refuse, write_file};
use super::{Exit, Finished};
use crate::generate::{Clustered, Composed, ModelB, Part};
use crate::reader::cluster_comment;
use crate::report::instances;
use crate::structure::variables;
use crate::text::declared_as_utf8;
use crate::writer::{Remarks, compact_list, write_instance};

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

pub fn generate(context: &Context, class: Class, target: Option<&Path>) -> Finished {
    let (seed, mut remarks) = (context.options.seed, Remarks::default());
    let model = match class {
        Class::Clustered {
            clusters,
            cluster_size,
            values,
            density,
            tightness,
            extra_links,
            link_density,
            link_tightness,
        } => {
            let cluster = Part { variables: cluster_size, density, tightness };
            let class = Clustered { clusters, cluster, values, extra_links, link_density, link_tightness };
            class.generate(seed).inspect(|model| {
                let comment = |(members, number): (Vec<u32>, usize)| {
                    cluster_comment(&format!("c{number}"), &compact_list(model, variables(&members)).join(" "))
                };
                remarks.comments = class.clusters().zip(1..).map(comment).collect();
            })
        }
        Class::Composed {
            centre,
            density,
            tightness,
            satellites,
            satellite_size,
            satellite_density,
            satellite_tightness,
            values,
            links,
            link_tightness,
        } => {
            let satellite =
                Part { variables: satellite_size, density: satellite_density, tightness: satellite_tightness };
            Composed {
                centre: Part { variables: centre, density, tightness },
                satellites,
                satellite,
                values,
                links,
                link_tightness,
            }
            .generate(seed)
        }
        Class::ModelB { variables, values, constraints, tightness } => {
            ModelB { variables, values, constraints, tightness }.generate(seed)
        }
    };
    deliver(context, &write_instance(&model.map_err(refuse)?, &remarks), None, target)
}

pub fn convert(context: &Context, path: &Path, target: Option<&Path>) -> Finished {
    let snapshot = context.open(path)?;
    let text = instances::convert(&snapshot.reading).map_err(|reason| refuse(reason).min(Exit::Faulty))?;
    deliver(context, &declared_as_utf8(&text), Some(path), target)
}

fn deliver(context: &Context, text: &str, input: Option<&Path>, target: Option<&Path>) -> Finished {
    if target.is_some() || !context.options.json {
        write_file(target.unwrap_or(Path::new("-")), text, input)?;
    }
    if context.options.json {
        output::print_json(
            input.unwrap_or(Path::new("-")),
            target.map_or(json!({"instance": text}), |target| json!({"output": target.to_string_lossy()})),
        );
    }
    Ok(Exit::Done)
}
