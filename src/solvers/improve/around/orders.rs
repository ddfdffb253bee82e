//! What comes before what in a schedule or a packing. Keeping only that leaves room to close the gaps.

use itertools::Itertools;
use rand::rngs::SmallRng;
use rand::seq::IteratorRandom;
use rustc_hash::FxHashMap;

use crate::budget::Meter;
use crate::engine::lcg::{Atom, Formula, Learner, Row, Task, View};
use crate::model::{Value, VariableId};

const LONGEST_COMPARISON: usize = 4;
/// Each task stays after so many of those that ended last before it.
const PREDECESSORS: usize = 2;

/// A clause that offers ways to order some variables.
struct Choice {
    clause: usize,
    variables: Vec<usize>,
}

pub struct Orders {
    /// The declared variables that are ordered.
    pub members: Vec<VariableId>,
    choices: Vec<Choice>,
}

impl Orders {
    pub fn new(formula: &Formula, meter: &mut Meter) -> Self {
        let mut compared: FxHashMap<Atom, Vec<usize>> = FxHashMap::default();
        for row in formula.rows.iter().filter(|row| row.guard != Atom::TRUE && row.terms.len() <= LONGEST_COMPARISON) {
            meter.spend(50);
            let wide = row.terms.iter().filter(|term| !formula.is_boolean(term.1)).map(|term| term.1.variable());
            let wide = wide.collect_vec();
            // The two rows of an equation order nothing.
            if wide.len() > 1 && compared.insert(row.guard, wide).is_some() {
                compared.insert(row.guard, Vec::new());
            }
        }
        let mut is_member = vec![false; formula.bounds.len()];
        let mut choices = Vec::new();
        for (clause, atoms) in formula.clauses.iter().enumerate() {
            meter.spend(10 * atoms.len());
            let ways = atoms.iter().filter_map(|atom| compared.get(atom)).filter(|way| !way.is_empty()).collect_vec();
            // Two atoms that merely cannot both be true are not a choice, and neither are they worth keeping.
            if ways.len() > 1 {
                let variables = ways.into_iter().flatten().copied().unique().collect_vec();
                for &variable in &variables {
                    is_member[variable] = true;
                }
                choices.push(Choice { clause, variables });
            }
        }
        for task in formula.resources.iter().flatten() {
            is_member[task.start.view.variable()] = true;
        }
        if let Some(goal) = &formula.goal {
            is_member[goal.cost.view.variable()] = false;
        }
        is_member[0] = false;
        let declared = (0..).map(VariableId).zip(&formula.declared);
        let members =
            declared.filter(|(_, integer)| is_member[integer.view.variable()]).unique_by(|(_, i)| i.view.variable());
        Self { members: members.map(|member| member.0).collect(), choices }
    }

    /// The atoms and the precedences that keep the order of `kept` as it is in `solution`.
    pub fn kept(
        &self,
        kept: &[VariableId],
        solution: &[Value],
        learner: &mut Learner,
        random: &mut SmallRng,
    ) -> (Vec<Atom>, Vec<Row>) {
        learner.spend(20 * self.choices.len() + 100 * learner.formula.resources.iter().map(Vec::len).sum::<usize>());
        let formula = &learner.formula;
        let mut is_freed = vec![false; formula.bounds.len()];
        let variable_of = |variable: &VariableId| formula.declared[variable.index()].view.variable();
        for member in &self.members {
            is_freed[variable_of(member)] = true;
        }
        for member in kept {
            is_freed[variable_of(member)] = false;
        }
        if kept.is_empty() {
            return Default::default();
        }
        let untouched = self.choices.iter().filter(|choice| choice.variables.iter().all(|&v| !is_freed[v]));
        let atoms = untouched.filter_map(|choice| {
            formula.clauses[choice.clause].iter().copied().filter(|atom| atom.holds_in(solution)).choose(random)
        });
        let is_kept = |task: &&Task| !is_freed[task.start.view.variable()] && task.height.value_in(solution) > 0;
        let pairs =
            formula.resources.iter().flat_map(|tasks| sequence(tasks.iter().filter(is_kept).collect(), solution));
        (atoms.collect(), pairs.unique().map(|(before, after, gap)| precedence(before, after, gap)).collect())
    }
}

/// `(before, after, gap)` for the starts of the tasks that follow each other most closely.
fn sequence(mut tasks: Vec<&Task>, solution: &[Value]) -> Vec<(View, View, Value)> {
    let end = |task: &Task| task.start.value_in(solution) + task.length.value_in(solution);
    tasks.retain(|task| task.start.scale == 1 && task.start.view.variable() != 0);
    tasks.sort_by_cached_key(|task| end(task));
    let mut pairs = Vec::new();
    for after in &tasks {
        let ended = &tasks[..tasks.partition_point(|task| end(task) <= after.start.value_in(solution))];
        let others = ended.iter().rev().filter(|task| task.start.view.variable() != after.start.view.variable());
        for before in others.take(PREDECESSORS) {
            let gap = before.length.value_in(solution) + before.start.offset - after.start.offset;
            pairs.push((before.start.view, after.start.view, gap));
        }
    }
    pairs
}

fn precedence(before: View, after: View, gap: Value) -> Row {
    Row { guard: Atom::TRUE, terms: vec![(1, before), (1, -after)], limit: -i128::from(gap) }
}
