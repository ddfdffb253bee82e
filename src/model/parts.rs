//! The parts that a constraint is the conjunction of, and the members that a part can do without.
//!
//! An `instantiation` is its clues, and a matrix its rows and columns: these are parts, and the constraint holds
//! exactly when they all do. The tasks of a `cumulative` are members: leaving some out only makes it easier.

use itertools::Itertools;

use super::{BinLoads, Condition, Constraint, ConstraintId, Expression, Extreme, List, Model, Operator, Relation};
use super::{WeightedSum, transposed};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Part {
    pub owner: ConstraintId,
    /// The way to it from the whole constraint. Empty for a constraint that does not come apart.
    pub path: Vec<Piece>,
    /// The positions of the members that are left, once some are gone.
    pub members: Option<Vec<usize>>,
    pub constraint: Constraint,
}

/// One step into a constraint. Positions start at 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Piece {
    /// Of `<and>`, or of the operator `and`.
    Operand(usize),
    /// A clue, or an item that a `maximum` or a `minimum` bounds.
    Item(usize),
    Row(usize),
    Column(usize),
    /// Of `ordered` or `lex`: this item or list, and the next.
    Pair(usize),
    RowPair(usize),
    ColumnPair(usize),
    /// Of a closed `cardinality`: the numbers of occurrences, and that no other value occurs.
    Occurrences,
    Closure,
    /// Of a `cumulative` with ends: where one task ends, and the load of them all.
    End(usize),
    Load,
    Weight,
    Profit,
    /// Of a `flow`.
    Node(usize),
    Cost,
}

impl Model {
    /// At least one.
    pub fn parts(&self, owner: ConstraintId) -> Vec<Part> {
        let mut parts = Vec::new();
        add_parts(
            Part { owner, path: Vec::new(), members: None, constraint: self.constraint(owner).clone() },
            &mut parts,
        );
        parts
    }

    /// How many members `constraint` has; 0 if leaving one out could forbid more.
    pub fn member_count(&self, constraint: &Constraint) -> usize {
        let is_never_negative = |term: &Expression| self.bounds(term).is_some_and(|(low, _)| low >= 0);
        match constraint {
            Constraint::AllDifferent { list, .. } | Constraint::AllEqual { list, .. } => list.len(),
            Constraint::AllDifferentLists { lists, .. } => lists.len(),
            Constraint::NoOverlap { origins, .. } => origins.len(),
            Constraint::Cardinality { values, closed: false, .. } => values.len(),
            Constraint::Cumulative { origins, ends, heights, condition, .. }
                if ends.is_empty() && is_upper_limit(condition) && heights.iter().all(is_never_negative) =>
            {
                origins.len()
            }
            Constraint::BinPacking { list, sizes, loads } if sizes.iter().all(|&size| size >= 0) => {
                let has_only_limits = match loads {
                    BinLoads::Used(condition) => is_upper_limit(condition),
                    BinLoads::PerBin { conditions, .. } => conditions.iter().all(is_upper_limit),
                };
                if has_only_limits { list.len() } else { 0 }
            }
            _ => 0,
        }
    }
}

impl Part {
    /// With only these of its present members, which are given in order.
    pub fn with_members(&self, kept: &[usize]) -> Self {
        let mut constraint = self.constraint.clone();
        match &mut constraint {
            Constraint::AllDifferent { list, .. } | Constraint::AllEqual { list, .. } => *list = picked(list, kept),
            Constraint::AllDifferentLists { lists, .. } => *lists = picked(lists, kept),
            Constraint::NoOverlap { origins, lengths, .. } => {
                *origins = picked(origins, kept);
                *lengths = picked(lengths, kept);
            }
            Constraint::Cardinality { values, occurs, .. } => {
                *values = picked(values, kept);
                *occurs = picked(occurs, kept);
            }
            Constraint::Cumulative { origins, lengths, heights, .. } => {
                *origins = picked(origins, kept);
                *lengths = picked(lengths, kept);
                *heights = picked(heights, kept);
            }
            Constraint::BinPacking { list, sizes, .. } => {
                *list = picked(list, kept);
                *sizes = picked(sizes, kept);
            }
            _ => return self.clone(),
        }
        if constraint == self.constraint {
            return self.clone();
        }
        let members = self.members.as_ref().map_or_else(|| kept.to_vec(), |members| picked(members, kept));
        Self { owner: self.owner, path: self.path.clone(), members: Some(members), constraint }
    }

