//! The fixes and the edits in one list, the likeliest first.

use std::sync::Arc;

use itertools::Itertools;

use super::fixes::PlacedFix;
use super::section::{Entry, Section, SectionKind};
use crate::explain::{Edits, Explanation, LIKELY, Proposal};
use crate::reader::{ModelFile, Reading, Whereabouts};
use crate::text::{Edit, Fix, Span, counted};

pub struct Remedy {
    pub label: String,
    pub whereabouts: Whereabouts,
    /// `None` for the user's own file.
    pub file: Option<Arc<ModelFile>>,
    /// The change itself comes last. Empty for a number whose source in a model is not known.
    pub edits: Vec<Edit>,
    /// Its place among [`Explanation::placed_fixes`].
    pub fix: Option<usize>,
    is_smallest: bool,
    is_slip: bool,
    likelihood: f64,
}

impl Remedy {
    pub fn quick_fix(&self) -> Fix {
        Fix { title: format!("{} ({})", self.label, self.whereabouts), edits: self.edits.clone() }
    }

    pub fn span(&self) -> Option<Span> {
        self.edits.last().map(|edit| edit.span)
    }

    fn of_fix(reading: &Reading, position: usize, fix: &PlacedFix) -> Self {
        Self {
            label: fix.label.clone(),
            whereabouts: fix.whereabouts(reading),
            file: None,
            edits: fix.quick_fix(reading).edits,
            fix: Some(position),
            is_smallest: fix.found.is_smallest,
            is_slip: fix.found.likelihood >= LIKELY,
            likelihood: fix.found.likelihood,
        }
    }

    /// `None` if its text has changed since.
    fn of_edit(reading: &Reading, all: &Edits, edit: &Proposal) -> Option<Self> {
        let (span, whereabouts) = match (&edit.file, &reading.origins) {
            (Some(file), _) => (edit.span, file.whereabouts(edit.span)),
            (None, origins) => {
                let span = reading.users_source().change_since(&all.source).later(edit.span)?;
                let in_model = origins.as_ref().map(|origins| origins.whereabouts_of_span(span));
                (span, in_model.unwrap_or_else(|| Whereabouts::in_text(reading.source(), span)))
            }
        };
        Some(Self {
            label: edit.label.clone(),
            whereabouts,
            file: edit.file.clone(),
            edits: vec![Edit::replace(span, &edit.new)],
            fix: None,
            is_smallest: true,
            is_slip: !edit.is_concession && edit.likelihood >= LIKELY,
            likelihood: edit.likelihood,
        })
    }
}

impl Explanation {
    /// Those with edits come first, and `xcsp.fix` numbers them so.
    pub fn remedies(&self, reading: &Reading) -> Vec<Remedy> {
        let fixes = self.placed_fixes(reading);
        let mut all =
            fixes.iter().enumerate().map(|(position, fix)| Remedy::of_fix(reading, position, fix)).collect_vec();
        for (edits, edit) in self.edits.iter().flat_map(|edits| edits.found.iter().map(move |edit| (edits, edit))) {
            let Some(remedy) = Remedy::of_edit(reading, edits, edit) else { continue };
            let made = edit.fix.and_then(|position| self.fixes.get(position));
            let Some(position) = fixes.iter().position(|fix| Some(fix.found) == made) else {
                all.push(remedy);
                continue;
            };
            let known = &all[position];
            let label = match (edit.is_concession, &edit.file) {
                (is_concession, None) if is_concession || edit.suspect.is_some() => known.label.clone(),
                (true, Some(_)) if self.optimum.is_some() => format!("{} ({})", known.label, remedy.label),
                _ => remedy.label,
            };
            all[position] = Remedy { label, fix: known.fix, is_smallest: known.is_smallest, ..remedy };
        }
        // To beat an optimum, the fixes go by their gain.
        if self.optimum.is_none() {
            all.sort_by(|a, b| b.likelihood.total_cmp(&a.likelihood));
            if self.lacks_something(&all) {
                all.sort_by_key(|remedy| remedy.fix.is_none());
            }
        }
        // Beside a likely slip or several edits, a number that the user cannot even find is noise.
        let has_enough = self.optimum.is_none() && all.iter().filter(|remedy| !remedy.edits.is_empty()).count() >= 3;
        if has_enough || all.iter().any(|remedy| remedy.is_slip && remedy.fix.is_none()) {
            all.retain(|remedy| !remedy.edits.is_empty());
        }
        all.sort_by_key(|remedy| remedy.edits.is_empty());
        all
    }

    /// Whether a count falls short, and no slip accounts for that.
    fn lacks_something(&self, remedies: &[Remedy]) -> bool {
        self.proof.as_ref().is_some_and(|proof| proof.shortfall().is_some())
            && self.edits.as_ref().is_some_and(|edits| edits.is_complete)
            && remedies.iter().all(|remedy| !remedy.is_slip)
    }

    pub(super) fn remedies_section(&self, reading: &Reading) -> Option<Section> {
        let remedies = self.remedies(reading);
        let outcome = if self.example.is_some() { "accepts the example" } else { "gives a solution" };
        let is_complete = self.edits.as_ref().is_some_and(|edits| edits.is_complete);
        let mut title = match (self.optimum, remedies.len()) {
            (None, 0) if is_complete && (self.has_all_fixes || self.example.is_some()) => {
                format!("No change of one number, operator or index was found that {outcome}.")
            }
            (_, 0) if self.has_all_fixes => "No change of one number was found that does it.".to_owned(),
            (_, 0) => return None,
            (Some(_), _) => "Each of these changes allows better, the most for one unit first:".to_owned(),
            (None, 1) => format!("This change {outcome}:"),
            (None, _) => format!("Each of these changes {outcome}, the likeliest first:"),
        };
        if self.lacks_something(&remedies) {
            title = format!("The rules seem right, and the data ask for too much. {title}");
        }
        let entry = |remedy: &Remedy| {
            let doubt = if remedy.is_smallest { "" } else { " (a smaller change may do)" };
            let entry = Entry::at(format!("{}{doubt}", remedy.label), &remedy.whereabouts);
            let line = if remedy.file.is_some() { None } else { entry.line };
            Entry { can_apply: !remedy.edits.is_empty(), line, ..entry }
        };
        Some(Section { title, kind: SectionKind::Fixes, entries: remedies.iter().map(entry).collect() })
    }

    /// How often a model was run for its edits, or why it was not.
    pub fn trials_text(&self) -> Option<String> {
        let edits = self.edits.as_ref()?;
        if let Some(obstacle) = &edits.obstacle {
            return Some(format!("No edit of the model was tried: {obstacle}."));
        }
        let rest = if edits.is_complete { "" } else { ", and some were left untried at the limit" };
        let runs = counted(edits.runs, "more time");
        (edits.runs > 0).then(|| format!("To try edits the model was run {runs}{rest}. Those runs changed no file."))
    }
}
