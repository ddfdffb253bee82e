//! Broken text, and every feature asked about it: no panic, no range outside the text, nothing stale.

use std::sync::Arc;

use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};

use super::exercise::{ask_everything, follow};
use super::testing::{FIXTURES, awkward, open, run};
use crate::budget::Budget;
use crate::explain::Depth;
use crate::model::random::seeds;
use crate::report::view;
use crate::tasks::Task;
use crate::tasks::structure::Structure;

const SCRAPS: [&str; 26] = [
    "<",
    ">",
    "</",
    "/>",
    "\"",
    "<!--",
    "-->",
    "(",
    ")",
    ",",
    "[",
    "]",
    "..",
    "%0",
    "%...",
    "x3",
    "-1",
    "0",
    "7",
    " ",
    "\n",
    "é😀",
    "&amp;",
    "&#49;",
    "<![CDATA[",
    "|",
];

fn texts() -> Vec<String> {
    let cases = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/fixtures/cases"))
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let mut cases: Vec<_> = cases.filter(|path| path.extension().is_some_and(|ending| ending == "xml")).collect();
    cases.sort();
    FIXTURES.map(awkward).into_iter().chain(cases.iter().map(|path| std::fs::read_to_string(path).unwrap())).collect()
}

#[test]
fn typing_each_fixture_one_character_at_a_time() {
    let stride = if seeds(1).end > 1 { 1 } else { 5 };
    for (number, text) in texts().iter().enumerate() {
        let mut snapshot = open("");
        for (end, _) in text.char_indices().skip(number % stride).step_by(stride) {
            snapshot = follow(&snapshot, &text[..end]);
            ask_everything(&snapshot, end);
        }
    }
}

#[test]
fn random_edits_give_what_a_fresh_open_gives() {
    let (texts, budget) = (texts(), Budget::unlimited());
    for seed in seeds(150) {
        let (mut random, original) = (SmallRng::seed_from_u64(seed), &texts[seed as usize % texts.len()]);
        let (mut text, mut snapshot) = (original.clone(), open(original));
        for step in 0..12 {
            if snapshot.is_solvable()
                && step % 4 == 0
                && snapshot.reading.model.variables.iter().all(|variable| variable.domain.size() < 1000)
            {
                snapshot = run(snapshot, Task::Solve(Depth::Quick));
            }
            let start = text.floor_char_boundary(random.random_range(0..=text.len()));
            let end = text.floor_char_boundary(start + [0, 0, 1, 3, 40].choose(&mut random).unwrap());
            let line = original.lines().collect::<Vec<_>>().choose(&mut random).unwrap().to_owned();
            match random.random_range(0..8) {
                0 | 1 => text.clone_from(original),
                2 => text.insert_str(text[..start].rfind('\n').map_or(0, |newline| newline + 1), line),
                3 => text.replace_range(start..end, ""),
                _ => text.replace_range(start..end, SCRAPS.choose(&mut random).unwrap()),
            }
            snapshot = follow(&snapshot, &text);
            if step % 3 == 0 && snapshot.reading.format.is_some() && snapshot.reading.model.variables.len() < 1000 {
                let structure = Structure::complete(&snapshot.reading, &snapshot.settings, 1 << 16, &budget);
                view::StructurePage::new(&snapshot, &structure, "");
                snapshot.structure = Some(Arc::new(structure));
            }
            ask_everything(&snapshot, if step % 2 == 0 { start } else { random.random_range(0..=text.len()) });
        }
    }
}

#[test]
fn names_from_the_file_stay_text_in_the_page() {
    let snapshot = open(&FIXTURES[4].replace("Q1", "&lt;/script&gt;&lt;img/src=x&gt;"));
    let structure = Structure::complete(&snapshot.reading, &snapshot.settings, 1 << 16, &Budget::unlimited());
    let page = view::StructurePage::new(&snapshot, &structure, "</title>").html();
    assert!(
        !snapshot.reading.has_errors()
            && page.contains("\\u003cimg")
            && !page.contains("<img")
            && page.matches("</script>").count() == 2
    );
}
