//! Where a search failed most, in the terms of the source, beside the clusters that were predicted.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use itertools::Itertools;
use schemars::JsonSchema;
use serde::Serialize;

use super::diagnostics::place;
use super::wording::{held, percentage};
use crate::model::{ConstraintId, VariableId};
use crate::reader::{Passage, Reading};
use crate::report::labels::{Length, Place};
use crate::solvers::{Outcome, Profile};
use crate::structure::Vertex;
use crate::tasks::structure::Structure;
use crate::text::{Code, Diagnostic, Span, counted};

/// Each list has those with the most failures first.
pub struct Hotspots<'a> {
    reading: &'a Reading,
    profile: &'a Profile,
    constraints: Vec<(ConstraintId, u64)>,
    /// The innermost group or block of each constraint.
    groups: Vec<(Passage, u64)>,
    variables: Vec<(VariableId, u64)>,
    objective: u64,
}

/// Where a search failed most. Each list has the worst first.
#[derive(Serialize, JsonSchema)]
pub struct FailureProfile {
    failures: u64,
    /// Those that the bound on the objective caused.
    objective: u64,
    constraints: Vec<Hotspot>,
    groups: Vec<Hotspot>,
    variables: Vec<Hotspot>,
    /// Only in the structure view.
    #[serde(skip_serializing_if = "Option::is_none")]
    clusters: Option<Vec<Hotspot>>,
    /// Only in the structure view: which search it was.
    #[serde(skip_serializing_if = "Option::is_none")]
    search: Option<&'static str>,
}

#[derive(Serialize, JsonSchema)]
struct Hotspot {
    place: Place,
    failures: u64,
}

/// One line of a ranking.
struct Entry {
    label: String,
    span: Span,
    failures: u64,
    vertices: Vec<Vertex>,
}

/// Fewer failures show nothing, and are not marked in the text.
const LEAST_FAILURES: u64 = 10;
const LEAST_PERCENTAGE: u64 = 2;
const MOST_HINTS: usize = 3;
const MOST_LINES: usize = 5;
/// The cells of an array with this percentage of its worst cell's failures are named together.
const ALIKE_PERCENTAGE: u64 = 80;

fn ranked<T: Ord>(counts: BTreeMap<T, u64>) -> Vec<(T, u64)> {
    counts.into_iter().filter(|entry| entry.1 > 0).sorted_by_key(|entry| Reverse(entry.1)).collect()
}

impl<'a> Hotspots<'a> {
    pub fn new(reading: &'a Reading, profile: &'a Profile) -> Self {
        let (mut constraints, mut groups, mut variables) = (BTreeMap::new(), BTreeMap::new(), BTreeMap::new());
        let mut objective = 0;
        for site in &profile.sites {
            // Pins are constraints too, which follow those of the text.
            let written = site.constraints.iter().filter(|id| id.index() < reading.model.constraints.len());
            for &id in written.clone() {
                *constraints.entry(id).or_default() += site.failures / site.constraints.len() as u64;
            }
            for group in written.filter_map(|&id| Passage::around(reading, id)).dedup() {
                *groups.entry(group).or_default() += site.failures;
            }
            for &variable in &site.variables {
                *variables.entry(variable).or_default() += site.failures;
            }
            if site.is_objective {
                objective += site.failures;
            }
        }
        let (constraints, groups, variables) = (ranked(constraints), ranked(groups), ranked(variables));
        Self { reading, profile, constraints, groups, variables, objective }
    }

    /// The objective is among them.
    fn constraint_entries(&self, most: usize) -> Vec<Entry> {
        let reading = self.reading;
        let mut entries = Vec::new();
        for &(id, failures) in self.constraints.iter().take(most) {
            let vertices = reading.model.constraint(id).scope().iter().map(|variable| variable.0).collect();
            let label = Place::of(reading, id).label;
            entries.push(Entry { label, span: reading.constraint_mark(id), failures, vertices });
        }
        if self.objective > 0 {
            let element = reading.tree.root().and_then(|root| root.child("objectives"));
            let span = element.map_or(reading.head(), |element| element.start_tag());
            entries.push(Entry { label: "the objective".into(), span, failures: self.objective, vertices: Vec::new() });
        }
        entries.into_iter().sorted_by_key(|entry| Reverse(entry.failures)).take(most).collect()
    }

    fn group_entries(&self, most: usize, length: Length) -> Vec<Entry> {
        let entry = |&(group, failures): &(Passage, u64)| {
            let (label, span) = (group.name(self.reading, length), group.mark(self.reading));
            Entry { label, span, failures, vertices: Vec::new() }
        };
        self.groups.iter().take(most).map(entry).collect()
    }

    /// One for each declaration, with its worst cells.
    fn variable_entries(&self, most: usize) -> Vec<Entry> {
        let span_of = |variable| self.reading.variable_span(variable);
        let entry = |&(worst, failures): &(VariableId, u64)| {
            let alike = self.variables.iter().take_while(|other| 100 * other.1 >= ALIKE_PERCENTAGE * failures);
            let cells = alike.filter(|other| span_of(other.0) == span_of(worst));
            let vertices = cells.map(|cell| cell.0.0).sorted_unstable().collect_vec();
            Entry { label: held(&self.reading.model, &vertices, 4), span: span_of(worst), failures, vertices }
        };
        self.variables.iter().unique_by(|entry| span_of(entry.0)).take(most).map(entry).collect()
    }

