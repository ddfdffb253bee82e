//! The sum that the objective stands for, wherever it is written.

use std::sync::Arc;

use itertools::Itertools;

use super::draft::Draft;
use super::form::{Form, Term};
use super::lineage::Support;
use super::row::Row;
use crate::model::{Aggregate, Condition, Constraint, Domain, ObjectiveForm, Polarity, Table, Value, VariableId};

pub struct Cost {
    /// Less is better.
    pub form: Form,
    /// 1 or -1: the objective is the cost times this.
    pub sign: Value,
    pub holder: Option<Holder>,
}

/// The objective is a variable, and an equation gives it the sum.
#[derive(Clone, Copy)]
pub struct Holder {
    pub position: usize,
    /// The cost is this term and the constant.
    pub term: Term,
    pub constant: Value,
}

impl Cost {
    pub fn of(draft: &Draft) -> Option<Self> {
        let sign = draft.objective.as_ref()?.sense.sign();
        let form = draft.objective_form()?.signed(sign);
        if let ([term @ Term { value: None, weight: 1 | -1, .. }], []) = (&form.terms[..], &form.others[..])
            && let Some((position, mut sum)) =
                draft.rows().find_map(|(at, row)| Some((at, solved(row, term.variable)?)))
        {
            sum = sum.signed(term.weight);
            sum.constant += form.constant;
            return Some(Self {
                form: sum,
                sign,
                holder: Some(Holder { position, term: *term, constant: form.constant }),
            });
        }
        Some(Self { form, sign, holder: None })
    }

    /// Puts `form` in its place, which has the same value wherever `support` holds. No item changes its position.
    /// Gives false, and changes nothing, if the form is too large.
    pub fn rewrite(&self, draft: &mut Draft, mut form: Form, support: &Support) -> bool {
        let domains = &|variable| draft.domain(variable);
        if let Some(Holder { position, term, constant }) = self.holder {
            form.terms.push(Term { weight: -term.weight, ..term });
            let Some(row) = Row::meeting(form, &Condition::equal_to(constant), domains) else { return false };
            draft.add(row.constraint(), Support::of([support, &draft.items[position].support]));
            draft.items.swap_remove(position);
            return true;
        }
        let Some(form) = form.normalised(domains).map(|form| form.signed(self.sign)) else { return false };
        let (mut list, mut coefficients) = form.lists();
        if form.constant != 0 || list.is_empty() {
            list.push(form.constant.into());
            coefficients.push(1.into());
        }
        if let Some(objective) = &mut draft.objective {
            objective.form = ObjectiveForm::List { aggregate: Aggregate::Sum, list, coefficients };
        }
        true
    }
}

/// What an equation makes a variable equal to.
pub fn solved(row: &Row, variable: VariableId) -> Option<Form> {
    let target = row.target()?;
    let Ok(&Term { value: None, weight: weight @ (1 | -1), .. }) =
        row.form.terms.iter().filter(|term| term.variable == variable).exactly_one()
    else {
        return None;
    };
    let mut is_nested = false;
    for (other, _) in &row.form.others {
        other.for_each_variable(&mut |inner| is_nested |= inner == variable);
    }
    let mut rest = Form { constant: -target, ..row.form.clone() };
    rest.terms.retain(|term| term.variable != variable);
    (!is_nested).then(|| rest.signed(-weight))
}

/// A new variable that holds the price of the value that `variable` takes. `price` is asked for each value of its domain.
pub fn priced(draft: &mut Draft, variable: VariableId, price: impl Fn(Value) -> Value) -> VariableId {
    let prices: Arc<[_]> = draft.domain(variable).values().map(|value| (value, price(value))).collect();
    draft.meter.spend(20 * prices.len());
    let table = Table { arity: 2, cells: prices.iter().flat_map(|&(value, price)| [value, price]).collect() };
    let domain = Domain::from_values(prices.iter().map(|entry| entry.1));
    let name = format!("price'[{}]", draft.variables.len());
    let result = draft.introduce(name, domain, Support::on(variable), move |values| {
        prices[prices.partition_point(|entry| entry.0 < values[variable.index()]).min(prices.len() - 1)].1
    });
    let list = vec![variable.into(), result.into()];
    draft.add(Constraint::Extension { list, table: table.into(), polarity: Polarity::Supports }, Support::default());
    result
}
