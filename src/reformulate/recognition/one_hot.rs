//! 0/1 variables of which exactly one is 1 become one integer, which says which. It keeps every solution. So do those
//! of which at least one is 1, if a second 1 is of no use; that keeps the verdict and the optimum.

use itertools::Itertools;

use crate::model::{Domain, Value, VariableId};
use crate::reformulate::cost::{Cost, priced};
use crate::reformulate::draft::{Draft, Replacements};
use crate::reformulate::form::{Term, equals, is_boolean};
use crate::reformulate::lineage::Support;
use crate::reformulate::note::Remedy;

const SHORTEST_ROW: usize = 3;

/// Gives whether it found any.
pub fn integers(draft: &mut Draft) -> bool {
    let (mut replacements, mut taken) = (Replacements::default(), Vec::new());
    let has_objective_changed = |draft: &Draft, replacements: &Replacements| {
        let scope = draft.objective.as_ref().map(|objective| objective.scope()).unwrap_or_default();
        scope.iter().any(|variable| replacements.contains_key(variable))
    };
    let demands = demands(draft);
    for position in 0..draft.items.len() {
        let Some(members) = choice(draft, position, &demands) else { continue };
        if members.iter().any(|member| replacements.contains_key(member)) {
            continue;
        }
        let (name, labels) = named(draft, &members)
            .unwrap_or_else(|| (format!("choice'[{position}]"), (0..).take(members.len()).collect()));
        let cells = members.into_iter().zip(labels.iter().copied()).collect_vec();
        let (own_cells, support) = (cells.clone(), draft.items[position].support.clone());
        let integer = draft.introduce(name, Domain::from_values(labels), support, move |values| {
            own_cells.iter().find(|cell| values[cell.0.index()] == 1).unwrap_or(&own_cells[0]).1
        });
        for (member, label) in cells {
            draft.lineage.add_reason(member, &Support::on(integer));
            replacements.insert(member, equals(integer, label));
        }
        taken.push(position);
    }
    if taken.is_empty() {
        return false;
    }
    draft.note(Remedy::Integers(taken.len()), &draft.support(taken.iter().copied()));
    draft.remove(taken);
    let is_objective_changed = has_objective_changed(draft, &replacements);
    let first = draft.replace(replacements, &[]);
    for item in &mut draft.items[first..] {
        if let Some(row) = &item.row {
            item.constraint = row.constraint();
            item.scope = item.constraint.scope();
        }
    }
    if is_objective_changed {
        gather_costs(draft);
    }
    true
}

/// By variable: how many items a lower value of it may break, and one more if it is in the objective.
fn demands(draft: &Draft) -> Vec<u32> {
    let mut demands = draft.uses();
    for (_, row) in draft.rows().filter(|(_, row)| row.form.others.is_empty()) {
        for share in row.form.shares().filter(|share| share.indicators().is_empty()) {
            let is_eased = if share.slope() > 0 { row.is_ceiling() } else { row.is_floor() };
            demands[share.variable().index()] -= u32::from(is_eased);
        }
    }
    demands
}

/// The variables, if the item says that one of them is 1, and no more need be.
fn choice(draft: &Draft, position: usize, demands: &[u32]) -> Option<Vec<VariableId>> {
    let row = draft.items[position].row.as_ref()?;
    let terms = &row.form.terms;
    let is_cover = row.is_floor() && terms.iter().all(|term| demands[term.variable.index()] == 1);
    let target = if is_cover { row.low().filter(|&low| low > 0) } else { row.target() }?;
    let is_member =
        |term: &Term| term.weight == target && term.value.is_none() && is_boolean(draft.domain(term.variable));
    let is_choice = terms.len() >= SHORTEST_ROW && row.form.others.is_empty() && terms.iter().all(is_member);
    is_choice.then(|| terms.iter().map(|term| term.variable).collect())
}

/// Any distinct labels would be right. Those of the index in which the names differ agree from row to row, even where
/// cells are missing, and that lets the later rules see a column as one value.
fn named(draft: &Draft, members: &[VariableId]) -> Option<(String, Vec<Value>)> {
    let indexes = |member: &VariableId| -> Vec<Value> {
        let numbers = draft.variables[member.index()].name.split(|letter: char| !letter.is_ascii_digit());
        numbers.filter_map(|number| number.parse::<u32>().ok()).map(Value::from).collect()
    };
    let cells = members.iter().map(indexes).collect_vec();
    let length = cells.iter().map(Vec::len).all_equal_value().ok()?;
    let varying = (0..length).filter(|&axis| !cells.iter().map(|cell| cell[axis]).all_equal()).exactly_one().ok()?;
    let labels = cells.iter().map(|cell| cell[varying]).collect_vec();
    let array = draft.variables[members[0].index()].name.split(['[', '_']).next()?;
    let others = (0..length).filter(|&axis| axis != varying).map(|axis| format!("[{}]", cells[0][axis])).join("");
    labels.iter().all_unique().then(|| (format!("{array}'{others}"), labels))
}

/// The prices of one integer's values become one term, whose least value the solvers then know.
fn gather_costs(draft: &mut Draft) {
    let Some(cost) = Cost::of(draft).filter(|cost| cost.holder.is_none()) else { return };
    let mut form = cost.form.clone();
    form.terms.clear();
    for share in cost.form.shares() {
        let size = draft.domain(share.variable()).size();
        if share.indicators().len() >= SHORTEST_ROW && size <= 4 * share.0.len() as u64 {
            form.terms.push(Term::of(priced(draft, share.variable(), |value| share.at(value)), 1));
        } else {
            form.terms.extend(share.0);
        }
    }
    if !cost.form.terms.is_empty() {
        cost.rewrite(draft, form, &Support::default());
    }
}
