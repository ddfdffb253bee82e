//! Diagnostics, moved from the generated XCSP3 to the lines of the model.

use itertools::Itertools;

use super::explanation::Remedy;
use crate::explain::Explanation;
use crate::model::VariableId;
use crate::reader::{Origins, Reading, Whereabouts};
use crate::text::{Code, Diagnostic, Span};

/// One expression in a loop can have a finding for each turn.
const MOST_ON_ONE_EXPRESSION: usize = 5;

pub struct Finding {
    /// Its spans are those of the model's own file.
    pub diagnostic: Diagnostic,
    pub whereabouts: Whereabouts,
}

/// What Python and pycsp3 said as the model ran.
pub fn remarks(origins: &Origins) -> Vec<Finding> {
    let mut all = Vec::new();
    for remark in &origins.remarks {
        let (span, whereabouts) = match &remark.origin {
            Some(origin) => (origins.span(origin).unwrap_or(origins.head), origins.whereabouts(origin)),
            None => (origins.head, origins.whereabouts_of_span(origins.head)),
        };
        let diagnostic = Diagnostic::new(remark.code, span, qualified(&remark.message, &whereabouts));
        all.push(Finding { diagnostic, whereabouts });
    }
    all
}

/// `diagnostics` are about the generated text. Their quick fixes are dropped, since they would edit that.
pub fn findings(reading: &Reading, origins: &Origins, diagnostics: &[Diagnostic]) -> Vec<Finding> {
    let in_model = |span: Span, variables: &[VariableId]| {
        reading.origin(span, variables).and_then(|origin| origins.span(&origin)).unwrap_or(origins.head)
    };
    let all = diagnostics.iter().flat_map(Diagnostic::unfolded);
    let finding = |diagnostic: &Diagnostic| {
        let variables = diagnostic.variables.iter().copied().map(VariableId).collect_vec();
        let literal = if diagnostic.code == Code::Fix { origins.literal_of(diagnostic.span) } else { None };
        // A bag or a cluster is marked on one of its constraints, whose turn of the loop says nothing of it.
        let is_on_one_turn = !matches!(
            diagnostic.code,
            Code::Treewidth | Code::DisconnectedBag | Code::QuietBag | Code::Cluster | Code::DenseCluster
        );
        let (span, mut whereabouts) = match literal {
            Some(span) => (span, origins.whereabouts_of_span(span)),
            None if diagnostic.span == reading.head() => (origins.head, origins.whereabouts_of_span(origins.head)),
            None => (in_model(diagnostic.span, &variables), reading.whereabouts(diagnostic.span, &variables)),
        };
        if let Some(origin) = &mut whereabouts.origin
            && !is_on_one_turn
        {
            origin.bindings.clear();
        }
        let related = |(span, message): &(Span, String)| {
            if message.contains("(line") || !is_on_one_turn {
                (in_model(*span, &[]), message.clone())
            } else {
                (in_model(*span, &[]), qualified(message, &reading.whereabouts(*span, &[])))
            }
        };
        let diagnostic = Diagnostic {
            related: diagnostic.related.iter().map(related).collect(),
            ..Diagnostic::new(diagnostic.code, span, qualified(&diagnostic.message, &whereabouts))
        };
        Finding { diagnostic, whereabouts }
    };
    // A dead value is marked by fading it, and the model does not spell it out.
    all.filter(|diagnostic| diagnostic.code != Code::DeadValue).map(finding).collect()
}

/// Those that are no fix of the instance, which `findings` has. One in another file is marked on the import.
pub fn edits(reading: &Reading, origins: &Origins, explanation: &Explanation) -> Vec<Finding> {
    let finding = |remedy: Remedy| {
        let span = remedy.span()?;
        let mut diagnostic = explanation.remedy_diagnostic(&remedy, span);
        if remedy.file.is_some() {
            diagnostic.span = origins.head;
            diagnostic.message = qualified(&diagnostic.message, &remedy.whereabouts);
        }
        let origin = remedy.whereabouts.origin;
        Some(Finding {
            whereabouts: Whereabouts { origin, ..origins.whereabouts_of_span(diagnostic.span) },
            diagnostic,
        })
    };
    explanation.remedies(reading).into_iter().filter(|remedy| remedy.fix.is_none()).filter_map(finding).collect()
}

fn qualified(message: &str, whereabouts: &Whereabouts) -> String {
    whereabouts.beyond_the_mark().map_or_else(|| message.to_owned(), |rest| format!("{message} ({rest})"))
}

/// For a person: in the order of the text, with only the first few of a kind on one expression.
pub fn merged(findings: Vec<Finding>) -> Vec<Diagnostic> {
    let all = findings.into_iter().map(|finding| finding.diagnostic);
    let all = all.unique_by(|diagnostic| (diagnostic.span, diagnostic.message.clone()));
    let sorted = all.sorted_by_key(|diagnostic| (diagnostic.span, diagnostic.code));
    let mut shown: Vec<Diagnostic> = Vec::new();
    for ((_, code), mut alike) in &sorted.chunk_by(|diagnostic| (diagnostic.span, diagnostic.code)) {
        let most = if code == Code::AlwaysTrue { 1 } else { MOST_ON_ONE_EXPRESSION };
        shown.extend(alike.by_ref().take(most));
        if let (Some(last), more @ 1..) = (shown.last_mut(), alike.count()) {
            last.message += &format!(". This expression has {more} more like it");
        }
    }
    shown
}
