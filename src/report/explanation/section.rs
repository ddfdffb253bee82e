//! The paragraphs of a report, with where each line leads.

use itertools::Itertools;
use schemars::JsonSchema;
use serde::Serialize;

use super::Wording;
use super::members::Member;
use super::steps::Step;
use crate::reader::{Reading, Whereabouts};
use crate::report::labels::Place;
use crate::text::shortened;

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
    /// In the order by which `xcsp.fix` numbers its `edit`.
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

    pub(super) fn at(text: String, place: &Whereabouts) -> Self {
        Self { line: Some(place.line), column: place.column, whereabouts: Some(place.to_string()), ..Self::new(text) }
    }
}

/// In a longer list, the turns of each loop of a pycsp3 model are counted.
const MOST_UNFOLDED_MEMBERS: usize = 20;
const SHOWN_TURNS: usize = 3;
const LONGEST_QUOTATION: usize = 140;

/// The user's own expression, and under it what each turn of its loop comes to.
fn quoted(quotation: &str, mut turns: Vec<(Entry, Whereabouts)>, is_folded: bool) -> Vec<Entry> {
    let (first, place) = &mut turns[0];
    let (line, note, wish) = (first.line, first.note.take(), first.wish.clone());
    let text = shortened(quotation, LONGEST_QUOTATION);
    let mut heading =
        Entry { note, whereabouts: Some(format!("line {}", place.line_text())), ..Entry::at(text, place) };
    let is_told = |turn: &Entry| {
        let numbers = |text: &str| text.split(|c: char| !c.is_ascii_digit()).map(str::to_owned).collect_vec();
        let known = numbers(quotation);
        !turn.text.contains("the example") && numbers(&turn.text).iter().all(|number| known.contains(number))
    };
    if let [(only, place)] = &turns[..]
        && place.bindings_text().is_none()
        && is_told(only)
    {
        return vec![Entry { wish, ..heading }];
    }
    heading.wish = wish.and(line).filter(|_| turns.len() > 1).map(|line| line.to_string());
    let hidden = if is_folded && turns.len() > SHOWN_TURNS + 1 { turns.drain(SHOWN_TURNS..).count() } else { 0 };
    let turn = |(entry, place): (Entry, Whereabouts)| {
        let whereabouts = place.bindings_text().map(|bindings| format!("for {bindings}"));
        Entry { whereabouts, depth: 1, ..entry }
    };
    let rest = (hidden > 0).then(|| Entry { depth: 1, ..Entry::new(format!("and {hidden} more")) });
    [heading].into_iter().chain(turns.into_iter().map(turn)).chain(rest).collect()
}

impl Section {
    /// A note that the member before has too is not repeated.
    pub(super) fn of_members(reading: &Reading, title: &str, members: &[Member], unlisted: usize) -> Option<Self> {
        let entry = |(position, member): (usize, &Member)| {
            let note =
                if position == 0 || members[position - 1].note != member.note { member.note.clone() } else { None };
            let (wish, place) = (member.owner.map(|owner| format!("#{}", owner.index())), member.whereabouts(reading));
            let quotation = member.owner.and(place.origin.as_ref()).and_then(|origin| origin.expression.clone());
            (quotation, (Entry { note, wish, ..Entry::at(member.label.clone(), &place) }, place))
        };
        let all = members.iter().enumerate().map(entry);
        let mut entries = Vec::new();
        for ((quotation, _), turns) in &all.chunk_by(|(quotation, (entry, _))| (quotation.clone(), entry.line)) {
            let turns = turns.map(|(_, turn)| turn);
            match quotation {
                Some(text) => entries.extend(quoted(&text, turns.collect(), members.len() > MOST_UNFOLDED_MEMBERS)),
                None => entries.extend(turns.map(|(entry, _)| entry)),
            }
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
