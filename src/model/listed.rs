//! The values that a constraint names outside its terms.

use super::{BinLoads, Condition, Constraint, Cost, Domain, IndexedList, STAR, Value};

impl Constraint {
    /// The largest magnitude among the values of its tables, sets and lists of values, its sizes and its indexes.
    pub fn largest_listed_value(&self) -> Value {
        use Constraint::*;
        let listed: Vec<Value> = match self {
            Extension { table, .. } => return largest(&table.cells),
            Soft(cost) => {
                return if let Cost::Table { table, .. } = &**cost { largest(&table.tuples.cells) } else { 0 };
            }
            Member { values, .. } => ends(values),
            Regular { automaton, .. } => automaton.transitions.iter().map(|transition| transition.value).collect(),
            Instantiation { values, .. } | Precedence { values, .. } => values.clone(),
            AllDifferent { except, .. } | AllDifferentMatrix { except, .. } | AllEqual { except, .. } => except.clone(),
            AllDifferentLists { except, .. } | AllEqualLists { except, .. } => except.concat(),
            Stretch { widths, .. } => widths.iter().map(|width| width.0).collect(),
            Sum(sum) => set_of(&sum.condition),
            Knapsack { weight, profit } => [set_of(&weight.condition), set_of(&profit.condition)].concat(),
            Flow { cost, .. } => cost.iter().flat_map(|cost| set_of(&cost.condition)).collect(),
            Count { condition, .. } | Extremum { condition, .. } | Cumulative { condition, .. } => set_of(condition),
            NValues { except, condition, .. } => [except.clone(), set_of(condition)].concat(),
            NValuesLists { except, condition, .. } => [except.concat(), set_of(condition)].concat(),
            Cardinality { list, .. } => vec![list.len() as Value],
            Element { list, condition, .. } | ExtremumIndex { list, condition, .. } => {
                [set_of(condition), indexes_of(list)].concat()
            }
            ElementMatrix { rows, start, condition, .. } => {
                let ends = [start[0] + rows.len() as Value, start[1] + rows.first().map_or(0, Vec::len) as Value];
                [&set_of(condition)[..], start, &ends].concat()
            }
            Channel { first, second } => [indexes_of(first), indexes_of(second)].concat(),
            ChannelValue { list, .. } | Circuit { list, .. } => indexes_of(list),
            BinPacking { sizes, loads, .. } => {
                let mut listed = match loads {
                    BinLoads::Used(condition) => set_of(condition),
                    BinLoads::PerBin { start, conditions } => {
                        conditions.iter().flat_map(set_of).chain([*start, start + conditions.len() as Value]).collect()
                    }
                };
                listed.push(sizes.iter().fold(0, |total, &size| size.saturating_add(total)));
                listed
            }
            And(_) | Or(_) | Xor(_) | Iff(_) | Not(_) | IfThenElse { .. } => {
                self.parts().into_iter().map(Self::largest_listed_value).collect()
            }
            Intension(_)
            | Ordered { .. }
            | Lex { .. }
            | LexMatrix { .. }
            | NoOverlap { .. }
            | Clause { .. }
            | Unread { .. } => Vec::new(),
        };
        largest(&listed)
    }
}

fn largest(values: &[Value]) -> Value {
    values.iter().filter(|&&value| value != STAR && value != Value::MAX).map(|value| value.abs()).max().unwrap_or(0)
}

fn indexes_of(list: &IndexedList) -> Vec<Value> {
    vec![list.start, list.indexes().end]
}

fn ends(set: &Domain) -> Vec<Value> {
    set.intervals().iter().flat_map(|&(low, high)| [low, high]).collect()
}

fn set_of(condition: &Condition) -> Vec<Value> {
    match condition {
        Condition::In(set) | Condition::NotIn(set) => ends(set),
        Condition::Compare(..) => Vec::new(),
    }
}
