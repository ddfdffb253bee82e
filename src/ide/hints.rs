//! Values and nogoods beside the variables.

use itertools::Itertools;

use crate::model::{Model, Value, VariableId};
use crate::reader::{Namespace, Reading, Token, TokenKind};
use crate::tasks::Results;
use crate::tasks::settings::HintSettings;
use crate::text::{Span, counted, shortened};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Hint {
    pub offset: usize,
    pub label: String,
    /// More of it, if it was cut.
    pub tooltip: Option<String>,
}

/// For a client that asks about a whole large file.
const MOST_HINTS: usize = 20_000;
/// Hints on one line share the length that the settings allow, down to this.
const LEAST_LENGTH: usize = 12;
const TOOLTIP_LENGTH: usize = 300;
/// In one hint and its tooltip.
const MOST_NOGOODS: usize = 12;

/// The names that one element has on one line. Their hint follows them all, so that it never reads as part of a formula.
struct Names {
    offset: usize,
    line_end: usize,
    /// The element goes on on the next line, so the hint needs a sign that sets it apart.
    is_inside: bool,
    tokens: Vec<Token>,
}

impl Names {
    fn sign(&self) -> &'static str {
        if self.is_inside { "← " } else { "" }
    }

    /// For its text, when its line has `count` hints.
    fn room(&self, count: usize, settings: &HintSettings) -> usize {
        let share = (settings.max_length / count).max(LEAST_LENGTH.min(settings.max_length));
        share.saturating_sub(self.sign().chars().count())
    }

    fn hint(&self, text: &str, room: usize) -> Hint {
        let is_cut = text.chars().count() > room;
        Hint {
            offset: self.offset,
            label: self.sign().to_owned() + &if is_cut { shortened(text, room) } else { text.to_owned() },
            tooltip: is_cut.then(|| shortened(text, TOOLTIP_LENGTH)),
        }
    }
}

impl Results {
    /// Those in `range`.
    pub fn hints(&self, reading: &Reading, range: Span, settings: &HintSettings) -> Vec<Hint> {
        let all = || names_in(reading, range, settings);
        match self.solution() {
            Some(solution) => self.value_hints(reading, &all(), &solution.values, range, settings),
            None if self.refutation().is_none() && self.pins.is_empty() => Vec::new(),
            None => self.conflict_hints(reading, all(), range, settings),
        }
    }

    fn value_hints(
        &self,
        reading: &Reading,
        all: &[Names],
        values: &[Value],
        range: Span,
        settings: &HintSettings,
    ) -> Vec<Hint> {
        let mut hints = Vec::new();
        for line in all.chunk_by(|a, b| a.line_end == b.line_end) {
            for names in line.iter().filter(|names| range.touches(names.offset)) {
                let room = names.room(line.len(), settings);
                let text = if names.tokens[0].is_definition {
                    self.declared_values(reading, names.tokens[0], values, room)
                } else {
                    self.used_values(reading, &names.tokens, values, room)
                };
                if !text.is_empty() {
                    hints.push(names.hint(&text, room));
                }
            }
        }
        hints
    }

    fn conflict_hints(&self, reading: &Reading, all: Vec<Names>, range: Span, settings: &HintSettings) -> Vec<Hint> {
        let explanation = self.refutation();
        let reasons = explanation.map(|explanation| explanation.reasons_by_variable()).unwrap_or_default();
        let marks = explanation.map(|explanation| explanation.marks(reading)).unwrap_or_default();
        let nogood = |token: &Token| {
            let first_after = marks.partition_point(|mark| mark.start() <= token.span.start());
            marks[..first_after].last().filter(|mark| mark.contains(token.span))?;
            // A plain variable has it at its declaration, and a formula says enough.
            if token.extent == token.span && is_in_formula(reading, token) {
                return None;
            }
            let &[variable] = &reading.token_variables(*token)[..] else { return None };
            explanation?.brief(reading, variable, reasons.get(&variable)?)
        };
        let text = |names: &Names| {
            if names.tokens[0].is_definition {
                self.declaration_remarks(reading, names.tokens[0])
            } else {
                names.tokens.iter().filter_map(nogood).unique().take(MOST_NOGOODS).join("; ")
            }
        };
        let texts = all.iter().map(|names| (names, text(names))).filter(|(_, text)| !text.is_empty()).collect_vec();
        let mut hints = Vec::new();
        for line in texts.chunk_by(|a, b| a.0.line_end == b.0.line_end) {
            for (names, text) in line.iter().filter(|(names, _)| range.touches(names.offset)) {
                hints.push(names.hint(text, names.room(line.len(), settings)));
            }
        }
        hints
    }

