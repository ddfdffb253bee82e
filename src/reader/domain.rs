//! Domains of integers, which both formats write alike.

use super::failure::{Read, unsupported};
use super::scanner::Scanner;
use crate::model::{Domain, Value};
use crate::syntax::Content;
use crate::text::{Code, Diagnostic, Edit};

/// Values out of order still have a clear meaning, so they only add a warning to `findings`.
pub fn read_domain(content: &Content, findings: &mut Vec<Diagnostic>) -> Read<Domain> {
    if content.text().contains("infinity") {
        return Err(unsupported(content.span(), "An infinite domain").into());
    }
    let mut scanner = Scanner::new(content);
    let (mut intervals, mut misplaced) = (Vec::<(Value, Value)>::new(), None);
    while scanner.peek().is_some() {
        let start = scanner.position;
        let interval = scanner.interval()?.ok_or_else(|| scanner.expected("an integer, or a range such as 1..5"))?;
        scanner.expect_gap(start)?;
        if intervals.last().is_some_and(|last| last.1 >= interval.0) {
            misplaced.get_or_insert(scanner.span_from(start));
        }
        intervals.push(interval);
    }
    let domain = Domain::from_intervals(intervals);
    if let Some(span) = misplaced {
        let warning =
            Diagnostic::new(Code::UnsortedDomain, span, "The values of a domain must increase, with no repeat");
        findings.push(if content.is_plain() {
            warning.with_fix("Sort the domain", [Edit::replace(content.span(), domain.to_string())])
        } else {
            warning
        });
    }
    Ok(domain)
}