    pub fn is_whole(&self) -> bool {
        self.path.is_empty() && self.members.is_none()
    }
}

impl Constraint {
    /// As [`Model::parts`], with no copy of a constraint that stays whole.
    pub fn for_each_part(&self, visit: &mut dyn FnMut(&Constraint)) {
        let pieces = pieces(self);
        if pieces.len() < 2 {
            return visit(self);
        }
        for (_, piece) in &pieces {
            piece.for_each_part(visit);
        }
    }

    /// The terms that belong to one member alone.
    pub fn member_terms(&self, member: usize) -> List {
        match self {
            Self::AllDifferent { list, .. } | Self::AllEqual { list, .. } | Self::BinPacking { list, .. } => {
                vec![list[member].clone()]
            }
            Self::AllDifferentLists { lists, .. } => lists[member].clone(),
            Self::NoOverlap { origins, lengths, .. } => [&origins[member][..], &lengths[member]].concat(),
            Self::Cumulative { origins, lengths, heights, .. } => {
                vec![origins[member].clone(), lengths[member].clone(), heights[member].clone()]
            }
            _ => Vec::new(),
        }
    }
}

fn picked<T: Clone>(items: &[T], positions: &[usize]) -> Vec<T> {
    positions.iter().map(|&position| items[position].clone()).collect()
}

fn is_upper_limit(condition: &Condition) -> bool {
    matches!(condition, Condition::Compare(Relation::Less | Relation::LessOrEqual, _))
}

fn add_parts(part: Part, parts: &mut Vec<Part>) {
    let pieces = pieces(&part.constraint);
    if pieces.len() < 2 {
        return parts.push(part);
    }
    for (piece, constraint) in pieces {
        let path = [&part.path[..], &[piece]].concat();
        add_parts(Part { owner: part.owner, path, members: None, constraint }, parts);
    }
}

fn numbered(piece: fn(usize) -> Piece, constraints: impl IntoIterator<Item = Constraint>) -> Vec<(Piece, Constraint)> {
    (0..).map(piece).zip(constraints).collect()
}

fn comparison(left: Expression, relation: Relation, right: Expression) -> Constraint {
    Constraint::Intension(Expression::compare(left, relation, right).into())
}

