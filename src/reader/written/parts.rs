//! Where a part of a constraint is written.

use itertools::Itertools;

use super::WrittenItem;
use super::items::{Row, Section, arguments_of, conjuncts};
use crate::model::{Constraint, Part, Piece};
use crate::reader::{Format, Reading};
use crate::syntax::{Content, Element};
use crate::text::Span;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct WrittenPart {
    /// What to underline, in order. At least one.
    pub marks: Vec<Span>,
    /// From its first token to its last.
    pub extent: Span,
    /// Its items, in XCSP3. Those of a row lie partly in the template.
    pub items: Vec<WrittenItem>,
}

/// Items of the `nth` child called `section`; all of them when `positions` is `None`.
struct Selection {
    section: &'static str,
    nth: usize,
    positions: Option<Vec<usize>>,
}

/// The children that give the limit of a resource.
const LIMITS: [&str; 4] = ["condition", "conditions", "limits", "loads"];

impl Reading {
    pub fn written_part(&self, part: &Part) -> WrittenPart {
        let element = self.constraint_element(part.owner);
        let whole = WrittenPart {
            marks: vec![self.constraint_mark(part.owner)],
            extent: element.span(),
            ..WrittenPart::default()
        };
        let is_window = element.name() == "slide";
        if self.format == Some(Format::Xcsp2) || is_window {
            let within = element.child(if is_window { "list" } else { "parameters" }).unwrap_or(element);
            return if part.is_whole() && !is_window {
                whole
            } else {
                with_marks(whole, self.mentions(part, within.span()))
            };
        }
        let template = self.template_of(element);
        let row = template.map_or_else(Row::default, |template| self.row(element, template));
        let items = self.part_items(part, template.unwrap_or(element), &row);
        let marks = match template {
            _ if part.is_whole() => Vec::new(),
            Some(_) => items.iter().flat_map(|item| item.arguments.iter().copied()).collect(),
            None => items.iter().map(|item| item.token).filter(|&token| element.span().contains(token)).collect(),
        };
        with_marks(WrittenPart { items, ..whole }, self.joined(marks))
    }

    /// The constraint that `element` fills in, if it is a row of a group.
    pub fn template_of<'a>(&self, element: Element<'a>) -> Option<Element<'a>> {
        if element.name() == "args" { element.parent()?.children().next() } else { None }
    }

    fn part_items(&self, part: &Part, mut element: Element, row: &Row) -> Vec<WrittenItem> {
        let (mut path, mut constraint) = (&part.path[..], self.model.constraint(part.owner));
        while let ([Piece::Operand(position), rest @ ..], Constraint::And(operands)) = (path, constraint) {
            if element.name() != "and" {
                break;
            }
            let Some(child) = element.children().nth(*position) else { break };
            path = rest;
            constraint = &operands[*position];
            element = child;
        }
        let sections = self.sections(element, row);
        let chosen = match (path, constraint) {
            ([Piece::Operand(_), ..], Constraint::Intension(_)) => self.conjunct(&sections, path, row),
            ([], _) if part.members.is_none() => Vec::new(),
            _ => {
                let selections = selections(constraint, path.first().copied(), part, &sections);
                selections.iter().flat_map(|selection| self.selected(selection, element, &sections)).collect()
            }
        };
        if chosen.is_empty() { sections.into_iter().flat_map(|section| section.items).collect() } else { chosen }
    }

    fn conjunct(&self, sections: &[Section], path: &[Piece], row: &Row) -> Vec<WrittenItem> {
        let Some(function) = sections.first().and_then(|section| section.item(0)) else { return Vec::new() };
        let mut token = function.token;
        for piece in path {
            let operands = conjuncts(&Content::new(self.source().text(), token));
            // A compact form such as `and(x[])` has fewer tokens than operands.
            let is_written_out = operands.iter().all(|&operand| {
                let text = self.token_text(operand);
                text != "%..." && self.declarations.resolve(&text).is_none_or(|variables| variables.len() == 1)
            });
            match piece {
                Piece::Operand(position) if is_written_out && *position < operands.len() => token = operands[*position],
                _ => break,
            }
        }
        if token == function.token {
            return Vec::new();
        }
        vec![WrittenItem { token, arguments: arguments_of(&self.token_text(token), row), ..function }]
    }

    fn selected(&self, selection: &Selection, element: Element, sections: &[Section]) -> Vec<WrittenItem> {
        let Some(section) = sections.iter().filter(|section| section.name == selection.section).nth(selection.nth)
        else {
            return Vec::new();
        };
        let Some(positions) = &selection.positions else { return section.items.clone() };
        // The reader leaves out the cells of an instantiation whose value is `*`.
        let values = sections.iter().find(|section| section.name == "values" && element.name() == "instantiation");
        let is_star = |item: &&WrittenItem| {
            self.source().slice(item.arguments.first().copied().unwrap_or(item.token)).starts_with('*')
        };
        let stars = values.into_iter().flat_map(|values| &values.items).filter(is_star).collect_vec();
        let as_written = |position: usize| {
            stars.iter().fold(position, |position, star| {
                if star.positions.start <= position { position + star.positions.len() } else { position }
            })
        };
        positions.iter().filter_map(|&position| section.item(as_written(position))).collect()
    }

    /// The names in `span` that stand for variables of the part.
    fn mentions(&self, part: &Part, span: Span) -> Vec<Span> {
        let scope = part.constraint.scope();
        let mut marks = Vec::new();
        for token in self.tokens(span) {
            if self.token_variables(token).iter().any(|variable| scope.binary_search(variable).is_ok()) {
                marks.push(token.extent);
            }
        }
        self.joined(marks)
    }

    /// In order, with neighbours as one span.
    fn joined(&self, spans: Vec<Span>) -> Vec<Span> {
        let join = |first: Span, second: Span| {
            let between = self.source().slice(Span::new(first.end(), second.start()));
            // A compact name often stands for more than the part, and other parts share it.
            let is_compact = |span: Span| self.source().slice(span).contains("[]");
            if between.bytes().all(|byte| b" ,".contains(&byte)) && !is_compact(first) && !is_compact(second) {
                Ok(first.to(second))
            } else {
                Err((first, second))
            }
        };
        spans.into_iter().sorted().dedup().coalesce(join).collect()
    }
}

