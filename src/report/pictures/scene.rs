//! What every picture needs to know of a variable: its value, or in a conflict its bounds, and how it is marked.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Heading, Item, Mark};
use crate::explain::{Argument, Ending, Explanation};
use crate::model::{
    Constraint, ConstraintId, Domain, Expression, Model, Operator, Polarity, Relation, Value, VariableId,
};
use crate::reader::Reading;
use crate::report::labels::{self, Length, Place};
use crate::tasks::{Baseline, Results};
use crate::text::{Span, shortened};

/// Finding one clue in the text takes a scan of them all, so past this many a click leads to their list.
const MOST_PLACED_CLUES: usize = 200;

pub struct Scene<'a> {
    pub reading: &'a Reading,
    pub model: &'a Model,
    results: &'a Results,
    pub solution: Option<&'a [Value]>,
    previous: Option<Arc<Baseline>>,
    explanation: Option<&'a Explanation>,
    /// What is drawn where there is no solution.
    refutation: Option<&'a Explanation>,
    /// Each with where it is written.
    clues: FxHashMap<VariableId, (Value, Span)>,
    /// With the value that was asked about.
    pins: FxHashMap<VariableId, Value>,
    blamed: FxHashSet<VariableId>,
    /// What a refutation has left of each domain when it reaches its contradiction.
    narrowed: FxHashMap<VariableId, Domain>,
}

impl<'a> Scene<'a> {
    pub fn new(reading: &'a Reading, results: &'a Results) -> Self {
        let solution = results.solution_in_view();
        let explanation = results.shown_explanation();
        // A refused question leaves the solution in view, with the conflict marked on it.
        let refutation = if solution.is_none() { results.refutation() } else { None };
        let asked = results.question.as_ref().map(|question| question.pin);
        Self {
            reading,
            model: &reading.model,
            results,
            solution: solution.map(|solution| &solution.values[..]),
            previous: results.compared(),
            explanation,
            refutation,
            clues: clues(reading, results),
            pins: results.pins.iter().copied().chain(asked).collect(),
            blamed: explanation.map(|explanation| blamed(reading, explanation)).unwrap_or_default(),
            narrowed: refutation.map(|refutation| narrowed(&reading.model, refutation)).unwrap_or_default(),
        }
    }

    /// All of them for a solution, and for a conflict its own.
    pub fn drawn_constraints(&self) -> impl Iterator<Item = ConstraintId> {
        self.model.constraint_ids().filter(|&id| self.solution.is_some() || self.is_in_conflict(id))
    }

    fn is_in_conflict(&self, id: ConstraintId) -> bool {
        self.explanation.is_some_and(|explanation| explanation.conflict.constraints.binary_search(&id).is_ok())
    }

    /// What ends the proof of the conflict, with the constraints that it reads, unless the proof splits into cases.
    pub fn argument(&self) -> Option<(&'a Argument, Vec<ConstraintId>)> {
        let proof = self.refutation?.proof.as_ref()?;
        let Ending::Contradiction { parts, argument, .. } = &proof.root.ending else { return None };
        Some((argument, parts.iter().map(|&part| proof.parts[part].owner).collect()))
    }

    fn known_value(&self, variable: VariableId) -> Option<Value> {
        if let Some(solution) = self.solution {
            return Some(solution[variable.index()]);
        }
        let given = self.pins.get(&variable).or(self.clues.get(&variable).map(|clue| &clue.0));
        let (low, high) = given.map_or(self.domain(variable).bounds(), |&value| Some((value, value)))?;
        (low == high).then_some(low)
    }

    fn domain(&self, variable: VariableId) -> &Domain {
        self.narrowed.get(&variable).unwrap_or(&self.model.variable(variable).domain)
    }

    /// The least and the greatest value that it can still take. In a solution they are its value.
    pub fn bounds(&self, term: &Expression) -> Option<(Value, Value)> {
        if let Some(solution) = self.solution {
            return term.evaluate(solution).map(|value| (value, value));
        }
        let bounds_of = |variable| {
            let known = self.known_value(variable).map(|value| (value, value));
            let declared = self.model.variable(variable).domain.bounds();
            known.or(self.domain(variable).bounds()).or(declared).unwrap_or((0, 0))
        };
        let interval = term.interval(&bounds_of);
        Value::try_from(interval.low).ok().zip(Value::try_from(interval.high).ok())
    }

