//! Schedules, rectangles, tours and bins, in characters.

use itertools::Itertools;

use super::{Drawing, Ink, Stroke};
use crate::model::Value;
use crate::report::pictures::bins::Bins;
use crate::report::pictures::rectangles::Rectangles;
use crate::report::pictures::schedule::{Lane, Schedule, Task};
use crate::report::pictures::tour::{Stop, Tour};
use crate::report::pictures::{Heading, Item, Mark};
use crate::text::{counted, shortened};

/// Of one lane. Its profile still counts every task.
const MOST_ROWS: usize = 16;
/// A bar is no easier to read for being longer than its name.
const MOST_COLUMNS_FOR_A_UNIT: usize = 8;
const LEVELS: [char; 9] = [' ', '▁', '▂', '▃', '▄', '▅', '▆', '▇', '█'];
const LETTERS: &[u8] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789";
const MOST_MAP_ROWS: usize = 30;
const BIN_COLUMNS: usize = 20;

/// From values to columns.
#[derive(Clone, Copy)]
struct Scale {
    from: i128,
    length: i128,
    columns: usize,
}

impl Scale {
    /// Each unit gets the same number of columns, unless that would waste up to half of the room.
    fn new([from, to]: [Value; 2], room: usize, most_for_a_unit: usize) -> Self {
        let length = (i128::from(to) - i128::from(from)).max(1);
        let for_a_unit = (room as i128 / length).min(most_for_a_unit as i128);
        let columns = if for_a_unit >= 2.min(most_for_a_unit as i128) { (for_a_unit * length) as usize } else { room };
        Self { from: from.into(), length, columns }
    }

    fn column(self, value: Value) -> usize {
        let offset = (i128::from(value) - self.from).clamp(0, self.length);
        ((offset * self.columns as i128 + self.length / 2) / self.length) as usize
    }

    /// Round numbers, each starting at its column.
    fn ruler(self) -> String {
        let longest = self.from.to_string().len().max((self.from + self.length).to_string().len());
        let least_step = (longest as i128 + 4) * self.length / self.columns as i128 + 1;
        let mut steps = (0..38).flat_map(|power| [1, 2, 5].map(|digit| digit * 10i128.pow(power)));
        let step = steps.find(|&step| step >= least_step).unwrap_or(self.length);
        let (mut text, mut tick) = (String::new(), self.from + (-self.from).rem_euclid(step));
        while tick <= self.from + self.length {
            let (column, label) = (self.column(tick as Value), tick.to_string());
            if column + label.len() <= self.columns + 1 {
                text = format!("{text:column$}{label}");
            }
            tick += step;
        }
        text
    }
}

impl Drawing {
    pub(super) fn add_schedule(&mut self, schedule: &Schedule) {
        let [from, to] = schedule.span;
        let remark = if schedule.is_conflict { "; each task as early as it can be" } else { "" };
        let along = if schedule.axis.is_empty() { String::new() } else { format!(" along {}", schedule.axis) };
        self.add_prose(&format!("Schedule{along}, {from} to {to}{remark}"), 0, Ink::Title, None);
        let scale = Scale::new(schedule.span, self.width - 3, MOST_COLUMNS_FOR_A_UNIT);
        let ruler = format!("  {}", scale.ruler());
        self.add_line(&ruler, Ink::Faint);
        let top = self.lines.len();
        for (position, lane) in schedule.lanes.iter().enumerate() {
            let is_repeated = position > 0 && schedule.lanes[position - 1].heading.note == lane.heading.note;
            let note = if !is_repeated { lane.heading.note.clone() } else { None };
            self.add_lane(lane, &Heading { note, ..lane.heading.clone() }, scale);
        }
        if self.lines.len() - top > MOST_ROWS {
            self.add_line(&ruler, Ink::Faint);
        }
    }

