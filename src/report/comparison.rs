//! What is said of a solution besides its values: what has changed, and which wishes it breaks.

use super::explanation::{Entry, Section, SectionKind};
use super::figures::figure;
use super::labels::{Length, Place};
use crate::model::{Value, VariableId};
use crate::reader::Reading;
use crate::tasks::{Results, wished_parts};
use crate::text::{counted, shortened};

const MOST_ENTRIES: usize = 30;

pub struct Change {
    pub variable: VariableId,
    pub from: Value,
    pub to: Value,
}

pub struct BrokenWish {
    pub place: Place,
    pub weight: Value,
    pub figure: Option<String>,
}

impl Change {
    /// "x[2][3]: 1 → 0".
    pub fn text(&self, reading: &Reading) -> String {
        let [from, to] = [self.from, self.to].map(|value| reading.model.value_name(self.variable, value));
        format!("{}: {from} → {to}", reading.model.variable(self.variable).name)
    }
}

impl BrokenWish {
    fn text(&self) -> String {
        let figure = self.figure.as_ref().map_or(String::new(), |figure| format!(": {figure}"));
        format!("{}{figure} (costs {})", shortened(&self.place.label, 100), self.weight)
    }
}

pub(super) fn section(title: String, entries: impl ExactSizeIterator<Item = Entry>) -> Section {
    let unlisted = entries.len().saturating_sub(MOST_ENTRIES);
    let rest = (unlisted > 0).then(|| Entry::new(format!("and {unlisted} more")));
    Section { title, kind: SectionKind::Places, entries: entries.take(MOST_ENTRIES).chain(rest).collect() }
}

impl Results {
    /// Of the author's variables in the solution in view. `None` if it is compared with nothing.
    pub fn changes(&self, reading: &Reading) -> Option<Vec<Change>> {
        let (old, new) = (self.compared()?, self.solution_in_view()?);
        let change = |variable: VariableId| {
            let (from, to) = (old.values[variable.index()]?, new.values[variable.index()]);
            (from != to).then_some(Change { variable, from, to })
        };
        Some(reading.declarations.own().flat_map(|declared| declared.variables()).filter_map(change).collect())
    }

    pub fn broken_wishes(&self, reading: &Reading) -> Vec<BrokenWish> {
        let Some(solution) = self.solution_in_view() else { return Vec::new() };
        let mut broken = Vec::new();
        for (part, weight) in wished_parts(&reading.model, &self.wishes) {
            if !part.constraint.is_satisfied(&solution.values) {
                let place = if part.path.is_empty() {
                    Length::Whole.place(reading, part.owner)
                } else {
                    let label = Length::Whole.infix(&reading.model).constraint(&part.constraint);
                    Place::at(label, reading.part_whereabouts(&part)).about(&reading.model, part.constraint.scope())
                };
                broken.push(BrokenWish { place, weight, figure: figure(&part.constraint, &solution.values) });
            }
        }
        broken
    }

    /// Those of the two that have anything to say.
    pub fn comparison_sections(&self, reading: &Reading) -> Vec<Section> {
        let (mut sections, broken) = (Vec::new(), self.broken_wishes(reading));
        if !broken.is_empty() {
            let entry = |wish: &BrokenWish| Entry::of_place(wish.text(), &wish.place);
            let count = wished_parts(&reading.model, &self.wishes).len();
            let title = format!("Broken: {} of {count} {}", broken.len(), if count == 1 { "wish" } else { "wishes" });
            sections.push(section(title, broken.iter().map(entry)));
        }
        if let Some((changes, old)) = self.changes(reading).zip(self.compared()) {
            let from = old.number.map_or(String::new(), |number| format!(" from solution {number}"));
            let noun = if reading.later_objectives.all.is_empty() { "objective" } else { "first objective" };
            let cost = match (old.objective, self.solution_in_view().and_then(|new| new.objective)) {
                (Some(old), Some(new)) if old == new => format!("; the {noun} stays {new}"),
                (Some(old), Some(new)) => format!("; the {noun} goes from {old} to {new} ({:+})", new - old),
                _ => String::new(),
            };
            let count = if changes.is_empty() { "No change".to_owned() } else { counted(changes.len(), "change") };
            let entries = changes.iter().map(|change| Entry::new(change.text(reading)));
            sections.push(section(format!("{count}{from}{cost}"), entries));
        }
        sections
    }
}