    /// Without a solution most variables have nothing to show.
    pub fn has_news_of(&self, variable: VariableId) -> bool {
        match (self.solution, self.explanation) {
            (Some(_), _) => true,
            (None, Some(_)) => self.blamed.contains(&variable) || self.pins.contains_key(&variable),
            (None, None) => self.clues.contains_key(&variable) || self.pins.contains_key(&variable),
        }
    }

    pub fn value(&self, term: &Expression) -> Option<Value> {
        self.bounds(term).filter(|(low, high)| low == high).map(|(value, _)| value)
    }

    pub fn variable_item(&self, variable: VariableId) -> Item {
        let (model, clue) = (self.model, self.clues.get(&variable));
        let is_blamed = self.blamed.contains(&variable);
        let value = match self.known_value(variable) {
            Some(value) => model.value_name(variable, value),
            None if self.domain(variable).is_empty() => "∅".to_owned(),
            None if is_blamed || self.narrowed.contains_key(&variable) => {
                labels::values(model, variable, self.domain(variable))
            }
            None => String::new(),
        };
        let change = self
            .previous
            .as_ref()
            .and_then(|old| Some((old.values[variable.index()]?, self.solution?[variable.index()])));
        let was = change.filter(|(old, new)| old != new).map(|(old, _)| model.value_name(variable, old));
        let is_fixed = clue.is_some() || model.variable(variable).domain.size() == 1;
        let marks = [
            (is_blamed, Mark::Conflict),
            (self.results.pins.iter().any(|pin| pin.0 == variable), Mark::Pinned),
            (self.results.question.as_ref().is_some_and(|question| question.pin.0 == variable), Mark::Asked),
            (was.is_some(), Mark::Changed),
            (is_fixed, Mark::Clue),
            (self.results.answering_solution().is_none() && self.results.is_free(variable), Mark::Free),
        ];
        let span = clue.map_or(self.reading.variable_span(variable), |clue| clue.1);
        let Place { label: name, line, column, .. } =
            Place::new(self.reading, model.variable(variable).name.clone(), span);
        let marks = marks.into_iter().filter_map(|(has, mark)| has.then_some(mark)).collect();
        Item { name, value, line, column, is_expression: false, marks, was }
    }

    /// A term of `owner`, which is where a click on it leads.
    pub fn item(&self, term: &Expression, owner: ConstraintId) -> Item {
        let Place { line, column, .. } = Place::new(self.reading, String::new(), self.reading.constraint_span(owner));
        if let Expression::Variable(variable) = term {
            return Item { line, column, ..self.variable_item(*variable) };
        }
        let mut marks = Vec::new();
        term.for_each_variable(&mut |variable| marks.extend(self.variable_item(variable).marks));
        marks.retain(|mark| matches!(mark, Mark::Conflict | Mark::Changed));
        marks.sort_unstable();
        marks.dedup();
        let value = self.value(term).map_or(String::new(), |value| value.to_string());
        Item { name: self.term_text(term), value, line, column, is_expression: true, marks, was: None }
    }

    pub fn term_text(&self, term: &Expression) -> String {
        shortened(&Length::Short.infix(self.model).term(term), 40)
    }

    pub fn heading(&self, id: ConstraintId) -> Heading {
        let mut title = self.reading.constraint_name(id).unwrap_or(self.model.constraint(id).name().into());
        if let Some(bindings) = self.reading.constraint_whereabouts(id).bindings_text() {
            title = format!("{title} for {bindings}").into();
        }
        self.heading_at(shortened(&title, 60), Length::Short.note(self.reading, id), self.reading.constraint_span(id))
    }

    pub fn heading_at(&self, title: String, note: Option<String>, span: Span) -> Heading {
        let Place { label: title, line, column, .. } = Place::new(self.reading, title, span);
        Heading { title, note, line, column }
    }

