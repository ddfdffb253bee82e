//! The objective of a solution, term by term.

use indexmap::IndexMap;
use itertools::Itertools;
use schemars::JsonSchema;
use serde::Serialize;

use super::comparison::section;
use super::explanation::{Entry, Section};
use super::labels::{Length, Place, names};
use crate::model::{Aggregate, Expression, ObjectiveForm, Operator, Value, weighted};
use crate::reader::{Reading, Whereabouts};
use crate::text::{counted, shortened};

/// Up to so many terms that all come from one place are listed one by one.
const MOST_SINGLE_TERMS: usize = 12;

/// The terms of the first objective that one expression has made, or that are on the same arrays.
#[derive(Serialize, JsonSchema)]
pub struct ObjectiveTerm {
    pub place: Place,
    pub value: Value,
}

fn add_terms(term: Expression, terms: &mut Vec<Expression>) {
    match term {
        Expression::Call(Operator::Add, operands) => {
            for operand in operands {
                add_terms(operand, terms);
            }
        }
        Expression::Call(Operator::Sub, operands) => {
            add_terms(operands[0].clone(), terms);
            terms.push(Expression::call(Operator::Neg, [operands[1].clone()]));
        }
        other => terms.push(other),
    }
}

/// Their values add up to the objective. Empty if it is no sum, or has nothing to tell apart.
pub fn objective_terms(reading: &Reading, values: &[Value]) -> Vec<ObjectiveTerm> {
    let (model, mut terms) = (&reading.model, Vec::new());
    match model.objective.as_ref().map(|objective| &objective.form) {
        Some(ObjectiveForm::Expression(whole)) => add_terms(whole.clone(), &mut terms),
        Some(ObjectiveForm::List { aggregate: Aggregate::Sum, list, coefficients }) => {
            terms = weighted(list, coefficients)
        }
        _ => {}
    }
    let element = reading.tree.root().and_then(|root| root.child("objectives")?.children().next());
    let (Some(element), true) = (element, terms.len() > 1) else { return Vec::new() };
    let scopes = terms.iter().map(Expression::scope).collect_vec();
    let origins = reading.term_origins(element.span(), &scopes);
    let mut groups = IndexMap::<_, Vec<usize>>::new();
    for (position, (scope, origin)) in scopes.iter().zip(&origins).enumerate() {
        let arrays = scope.iter().map(|&variable| &reading.declarations.of(variable).name).dedup().collect_vec();
        groups.entry((origin.as_ref().map(|origin| origin.site()), arrays)).or_default().push(position);
    }
    let mut groups = groups.into_values().collect_vec();
    // A constant tells nothing apart, and the terms of one Python expression would all read the same.
    if groups.iter().filter(|members| !scopes[members[0]].is_empty()).count() < 2 {
        let is_few = groups.len() == 1 && terms.len() <= MOST_SINGLE_TERMS && reading.origins.is_none();
        groups = if is_few { (0..terms.len()).map(|own| vec![own]).collect() } else { Vec::new() };
    }
    let site = |members: &[usize]| origins[members[0]].as_ref().map(|origin| origin.site());
    let uses = groups.iter().map(|members| site(members)).counts();
    let describe = |members: Vec<usize>| {
        let variables = members.iter().flat_map(|&own| scopes[own].clone()).sorted_unstable().dedup().collect_vec();
        let mut origin = origins[members[0]].clone();
        if let (Some(origin), true) = (&mut origin, members.len() > 1) {
            origin.bindings.clear();
        }
        let traced = reading.origins.as_ref().zip(origin.as_ref());
        let label = match (traced.map(|(all, origin)| all.expression_text(origin)), &members[..]) {
            (Some(text), _) if uses[&site(&members)] == 1 => shortened(&text.split_whitespace().join(" "), 70),
            (_, &[only]) => Length::Short.infix(model).term(&terms[only]),
            _ => {
                format!("{} on {}", counted(members.len(), "term"), names(model, variables.iter().copied(), 3))
            }
        };
        let found: Whereabouts =
            traced.map_or_else(|| reading.whereabouts(element.span(), &[]), |(all, origin)| all.whereabouts(origin));
        let value = members.iter().filter_map(|&own| terms[own].evaluate(values)).sum();
        ObjectiveTerm { place: Place::at(label, found).about(model, variables), value }
    };
    groups.into_iter().map(describe).collect()
}

pub fn objective_section(reading: &Reading, values: &[Value]) -> Option<Section> {
    let terms = objective_terms(reading, values);
    let entry = |ObjectiveTerm { place, value }: &ObjectiveTerm| {
        Entry::of_place(format!("{value} from {}", place.label), place)
    };
    (!terms.is_empty()).then(|| section("The objective, by its terms:".to_owned(), terms.iter().map(entry)))
}
