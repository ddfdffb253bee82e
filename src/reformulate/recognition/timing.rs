//! The schedule in a model: times, the gaps between them, and the resources that their tasks share. It leaves out all
//! else, so a schedule of it has yet to be checked.

use itertools::{Itertools, izip};
use rustc_hash::FxHashMap;

use super::gaps::Gap;
use crate::budget::Meter;
use crate::model::{Condition, Constraint, Expression, Extreme, Model, Operator, Relation, Sense, Value, VariableId};
use crate::reformulate::draft::{CONSTRAINT_STEPS, TERM_STEPS};
use crate::reformulate::form::{Domains, Form, Term};
use crate::reformulate::row::{Row, objective_form};

/// No time, length or height is larger, so that their sums are exact.
const LARGEST: Value = 1 << 36;

/// Its lists are by node.
#[derive(Clone, Default)]
pub struct Timing {
    pub variables: Vec<VariableId>,
    pub windows: Vec<(Value, Value)>,
    /// The nodes that wait for it, each with its gap.
    pub after: Vec<Vec<(usize, Value)>>,
    pub uses: Vec<Vec<Use>>,
    /// By resource.
    pub capacities: Vec<Value>,
    /// The objective is the greatest of these nodes plus their offsets. Empty if it is of another kind.
    pub ends: Vec<(usize, Value)>,
}

/// From `offset` after the time of its node on.
#[derive(Clone, Copy)]
pub struct Use {
    pub resource: usize,
    pub offset: Value,
    pub length: Value,
    pub height: Value,
}

struct Reader<'a> {
    timing: Timing,
    nodes: FxHashMap<VariableId, usize>,
    domains: Domains<'a>,
}

impl Timing {
    pub fn may_be_in(model: &Model) -> bool {
        model.constraints.iter().any(|constraint| match constraint {
            Constraint::NoOverlap { origins, .. } => origins.len() > 2 && origins[0].len() == 1,
            other => matches!(other, Constraint::Cumulative { .. }),
        })
    }

    /// `None` if a resource has a task of no fixed size, or the numbers are too large.
    pub fn of(model: &Model, meter: &mut Meter) -> Option<Self> {
        let domains: Domains = &|variable| &model.variable(variable).domain;
        let mut reader = Reader { timing: Self::default(), nodes: FxHashMap::default(), domains };
        for constraint in &model.constraints {
            meter.spend(CONSTRAINT_STEPS + TERM_STEPS * constraint.scope().len());
            reader.read(constraint)?;
        }
        let objective = model.objective.as_ref().filter(|objective| objective.sense == Sense::Minimize);
        if let Some(form) = objective.and_then(|objective| objective_form(objective, domains)) {
            reader.timing.ends = reader.latest(&form).unwrap_or_default();
        }
        let Self { windows, after, uses, capacities, ends, .. } = &reader.timing;
        let numbers = (windows.iter().flat_map(|window| [window.0, window.1]))
            .chain(after.iter().flatten().chain(ends).map(|gap| gap.1))
            .chain(uses.iter().flatten().flat_map(|own| [own.offset, own.length, own.height]))
            .chain(capacities.iter().copied());
        let is_small = numbers.into_iter().all(|number| number.unsigned_abs() <= LARGEST as u64);
        is_small.then_some(reader.timing)
    }

    pub fn node_count(&self) -> usize {
        self.variables.len()
    }
}

