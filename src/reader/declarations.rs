//! The names of variables and arrays, and what a reference such as `x[2..5][]` selects.

use std::ops::Range;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::failure::{Failure, Read, fail, failure};
use super::scanner::Scanner;
use crate::model::{Value, VariableId};
use crate::syntax::Content;
use crate::text::{Code, Diagnostic, Span, counted, shortened};

/// For each array, the positions of the cells that the text declares and the model that generated it lacks.
pub type Holes = FxHashMap<String, Vec<usize>>;

#[derive(Debug, Default)]
pub struct Declarations {
    /// In the order of the text, which is also that of their variables.
    list: Vec<Declaration>,
    by_name: FxHashMap<Box<str>, u32>,
    pub(super) symbols: FxHashMap<String, Value>,
}

#[derive(Clone, Debug)]
pub struct Declaration {
    pub name: Box<str>,
    pub name_span: Span,
    /// Empty for a single variable.
    pub dimensions: Vec<usize>,
    pub(super) ids: Range<u32>,
    /// For each cell, when some have no domain and so do not exist.
    pub(super) cells: Option<Vec<Option<VariableId>>>,
    /// It is unsupported or has errors, and so is every constraint on it, with no further word.
    pub(super) is_unread: bool,
}

/// Cells of one declaration, by their positions in row-major order.
pub(super) struct Selection {
    first: usize,
    /// The stride and the length of each index that is a range.
    pub ranges: Vec<(usize, usize)>,
}

impl Declarations {
    pub fn all(&self) -> &[Declaration] {
        &self.list
    }

    pub fn get(&self, name: &str) -> Option<&Declaration> {
        self.by_name.get(name).map(|&index| &self.list[index as usize])
    }

    pub fn of(&self, variable: VariableId) -> &Declaration {
        &self.list[self.list.partition_point(|declaration| declaration.ids.end <= variable.0)]
    }

    /// Whether pycsp3 has added it, so that its value follows from the others.
    pub fn is_auxiliary(&self, variable: VariableId) -> bool {
        self.of(variable).is_auxiliary()
    }

    /// Those that the author has declared.
    pub fn own(&self) -> impl Iterator<Item = &Declaration> {
        self.list.iter().filter(|declaration| !declaration.is_auxiliary() && !declaration.ids.is_empty())
    }

    pub fn symbol(&self, name: &str) -> Option<Value> {
        self.symbols.get(name).copied()
    }

    /// The variables that a name or a reference such as `x[1][]` stands for.
    pub fn resolve(&self, reference: &str) -> Option<Vec<VariableId>> {
        Some(self.resolve_cells(reference)?.into_iter().flatten().collect())
    }

    /// As [`Self::resolve`], with `None` for each cell that does not exist.
    pub fn resolve_cells(&self, reference: &str) -> Option<Vec<Option<VariableId>>> {
        if let Some(declaration) = self.get(reference) {
            return Some((0..declaration.cell_count()).map(|position| declaration.cell(position)).collect());
        }
        let content = Content::verbatim(reference, Span::new(0, reference.len()));
        let mut scanner = Scanner::new(&content);
        let declaration = self.get(scanner.word()?).filter(|declaration| !declaration.is_unread)?;
        let selection = declaration.select(&mut scanner, 0).ok()?;
        scanner.peek().is_none().then(|| selection.positions().map(|position| declaration.cell(position)).collect())
    }

    /// A second declaration of a name is refused.
    pub(super) fn check_new(&self, name: &str, span: Span) -> Read<()> {
        self.get(name).map_or(Ok(()), |first| Err(duplicate(name, span, first.name_span).into()))
    }

    pub(super) fn add(&mut self, declaration: Declaration) {
        self.by_name.insert(declaration.name.clone(), self.list.len() as u32);
        self.list.push(declaration);
    }

    /// Whether every reference selects the same variables in both.
    pub(super) fn has_shape_of(&self, other: &Self) -> bool {
        fn shape(d: &Declaration) -> impl PartialEq {
            (&d.name, &d.dimensions, &d.ids, &d.cells, d.is_unread)
        }
        self.list.iter().map(shape).eq(other.list.iter().map(shape))
    }
}

