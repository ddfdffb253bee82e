//! From a tree to a model, with a map back to the source and a list of what is wrong.

mod advice;
mod assembly;
mod clusters;
mod declarations;
mod domain;
mod failure;
mod findings;
mod foreign_data;
#[cfg(test)]
mod form_tests;
mod functional;
mod lints;
mod origins;
mod passage;
mod scanner;
mod selection;
mod solution;
mod source_map;
mod spelling;
mod stray_text;
#[cfg(test)]
pub mod tests;
mod tokens;
mod vocabulary;
mod written;
pub mod xcsp2;
pub mod xcsp3;

use std::sync::Arc;

pub use clusters::{DeclaredCluster, cluster_comment};
pub use declarations::{Declaration, Declarations, Holes};
pub use lints::removal_edits;
pub use origins::{Input, LiteralEdit, ModelFile, Origins, PublicOrigin, Region, Trace, Whereabouts};

pub use passage::Passage;
pub use solution::SOLUTION_MARK;
pub use tokens::{Namespace, Token, TokenKind};
pub use vocabulary::ElementInfo;
pub use written::{
    Neighbours, NumberAnchor, RangeEnd, WrittenItem, WrittenNumber, domain_texts, value_at, written_values,
};

use crate::model::{LaterObjectives, Model, Objective};
use crate::syntax::{Element, Tree};
use crate::text::{Change, Diagnostic, Source};
use assembly::{Assembly, Memory};
use source_map::ConstraintSource;

/// Everything that follows from one version of a text without search.
#[derive(Debug)]
pub struct Reading {
    pub tree: Tree,
    /// `None` for any other XML, about which nothing is said.
    pub format: Option<Format>,
    pub model: Arc<Model>,
    pub later_objectives: LaterObjectives,
    pub declarations: Arc<Declarations>,
    pub clusters: Vec<DeclaredCluster>,
    /// If a pycsp3 model has generated the text.
    pub origins: Option<Origins>,
    /// One for each constraint, in the order of the text.
    sources: Vec<ConstraintSource>,
    findings: Vec<Diagnostic>,
    memory: Memory,
    holes: Arc<Holes>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Xcsp3,
    Xcsp2,
}

impl Reading {
    /// What `earlier` made of the elements that have not changed is reused, and the holes of its arrays stay.
    pub fn new(source: Source, earlier: Option<&Self>) -> Self {
        let earlier = earlier.map(|earlier| (earlier, source.change_since(earlier.source())));
        let tree = match earlier {
            Some((earlier, change)) => earlier.tree.reparse(source, change),
            None => Tree::parse(source),
        };
        let format = tree.root().and_then(Format::of);
        let holes = earlier.map_or_else(Arc::default, |(earlier, _)| earlier.holes.clone());
        Self::of_tree(tree, format, earlier, holes)
    }

    /// Of a text in another language, even if it quotes an instance.
    pub fn foreign(source: Source) -> Self {
        Self::of_tree(Tree::parse(source), None, None, Arc::default())
    }

    fn with_holes(source: Source, holes: Holes) -> Self {
        let tree = Tree::parse(source);
        let format = tree.root().and_then(Format::of);
        Self::of_tree(tree, format, None, Arc::new(holes))
    }

    fn of_tree(tree: Tree, format: Option<Format>, earlier: Option<(&Self, Change)>, holes: Arc<Holes>) -> Self {
        let root = tree.root().zip(format);
        let mut assembly = Assembly::new(&tree, &holes, earlier.filter(|(earlier, _)| earlier.format == format));
        match root {
            Some((root, Format::Xcsp3)) => xcsp3::read(root, &mut assembly),
            Some((root, Format::Xcsp2)) => xcsp2::read(root, &mut assembly),
            None => {}
        }
        let Assembly { model, later_objectives, declarations, sources, findings, memory, .. } = assembly;
        let model = Arc::new(model);
        let mut reading = Self {
            tree,
            format,
            model,
            later_objectives,
            declarations,
            clusters: Vec::new(),
            origins: None,
            sources,
            findings,
            memory,
            holes,
        };
        reading.read_cluster_comments();
        reading
    }

    pub fn source(&self) -> &Source {
        &self.tree.source
    }

    pub fn objectives(&self) -> impl Iterator<Item = &Objective> {
        self.model.objective.iter().chain(&self.later_objectives.all)
    }

    /// For each variable, whether a constraint or any objective has it.
    pub fn used_variables(&self) -> Vec<bool> {
        let mut is_used = self.model.used_variables();
        for variable in self.later_objectives.all.iter().flat_map(Objective::scope) {
            is_used[variable.index()] = true;
        }
        is_used
    }

    pub fn has_errors(&self) -> bool {
        !self.tree.errors.is_empty() || self.findings.iter().any(Diagnostic::is_error)
    }
}

impl Format {
    fn of(root: Element) -> Option<Self> {
        let has = |name| root.child(name).is_some();
        let declares = |name| root.child("variables").is_some_and(|all| all.child(name).is_some());
        let format = root.value_of("format").unwrap_or("");
        if root.name() != "instance" {
            None
        } else if format.to_ascii_uppercase().starts_with("XCSP3") {
            Some(Self::Xcsp3)
        } else if has("presentation") || (has("domains") && has("variables")) {
            Some(Self::Xcsp2)
        } else if has("constraints") && (declares("var") || declares("array")) {
            Some(Self::Xcsp3)
        } else {
            None
        }
    }
}
