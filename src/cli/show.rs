//! The pictures of a result: in the terminal, and as a page.

use std::path::Path;

use clap::builder::styling::{AnsiColor, Style};

use super::{Exit, output};
use crate::reader::Reading;
use crate::report::pictures::{Drawing, Gallery, Ink, ResultsPage};
use crate::solvers::{Outcome, Solution};
use crate::tasks::{Baseline, Results};

/// For a pipe or a file.
const USUAL_WIDTH: usize = 100;

/// Ends with an empty line, if there is anything to draw.
pub fn print_pictures(reading: &Reading, results: &Results) {
    let is_decided = results.solution().is_some() || results.shown_explanation().is_some();
    if !is_decided {
        return;
    }
    let width = console::Term::stdout().size_checked().map_or(USUAL_WIDTH, |(_, columns)| columns.into());
    let mut drawing = Drawing::new(width);
    drawing.add_gallery(&Gallery::new(reading, &with_free_variables(reading, results)));
    drawing.start_paragraph();
    output::print_styled(&drawing.joined(|text, ink| format!("{0}{text}{0:#}", style(ink))));
}

/// Of the solutions after that of `first`, each with what has changed since the one before.
pub fn print_later_pictures(reading: &Reading, first: &Results, later: &[Solution]) {
    for (before, solution) in first.solution().into_iter().chain(later).zip(later) {
        let outcome = Some(Outcome { solution: Some(solution.clone()), ..Outcome::unknown("auto") });
        let (pins, baseline) = (first.pins.clone(), Some(Baseline::of(before, None).into()));
        print_pictures(reading, &Results { outcome, pins, baseline, ..Results::default() });
    }
}

/// What the page shows.
pub fn plain_text(reading: &Reading, results: &Results) -> String {
    let page = ResultsPage::new(reading, &with_free_variables(reading, results), "");
    page.drawing(USUAL_WIDTH).joined(|text, _| text.to_owned())
}

pub fn write_page(target: &Path, input: &Path, reading: &Reading, results: &Results) -> Result<(), Exit> {
    let title = input.file_name().unwrap_or_default().to_string_lossy();
    let page = ResultsPage::new(reading, &with_free_variables(reading, results), &title);
    output::write_file(target, &page.html(reading), Some(input))
}

fn with_free_variables(reading: &Reading, results: &Results) -> Results {
    let mut results = results.clone();
    results.find_free_variables(reading);
    results
}

fn style(ink: Ink) -> Style {
    match ink {
        Ink::Plain => Style::new(),
        Ink::Title | Ink::Clue => Style::new().bold(),
        Ink::Faint => Style::new().dimmed(),
        Ink::Bar => AnsiColor::Cyan.on_default(),
        Ink::Conflict => AnsiColor::Red.on_default().bold(),
        Ink::Pinned => AnsiColor::Magenta.on_default(),
        Ink::Changed => AnsiColor::Yellow.on_default(),
    }
}
