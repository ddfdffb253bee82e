//! The states of an automaton or a decision diagram, and the mistakes that their shape gives away.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::reader::failure::{Read, fail};
use crate::text::{Code, Diagnostic, Span, closest, shortened};

/// Looking for a like name takes a pass over the states, so only this many are looked up.
const MOST_SUSPECTS: usize = 20;

/// Numbered in the order in which the transitions name them.
#[derive(Default)]
pub struct States {
    numbers: FxHashMap<String, u32>,
    list: Vec<State>,
    /// One for each transition as it is written, whatever its label.
    pub edges: Vec<(u32, u32)>,
}

struct State {
    name: String,
    first_span: Span,
    mentions: usize,
}

/// A decision diagram, all of whose paths have `depth` transitions.
pub struct Diagram {
    pub root: u32,
    pub terminal: u32,
    pub depth: usize,
}

impl States {
    pub fn len(&self) -> usize {
        self.list.len()
    }

    pub fn get(&self, name: &str) -> Option<u32> {
        self.numbers.get(name).copied()
    }

    pub fn mention(&mut self, name: &str, span: Span) -> u32 {
        let number = self.get(name).unwrap_or_else(|| {
            self.numbers.insert(name.to_owned(), self.list.len() as u32);
            self.list.push(State { name: name.to_owned(), first_span: span, mentions: 0 });
            self.list.len() as u32 - 1
        });
        self.list[number as usize].mentions += 1;
        number
    }

    /// For a name that no transition has.
    pub fn unknown(&self, code: Code, name: &str, span: Span) -> Diagnostic {
        Diagnostic::new(code, span, "No transition has this state").with_suggestion(self.like(name))
    }

    /// Warnings for the states that look misspelt: named once, neither first nor final, and nearly as another is.
    pub fn misspelt(&self, start: u32, finals: &[u32]) -> Vec<Diagnostic> {
        let lone = self
            .list
            .iter()
            .zip(0..)
            .filter(|(state, number)| state.mentions == 1 && *number != start && !finals.contains(number));
        let warning = |(state, _): (&State, u32)| {
            let message = format!("No other transition has the state `{}`", shortened(&state.name, 40));
            Some(
                Diagnostic::new(Code::UnknownState, state.first_span, message)
                    .with_suggestion(Some(self.like(&state.name)?)),
            )
        };
        lone.take(MOST_SUSPECTS).filter_map(warning).collect()
    }

    /// `whole` is where a mistake of no one node goes.
    pub fn diagram(&self, whole: Span) -> Read<Diagram> {
        let root = self.only_end(whole, |edge| edge.1, "root, which no transition enters")?;
        let terminal = self.only_end(whole, |edge| edge.0, "terminal node, which no transition leaves")?;
        let successors = self.edges.iter().copied().into_group_map();
        let (mut depths, mut pending) = (vec![None; self.len()], vec![(root, 0)]);
        while let Some((node, depth)) = pending.pop() {
            match depths[node as usize].replace(depth) {
                None => pending.extend(successors.get(&node).into_iter().flatten().map(|&next| (next, depth + 1))),
                Some(other) if other == depth => {}
                Some(other) => {
                    let (state, least, most) = (&self.list[node as usize], other.min(depth), other.max(depth));
                    let message = format!(
                        "Paths of {least} and of {most} transitions reach this node, but a diagram has even depth"
                    );
                    return fail(Code::BadValue, state.first_span, message);
                }
            }
        }
        match (depths.iter().position(Option::is_none), depths[terminal as usize]) {
            (None, Some(depth)) => Ok(Diagram { root, terminal, depth }),
            (unreached, _) => fail(
                Code::BadValue,
                self.list[unreached.unwrap_or(0)].first_span,
                "No path from the root reaches this node",
            ),
        }
    }

    /// The one node that is not the given `end` of any edge.
    fn only_end(&self, whole: Span, end: fn(&(u32, u32)) -> u32, what: &str) -> Read<u32> {
        let mut is_free = vec![true; self.len()];
        for edge in &self.edges {
            is_free[end(edge) as usize] = false;
        }
        // The one that is named least is the likeliest slip.
        let free = (0..self.len())
            .filter(|&node| is_free[node])
            .sorted_by_key(|&node| std::cmp::Reverse(self.list[node].mentions));
        match free.collect_vec()[..] {
            [] => fail(Code::BadValue, whole, format!("A diagram has one {what}")),
            [only] => Ok(only as u32),
            [first, .., last] => {
                let message =
                    format!("A diagram has one {what}, and `{}` is one already", shortened(&self.list[first].name, 40));
                fail(Code::BadValue, self.list[last].first_span, message)
            }
        }
    }

    /// A state that `name` may be a slip for. Generated states differ in a number or in their only letter.
    fn like(&self, name: &str) -> Option<&str> {
        let letters = |name: &str| name.replace(|c: char| !c.is_alphabetic(), "");
        let own = letters(name);
        let others = self.list.iter().map(|state| state.name.as_str());
        closest(name, others.filter(|other| other.len().max(name.len()) > 1 && letters(other) != own))
    }
}
