//! Changes of several decisions that keep the values of a list, and so a permutation or a circuit, as they are.

use itertools::Itertools;
use rand::Rng;
use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;

use super::Arrays;
use super::function::Function;
use super::graph::{Graph, NodeId};
use crate::engine::Network;
use crate::engine::network::Primitive;
use crate::model::{Value, VariableId};

pub type Change = Vec<(NodeId, Value)>;

/// Lists of decisions that are alike: the rows of one array, its columns, or the variables that all differ.
pub struct Family {
    lines: Vec<Vec<NodeId>>,
    role: Role,
}

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Plain,
    Distinct,
    /// Successors, with the name of the first node.
    Circuit(Value),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Move {
    /// Two places of a line exchange their values.
    Swap,
    /// A stretch of a line is reversed.
    Reverse,
    /// A few values are taken out of a line, and put back elsewhere in it.
    Insert,
    /// The same two where the values are the positions.
    ReverseValues,
    InsertValues,
    /// Two lines exchange a stretch at the same places.
    SwapStretches,
    /// Two lines exchange stretches of any lengths. What follows closes up, and their last values make the difference.
    Transfer,
    /// Of a circuit: a stretch is reversed.
    TwoOpt,
    /// Of a circuit: a stretch moves, or a node joins or leaves.
    Relocate,
}

impl Family {
    /// `nodes` has the node of each variable of `network`.
    pub fn all(network: &Network, nodes: &[NodeId], arrays: &Arrays, graph: &Graph) -> Vec<Self> {
        let is_decision = |node: &NodeId| matches!(graph.nodes[*node as usize].function, Function::Decision(_));
        let is_open = |node: &NodeId| {
            is_decision(node) && graph.nodes[*node as usize].range.0 < graph.nodes[*node as usize].range.1
        };
        let line = |list: &[VariableId]| list.iter().map(|v| nodes[v.index()]).filter(is_open).collect_vec();
        let (mut families, mut distinct) = (Vec::new(), Vec::new());
        for id in network.primitive_ids().filter(|&id| network.guard(id).is_none()) {
            match network.primitive(id) {
                Primitive::AllDifferent { list, .. } => distinct.push(line(list)),
                Primitive::Circuit { successors, start } => {
                    let successors = successors.iter().map(|v| nodes[v.index()]).collect_vec();
                    if successors.iter().all(is_decision) && successors.iter().all_unique() {
                        families.push(Self { lines: vec![successors], role: Role::Circuit(*start) });
                    }
                }
                // It suggests no moves of its own. The general ones reach its variables.
                _ => {}
            }
        }
        families.push(Self { lines: distinct, role: Role::Distinct });
        for (array, axis) in
            arrays.arrays.iter().flat_map(|array| (0..array.shape.len()).map(move |axis| (array, axis)))
        {
            let across = |variable: &VariableId| {
                [&arrays.indexes(*variable)[..axis], &arrays.indexes(*variable)[axis + 1..]].concat()
            };
            let lines = array.members.iter().copied().into_group_map_by(across).into_iter().sorted_unstable();
            families.push(Self { lines: lines.map(|(_, members)| line(&members)).collect(), role: Role::Plain });
        }
        for family in &mut families {
            family.lines.retain(|line| line.len() > 1);
        }
        families.retain(|family| !family.lines.is_empty());
        families
    }

    pub fn moves(&self) -> Vec<Move> {
        use Move::*;
        match self.role {
            Role::Circuit(_) => vec![TwoOpt, Relocate],
            Role::Distinct => vec![Swap, Reverse, Insert, ReverseValues, InsertValues],
            Role::Plain if self.lines.len() > 1 => vec![Swap, Reverse, Insert, SwapStretches, Transfer],
            Role::Plain => vec![Swap, Insert],
        }
    }

