//! Variables that each hold one item, and all that a model derives from the items in one or two of them. A rule tries
//! the items there, and so learns what the model says of them however that is spelt.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::prices::{Function, function_for, indexed};
use crate::model::{Condition, Constraint, Domain, Expression, Operator, Rank, Value, VariableId};
use crate::reformulate::draft::Draft;
use crate::reformulate::form::{Domains, Form, Term};
use crate::reformulate::row::{Row, beside_zero, variables};

/// A definition that rests on a longer chain of others, written in the wrong order, is not followed.
const MOST_PASSES: usize = 6;
const LONGEST_ROW: usize = 6;
pub const UNLIMITED: (Value, Value) = (Value::MIN, Value::MAX);

/// A constant, plus multiples of the times of the items that are tried.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Affine {
    pub times: [Value; 2],
    pub constant: Value,
}

#[derive(Clone)]
enum Operand {
    Variable(VariableId),
    Is(VariableId, Value),
    /// That of the item in this slot.
    Time(VariableId),
    /// With the slots that it reads.
    Lookup(Function, Vec<VariableId>),
}

/// The terms and the constant add up to something that is allowed.
#[derive(Clone)]
struct Step {
    terms: Vec<(Operand, Value)>,
    constant: Value,
    allowed: Domain,
}

/// What the model asks of the items that were tried.
#[derive(Clone, Copy, PartialEq)]
pub struct Demands {
    pub is_allowed: bool,
    /// On the time of each.
    pub windows: [(Value, Value); 2],
    /// On the second time less the first.
    pub difference: (Value, Value),
}

pub struct Slots {
    members: Vec<VariableId>,
    items: Vec<Value>,
    /// By item, if the model has a variable for the time of each.
    pub times: Option<Vec<VariableId>>,
    /// By variable: the slots that decide it, in order. Empty for the rest of the model.
    places: Vec<Vec<VariableId>>,
    is_timed: Vec<bool>,
    /// By the slots that they are about. A step with a variable gives that its value.
    programs: BTreeMap<Vec<VariableId>, Vec<(Option<VariableId>, Step)>>,
    /// The steps of each item that are in no program yet.
    pending: Vec<(usize, Vec<Step>)>,
    /// The items that the programs say all of.
    pub absorbed: Vec<usize>,
    /// By variable, for the items that were last tried.
    constants: Vec<Value>,
    factors: Vec<[Value; 2]>,
}

impl Operand {
    fn scope(&self) -> &[VariableId] {
        match self {
            Self::Variable(variable) | Self::Is(variable, _) | Self::Time(variable) => std::slice::from_ref(variable),
            Self::Lookup(_, scope) => scope,
        }
    }
}

fn weighted(term: &Term) -> (Operand, Value) {
    (term.value.map_or(Operand::Variable(term.variable), |value| Operand::Is(term.variable, value)), term.weight)
}

impl Step {
    fn of_row(row: &Row) -> Option<Self> {
        // What only the domains rule out is left to them.
        let is_equation = row.target().is_some();
        let below = (!is_equation && row.low().is_none()).then_some((Value::MIN, row.range.0));
        let above = (!is_equation && row.high().is_none()).then_some((row.range.1, Value::MAX));
        let allowed = row.allowed.union(&Domain::from_intervals(below.into_iter().chain(above)));
        let is_plain = row.form.others.is_empty() && row.form.terms.len() <= LONGEST_ROW && !row.allowed.is_empty();
        is_plain.then(|| Self { terms: row.form.terms.iter().map(weighted).collect(), constant: 0, allowed })
    }

    fn meeting(operand: Operand, condition: &Condition, domains: Domains) -> Option<Self> {
        let Condition::Compare(relation, right) = condition else { return None };
        let form = Form::read([(right, -1)], domains).filter(|form| form.others.is_empty())?;
        let terms = form.terms.iter().map(weighted).chain([(operand, 1)]).collect();
        Some(Self { terms, constant: form.constant, allowed: beside_zero(*relation) })
    }

    fn scope(&self) -> impl Iterator<Item = VariableId> {
        self.terms.iter().flat_map(|term| term.0.scope()).copied()
    }

    /// The step whose total is the value that this one leaves to `variable`, which occurs once.
    fn solved(&self, variable: VariableId, allowed: &Domain) -> Option<Self> {
        let (target, _) = self.allowed.bounds().filter(|(low, high)| low == high)?;
        let is_own = |operand: &Operand| matches!(operand, Operand::Variable(own) if *own == variable);
        let sign = self.terms.iter().find(|term| is_own(&term.0) && term.1.abs() == 1)?.1;
        let others = self.terms.iter().filter(|term| !is_own(&term.0));
        Some(Self {
            terms: others.map(|(operand, weight)| (operand.clone(), -sign * weight)).collect(),
            constant: sign * (target - self.constant),
            allowed: allowed.clone(),
        })
    }
}

