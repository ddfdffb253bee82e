//! The independent pieces of an instance, and the one constraint without which there would be some.

use itertools::Itertools;

use super::{PrimalGraph, Vertex};
use crate::model::ConstraintId;

/// The largest piece has at most this percentage of the variables, or else the others are only crumbs.
const LARGEST_SHARE: usize = 80;

/// The components with two vertices or more, the largest first.
pub fn pieces(graph: &PrimalGraph) -> Vec<Vec<Vertex>> {
    let tied = graph.components().into_iter().filter(|component| component.len() > 1);
    tied.sorted_by_key(|piece| std::cmp::Reverse(piece.len())).collect()
}

/// Whether none of these pieces is nearly all of them.
pub fn is_real_split(pieces: &[Vec<Vertex>]) -> bool {
    pieces.len() > 1 && 100 * pieces[0].len() <= LARGEST_SHARE * pieces.iter().map(Vec::len).sum::<usize>()
}

/// Of the constraints that are cut vertices between variables, the one that parts the most pairs of those which other
/// constraints tie. `scopes` has the whole scope of each constraint.
pub fn best_cut_constraint(vertex_count: usize, scopes: &[Vec<Vertex>]) -> Option<ConstraintId> {
    const UNSEEN: u32 = u32::MAX;
    // The nodes are the variables, and then the constraints.
    let mut links = vec![Vec::new(); vertex_count];
    for (index, scope) in scopes.iter().enumerate().filter(|(_, scope)| scope.len() > 1) {
        for &vertex in scope {
            links[vertex as usize].push((vertex_count + index) as u32);
        }
    }
    let around = |node: usize| if node < vertex_count { &links[node] } else { &scopes[node - vertex_count] };
    let count = vertex_count + scopes.len();
    let (mut times, mut lowest) = (vec![UNSEEN; count], vec![UNSEEN; count]);
    let mut variables_below = vec![0u64; count];
    let mut time = 0;
    let mut best = None;
    for root in 0..vertex_count {
        if times[root] != UNSEEN {
            continue;
        }
        let mut sides = Vec::new();
        let mut path = vec![(root, 0)];
        while let Some((node, next)) = path.pop() {
            if next == 0 {
                times[node] = time;
                lowest[node] = time;
                variables_below[node] = u64::from(node < vertex_count);
                time += 1;
            }
            if let Some(other) = around(node).get(next).map(|&other| other as usize) {
                path.push((node, next + 1));
                if times[other] == UNSEEN {
                    path.push((other, 0));
                } else {
                    lowest[node] = lowest[node].min(times[other]);
                }
            } else if let Some(&(parent, _)) = path.last() {
                lowest[parent] = lowest[parent].min(lowest[node]);
                variables_below[parent] += variables_below[node];
                if parent >= vertex_count && lowest[node] >= times[parent] {
                    sides.push((parent - vertex_count, variables_below[node]));
                }
            }
        }
        sides.sort_unstable();
        for own in sides.chunk_by(|first, second| first.0 == second.0) {
            let above = variables_below[root] - own.iter().map(|side| side.1).sum::<u64>();
            let sizes = own.iter().map(|side| side.1).chain([above]).filter(|&size| size > 1);
            let parted = sizes.clone().sum::<u64>().pow(2) - sizes.map(|size| size * size).sum::<u64>();
            best = best.max((parted > 0).then_some((parted, own[0].0)));
        }
    }
    best.map(|(_, index)| ConstraintId(index as u32))
}
