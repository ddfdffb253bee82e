//! Each constraint as an XCSP3 element.

use itertools::Itertools;

use super::terms::{MOST_SPELT_VALUES, Terms, set, symbolic_term, value_text};
use crate::model::{
    BinLoads, Condition, Constraint, Expression, IndexedList, List, Polarity, Rank, Relation, Value, WeightedSum,
};

pub struct Node {
    pub name: &'static str,
    /// Written out, each with a space before it.
    pub attributes: String,
    pub text: String,
    pub children: Vec<Node>,
}

pub fn leaf(name: &'static str, text: impl Into<String>) -> Node {
    Node { name, attributes: String::new(), text: text.into(), children: Vec::new() }
}

pub fn branch(name: &'static str, children: impl IntoIterator<Item = Node>) -> Node {
    Node { children: children.into_iter().collect(), ..leaf(name, "") }
}

impl Node {
    /// `value` needs no escaping.
    pub fn with(mut self, attribute: &str, value: impl std::fmt::Display) -> Self {
        self.attributes += &format!(" {attribute}=\"{value}\"");
        self
    }

    fn with_unless<T: std::fmt::Display + PartialEq>(self, attribute: &str, value: T, default: T) -> Self {
        if value == default { self } else { self.with(attribute, value) }
    }

    pub fn write(&self, depth: usize, out: &mut String) {
        let (indent, name) = ("  ".repeat(depth), self.name);
        out.extend([&indent, "<", name, &self.attributes, ">"]);
        if self.children.is_empty() {
            out.extend([" ", &self.text, if self.text.is_empty() { "" } else { " " }]);
        } else {
            out.push('\n');
            for child in &self.children {
                child.write(depth + 1, out);
            }
            out.push_str(&indent);
        }
        out.extend(["</", name, ">\n"]);
    }
}

fn rank_name(rank: Rank) -> &'static str {
    match rank {
        Rank::Any => "any",
        Rank::First => "first",
        Rank::Last => "last",
    }
}

/// If all of them compare by `relation`.
fn operands(conditions: &[Condition], relation: Relation) -> Option<List> {
    let operand = |condition: &Condition| match condition {
        Condition::Compare(own, operand) if *own == relation => Some(operand.clone()),
        _ => None,
    };
    conditions.iter().map(operand).collect()
}

pub fn table_name(polarity: Polarity) -> &'static str {
    if polarity == Polarity::Supports { "supports" } else { "conflicts" }
}