impl Demands {
    /// `None` if it is not a limit on one time or on the difference.
    fn add(&mut self, total: Affine, allowed: &Domain) -> Option<()> {
        let (limits, sign) = match total.times {
            [0, 0] => {
                self.is_allowed &= allowed.contains(total.constant);
                return Some(());
            }
            [sign @ (1 | -1), 0] => (&mut self.windows[0], sign),
            [0, sign @ (1 | -1)] => (&mut self.windows[1], sign),
            [first, sign @ (1 | -1)] if first == -sign => (&mut self.difference, sign),
            _ => return None,
        };
        let &[(low, high)] = allowed.intervals() else { return None };
        let moved = |end: Value| (end != Value::MIN && end != Value::MAX).then(|| sign * (end - total.constant));
        let (low, high) = if sign == 1 { (moved(low), moved(high)) } else { (moved(high), moved(low)) };
        *limits = (limits.0.max(low.unwrap_or(Value::MIN)), limits.1.min(high.unwrap_or(Value::MAX)));
        Some(())
    }
}

impl Slots {
    /// `items` are the values of the members, in order. The items of the draft at `skipped` are not read.
    pub fn new(draft: &mut Draft, members: &[VariableId], items: &[Value], skipped: &[usize]) -> Self {
        let count = draft.variables.len();
        let mut slots = Self {
            members: members.to_vec(),
            items: items.to_vec(),
            times: None,
            places: vec![Vec::new(); count],
            is_timed: vec![false; count],
            programs: BTreeMap::new(),
            pending: Vec::new(),
            absorbed: Vec::new(),
            constants: vec![0; count],
            factors: vec![[0; 2]; count],
        };
        for &member in members {
            slots.places[member.index()] = vec![member];
            let own = Step {
                terms: vec![(Operand::Variable(member), 1)],
                constant: 0,
                allowed: draft.domain(member).clone(),
            };
            slots.programs.insert(vec![member], vec![(None, own)]);
        }
        for position in (0..draft.items.len()).filter(|position| !skipped.contains(position)) {
            let steps = slots.steps_of(draft, position);
            draft.meter.spend(if steps.is_some() { 600 } else { 20 });
            slots.pending.extend(steps.map(|steps| (position, steps)));
        }
        slots.derive(draft);
        slots
    }

    fn steps_of(&mut self, draft: &Draft, position: usize) -> Option<Vec<Step>> {
        let (item, domains): (_, Domains) = (&draft.items[position], &|variable| draft.domain(variable));
        if let Some(row) = &item.row {
            return Some(vec![Step::of_row(row)?]);
        }
        if let Constraint::Ordered { list, lengths, relation } = &item.constraint {
            let step = |(at, (before, after)): (usize, (&Expression, _))| {
                let end = Expression::call(Operator::Add, [before].into_iter().chain(lengths.get(at)).cloned());
                Step::of_row(&Row::comparing(&end, *relation, after, domains)?)
            };
            return list.iter().tuple_windows().enumerate().map(step).collect();
        }
        if !item.scope.iter().any(|&variable| self.is_member(variable)) {
            return None;
        }
        let (function, scope, condition) = match &item.constraint {
            Constraint::Extension { .. } => {
                let result = *item.scope.iter().filter(|&&own| !self.is_member(own)).exactly_one().ok()?;
                let scope = item.scope.iter().copied().filter(|&own| own != result).collect();
                (function_for(result, item)?, scope, &Condition::equal_to(result))
            }
            constraint if let Some(lookup) = indexed(constraint) => lookup,
            Constraint::Element { list, index: Some(Expression::Variable(slot)), rank: Rank::Any, condition } => {
                let listed = |item: &Value| list.items.get(usize::try_from(item - list.start).ok()?).cloned();
                let times = variables(&self.items.iter().map(listed).collect::<Option<Vec<_>>>()?)?;
                let is_time = self.is_member(*slot) && *self.times.get_or_insert_with(|| times.clone()) == times;
                return is_time
                    .then(|| Step::meeting(Operand::Time(*slot), condition, domains))?
                    .map(|step| vec![step]);
            }
            _ => return None,
        };
        let reads_slots = scope.iter().all(|&variable| self.is_member(variable));
        reads_slots.then(|| Step::meeting(Operand::Lookup(function, scope), condition, domains))?.map(|step| vec![step])
    }

    fn is_member(&self, variable: VariableId) -> bool {
        self.places(variable) == [variable]
    }

    pub fn places(&self, variable: VariableId) -> &[VariableId] {
        self.places.get(variable.index()).map_or(&[], Vec::as_slice)
    }

