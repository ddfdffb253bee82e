use expect_test::{Expect, expect};
use itertools::Itertools;
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};

use super::*;
use crate::explain::Depth;
use crate::ide::testing::{open, run};
use crate::model::Value;
use crate::model::random::seeds;
use crate::tasks::{Snapshot, Task};

fn instance(variables: &str, constraints: &str) -> String {
    format!(
        "<instance format=\"XCSP3\" type=\"CSP\">\n<variables>{variables}</variables>\n\
         <constraints>\n{constraints}\n</constraints></instance>"
    )
}

fn solved(text: &str) -> Snapshot {
    let snapshot = open(text);
    assert!(snapshot.is_solvable(), "{text}\n{:?}", snapshot.diagnostics());
    run(snapshot, Task::Solve(Depth::Quick))
}

fn drawn(snapshot: &Snapshot, width: usize) -> String {
    let mut drawing = Drawing::new(width);
    drawing.add_gallery(&Gallery::new(&snapshot.reading, &snapshot.results));
    drawing.joined(|text, _| text.to_owned())
}

fn check(text: &str, expected: Expect) {
    expected.assert_eq(&drawn(&solved(text), 60));
}

#[test]
fn a_grid_has_its_boxes_and_sets_its_clues_apart() {
    let boxes = ["0..1][0..1", "0..1][2..3", "2..3][0..1", "2..3][2..3"];
    let boxes = boxes.map(|cells| format!("<allDifferent> x[{cells}] </allDifferent>")).concat();
    let rules = format!(
        "<allDifferent><matrix> x[][] </matrix></allDifferent>{boxes}\
         <instantiation><list> x[0][] x[1][0] x[2][0..1] x[3][0] </list><values> 1 2 3 4 3 2 1 4 </values></instantiation>\
         <intension> eq(x[1][2],1) </intension>"
    );
    check(
        &instance("<array id='x' size='[4][4]'> 1..4 </array>", &rules),
        expect![[r#"
        x[4][4]
            0  1   2  3
         0 [1][2]│[3][4]
         1 [3] 4 │[1] 2
           ──────┼──────
         2 [2][1]│ 4  3
         3 [4] 3 │ 2  1

          [ ] given
    "#]],
    );
}

#[test]
fn symbols_are_drawn_as_symbols_and_a_free_variable_is_marked() {
    let variables = "<var id='light' type='symbolic'> red green </var> <var id='n'> 5..6 </var>";
    let drawing = drawn(&solved(&instance(variables, "<intension> ne(light,red) </intension>")), 60);
    assert_eq!(drawing.replace('6', "5"), "  light = green   n     = (5)\n\n  ( ) any value suits\n");
}

#[test]
fn a_schedule_has_its_profile_and_its_limit() {
    let rules = "<cumulative><origins> s[] </origins><lengths> 3 2 4 </lengths><heights> 2 1 2 </heights>\
                 <condition> (le,3) </condition></cumulative>\
                 <intension> eq(add(s[0],1),s[1]) </intension><intension> lt(s[0],s[2]) </intension>";
    check(
        &instance("<array id='s' size='[3]'> 0..3 </array>", rules),
        expect![[r#"
        Schedule along s[], 0 to 7
          0       1       2       3       4       5       6       7
          cumulative, line 4: peak 3 of 3
          ├s[0]──────────────────┤├s[2]──────────────────────────┤
                  ├s[1]──────────┤
          ▅▅▅▅▅▅▅▅████████████████▅▅▅▅▅▅▅▅▅▅▅▅▅▅▅▅▅▅▅▅▅▅▅▅▅▅▅▅▅▅▅▅

        s[3]
           0 1 2
           0 1 3
    "#]],
    );
}

#[test]
fn a_conflict_is_drawn_on_the_same_pictures() {
    check(
        include_str!("../../../fixtures/sudoku.xml"),
        expect![[r#"
        x[9][9]
            0  1  2   3  4  5   6  7  8
         0  ·  ·  · │ ·  ·  · │ · [3] ·
         1 [8] · [2]│ ·  ·  · │ ·  · [1]
         2 [4]!5![1]│ ·  · [3]│ · !5! ·
           ─────────┼─────────┼─────────
         3  ·  · [3]│[7] ·  · │[9] · [5]
         4 [5] · [9]│ ·  · [2]│ · [8] ·
         5  · [8][4]│[5][9][6]│ ·  · [2]
           ─────────┼─────────┼─────────
         6  ·  · [5]│ ·  ·  · │ · [9][8]
         7 [1] · [6]│[8] ·  · │ ·  ·  ·
         8  ·  ·  · │[2][1] · │[7] ·  ·

          ! ! in the conflict   [ ] given
    "#]],
    );
    let rules = "<noOverlap><origins> s[] </origins><lengths> 3 3 3 </lengths></noOverlap>";
    check(
        &instance("<array id='s' size='[3]'> 0..5 </array>", rules),
        expect![[r#"
        Schedule along s[], 0 to 8; each task as early as it can be
          0      1      2      3      4      5      6      7      8
          noOverlap, line 4
          !s[0]───────────────!···································
          !s[1]───────────────!···································
          !s[2]───────────────!···································
          ^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^
          From 0 to 8 these tasks need 9, and there is room for 8

        s[3]
              0     1     2
          !0..5!!0..5!!0..5!

          ! ! in the conflict
    "#]],
    );
}

#[test]
fn the_next_solution_marks_what_changed() {
    let rules = "<allDifferent> x[] </allDifferent><intension> lt(x[0],1) </intension>";
    let first = solved(&instance("<array id='x' size='[3]'> 0..2 </array>", rules));
    let second = drawn(&run(first, Task::NextSolution), 60);
    assert_eq!(second.replace(">1<>2<", ">2<>1<"), "x[3]\n   0  1  2\n   0 >2<>1<\n\n  > < changed\n");
}

/// The numbers of one random instance, which has every kind of picture.
struct Sample {
    lengths: Vec<Value>,
    heights: Vec<Value>,
    limit: Value,
    text: String,
}

fn sample(seed: u64) -> Sample {
    let mut random = SmallRng::seed_from_u64(seed);
    let (count, limit, low) = (random.random_range(2..6), random.random_range(3..7), random.random_range(-9..9));
    let mut numbers = || (0..count).map(|_| random.random_range(0..4)).collect_vec();
    let (lengths, heights) = (numbers(), numbers());
    let (long, high) = (lengths.iter().join(" "), heights.iter().join(" "));
    let corners = (0..count).map(|item| format!("(p[{item}][0],p[{item}][1])")).join("");
    let sides = lengths.iter().zip(&heights).map(|(length, height)| format!("({length},{height})")).join("");
    let variables = format!(
        "<array id='s' size='[{count}]'> {low}..{} </array><array id='p' size='[{count}][2]'> {low}..20 </array>\
         <array id='next' size='[{count}]'> 0..{} </array><array id='bin' size='[{count}]'> 1..5 </array>\
         <array id='cube' size='[2][{count}][2]' type='symbolic'> a b c </array><var id='z'> {low}..9 </var>",
        low + 15,
        count - 1
    );
    let rules = format!(
        "<cumulative><origins> s[] </origins><lengths> {long} </lengths><heights> {high} </heights>\
         <condition> (le,{limit}) </condition></cumulative>\n\
         <noOverlap><origins> {corners} </origins><lengths> {sides} </lengths></noOverlap>\n<circuit> next[] </circuit>\n\
         <binPacking><list> bin[] </list><sizes> {long} </sizes><condition> (le,{limit}) </condition></binPacking>\n\
         <intension> ne(cube[1][{}][0],a) </intension><intension> gt(z,s[0]) </intension>",
        random.random_range(0..count)
    );
    Sample { lengths, heights, limit, text: instance(&variables, &rules) }
}

fn index(item: &Item) -> usize {
    item.name.split(['[', ']']).nth(1).unwrap().parse().unwrap()
}

#[test]
fn each_pictures_data_is_the_solutions() {
    let mut kinds = Vec::new();
    for seed in seeds(40) {
        let Sample { lengths, heights, limit, text } = sample(seed);
        let snapshot = solved(&text);
        let (reading, values) = (&snapshot.reading, &snapshot.results.solution().unwrap().values);
        let value = |name: String| values[reading.one_variable(&name).unwrap().index()];
        let checked = |item: &Item| {
            let variable = reading.one_variable(&item.name).unwrap();
            assert_eq!(item.value, reading.model.value_text(variable, values[variable.index()]), "{text}");
            values[variable.index()]
        };
        let has_area = |item: &usize| lengths[*item] * heights[*item] > 0;
        let (solid, mut shown) = ((0..lengths.len()).filter(has_area).collect_vec(), 0);
        for picture in &Gallery::new(reading, &snapshot.results).pictures {
            kinds.push(std::mem::discriminant(picture));
            match picture {
                Picture::Schedule(schedule) => {
                    let lane = &schedule.lanes[0];
                    assert_eq!(lane.tasks.iter().map(|task| index(&task.item)).sorted().collect_vec(), solid);
                    assert_eq!(lane.limit, Some(limit));
                    for task in &lane.tasks {
                        let (start, own) = (checked(&task.item), index(&task.item));
                        assert_eq!((task.start, task.end), (start, start + lengths[own]));
                        assert_eq!(task.height, Some(heights[own]));
                        assert!(schedule.span[0] <= task.start && task.end <= schedule.span[1]);
                    }
                    for time in -10..30 {
                        let running = lane.tasks.iter().filter(|task| (task.start..task.end).contains(&time));
                        let load = lane.profile.iter().rfind(|step| step[0] <= time).map_or(0, |step| step[1]);
                        assert_eq!(load, running.clone().map(|task| heights[index(&task.item)]).sum::<Value>());
                        assert!(running.map(|task| task.row).all_unique());
                    }
                }
                Picture::Rectangles(packing) => {
                    assert_eq!(packing.boxes.iter().map(|own| index(&own.item)).collect_vec(), solid);
                    for (rectangle, &own) in packing.boxes.iter().zip(&solid) {
                        assert_eq!(rectangle.origin, [checked(&rectangle.item), value(format!("p[{own}][1]"))]);
                        assert_eq!(rectangle.size, [lengths[own], heights[own]]);
                    }
                }
                Picture::Tour(tour) => {
                    for (stop, next) in tour.stops.iter().circular_tuple_windows() {
                        assert_eq!((index(&stop.item) as Value, checked(&stop.item)), (stop.node, next.node));
                    }
                    assert!(tour.skipped.iter().all(|stop| checked(&stop.item) == stop.node));
                    assert_eq!(tour.stops.len() + tour.skipped.len(), lengths.len());
                }
                Picture::Bins(packing) => {
                    for bin in &packing.bins {
                        let inside = (0..lengths.len()).filter(|own| value(format!("bin[{own}]")) == bin.number);
                        assert!(inside.clone().eq(bin.contents.iter().map(|content| index(&content.item))));
                        assert_eq!((bin.load, bin.limit), (inside.map(|own| lengths[own]).sum(), Some(limit)));
                    }
                    assert_eq!(packing.bins.iter().map(|bin| bin.contents.len()).sum::<usize>(), lengths.len());
                }
                Picture::Grid(grid) => {
                    let name = grid.heading.title.split('[').next().unwrap();
                    let places = grid.shape.iter().map(|&size| 0..size).multi_cartesian_product();
                    for (cell, place) in grid.cells.iter().flatten().zip_eq(places) {
                        assert_eq!(cell.name, format!("{name}[{}]", place.iter().join("][")));
                        checked(cell);
                        shown += 1;
                    }
                }
                Picture::Table { items } => shown += items.iter().map(checked).collect_vec().len(),
            }
        }
        assert_eq!(shown, values.len());
        for width in [40, 80] {
            let drawing = drawn(&snapshot, width);
            assert!(drawing.lines().all(|line| line.chars().count() <= width), "{drawing}");
        }
    }
    assert_eq!(kinds.into_iter().unique().count(), 6);
}

#[test]
fn a_free_variable_is_one_that_every_value_suits() {
    let mut free_count = 0;
    for seed in seeds(300) {
        let model = crate::model::random::optimisation_model(seed);
        let Some(values) = crate::model::random::solutions(&model).pop() else { continue };
        let objective = |values: &[Value]| model.objective.as_ref().and_then(|objective| objective.value(values));
        let solution = Some(crate::solvers::Solution { objective: objective(&values), values: values.clone() });
        let outcome = Some(crate::solvers::Outcome { solution, ..crate::solvers::Outcome::unknown("mac") });
        let mut results = Results { outcome, ..Results::default() };
        let mut reading = Reading::new(Default::default(), None);
        reading.model = model.clone().into();
        results.find_free_variables(&reading);
        for variable in model.variable_ids() {
            let (domain, mut other) = (&model.variable(variable).domain, values.clone());
            let suits = |value| {
                other[variable.index()] = value;
                model.is_solution(&other) && objective(&other) == objective(&values)
            };
            assert_eq!(results.is_free(variable), domain.size() > 1 && domain.values().all(suits), "seed {seed}");
        }
        free_count += results.free.len();
    }
    assert!(free_count > 0);
}

#[test]
fn names_from_the_file_stay_text() {
    let pieces = ["</script>", "<!--", "<img src=x>", "\"", "'", "&", "\\", "\u{9b}2J", "\u{202e}", "é", " "];
    for seed in seeds(40) {
        let mut random = SmallRng::seed_from_u64(seed);
        let note = format!("a{}z", (0..4).map(|_| pieces[random.random_range(0..pieces.len())]).join(""));
        let written = note.replace('&', "&amp;").replace('<', "&lt;").replace('"', "&quot;");
        let rules =
            format!("<noOverlap note=\"{written}\"><origins> s[] </origins><lengths> 2 2 </lengths></noOverlap>");
        let top = seed % 3;
        let snapshot =
            solved(&instance(&format!("<array id='s' size='[2]' note=\"{written}\"> 0..{top} </array>"), &rules));
        let page = ResultsPage::new(&snapshot.reading, &snapshot.results, &note);
        let drawing = page.drawing(200);
        let html = page.html(&snapshot.reading);
        let data = html.split_once("id=\"data\">").unwrap().1.split_once('<').unwrap().0;
        let data: serde_json::Value = serde_json::from_str(data).unwrap();
        assert_eq!(data["title"], note);
        let grid = data["pictures"].as_array().unwrap().last().unwrap();
        assert_eq!(grid["heading"]["note"], note.split_whitespace().join(" "));
        assert_eq!(html.matches("</script>").count(), 2);
        assert!(!drawing.joined(|text, _| text.to_owned()).contains(['\u{9b}', '\u{202e}']));
    }
}
