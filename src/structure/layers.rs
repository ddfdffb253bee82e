//! A decomposition in linear time, for a graph too large to eliminate: each two breadth-first layers make a bag.

use super::{Decomposition, PrimalGraph};

pub fn decompose(graph: &PrimalGraph) -> Decomposition {
    let (mut is_seen, mut is_scope_seen) = (vec![false; graph.vertex_count()], vec![false; graph.scopes().len()]);
    let mut bags = Vec::new();
    for first in graph.vertices() {
        let mut layer = Vec::from_iter((!std::mem::replace(&mut is_seen[first as usize], true)).then_some(first));
        while !layer.is_empty() {
            let mut next = Vec::new();
            for &vertex in &layer {
                let wide = graph.wide_scopes_of(vertex);
                let wide = wide.filter(|(number, _)| !std::mem::replace(&mut is_scope_seen[*number], true));
                let around = graph.narrow_neighbours(vertex).iter().chain(wide.flat_map(|(_, scope)| scope));
                next.extend(around.filter(|&&other| !std::mem::replace(&mut is_seen[other as usize], true)));
            }
            layer.extend(&next);
            bags.push(std::mem::replace(&mut layer, next));
        }
    }
    Decomposition::from_bags(graph.vertex_count(), bags)
}