    pub fn is_local(&self, variable: VariableId) -> bool {
        !self.places(variable).is_empty()
    }

    pub fn is_timed(&self, variable: VariableId) -> bool {
        self.is_timed[variable.index()]
    }

    /// The slots that it is about, and its variables that they do not decide.
    fn survey(&self, step: &Step) -> (Vec<VariableId>, Vec<VariableId>) {
        let places = step.scope().flat_map(|variable| self.places(variable)).copied().sorted_unstable().dedup();
        (places.collect(), step.scope().filter(|&variable| !self.is_local(variable)).collect())
    }

    fn derive(&mut self, draft: &mut Draft) {
        for _ in 0..MOST_PASSES {
            let (mut pending, mut has_news) = (std::mem::take(&mut self.pending), false);
            draft.meter.spend(100 * pending.len());
            for (position, steps) in &mut pending {
                let count = steps.len();
                steps.retain(|step| self.take(step, draft).is_none());
                has_news |= steps.len() < count;
                self.absorbed.extend(steps.is_empty().then_some(*position));
            }
            pending.retain(|(_, steps)| !steps.is_empty());
            self.pending = pending;
            if !has_news {
                break;
            }
        }
    }

    fn take(&mut self, step: &Step, draft: &Draft) -> Option<()> {
        let (places, unknown) = self.survey(step);
        let entry = match unknown[..] {
            _ if !(1..=2).contains(&places.len()) => return None,
            [] => (None, step.clone()),
            [variable] if self.times.iter().flatten().all(|&time| time != variable) => {
                let definition = step.solved(variable, draft.domain(variable))?;
                let has_time = definition.terms.iter().any(|term| matches!(term.0, Operand::Time(_)));
                self.is_timed[variable.index()] = has_time || definition.scope().any(|own| self.is_timed(own));
                self.places[variable.index()] = places.clone();
                (Some(variable), definition)
            }
            _ => return None,
        };
        self.programs.entry(places).or_default().push(entry);
        Some(())
    }

    /// By slot, the one free variable that its item limits. That is then taken for the time of the item.
    pub fn find_clocks(&mut self, draft: &mut Draft) -> Option<Vec<VariableId>> {
        let surveys = self.pending.iter().flat_map(|item| &item.1).map(|step| self.survey(step));
        let limited = surveys.filter(|(places, unknown)| places.len() == 1 && unknown.len() == 1);
        let limited = limited.map(|(places, unknown)| (places[0], unknown[0])).into_group_map();
        let clock = |member| limited.get(member)?.iter().copied().all_equal_value().ok();
        let clocks =
            self.members.iter().map(clock).collect::<Option<Vec<_>>>().filter(|all| all.iter().all_unique())?;
        for (member, &clock) in self.members.clone().into_iter().zip(&clocks) {
            let terms = vec![(Operand::Time(member), 1), (Operand::Variable(clock), -1)];
            self.take(&Step { terms, constant: 0, allowed: Domain::range(0, 0) }, draft)?;
        }
        self.derive(draft);
        Some(clocks)
    }

    /// The items that have a variable of the slots, and were neither absorbed nor `skipped`.
    pub fn foreign(&self, draft: &Draft, skipped: &[usize]) -> Vec<usize> {
        let mut is_known = vec![false; draft.items.len()];
        for &position in self.absorbed.iter().chain(skipped) {
            is_known[position] = true;
        }
        let touches = |position: usize| draft.items[position].scope.iter().any(|&variable| self.is_local(variable));
        (0..draft.items.len()).filter(|&position| !is_known[position] && touches(position)).collect()
    }

    /// Whether the model says something of two slots together.
    pub fn has_pairs(&self) -> bool {
        self.programs.keys().any(|places| places.len() == 2)
    }

    /// The slots, if the pairs that the model speaks of join them all into paths.
    pub fn lines(&self) -> Option<Vec<Vec<VariableId>>> {
        let pairs = self.programs.keys().filter(|places| places.len() == 2);
        let neighbours = pairs.flat_map(|pair| [(pair[0], pair[1]), (pair[1], pair[0])]).into_group_map();
        let mut lines: Vec<Vec<VariableId>> = Vec::new();
        for &end in &self.members {
            match neighbours.get(&end)?.len() {
                1 if lines.iter().all(|line| line.last() != Some(&end)) => lines.push(vec![end]),
                1 | 2 => continue,
                _ => return None,
            }
            let line = lines.last_mut()?;
            while let Some(&next) = neighbours[line.last()?].iter().find(|next| !line.contains(next)) {
                line.push(next);
            }
        }
        (lines.iter().map(Vec::len).sum::<usize>() == self.members.len()).then_some(lines)
    }

