//! Why a part of the text gave no model.

use crate::syntax::Element;
use crate::text::{Code, Diagnostic, Span, counted};

pub type Read<T> = Result<T, Failure>;

/// It holds no diagnostic when the cause has been reported already.
#[derive(Clone, Debug)]
pub struct Failure(pub Option<Box<Diagnostic>>);

pub const REPORTED: Failure = Failure(None);

impl From<Diagnostic> for Failure {
    fn from(diagnostic: Diagnostic) -> Self {
        Self(Some(Box::new(diagnostic)))
    }
}

pub fn failure(code: Code, span: Span, message: impl Into<String>) -> Failure {
    Diagnostic::new(code, span, message).into()
}

pub fn fail<T>(code: Code, span: Span, message: impl Into<String>) -> Read<T> {
    Err(failure(code, span, message))
}

pub fn unsupported(span: Span, what: impl std::fmt::Display) -> Diagnostic {
    Diagnostic::new(Code::Unsupported, span, format!("{what} is not supported, so solvers leave it out"))
}

pub fn missing(element: Element, what: &str) -> Failure {
    if element.is_damaged() {
        REPORTED
    } else {
        failure(Code::Missing, element.name_span(), format!("`<{}>` needs {what}", element.name()))
    }
}

pub fn past_limit(span: Span, limit: usize, noun: &str) -> Failure {
    failure(Code::Limit, span, format!("This passes the limit of {}", counted(limit, noun)))
}

pub fn wrong_tuple_length(span: Span, found: usize, expected: usize) -> Failure {
    let message =
        format!("This tuple has {}, but {expected} are needed: one for each variable", counted(found, "value"));
    failure(Code::TupleLength, span, message.replace(" 1 are ", " 1 is "))
}
