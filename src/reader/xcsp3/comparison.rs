//! Constraints that compare: `<allDifferent>`, `<allEqual>`, `<ordered>`, `<lex>` and `<precedence>`.

use itertools::Itertools;

use super::Reader;
use super::parts::{choice, flag, has_several_lists, main_list};
use crate::model::{Constraint, Domain, Expression, Relation, VariableId};
use crate::reader::failure::{Read, fail};
use crate::syntax::Element;
use crate::text::Code;

/// A tenth of a second or so.
const MOST_STEPS_FOR_VALUES: u64 = 4_000_000;

const CASES: [(&str, Relation); 4] = [
    ("increasing", Relation::LessOrEqual),
    ("strictlyIncreasing", Relation::Less),
    ("decreasing", Relation::GreaterOrEqual),
    ("strictlyDecreasing", Relation::Greater),
];

impl<'a> Reader<'a, '_> {
    pub(super) fn all_different(&mut self, element: Element<'a>) -> Read<Constraint> {
        if let Some(matrix) = element.child("matrix") {
            return Ok(Constraint::AllDifferentMatrix {
                rows: self.matrix(matrix)?,
                except: self.exceptions(element)?,
            });
        }
        if !has_several_lists(element) {
            return Ok(Constraint::AllDifferent {
                list: self.list(main_list(element)?)?,
                except: self.exceptions(element)?,
            });
        }
        let lists = self.equal_lists(element)?;
        Ok(Constraint::AllDifferentLists { except: self.excepted_tuples(element, &lists)?, lists })
    }

    pub(super) fn all_equal(&mut self, element: Element<'a>) -> Read<Constraint> {
        if !has_several_lists(element) {
            return Ok(Constraint::AllEqual {
                list: self.list(main_list(element)?)?,
                except: self.exceptions(element)?,
            });
        }
        let lists = self.equal_lists(element)?;
        Ok(Constraint::AllEqualLists { except: self.excepted_tuples(element, &lists)?, lists })
    }

    /// `<ordered>` on several lists is the older way to write `<lex>`.
    pub(super) fn ordering(&mut self, element: Element<'a>) -> Read<Constraint> {
        let is_on_lists = element.name() == "lex" || has_several_lists(element) || element.child("matrix").is_some();
        let relation = match choice(element, "case", &CASES)? {
            Some(_) if let Some(operator) = element.child("operator") => {
                return fail(Code::Misplaced, operator.name_span(), "Give a `case` or an operator, not both");
            }
            Some(relation) => relation,
            None => {
                let part = self.part(element, "operator")?;
                let content = self.text_of(part)?;
                match Relation::from_name(content.text().trim()) {
                    Some(relation) if CASES.iter().any(|case| case.1 == relation) => relation,
                    _ => return fail(Code::BadValue, content.span(), "The operator is lt, le, gt or ge"),
                }
            }
        };
        if let Some(lengths) = element.child("lengths")
            && is_on_lists
        {
            return fail(Code::Misplaced, lengths.name_span(), "`<lengths>` goes with a single list");
        }
        if let Some(matrix) = element.child("matrix") {
            return Ok(Constraint::LexMatrix { rows: self.matrix(matrix)?, relation });
        }
        if is_on_lists {
            self.part(element, "list")?;
            return Ok(Constraint::Lex { lists: self.equal_lists(element)?, relation });
        }
        let list = self.numbers(main_list(element)?)?;
        let lengths = self.optional_paired(element, "lengths", list.len().saturating_sub(1))?;
        Ok(Constraint::Ordered { list, lengths, relation })
    }

    pub(super) fn precedence(&mut self, element: Element<'a>) -> Read<Constraint> {
        let list = self.list(main_list(element)?)?;
        let Some(part) = element.child("values") else {
            self.looks_elsewhere = true;
            let mut intervals = Vec::new();
            for term in &list {
                intervals.extend_from_slice(self.values_of(term, element)?.intervals());
            }
            let values = Domain::from_intervals(intervals);
            self.out.spend_terms(values.size() as usize, element.name_span())?;
            return Ok(Constraint::Precedence { list, values: values.values().collect(), covered: false });
        };
        let values = self.values(part)?;
        if !values.iter().all_unique() {
            return Err(self.mistake(Code::BadValue, part, "A value cannot precede itself: list each once"));
        }
        Ok(Constraint::Precedence { list, values, covered: flag(part, "covered")?.unwrap_or(false) })
    }

    /// Exactly those that it takes over the domains: `mul(x,2)` takes no odd one.
    fn values_of(&mut self, term: &Expression, constraint: Element) -> Read<Domain> {
        let model = &self.out.model;
        if let Expression::Variable(variable) = term {
            return Ok(model.variable(*variable).domain.clone());
        }
        let mut scope = Vec::new();
        let renamed = term.map_leaves(&mut |leaf| {
            let Expression::Variable(variable) = *leaf else { return leaf.clone() };
            let position = scope.iter().position(|&known| known == variable).unwrap_or(scope.len());
            if position == scope.len() {
                scope.push(variable);
            }
            VariableId(position as u32).into()
        });
        let domains = scope.iter().map(|&variable| model.variable(variable).domain.clone()).collect_vec();
        let steps = domains.iter().try_fold(term.node_count() as u64, |steps, domain| steps.checked_mul(domain.size()));
        let Some(steps) = steps.filter(|&steps| steps <= MOST_STEPS_FOR_VALUES && model.bounds(term).is_some()) else {
            let message = "Its expressions take too many values to work out: give them in `<values>`";
            return Err(self.mistake(Code::Limit, constraint, message));
        };
        self.out.spend_terms(steps as usize, constraint.name_span())?;
        let assignments = domains.iter().map(Domain::values).multi_cartesian_product();
        Ok(Domain::from_values(assignments.filter_map(|values| renamed.evaluate(&values))))
    }
}
