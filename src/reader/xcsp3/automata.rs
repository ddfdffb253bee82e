//! Constraints on sequences: `<regular>`, `<mdd>` and `<stretch>`.

use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::Reader;
use crate::model::{Automaton, Constraint, Transition};
use crate::reader::failure::{Read, fail, failure, missing};
use crate::reader::scanner::Scanner;
use crate::syntax::Element;
use crate::text::{Code, Diagnostic, closest};

type States = FxHashMap<String, u32>;

impl<'a> Reader<'a, '_> {
    pub(super) fn regular(&mut self, element: Element<'a>) -> Read<Constraint> {
        let list = self.list_named(element, "list")?;
        if let Some(automaton) = self.automata.get(&element.span()) {
            self.looks_elsewhere |= element.children().any(|part| part.attribute("as").is_some());
            return Ok(Constraint::Regular { list, automaton: automaton.clone() });
        }
        let part = self.part(element, "transitions")?;
        let (states, transitions) = self.transitions(part)?;
        let (start, finals) = match element.name() {
            "mdd" => diagram_ends(part, states.len(), &transitions)?,
            _ => {
                let (start, finals) = (self.part(element, "start")?, self.part(element, "final")?);
                let one = self.states(start, &states)?.into_iter().exactly_one();
                (one.map_err(|_| missing(start, "one state"))?, self.states(finals, &states)?)
            }
        };
        let automaton = Arc::new(Automaton { state_count: states.len(), start, finals, transitions });
        if self.out.model.symbols.is_empty() && !part.content().text().contains('%') {
            self.automata.insert(element.span(), automaton.clone());
        }
        Ok(Constraint::Regular { list, automaton })
    }

    fn transitions(&mut self, part: Element<'a>) -> Read<(States, Vec<Transition>)> {
        let content = self.holder(part)?.content();
        let (mut scanner, mut states, mut transitions) = (Scanner::new(&content), States::default(), Vec::new());
        let mut state = |scanner: &mut Scanner| -> Read<u32> {
            let name = scanner.run_until(b"(),").ok_or_else(|| scanner.expected("the name of a state"))?;
            let next = states.len() as u32;
            Ok(states.get(name).copied().unwrap_or_else(|| *states.entry(name.to_owned()).or_insert(next)))
        };
        while scanner.peek().is_some() {
            scanner.expect(b'(')?;
            let from = state(&mut scanner)?;
            scanner.expect(b',')?;
            let (start, mut label) = (scanner.start(), Vec::new());
            self.item(&mut scanner, &mut label)?;
            self.check_names()?;
            self.note_sorts(&label, part);
            let span = scanner.span_from(start);
            let values = label.iter().exactly_one().ok().and_then(|item| item.values());
            let values = values.ok_or_else(|| failure(Code::BadValue, span, "A transition is (state,value,state)"))?;
            self.out.spend_terms(values.size() as usize, span)?;
            scanner.expect(b',')?;
            let to = state(&mut scanner)?;
            scanner.expect(b')')?;
            transitions.extend(values.values().map(|value| Transition { from, value, to }));
        }
        Ok((states, transitions))
    }

    fn states(&mut self, part: Element<'a>, states: &States) -> Read<Vec<u32>> {
        let content = self.holder(part)?.content();
        let (mut scanner, mut found) = (Scanner::new(&content), Vec::new());
        while let (start, Some(name)) = (scanner.start(), scanner.run_until(b"")) {
            let unknown = || {
                Diagnostic::new(Code::BadValue, scanner.span_from(start), "No transition has this state")
                    .with_suggestion(closest(name, states.keys().map(String::as_str)))
            };
            match states.get(name) {
                Some(&state) => found.push(state),
                // Generators list final states that turned out to be unreachable.
                None if part.name() == "final" && content.text().split_whitespace().any(|s| states.contains_key(s)) => {
                }
                None => return Err(unknown().into()),
            }
        }
        Ok(found)
    }

    pub(super) fn stretch(&mut self, element: Element<'a>) -> Read<Constraint> {
        let list = self.list_named(element, "list")?;
        let (values, part) = (self.part(element, "values")?, self.part(element, "widths")?);
        let (values, items) = (self.values(values)?, self.part_items(part)?);
        self.check_length(part, items.len(), values.len())?;
        let widths =
            values.into_iter().zip(items).map(|(value, item)| Some((value, item.values()?))).collect::<Option<_>>();
        let widths = widths.ok_or_else(|| self.mistake(Code::BadValue, part, "A width is a range, such as 1..3"))?;
        let mut patterns = None;
        if let Some(part) = element.child("patterns") {
            let pairs = self.tuples(part, Some(2))?.concat();
            patterns = Some(self.constants(pairs, part)?.into_iter().tuples().collect());
        }
        Ok(Constraint::Stretch { list, widths, patterns })
    }
}

/// The root of a decision diagram, which no transition enters, and the nodes that none leaves.
fn diagram_ends(part: Element, node_count: usize, transitions: &[Transition]) -> Read<(u32, Vec<u32>)> {
    let untouched = |end: fn(&Transition) -> u32| {
        let mut is_touched = vec![false; node_count];
        transitions.iter().for_each(|transition| is_touched[end(transition) as usize] = true);
        is_touched.into_iter().positions(|touched| !touched).map(|node| node as u32).collect_vec()
    };
    match (&untouched(|t| t.to)[..], untouched(|t| t.from)) {
        (&[root], terminals) if !terminals.is_empty() => Ok((root, terminals)),
        _ => fail(
            Code::BadValue,
            part.name_span(),
            "A diagram has one root, which no transition enters, and a terminal node",
        ),
    }
}