impl Reader<'_> {
    fn node(&mut self, variable: VariableId) -> Option<usize> {
        let (window, timing) = ((self.domains)(variable).bounds()?, &mut self.timing);
        Some(*self.nodes.entry(variable).or_insert_with(|| {
            timing.variables.push(variable);
            timing.windows.push(window);
            timing.after.push(Vec::new());
            timing.uses.push(Vec::new());
            timing.variables.len() - 1
        }))
    }

    fn form(&self, expression: &Expression) -> Option<Form> {
        Form::read([(expression, 1)], self.domains)
    }

    fn fixed(&self, expression: &Expression) -> Option<Value> {
        self.form(expression).filter(|form| form.terms.is_empty() && form.others.is_empty()).map(|form| form.constant)
    }

    /// The nodes and offsets of which it is the greatest.
    fn latest(&mut self, form: &Form) -> Option<Vec<(usize, Value)>> {
        let ends = match (&form.terms[..], &form.others[..]) {
            ([], []) => Vec::new(),
            ([Term { variable, value: None, weight: 1 }], []) => vec![(self.node(*variable)?, 0)],
            ([], [(Expression::Call(Operator::Max, operands), 1)]) => {
                operands.iter().map(|operand| self.latest(&self.form(operand)?)).collect::<Option<Vec<_>>>()?.concat()
            }
            _ => return None,
        };
        Some(ends.into_iter().map(|(node, offset)| (node, offset + form.constant)).collect())
    }

    fn read(&mut self, constraint: &Constraint) -> Option<()> {
        let sum = |first: &Expression, second: Option<&Expression>| {
            Expression::call(Operator::Add, [first].into_iter().chain(second).cloned())
        };
        match constraint {
            Constraint::Ordered { list, lengths, relation } => {
                for (position, (before, after)) in list.iter().tuple_windows().enumerate() {
                    self.compare(&sum(before, lengths.get(position)), *relation, after);
                }
            }
            Constraint::Instantiation { list, values } => {
                for (item, &value) in list.iter().zip(values) {
                    self.compare(item, Relation::Equal, &value.into());
                }
            }
            Constraint::Extremum {
                extreme: Extreme::Maximum,
                list,
                condition: Condition::Compare(Relation::Equal | Relation::LessOrEqual, end),
            } => {
                for item in list {
                    self.compare(item, Relation::LessOrEqual, end);
                }
            }
            Constraint::NoOverlap { origins, lengths, .. } if origins.iter().all(|origin| origin.len() == 1) => {
                let one = Expression::Constant(1);
                self.resource(origins.iter().zip(lengths).map(|(origin, length)| (&origin[0], &length[0], &one)), 1)?;
            }
            Constraint::Cumulative { origins, lengths, ends, heights, condition } => {
                let Condition::Compare(relation @ (Relation::Less | Relation::LessOrEqual), limit) = condition else {
                    return None;
                };
                let capacity = self.form(limit)?.range(self.domains).1 - Value::from(*relation == Relation::Less);
                self.resource(izip!(origins, lengths, heights), capacity)?;
                for (origin, length, end) in izip!(origins, lengths, ends) {
                    self.compare(&sum(origin, Some(length)), Relation::Equal, end);
                }
            }
            _ => _ = Row::of(constraint, self.domains).and_then(|row| self.row(&row)),
        }
        Some(())
    }

    fn compare(&mut self, left: &Expression, relation: Relation, right: &Expression) {
        Row::comparing(left, relation, right, self.domains).and_then(|row| self.row(&row));
    }

    fn row(&mut self, row: &Row) -> Option<()> {
        if let ([Term { variable, value: None, weight: sign @ (1 | -1) }], []) =
            (&row.form.terms[..], &row.form.others[..])
        {
            let ((low, high), node) = (
                if *sign == 1 { row.allowed.bounds() } else { row.negated().allowed.bounds() }?,
                self.node(*variable)?,
            );
            let window = &mut self.timing.windows[node];
            *window = (window.0.max(low), window.1.min(high));
        }
        // Of the two halves of an equation, the one that leads forward makes the other hold.
        let (gap, _) = Gap::all_in(row).into_iter().max_by_key(|(gap, _)| (gap.length, gap.after))?;
        let (before, after) = (self.node(gap.before)?, self.node(gap.after)?);
        self.timing.after[before].push((after, gap.length));
        Some(())
    }

    fn resource<'e>(
        &mut self,
        tasks: impl Iterator<Item = (&'e Expression, &'e Expression, &'e Expression)>,
        capacity: Value,
    ) -> Option<()> {
        let resource = self.timing.capacities.len();
        self.timing.capacities.push(capacity);
        for (origin, length, height) in tasks {
            let (node, offset) = match origin {
                Expression::Variable(variable) => (self.node(*variable)?, 0),
                _ => self.latest(&self.form(origin)?)?.into_iter().exactly_one().ok()?,
            };
            let (length, height) = (self.fixed(length)?, self.fixed(height)?);
            let uses = &mut self.timing.uses[node];
            if length > 0 && height != 0 {
                let fits = (1..=capacity).contains(&height) && uses.iter().all(|own| own.resource != resource);
                uses.push(fits.then_some(Use { resource, offset, length, height })?);
            }
        }
        Some(())
    }
}
