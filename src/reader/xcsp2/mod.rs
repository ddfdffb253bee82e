//! The reader of XCSP 2.0 and 2.1, with weighted instances and the dialects FRODO and XDisCSP.

mod constraints;
pub(super) mod elements;
mod globals;
mod infix;
mod notations;
mod parameters;
mod relations;
mod sections;
mod variables;

pub use elements::describe;
pub use globals::{GLOBALS, find_global};
pub use sections::count_attribute;

use rustc_hash::FxHashMap;

use super::assembly::{Assembly, StoredTable};
use super::declarations::duplicate;
use super::failure::{REPORTED, Read, fail, missing, unsupported};
use super::scanner::Scanner;
use super::vocabulary::without_effect;
use crate::model::{Constraint, Objective, ObjectiveForm, Sense, Value};
use crate::syntax::{Attribute, Element};
use crate::text::Code;
use constraints::Definition;

/// How costs are to be understood.
#[derive(Clone, Copy)]
struct Costs {
    sense: Sense,
    initial: Value,
    maximal: Option<Value>,
}

pub(super) fn read<'a>(root: Element<'a>, out: &mut Assembly<'a>) {
    let declaring = root.children().filter(|section| matches!(section.name(), "domains" | "variables"));
    out.declare(declaring.last().map_or(0, |section| section.span().end()), |out| variables::read(root, out));
    sections::check_root(root, out);
    let costs = Costs::read(root).unwrap_or_else(|failure| {
        out.leave_out(failure);
        Costs { sense: Sense::Minimize, initial: 0, maximal: None }
    });
    // Constraints mean what they did only while all that they refer to is unchanged.
    let constraints = root.child("constraints").filter(|section| root.children().last() == Some(*section));
    let is_context_unchanged = constraints.is_some_and(|section| out.is_unchanged_before(section.inside().start()));
    if !is_context_unchanged || !out.tree.errors.is_empty() {
        out.stop_reusing_constraints();
    }
    out.memory.cost_rules = Some((costs.sense, costs.maximal));
    if out.memory.cost_rules != out.earlier_memory().and_then(|old| old.cost_rules) {
        out.memory.tables.retain(|_, table| matches!(table, StoredTable::Crisp(_)));
    }
    let definitions = definitions(root, costs, out);
    constraints::read(root, &definitions, out);
    let summed: Vec<_> = out.model.constraints.iter().filter_map(Constraint::cost).collect();
    let kind = root.child("presentation").and_then(|presentation| presentation.attribute("type"));
    if !summed.is_empty() || kind.is_some_and(|kind| matches!(kind.value(), "WCSP" | "DCOP")) {
        let form = ObjectiveForm::TotalCost { initial: costs.initial, costs: summed, maximal: costs.maximal };
        out.add_objective(root.name_span(), Ok(Objective { sense: costs.sense, form }));
    } else if out.model.is_fully_read() {
        let attributes = root.children_named("constraints").flat_map(Element::attributes);
        let costs = attributes.filter(|one| one.name().ends_with("Cost") && !matches!(one.value(), "0" | "infinity"));
        for cost in costs {
            out.report(without_effect(cost));
        }
    }
    if let Some(kind) = kind.filter(|kind| !["CSP", "WCSP", "DisCSP", "DCOP", "?", ""].contains(&kind.value())) {
        out.leave_out(unsupported(kind.value_span, "A type other than CSP, WCSP, DisCSP and DCOP"));
        out.forget_constraints();
    }
}

/// The relations, predicates and functions by name; `None` for one with an error.
fn definitions<'a>(root: Element<'a>, costs: Costs, out: &mut Assembly<'a>) -> FxHashMap<String, Option<Definition>> {
    let (mut definitions, mut places) = (FxHashMap::default(), FxHashMap::default());
    for kind in ["relation", "predicate", "function"] {
        for element in sections::members(root, kind, out) {
            let Ok(name) = name_of(element).map_err(|failure| out.report(failure)) else { continue };
            let (name, span) = (name.content().text().trim().to_owned(), name.value_span);
            if let Some(&first) = places.get(&name) {
                out.report(duplicate(&name, span, first));
                continue;
            }
            let definition = match kind {
                _ if element.is_damaged() => Err(REPORTED),
                "relation" => relations::read(element, costs, out),
                _ => notations::read(element),
            };
            places.insert(name.clone(), span);
            definitions.insert(name, definition.map_err(|failure| out.report(failure)).ok());
        }
    }
    definitions
}

fn name_of(element: Element) -> Read<Attribute> {
    element.attribute("name").filter(|name| !name.value().is_empty()).ok_or_else(|| missing(element, "a `name`"))
}

impl Costs {
    fn read(root: Element) -> Read<Self> {
        let maximises = match root.child("presentation").and_then(|presentation| presentation.attribute("maximize")) {
            None => false,
            Some(flag) => match flag.value().trim().to_lowercase().as_str() {
                "true" | "1" => true,
                "false" | "0" => false,
                _ => return fail(Code::BadValue, flag.value_span, "`maximize` is true or false"),
            },
        };
        let mut costs =
            Self { sense: if maximises { Sense::Maximize } else { Sense::Minimize }, initial: 0, maximal: None };
        let given = |name| root.child("constraints").and_then(|constraints| constraints.attribute(name));
        if let Some(initial) = given("initialCost") {
            let Some(cost) = costs.of_attribute(initial)? else {
                return fail(Code::BadValue, initial.value_span, "The initial cost is finite");
            };
            costs.initial = cost;
        }
        if let Some(maximal) = given("maximalCost").filter(|maximal| maximal.value() != "infinity") {
            costs.maximal = costs.of_attribute(maximal)?;
        }
        Ok(costs)
    }

    fn of_attribute(self, attribute: Attribute) -> Read<Option<Value>> {
        let content = attribute.content();
        let mut scanner = Scanner::new(&content);
        let cost = self.scan(&mut scanner)?;
        scanner.expect_end().map(|()| cost)
    }

    /// `None` is a cost that forbids.
    fn scan(self, scanner: &mut Scanner) -> Read<Option<Value>> {
        let start = scanner.start();
        let sense = if scanner.eat_text("-infinity") {
            Sense::Maximize
        } else if scanner.eat_text("infinity") || scanner.eat_text("+infinity") {
            Sense::Minimize
        } else {
            let cost = scanner.expect_integer()?;
            if scanner.here() == Some(b'.') {
                return Err(unsupported(scanner.span_from(start), "A cost that is not an integer").into());
            }
            return Ok(self.capped(cost));
        };
        if sense == self.sense {
            Ok(None)
        } else {
            Err(unsupported(scanner.span_from(start), "An infinite gain").into())
        }
    }

    fn capped(self, cost: Value) -> Option<Value> {
        self.maximal.is_none_or(|maximal| cost < maximal).then_some(cost)
    }
}
