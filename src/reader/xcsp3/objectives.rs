//! `<minimize>` and `<maximize>`.

use itertools::Itertools;

use super::parts::{choice, main_list};
use super::{Reader, schema};
use crate::model::{Aggregate, Objective, ObjectiveForm, Sense, weighted};
use crate::reader::failure::{REPORTED, Read, fail, missing, unsupported};
use crate::syntax::Element;
use crate::text::Code;

const TYPES: [(&str, Option<Aggregate>); 7] = [
    ("expression", None),
    ("sum", Some(Aggregate::Sum)),
    ("product", Some(Aggregate::Product)),
    ("minimum", Some(Aggregate::Minimum)),
    ("maximum", Some(Aggregate::Maximum)),
    ("nValues", Some(Aggregate::NValues)),
    ("lex", Some(Aggregate::Lex)),
];

impl<'a> Reader<'a, '_> {
    pub(super) fn objectives(&mut self, root: Element<'a>) {
        for section in root.children_named("objectives") {
            schema::check_container(section, self.out);
        }
        let elements = root.children_named("objectives").flat_map(Element::children).collect_vec();
        for (position, &element) in elements.iter().enumerate() {
            let objective = if element.is_damaged() { Err(REPORTED) } else { self.objective(element) };
            let objective = match objective {
                Ok(objective) if position > 0 && objective.may_forbid() => {
                    Err(unsupported(element.name_span(), "A later objective that can be undefined").into())
                }
                read => read,
            };
            self.out.add_objective(element.name_span(), objective);
        }
        if let (Some(section), true) = (root.child("objectives"), elements.len() > 1) {
            match choice(section, "combination", &[("lexico", false), ("pareto", true)]) {
                Ok(is_pareto) => self.out.later_objectives.is_pareto = is_pareto.unwrap_or(true),
                Err(failure) => self.out.leave_out(failure),
            }
        }
    }

    fn objective(&mut self, element: Element<'a>) -> Read<Objective> {
        let sense = match element.name() {
            "minimize" => Sense::Minimize,
            "maximize" => Sense::Maximize,
            _ => return Err(schema::unknown_child(element)),
        };
        // pycsp3 makes an objective of any constraint that has a condition.
        let is_constraint = |name: &str| schema::CONSTRAINTS.iter().any(|info| info.name == name);
        if let Some(kind) = element.attribute("type")
            && is_constraint(kind.value())
            && !TYPES.iter().any(|known| known.0 == kind.value())
        {
            return Err(unsupported(kind.value_span, format_args!("An objective of type `{}`", kind.value())).into());
        }
        schema::check_shape(element, self.out)?;
        let Some(aggregate) = choice(element, "type", &TYPES)?.flatten() else {
            if element.has_children() {
                return Err(missing(element, "a `type`, such as sum, to go with its list"));
            }
            return Ok(Objective { sense, form: ObjectiveForm::Expression(self.function(element)?) });
        };
        let part = main_list(element)?;
        let list = self.numbers(part)?;
        self.check_filled(part, &list)?;
        let coefficients = match (aggregate, element.child("coeffs")) {
            (Aggregate::Lex, Some(part)) => {
                return Err(unsupported(part.name_span(), "`<coeffs>` on a lex objective").into());
            }
            (Aggregate::Lex, None) => match self.out.model.lexicographic_weights(&list) {
                Some(weights) => weights,
                None => {
                    return fail(
                        Code::Limit,
                        element.name_span(),
                        "These domains have more than 2^62 combinations to order",
                    );
                }
            },
            _ => self.optional_paired(element, "coeffs", list.len())?,
        };
        let form = match element.child("except") {
            None => ObjectiveForm::List { aggregate, list, coefficients },
            Some(part) if aggregate == Aggregate::NValues => {
                ObjectiveForm::NValuesExcept { list: weighted(&list, &coefficients), except: self.values(part)? }
            }
            Some(part) => return fail(Code::Misplaced, part.name_span(), "`<except>` goes with `type=\"nValues\"`"),
        };
        Ok(Objective { sense, form })
    }
}
