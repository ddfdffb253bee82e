//! Constraints on resources: `<noOverlap>`, `<cumulative>`, `<binPacking>`, `<knapsack>` and `<flow>`.

use itertools::Itertools;

use super::Reader;
use super::parts::{flag, integer_attribute};
use crate::model::{BinLoads, Condition, Constraint, List, Relation, Value, WeightedSum};
use crate::reader::failure::{Read, fail, missing};
use crate::syntax::Element;
use crate::text::Code;

impl<'a> Reader<'a, '_> {
    pub(super) fn no_overlap(&mut self, element: Element<'a>) -> Read<Constraint> {
        let parts = [self.part(element, "origins")?, self.part(element, "lengths")?];
        let texts = [self.text_of(parts[0])?, self.text_of(parts[1])?];
        let has_tuples = texts.iter().any(|text| text.text().trim_start().starts_with('('));
        let mut boxes = |part| {
            if has_tuples {
                self.matrix(part)
            } else {
                Ok(self.numbers(part)?.into_iter().map(|item| vec![item]).collect())
            }
        };
        let (origins, lengths) = (boxes(parts[0])?, boxes(parts[1])?);
        self.check_length(parts[1], lengths.len(), origins.len())?;
        if origins.first().map(Vec::len) != lengths.first().map(Vec::len) || origins.first().is_some_and(Vec::is_empty)
        {
            return Err(self.mistake(
                Code::TupleLength,
                parts[1],
                "Each box has one origin and one length in each dimension",
            ));
        }
        Ok(Constraint::NoOverlap { origins, lengths, zero_ignored: flag(element, "zeroIgnored")?.unwrap_or(true) })
    }

    pub(super) fn cumulative(&mut self, element: Element<'a>) -> Read<Constraint> {
        let origins = self.numbers_named(element, "origins")?;
        Ok(Constraint::Cumulative {
            lengths: self.paired(element, "lengths", origins.len())?,
            ends: self.optional_paired(element, "ends", origins.len())?,
            heights: self.paired(element, "heights", origins.len())?,
            condition: self.condition(element)?,
            origins,
        })
    }

    pub(super) fn bin_packing(&mut self, element: Element<'a>) -> Read<Constraint> {
        let list = self.numbers_named(element, "list")?;
        let (sizes, part) = (self.paired(element, "sizes", list.len())?, self.part(element, "sizes")?);
        let sizes = self.constants(sizes, part)?;
        let mut forms = element.children().filter(|part| !matches!(part.name(), "list" | "sizes"));
        let part =
            forms.next().ok_or_else(|| missing(element, "`<condition>`, `<conditions>`, `<limits>` or `<loads>`"))?;
        if let Some(second) = forms.next() {
            return fail(
                Code::Misplaced,
                second.name_span(),
                format!("The loads are already given by `<{}>`", part.name()),
            );
        }
        let compared = |relation, list: List| list.into_iter().map(|term| Condition::Compare(relation, term)).collect();
        let conditions = match part.name() {
            "condition" => {
                return Ok(Constraint::BinPacking { list, sizes, loads: BinLoads::Used(self.one_condition(part)?) });
            }
            "conditions" => self.conditions(part)?,
            "limits" => compared(Relation::LessOrEqual, self.numbers(part)?),
            _ => compared(Relation::Equal, self.numbers(part)?),
        };
        let start = integer_attribute(part, "startIndex")?.unwrap_or(0);
        Ok(Constraint::BinPacking { list, sizes, loads: BinLoads::PerBin { start, conditions } })
    }

    pub(super) fn knapsack(&mut self, element: Element<'a>) -> Read<Constraint> {
        let list = self.numbers_named(element, "list")?;
        let (weights, profits) =
            (self.paired(element, "weights", list.len())?, self.paired(element, "profits", list.len())?);
        let mut conditions = Vec::new();
        if let Some(limit) = element.child("limit") {
            conditions.push(Condition::Compare(Relation::LessOrEqual, self.single(limit)?));
        }
        for part in element.children_named("condition") {
            conditions.push(self.one_condition(part)?);
        }
        let [on_weight, on_profit] = <[_; 2]>::try_from(conditions)
            .map_err(|_| missing(element, "two conditions: one on the weight, then one on the profit"))?;
        let sum = |coefficients, condition| Box::new(WeightedSum { list: list.clone(), coefficients, condition });
        Ok(Constraint::Knapsack { weight: sum(weights, on_weight), profit: sum(profits, on_profit) })
    }

    pub(super) fn flow(&mut self, element: Element<'a>) -> Read<Constraint> {
        let (list, balance) = (self.numbers_named(element, "list")?, self.numbers_named(element, "balance")?);
        let part = self.part(element, "arcs")?;
        let ends = self.tuples(part, Some(2))?.concat();
        let ends = self.constants(ends, part)?;
        self.check_length(part, ends.len() / 2, list.len())?;
        let message = "The arcs name more nodes than `<balance>` has";
        let nodes = node_indexes(&ends, balance.len()).ok_or_else(|| self.mistake(Code::IndexRange, part, message))?;
        let mut cost = None;
        if element.child("weights").or(element.child("condition")).is_some() {
            let coefficients = self.paired(element, "weights", list.len())?;
            cost =
                Some(Box::new(WeightedSum { list: list.clone(), coefficients, condition: self.condition(element)? }));
        }
        Ok(Constraint::Flow { list, balance, arcs: nodes.into_iter().tuples().collect(), cost })
    }
}

/// Files number their nodes from 0 or from 1. When every node has an arc, only their order matters.
fn node_indexes(ends: &[Value], node_count: usize) -> Option<Vec<usize>> {
    let labels = ends.iter().copied().sorted_unstable().dedup().collect_vec();
    if labels.len() == node_count {
        return ends.iter().map(|end| labels.binary_search(end).ok()).collect();
    }
    let first = Value::from(labels.last().is_some_and(|&last| last >= node_count as Value));
    ends.iter().map(|end| usize::try_from(end - first).ok().filter(|&node| node < node_count)).collect()
}
