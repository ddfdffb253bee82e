//! `repeated-variable`: in the constraints where a repeat is nearly always a slip.

use crate::model::{Constraint, Expression};
use crate::reader::Reading;
use crate::text::{Code, Diagnostic};

pub fn check(reading: &Reading, warnings: &mut Vec<Diagnostic>) {
    let model = &reading.model;
    let mut last_seen_in = vec![None; model.variables.len()];
    for id in model.constraint_ids() {
        let (list, effect) = match model.constraint(id) {
            Constraint::AllDifferent { list, except } if except.is_empty() => (list, ", and cannot differ from itself"),
            Constraint::AllDifferent { list, .. }
            | Constraint::Extension { list, .. }
            | Constraint::AllEqual { list, .. }
            | Constraint::Ordered { list, .. }
            | Constraint::Instantiation { list, .. }
            | Constraint::Clause { literals: list } => (list, ""),
            Constraint::Circuit { list, .. } => (&*list.items, ""),
            _ => continue,
        };
        let repeated = list.iter().find_map(|term| match term {
            Expression::Variable(variable) => {
                (last_seen_in[variable.index()].replace(id) == Some(id)).then_some(*variable)
            }
            _ => None,
        });
        if let Some(variable) = repeated {
            let message = format!("`{}` is listed twice here{effect}", model.variable(variable).name);
            warnings.push(Diagnostic::new(Code::RepeatedVariable, reading.constraint_mark(id), message));
        }
    }
}