    fn rankings(&self, most: usize) -> [(&'static str, Vec<Entry>); 3] {
        [
            ("constraints", self.constraint_entries(most)),
            ("groups", self.group_entries(most, Length::Short)),
            ("variables", self.variable_entries(most)),
        ]
    }

    fn share(&self, failures: u64) -> String {
        percentage(failures, self.profile.failures)
    }

    pub fn diagnostics(&self, structure: Option<&Structure>) -> Vec<Diagnostic> {
        let total = self.profile.failures;
        let mut all = Vec::new();
        if total < LEAST_FAILURES {
            return all;
        }
        for (kind, entries) in self.rankings(MOST_HINTS) {
            let notable = entries.iter().filter(|entry| 100 * entry.failures >= LEAST_PERCENTAGE * total);
            for (entry, rank) in notable.zip(1..) {
                let place = match kind {
                    "variables" if entry.vertices.len() > 1 => format!("on each of {} in up to", entry.label),
                    "variables" => format!("on {} in", entry.label),
                    _ => "here in".to_owned(),
                };
                let (share, total) = (self.share(entry.failures), counted(total, "failure"));
                let mut message = format!("#{rank} of the {kind}: the search failed {place} {share} of its {total}");
                if let Some(number) = structure.and_then(|structure| structure.cluster_holding(&entry.vertices)) {
                    message += &format!(", inside cluster {}", number + 1);
                }
                all.push(Diagnostic::new(Code::Hotspot, entry.span, message));
            }
        }
        all
    }

    /// For a terminal.
    pub fn lines(&self) -> Vec<String> {
        if self.profile.failures == 0 {
            return vec!["No failure was counted: there was no search, or its solver keeps no profile.".to_owned()];
        }
        let mut lines = vec![format!("Where the search had its {}:", counted(self.profile.failures, "failure"))];
        for (kind, entries) in self.rankings(MOST_LINES).into_iter().filter(|(_, entries)| !entries.is_empty()) {
            lines.push(format!("  {kind}"));
            for entry in entries {
                let is_merged = kind == "variables" && entry.vertices.len() > 1;
                let label = if is_merged { format!("at most, for each of {}", entry.label) } else { entry.label };
                let place = Place::new(self.reading, label, entry.span);
                lines.push(format!("  {:>5} {place}", self.share(entry.failures)));
            }
        }
        lines
    }

    /// With `structure`, it has the failures inside each of its clusters too.
    pub fn ranking(&self, length: Length, structure: Option<&Structure>) -> FailureProfile {
        let (reading, most) = (self.reading, length.most(2 * MOST_LINES));
        let row = |place: Place, failures: u64| Hotspot { place, failures };
        let constraints = self.constraints.iter().take(most).map(|&(id, count)| row(length.place(reading, id), count));
        let groups = self.group_entries(most, length).into_iter();
        let variable = |&(id, count): &(VariableId, u64)| {
            row(Place::new(reading, reading.model.variable(id).name.clone(), reading.variable_span(id)), count)
        };
        let mut all = FailureProfile {
            failures: self.profile.failures,
            objective: self.objective,
            constraints: constraints.collect_vec(),
            groups: groups.map(|one| row(Place::new(reading, one.label, one.span), one.failures)).collect_vec(),
            variables: self.variables.iter().take(most).map(variable).collect_vec(),
            clusters: None,
            search: None,
        };
        if let Some(clustering) = structure.and_then(|structure| structure.clustering.as_ref()) {
            let counts = clustering.in_use().iter().map(|cluster| self.profile.failures_within(&cluster.variables));
            let cluster = |(number, failures): (usize, u64)| {
                let members = &clustering.in_use()[number].variables;
                let label = format!("cluster {}: {}", number + 1, held(&reading.model, members, 4));
                row(Place::new(reading, label, place(reading, members)), failures)
            };
            let worst_first = counts.enumerate().sorted_by_key(|entry| Reverse(entry.1));
            all.clusters = Some(worst_first.take(most).map(cluster).collect());
        }
        all
    }
}

impl Structure {
    /// For the view: that of the last run, or else of the probe. `None` if neither failed.
    pub fn failure_profile(&self, reading: &Reading, outcome: Option<&Outcome>) -> Option<FailureProfile> {
        let of_run = outcome.map(|outcome| ("The last run", &outcome.profile));
        let of_probe = self.probe().map(|probe| ("A short search", &probe.profile));
        let (search, profile) = of_run.into_iter().chain(of_probe).find(|(_, profile)| profile.failures > 0)?;
        Some(FailureProfile {
            search: Some(search),
            ..Hotspots::new(reading, profile).ranking(Length::Short, Some(self))
        })
    }

    /// The position of the cluster that has all of `vertices`.
    fn cluster_holding(&self, vertices: &[Vertex]) -> Option<usize> {
        self.clustering.as_ref()?.in_use().iter().position(|cluster| {
            !vertices.is_empty() && vertices.iter().all(|vertex| cluster.variables.binary_search(vertex).is_ok())
        })
    }
}
