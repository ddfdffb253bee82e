//! The commands that write an instance: `generate` and `convert`.

use std::path::Path;

use super::classes::Class;
use super::context::Context;
use super::output::{self, refuse, write_file};
use super::{Exit, Finished};
use crate::generate::{Clustered, Composed, ModelB, Part};
use crate::reader::cluster_comment;
use crate::report::{instances, json};
use crate::structure::variables;
use crate::text::declared_as_utf8;
use crate::writer::{Remarks, compact_list, write_instance};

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
        let output = target.map(|target| target.display().to_string());
        let written = json::Written { instance: output.is_none().then_some(text), output };
        output::print_json(input.unwrap_or(Path::new("-")), written, None);
    }
    Ok(Exit::Done)
}
