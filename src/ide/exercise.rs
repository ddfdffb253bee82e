//! What must hold of any text at all. The tests and the fuzzer share it.

use std::sync::Arc;

use super::{Effect, language, rewrite};
use crate::budget::Budget;
use crate::reader::Reading;
use crate::tasks::{Settings, Snapshot};
use crate::text::{Source, Span};

pub fn open(text: &str) -> Snapshot {
    let mut settings = Settings::default();
    settings.solver.threads = 1;
    Snapshot::new(Reading::new(Source::new(text), None), Arc::new(settings))
}

/// The next version must be what a fresh open gives.
pub fn follow(earlier: &Snapshot, text: &str) -> Snapshot {
    let (next, fresh) = (earlier.followed_by(Reading::new(Source::new(text), Some(&earlier.reading))), open(text));
    let findings = |snapshot: &Snapshot| (snapshot.reading.diagnostics(), snapshot.find_warnings(&Budget::unlimited()));
    assert_eq!((findings(&next), &next.reading.model), (findings(&fresh), &fresh.reading.model), "{text}");
    assert!(next.results.is_empty() || fresh.reading.model == earlier.reading.model, "{text}");
    Snapshot { warnings: next.find_warnings(&Budget::unlimited()), ..next }
}

/// No panic, and no range outside the text.
pub fn ask_everything(snapshot: &Snapshot, offset: usize) {
    let (reading, text) = (&*snapshot.reading, snapshot.reading.source().text());
    let offset = text.floor_char_boundary(offset);
    let diagnostics = snapshot.diagnostics();
    let mut spans: Vec<Span> =
        diagnostics.iter().flat_map(|one| one.related.iter().map(|related| related.0).chain([one.span])).collect();
    let mut edits =
        vec![rewrite::format(reading, "\t"), language::rename(reading, offset, "renamed").unwrap_or_default()];
    for action in snapshot
        .actions(reading.source().whole(), &diagnostics)
        .into_iter()
        .chain(snapshot.actions(Span::at(offset), &[]))
    {
        edits.extend(if let Effect::Edits(fix, _) = action.effect { Some(fix) } else { None });
    }
    for edits in &edits {
        drop(crate::text::Edit::apply_all(edits, text));
    }
    spans.extend(language::hover(snapshot, offset).map(|hover| hover.0));
    spans.extend(language::completions(reading, offset).iter().map(|completion| completion.span));
    spans.extend(
        language::definition(reading, offset)
            .into_iter()
            .chain(language::references(reading, offset).iter().map(|token| token.extent)),
    );
    spans.extend(
        language::enclosing_spans(reading, offset)
            .into_iter()
            .chain(language::linked_names(reading, offset).into_iter().flatten()),
    );
    spans.extend(
        language::folds(reading)
            .iter()
            .map(|fold| fold.0)
            .chain(language::highlights(reading, Span::new(offset, text.len())).iter().map(|one| one.0)),
    );
    spans.extend(
        snapshot
            .results
            .hints(reading, reading.source().whole(), &snapshot.settings.hints)
            .iter()
            .map(|hint| Span::at(hint.offset)),
    );
    for symbol in language::outline(reading).iter().flat_map(|section| section.children.iter().chain([section])) {
        assert!(symbol.span.contains(symbol.name_span), "{text}");
    }
    language::signature(reading, offset);
    assert!(spans.iter().all(|span| text.get(span.range()).is_some()), "{text}");
}
