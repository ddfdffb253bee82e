//! Which declared bounds a conflict needs, and how far one would have to move.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::parts::decide_parts;
use super::setting::{Setting, Verdict, scope_of};
use super::subset::minimal_subset;
use crate::model::{Domain, Expression, Part, Value, VariableId};
use crate::reader::Reading;

/// What a domain says: nothing below this, nothing above that, and not the values that it skips between them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Low,
    High,
    Gaps,
}

/// One written domain that the conflict needs.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct BlamedDomain {
    /// Those of the conflict that have it, in order.
    pub variables: Vec<VariableId>,
    /// Each with the nearest value for that bound at which the parts can hold, if that is known.
    pub sides: Vec<(Side, Option<Value>)>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Blame {
    /// The parts have no solution within these sides, however wide the other domains are made.
    pub domains: Vec<BlamedDomain>,
    /// It is proved that each side is needed.
    pub is_minimal: bool,
}

struct Widening<'a> {
    setting: &'a Setting<'a>,
    parts: &'a [Part],
    /// The variables of each written domain.
    groups: Vec<Vec<VariableId>>,
    group_of: FxHashMap<VariableId, usize>,
    /// A bound that is dropped moves out by the first, which shows most of those that are needed at little cost,
    /// and then by the second, which passes every number in the parts.
    margins: [Value; 2],
}

/// Each takes a search over values, and a reader takes in only a few.
const MOST_MEASURED_SIDES: usize = 8;
/// Keeps the widened bounds, and sums of them, far from overflow.
const WIDEST_MARGIN: Value = 1 << 40;

pub fn blame_domains(setting: &Setting, reading: &Reading, parts: &[Part]) -> Blame {
    if let Some(empty) = setting.model.variable_ids().find(|&variable| setting.declared(variable).is_empty()) {
        return Blame { domains: vec![BlamedDomain { variables: vec![empty], sides: Vec::new() }], is_minimal: true };
    }
    let widening = Widening::new(setting, reading, parts);
    let mut is_minimal = true;
    let needed = minimal_subset(&widening.sides(), |kept| {
        let verdict = widening.without_all_but(kept);
        is_minimal &= !matches!(verdict, Verdict::Unknown);
        matches!(verdict, Verdict::Refuted)
    });
    let mut domains: Vec<BlamedDomain> = Vec::new();
    for (group, sides) in needed.iter().copied().into_group_map().into_iter().sorted_by_key(|entry| entry.0) {
        let reach = |side| widening.nearest_bound(group, side);
        let is_measured = |side| side != Side::Gaps && needed.len() <= MOST_MEASURED_SIDES;
        let sides = sides.into_iter().map(|side| (side, if is_measured(side) { reach(side) } else { None })).collect();
        domains.push(BlamedDomain { variables: widening.groups[group].clone(), sides });
    }
    Blame { domains, is_minimal }
}

/// `domain` with the given side gone: a bound moves out by `margin`.
pub fn widened(domain: &Domain, side: Side, margin: Value) -> Domain {
    let Some((low, high)) = domain.bounds() else { return domain.clone() };
    let limit = crate::model::MAX_MAGNITUDE;
    domain.union(&match side {
        Side::Low => Domain::range((low - margin).max(-limit), low),
        Side::High => Domain::range(high, (high + margin).min(limit)),
        Side::Gaps => Domain::range(low, high),
    })
}

