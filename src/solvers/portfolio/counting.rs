//! Counts solutions, once the portfolio has shown that there is one.

use itertools::Itertools;
use num_bigint::BigUint;

use super::registry::solve;
use crate::budget::{Budget, Meter, interruptible};
use crate::engine::{Engine, Halt, Network};
use crate::model::{Constraint, Expression, Model, VariableId};
use crate::solvers::contract::{Count, Problem, Request, Status};
use crate::solvers::methods::btd;

const PROPAGATION_WORK: u64 = 10_000_000;

/// Over all declared variables. The objective only matters where it rules assignments out.
pub fn count(model: &Model, request: &Request, budget: &Budget) -> Count {
    if budget.is_spent() {
        return Count { solutions: BigUint::ZERO, exact: false };
    }
    let mut part = model.restricted_to(model.constraint_ids());
    part.has_unread_parts = model.has_unread_parts;
    // The portfolio refutes far better than an enumeration does.
    let request =
        Request { solver: "auto".into(), settings: Vec::new(), stops_at_first_solution: true, ..request.clone() };
    match solve(&part, &request, budget, &|_| {}).map(|outcome| outcome.status) {
        Ok(Status::Sat | Status::Optimal) => {}
        status => return Count { solutions: BigUint::ZERO, exact: status == Ok(Status::Unsat) },
    }
    drop_entailed(&mut part, budget);
    let factor =
        part.fix_unconstrained().into_iter().map(BigUint::from).tree_reduce(|a, b| a * b).unwrap_or(1u8.into());
    let Count { solutions: counted, exact } = btd::count(&Problem::new(&part, &request, budget));
    Count { solutions: counted.max(1u8.into()) * factor, exact }
}

/// Narrows the domains, and drops the constraints that then always hold, so that what only they bind is not
/// enumerated. There is a solution.
fn drop_entailed(model: &mut Model, budget: &Budget) {
    let narrowed = interruptible(|| {
        let mut engine = Engine::new(&Network::new(model, budget).ok()?.into(), budget).ok()?;
        engine.pause_propagation_after(PROPAGATION_WORK);
        matches!(engine.propagate(&mut ()), Ok(()) | Err(Halt::Paused)).then(|| engine.domains(&mut Meter::new(budget)))
    });
    let Ok(Some(domains)) = narrowed else { return };
    let bounds = |variable: VariableId| domains[variable.index()].bounds().unwrap_or_default();
    let is_true = |test: Expression| !test.may_be_undefined() && test.interval(&bounds).truth() == Some(true);
    model.constraints.retain(|constraint| match constraint {
        Constraint::Intension(predicate) => !is_true(predicate.expanded()),
        Constraint::Sum(sum) => !is_true(sum.as_expression()),
        Constraint::Member { term: Expression::Variable(variable), values, polarity } => {
            let (domain, shared) = (&domains[variable.index()], domains[variable.index()].intersection(values));
            if polarity.allows(true) { shared != *domain } else { !shared.is_empty() }
        }
        // Keeping a constraint is always right.
        _ => true,
    });
    for (variable, domain) in model.variables.iter_mut().zip(domains) {
        variable.domain = domain;
    }
}
