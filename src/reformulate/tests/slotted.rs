//! Small plain models whose variables are positions that hold items.

use itertools::{Itertools, iproduct};

use super::plain::Writer;
use crate::model::Value;

pub const KINDS: [fn(&mut Writer); 4] = [tasks_by_position, visits_with_windows, rows_of_stops, nearest_picks];

fn matrix(rows: &[Vec<Value>]) -> String {
    rows.iter().map(|row| format!("({})", row.iter().join(","))).join("")
}

impl Writer {
    fn element(&mut self, list: &str, index: &str, condition: &str) {
        let element = format!("<list>{list}</list><index>{index}</index><condition>({condition})</condition>");
        self.constraints.push(format!("<element>{element}</element>"));
    }

    fn distance(&mut self, rows: &[Vec<Value>], from: &str, to: &str, result: &str) {
        let element = format!("<matrix>{}</matrix><index>{from} {to}</index><value>{result}</value>", matrix(rows));
        self.constraints.push(format!("<element>{element}</element>"));
    }
}

/// The tasks of one job in any order, with a time for each position and perhaps for each task.
fn tasks_by_position(w: &mut Writer) {
    let (has_times, lengths) = (w.coin(), w.numbers(3, 1, 2).iter().join(" "));
    w.array("x", &[3], 2);
    w.array("d", &[3], 2);
    if has_times {
        w.array("t", &[3], 4);
    }
    w.array("s", &[3], 4);
    w.constraints.push("<allDifferent>x[]</allDifferent>".to_owned());
    let releases = w.numbers(3, 0, 1).iter().join(" ");
    for step in 0..3 {
        w.element(&lengths, &format!("x[{step}]"), &format!("eq,d[{step}]"));
        if has_times {
            w.element("t[]", &format!("x[{step}]"), &format!("eq,s[{step}]"));
        } else {
            w.element(&releases, &format!("x[{step}]"), &format!("le,s[{step}]"));
        }
    }
    w.constraints
        .push("<ordered><list>s[]</list><lengths>d[0..1]</lengths><operator>le</operator></ordered>".to_owned());
    if w.coin() {
        let least = w.number(3, 6);
        w.post(format!("ge(add(s[2],d[2]),{least})"));
    }
    let end = if w.coin() { "add(s[2],d[2])" } else { "max(s[2],3)" };
    w.optimise(end.to_owned());
}

fn visits_with_windows(w: &mut Writer) {
    w.array("x", &[3], 2);
    w.array("d", &[2], 3);
    w.array("t", &[3], 6);
    w.constraints.push("<allDifferent>x[]</allDifferent>".to_owned());
    let (distances, opens, closes) = (w.distances(3), w.numbers(3, 0, 3), w.numbers(3, 3, 6));
    for step in 0..3 {
        w.element(&opens.iter().join(" "), &format!("x[{step}]"), &format!("le,t[{step}]"));
        w.element(&closes.iter().join(" "), &format!("x[{step}]"), &format!("ge,t[{step}]"));
    }
    for step in 0..2 {
        w.distance(&distances, &format!("x[{step}]"), &format!("x[{}]", step + 1), &format!("d[{step}]"));
        w.post(format!("le(add(t[{step}],d[{step}]),t[{}])", step + 1));
    }
    if w.coin() {
        let (approaches, end) = (w.numbers(3, 0, 4).iter().join(" "), w.number(0, 1));
        w.element(&approaches, &format!("x[{}]", 2 * end), &format!("{},t[{}]", ["le", "ge"][end as usize], 2 * end));
    }
    w.optimise_sum(vec!["d[0]".to_owned(), "d[1]".to_owned()], 5);
}

fn rows_of_stops(w: &mut Writer) {
    let length = w.number(2, 3) as usize;
    w.array("c", &[2, length], 3);
    w.array("d", &[2, length + 1], 3);
    let occurs = format!("<values>0 1 2 3</values><occurs>{} 1 1 1</occurs>", 2 * length - 3);
    let count = |stop| format!("<count><list>c[][]</list><values>{stop}</values><condition>(eq,1)</condition></count>");
    let each_once = if w.coin() {
        format!("<cardinality><list>c[][]</list>{occurs}</cardinality>")
    } else {
        (1..4).map(count).join("")
    };
    w.constraints.push(each_once);
    let (mut distances, weights, capacity) = (w.distances(4), w.numbers(3, 0, 2), w.number(2, 4));
    distances[0][0] = 0;
    let lack = w.number(0, 1);
    for row in 0..2 {
        let capacity = capacity - row * lack;
        let stops = (0..length).map(|step| format!("c[{row}][{step}]")).collect_vec();
        w.element(&distances[0].iter().join(" "), &stops[0], &format!("eq,d[{row}][0]"));
        w.element(&distances.iter().map(|own| own[0]).join(" "), &stops[length - 1], &format!("eq,d[{row}][{length}]"));
        for (step, (from, to)) in stops.iter().tuple_windows().enumerate() {
            w.distance(&distances, from, to, &format!("d[{row}][{}]", step + 1));
            w.post(format!("imp(eq({from},0),eq({to},0))"));
        }
        let loads = iproduct!(&stops, 1..4).map(|(slot, stop)| format!("mul({},eq({slot},{stop}))", weights[stop - 1]));
        w.post(format!("le(add({}),{capacity})", loads.into_iter().join(",")));
    }
    if w.coin() {
        let relation = if w.coin() { "ge" } else { "le" };
        w.constraints.push(format!("<ordered><list>c[][0]</list><operator>{relation}</operator></ordered>"));
    }
    w.optimise_sum(iproduct!(0..2, 0..=length).map(|(row, step)| format!("d[{row}][{step}]")).collect(), 12);
}

fn nearest_picks(w: &mut Writer) {
    w.array("x", &[3], 4);
    w.array("d", &[2, 3], 3);
    w.array("m", &[2], 3);
    w.constraints.push("<allDifferent>x[]</allDifferent>".to_owned());
    if w.coin() {
        let relation = if w.coin() { "gt" } else { "lt" };
        w.constraints.push(format!("<ordered><list>x[]</list><operator>{relation}</operator></ordered>"));
    }
    for client in 0..2 {
        let distances = w.numbers(5, 0, 3).iter().join(" ");
        for pick in 0..3 {
            w.element(&distances, &format!("x[{pick}]"), &format!("eq,d[{client}][{pick}]"));
        }
        w.constraints
            .push(format!("<minimum><list>d[{client}][]</list><condition>(eq,m[{client}])</condition></minimum>"));
    }
    w.optimise("add(m[0],mul(2,m[1]))".to_owned());
}
