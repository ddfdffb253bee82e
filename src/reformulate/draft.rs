//! A model while the rules work on it.

use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::form::Form;
use super::lineage::{Lineage, Support};
use super::note::{Note, Remedy};
use super::row::{Row, objective_form};
use crate::budget::{Budget, Meter};
use crate::model::{Condition, Constraint, Domain, Expression, Model, Objective, ObjectiveForm, Predicate, Value};
use crate::model::{Rank, Variable, VariableId, VariableKind};

/// What reading a constraint costs, and each of its terms, in the units of the engine's clock.
pub const CONSTRAINT_STEPS: usize = 250;
pub const TERM_STEPS: usize = 20;

pub struct Draft {
    /// Those of the model as written, under the same numbers, and then the new ones. One that was replaced keeps one
    /// value and occurs nowhere.
    pub variables: Vec<Variable>,
    pub items: Vec<Item>,
    pub objective: Option<Objective>,
    pub lineage: Lineage,
    pub notes: Vec<Note>,
    pub meter: Meter,
}

pub struct Item {
    pub constraint: Constraint,
    pub scope: Vec<VariableId>,
    /// It holds exactly where the constraint does. Its range may date from wider domains.
    pub row: Option<Row>,
    pub support: Support,
}

pub type Replacements = FxHashMap<VariableId, Expression>;

/// Whether the rules can work on it. They know nothing of an objective that rules out assignments.
pub fn is_supported(model: &Model) -> bool {
    let is_plain =
        |objective: &Objective| !objective.may_forbid() && !matches!(objective.form, ObjectiveForm::TotalCost { .. });
    model.is_fully_read()
        && model.objective.as_ref().is_none_or(is_plain)
        && model.variables.iter().all(|variable| !variable.domain.is_empty())
}

impl Draft {
    /// Of a model that [`is_supported`]. Under [`crate::budget::interruptible`].
    pub fn new(model: &Model, budget: &Budget) -> Self {
        let mut draft = Self {
            variables: model.variables.clone(),
            items: Vec::new(),
            objective: model.objective.clone(),
            lineage: Lineage::new(model),
            notes: Vec::new(),
            meter: Meter::new(budget),
        };
        for id in model.constraint_ids() {
            draft.add(model.constraint(id).clone(), Support { constraints: vec![id], variables: Vec::new() });
        }
        draft
    }

    pub fn domain(&self, variable: VariableId) -> &Domain {
        &self.variables[variable.index()].domain
    }

    /// Every value that one of them can take.
    pub fn values_of(&self, variables: impl IntoIterator<Item = VariableId>) -> Domain {
        let domains = variables.into_iter().map(|variable| self.domain(variable)).dedup();
        Domain::from_intervals(domains.flat_map(Domain::intervals).copied())
    }

    pub fn add(&mut self, constraint: Constraint, mut support: Support) {
        let constraint = at_fixed_index(&constraint).unwrap_or(constraint);
        let scope = constraint.scope();
        let row = Row::of(&constraint, &|variable| self.domain(variable));
        let size = scope.len() + row.as_ref().map_or(0, |row| row.form.terms.len() + 10 * row.form.others.len());
        self.meter.spend(CONSTRAINT_STEPS + TERM_STEPS * size);
        support.variables.extend(&scope);
        self.items.push(Item { constraint, scope, row, support });
    }

    /// The positions of the others change.
    pub fn remove(&mut self, positions: impl IntoIterator<Item = usize>) {
        let mut is_kept = vec![true; self.items.len()];
        for position in positions {
            is_kept[position] = false;
        }
        let mut is_kept = is_kept.into_iter();
        self.items.retain(|_| is_kept.next() == Some(true));
    }

    pub fn rows(&self) -> impl Iterator<Item = (usize, &Row)> {
        self.items.iter().enumerate().filter_map(|(position, item)| Some((position, item.row.as_ref()?)))
    }

    /// Of these items together.
    pub fn support(&self, positions: impl IntoIterator<Item = usize>) -> Support {
        Support::of(positions.into_iter().map(|position| &self.items[position].support))
    }

    pub fn note(&mut self, remedy: Remedy, support: &Support) {
        let variables = self.lineage.written_variables(&support.variables);
        self.notes.push(Note { remedy, constraints: support.constraints.clone(), variables });
    }

    pub fn note_on(&mut self, remedy: Remedy, variables: &[VariableId]) {
        self.note(remedy, &Support { constraints: Vec::new(), variables: variables.to_vec() });
    }

