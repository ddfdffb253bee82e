//! What the tracer says of one run of a model. `python/xcsp_ls/_tracing/trace.py` writes it.

use std::path::Path;

use rustc_hash::FxHashMap;
use serde::Deserialize;

use super::{Input, Made, ModelFile, Origin, Origins, Piece, Remark, Site};
use crate::model::Labels;
use crate::reader::Reading;
use crate::reader::declarations::Holes;
use crate::text::{Code, ColumnUnit, Position, Source, Span};

#[derive(Deserialize)]
pub struct Trace {
    #[serde(skip)]
    text: String,
    /// The XCSP3, unless the model failed.
    instance: Option<String>,
    /// The model's own comes first.
    files: Vec<TracedFile>,
    head: Region,
    sites: Vec<TracedSite>,
    elements: Vec<TracedElement>,
    #[serde(default)]
    labels: FxHashMap<String, Labels>,
    #[serde(default)]
    solve: usize,
    remarks: Vec<TracedRemark>,
    #[serde(default)]
    holes: Holes,
    #[serde(default)]
    inputs: Vec<Input>,
    #[serde(default)]
    spellings: FxHashMap<char, Vec<u8>>,
}

#[derive(Deserialize)]
struct TracedFile {
    path: String,
    text: String,
}

/// A line from 1 and a byte in it from 0, for its start and its end.
#[derive(Clone, Copy, Deserialize)]
pub struct Region([usize; 4]);

#[derive(Deserialize)]
struct TracedSite {
    file: usize,
    region: Region,
    rule: Option<Region>,
    #[serde(default)]
    roles: FxHashMap<String, (String, Option<usize>)>,
}

#[derive(Deserialize)]
struct TracedElement {
    /// In the order of the text, from 0 for the root.
    number: usize,
    origin: Origin,
    #[serde(default)]
    pieces: Vec<Piece>,
    #[serde(default)]
    terms: Vec<Piece>,
}

#[derive(Deserialize)]
struct TracedRemark {
    kind: RemarkKind,
    message: String,
    origin: Option<Origin>,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
enum RemarkKind {
    Error,
    Warning,
    Untraced,
    Stopped,
}

impl Region {
    pub fn span_in(self, source: &Source) -> Span {
        let offset =
            |line: usize, column| source.offset(Position { line: line.saturating_sub(1), column }, ColumnUnit::Byte);
        let [line, column, end_line, end_column] = self.0;
        Span::new(offset(line, column), offset(end_line, end_column))
    }
}

impl Trace {
    pub fn parse(text: &str) -> Result<Self, String> {
        let trace: Self = serde_json::from_str(text).map_err(|error| error.to_string())?;
        if trace.is_whole() {
            Ok(Self { text: text.to_owned(), ..trace })
        } else {
            Err("it refers to a place that it lacks".to_owned())
        }
    }

    fn is_whole(&self) -> bool {
        let of_elements = self.elements.iter().map(|element| &element.origin);
        let of_pieces = self.elements.iter().flat_map(|element| &element.pieces).map(|piece| &piece.origin);
        let mut origins = of_elements.chain(of_pieces).chain(self.remarks.iter().flat_map(|remark| &remark.origin));
        let is_in_model = |site: usize| self.sites.get(site).is_some_and(|site| site.file == 0);
        !self.files.is_empty()
            && self.sites.iter().all(|site| site.file < self.files.len())
            && origins.all(|origin| origin.site < self.sites.len() && origin.call.is_none_or(is_in_model))
    }

    /// As the user named it.
    pub fn with_model_path(mut self, path: &Path) -> Self {
        self.files[0].path = path.to_string_lossy().into_owned();
        self
    }

    /// If the model failed it is a reading of no text, with the error among its remarks.
    pub fn read(self) -> Reading {
        let mut reading = read_instance(Source::new(self.instance.unwrap_or_default()), self.holes);
        reading.add_labels(&self.labels);
        let files: Vec<_> =
            self.files.into_iter().map(|file| ModelFile { path: file.path, source: Source::new(file.text) }).collect();
        let model = &files[0].source;
        let site = |site: TracedSite| Site {
            file: site.file,
            span: site.region.span_in(&files[site.file].source),
            region: site.region.0,
            rule: site.rule.unwrap_or(site.region).span_in(&files[site.file].source).start(),
            roles: site.roles,
        };
        let elements = reading.tree.root().into_iter().flat_map(|root| root.descendants());
        let starts: Vec<_> = elements.map(|element| element.span().start()).collect();
        let made = |element: TracedElement| {
            Some((
                *starts.get(element.number)?,
                Made { origin: element.origin, pieces: element.pieces, terms: element.terms },
            ))
        };
        let remark = |remark: TracedRemark| Remark {
            code: match remark.kind {
                RemarkKind::Error => Code::PythonError,
                RemarkKind::Warning => Code::PythonWarning,
                RemarkKind::Untraced => Code::Untraced,
                RemarkKind::Stopped => Code::ModelStopped,
            },
            message: remark.message,
            origin: remark.origin,
        };
        reading.origins = Some(Origins {
            head: self.head.span_in(model),
            sites: self.sites.into_iter().map(site).collect(),
            elements: self.elements.into_iter().filter_map(made).collect(),
            labels: self.labels,
            solve: self.solve,
            remarks: self.remarks.into_iter().map(remark).collect(),
            literal_edits: Default::default(),
            inputs: self.inputs,
            trace: self.text.into(),
            spellings: self.spellings,
            files,
        });
        reading
    }
}

impl Reading {
    /// What the same model has generated after an edit. It has the labels, and no origins.
    pub fn generated_again(&self, instance: String, holes: Holes) -> Self {
        let mut reading = read_instance(Source::new(instance), holes);
        if let Some(origins) = &self.origins {
            reading.add_labels(&origins.labels);
        }
        reading
    }

    fn add_labels(&mut self, by_name: &FxHashMap<String, Labels>) {
        for declared in self.declarations.all() {
            let Some(labels) = by_name.get(&*declared.name) else { continue };
            let fitting = |(dimension, &size): (usize, &usize)| {
                labels.indexes.get(dimension).filter(|names| names.len() == size).cloned().unwrap_or_default()
            };
            let indexes = declared.dimensions.iter().enumerate().map(fitting).collect();
            let labels = Labels { variables: declared.ids.clone(), values: labels.values.clone(), indexes };
            std::sync::Arc::make_mut(&mut self.model).labels.push(labels);
        }
    }
}

/// pycsp3 goes on declaring the auxiliary variables of a constraint that was taken back. They count as holes too.
fn read_instance(source: Source, mut holes: Holes) -> Reading {
    let reading = Reading::with_holes(source, holes.clone());
    let Some(auxiliaries) = reading.declarations.all().iter().find(|declared| declared.is_auxiliary()) else {
        return reading;
    };
    let is_used = reading.used_variables();
    let is_left_over = |&position: &usize| auxiliaries.cell(position).is_some_and(|cell| !is_used[cell.index()]);
    let left_over: Vec<_> = (0..auxiliaries.cell_count()).filter(is_left_over).collect();
    if left_over.is_empty() || !reading.model.is_fully_read() {
        return reading;
    }
    holes.entry(auxiliaries.name.to_string()).or_default().extend(left_over);
    Reading::with_holes(Source::new(reading.source().text()), holes)
}