    /// Values that make the lines all different where they must be, and a circuit of one.
    pub fn first_values(&self, graph: &Graph) -> Change {
        let mut change = Vec::new();
        for line in &self.lines {
            if let Role::Circuit(start) = self.role {
                change.extend((1..).zip(line).map(|(next, &node)| (node, start + next % line.len() as Value)));
            } else if self.role == Role::Distinct {
                let mut least = Value::MIN;
                for &node in line.iter().sorted_by_key(|&&node| graph.nodes[node as usize].range) {
                    least = (least + 1).max(graph.nodes[node as usize].range.0);
                    change.push((node, least));
                }
            }
        }
        change.retain(|&(node, value)| allows(graph, node, value));
        change
    }

    /// It may change nothing.
    pub fn propose(&self, kind: Move, graph: &Graph, random: &mut SmallRng, change: &mut Change) {
        let Some((line, other)) = self.lines.choose(random).zip(self.lines.choose(random)) else { return };
        let (first, last) = stretch(line.len(), random);
        let (part, value) = (&line[first..=last], |node: &NodeId| graph.value(*node));
        let (low, high) = (value(&line[first]).min(value(&line[last])), value(&line[first]).max(value(&line[last])));
        let between = line.iter().filter(|node| (low..=high).contains(&value(node)));
        match (kind, self.role) {
            (Move::Swap, _) => change.extend([(line[first], value(&line[last])), (line[last], value(&line[first]))]),
            (Move::Reverse, _) => change.extend(part.iter().copied().zip(part.iter().rev().map(value))),
            (Move::Insert, _) => {
                let steps = rotation(part.len(), random);
                change.extend(part.iter().copied().zip(part[steps..].iter().chain(&part[..steps]).map(value)));
            }
            (Move::ReverseValues, _) => change.extend(between.map(|node| (*node, low + high - value(node)))),
            (Move::InsertValues, _) => {
                let steps = rotation((high - low + 1).max(2) as usize, random) as Value;
                change.extend(between.map(|node| (*node, low + (value(node) - low + steps) % (high - low + 1))));
            }
            (Move::SwapStretches, _) if line != other => {
                let pairs =
                    line.iter().zip(other).take(last + 1).skip(if random.random_bool(0.3) { last } else { first });
                change.extend(pairs.flat_map(|(a, b)| [(*a, value(b)), (*b, value(a))]));
            }
            (Move::Transfer, _) if line != other => transfer([line, other], graph, random, change),
            (Move::TwoOpt | Move::Relocate, Role::Circuit(start)) => reroute(kind, line, start, graph, random, change),
            _ => {}
        }
        change.retain(|(node, new)| value(node) != *new);
        if !change.iter().all(|&(node, new)| allows(graph, node, new)) {
            change.clear();
        }
    }
}

fn allows(graph: &Graph, node: NodeId, value: Value) -> bool {
    matches!(&graph.nodes[node as usize].function, Function::Decision(domain) if domain.contains(value))
}

/// Two places in order, near each other half of the time.
fn stretch(length: usize, random: &mut SmallRng) -> (usize, usize) {
    let first = random.random_range(0..length - 1);
    let reach = if random.random_bool(0.5) { length - 1 } else { (first + 4).min(length - 1) };
    (first, random.random_range(first + 1..=reach))
}

/// Mostly one step, to either side.
fn rotation(length: usize, random: &mut SmallRng) -> usize {
    let steps = [1, 1, 1, 2, 3][random.random_range(0..5)].min(length - 1);
    if random.random_bool(0.5) { steps } else { length - steps }
}

