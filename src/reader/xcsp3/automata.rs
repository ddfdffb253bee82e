//! Constraints on sequences: `<regular>`, `<mdd>` and `<stretch>`.

use std::sync::Arc;

use itertools::Itertools;

use super::Reader;
use super::states::States;
use crate::model::{Automaton, Constraint, Domain, Expression, Transition, Value};
use crate::reader::failure::{Read, missing};
use crate::reader::scanner::Scanner;
use crate::syntax::Element;
use crate::text::{Code, Span, counted};

/// A label with more values than this gives a transition only for those that the list can take.
const WIDEST_PLAIN_LABEL: u64 = 64;
const MOST_UNKNOWN_FINALS: usize = 20;

#[derive(Clone)]
pub struct Machine {
    automaton: Arc<Automaton>,
    /// Of a decision diagram.
    depth: Option<usize>,
}

/// What `<transitions>` holds.
#[derive(Default)]
struct Graph {
    states: States,
    transitions: Vec<Transition>,
    /// What the list can take, if a label needed that.
    alphabet: Option<Domain>,
}

impl<'a> Reader<'a, '_> {
    pub(super) fn regular(&mut self, element: Element<'a>) -> Read<Constraint> {
        let list = self.list_named(element, "list")?;
        self.looks_elsewhere |= element.children().any(|part| part.attribute("as").is_some());
        let Machine { automaton, depth } = match self.automata.get(&element.span()) {
            Some(machine) => machine.clone(),
            None => self.machine(element, &list)?,
        };
        if let Some(depth) = depth.filter(|&depth| depth != list.len()) {
            let (paths, items) = (counted(depth, "transition"), counted(list.len(), "item"));
            let message = format!("The paths of this diagram have {paths}, but its list has {items}");
            return Err(self.mistake(Code::LengthMismatch, element, message));
        }
        Ok(Constraint::Regular { list, automaton })
    }

    fn machine(&mut self, element: Element<'a>, list: &[Expression]) -> Read<Machine> {
        let part = self.part(element, "transitions")?;
        let Graph { states, transitions, alphabet } = self.graph(part, list)?;
        let (start, finals, depth) = if element.name() == "mdd" {
            let diagram = states.diagram(self.blamed(part.name_span()))?;
            (diagram.root, vec![diagram.terminal], Some(diagram.depth))
        } else {
            let (start, finals) = (self.start(element, &states)?, self.finals(element, &states)?);
            for warning in states.misspelt(start, &finals) {
                self.out.report(warning);
            }
            (start, finals, None)
        };
        let automaton = Arc::new(Automaton { state_count: states.len(), start, finals, transitions });
        let machine = Machine { automaton, depth };
        let mut is_shared = self.out.model.symbols.is_empty() && alphabet.is_none();
        for part in element.children().filter(|part| part.name() != "list") {
            is_shared &= !self.holder(part)?.content().text().contains('%');
        }
        if is_shared {
            self.automata.insert(element.span(), machine.clone());
        }
        Ok(machine)
    }

    fn graph(&mut self, part: Element<'a>, list: &[Expression]) -> Read<Graph> {
        let content = self.text_of(part)?;
        let (mut scanner, mut graph) = (Scanner::new(&content), Graph::default());
        let state = |scanner: &mut Scanner, states: &mut States| -> Read<u32> {
            let start = scanner.start();
            if scanner.here() == Some(b'%') {
                return Err(scanner.expected("the name of a state, which cannot be a parameter here"));
            }
            let name = scanner.run_until(b"(),").ok_or_else(|| scanner.expected("the name of a state"))?;
            Ok(states.mention(name, scanner.span_from(start)))
        };
        while scanner.peek().is_some() {
            scanner.expect(b'(')?;
            let from = state(&mut scanner, &mut graph.states)?;
            scanner.expect(b',')?;
            let start = scanner.start();
            let label = self.label(&mut scanner)?;
            self.note_sorts(&[label.operand], part);
            let mut values = label.values;
            if values.size() > WIDEST_PLAIN_LABEL {
                values = values.intersection(graph.alphabet.get_or_insert_with(|| self.alphabet(list)));
            }
            self.out.spend_terms(values.size() as usize, scanner.span_from(start))?;
            scanner.expect(b',')?;
            let to = state(&mut scanner, &mut graph.states)?;
            scanner.expect(b')')?;
            graph.states.edges.push((from, to));
            graph.transitions.extend(values.values().map(|value| Transition { from, value, to }));
        }
        Ok(graph)
    }

    /// Every value that an item of `list` can take, and perhaps more.
    fn alphabet(&mut self, list: &[Expression]) -> Domain {
        self.looks_elsewhere = true;
        let (model, mut intervals) = (&self.out.model, Vec::new());
        for term in list {
            match term {
                Expression::Variable(variable) => intervals.extend(model.variable(*variable).domain.intervals()),
                _ => intervals.push(model.bounds(term).unwrap_or((Value::MIN, Value::MAX))),
            }
        }
        Domain::from_intervals(intervals)
    }

    fn start(&mut self, regular: Element<'a>, states: &States) -> Read<u32> {
        let part = self.part(regular, "start")?;
        let (name, span) = self.names(part)?.into_iter().exactly_one().map_err(|_| missing(part, "one state"))?;
        states.get(&name).ok_or_else(|| states.unknown(Code::BadValue, &name, span).into())
    }

    /// Generators list final states that turned out to be unreachable, so beside a known one that is only a warning.
    fn finals(&mut self, regular: Element<'a>, states: &States) -> Read<Vec<u32>> {
        let part = self.part(regular, "final")?;
        let names = self.names(part)?;
        let finals = names.iter().filter_map(|(name, _)| states.get(name)).collect_vec();
        for (name, span) in names.iter().filter(|(name, _)| states.get(name).is_none()).take(MOST_UNKNOWN_FINALS) {
            if finals.is_empty() {
                return Err(states.unknown(Code::BadValue, name, *span).into());
            }
            self.out.report(states.unknown(Code::UnknownState, name, *span));
        }
        Ok(finals)
    }

    fn names(&mut self, part: Element<'a>) -> Read<Vec<(String, Span)>> {
        let content = self.holder(part)?.content();
        let (mut scanner, mut names) = (Scanner::new(&content), Vec::new());
        while let (start, Some(word)) = (scanner.start(), scanner.run_until(b"")) {
            names.extend(self.words_for(word, scanner.span_from(start)));
        }
        Ok(names)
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
