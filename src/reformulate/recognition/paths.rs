//! Arcs of which at most one leaves and one enters each node, and that close no short cycle: those of a tour, or those
//! along which a number must rise, as in the routes of Miller, Tucker and Zemlin.

use itertools::{Itertools, iproduct};

use super::gaps::{Guarded, guarded_gaps};
use super::routing::{Resource, Routing};
use crate::budget::Budget;
use crate::model::{Constraint, Expression, Model, Value, VariableId};
use crate::reformulate::draft::{Draft, is_supported};

const NODES: std::ops::RangeInclusive<usize> = 4..=200;

pub struct Paths {
    /// By two nodes: the arc is taken if the expression, a variable or a constant, has the value.
    pub arcs: Vec<Vec<Option<(Expression, Value)>>>,
    /// The arcs make one cycle through all nodes. Otherwise they make no cycle.
    pub is_tour: bool,
    pub load: Load,
}

pub struct Load {
    /// By node. `None` for a depot.
    pub weights: Vec<Option<Value>>,
    /// The most that a path without a depot weighs.
    pub capacity: Value,
}

impl Paths {
    pub fn of_tour(routing: &Routing) -> Self {
        let nodes = || 0..routing.node_count();
        let arc = |from: usize, to: usize| {
            routing.prices[from][to].map(|_| (routing.successors[from].clone(), routing.start + to as Value))
        };
        Self::new(nodes().map(|from| nodes().map(|to| arc(from, to)).collect()).collect(), true, &routing.resources)
    }

    /// Where `x[i] = v` makes the number of one node exceed that of another, and the `x` differ. Under
    /// [`crate::budget::interruptible`].
    pub fn of_rising_numbers(model: &Model, budget: &Budget) -> Option<Self> {
        let is_distinct = |constraint: &Constraint| matches!(constraint, Constraint::AllDifferent { list, .. } if NODES.contains(&list.len()));
        if !model.constraints.iter().any(is_distinct) || !is_supported(model) {
            return None;
        }
        let draft = Draft::new(model, budget);
        let is_arc = |own: &Guarded| {
            matches!(own.guards[..], [guard] if guard.is_equal) && (1..1 << 40).contains(&own.gap.length)
        };
        let gaps = guarded_gaps(&draft).into_iter().filter(is_arc).collect_vec();
        let numbers =
            gaps.iter().flat_map(|own| [own.gap.before, own.gap.after]).sorted_unstable().dedup().collect_vec();
        let count = Some(numbers.len()).filter(|count| NODES.contains(count))?;
        let window =
            |&number: &VariableId| draft.domain(number).bounds().filter(|&(low, high)| high.max(-low) < 1 << 40);
        let windows = numbers.iter().map(window).collect::<Option<_>>()?;
        let (mut resource, mut arcs) =
            (Resource { windows, gaps: vec![vec![Resource::NO_GAP; count]; count] }, vec![vec![None; count]; count]);
        for Guarded { guards, gap, .. } in gaps {
            let [from, to] = [gap.before, gap.after].map(|number| numbers.partition_point(|&own| own < number));
            (arcs[from][to], resource.gaps[from][to]) =
                (Some((Expression::from(guards[0].variable), guards[0].value)), gap.length);
        }
        let are_exclusive =
            |line: &Vec<Option<(Expression, Value)>>| are_exclusive(model, &line.iter().flatten().collect_vec());
        arcs.iter()
            .chain(&crate::model::transposed(&arcs))
            .all(are_exclusive)
            .then(|| Self::new(arcs, false, &[resource]))
    }

    fn new(arcs: Vec<Vec<Option<(Expression, Value)>>>, is_tour: bool, resources: &[Resource]) -> Self {
        let visits = |load: &Load| load.weights.iter().flatten().sum::<Value>() / load.capacity;
        let loads = iproduct!(resources, [false, true])
            .filter_map(|(resource, is_backward)| Load::of(&arcs, resource, is_backward));
        let weightless = Load { weights: vec![Some(0); arcs.len()], capacity: 1 };
        Self { load: loads.filter(|load| visits(load) > 0).max_by_key(visits).unwrap_or(weightless), arcs, is_tour }
    }
}

/// They are values of one variable, or one value of variables that differ.
fn are_exclusive(model: &Model, tests: &[&(Expression, Value)]) -> bool {
    let keeps_apart = |constraint: &Constraint| match constraint {
        Constraint::AllDifferent { list, except } => {
            tests.iter().all(|test| test.1 == tests[0].1 && !except.contains(&test.1) && list.contains(&test.0))
        }
        _ => false,
    };
    tests.iter().all_unique()
        && (tests.iter().map(|test| &test.0).all_equal() || model.constraints.iter().any(keeps_apart))
}

impl Load {
    /// A node weighs the least that the resource rises after it, or if it `is_backward`, before it.
    fn of(arcs: &[Vec<Option<(Expression, Value)>>], resource: &Resource, is_backward: bool) -> Option<Self> {
        let stops = (0..arcs.len()).filter(|&node| !resource.is_fixed_at(node)).collect_vec();
        let window = |node: usize| {
            if is_backward { (-resource.windows[node].1, -resource.windows[node].0) } else { resource.windows[node] }
        };
        let mut weights = vec![None; arcs.len()];
        for &node in &stops {
            let ends = stops.iter().map(|&other| if is_backward { (other, node) } else { (node, other) });
            let gaps = ends.filter(|&(from, to)| arcs[from][to].is_some()).map(|(from, to)| resource.gaps[from][to]);
            weights[node] = Some(Some(gaps.min().unwrap_or(0)).filter(|&weight| weight >= 0)?);
        }
        let least = stops.iter().map(|&node| window(node).0).min()?;
        let most = stops.iter().filter_map(|&node| Some(window(node).1 + weights[node]?)).max()?;
        (most > least).then_some(Self { weights, capacity: most - least })
    }
}
