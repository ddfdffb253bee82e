//! The paragraphs of a report, with where each line leads.

use itertools::Itertools;
use schemars::JsonSchema;
use serde::Serialize;

use super::Wording;
use super::fixes::PlacedFix;
use super::members::Member;
use super::steps::Step;
use crate::reader::{Reading, Whereabouts};
use crate::report::labels::Place;

#[derive(Debug, Serialize, JsonSchema)]
pub struct Section {
    pub title: String,
    pub kind: SectionKind,
    pub entries: Vec<Entry>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub enum SectionKind {
    Places,
    /// Their texts name their lines.
    Steps,
    /// In the order by which `xcsp.fix` numbers them.
    Fixes,
}

/// Lines and columns start at 1.
#[derive(Debug, Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Entry {
    pub text: String,
    pub note: Option<String>,
    pub line: Option<usize>,
    pub column: usize,
    /// "line 12, for d = 3", unless the text says it.
    pub whereabouts: Option<String>,
    /// How many cases it lies in.
    pub depth: usize,
    /// It is a fix that `xcsp.fix` can make.
    pub can_apply: bool,
    /// The `what` with which `xcsp.wish` makes a wish of it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub wish: Option<String>,
}

impl Entry {
    pub fn new(text: String) -> Self {
        Self { text, note: None, line: None, column: 1, whereabouts: None, depth: 0, can_apply: false, wish: None }
    }

    pub fn of_place(text: String, place: &Place) -> Self {
        let whereabouts = Some(place.whereabouts.clone());
        Self { line: Some(place.line), column: place.column, whereabouts, ..Self::new(text) }
    }

    fn at(text: String, place: &Whereabouts) -> Self {
        Self { line: Some(place.line), column: place.column, whereabouts: Some(place.to_string()), ..Self::new(text) }
    }
}

/// In a longer list, the turns of each loop of a pycsp3 model are counted.
const MOST_UNFOLDED_MEMBERS: usize = 20;
const SHOWN_TURNS: usize = 3;

fn folded(entries: Vec<Entry>) -> Vec<Entry> {
    let mut shown = Vec::new();
    for (line, turns) in &entries.into_iter().chunk_by(|entry| entry.line) {
        let mut turns = turns.collect_vec();
        if let (Some(line), true) = (line, turns.len() > SHOWN_TURNS + 1) {
            let text = format!("and {} more of line {line}", turns.len() - SHOWN_TURNS);
            let wish = turns[0].wish.as_ref().map(|_| line.to_string());
            turns.splice(SHOWN_TURNS.., [Entry { line: Some(line), wish, ..Entry::new(text) }]);
        }
        shown.extend(turns);
    }
    shown
}

impl Section {
    /// A note that the member before has too is not repeated.
    pub(super) fn of_members(reading: &Reading, title: &str, members: &[Member], unlisted: usize) -> Option<Self> {
        let mut entries = Vec::new();
        for (position, member) in members.iter().enumerate() {
            let note =
                if position == 0 || members[position - 1].note != member.note { member.note.clone() } else { None };
            let wish = member.owner.map(|owner| format!("#{}", owner.index()));
            entries.push(Entry { note, wish, ..Entry::at(member.label.clone(), &member.whereabouts(reading)) });
        }
        if entries.len() > MOST_UNFOLDED_MEMBERS && reading.origins.is_some() {
            entries = folded(entries);
        }
        if unlisted > 0 {
            entries.push(Entry::new(format!("and {unlisted} more")));
        }
        (!members.is_empty()).then(|| Self { title: title.to_owned(), kind: SectionKind::Places, entries })
    }

    pub(super) fn of_steps(wording: Wording, steps: Vec<Step>, helpers: Option<String>) -> Option<Self> {
        let entry = |step: Step| Entry {
            line: step.part.and_then(|part| wording.line(part)),
            depth: step.depth,
            ..Entry::new(step.text)
        };
        let entries: Vec<_> = steps.into_iter().map(entry).collect();
        let title = match helpers {
            Some(lines) => format!("Step by step, with the help of {lines}, which the conflict can do without:"),
            None => "Step by step:".to_owned(),
        };
        (!entries.is_empty()).then_some(Self { title, kind: SectionKind::Steps, entries })
    }

    pub(super) fn of_fixes(reading: &Reading, title: &str, fixes: &[PlacedFix]) -> Self {
        let entry = |fix: &PlacedFix| {
            let doubt = if fix.found.is_smallest { "" } else { " (a smaller change may do)" };
            let can_apply = reading.origins.is_none() || fix.literal.is_some();
            Entry { can_apply, ..Entry::at(format!("{}{doubt}", fix.label), &fix.whereabouts(reading)) }
        };
        Self { title: title.to_owned(), kind: SectionKind::Fixes, entries: fixes.iter().map(entry).collect() }
    }

    pub fn entry_text(&self, entry: &Entry) -> String {
        let line = entry.whereabouts.as_ref().map_or(String::new(), |place| format!("{place}: "));
        let note = entry.note.as_ref().map_or(String::new(), |note| format!("  “{note}”"));
        format!("{line}{}{note}", entry.text)
    }

    pub fn text(&self) -> String {
        let mut text = self.title.clone();
        for entry in &self.entries {
            text += &format!("\n{}{}", "  ".repeat(entry.depth + 1), self.entry_text(entry));
        }
        text
    }
}
