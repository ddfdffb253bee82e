//! What a newcomer to XCSP3 meant, where they wrote it as another language would. It only rewords findings and gives
//! them fixes, so it costs a clean file nothing and never changes what is read.

mod elements;
mod formula;
mod notation;
mod signs;
#[cfg(test)]
mod tests;

use super::{Format, Reading};
use crate::syntax::Element;
use crate::text::{Code, Diagnostic, Edit, Fix, Span, shortened};

/// A longer text was not typed by hand.
const LONGEST_TEXT: usize = 2000;

struct Advice {
    message: String,
    fix: Fix,
}

impl Advice {
    fn new(message: impl Into<String>, title: impl Into<String>, edits: Vec<Edit>) -> Self {
        Self { message: message.into(), fix: Fix { title: title.into(), edits } }
    }

    /// `rule` says how XCSP3 writes such things.
    fn rewriting(rule: &str, span: Span, text: String) -> Self {
        let shown = shortened(&text, 80);
        Self::new(
            format!("{rule}. Did you mean `{shown}`?"),
            format!("Change to `{shown}`"),
            vec![Edit::replace(span, text)],
        )
    }
}

impl Reading {
    pub(super) fn advise(&self, findings: &mut Vec<Diagnostic>) {
        if self.format != Some(Format::Xcsp3) {
            return;
        }
        let mut last_fix = None;
        findings.retain_mut(|finding| {
            let Some(Advice { message, fix }) = self.advice(finding) else { return true };
            // One slip may give several findings.
            let is_new = last_fix.replace(fix.clone()).as_ref() != Some(&fix);
            finding.message = message;
            finding.fix = Some(Box::new(fix));
            is_new
        });
    }

    fn advice(&self, finding: &Diagnostic) -> Option<Advice> {
        if finding.summed_up.is_some() || !(finding.is_error() || finding.code == Code::Unsupported) {
            return None;
        }
        let element = self.tree.element_at(finding.span.start())?;
        // In `a<b` the tree sees the start of an element `b`.
        let is_accident = element.is_broken() && super::xcsp3::schema::describe(element.name()).is_none();
        let element = if is_accident { element.parent()? } else { element };
        if element.start_tag().contains(finding.span) {
            return if !element.is_broken() { elements::advice(self, element, finding) } else { None };
        }
        if finding.code == Code::Misplaced {
            return elements::loose_text(self, element, finding.span);
        }
        let (span, text) = self.written_text(element)?;
        let (rule, meant) = match element.name() {
            "intension" | "function" => formula::meant(self, &text)?,
            "minimize" | "maximize" if element.attribute("type").is_none() => match formula::meant(self, &text) {
                Some(meant) => meant,
                None => return elements::objective_over_a_list(self, element, &text),
            },
            _ if finding.fix.is_some() && finding.code != Code::Syntax => return None,
            _ => notation::meant(self, element, &text)?,
        };
        let is_same = meant.split_whitespace().eq(text.split_whitespace());
        (!is_same).then(|| Advice::rewriting(rule, span, meant))
    }

    /// Up to the element's end tag, without the blanks around it. A `<` in it may have derailed the tree.
    fn written_text(&self, element: Element) -> Option<(Span, String)> {
        let (all, start) = (self.source().text(), element.inside().start());
        let rest = &all[start..all.floor_char_boundary(start + LONGEST_TEXT)];
        let (inside, end_tag) = rest.split_once("</")?;
        if !end_tag.starts_with(element.name()) || inside.contains("<!") {
            return None;
        }
        let start = start + inside.len() - inside.trim_start().len();
        let text = inside.trim().replace("&lt;", "<").replace("&gt;", ">").replace("&amp;", "&");
        Some((Span::new(start, start + inside.trim().len()), text))
    }
}
