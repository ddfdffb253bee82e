//! Structure in the model's own terms: its arrays, index ranges, groups and blocks.

use itertools::Itertools;

use super::wording::{held, range};
use crate::model::{ConstraintId, Model};
use crate::reader::{Passage, Reading};
use crate::report::labels::Length;
use crate::report::reformulations;
use crate::structure::Vertex;
use crate::tasks::structure::Structure;
use crate::tasks::structure::slices::{Axis, Slices};
use crate::tasks::structure::ties::Split;
use crate::tasks::structure::verdicts::Suitability;
use crate::text::{Span, counted, grouped, listed};

/// A sentence, and the text that it is about.
pub type Finding = (String, Span);

impl Structure {
    /// That of the shape, which knows nothing of the objective.
    pub(super) fn headline(&self, model: &Model) -> String {
        let mut headline = self.shape.headline(self.suitability());
        let tied = model.objective.as_ref().map_or(0, |objective| objective.scope().len());
        let falls_apart = !matches!(
            self.suitability(),
            Suitability::OnePart | Suitability::TooTight | Suitability::NoSmallSeparators
        );
        if falls_apart && tied > self.shape.largest_part.vertices.len() {
            headline += &format!(", though the objective ties {} together", counted(tied, "variable"));
        }
        headline
    }

    /// The most useful first.
    pub fn findings(&self, reading: &Reading) -> Vec<Finding> {
        let Some(examination) = &self.examination else { return Vec::new() };
        let mut all = Vec::new();
        all.extend(examination.split.as_ref().map(|split| split.finding(reading)));
        if let Some(sentence) = self.open_sentence(&reading.model) {
            let settles_all = examination.open.as_ref().is_some_and(|open| open.variables == 0);
            all.insert(if settles_all { 0 } else { all.len() }, (sentence, reading.head()));
        }
        all.extend(examination.slices.as_ref().map(|slices| (slices.sentence(reading), reading.head())));
        if let Some(tie) = self.tie() {
            let (name, width) = (tie.passage.reference(reading), tie.width_without);
            let sentence = format!("The width comes from {name}: without it, the treewidth is at most {width}");
            all.push((sentence, tie.passage.mark(reading)));
        }
        let usable = reformulations::sentence("A search can use", reading, &examination.reformulations);
        all.extend(usable.map(|sentence| (sentence, reading.head())));
        all
    }

    /// `None` if propagation fixes nothing.
    fn open_sentence(&self, model: &Model) -> Option<String> {
        let open = self.examination.as_ref()?.open.as_ref()?;
        let (lower, upper) = open.treewidth(&self.shape.treewidth);
        Some(match open.variables {
            _ if open.is_refuted => "Propagation alone shows that there is no solution".to_owned(),
            count if count == model.variables.len() => return None,
            0 => "Propagation alone fixes every variable".to_owned(),
            count => {
                let left = format!("{} open, of treewidth {}", counted(count, "variable"), range(lower, upper));
                match &open.pieces[..] {
                    [] => format!("Propagation leaves {left}"),
                    pieces => format!("Propagation leaves {left}, in {}", pieces_text(model, pieces, "unconnected")),
                }
            }
        })
    }

    /// What the largest bag holds, and what it shares with its neighbours.
    pub(super) fn largest_bag_sentence(&self, model: &Model) -> Option<String> {
        let decomposition = &self.shape.decomposition;
        let largest = (0..decomposition.bags.len()).rev().max_by_key(|&bag| decomposition.bags[bag].len())?;
        let mut sentence = format!("the largest bag holds {}", held(model, &decomposition.bags[largest], 5));
        let adjoining =
            (0..decomposition.bags.len()).filter(|&bag| bag == largest || decomposition.parents[bag] == Some(largest));
        let widest = adjoining.map(|bag| decomposition.separator(bag)).max_by_key(Vec::len)?;
        if !widest.is_empty() {
            sentence += &format!("; its largest separator is {}", held(model, &widest, 5));
        }
        Some(sentence)
    }
}

