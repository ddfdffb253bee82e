//! Interchangeable values often have a 0/1 variable each, which must be 1 if the value is used. Under value precedence
//! those flags can fall from one value to the next. Then a limit on their sum rules out the last values at once.

use rustc_hash::FxHashSet;

use super::generator::{Generator, Symmetries};
use crate::model::{Constraint, Expression, Relation, Value, VariableId};
use crate::reformulate::draft::Draft;
use crate::reformulate::implied_rows::implied_rows;

/// Each generator exchanges two values. If the earlier is used, its flag is 1. If not, neither is used, so the exchange
/// leaves all before the flags as it is, and the first solution has the 1 on the earlier flag.
pub fn falling_flags(draft: &mut Draft, generators: &[&Generator], symmetries: &Symmetries) -> Vec<Constraint> {
    let mut candidates = Vec::new();
    for generator in generators {
        let (members, rest) =
            generator.cells.split_at(generator.cells.partition_point(|cell| !cell.renaming.is_empty()));
        if let (Some(([earlier, _], sorts)), Some(flag)) = (&generator.exchange, rest.first())
            && sorts.len() == 1
            && members.iter().all(|cell| !cell.renaming.is_empty())
            && rest.iter().all(|cell| cell.renaming.is_empty())
            && symmetries.is_descending[flag.variable.index()]
        {
            candidates.push((members, *earlier, flag));
        }
    }
    let raised = raised(draft, &candidates.iter().map(|candidate| candidate.2.variable).collect());
    let mut constraints = Vec::new();
    for (members, value, flag) in candidates {
        let mut users = members.iter().map(|cell| cell.variable).filter(|&own| draft.domain(own).contains(value));
        if users.all(|user| raised.contains(&(user, value, flag.variable))) {
            let falls = Expression::compare(flag.variable.into(), Relation::GreaterOrEqual, flag.source.into());
            constraints.push(Constraint::Intension(falls.into()));
        }
    }
    constraints
}

/// Each variable, value and flag for which one row says that the flag is 1 if the variable has that value.
fn raised(draft: &mut Draft, flags: &FxHashSet<VariableId>) -> FxHashSet<(VariableId, Value, VariableId)> {
    let (mut raised, domains) =
        (FxHashSet::default(), &|variable: VariableId| &draft.variables[variable.index()].domain);
    for item in draft.items.iter().filter(|item| item.scope.iter().any(|own| flags.contains(own))) {
        let rows = item.row.clone().map(|row| vec![row]).or_else(|| implied_rows(&item.constraint, domains));
        for row in rows.into_iter().flatten().flat_map(|row| [row.negated(), row]) {
            draft.meter.spend(100 + 20 * row.form.terms.len());
            let form = &row.form;
            let Some(flag) = form.terms.iter().find(|term| flags.contains(&term.variable) && term.weight < 0) else {
                continue;
            };
            let (Some(high), least_without_flag) = (row.high(), form.range(domains).0 - flag.weight) else { continue };
            for share in form.shares() {
                if let [term] = share.0
                    && let Some(value) = term.value
                    && term.weight > 0
                    && least_without_flag + term.weight > high
                {
                    raised.insert((term.variable, value, flag.variable));
                }
            }
        }
    }
    raised
}