fn transfer(lines: [&Vec<NodeId>; 2], graph: &Graph, random: &mut SmallRng, change: &mut Change) {
    let mut values = lines.map(|line| line.iter().map(|&node| graph.value(node)).collect_vec());
    let is_tail = random.random_bool(0.25);
    let [a, b] = values.each_ref().map(|values| {
        let used = values.iter().rposition(|value| Some(value) != values.last()).map_or(0, |last| last + 1);
        let first = random.random_range(0..=used);
        first..if is_tail { used } else { (first + [0, 1, 1, 2][random.random_range(0..4)]).min(used) }
    });
    let [ours, theirs] = &mut values;
    let taken = ours.splice(a, theirs[b.clone()].iter().copied()).collect_vec();
    theirs.splice(b, taken);
    while ours.len() > lines[0].len() {
        theirs.extend(ours.pop());
    }
    while theirs.len() > lines[1].len() {
        ours.extend(theirs.pop());
    }
    change.extend(lines.into_iter().flatten().copied().zip(values.into_iter().flatten()));
}

fn reroute(kind: Move, line: &[NodeId], start: Value, graph: &Graph, random: &mut SmallRng, change: &mut Change) {
    let next = |node: usize| usize::try_from(graph.value(line[node]) - start).ok().filter(|&next| next < line.len());
    let Some(first) =
        (0..line.len()).cycle().skip(random.random_range(0..line.len())).take(line.len()).find(|&n| next(n) != Some(n))
    else {
        return;
    };
    let followers = std::iter::successors(next(first), |&node| next(node)).take_while(|&node| node != first);
    let mut tour = [first].into_iter().chain(followers.take(line.len())).collect_vec();
    if tour.len() > line.len() || tour.len() < 2 {
        return;
    }
    let (other, reach) = (random.random_range(0..line.len()), random.random_range(2..=tour.len()));
    match kind {
        Move::TwoOpt => tour[..reach].reverse(),
        _ if next(other) == Some(other) && !tour.contains(&other) => {
            tour.insert(reach - 1, other);
            if random.random_bool(0.3) {
                change.push((line[first], start + tour.remove(0) as Value));
            }
        }
        _ if tour.len() > 2 && allows(graph, line[first], start + first as Value) && random.random_bool(0.3) => {
            change.push((line[first], start + tour.remove(0) as Value));
        }
        _ => tour[..reach].rotate_left(rotation(reach, random)),
    }
    change.extend(tour.iter().circular_tuple_windows().map(|(&node, &next)| (line[node], start + next as Value)));
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;

    use super::super::{Definitions, wiring};
    use super::*;
    use crate::budget::{Budget, Meter};
    use crate::engine::Narrowed;
    use crate::reader::tests::xcsp3;

    #[test]
    fn every_move_keeps_a_permutation_and_a_circuit() {
        let variables = "<array id='x' size='[2][4]'> 0..7 </array>";
        for constraint in ["<allDifferent> x[][] </allDifferent>", "<circuit> x[][] </circuit>"] {
            let (model, budget) = (xcsp3(variables, constraint).model, Budget::unlimited());
            let (narrowed, meter) = (Narrowed::new(&model, &budget).unwrap(), &mut Meter::new(&budget));
            let wiring::Wired { mut graph, nodes, .. } =
                wiring::wire(&narrowed, &Definitions::new(&narrowed, meter), meter).unwrap();
            let mut families = Family::all(&narrowed.network, &nodes, &Arrays::of(&model), &graph);
            families.truncate(if constraint.contains("circuit") { 1 } else { 3 });
            graph.apply(&families[0].first_values(&graph));
            let random = &mut SmallRng::seed_from_u64(0);
            for (family, kind) in
                families.iter().flat_map(|family| family.moves().into_iter().map(move |kind| (family, kind)))
            {
                let mut changed = 0;
                for _ in 0..100 {
                    let mut change = Vec::new();
                    family.propose(kind, &graph, random, &mut change);
                    graph.apply(&change);
                    changed += usize::from(!change.is_empty());
                    assert!(
                        model.is_solution(&nodes[..8].iter().map(|&node| graph.value(node)).collect_vec()),
                        "{kind:?}"
                    );
                }
                assert!(changed > 10, "{kind:?}");
            }
        }
    }
}
