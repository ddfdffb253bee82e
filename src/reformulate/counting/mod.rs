//! Adds rows up, to a contradiction or to a bound on the objective: supply against demand, an average under a maximum,
//! and totals that do not divide. It changes no model. Each result is confirmed in integers.

mod folding;
mod packing;
mod program;
mod remainders;
mod system;

use itertools::Itertools;
use num_integer::Integer;

pub use remainders::{Remainder, indivisible, remainder_of};
pub use system::{Added, added_up};

use super::draft::Draft;
use super::form::{Domains, Form};
use super::implied_rows::{extremum_rows, implied_rows};
use super::note::{Note, Remedy};
use super::presolve::presolve;
use super::row::Row;
use crate::budget::Budget;
use crate::model::{ConstraintId, Domain, Model, Value};

/// Of all the rows. Those of later constraints are left out.
const MOST_TERMS: usize = 2_000_000;

/// The rows of a model.
pub struct Counting {
    draft: Draft,
    rows: Vec<Row>,
    /// By row: the item that implies it, unless it holds by itself.
    owners: Vec<Option<usize>>,
    /// Less is better.
    cost: Option<Form>,
}

pub enum Count {
    /// These constraints have no solution.
    Refuted(Vec<ConstraintId>, Note),
    /// No solution has a better objective. It is better than what the domains give.
    Bound(Value, Note),
    Nothing,
    /// More work may tell.
    Unfinished,
}

impl Counting {
    /// Of a model that [`super::is_supported`]. Under [`crate::budget::interruptible`], as is [`Self::attempt`].
    pub fn new(model: &Model, budget: &Budget) -> Self {
        let mut draft = Draft::new(model, budget);
        presolve(&mut draft);
        let sign = draft.objective.as_ref().map_or(1, |objective| objective.sense.sign());
        let cost = draft.objective_form().map(|form| form.signed(sign));
        let Draft { variables, items, meter, .. } = &mut draft;
        let domains: Domains = &|variable| &variables[variable.index()].domain;
        let mut rows = cost.as_ref().map_or_else(Vec::new, |cost| extremum_rows(cost, domains));
        let (mut owners, mut term_count) = (vec![None; rows.len()], 0);
        for (position, item) in items.iter_mut().enumerate() {
            let own = item.row.take().map(|row| vec![row]).or_else(|| implied_rows(&item.constraint, domains));
            for row in own.into_iter().flatten().filter(|row| !row.is_entailed()) {
                term_count += row.form.terms.len();
                meter.spend(100 + 20 * row.form.terms.len());
                rows.extend(extremum_rows(&row.form, domains));
                owners.resize(rows.len(), None);
                rows.extend(packing::item_limits(&row, domains));
                rows.push(rounded(row));
                owners.resize(rows.len(), Some(position));
            }
            if term_count > MOST_TERMS {
                break;
            }
        }
        Self { draft, rows, owners, cost }
    }

    pub fn work(&self) -> u64 {
        self.draft.meter.spent()
    }

    /// It starts afresh, and stops after about so much work.
    pub fn attempt(&mut self, work: u64) -> Count {
        let Draft { variables, meter, .. } = &mut self.draft;
        let domains: Domains = &|variable| &variables[variable.index()].domain;
        let added = added_up(&self.rows, self.cost.as_ref(), domains, meter, work);
        let remainder = match added {
            Added::Contradiction(_) => None,
            _ => indivisible(&self.rows, domains, meter, work),
        };
        let plain_bound = self.cost.as_ref().map(|cost| cost.range(domains).0);
        match (added, remainder) {
            (Added::Contradiction(weights), _) => self.refuted(Remedy::Shortage, &weights),
            (_, Some((weights, remainder))) => self.refuted(Remedy::Remainder(remainder.modulus), &weights),
            (Added::Bound(bound, weights), _) if Some(bound) > plain_bound => {
                let bound = bound * self.draft.objective.as_ref().map_or(1, |objective| objective.sense.sign());
                Count::Bound(bound, self.sources(Remedy::Bound(bound), &weights).1)
            }
            (Added::Unfinished, _) => Count::Unfinished,
            (Added::Bound(..) | Added::Nothing, _) => Count::Nothing,
        }
    }

    fn refuted(&self, remedy: Remedy, weights: &[(usize, i128)]) -> Count {
        let (constraints, note) = self.sources(remedy, weights);
        // With those that have narrowed the domains, without which the totals might fit.
        Count::Refuted(constraints.clone(), Note { constraints, ..note })
    }

    fn sources(&self, remedy: Remedy, weights: &[(usize, i128)]) -> (Vec<ConstraintId>, Note) {
        let mut support = self.draft.support(weights.iter().filter_map(|weight| self.owners[weight.0]).dedup());
        for (other, _) in weights.iter().flat_map(|weight| &self.rows[weight.0].form.others) {
            other.for_each_variable(&mut |variable| support.variables.push(variable));
        }
        let variables = self.draft.lineage.written_variables(&support.variables);
        (self.draft.lineage.constraints_behind(&support), Note { remedy, constraints: support.constraints, variables })
    }
}

/// A total of even weights that is at most 7 is at most 6.
fn rounded(mut row: Row) -> Row {
    let weights = row.form.terms.iter().map(|term| term.weight).chain(row.form.others.iter().map(|other| other.1));
    let divisor = weights.fold(0, |divisor: Value, weight| divisor.gcd(&weight));
    if let (2.., &[(low, high)]) = (divisor, row.allowed.intervals())
        && let (low, high) = (Integer::next_multiple_of(&low, &divisor), high.prev_multiple_of(&divisor))
        && low <= high
    {
        row.allowed = Domain::range(low, high);
    }
    row
}
