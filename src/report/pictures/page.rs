//! All that is known of a model, on one page: the verdict, the pictures, the explanation and the suite's table.

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::Serialize;
use serde_json::Value as Json;

use super::curve::Curve;
use super::front::{FrontChart, KeptSolution};
use super::{Drawing, Gallery, Ink};
use crate::reader::Reading;
use crate::report::breakdown::objective_section;
use crate::report::explanation::Section;
use crate::report::page;
use crate::report::verdicts::{suite_remarks, suite_rows};
use crate::tasks::{Results, can_rank};
use crate::text::{ColumnUnit, Position, Span, shortened};

/// Outside an editor a click shows the line that it would go to. A page holds this many of them.
const MOST_EXCERPTS: usize = 3000;
const EXCERPT_BYTES: usize = 400;

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct ResultsPage {
    title: String,
    /// The answer to the last request comes first.
    sentences: Vec<String>,
    /// What the search used, or could have.
    notes: Vec<String>,
    is_running: bool,
    has_solution: bool,
    has_pins: bool,
    /// `xcsp.back` leads from it to the main answer.
    has_side_answer: bool,
    has_wishes: bool,
    /// Without a side answer, `xcsp.back` leads to this solution.
    way_back: Option<usize>,
    solutions: Vec<KeptSolution>,
    front: Option<FrontChart>,
    curve: Option<Curve>,
    #[serde(flatten)]
    gallery: Gallery,
    report: Vec<Section>,
    /// The first row is the heading.
    suite: Vec<Vec<String>>,
    suite_remarks: Vec<String>,
    /// The text of some lines, by number, for a page outside an editor.
    #[serde(skip_serializing_if = "Option::is_none")]
    excerpts: Option<BTreeMap<u64, String>>,
}

impl ResultsPage {
    pub fn new(reading: &Reading, results: &Results, title: &str) -> Self {
        let mut report = results.shown_explanation().map_or(Vec::new(), |explanation| explanation.sections(reading));
        let may_wish = results.refutation().is_some() && can_rank(&reading.model);
        // The conflict comes first.
        for section in report.iter_mut().skip(usize::from(may_wish)) {
            for entry in &mut section.entries {
                entry.wish = None;
            }
        }
        report.extend(results.comparison_sections(reading));
        report.extend(results.solution_in_view().and_then(|solution| objective_section(reading, &solution.values)));
        Self {
            title: title.to_owned(),
            sentences: results.sentences(reading),
            notes: results.outcome.as_ref().map_or(Vec::new(), |outcome| outcome.reformulation_lines(reading)),
            is_running: results.is_running,
            has_solution: results.solution().is_some(),
            has_pins: !results.pins.is_empty(),
            has_side_answer: results.has_side_answer(),
            has_wishes: !results.wishes.is_empty(),
            way_back: results.way_back().map(|answer| answer.number),
            solutions: KeptSolution::all(results),
            front: FrontChart::new(reading, results),
            curve: Curve::new(&reading.model, results),
            gallery: Gallery::new(reading, results),
            report,
            suite: results.outcome.as_ref().map_or(Vec::new(), suite_rows),
            suite_remarks: results.outcome.as_ref().map_or(Vec::new(), suite_remarks),
            excerpts: None,
        }
    }

    /// It needs nothing else.
    pub fn html(mut self, reading: &Reading) -> String {
        let mut excerpts = BTreeMap::new();
        add_excerpts(reading, &serde_json::to_value(&self).unwrap_or_default(), &mut excerpts);
        self.excerpts = Some(excerpts);
        let style = include_str!("../../../editors/view/src/results/results.css");
        page::html("XCSP results", style, include_str!("../../../editors/view/dist/results.js"), &self)
    }

    /// The same in characters, but for the charts of the objectives.
    pub fn drawing(&self, width: usize) -> Drawing {
        let mut drawing = Drawing::new(width);
        for (position, sentence) in self.sentences.iter().enumerate() {
            drawing.add_prose(sentence, 0, if position == 0 { Ink::Title } else { Ink::Plain }, None);
        }
        for note in &self.notes {
            drawing.add_prose(note, 0, Ink::Faint, None);
        }
        drawing.add_suite(&self.suite);
        for remark in &self.suite_remarks {
            drawing.add_prose(remark, 0, Ink::Faint, None);
        }
        drawing.add_gallery(&self.gallery);
        drawing.add_report(&self.report);
        drawing.add_solutions(&self.solutions);
        drawing
    }
}

/// The start of each line that `data` names.
fn add_excerpts(reading: &Reading, data: &Json, excerpts: &mut BTreeMap<u64, String>) {
    match data {
        Json::Array(parts) => {
            for part in parts {
                add_excerpts(reading, part, excerpts);
            }
        }
        Json::Object(fields) => {
            if let Some(line) = fields.get("line").and_then(Json::as_u64)
                && excerpts.len() < MOST_EXCERPTS
            {
                excerpts.entry(line).or_insert_with(|| excerpt(reading, line as usize));
            }
            for part in fields.values() {
                add_excerpts(reading, part, excerpts);
            }
        }
        _ => {}
    }
}

fn excerpt(reading: &Reading, line: usize) -> String {
    let is_traced = reading.origins.as_ref().is_some_and(|origins| origins.is_traced());
    let source = if is_traced { reading.users_source() } else { reading.source() };
    let start = source.offset(Position { line: line - 1, column: 0 }, ColumnUnit::Byte);
    let end = source.text().floor_char_boundary(source.line_around(start).end().min(start + EXCERPT_BYTES));
    shortened(source.slice(Span::new(start, end)), 160)
}