    fn add_lane(&mut self, lane: &Lane, heading: &Heading, scale: Scale) {
        let mut title = format!("  {}, line {}", heading.title, heading.line);
        let peak = lane.profile.iter().map(|step| step[1]).max();
        if let Some(peak) = peak {
            title += &format!(": peak {peak}");
            title += &lane.limit.map_or(String::new(), |limit| format!(" of {limit}"));
        }
        self.add_heading(heading, &title);
        for row in 0..lane.rows.min(MOST_ROWS) {
            self.add_row(lane.tasks.iter().filter(|task| task.row == row), scale);
        }
        let hidden = lane.tasks.iter().filter(|task| task.row >= MOST_ROWS).count();
        if hidden > 0 {
            self.add_line(&format!("  and {}", counted(hidden, "more task")), Ink::Faint);
        }
        if let Some(peak) = peak {
            self.add_profile(lane, peak.max(lane.limit.unwrap_or(1)).max(1), scale);
        }
        if let Some(overload) = &lane.overload {
            let [from, to] = overload.span.map(|time| scale.column(time));
            self.add_line(
                &format!("  {}{}", " ".repeat(from), "^".repeat(to.saturating_sub(from).max(1))),
                Ink::Conflict,
            );
            self.add_prose(&overload.text, 2, Ink::Conflict, None);
        }
    }

