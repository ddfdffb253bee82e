//! No cycle leaves out a node that does not loop on itself. Other constraints make the successors all different.

use std::sync::Arc;

use super::{Atom, Cost, Integer, Propagated, Propagator, Trail, View};
use crate::model::Value;

#[derive(Clone)]
pub struct Circuit {
    successors: Vec<Integer>,
    /// The name of the first node.
    start: Value,
    /// Whether a node is followed by another.
    arcs: Arc<Vec<Vec<Atom>>>,
}

impl Circuit {
    pub fn new(successors: Vec<Integer>, start: Value, arcs: Vec<Vec<Atom>>) -> Self {
        Self { successors, start, arcs: Arc::new(arcs) }
    }

    fn next(&self, node: usize, trail: &Trail) -> Option<usize> {
        let next = usize::try_from(trail.min(self.successors[node]) - self.start).ok()?;
        (next != node && trail.is_true(*self.arcs[node].get(next)?)).then_some(next)
    }

    fn arcs_along(&self, path: &[usize]) -> Vec<Atom> {
        path.windows(2).map(|pair| self.arcs[pair[0]][pair[1]]).collect()
    }
}

impl Propagator for Circuit {
    fn triggers(&self) -> Vec<View> {
        let loops = self.arcs.iter().enumerate().map(|(node, arcs)| -arcs[node].view);
        self.arcs.iter().flatten().map(|arc| arc.view).chain(loops).collect()
    }

    fn attached_to(&self, _: &mut Trail) -> Box<dyn Propagator> {
        Box::new(self.clone())
    }

    fn propagate(&mut self, trail: &mut Trail) -> Propagated {
        let count = self.successors.len();
        trail.spend(50 + 12 * count);
        let nexts: Vec<_> = (0..count).map(|node| self.next(node, trail)).collect();
        let mut is_entered = vec![false; count];
        for &next in nexts.iter().flatten() {
            is_entered[next] = true;
        }
        // Paths are followed from their heads, so what is left after them lies on cycles.
        let firsts = (0..count).filter(|&node| !is_entered[node]).chain((0..count).filter(|&node| is_entered[node]));
        let (mut first_of, mut path) = (vec![None; count], Vec::new());
        for first in firsts.filter(|&node| nexts[node].is_some()) {
            path.clear();
            let mut next = Some(first);
            while let Some(node) = next.filter(|&node| first_of[node].is_none()) {
                first_of[node] = Some(first);
                path.push(node);
                next = nexts[node];
            }
            let Some(&last) = path.last() else { continue };
            let closing = self.arcs[last][first];
            if last == first || trail.is_false(closing) {
                continue;
            }
            trail.spend(2 * count);
            let mut reasons = self.arcs_along(&path);
            let loops = (0..count).filter(|&node| first_of[node] != Some(first)).map(|node| self.arcs[node][node]);
            let must_visit = loops.clone().filter(|&atom| trail.is_false(atom));
            if let Some(left_out) = must_visit.max_by_key(|&atom| trail.is_given(!atom)) {
                reasons.push(!left_out);
                trail.imply(!closing, &reasons)?;
            } else if trail.is_true(closing) {
                reasons.push(closing);
                for atom in loops {
                    trail.imply(atom, &reasons)?;
                }
            }
        }
        Ok(())
    }

    fn cost(&self) -> Cost {
        Cost::Medium
    }
}
