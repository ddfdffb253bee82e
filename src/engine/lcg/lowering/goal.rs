//! The objective as a sum of the terms that the model builds it from, through the equations that define them.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::{Form, Integer, Lowering, View};
use crate::engine::lcg::Goal;
use crate::model::{Sense, Value};

const DEEPEST_EXPANSION: usize = 4;
const LARGEST_WEIGHT: i128 = 1 << 40;

impl Lowering {
    pub(super) fn goal(&mut self, objective: Integer, sense: Sense) -> Goal {
        let cost = if sense == Sense::Minimize { objective } else { -objective };
        let numbered = self.equations.iter().enumerate();
        let equations_of = numbered
            .flat_map(|(index, form)| form.terms.iter().map(move |term| (term.1.variable(), index)))
            .into_group_map();
        let mut is_used = vec![false; self.equations.len()];
        let mut sum = self.form([(1, cost.view.into())], 0);
        for depth in 0..DEEPEST_EXPANSION {
            let (mut weights, mut constant) = (BTreeMap::<usize, i128>::new(), sum.constant);
            for &(weight, view) in &sum.terms {
                let candidates = equations_of.get(&view.variable()).into_iter().flatten().filter(|&&i| !is_used[i]);
                let mut parts = candidates.filter_map(|&index| Some((index, self.parts(view, index, depth == 0)?)));
                let found = parts.find(|(_, parts)| parts.terms.iter().all(|part| part.0 < LARGEST_WEIGHT / weight));
                if let Some((index, _)) = &found {
                    is_used[*index] = true;
                }
                let parts = found.map_or(Form { terms: vec![(1, view)], constant: 0 }, |found| found.1);
                constant += weight * parts.constant;
                for (factor, part) in parts.terms {
                    *weights.entry(part.variable()).or_default() += weight * factor * i128::from(part.signed(1));
                }
            }
            sum = self.form(weights.into_iter().map(|(v, weight)| (weight as Value, View::of(v).into())), constant);
        }
        let terms = sum.terms.into_iter().map(|(weight, view)| (weight as Value, view)).collect();
        Goal { sense, cost, terms, constant: sum.constant }
    }

    /// What `view` is the sum of, by one equation. A part of the objective is kept whole if its own bound says more.
    fn parts(&self, view: View, equation: usize, is_whole: bool) -> Option<Form> {
        let form = &self.equations[equation];
        let &own = form.terms.iter().find(|term| term.1.variable() == view.variable()).filter(|term| term.0 == 1)?;
        if self.formula.is_boolean(view) || (!is_whole && form.terms.iter().any(|&t| self.span(t) > self.span(own))) {
            return None;
        }
        let mut parts = if own.1 == view { form.negated() } else { form.clone() };
        parts.terms.retain(|term| term.1.variable() != view.variable());
        let is_small = parts.constant.abs() < 1 << 64;
        (is_small && (is_whole || self.least(&parts) >= self.formula.lower(view).into())).then_some(parts)
    }
}