/// One level down. Fewer than two mean that it stays whole.
fn pieces(constraint: &Constraint) -> Vec<(Piece, Constraint)> {
    use Constraint::*;
    match constraint {
        And(operands) => numbered(Piece::Operand, operands.iter().cloned()),
        Intension(predicate) if matches!(*predicate.body, Expression::Call(Operator::And, _)) => {
            let Expression::Call(_, operands) = predicate.expanded() else { return Vec::new() };
            numbered(Piece::Operand, operands.into_iter().map(|operand| Intension(operand.into())))
        }
        Instantiation { list, values } => {
            let clue =
                |(item, &value): (&Expression, _)| Instantiation { list: vec![item.clone()], values: vec![value] };
            numbered(Piece::Item, list.iter().zip(values).map(clue))
        }
        Extremum { extreme, list, condition: Condition::Compare(relation, limit) } => {
            let bounds_each_item = match extreme {
                Extreme::Maximum => matches!(relation, Relation::Less | Relation::LessOrEqual),
                Extreme::Minimum => matches!(relation, Relation::Greater | Relation::GreaterOrEqual),
            };
            if !bounds_each_item {
                return Vec::new();
            }
            numbered(Piece::Item, list.iter().map(|item| comparison(item.clone(), *relation, limit.clone())))
        }
        AllDifferentMatrix { rows, except } => {
            let line = |list: List| AllDifferent { list, except: except.clone() };
            let columns = numbered(Piece::Column, transposed(rows).into_iter().map(line));
            [numbered(Piece::Row, rows.iter().cloned().map(line)), columns].concat()
        }
        Ordered { list, lengths, relation } => {
            let pair = |first: usize| Ordered {
                list: list[first..first + 2].to_vec(),
                lengths: lengths.get(first).cloned().into_iter().collect(),
                relation: *relation,
            };
            numbered(Piece::Pair, (0..list.len().saturating_sub(1)).map(pair))
        }
        Lex { lists, relation } => numbered(Piece::Pair, lex_pairs(lists, *relation)),
        LexMatrix { rows, relation } => {
            let columns = numbered(Piece::ColumnPair, lex_pairs(&transposed(rows), *relation));
            [numbered(Piece::RowPair, lex_pairs(rows, *relation)), columns].concat()
        }
        Cardinality { list, values, occurs, closed: true } => {
            let open =
                Cardinality { list: list.clone(), values: values.clone(), occurs: occurs.clone(), closed: false };
            let all = Condition::equal_to(list.len() as super::Value);
            vec![
                (Piece::Occurrences, open),
                (Piece::Closure, Count { list: list.clone(), values: values.clone(), condition: all }),
            ]
        }
        Cumulative { origins, lengths, ends, heights, condition } if !ends.is_empty() => {
            let end = |task: usize| {
                let finish = Expression::call(Operator::Add, [origins[task].clone(), lengths[task].clone()]);
                comparison(finish, Relation::Equal, ends[task].clone())
            };
            let load = Cumulative {
                origins: origins.clone(),
                lengths: lengths.clone(),
                ends: Vec::new(),
                heights: heights.clone(),
                condition: condition.clone(),
            };
            [numbered(Piece::End, (0..ends.len()).map(end)), vec![(Piece::Load, load)]].concat()
        }
        Knapsack { weight, profit } => {
            vec![(Piece::Weight, Sum((**weight).clone())), (Piece::Profit, Sum((**profit).clone()))]
        }
        Flow { list, balance, arcs, cost } => {
            let mut nodes = balance
                .iter()
                .map(|net| WeightedSum {
                    list: Vec::new(),
                    coefficients: Vec::new(),
                    condition: Condition::equal_to(net.clone()),
                })
                .collect_vec();
            for (flow, &(from, to)) in list.iter().zip(arcs) {
                for (node, sign) in [(from, 1), (to, -1)] {
                    nodes[node].list.push(flow.clone());
                    nodes[node].coefficients.push(sign.into());
                }
            }
            let mut all = numbered(Piece::Node, nodes.into_iter().map(Sum));
            all.extend(cost.iter().map(|cost| (Piece::Cost, Sum((**cost).clone()))));
            all
        }
        Intension(_)
        | Extension { .. }
        | Member { .. }
        | Regular { .. }
        | AllDifferent { .. }
        | AllDifferentLists { .. }
        | AllEqual { .. }
        | AllEqualLists { .. }
        | Precedence { .. }
        | Sum(_)
        | Count { .. }
        | NValues { .. }
        | NValuesLists { .. }
        | Cardinality { .. }
        | Extremum { .. }
        | ExtremumIndex { .. }
        | Element { .. }
        | ElementMatrix { .. }
        | Channel { .. }
        | ChannelValue { .. }
        | Stretch { .. }
        | NoOverlap { .. }
        | Cumulative { .. }
        | BinPacking { .. }
        | Circuit { .. }
        | Clause { .. }
        | Or(_)
        | Xor(_)
        | Iff(_)
        | Not(_)
        | IfThenElse { .. }
        | Soft(_)
        | Unread { .. } => Vec::new(),
    }
}

fn lex_pairs(lists: &[List], relation: Relation) -> Vec<Constraint> {
    lists.windows(2).map(|pair| Constraint::Lex { lists: pair.to_vec(), relation }).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::random::{FORM_COUNT, Generator, seeds, solutions};

    fn models() -> impl Iterator<Item = Model> {
        seeds(12 * FORM_COUNT as u64).map(|seed| {
            let mut generator = Generator::new(seed, 4);
            generator.model.constraints = vec![generator.constraint_of_form(seed as usize % FORM_COUNT)];
            generator.model
        })
    }

    #[test]
    fn a_constraint_holds_exactly_when_its_parts_do() {
        let mut split = 0;
        for model in models() {
            let parts = model.parts(ConstraintId(0));
            split += usize::from(parts.len() > 1);
            let constraints = parts.into_iter().map(|part| part.constraint).collect();
            assert_eq!(solutions(&Model { constraints, ..model.clone() }), solutions(&model), "{model:?}");
        }
        assert!(split > 50);
    }

    #[test]
    fn leaving_members_out_loses_no_solution() {
        let mut narrowed = 0;
        for model in models() {
            for part in model.parts(ConstraintId(0)) {
                for kept in (0..model.member_count(&part.constraint)).powerset().skip(1) {
                    let weaker = part.with_members(&kept).constraint;
                    assert!(solutions(&model).iter().all(|values| weaker.is_satisfied(values)), "{model:?}");
                    narrowed += 1;
                }
            }
        }
        assert!(narrowed > 200);
    }
}
