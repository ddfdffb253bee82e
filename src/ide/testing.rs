//! What the tests of `ide` share.

use std::sync::Arc;

pub use super::exercise::open;
use crate::budget::Budget;
use crate::tasks::{Runner, Snapshot, Task};
use crate::text::Edit;

pub const FIXTURES: [&str; 7] = [
    include_str!("../../fixtures/timetable.xml"),
    include_str!("../../fixtures/radio.xml"),
    include_str!("../../fixtures/radio-crowded.xml"),
    include_str!("../../fixtures/knapsack.xml"),
    include_str!("../../fixtures/queens-xcsp2.xml"),
    include_str!("../../fixtures/sudoku.xml"),
    include_str!("../../fixtures/workshop.xml"),
];

/// `$0` marks the cursor.
pub fn open_at(text: &str) -> (Snapshot, usize) {
    (open(&text.replace("$0", "")), text.find("$0").unwrap())
}

pub fn run(mut snapshot: Snapshot, task: Task) -> Snapshot {
    let (reading, budget) = (&snapshot.reading, &Budget::unlimited());
    let (request, results) = (snapshot.settings.request(None, reading), (*snapshot.results).clone());
    let mut results =
        Runner { reading, request, budget, results, publish: &|_| {}, progress: &|_| {} }.run(task).unwrap();
    results.find_free_variables(reading);
    snapshot.results = Arc::new(results);
    snapshot
}

pub fn edited(snapshot: &Snapshot, edits: &[Edit]) -> Snapshot {
    open(&Edit::apply_all(edits, snapshot.reading.source().text()))
}

/// With CRLF, a comment in the middle of things, and text that is not ASCII.
pub fn awkward(text: &str) -> String {
    text.replace("  </variables>", "    <!-- à côté 😀 -->\n  </variables>").replace('\n', "\r\n")
}