pub(super) fn duplicate(name: &str, span: Span, first: Span) -> Diagnostic {
    let message = format!("`{}` is declared twice: give this one another name", shortened(name, 60));
    Diagnostic::new(Code::DuplicateId, span, message).with_related(first, "The first declaration")
}

/// The suggestion of a similar name is added later, and only to the errors that are shown.
pub(super) fn undeclared(name: &str, span: Span) -> Failure {
    failure(Code::Undeclared, span, format!("`{}` is not declared", shortened(name, 60)))
}

impl Declaration {
    /// With no variable yet; they will be numbered from `first`.
    pub(super) fn new(name: &str, name_span: Span, first: usize) -> Self {
        let ids = first as u32..first as u32;
        Self { name: name.into(), name_span, dimensions: Vec::new(), ids, cells: None, is_unread: true }
    }

    pub fn variables(&self) -> impl ExactSizeIterator<Item = VariableId> + Clone + use<> {
        self.ids.clone().map(VariableId)
    }

    /// Whether it is the array of the variables that pycsp3 adds for terms such as `Sum(x)`.
    pub fn is_auxiliary(&self) -> bool {
        &*self.name == "aux_gb"
    }

    pub fn cell_count(&self) -> usize {
        if self.is_unread { 0 } else { self.dimensions.iter().product() }
    }

    pub fn cell(&self, position: usize) -> Option<VariableId> {
        self.cells.as_ref().map_or(Some(VariableId(self.ids.start + position as u32)), |cells| cells[position])
    }

    /// `x[3][4]`, as in its `size`.
    pub fn shape(&self) -> String {
        format!("{}{}", self.name, self.dimensions.iter().map(|length| format!("[{length}]")).join(""))
    }

    /// Reads the indexes that follow the name, which began at `start`.
    pub(super) fn select(&self, scanner: &mut Scanner, start: usize) -> Read<Selection> {
        let mut selection = Selection { first: 0, ranges: Vec::new() };
        for (given, &length) in self.dimensions.iter().enumerate() {
            if scanner.here() != Some(b'[') {
                return Err(self.wrong_index_count(scanner.span_from(start), given));
            }
            scanner.position += 1;
            let index_start = scanner.start();
            let interval = scanner.interval()?;
            let (index, is_range) = (scanner.span_from(index_start), scanner.wrote_range(index_start));
            let (low, high) = interval.unwrap_or((0, length as Value - 1));
            if !scanner.eat(b']') {
                return Err(scanner.expected("an integer index or `]`"));
            }
            if low < 0 || high >= length as Value {
                let message =
                    format!("This index is out of range: in `{}` it runs from 0 to {}", self.shape(), length - 1);
                return fail(Code::IndexRange, index, message);
            }
            selection.first = selection.first * length + low as usize;
            for range in &mut selection.ranges {
                range.0 *= length;
            }
            if interval.is_none() || is_range {
                selection.ranges.push((1, (high - low) as usize + 1));
            }
        }
        if scanner.here() == Some(b'[') {
            let given = self.dimensions.len() + scanner.skip_indexes();
            return Err(self.wrong_index_count(scanner.span_from(start), given));
        }
        Ok(selection)
    }

    fn wrong_index_count(&self, span: Span, given: usize) -> Failure {
        let (name, needed) = (&self.name, self.dimensions.len());
        let message = match needed {
            0 => format!("`{name}` is a single variable, and takes no index"),
            _ => format!(
                "`{}` has {}, not {given}: write `{name}{}` for a cell, or `{name}{}` for all",
                self.shape(),
                counted(needed, "dimension"),
                "[0]".repeat(needed),
                "[]".repeat(needed)
            ),
        };
        failure(Code::IndexRange, span, message)
    }
}

impl Selection {
    pub fn len(&self) -> usize {
        self.ranges.iter().map(|range| range.1).product()
    }

    pub fn positions(&self) -> impl Iterator<Item = usize> {
        (0..self.len()).map(|mut rank| {
            self.ranges.iter().rev().fold(self.first, |position, &(stride, length)| {
                let index = rank % length;
                rank /= length;
                position + index * stride
            })
        })
    }
}