    /// Puts an item in each of one or two slots. `None` if the model then says something of another kind.
    pub fn try_items(&mut self, slots: &[VariableId], items: &[Value]) -> Option<Demands> {
        let mut demands = Demands { is_allowed: true, windows: [UNLIMITED; 2], difference: UNLIMITED };
        for (slot, &item) in slots.iter().zip(items) {
            self.constants[slot.index()] = item;
        }
        let pair = slots.last().map(|&last| [slots[0].min(last), slots[0].max(last)])?;
        for places in slots.chunks(1).chain((slots.len() == 2).then_some(&pair[..])) {
            let is_asked = places.len() == slots.len();
            for (variable, step) in self.programs.get(places)?.iter().filter(|entry| is_asked || entry.0.is_some()) {
                let total = self.total(&step.terms, step.constant, slots)?;
                if let Some(variable) = variable {
                    (self.constants[variable.index()], self.factors[variable.index()]) = (total.constant, total.times);
                }
                if is_asked {
                    demands.add(total, &step.allowed)?;
                }
            }
        }
        Some(demands)
    }

    /// Of terms that the slots which were last tried decide.
    pub fn sum(&self, terms: &[Term]) -> Option<Affine> {
        terms.iter().try_fold(Affine::default(), |sum, term| self.plus(sum, &weighted(term), &[]))
    }

    /// By item, for terms that one slot decides. `None` if it cannot hold them all, or if time matters.
    pub fn table(&mut self, slot: VariableId, terms: &[Term]) -> Option<Vec<Value>> {
        let items = self.items.clone();
        let entry = |item: Value| {
            let demands = self.try_items(&[slot], &[item])?;
            let total = self.sum(terms)?;
            (demands.is_allowed && demands.windows[0] == UNLIMITED && total.times == [0, 0]).then_some(total.constant)
        };
        items.into_iter().map(entry).collect()
    }

    fn total(&self, terms: &[(Operand, Value)], constant: Value, slots: &[VariableId]) -> Option<Affine> {
        terms.iter().try_fold(Affine { times: [0; 2], constant }, |sum, term| self.plus(sum, term, slots))
    }

    fn plus(&self, sum: Affine, (operand, weight): &(Operand, Value), slots: &[VariableId]) -> Option<Affine> {
        let (times, constant) = match operand {
            Operand::Variable(variable) => (self.factors[variable.index()], self.constants[variable.index()]),
            Operand::Is(variable, _) if self.is_timed(*variable) => return None,
            Operand::Is(variable, value) => ([0; 2], (self.constants[variable.index()] == *value).into()),
            Operand::Time(slot) => (if slots[0] == *slot { [1, 0] } else { [0, 1] }, 0),
            Operand::Lookup(function, _) => ([0; 2], function(&self.constants)?),
        };
        let added = |sum: Value, value: Value| {
            sum.checked_add(value.checked_mul(*weight)?).filter(|sum| sum.unsigned_abs() < 1 << 50)
        };
        let times = [added(sum.times[0], times[0])?, added(sum.times[1], times[1])?];
        Some(Affine { times, constant: added(sum.constant, constant)? })
    }

    /// Takes the slots out, with all that they decide. `fill` gives the item of each member, from a solution of the rest.
    pub fn eliminate(self, draft: &mut Draft, fill: impl Fn(&[Value]) -> Vec<Value> + Send + Sync + 'static) {
        let Self { members, items, times, programs, .. } = self;
        let (items, times) = (std::sync::Arc::new(items), std::sync::Arc::new(times.unwrap_or_default()));
        // The last to go is the first to come back.
        let programs = programs.into_iter().sorted_by_key(|program| program.0.len()).flat_map(|program| program.1);
        for (variable, step) in
            programs.filter_map(|(variable, step)| Some((variable?, step))).collect_vec().into_iter().rev()
        {
            let (items, times) = (items.clone(), times.clone());
            draft.eliminate(variable, move |values| {
                let value = |operand: &Operand| match operand {
                    Operand::Variable(own) => values[own.index()],
                    Operand::Is(own, value) => (values[own.index()] == *value).into(),
                    Operand::Time(slot) => {
                        values[times[items.partition_point(|&item| item < values[slot.index()])].index()]
                    }
                    Operand::Lookup(function, _) => function(values).unwrap_or(0),
                };
                step.constant + step.terms.iter().map(|(operand, weight)| weight * value(operand)).sum::<Value>()
            });
        }
        let fill = std::sync::Arc::new(fill);
        for (position, member) in members.into_iter().enumerate() {
            let fill = fill.clone();
            draft.eliminate(member, move |values| fill(values)[position]);
        }
    }
}
