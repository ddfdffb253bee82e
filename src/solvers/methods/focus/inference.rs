//! How far a change is propagated: by the same rule everywhere, or by one for the cluster being searched, one for
//! its fringe, and one for the outside.

use super::{Options, Rule, Scheme};
use crate::engine::{Policy, PrimitiveId, Store};
use crate::model::VariableId;
use crate::solvers::contract::Problem;
use crate::solvers::search::Ordering;
use crate::structure::Vertex;

/// The percentage of its values that a variable must lose in one move for that to be passed on. Arc consistency
/// is 0, forward checking is 100, and ACR-k lies between.
type Threshold = u64;

pub struct Inference<'a> {
    pub ordering: Ordering,
    problem: &'a Problem<'a>,
    clusters: Vec<Vec<Vertex>>,
    /// For each declared variable.
    cluster_of: Vec<Option<usize>>,
    /// The cluster being searched: that of the last move, whichever order chose it.
    pub current: Option<usize>,
    /// Work that is yet to be charged.
    pub steps: usize,
    /// For the cluster, the fringe and the outside.
    rules: [Threshold; 3],
    fringe_width: u64,
    /// For each declared variable.
    thresholds: Vec<Threshold>,
    sizes_before: Vec<u64>,
    moved: VariableId,
}

impl<'a> Inference<'a> {
    pub fn new(options: &Options, ordering: Ordering, problem: &'a Problem<'a>, clusters: Vec<Vec<Vertex>>) -> Self {
        let variable_count = problem.model.variables.len();
        let mut cluster_of = vec![None; variable_count];
        for (number, cluster) in clusters.iter().enumerate() {
            for &vertex in cluster {
                cluster_of[vertex as usize] = Some(number);
            }
        }
        let threshold = |rule: Rule, percentage: u32| match rule {
            Rule::ForwardChecking => 100,
            Rule::Restricted => Threshold::from(percentage.min(100)),
            Rule::ArcConsistency => 0,
        };
        let everywhere = |rule| [threshold(rule, options.percentage); 3];
        let rules = match options.inference {
            Scheme::ArcConsistency => everywhere(Rule::ArcConsistency),
            Scheme::Restricted => everywhere(Rule::Restricted),
            Scheme::ForwardChecking => everywhere(Rule::ForwardChecking),
            Scheme::Clustered => [
                threshold(options.inside, options.percentage),
                threshold(options.fringe, options.fringe_percentage),
                threshold(options.outside, options.fringe_percentage),
            ],
        };
        let (thresholds, sizes_before) = (vec![rules[2]; variable_count], vec![0; variable_count]);
        Self {
            ordering,
            problem,
            clusters,
            cluster_of,
            current: None,
            steps: 0,
            rules,
            fringe_width: options.fringe_width.into(),
            thresholds,
            sizes_before,
            moved: VariableId(0),
        }
    }

    /// Gives the number of steps that it took.
    fn draw_regions(&mut self) -> usize {
        let [inside, fringe, outside] = self.rules;
        if inside == fringe && fringe == outside {
            return 0;
        }
        self.thresholds.fill(outside);
        let graph = self.problem.graph();
        let mut is_near = vec![false; self.thresholds.len()];
        let mut layer = self.current.map_or_else(Vec::new, |cluster| self.clusters[cluster].clone());
        let mut steps = self.thresholds.len();
        for distance in 0..=self.fringe_width {
            layer.retain(|&vertex| !std::mem::replace(&mut is_near[vertex as usize], true));
            for &vertex in &layer {
                self.thresholds[vertex as usize] = if distance == 0 { inside } else { fringe };
            }
            if layer.is_empty() || distance == self.fringe_width || steps > 10_000_000 {
                break;
            }
            layer = layer.into_iter().flat_map(|vertex| graph.neighbours(vertex)).take(10_000_000).collect();
            steps += layer.len();
        }
        steps
    }
}

impl AsMut<Ordering> for Inference<'_> {
    fn as_mut(&mut self) -> &mut Ordering {
        &mut self.ordering
    }
}

impl Policy for Inference<'_> {
    fn before_move(&mut self, store: &Store, variable: VariableId) {
        self.moved = variable;
        let cluster = self.cluster_of[variable.index()];
        if cluster != self.current {
            self.current = cluster;
            self.steps += self.draw_regions();
        }
        if self.rules.iter().any(|rule| (1..100).contains(rule)) {
            for (size, index) in self.sizes_before.iter_mut().zip(0..) {
                *size = store.size(VariableId(index));
            }
        }
    }

    /// A variable with one value left counts as assigned. An auxiliary variable stands inside a constraint.
    fn admits(&mut self, store: &Store, variable: VariableId, _: PrimitiveId) -> bool {
        match self.thresholds.get(variable.index()) {
            None | Some(0) => true,
            Some(_) if store.is_fixed(variable) => true,
            Some(100) => false,
            Some(&threshold) => {
                let before = self.sizes_before[variable.index()];
                variable == self.moved
                    || u128::from(before.saturating_sub(store.size(variable))) * 100
                        >= u128::from(before) * u128::from(threshold)
            }
        }
    }
}