fn with_marks(written: WrittenPart, marks: Vec<Span>) -> WrittenPart {
    match marks.first().zip(marks.last()) {
        Some((first, last)) => WrittenPart { extent: first.to(*last), marks, ..written },
        None => written,
    }
}

/// The items of `whole` that make `part`, which `piece` leads to.
fn selections(whole: &Constraint, piece: Option<Piece>, part: &Part, sections: &[Section]) -> Vec<Selection> {
    let all = |section| Selection { section, nth: 0, positions: None };
    let some = |section, positions: &[usize]| Selection { section, nth: 0, positions: Some(positions.to_vec()) };
    let list = |nth| Selection { section: "list", nth, positions: None };
    let members = |count: usize| part.members.clone().unwrap_or_else(|| (0..count).collect());
    let cells = |rows: &[usize], columns: &[usize], width: usize| {
        rows.iter().cartesian_product(columns).map(|(row, column)| row * width + column).collect_vec()
    };
    match (whole, piece) {
        (Constraint::Instantiation { .. }, Some(Piece::Item(clue))) => {
            vec![some("list", &[clue]), some("values", &[clue])]
        }
        (Constraint::Extremum { .. }, Some(Piece::Item(item))) => vec![some("list", &[item]), all("condition")],
        (Constraint::AllDifferentMatrix { rows, .. } | Constraint::LexMatrix { rows, .. }, Some(piece)) => {
            let width = rows.first().map_or(0, Vec::len);
            let chosen = match piece {
                Piece::Row(row) => cells(&[row], &members(width), width),
                Piece::Column(column) => cells(&members(rows.len()), &[column], width),
                Piece::RowPair(row) => cells(&[row, row + 1], &members(width), width),
                Piece::ColumnPair(column) => cells(&members(rows.len()), &[column, column + 1], width),
                _ => Vec::new(),
            };
            vec![some("matrix", &chosen)]
        }
        (Constraint::Ordered { .. }, Some(Piece::Pair(first))) => {
            vec![some("list", &[first, first + 1]), some("lengths", &[first])]
        }
        (Constraint::Lex { .. }, Some(Piece::Pair(first))) => vec![list(first), list(first + 1)],
        (Constraint::AllDifferent { .. } | Constraint::AllEqual { .. }, None) => vec![some("list", &members(0))],
        (Constraint::AllDifferentLists { .. }, None) => members(0).into_iter().map(list).collect(),
        (Constraint::Cardinality { .. }, Some(Piece::Closure)) => vec![all("values")],
        (Constraint::Cardinality { values, .. }, _) => {
            vec![some("values", &members(values.len())), some("occurs", &members(values.len()))]
        }
        (Constraint::NoOverlap { origins, .. }, None) => {
            let dimensions = origins.first().map_or(0, Vec::len);
            let chosen = cells(&members(0), &(0..dimensions).collect_vec(), dimensions);
            vec![some("origins", &chosen), some("lengths", &chosen)]
        }
        (Constraint::Cumulative { .. }, Some(Piece::End(task))) => {
            ["origins", "lengths", "ends"].map(|section| some(section, &[task])).into()
        }
        (Constraint::Cumulative { origins, .. }, _) => {
            let tasks = ["origins", "lengths", "heights"].map(|section| some(section, &members(origins.len())));
            tasks.into_iter().chain([all("condition")]).collect()
        }
        (Constraint::BinPacking { .. }, None) => {
            [some("list", &members(0)), some("sizes", &members(0))].into_iter().chain(LIMITS.map(all)).collect()
        }
        (Constraint::Knapsack { .. }, Some(piece)) => {
            let conditions = sections.iter().filter(|section| section.name == "condition").count();
            match piece {
                Piece::Weight if conditions == 1 => vec![all("weights"), all("limit")],
                Piece::Weight => vec![all("weights"), all("condition")],
                _ => vec![all("profits"), Selection { nth: conditions.saturating_sub(1), ..all("condition") }],
            }
        }
        (Constraint::Flow { arcs, .. }, Some(Piece::Node(node))) => {
            let touching = arcs.iter().positions(|&(from, to)| from == node || to == node).collect_vec();
            vec![some("list", &touching), some("balance", &[node])]
        }
        (Constraint::Flow { .. }, _) => vec![all("weights"), all("condition")],
        _ => Vec::new(),
    }
}
