//! The pictures in characters, for a terminal and for Neovim. They need no colour, but say where it would help.

mod charts;
mod grids;
mod prose;

use std::collections::BTreeSet;

use schemars::JsonSchema;
use serde::Serialize;

use super::{Gallery, Heading, Item, Mark, Picture};
use crate::text::{printable, shortened};

/// In a narrower window the lines are cut or wrapped by whoever shows them.
const LEAST_WIDTH: usize = 40;
const MOST_WIDTH: usize = 400;

#[derive(Debug, Serialize, JsonSchema)]
pub struct Drawing {
    pub lines: Vec<Vec<Stroke>>,
    #[serde(skip)]
    width: usize,
    /// Those that the legend must explain.
    #[serde(skip)]
    marks: BTreeSet<Mark>,
}

#[derive(Debug, Serialize, JsonSchema)]
pub struct Stroke {
    pub text: String,
    pub ink: Ink,
    /// Where what it shows is written.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub place: Option<[usize; 2]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub variable: Option<String>,
    /// The `what` with which `xcsp.wish` makes a wish of it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub wish: Option<String>,
    /// The number of the kept solution that it stands for.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub solution: Option<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub enum Ink {
    Plain,
    Title,
    Faint,
    Bar,
    Conflict,
    Pinned,
    Changed,
    Clue,
}

impl Mark {
    /// What stands on each side of a value, and what that means.
    fn signs(self) -> (char, char, &'static str) {
        match self {
            Self::Conflict => ('!', '!', "in the conflict"),
            Self::Pinned => ('{', '}', "pinned"),
            Self::Asked => ('?', '?', "asked about"),
            Self::Changed => ('>', '<', "changed"),
            Self::Clue => ('[', ']', "given"),
            Self::Free => ('(', ')', "any value suits"),
        }
    }

    fn ink(self) -> Ink {
        match self {
            Self::Conflict => Ink::Conflict,
            Self::Pinned => Ink::Pinned,
            Self::Asked | Self::Changed => Ink::Changed,
            Self::Clue => Ink::Clue,
            Self::Free => Ink::Faint,
        }
    }
}

impl Drawing {
    /// `width` is in columns.
    pub fn new(width: usize) -> Self {
        Self { lines: Vec::new(), width: width.clamp(LEAST_WIDTH, MOST_WIDTH), marks: BTreeSet::new() }
    }

    /// No line starts with a name and a blank, so none can be taken for one of the competition's.
    pub fn add_gallery(&mut self, gallery: &Gallery) {
        for picture in &gallery.pictures {
            self.start_paragraph();
            match picture {
                Picture::Schedule(schedule) => self.add_schedule(schedule),
                Picture::Rectangles(rectangles) => self.add_rectangles(rectangles),
                Picture::Tour(tour) => self.add_tour(tour),
                Picture::Bins(bins) => self.add_bins(bins),
                Picture::Grid(grid) => self.add_grid(grid),
                Picture::Table { items } => self.add_table(items),
            }
        }
        if !self.marks.is_empty() || !gallery.left_out.is_empty() {
            self.start_paragraph();
        }
        let entry = |mark: Mark| {
            let (open, close, meaning) = mark.signs();
            vec![Stroke::new(format!("{open} {close}"), mark.ink()), Stroke::new(format!(" {meaning}"), Ink::Faint)]
        };
        let legend = std::mem::take(&mut self.marks).into_iter().map(entry).collect();
        self.add_wrapped(legend, "   ");
        for sentence in &gallery.left_out {
            self.add_line(sentence, Ink::Faint);
        }
    }

    pub fn start_paragraph(&mut self) {
        if !self.lines.is_empty() {
            self.lines.push(Vec::new());
        }
    }

    pub fn add_line(&mut self, text: &str, ink: Ink) {
        self.lines.push(vec![Stroke::new(text, ink)]);
    }

    /// `paint` gives each stroke as it is to be printed.
    pub fn joined(&self, paint: impl Fn(&str, Ink) -> String) -> String {
        let mut all = String::new();
        for line in &self.lines {
            let length = line.iter().rposition(|stroke| !stroke.text.trim_end().is_empty()).map_or(0, |last| last + 1);
            if let Some((last, others)) = line[..length].split_last() {
                all.extend(others.iter().map(|stroke| paint(&stroke.text, stroke.ink)));
                all += &paint(last.text.trim_end(), last.ink);
            }
            all.push('\n');
        }
        all
    }

    fn add_heading(&mut self, heading: &Heading, title: &str) {
        let title = Stroke { place: Some([heading.line, heading.column]), ..Stroke::new(title, Ink::Title) };
        let room = self.width.saturating_sub(title.width() + 3);
        let note = heading.note.as_ref().map(|note| Stroke::new(format!("  {}", shortened(note, room)), Ink::Faint));
        self.lines.push([title].into_iter().chain(note).collect());
    }

    fn add_constraint_heading(&mut self, heading: &Heading) {
        self.add_heading(heading, &format!("{}, line {}", heading.title, heading.line));
    }

    /// As many entries on a line as fit, indented.
    fn add_wrapped(&mut self, entries: Vec<Vec<Stroke>>, gap: &str) {
        let mut used = None::<usize>;
        for entry in entries {
            let length: usize = entry.iter().map(Stroke::width).sum();
            match used.filter(|used| used + gap.len() + length <= self.width) {
                Some(before) => {
                    self.push(Stroke::new(gap, Ink::Plain));
                    used = Some(before + gap.len() + length);
                }
                None => {
                    self.add_line("  ", Ink::Plain);
                    used = Some(2 + length);
                }
            }
            for stroke in entry {
                self.push(stroke);
            }
        }
    }

    /// On the last line.
    fn push(&mut self, stroke: Stroke) {
        if let Some(line) = self.lines.last_mut() {
            line.push(stroke);
        }
    }

    /// `text` between the signs of the item's mark, if it has one.
    fn marked(&mut self, item: &Item, text: &str) -> Stroke {
        let Some(&mark) = item.marks.first() else { return Stroke::of(item, text, Ink::Plain) };
        self.marks.insert(mark);
        let (open, close, _) = mark.signs();
        Stroke::of(item, &format!("{open}{text}{close}"), mark.ink())
    }
}

impl Stroke {
    pub fn new(text: impl AsRef<str>, ink: Ink) -> Self {
        Self {
            text: printable(text.as_ref()).replace(['\n', '\t'], " "),
            ink,
            place: None,
            variable: None,
            wish: None,
            solution: None,
        }
    }

    fn of(item: &Item, text: &str, ink: Ink) -> Self {
        let variable = (!item.is_expression).then(|| item.name.clone());
        Self { place: Some([item.line, item.column]), variable, ..Self::new(text, ink) }
    }

    fn blank(count: usize) -> Self {
        Self::new(" ".repeat(count), Ink::Plain)
    }

    fn width(&self) -> usize {
        self.text.chars().count()
    }
}
