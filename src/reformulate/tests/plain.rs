//! Small plain models of each kind that a rule knows, in several spellings. About half of them have a flaw, which makes
//! them only nearly of their kind.

use itertools::{Itertools, iproduct};
use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};

use crate::model::{Model, Value};
use crate::reader::tests::read;

pub const KINDS: [fn(&mut Writer); 13] = [
    colours,
    packing,
    roster,
    matrix,
    handshakes,
    big_m,
    time_indexed,
    running,
    positions,
    orderings,
    assignment,
    parts,
    balance,
];

pub struct Writer {
    random: SmallRng,
    variables: String,
    pub(super) constraints: Vec<String>,
    objective: String,
    /// For each of the items, the expression that says that it takes each value.
    choices: Vec<Vec<String>>,
}

pub fn model(kind: fn(&mut Writer), seed: u64) -> Model {
    let (random, text) = (SmallRng::seed_from_u64(seed), String::new);
    let mut writer =
        Writer { random, variables: text(), constraints: Vec::new(), objective: text(), choices: Vec::new() };
    kind(&mut writer);
    let mut model = writer.model();
    if writer.coin() {
        writer.add_flaw(&model);
        model = writer.model();
    }
    model
}

fn call(operator: &str, operands: impl IntoIterator<Item = String>) -> String {
    let mut operands = operands.into_iter().collect_vec();
    if operands.len() == 1 { operands.remove(0) } else { format!("{operator}({})", operands.join(",")) }
}

impl Writer {
    fn model(&self) -> Model {
        let (kind, objective) = match self.objective.as_str() {
            "" => ("CSP", String::new()),
            objective => ("COP", format!("<objectives>{objective}</objectives>")),
        };
        let (variables, constraints) = (&self.variables, self.constraints.join("\n"));
        let text = format!(
            "<instance format='XCSP3' type='{kind}'><variables>{variables}</variables>\
             <constraints>{constraints}</constraints>{objective}</instance>"
        );
        let reading = read(&text);
        assert!(!reading.has_errors() && reading.model.is_fully_read(), "{:?} in {text}", reading.diagnostics());
        Model::clone(&reading.model)
    }

    fn add_flaw(&mut self, model: &Model) {
        let [a, b] = [(); 2].map(|()| &model.variables.choose(&mut self.random).unwrap().name);
        let (position, value) = (self.random.random_range(0..self.constraints.len()), self.number(0, 2));
        let relation = *["eq", "ne", "le", "lt", "ge"].choose(&mut self.random).unwrap();
        match self.number(0, 3) {
            0 => self.post(format!("{relation}({a},{value})")),
            1 => self.post(format!("{relation}({a},{b})")),
            2 if self.constraints.len() > 1 => _ = self.constraints.remove(position),
            _ => {
                let text = &mut self.constraints[position];
                *text =
                    if text.contains("le(") { text.replacen("le(", "lt(", 1) } else { text.replacen("eq(", "ge(", 1) };
            }
        }
    }

    pub(super) fn coin(&mut self) -> bool {
        self.random.random_bool(0.5)
    }

    pub(super) fn number(&mut self, low: Value, high: Value) -> Value {
        self.random.random_range(low..=high)
    }

    pub(super) fn numbers(&mut self, count: usize, low: Value, high: Value) -> Vec<Value> {
        (0..count).map(|_| self.number(low, high)).collect()
    }

    pub(super) fn array(&mut self, name: &str, size: &[usize], last: usize) {
        let size = size.iter().map(|length| format!("[{length}]")).join("");
        self.variables += &format!("<array id='{name}' size='{size}'>0..{last}</array>");
    }

    pub(super) fn post(&mut self, formula: String) {
        self.constraints.push(format!("<intension>{formula}</intension>"));
    }

    pub(super) fn optimise(&mut self, term: String) {
        let sense = if self.random.random_bool(0.8) { "minimize" } else { "maximize" };
        self.objective = format!("<{sense}>{term}</{sense}>");
    }

    /// The objective is the term itself, or a variable that holds it.
    pub(super) fn optimise_sum(&mut self, terms: Vec<String>, most: usize) {
        if self.coin() {
            return self.optimise(call("add", terms));
        }
        self.array("z", &[1], most);
        self.post(format!("eq({},z[0])", call("add", terms)));
        self.optimise("z[0]".to_owned());
    }

    /// Each item takes one value: as the integer `x[i]`, or as a row of 0/1 variables. Tells whether it is the first.
    fn choose(&mut self, items: usize, values: usize) -> bool {
        let is_integer = self.coin();
        let cell = |i, v| if is_integer { format!("eq(x[{i}],{v})") } else { format!("x[{i}][{v}]") };
        self.choices = (0..items).map(|i| (0..values).map(|v| cell(i, v)).collect()).collect();
        if is_integer {
            self.array("x", &[items], values - 1);
        } else {
            self.array("x", &[items, values], 1);
            let relation = if items * values <= 15 && self.number(0, 3) == 0 { "ge" } else { "eq" };
            for row in self.choices.clone() {
                self.post(format!("{relation}({},1)", call("add", row)));
            }
        }
        is_integer
    }

