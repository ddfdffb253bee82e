//! Which reader a constraint element goes to; and the logical ones, which need no file of their own.

use itertools::Itertools;

use super::Reader;
use super::items::Item;
use super::parts::main_list;
use super::schema;
use super::sorts::Sorts;
use crate::model::{Constraint, Domain, Expression, Extreme, List, Operator, Polarity, Value};
use crate::reader::declarations::undeclared;
use crate::reader::failure::{Read, fail, missing};
use crate::reader::functional::{Sort, read_expression};
use crate::reader::scanner::Scanner;
use crate::syntax::Element;
use crate::text::{Code, counted};

impl<'a> Reader<'a, '_> {
    /// The element has passed [`schema::check_constraint`].
    pub(super) fn constraint(&mut self, element: Element<'a>) -> Read<Constraint> {
        self.sorts = Sorts::default();
        let constraint = match element.name() {
            "intension" | "intention" => Constraint::Intension(self.function(element)?.into()),
            "extension" => self.extension(element)?,
            "regular" | "mdd" => self.regular(element)?,
            "allDifferent" => self.all_different(element)?,
            "allEqual" => self.all_equal(element)?,
            "ordered" | "lex" => self.ordering(element)?,
            "precedence" => self.precedence(element)?,
            "sum" => self.sum(element)?,
            "count" => self.count(element)?,
            "nValues" => self.distinct_count(element)?,
            "cardinality" => self.cardinality(element)?,
            "minimum" | "minimumArg" => self.extremum(element, Extreme::Minimum)?,
            "maximum" | "maximumArg" => self.extremum(element, Extreme::Maximum)?,
            "element" => self.element(element)?,
            "channel" => self.channel(element)?,
            "stretch" => self.stretch(element)?,
            "noOverlap" => self.no_overlap(element)?,
            "cumulative" => self.cumulative(element)?,
            "binPacking" => self.bin_packing(element)?,
            "knapsack" => self.knapsack(element)?,
            "flow" => self.flow(element)?,
            "circuit" => self.circuit(element)?,
            "clause" => self.clause(element)?,
            "instantiation" => self.instantiation(element)?,
            "refutation" => self.refutation(element)?,
            "slide" => return Ok(Constraint::And(self.slide(element)?)),
            "and" | "or" | "xor" | "iff" | "not" | "ifThen" | "ifThenElse" => self.combination(element)?,
            _ => return Err(schema::unknown_child(element)),
        };
        self.check_sorts(element)?;
        self.reified(element, constraint)
    }

    /// The expression in an element, or in its `<function>`.
    pub(super) fn function(&mut self, element: Element<'a>) -> Read<Expression> {
        let content = self.holder(element.child("function").unwrap_or(element))?.content();
        if content.is_blank() {
            return Err(missing(element, "an expression, such as `eq(x,y)`"));
        }
        let mut scanner = Scanner::new(&content);
        let (expression, sort) = read_expression(&mut scanner, self)?;
        self.check_names()?;
        scanner.expect_end()?;
        match sort {
            Sort::Symbolic => {
                fail(Code::BadExpression, content.span(), "A symbol is neither a truth value nor a number")
            }
            _ => Ok(expression),
        }
    }

    fn combination(&mut self, element: Element<'a>) -> Read<Constraint> {
        let parts: Vec<_> = element.children().map(|part| self.constraint(part)).try_collect()?;
        let needed = match element.name() {
            "and" | "or" if parts.is_empty() => return Err(missing(element, "at least one constraint")),
            "and" => return Ok(Constraint::And(parts)),
            "or" => return Ok(Constraint::Or(parts)),
            "xor" | "iff" if parts.len() < 2 => return Err(missing(element, "at least two constraints")),
            "xor" => return Ok(Constraint::Xor(parts)),
            "iff" => return Ok(Constraint::Iff(parts)),
            "not" => 1,
            "ifThen" => 2,
            _ => 3,
        };
        let (found, mut parts) = (parts.len(), parts.into_iter().map(Box::new));
        match (parts.next(), parts.next()) {
            (Some(part), None) if needed == 1 => Ok(Constraint::Not(part)),
            (Some(test), Some(then)) if found == needed => {
                Ok(Constraint::IfThenElse { test, then, otherwise: parts.next() })
            }
            _ => {
                let message =
                    format!("`<{}>` takes {}, but has {found}", element.name(), counted(needed, "constraint"));
                fail(Code::ArgumentCount, element.name_span(), message)
            }
        }
    }

    fn reified(&mut self, element: Element, mut constraint: Constraint) -> Read<Constraint> {
        for attribute in element.attributes().filter(|attribute| schema::REIFICATIONS.contains(&attribute.name())) {
            let Some(&[variable]) = self.declarations.resolve(attribute.value()).as_deref() else {
                return Err(undeclared(attribute.value(), attribute.value_span));
            };
            let holds = Box::new(Constraint::Clause { literals: vec![variable.into()] });
            let (test, then) = match attribute.name() {
                "hreifiedFrom" => (holds.clone(), Box::new(constraint)),
                _ => (Box::new(constraint), holds.clone()),
            };
            let otherwise = (attribute.name() == "reifiedBy").then(|| Box::new(Constraint::Not(holds)));
            constraint = Constraint::IfThenElse { test, then, otherwise };
        }
        Ok(constraint)
    }

    fn clause(&mut self, element: Element<'a>) -> Read<Constraint> {
        let part = main_list(element)?;
        let literals = self.numbers(part)?;
        let is_literal = |term: &Expression| match term {
            Expression::Call(Operator::Not, operand) => matches!(operand[0], Expression::Variable(_)),
            other => matches!(other, Expression::Variable(_)),
        };
        Ok(if literals.iter().all(is_literal) {
            Constraint::Clause { literals }
        } else {
            Constraint::Intension(Expression::call(Operator::Or, literals).into())
        })
    }

    fn instantiation(&mut self, element: Element<'a>) -> Read<Constraint> {
        let (list, values) = self.listed_values(element)?;
        Ok(Constraint::Instantiation { list, values })
    }

    fn refutation(&mut self, element: Element<'a>) -> Read<Constraint> {
        let (list, values) = self.listed_values(element)?;
        let differs = |(term, value)| Constraint::Member {
            term,
            values: Domain::range(value, value),
            polarity: Polarity::Conflicts,
        };
        Ok(Constraint::And(list.into_iter().zip(values).map(differs).collect()))
    }

    /// The items of `<list>` and their `<values>`, without those whose value is `*`.
    fn listed_values(&mut self, element: Element<'a>) -> Read<(List, Vec<Value>)> {
        let (list_part, part) = (self.part(element, "list")?, self.part(element, "values")?);
        let (listed, given) = (self.part_items(list_part)?, self.part_items(part)?);
        for (variable, value) in listed.iter().zip(&given) {
            for item in [variable, value] {
                self.note_sorts(std::slice::from_ref(item), part);
            }
            self.check_sorts(element)?;
        }
        let (list, mut cells) = (self.terms(listed, list_part)?, Vec::new());
        for item in given {
            match item {
                Item::Star => cells.push(None),
                item => {
                    let terms = self.terms(vec![item], part)?;
                    cells.extend(self.constants(terms, part)?.into_iter().map(Some));
                }
            }
        }
        self.sorts = Sorts::default();
        self.check_length(part, cells.len(), list.len())?;
        Ok(list.into_iter().zip(cells).filter_map(|(term, cell)| Some((term, cell?))).unzip())
    }
}
