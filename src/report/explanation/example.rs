//! What rejects an example, in words.

use itertools::Itertools;

use crate::explain::{Example, ExampleVerdict, Explanation};
use crate::model::{Constraint, Value};
use crate::reader::{Reading, Whereabouts};
use crate::report::figures::figure;
use crate::text::{counted, listed};

impl Explanation {
    pub fn example_verdict(&self, reading: &Reading) -> Option<String> {
        let constraints = &self.conflict.constraints;
        Some(match &self.example.as_ref()?.verdict {
            ExampleVerdict::Valid => "The model accepts the example".to_owned(),
            ExampleVerdict::Undecided => "Whether the model accepts the example was not decided".to_owned(),
            ExampleVerdict::Unreadable(fault) => format!("The example does not fit the model. {fault}"),
            ExampleVerdict::Rejected if constraints.is_empty() => {
                let domains = self.domains(reading, crate::report::labels::Length::Short).into_iter();
                format!("The model rejects the example: {}", listed(domains.map(|domain| domain.label), 2))
            }
            ExampleVerdict::Rejected => {
                let places = constraints.iter().map(|&id| reading.constraint_whereabouts(id));
                let (count, lines) = (counted(constraints.len(), "constraint"), Whereabouts::lines_of(places)?);
                let together = if self.conflict.is_minimal && constraints.len() > 1 { " together" } else { "" };
                format!("The model rejects the example, by {count}{together} ({lines})")
            }
        })
    }
}

impl Example {
    /// "it has 11, at most 10", or the values that matter.
    pub(super) fn breach(&self, reading: &Reading, constraint: &Constraint) -> Option<String> {
        let (model, scope) = (&reading.model, constraint.scope());
        let given = scope.iter().filter_map(|&variable| Some((variable, self.values[variable.index()]?))).collect_vec();
        if given.len() == scope.len() {
            let values: Vec<Value> = self.values.iter().map(|value| value.unwrap_or(0)).collect();
            if let Some(figure) = figure(constraint, &values) {
                // The label has the limit already.
                let amount = figure.split(", ").next().filter(|own| own.starts_with("has"));
                return Some(amount.map_or(figure.clone(), |amount| format!("the example {amount}")));
            }
        }
        let value = |&(variable, value): &(_, Value)| {
            format!("{} = {}", model.variable(variable).name, model.value_name(variable, value))
        };
        (!given.is_empty()).then(|| format!("the example has {}", listed(given.iter().map(value), 4)))
    }
}