    /// `s[][]`: the array or the variable that the first of `terms` to have one comes from.
    pub fn source_name<'t>(&self, terms: impl IntoIterator<Item = &'t Expression>) -> String {
        let Some(variable) = terms.into_iter().find_map(first_variable) else { return String::new() };
        let declaration = self.reading.declarations.of(variable);
        format!("{}{}", declaration.name, "[]".repeat(declaration.dimensions.len()))
    }

    /// Terms with the same number get the same colour: the cells of one row of a matrix, such as the steps of a job.
    pub fn colour(&self, term: &Expression) -> usize {
        let Some(variable) = first_variable(term) else { return 0 };
        let declaration = self.reading.declarations.of(variable);
        let position = variable.index() - declaration.variables().next().map_or(0, VariableId::index);
        match &declaration.dimensions[..] {
            [] => variable.index(),
            [_, inner @ ..] if declaration.variables().len() == declaration.cell_count() => {
                position / inner.iter().product::<usize>()
            }
            _ => position,
        }
    }
}

fn first_variable(term: &Expression) -> Option<VariableId> {
    let mut first = None;
    term.for_each_variable(&mut |variable| _ = first.get_or_insert(variable));
    first
}

fn clues(reading: &Reading, results: &Results) -> FxHashMap<VariableId, (Value, Span)> {
    let (model, mut clues) = (&reading.model, FxHashMap::default());
    let is_rule = |id: &ConstraintId| results.wishes.binary_search_by_key(id, |wish| wish.constraint).is_err();
    for id in model.constraint_ids().filter(is_rule) {
        let whole = reading.constraint_span(id);
        if let Constraint::Instantiation { list, values } = model.constraint(id) {
            let is_placed = clues.len() + list.len() <= MOST_PLACED_CLUES;
            let parts = if is_placed { model.parts(id) } else { Vec::new() };
            for (position, (term, &value)) in list.iter().zip(values).enumerate() {
                let Expression::Variable(variable) = term else { continue };
                // The last mark of a clue is its number.
                let mark = parts.get(position).and_then(|part| reading.written_part(part).marks.pop());
                clues.entry(*variable).or_insert((value, mark.unwrap_or(whole)));
            }
        } else if let Some((variable, value)) = single_clue(model.constraint(id)) {
            clues.entry(variable).or_insert((value, whole));
        }
    }
    clues
}

/// `eq(x,3)`, or a table with one value.
fn single_clue(constraint: &Constraint) -> Option<(VariableId, Value)> {
    use Expression::{Call, Constant, Parameter, Variable};
    match constraint {
        Constraint::Member { term: Variable(variable), values, polarity: Polarity::Supports } if values.size() == 1 => {
            Some((*variable, values.bounds()?.0))
        }
        Constraint::Intension(predicate) => {
            let Call(Operator::Compare(Relation::Equal), operands) = &*predicate.body else { return None };
            let [left, right] = &operands[..] else { return None };
            let sides = [left, right].map(|side| match side {
                Parameter(position) => &predicate.arguments[*position as usize],
                other => other,
            });
            match sides {
                [Variable(variable), Constant(value)] | [Constant(value), Variable(variable)] => {
                    Some((*variable, *value))
                }
                _ => None,
            }
        }
        _ => None,
    }
}

fn blamed(reading: &Reading, explanation: &Explanation) -> FxHashSet<VariableId> {
    let written = explanation.written_constraints(reading);
    match &explanation.narrowed {
        Some(narrowed) => {
            let parts = narrowed.parts.iter().filter(|part| written.binary_search(&part.owner).is_ok());
            parts.flat_map(|part| part.constraint.scope()).collect()
        }
        None => written.iter().flat_map(|&id| reading.model.constraint(id).scope()).collect(),
    }
}

fn narrowed(model: &Model, refutation: &Explanation) -> FxHashMap<VariableId, Domain> {
    let mut domains = FxHashMap::<_, Domain>::default();
    let Some(proof) = &refutation.proof else { return domains };
    let given = match &proof.root.ending {
        Ending::Contradiction { given, .. } => &given[..],
        _ => &[],
    };
    let deduced = proof.root.deductions.iter().map(|deduction| &deduction.fact).chain(given).cloned();
    // What a chain leaves to each of its links is no deduction, and the hints say it.
    let is_chain = matches!(proof.root.ending, Ending::Contradiction { argument: Argument::Chain { .. }, .. });
    let along_chain = refutation.reasons.iter().filter(|reason| is_chain && reason.conditions.is_empty());
    for (variable, values) in deduced.chain(along_chain.map(|reason| (reason.variable, reason.values.complement()))) {
        let domain = domains.entry(variable).or_insert_with(|| model.variable(variable).domain.clone());
        *domain = domain.intersection(&values);
    }
    domains
}