/// Soft and unread constraints are dealt with before.
pub fn node(terms: Terms, constraint: &Constraint) -> Node {
    use Constraint::*;
    let like = symbolic_term(terms.model, constraint);
    let like = like.as_ref();
    let named = |name, list: &[Expression]| leaf(name, terms.list(list));
    let list = |list: &[Expression]| leaf("list", terms.list_like(list, like));
    let lists = |lists: &[List]| lists.iter().map(|items| list(items)).collect_vec();
    let indexed = |indexed: &IndexedList| list(&indexed.items).with_unless("startIndex", indexed.start, 0);
    let matrix = |rows: &[List]| leaf("matrix", terms.block(rows).unwrap_or_else(|| terms.matrix(rows, like)));
    let test = |condition: &Condition| leaf("condition", terms.condition(condition, None));
    let unless_empty = |name, items: &[Expression]| (!items.is_empty()).then(|| named(name, items));
    let except = |values: &[Value]| (!values.is_empty()).then(|| leaf("except", terms.values(values, like)));
    let tuple =
        |values: &[Value]| format!("({})", values.iter().map(|&value| value_text(terms.model, value, like)).join(","));
    let except_tuples = |tuples: &[Vec<Value>]| {
        (!tuples.is_empty()).then(|| leaf("except", tuples.iter().map(|values| tuple(values)).join("")))
    };
    let weights = |name, sum: &WeightedSum| {
        if sum.coefficients.is_empty() {
            leaf(name, sum.list.iter().map(|_| 1).join(" "))
        } else {
            named(name, &sum.coefficients)
        }
    };
    let outcome = |condition: &Condition| match condition {
        Condition::Compare(Relation::Equal, value) => leaf("value", terms.term_like(value, like)),
        // cosoco takes a set here, and no range.
        Condition::In(values) if like.is_none() && values.size() <= MOST_SPELT_VALUES => {
            leaf("condition", format!("(in,{{{}}})", values.values().join(",")))
        }
        other => leaf("condition", terms.condition(other, like)),
    };
    let name = constraint.name();
    let of = |children: &mut [Option<Node>]| branch(name, children.iter_mut().filter_map(Option::take));
    match constraint {
        Intension(predicate) => leaf(name, terms.term(&predicate.expanded())),
        Extension { list: items, table, polarity } => {
            let tuples = table.tuples().sorted().dedup();
            let text = match &items[..] {
                [only] if !table.cells.contains(&crate::model::STAR) => {
                    terms.values(&tuples.flatten().copied().collect_vec(), Some(only))
                }
                _ => terms.tuples(tuples, items),
            };
            branch(name, [named("list", items), leaf(table_name(*polarity), text)])
        }
        Member { term, values, polarity } => {
            branch(name, [leaf("list", terms.term(term)), leaf(table_name(*polarity), terms.domain(values, term))])
        }
        Regular { list: items, automaton } => {
            let label = |value| value_text(terms.model, value, like);
            let mut transitions: String =
                automaton.transitions.iter().map(|t| format!("(q{},{},q{})", t.from, label(t.value), t.to)).collect();
            // A state exists only through a transition; one that leads nowhere changes no word's fate.
            if !automaton.transitions.iter().any(|t| t.from == automaton.start || t.to == automaton.start) {
                transitions += &format!("(q{},{},sink)", automaton.start, label(0));
            }
            let is_known =
                |state: &&u32| **state == automaton.start || automaton.transitions.iter().any(|t| t.to == **state);
            let finals = automaton.finals.iter().filter(is_known).map(|state| format!("q{state}")).join(" ");
            branch(
                name,
                [
                    list(items),
                    leaf("transitions", transitions),
                    leaf("start", format!("q{}", automaton.start)),
                    leaf("final", finals),
                ],
            )
        }
        AllDifferent { list: items, except: values } | AllEqual { list: items, except: values } => {
            if values.is_empty() && !items.is_empty() {
                leaf(name, terms.list_like(items, like))
            } else {
                of(&mut [Some(list(items)), except(values)])
            }
        }
        AllDifferentLists { lists: rows, .. } | AllEqualLists { lists: rows, .. } | Lex { lists: rows, .. }
            if rows.len() < 2 =>
        {
            leaf("intension", "eq(0,0)")
        }
        AllDifferentLists { lists: rows, except } | AllEqualLists { lists: rows, except } => {
            branch(name, lists(rows).into_iter().chain(except_tuples(except)))
        }
        NValuesLists { lists: rows, except, condition } => {
            branch(name, lists(rows).into_iter().chain(except_tuples(except)).chain([test(condition)]))
        }
        AllDifferentMatrix { rows, except: values } => of(&mut [Some(matrix(rows)), except(values)]),
        Ordered { list: items, lengths, relation } => {
            of(&mut [Some(list(items)), unless_empty("lengths", lengths), Some(leaf("operator", relation.name()))])
        }
        Lex { lists: rows, relation } => {
            branch(name, lists(rows).into_iter().chain([leaf("operator", relation.name())]))
        }
        LexMatrix { rows, relation } => branch(name, [matrix(rows), leaf("operator", relation.name())]),
        Precedence { list: items, values, covered } => branch(
            name,
            [list(items), leaf("values", terms.values(values, like)).with_unless("covered", *covered, false)],
        ),
        Sum(sum) => {
            of(&mut [Some(list(&sum.list)), unless_empty("coeffs", &sum.coefficients), Some(test(&sum.condition))])
        }
        Count { list: items, values, condition } => {
            branch(name, [list(items), leaf("values", terms.list_like(values, like)), test(condition)])
        }
        NValues { list: items, except: values, condition } => {
            of(&mut [Some(list(items)), except(values), Some(test(condition))])
        }
        Cardinality { list: items, values, occurs, closed } => {
            let counted = |value: &Expression, condition: &Condition| Count {
                list: items.clone(),
                values: vec![value.clone()],
                condition: condition.clone(),
            };
            let all = leaf("values", terms.list_like(values, like)).with_unless("closed", *closed, false);
            match occurs.iter().map(|condition| terms.occurrence(condition)).collect::<Option<Vec<_>>>() {
                Some(occurs) => branch(name, [list(items), all, leaf("occurs", occurs.join(" "))]),
                None => {
                    let any = values.iter().map(|_| format!("0..{}", items.len())).join(" ");
                    let counts =
                        values.iter().zip(occurs).map(|(value, condition)| node(terms, &counted(value, condition)));
                    branch("and", counts.chain([branch(name, [list(items), all, leaf("occurs", any)])]))
                }
            }
        }
        Extremum { list: items, condition, .. } => branch(name, [list(items), test(condition)]),
        ExtremumIndex { list, rank, condition, .. } => {
            branch(name, [indexed(list), test(condition)]).with_unless("rank", rank_name(*rank), "any")
        }
        Element { list, index, rank, condition } => {
            let index = index
                .as_ref()
                .map(|index| leaf("index", terms.term(index)).with_unless("rank", rank_name(*rank), "any"));
            of(&mut [Some(indexed(list)), index, Some(outcome(condition))])
        }
        ElementMatrix { rows, start, index, condition } => {
            let cells =
                matrix(rows).with_unless("startRowIndex", start[0], 0).with_unless("startColIndex", start[1], 0);
            branch(name, [cells, named("index", index), outcome(condition)])
        }
        Channel { first, second } if first == second => branch(name, [indexed(first)]),
        Channel { first, second } => branch(name, [indexed(first), indexed(second)]),
        ChannelValue { list, value } => branch(name, [indexed(list), leaf("value", terms.term(value))]),
        Stretch { list: items, widths, patterns } => {
            let values = terms.values(&widths.iter().map(|entry| entry.0).collect_vec(), like);
            let pairs =
                patterns.as_ref().map(|pairs| leaf("patterns", pairs.iter().map(|&(a, b)| tuple(&[a, b])).join("")));
            let widths = leaf("widths", widths.iter().map(|entry| set(&entry.1)).join(" "));
            of(&mut [Some(list(items)), Some(leaf("values", values)), Some(widths), pairs])
        }
        NoOverlap { origins, lengths, zero_ignored } => {
            let boxes = |name, rows: &[List]| {
                if rows.iter().all(|row| row.len() == 1) {
                    named(name, &rows.concat())
                } else {
                    leaf(name, terms.matrix(rows, None))
                }
            };
            branch(name, [boxes("origins", origins), boxes("lengths", lengths)]).with_unless(
                "zeroIgnored",
                *zero_ignored,
                true,
            )
        }
        Cumulative { origins, lengths, ends, heights, condition } => of(&mut [
            Some(named("origins", origins)),
            Some(named("lengths", lengths)),
            unless_empty("ends", ends),
            Some(named("heights", heights)),
            Some(test(condition)),
        ]),
        BinPacking { list: items, sizes, loads } => {
            let loads = match loads {
                BinLoads::Used(condition) => test(condition),
                // Few solvers read `<conditions>`.
                BinLoads::PerBin { start: 0, conditions }
                    if let Some(limits) = operands(conditions, Relation::LessOrEqual) =>
                {
                    named("limits", &limits)
                }
                BinLoads::PerBin { start: 0, conditions }
                    if let Some(loads) = operands(conditions, Relation::Equal) =>
                {
                    named("loads", &loads)
                }
                BinLoads::PerBin { start, conditions } => leaf(
                    "conditions",
                    conditions.iter().map(|c| terms.condition(c, None)).join(""),
                )
                .with_unless("startIndex", *start, 0),
            };
            branch(name, [list(items), leaf("sizes", terms.values(sizes, None)), loads])
        }
        Knapsack { weight, profit } => branch(
            name,
            [
                list(&weight.list),
                weights("weights", weight),
                test(&weight.condition),
                weights("profits", profit),
                test(&profit.condition),
            ],
        ),
        Flow { list: items, balance, arcs, cost } => {
            let arcs = leaf("arcs", arcs.iter().map(|(from, to)| format!("({from},{to})")).join(""));
            let cost = cost.iter().flat_map(|cost| [weights("weights", cost), test(&cost.condition)]);
            branch(name, [list(items), named("balance", balance), arcs].into_iter().chain(cost))
        }
        Circuit { list, size } => {
            of(&mut [Some(indexed(list)), size.as_ref().map(|size| leaf("size", terms.term(size)))])
        }
        Clause { literals } => branch(name, [list(literals)]),
        Instantiation { list: items, values } => {
            let values =
                items.iter().zip(values).map(|(item, &value)| value_text(terms.model, value, Some(item))).join(" ");
            branch(name, [named("list", items), leaf("values", values)])
        }
        And(parts) if parts.is_empty() => leaf("intension", "eq(0,0)"),
        And(_) | Or(_) | Xor(_) | Iff(_) | Not(_) | IfThenElse { .. } => {
            branch(name, constraint.operands().into_iter().map(|part| node(terms, part)))
        }
        Soft(_) | Unread { .. } => leaf("intension", "eq(0,0)"),
    }
}
