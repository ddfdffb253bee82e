//! Diagnostics for a terminal: in colour, each with the text that it marks.

use std::path::Path;

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};

use crate::reader::Reading;
use crate::report::findings::{findings, merged, remarks};
use crate::text::{ColumnUnit, Diagnostic, Severity, Source, printable};

const MOST_RELATED: usize = 4;
/// Of a longer line, only a window is shown.
const EXCERPT_BYTES: usize = 200;

/// On the text that the user wrote. For a model, `diagnostics` are about the generated text.
pub fn of_reading(path: &Path, reading: &Reading, diagnostics: &[Diagnostic]) -> String {
    let Some(origins) = &reading.origins else { return in_source(path, reading.source(), diagnostics) };
    let (path, mut all) = (Path::new(origins.path()), remarks(origins));
    let mut generated = String::new();
    if origins.is_traced() {
        all.extend(findings(reading, origins, diagnostics));
    } else {
        let name = format!("{} (generated XCSP3)", path.display());
        generated = in_source(Path::new(&name), reading.source(), diagnostics);
    }
    in_source(path, origins.source(), &merged(all)) + &generated
}

pub fn in_source(path: &Path, source: &Source, diagnostics: &[Diagnostic]) -> String {
    let name = printable(&path.to_string_lossy()).into_owned();
    let excerpt = |diagnostic: &Diagnostic| {
        let (span, text) = (diagnostic.span, source.text());
        let (line, position) = (source.line_around(span.start()), source.position(span.start(), ColumnUnit::Character));
        let start = text.floor_char_boundary(line.start().max(span.start().saturating_sub(EXCERPT_BYTES)));
        let end = text.floor_char_boundary(line.end().min(span.start() + EXCERPT_BYTES)).max(span.start());
        let [before, marked, after] =
            [start..span.start(), span.start()..span.end().min(end), span.end().min(end)..end]
                .map(|part| printable(&text[part]));
        let level = match diagnostic.code.severity() {
            Severity::Error => Level::ERROR,
            Severity::Warning => Level::WARNING,
            Severity::Information => Level::INFO,
            Severity::Hint => Level::HELP.with_name("hint"),
        };
        let origin =
            annotate_snippets::Origin::path(name.as_str()).line(position.line + 1).char_column(position.column + 1);
        let snippet = Snippet::source(format!("{before}{marked}{after}")).line_start(position.line + 1);
        let snippet = snippet.annotation(AnnotationKind::Primary.span(before.len()..before.len() + marked.len()));
        let group = level
            .primary_title(printable(&diagnostic.message).into_owned())
            .id(diagnostic.code.name())
            .elements(None::<annotate_snippets::Padding>);
        let group = if start == line.start() {
            group.element(snippet.path(name.as_str()))
        } else {
            group.element(origin).element(snippet)
        };
        let related = diagnostic
            .related
            .iter()
            .take(MOST_RELATED)
            .map(|(span, message)| format!("line {}: {}", source.line_number(span.start()), printable(message)));
        let fix = diagnostic
            .fix
            .iter()
            .filter(|_| !diagnostic.message.contains("Did you mean"))
            .map(|fix| Level::HELP.message(printable(&fix.title).into_owned()));
        let group = group.elements(related.map(|note| Level::NOTE.message(note))).elements(fix);
        Renderer::styled().render(&[group]) + "\n\n"
    };
    diagnostics.iter().map(excerpt).collect()
}