    /// A task that is shorter than a column is drawn only if that column is still free.
    fn add_row<'a>(&mut self, tasks: impl Iterator<Item = &'a Task>, scale: Scale) {
        self.lines.push(vec![Stroke::blank(2)]);
        let mut used = 0;
        for task in tasks {
            let (start, end) = (scale.column(task.start), scale.column(task.end));
            let (start, end) = (start.max(used), end.max(start + 1));
            if end <= start {
                continue;
            }
            let mark = task.item.marks.first().filter(|&&mark| mark < Mark::Clue);
            let (open, close) = mark.map_or(('├', '┤'), |mark| (mark.signs().0, mark.signs().1));
            self.marks.extend(mark);
            let text = match end - start {
                1 => "│".to_owned(),
                length => format!("{open}{:─<1$}{close}", fitted_name(&task.item, length - 2), length - 2),
            };
            self.push(Stroke::blank(start - used));
            self.push(Stroke::of(&task.item, &text, mark.map_or(Ink::Bar, |mark| mark.ink())));
            used = end.max(scale.column(task.latest_end));
            self.push(Stroke::new("·".repeat(used - end), Ink::Faint));
        }
    }

    /// Each column shows the highest load in it, and a full block is `top`.
    fn add_profile(&mut self, lane: &Lane, top: Value, scale: Scale) {
        let mut loads = vec![0; scale.columns + 1];
        for ([from, load], [to, _]) in lane.profile.iter().copied().tuple_windows() {
            let first = scale.column(from);
            for highest in &mut loads[first..scale.column(to).max(first + 1)] {
                *highest = load.max(*highest);
            }
        }
        self.lines.push(vec![Stroke::blank(2)]);
        let is_over = |load: Value| lane.limit.is_some_and(|limit| load > limit);
        for run in loads.chunk_by(|&a, &b| is_over(a) == is_over(b)) {
            let text: String = run.iter().map(|&load| LEVELS[share(load, top, LEVELS.len() - 1)]).collect();
            self.push(Stroke::new(text, if is_over(run[0]) { Ink::Conflict } else { Ink::Faint }));
        }
    }

    /// A map with a letter for each box, and a key.
    pub(super) fn add_rectangles(&mut self, picture: &Rectangles) {
        self.add_constraint_heading(&picture.heading);
        let span = |axis: usize| {
            let low = picture.boxes.iter().map(|own| own.origin[axis]).min().unwrap_or(0);
            [low, picture.boxes.iter().map(|own| own.origin[axis].saturating_add(own.size[axis])).max().unwrap_or(1)]
        };
        let (across, up) = (Scale::new(span(0), self.width - 3, 2), Scale::new(span(1), MOST_MAP_ROWS, 1));
        let mut map = vec![vec![None; across.columns]; up.columns];
        for (number, own) in picture.boxes.iter().enumerate() {
            let ends = [0, 1].map(|axis| own.origin[axis].saturating_add(own.size[axis]));
            for row in &mut map[up.column(own.origin[1])..up.column(ends[1])] {
                row[across.column(own.origin[0])..across.column(ends[0])].fill(Some(number));
            }
        }
        let letter = |number: usize| char::from(LETTERS[number % LETTERS.len()]).to_string();
        for row in map.iter().rev() {
            self.lines.push(vec![Stroke::blank(2)]);
            for run in row.chunk_by(|a, b| a == b) {
                self.push(match run[0] {
                    Some(number) => {
                        Stroke::of(&picture.boxes[number].item, &letter(number).repeat(run.len()), Ink::Bar)
                    }
                    None => Stroke::new("·".repeat(run.len()), Ink::Faint),
                });
            }
        }
        let ([left, right], [bottom, top], [x, y]) = (span(0), span(1), &picture.axes);
        self.add_prose(&format!("across: {x} {left} to {right}; up: {y} {bottom} to {top}"), 2, Ink::Faint, None);
        let mut key = Vec::new();
        for (number, own) in picture.boxes.iter().enumerate() {
            let name = self.marked(&own.item, &own.item.name);
            let size = Stroke::new(format!(" {}×{}", own.size[0], own.size[1]), Ink::Faint);
            key.push(vec![Stroke::new(letter(number) + " ", Ink::Bar), name, size]);
        }
        self.add_wrapped(key, "   ");
    }

    pub(super) fn add_tour(&mut self, tour: &Tour) {
        self.add_constraint_heading(&tour.heading);
        let mut entries = Vec::new();
        for stop in &tour.stops {
            entries.push(vec![self.node(stop), Stroke::new(" →", Ink::Faint)]);
        }
        entries.extend(tour.stops.first().map(|first| vec![Stroke::new(first.node.to_string(), Ink::Faint)]));
        self.add_wrapped(entries, " ");
        if !tour.skipped.is_empty() {
            let nodes = tour.skipped.iter().map(|stop| vec![self.node(stop)]).collect_vec();
            self.add_wrapped([vec![Stroke::new("not visited:", Ink::Faint)]].into_iter().chain(nodes).collect(), " ");
        }
    }

    fn node(&mut self, stop: &Stop) -> Stroke {
        self.marked(&stop.item, &stop.node.to_string())
    }

    pub(super) fn add_bins(&mut self, picture: &Bins) {
        self.add_constraint_heading(&picture.heading);
        let top = picture.bins.iter().map(|bin| bin.load.max(bin.limit.unwrap_or(0))).max().unwrap_or(0).max(1);
        let number_width = picture.bins.iter().map(|bin| bin.number.to_string().len()).max().unwrap_or(1);
        for bin in &picture.bins {
            let filled = share(bin.load, top, BIN_COLUMNS);
            let empty = share(bin.limit.unwrap_or(0), top, BIN_COLUMNS).saturating_sub(filled);
            let limit = bin.limit.map_or(String::new(), |limit| format!(" of {limit}"));
            let is_over = bin.limit.is_some_and(|limit| bin.load > limit);
            self.add_line(&format!("  {} {:>number_width$} ", picture.noun, bin.number), Ink::Plain);
            self.push(Stroke::new("█".repeat(filled), if is_over { Ink::Conflict } else { Ink::Bar }));
            self.push(Stroke::new(format!("{:1$}", "░".repeat(empty), BIN_COLUMNS - filled), Ink::Faint));
            self.push(Stroke::new(format!(" {:>1$}{limit} ", bin.load, top.to_string().len()), Ink::Plain));
            let mut used: usize = self.lines.last().into_iter().flatten().map(Stroke::width).sum();
            for content in &bin.contents {
                let name = self.marked(&content.item, &content.item.name);
                if used + name.width() + 1 > self.width {
                    self.lines.push(vec![Stroke::blank(number_width + picture.noun.len() + 3)]);
                    used = number_width + picture.noun.len() + 3;
                }
                used += name.width() + 1;
                self.push(Stroke::blank(1));
                self.push(name);
            }
        }
    }
}

/// How many of `parts` make `amount` out of `whole`. Only nothing is none, and only the whole is all.
fn share(amount: Value, whole: Value, parts: usize) -> usize {
    let exact = (i128::from(amount.clamp(0, whole)) * parts as i128 / i128::from(whole)) as usize;
    exact.max(usize::from(amount > 0))
}

/// `s[2][10]`, or else `2,10`, or else nothing: a part of an index would be another index.
fn fitted_name(item: &Item, room: usize) -> String {
    let indexes = match item.name.split_once('[') {
        Some((_, indexes)) if !item.is_expression => indexes.trim_end_matches(']').replace("][", ","),
        _ => shortened(&item.name, room.saturating_sub(1)),
    };
    [item.name.clone(), indexes].into_iter().find(|text| text.chars().count() <= room).unwrap_or_default()
}