    fn load(&self, value: usize, sizes: &[Value]) -> String {
        call("add", self.choices.iter().zip(sizes).map(|(row, size)| format!("mul({size},{})", row[value])))
    }

    pub(super) fn distances(&mut self, count: usize) -> Vec<Vec<Value>> {
        (0..count).map(|_| self.numbers(count, 0, 3)).collect()
    }
}

fn colours(w: &mut Writer) {
    let is_integer = w.choose(5, 3);
    for [a, b] in (0..5).array_combinations() {
        match (w.coin(), is_integer) {
            (false, _) => {}
            (true, true) => w.post(format!("ne(x[{a}],x[{b}])")),
            (true, false) => w
                .constraints
                .extend((0..3).map(|v| format!("<intension>le(add(x[{a}][{v}],x[{b}][{v}]),1)</intension>"))),
        }
    }
    w.post(format!("le({},4)", w.load(0, &[1; 5])));
    w.post(format!("le({},4)", w.load(1, &[1; 5])));
    w.post(format!("le({},4)", w.load(2, &[1; 5])));
    let (sense, kind) =
        (["minimize", "maximize"][w.number(0, 3) as usize / 3], ["nValues", "maximum"][w.number(0, 1) as usize]);
    if is_integer {
        if w.coin() {
            w.constraints.truncate(w.constraints.len().saturating_sub(3).max(1));
        }
        w.objective = format!("<{sense} type='{kind}'>x[]</{sense}>");
    }
}

fn packing(w: &mut Writer) {
    w.choose(5, 3);
    let (sizes, capacity, counts_bins) = (w.numbers(5, 1, 4), w.number(4, 7), w.coin());
    if counts_bins {
        w.array("y", &[3], 1);
        w.optimise("add(y[0],y[1],y[2])".to_owned());
    }
    for bin in 0..3 {
        let room = if counts_bins { format!("mul({capacity},y[{bin}])") } else { capacity.to_string() };
        w.post(format!("le({},{room})", w.load(bin, &sizes)));
    }
}

fn roster(w: &mut Writer) {
    w.array("x", &[3, 2], 2);
    let count = |list: String, values: &str, condition: String| {
        format!("<count><list>{list}</list><values>{values}</values><condition>({condition})</condition></count>")
    };
    for (day, shift) in iproduct!(0..2, ["1", "2"]) {
        let condition = format!("{},{}", if w.coin() { "eq" } else { "ge" }, w.number(0, 2));
        w.constraints.push(count(format!("x[][{day}]"), shift, condition));
    }
    let most = w.number(1, 2);
    w.constraints.extend((0..3).map(|nurse| count(format!("x[{nurse}][]"), "1 2", format!("le,{most}"))));
}

fn matrix(w: &mut Writer) {
    w.array("x", &[3, 4], 1);
    let (in_row, in_column, shared) = (w.number(1, 3), w.number(1, 3), w.number(0, 2));
    for row in 0..3 {
        w.post(format!("eq({},{in_row})", call("add", (0..4).map(|column| format!("x[{row}][{column}]")))));
    }
    for column in 0..4 {
        w.post(format!("le({},{in_column})", call("add", (0..3).map(|row| format!("x[{row}][{column}]")))));
    }
    for [a, b] in (0..3).array_combinations() {
        w.post(format!("le({},{shared})", call("add", (0..4).map(|k| format!("mul(x[{a}][{k}],x[{b}][{k}])")))));
    }
}

fn handshakes(w: &mut Writer) {
    w.array("x", &[4, 4], 1);
    for a in 0..4 {
        w.post(format!("eq(x[{a}][{a}],0)"));
        let games = w.number(1, 2);
        w.post(format!("eq({},{games})", call("add", (0..4).map(|b| format!("x[{a}][{b}]")))));
    }
    for [a, b] in (0..4).array_combinations() {
        w.post(format!("eq(x[{a}][{b}],x[{b}][{a}])"));
    }
}

fn big_m(w: &mut Writer) {
    w.array("s", &[3], 5);
    w.array("b", &[3], 1);
    let (lengths, large, spelling) = (w.numbers(3, 1, 3), w.number(6, 10), w.number(0, 2));
    for (k, [i, j]) in (0..3).array_combinations().enumerate() {
        let [first, second] = [[i, j], [j, i]].map(|[a, b]| format!("add(s[{a}],{}),s[{b}]", lengths[a]));
        let loosened = |gap: &str, by: String| format!("le(sub(sub({gap}),mul({large},{by})),0)");
        match spelling {
            0 => {
                w.post(loosened(&first, format!("sub(1,b[{k}])")));
                w.post(loosened(&second, format!("b[{k}]")));
            }
            1 => {
                w.post(format!("imp(b[{k}],le({first}))"));
                w.post(format!("or(b[{k}],le({second}))"));
            }
            _ => w.post(format!("or(le({first}),le({second}))")),
        }
    }
    w.optimise(call("max", (0..3).map(|i| format!("add(s[{i}],{})", lengths[i]))));
}