    /// `value` computes it from a solution of the model so far, in which it is within `domain` wherever `support` holds.
    pub fn introduce(
        &mut self,
        name: String,
        domain: Domain,
        support: Support,
        value: impl Fn(&[Value]) -> Value + Send + Sync + 'static,
    ) -> VariableId {
        self.meter.spend(100);
        self.variables.push(Variable { name, domain, kind: VariableKind::Integer });
        self.lineage.introduce(support, value)
    }

    /// For a variable that occurs nowhere any more. `value` computes it from a solution of what is left.
    pub fn eliminate(&mut self, variable: VariableId, value: impl Fn(&[Value]) -> Value + Send + Sync + 'static) {
        let domain = &mut self.variables[variable.index()].domain;
        *domain = Domain::from_values(domain.nth(0));
        self.lineage.eliminate(variable, value);
    }

    /// Puts each expression in the place of its variable, and reads again the items that have one of `narrowed`. No
    /// expression has a variable that is replaced. Gives the position of the first item that changed: they move to the end.
    pub fn replace(&mut self, replacements: Replacements, narrowed: &[VariableId]) -> usize {
        let mut is_changed = vec![false; self.variables.len()];
        for variable in replacements.keys().chain(narrowed) {
            is_changed[variable.index()] = true;
        }
        let replace = &mut |leaf: &Expression| match leaf {
            Expression::Variable(variable) => replacements.get(variable).unwrap_or(leaf).clone(),
            _ => leaf.clone(),
        };
        self.meter.spend(10 * self.items.len());
        let changed = self.items.extract_if(.., |item| item.scope.iter().any(|own| is_changed[own.index()]));
        let (changed, first) = (changed.collect_vec(), self.items.len());
        for Item { mut constraint, scope, support, .. } in changed {
            if scope.iter().any(|variable| replacements.contains_key(variable)) {
                constraint = with_leaves(&constraint, replace);
            }
            self.add(constraint, support);
        }
        if let Some(objective) = &mut self.objective {
            let terms = match &mut objective.form {
                ObjectiveForm::Expression(expression) => vec![expression],
                ObjectiveForm::List { list, coefficients, .. } => list.iter_mut().chain(coefficients).collect(),
                ObjectiveForm::NValuesExcept { list, .. } => list.iter_mut().collect(),
                ObjectiveForm::TotalCost { .. } => unreachable!("such a model is not supported"),
            };
            for term in terms {
                *term = term.map_leaves(replace);
            }
        }
        for (variable, expression) in replacements {
            self.eliminate(variable, move |values| expression.evaluate(values).unwrap_or(0));
        }
        first
    }

    pub fn objective_form(&self) -> Option<Form> {
        objective_form(self.objective.as_ref()?, &|variable| self.domain(variable))
    }

    /// By variable: how many items have it, and one more if the objective does.
    pub fn uses(&self) -> Vec<u32> {
        let mut uses = vec![0; self.variables.len()];
        let objective = self.objective.as_ref().map(Objective::scope).unwrap_or_default();
        for variable in self.items.iter().flat_map(|item| &item.scope).chain(&objective) {
            uses[variable.index()] += 1;
        }
        uses
    }

    /// Its constraints are the items, in their order.
    pub fn model(&self, written: &Model) -> Model {
        Model {
            variables: self.variables.clone(),
            constraints: self.items.iter().map(|item| item.constraint.clone()).collect(),
            objective: self.objective.clone(),
            symbols: written.symbols.clone(),
            ..Model::default()
        }
    }
}

/// An `element` whose index is a constant speaks of one item.
fn at_fixed_index(constraint: &Constraint) -> Option<Constraint> {
    let Constraint::Element { list, index: Some(Expression::Constant(index)), rank: Rank::Any, condition } = constraint
    else {
        return None;
    };
    let (item, Condition::Compare(relation, operand)) =
        (list.items.get(usize::try_from(index.checked_sub(list.start)?).ok()?)?, condition)
    else {
        return None;
    };
    let is_defined = !list.items.iter().any(Expression::may_be_undefined);
    is_defined.then(|| Constraint::Intension(Expression::compare(item.clone(), *relation, operand.clone()).into()))
}

/// A predicate goes on sharing its body, unless that names a variable.
pub fn with_leaves(constraint: &Constraint, replace: &mut impl FnMut(&Expression) -> Expression) -> Constraint {
    if let Constraint::Intension(Predicate { body, arguments }) = constraint {
        let mut has_variable = false;
        body.for_each_variable(&mut |_| has_variable = true);
        if !has_variable {
            let arguments = arguments.iter().map(|argument| argument.map_leaves(replace)).collect();
            return Constraint::Intension(Predicate { body: Arc::clone(body), arguments });
        }
    }
    constraint.map_leaves(replace)
}
