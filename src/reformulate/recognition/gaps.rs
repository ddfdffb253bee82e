//! Precedences that hold under conditions, whether written with a large factor, an implication or an index.

use itertools::Itertools;

use crate::model::{Condition, Constraint, Expression, Operator, Rank, Relation, Value, VariableId};
use crate::reformulate::draft::{Draft, Item};
use crate::reformulate::form::{Domains, Term};
use crate::reformulate::row::{Row, Test, disjuncts, test_of};

const MOST_GUARDS: usize = 4;
const LONGEST_INDEXED_LIST: usize = 500;

/// `before + length ≤ after`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Gap {
    pub before: VariableId,
    pub after: VariableId,
    pub length: Value,
}

/// The gap holds where all the guards do.
pub struct Guarded {
    pub position: usize,
    pub guards: Vec<Test>,
    pub gap: Gap,
    /// The item says no more than this.
    pub is_whole: bool,
}

impl Gap {
    pub fn expression(self) -> Expression {
        let end = Expression::call(Operator::Add, [self.before.into(), self.length.into()]);
        Expression::compare(end, Relation::LessOrEqual, self.after.into())
    }

    /// Those that a comparison of two variables implies, with whether each is all that it says.
    pub fn all_in(row: &Row) -> Vec<(Self, bool)> {
        let of = |row: &Row| match row.form.terms[..] {
            [Term { value: None, .. }, Term { value: None, .. }] if row.form.others.is_empty() => {
                Some((Self::at_most(&row.form.terms, row.high()?)?, row.is_ceiling()))
            }
            _ => None,
        };
        of(row).into_iter().chain(of(&row.negated())).collect()
    }

    fn at_most(difference: &[Term], limit: Value) -> Option<Self> {
        let ([before @ Term { weight: 1, .. }, after @ Term { weight: -1, .. }]
        | [after @ Term { weight: -1, .. }, before @ Term { weight: 1, .. }]) = difference
        else {
            return None;
        };
        Some(Self { before: before.variable, after: after.variable, length: -limit })
    }
}

pub fn guarded_gaps(draft: &Draft) -> Vec<Guarded> {
    let (domains, mut found): (Domains, _) = (&|variable| draft.domain(variable), Vec::new());
    for (position, Item { constraint, row, scope, .. }) in draft.items.iter().enumerate() {
        let mut add = |guards, gap, is_whole| found.push(Guarded { position, guards, gap, is_whole });
        match (row, constraint) {
            (Some(row), _) if row.form.others.is_empty() && (3..=2 + MOST_GUARDS).contains(&row.form.terms.len()) => {
                in_row(row, domains, &mut add);
                in_row(&row.negated(), domains, &mut add);
            }
            (_, Constraint::Intension(predicate)) if (3..=2 + MOST_GUARDS).contains(&scope.len()) => {
                in_formula(&predicate.expanded(), domains, &mut add);
            }
            (
                _,
                Constraint::Element { list, index: Some(Expression::Variable(variable)), rank: Rank::Any, condition },
            ) if let Condition::Compare(relation, operand) = condition
                && list.items.len() <= LONGEST_INDEXED_LIST
                && matches!(operand, Expression::Call(..)) =>
            {
                for (value, item) in list.indexes().zip(list.items.iter()) {
                    for (gap, _) in Row::comparing(item, *relation, operand, domains).iter().flat_map(Gap::all_in) {
                        add(vec![Test { variable: *variable, value, is_equal: true }], gap, false);
                    }
                }
            }
            _ => {}
        }
    }
    found
}

type Sink<'a> = &'a mut dyn FnMut(Vec<Test>, Gap, bool);

/// In the upper limit of a row.
fn in_row(row: &Row, domains: Domains, add: Sink) -> Option<()> {
    let limit = row.high()?;
    let (switches, difference): (Vec<Term>, Vec<Term>) =
        row.form.terms.iter().partition(|&&term| Test::raising(term, domains).is_some());
    let raised: Value = switches.iter().map(|term| term.weight.max(0)).sum();
    let gap = Gap::at_most(&difference, limit - raised)?;
    let longest = domains(gap.before).bounds()?.1 - domains(gap.after).bounds()?.0;
    let is_off_without_any = switches.iter().all(|term| longest <= limit - raised + term.weight.abs());
    add(
        switches.iter().filter_map(|&term| Test::raising(term, domains)).collect(),
        gap,
        is_off_without_any && row.is_ceiling(),
    );
    if switches.len() == 2 {
        let lowered: Value = switches.iter().map(|term| term.weight.min(0)).sum();
        for term in switches {
            let gap = Gap::at_most(&difference, limit - lowered - term.weight.abs())?;
            add(vec![Test::raising(term, domains)?], gap, false);
        }
    }
    Some(())
}

fn in_formula(formula: &Expression, domains: Domains, add: Sink) -> Option<()> {
    if let Expression::Call(Operator::Iff | Operator::Compare(Relation::Equal), sides) = formula
        && let [left, right] = &**sides
    {
        let (switch, statement) = if test_of(left, domains).is_some() { (left, right) } else { (right, left) };
        let is_truth = |side| matches!(crate::reformulate::form::bounds_of(side, domains), Some((0.., ..=1)));
        let test = test_of(switch, domains).filter(|_| is_truth(switch) && is_truth(statement))?;
        for (guard, truth) in [(test, true), (test.negated(), false)] {
            for (gap, _) in Gap::all_in(&Row::of_statement(statement, truth, domains)?) {
                add(vec![guard], gap, false);
            }
        }
        return Some(());
    }
    let (tests, rest): (Vec<_>, Vec<_>) =
        disjuncts(formula, true).into_iter().partition(|(statement, _)| test_of(statement, domains).is_some());
    let [(statement, truth)] = rest[..] else { return None };
    let guard =
        |&(test, truth): &(&Expression, bool)| test_of(test, domains).map(|t| if truth { t.negated() } else { t });
    let guards = tests.iter().filter_map(guard).collect_vec();
    for (gap, is_whole) in Gap::all_in(&Row::of_statement(statement, truth, domains)?) {
        add(guards.clone(), gap, is_whole);
    }
    Some(())
}