fn time_indexed(w: &mut Writer) {
    w.choose(3, 5);
    let (lengths, heights, capacity) = (w.numbers(3, 1, 3), w.numbers(3, 1, 2), w.number(2, 3));
    for time in 0..5 {
        let running = iproduct!(0..3, 0..=time).filter(|&(task, start)| start as Value + lengths[task] > time as Value);
        let load =
            call("add", running.map(|(task, start)| format!("mul({},{})", heights[task], w.choices[task][start])));
        w.post(format!("le({load},{capacity})"));
    }
    let terms =
        iproduct!(0..3, 0..5).map(|(task, start)| format!("mul({},{})", start * (task + 1), w.choices[task][start]));
    w.optimise_sum(terms.collect(), 24);
}

fn running(w: &mut Writer) {
    w.array("s", &[3], 3);
    w.array("r", &[3, 4], 1);
    let (lengths, capacity) = (w.numbers(3, 1, 3), w.number(1, 2));
    for (task, time) in iproduct!(0..3, 0..4) {
        w.post(format!("eq(r[{task}][{time}],and(le(s[{task}],{time}),lt({time},add(s[{task}],{}))))", lengths[task]));
    }
    for time in 0..4 {
        w.post(format!("le(add(r[0][{time}],r[1][{time}],r[2][{time}]),{capacity})"));
    }
    w.optimise("add(s[0],s[1],s[2])".to_owned());
}

fn positions(w: &mut Writer) {
    w.array("x", &[5], 4);
    w.array("d", &[5], 3);
    w.constraints.push("<allDifferent>x[]</allDifferent>".to_owned());
    if w.coin() {
        w.post("eq(x[0],0)".to_owned());
    }
    let rows = w.distances(5).iter().map(|row| format!("({})", row.iter().join(","))).join("");
    for stop in 0..5 {
        let index = format!("x[{stop}] x[{}]", (stop + 1) % 5);
        w.constraints
            .push(format!("<element><matrix>{rows}</matrix><index>{index}</index><value>d[{stop}]</value></element>"));
    }
    w.optimise_sum((0..5).map(|stop| format!("d[{stop}]")).collect(), 12);
}

fn orderings(w: &mut Writer) {
    w.choose(4, 4);
    w.array("u", &[4], 3);
    let (distances, is_implication) = (w.distances(4), w.coin());
    for node in 0..4 {
        w.post(format!("eq({},0)", w.choices[node][node]));
        w.post(format!("eq({},1)", w.load(node, &[1; 4])));
    }
    for (from, to) in iproduct!(1..4, 1..4).filter(|(from, to)| from != to) {
        let arc = &w.choices[from][to];
        w.post(if is_implication {
            format!("imp({arc},lt(u[{from}],u[{to}]))")
        } else {
            format!("le(add(sub(u[{from}],u[{to}]),mul(4,{arc})),3)")
        });
    }
    w.optimise(call(
        "add",
        iproduct!(0..4, 0..4).map(|(a, b)| format!("mul({},{})", distances[a][b], w.choices[a][b])),
    ));
}

fn assignment(w: &mut Writer) {
    let values = w.number(4, 5) as usize;
    w.choose(4, values);
    let prices = w.distances(values);
    for value in 0..values {
        w.post(format!("le({},1)", w.load(value, &[1; 4])));
    }
    let terms = iproduct!(0..4, 0..values).map(|(a, b)| format!("mul({},{})", prices[a][b], w.choices[a][b]));
    w.optimise_sum(terms.collect(), 10);
}

fn parts(w: &mut Writer) {
    w.array("x", &[3, 2], 2);
    w.array("y", &[1], 1);
    let (has_separator, has_link) = (w.coin(), w.number(0, 3) == 0);
    for part in 0..3 {
        let (weight, room) = (w.number(1, 3), w.number(1, 4));
        let extra = if has_separator { "y[0]" } else { "0" };
        w.post(format!("ge(add(x[{part}][0],mul({weight},x[{part}][1]),{extra}),{room})"));
    }
    if has_link {
        w.post("le(add(x[0][0],x[1][0],x[2][0],x[0][1],x[1][1],x[2][1]),5)".to_owned());
    }
    let cells = iproduct!(0..3, 0..2).map(|(part, cell)| format!("x[{part}][{cell}]")).chain(["y[0]".to_owned()]);
    let terms = cells.map(|cell| format!("mul({},{cell})", w.number(1, 3))).collect();
    w.optimise_sum(terms, 30);
}

fn balance(w: &mut Writer) {
    w.choose(5, 3);
    let sizes = w.numbers(5, 1, 4);
    let loads = (0..3).map(|machine| w.load(machine, &sizes)).collect_vec();
    if w.coin() {
        w.post(format!("ge({},0)", loads[0]));
        return w.optimise(call("max", loads));
    }
    w.array("z", &[1], 12);
    for load in loads {
        w.post(format!("le({load},z[0])"));
    }
    w.optimise("z[0]".to_owned());
}