fn pieces_text(model: &Model, pieces: &[Vec<Vertex>], adjective: &str) -> String {
    let shown = pieces.iter().take(3).map(|piece| format!("{{{}}}", held(model, piece, 3))).join(", ");
    format!("{} {adjective} pieces: {shown}{}", grouped(pieces.len()), if pieces.len() > 3 { ", …" } else { "" })
}

fn reference(reading: &Reading, constraint: ConstraintId) -> String {
    let line = reading.constraint_whereabouts(constraint);
    match reading.constraint_element(constraint).name() {
        "args" | "constraint" => Length::Short.place(reading, constraint).to_string(),
        "slide" => format!("a window of the slide on {line}"),
        _ => Passage::only(constraint).reference(reading),
    }
}

impl Split {
    fn finding(&self, reading: &Reading) -> Finding {
        let objective = self.is_tied_by_objective.then(|| "the objective".to_owned());
        let joints = listed(self.but_for.map(|id| reference(reading, id)).into_iter().chain(objective), 2);
        let pieces = pieces_text(&reading.model, &self.pieces, "independent");
        let sentence = match joints.as_str() {
            "" => format!("It falls into {pieces}"),
            _ => format!("But for {joints}, it would fall into {pieces}"),
        };
        (sentence, self.but_for.map_or(reading.head(), |id| reading.constraint_mark(id)))
    }
}

impl Axis {
    /// `x[][d]`.
    fn text(self, reading: &Reading, letter: &str) -> String {
        let declaration = self.declaration(reading);
        let index = |dimension| format!("[{}]", if dimension == self.dimension { letter } else { "" });
        format!("{}{}", declaration.name, (0..declaration.dimensions.len()).map(index).join(""))
    }

    /// From a note such as "x[i][d] is the stock of i on day d".
    fn words_in_note(self, reading: &Reading) -> Option<(String, Option<String>)> {
        let declaration = self.declaration(reading);
        let note = reading.tree.element_at(declaration.name_span.start())?.value_of("note")?;
        let indexes = note.split_whitespace().next()?.strip_prefix(&*declaration.name)?.strip_prefix('[')?;
        let letter = indexes.strip_suffix(']')?.split("][").nth(self.dimension)?;
        let is_word = |word: &str| (1..=20).contains(&word.len()) && word.chars().all(|c| c.is_ascii_alphabetic());
        let words = note.split([' ', ',', '.', '(', ')']).tuple_windows();
        let mut phrases = words.filter(|&(before, noun, last)| {
            ["at", "on", "in", "of", "for"].contains(&before) && noun.len() > 2 && is_word(noun) && last == letter
        });
        is_word(letter).then(|| (letter.to_owned(), phrases.next().map(|(_, noun, _)| noun.to_owned())))
    }
}

impl Slices {
    /// The index's letter, with its noun if a note gives one: ("d", "day d").
    fn index_words(&self, reading: &Reading) -> (String, String) {
        let noted = self.arrays.iter().filter_map(|axis| axis.words_in_note(reading));
        match noted.min_by_key(|(_, noun)| noun.is_none()) {
            Some((letter, Some(noun))) => (letter.clone(), format!("{noun} {letter}")),
            Some((letter, None)) => (letter.clone(), letter),
            None => ("i".to_owned(), "i".to_owned()),
        }
    }

    pub fn sentence(&self, reading: &Reading) -> String {
        let (letter, subject) = self.index_words(reading);
        let arrays = |axes: &[Axis]| listed(axes.iter().map(|axis| axis.text(reading, &letter)), 4);
        let each = format!("bag for each {subject} in 0..{}", self.count - 1);
        let mut sentence = match listed(self.across.iter().map(|&id| reference(reading, id)), 3).as_str() {
            "" => format!("One {each} holds {}", arrays(&self.arrays)),
            across => format!("But for {across}, one {each} would hold {}", arrays(&self.arrays)),
        };
        match self.reach {
            0 => {}
            1 => sentence += &format!(", linked to the next by {}", arrays(&self.links)),
            reach => sentence += &format!(", linked to the next {reach} by {}", arrays(&self.links)),
        }
        if !self.shared.is_empty() {
            sentence += &format!("; they share {}", held(&reading.model, &self.shared, 3));
        }
        sentence
    }
}