    /// "= [1 2] [3 4]", or with less room "= [1 2] + 1 row".
    fn declared_values(&self, reading: &Reading, name: Token, values: &[Value], room: usize) -> String {
        let model = &reading.model;
        let Some(declaration) = reading.declarations.get(&reading.token_text(name.span)) else { return String::new() };
        let Some(&width) = declaration.dimensions.last() else {
            let variable = declaration.variables().next();
            return variable.map_or(String::new(), |own| self.value_label(model, own, values[own.index()]));
        };
        let cell = |position| declaration.cell(position).map_or("·".to_owned(), |own| self.cell(model, own, values));
        let cells = (0..declaration.cell_count().min(room / 2 + 1)).map(cell).collect_vec();
        let rows = cells.chunks(width.max(1)).map(|row| format!("[{}]", row.join(" "))).join(" ");
        if rows.chars().count() + 2 <= room {
            return format!("= {rows}");
        }
        let rest = match declaration.cell_count() / width.max(1) {
            0 | 1 => String::new(),
            rows => format!(" + {}", counted(rows - 1, "row")),
        };
        let first = fitted(&cells[..width.min(cells.len())], " ", room.saturating_sub(rest.len() + 4));
        format!("= [{first}]{rest}")
    }

    /// "x = 1, y[] = [2 3]". A list whose names do not fit gets its values alone.
    fn used_values(&self, reading: &Reading, tokens: &[Token], values: &[Value], room: usize) -> String {
        let (mut named, mut bare) = (Vec::new(), Vec::new());
        // A value takes two characters at least, so one more than these never fits.
        let most = room / 2 + 1;
        for token in tokens {
            let variables = reading.token_variables(*token);
            let cells = variables.iter().take(most).map(|&own| self.cell(&reading.model, own, values)).collect_vec();
            let entry = match &cells[..] {
                [] => continue,
                [only] => format!("{} = {only}", reading.token_text(token.extent)),
                all => format!("{} = [{}]", reading.token_text(token.extent), all.join(" ")),
            };
            if !named.contains(&entry) {
                named.push(entry);
            }
            bare.extend(cells);
            if bare.len() >= most && width(&named, ", ") > room {
                break;
            }
        }
        if width(&named, ", ") <= room || tokens.iter().any(|token| is_in_formula(reading, token)) {
            return fitted(&named, ", ", room);
        }
        format!("= {}", fitted(&bare, " ", room.saturating_sub(2)))
    }

    fn cell(&self, model: &Model, variable: VariableId, values: &[Value]) -> String {
        let value = model.value_name(variable, values[variable.index()]);
        if self.is_free(variable) { format!("{value}(any)") } else { value }
    }

    /// Its pins, and its part in the conflict.
    fn declaration_remarks(&self, reading: &Reading, name: Token) -> String {
        let (model, variables) = (&reading.model, reading.token_variables(name));
        if variables.is_empty() {
            return String::new();
        }
        let pins = self.pins.iter().filter(|pin| variables.binary_search(&pin.0).is_ok());
        let pins = pins.map(|&(variable, value)| {
            format!("{} = {} (pinned)", model.variable(variable).name, model.value_name(variable, value))
        });
        let brief = self.refutation().and_then(|explanation| explanation.declaration_brief(reading, &variables));
        pins.chain(brief).join("; ")
    }
}

/// Those whose hint may stand in `range`, in order.
fn names_in(reading: &Reading, range: Span, settings: &HintSettings) -> Vec<Names> {
    /// On a longer line, names further back than this are left out of their hint.
    const MOST_BYTES_BEFORE: usize = 4096;
    let source = reading.source();
    let start = source.line_around(range.start()).start().max(range.start().saturating_sub(MOST_BYTES_BEFORE));
    let (mut all, mut line_end) = (Vec::<Names>::new(), 0);
    for token in reading.tokens(Span::new(start, range.end())) {
        if token.kind != TokenKind::Name(Namespace::Variable) || !reading.tree.comments_in(token.span).is_empty() {
            continue;
        }
        let Some(element) = reading.tree.element_at(token.span.start()) else { continue };
        if !token.is_definition && (!settings.uses || element.ancestors().any(|around| around.name() == "variables")) {
            continue;
        }
        if token.span.end() > line_end {
            let rest = &source.text().as_bytes()[token.span.end()..];
            line_end = token.span.end() + memchr::memchr2(b'\n', b'\r', rest).unwrap_or(rest.len());
        }
        let offset = element.span().end().min(line_end);
        if all.len() == MOST_HINTS {
            break;
        }
        match all.last_mut() {
            Some(names) if names.offset == offset => names.tokens.push(token),
            _ => {
                let is_inside = !token.is_definition && offset < element.inside().end();
                all.push(Names { offset, line_end, is_inside, tokens: vec![token] });
            }
        }
    }
    all
}

fn is_in_formula(reading: &Reading, token: &Token) -> bool {
    reading.source().text()[..token.span.start()].trim_end().ends_with(['(', ','])
}

fn width(pieces: &[String], gap: &str) -> usize {
    pieces.iter().map(|piece| piece.chars().count() + gap.len()).sum::<usize>().saturating_sub(gap.len())
}

/// As many whole `pieces` as fit in `room` characters, since half of a number would be another number.
fn fitted(pieces: &[String], gap: &str, room: usize) -> String {
    if width(pieces, gap) <= room {
        return pieces.join(gap);
    }
    let (mut text, mut used) = (String::new(), "…".chars().count());
    for piece in pieces {
        used += piece.chars().count() + gap.len();
        if used > room {
            break;
        }
        text.extend([piece.as_str(), gap]);
    }
    text + "…"
}