impl<'a> Widening<'a> {
    fn new(setting: &'a Setting<'a>, reading: &Reading, parts: &'a [Part]) -> Self {
        let background = setting.background();
        let constraints = parts.iter().map(|part| &part.constraint).chain(&background);
        let scope = scope_of(constraints.clone());
        let groups = reading.written_domains(&scope).into_iter().map(|written| written.variables).collect_vec();
        let group_of = groups
            .iter()
            .enumerate()
            .flat_map(|(group, variables)| variables.iter().map(move |&v| (v, group)))
            .collect();
        let spans =
            scope.iter().filter_map(|&variable| setting.declared(variable).bounds()).map(|(low, high)| high - low);
        let span = spans.max().unwrap_or(0).min(WIDEST_MARGIN);
        let mut largest = setting.facts.iter().filter_map(|fact| fact.1.bounds()).map(magnitude).max().unwrap_or(0);
        for constraint in constraints {
            largest = largest.max(constraint.largest_listed_value());
            constraint.for_each_term(&mut |term| largest = largest.max(largest_within(setting, term)));
        }
        let near = span.clamp(4, 1000);
        let far = 20 * (span + 1) + 2 * largest.min(WIDEST_MARGIN) + scope.len() as Value;
        Self { setting, parts, groups, group_of, margins: [near, far.min(WIDEST_MARGIN)] }
    }

    /// The last ones are dropped first, and an upper bound is the likelier to be the user's concern.
    fn sides(&self) -> Vec<(usize, Side)> {
        let has_gaps = |&group: &usize| self.setting.declared(self.groups[group][0]).intervals().len() > 1;
        let all = |side| (0..self.groups.len()).map(move |group| (group, side));
        all(Side::High).chain(all(Side::Low)).chain(all(Side::Gaps).filter(|(group, _)| has_gaps(group))).collect()
    }

    fn without_all_but(&self, kept: &[(usize, Side)]) -> Verdict {
        for margin in self.margins {
            let domain_of_group = |(group, variables): (usize, &Vec<VariableId>)| {
                let dropped =
                    [Side::Gaps, Side::Low, Side::High].into_iter().filter(|&side| !kept.contains(&(group, side)));
                dropped.fold(self.setting.declared(variables[0]), |domain, side| widened(&domain, side, margin))
            };
            let domains = self.groups.iter().enumerate().map(domain_of_group).collect_vec();
            let verdict = decide_parts(self.setting, self.parts, &|variable| match self.group_of.get(&variable) {
                Some(&group) => domains[group].clone(),
                None => self.setting.declared(variable),
            });
            if !matches!(verdict, Verdict::Refuted) {
                return verdict;
            }
        }
        Verdict::Refuted
    }

    /// With every other bound as declared.
    fn nearest_bound(&self, group: usize, side: Side) -> Option<Value> {
        let declared = self.setting.declared(self.groups[group][0]);
        let (low, high) = declared.bounds()?;
        let distance = |value: Value| if side == Side::Low { low - value } else { value - high };
        let ask = |margin: Value| {
            let wide = widened(&declared, side, margin);
            let domain = |variable| {
                if self.group_of.get(&variable) == Some(&group) {
                    wide.clone()
                } else {
                    self.setting.declared(variable)
                }
            };
            match decide_parts(self.setting, self.parts, &domain) {
                Verdict::Holds(values) => {
                    let own = values.into_iter().filter(|(variable, _)| self.group_of.get(variable) == Some(&group));
                    Some(own.map(|(_, value)| distance(value)).max())
                }
                Verdict::Refuted => Some(None),
                Verdict::Unknown => None,
            }
        };
        let (mut too_near, mut enough) = (0, None);
        for margin in [1, self.margins[0], self.margins[1]] {
            enough = ask(margin)?;
            if enough.is_some() {
                break;
            }
            too_near = margin;
        }
        let mut enough = enough?;
        while too_near + 1 < enough {
            let middle = too_near.midpoint(enough);
            match ask(middle)? {
                Some(used) => enough = used,
                None => too_near = middle,
            }
        }
        Some(if side == Side::Low { low - enough } else { high + enough })
    }
}

fn magnitude((low, high): (Value, Value)) -> Value {
    low.saturating_abs().max(high.saturating_abs())
}

/// The largest magnitude that `term`, or an operand in it, takes over the declared domains.
fn largest_within(setting: &Setting, term: &Expression) -> Value {
    let own = setting.model.bounds(term).map_or(0, magnitude);
    match term {
        Expression::Call(_, operands) => {
            operands.iter().map(|operand| largest_within(setting, operand)).fold(own, Value::max)
        }
        _ => own,
    }
}
