//! The user's own clusters: `<!-- xcsp-ls: cluster engine = x[0..9] y -->`.

use itertools::Itertools;

use super::Reading;
use super::failure::{Read, fail};
use super::scanner::Scanner;
use super::solution::SOLUTION_MARK;
use crate::model::VariableId;
use crate::syntax::{Content, comment};
use crate::text::{Code, Diagnostic, Span, shortened};

const MARK: &str = "xcsp-ls:";

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DeclaredCluster {
    pub name: String,
    pub name_span: Span,
    /// In increasing order, and in no other cluster.
    pub variables: Vec<VariableId>,
}

pub fn cluster_comment(name: &str, members: &str) -> String {
    comment(&format!("{MARK} cluster {name} = {members}"))
}

impl Reading {
    /// A mistake here is only a warning, since other tools read the file all the same.
    pub(super) fn read_cluster_comments(&mut self) {
        let mut owners = Vec::new();
        for position in 0..self.tree.comments.len() {
            let inside = self.tree.comment_inside(self.tree.comments[position]);
            let text = self.source().slice(inside).trim_start();
            if self.format.is_some() && text.starts_with(MARK) && !text.starts_with(SOLUTION_MARK) {
                owners.resize(self.model.variables.len(), None);
                match self.read_cluster(inside, &owners) {
                    Ok(cluster) => {
                        for variable in &cluster.variables {
                            owners[variable.index()] = Some(self.clusters.len());
                        }
                        self.clusters.push(cluster);
                    }
                    Err(failure) => {
                        self.findings.extend(failure.0.map(|error| Diagnostic { code: Code::BadComment, ..*error }))
                    }
                }
            }
        }
    }

    /// Where the variables of a cluster comment are listed.
    pub(super) fn cluster_members(&self, comment: Span) -> Option<Span> {
        let inside = self.tree.comment_inside(comment);
        let rest = self.source().slice(inside).trim_start().strip_prefix(MARK)?.trim_start().strip_prefix("cluster")?;
        Some(Span::new(inside.end() - rest.split_once('=')?.1.len(), inside.end()))
    }

    fn read_cluster(&self, inside: Span, owners: &[Option<usize>]) -> Read<DeclaredCluster> {
        let content = Content::verbatim(self.source().text(), inside);
        let mut scanner = Scanner::new(&content);
        if !(scanner.eat_text(MARK) && scanner.eat_text("cluster")) {
            return Err(scanner.expected("`cluster NAME = VARIABLES`"));
        }
        let start = scanner.start();
        let name = scanner.run_until(b"=").ok_or_else(|| scanner.expected("the cluster's name"))?;
        let name_span = scanner.span_from(start);
        if self.clusters.iter().any(|other| other.name == name) {
            return fail(Code::BadComment, name_span, "Another cluster has this name");
        }
        scanner.expect(b'=')?;
        let mut variables = Vec::new();
        while let (start, Some(reference)) = (scanner.start(), scanner.run_until(b"")) {
            let (span, written) = (scanner.span_from(start), shortened(reference, 40));
            let Some(found) = self.declarations.resolve(reference) else {
                return fail(
                    Code::BadComment,
                    span,
                    format!("`{written}` names no variable, so this cluster is ignored"),
                );
            };
            if let Some(owner) = found.iter().find_map(|variable| owners[variable.index()]) {
                let message = format!(
                    "`{written}` overlaps the cluster `{}`, and a variable has one cluster",
                    self.clusters[owner].name
                );
                return fail(Code::BadComment, span, message);
            }
            variables.extend(found);
            if variables.len() > 2 * owners.len() {
                return fail(Code::BadComment, span, "This cluster lists its variables several times");
            }
        }
        if variables.is_empty() {
            return Err(scanner.expected("the cluster's variables"));
        }
        Ok(DeclaredCluster {
            name: name.to_owned(),
            name_span,
            variables: variables.into_iter().sorted().dedup().collect(),
        })
    }
}
