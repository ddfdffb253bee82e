//! A finding about a stretch of text.

use std::sync::Arc;

use schemars::JsonSchema;
use serde::Serialize;

use super::{Edit, Span};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub code: Code,
    pub span: Span,
    pub message: String,
    pub related: Vec<(Span, String)>,
    pub fix: Option<Box<Fix>>,
    /// If this one sums up others that are like it: all of them, for output that no person has to read.
    pub summed_up: Option<Arc<Vec<Diagnostic>>>,
    /// The numbers of the variables that it is about, where its span may stand for more, as `5x3` does.
    pub variables: Vec<u32>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fix {
    pub title: String,
    pub edits: Vec<Edit>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Severity {
    Error,
    Warning,
    Information,
    Hint,
}

macro_rules! codes {
    ($($code:ident $name:literal $severity:ident,)*) => {
        /// The names are public: add to them, and never change one. Two with one name differ in their severity.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub enum Code { $($code,)* }

        impl Code {
            pub fn name(self) -> &'static str {
                match self { $(Self::$code => $name,)* }
            }

            pub fn severity(self) -> Severity {
                match self { $(Self::$code => Severity::$severity,)* }
            }
        }
    };
}

codes! {
    Syntax "syntax" Error,
    NotXcsp "not-xcsp" Error,
    Missing "missing" Error,
    Misplaced "misplaced" Error,
    Undeclared "undeclared" Error,
    DuplicateId "duplicate-id" Error,
    IndexRange "index-out-of-range" Error,
    TupleLength "tuple-length" Error,
    ArgumentCount "argument-count" Error,
    LengthMismatch "length-mismatch" Error,
    BadExpression "bad-expression" Error,
    BadValue "bad-value" Error,
    Limit "limit" Error,
    Unsupported "unsupported" Warning,
    IllFormed "ill-formed" Warning,
    UnknownAttribute "unknown-attribute" Warning,
    IgnoredContent "ignored-content" Warning,
    UnknownState "unknown-state" Warning,
    WrongType "wrong-type" Warning,
    IgnoredAnnotation "ignored-annotation" Hint,
    DuplicateName "duplicate-name" Warning,
    UnusedVariable "unused-variable" Warning,
    UnusedDefinition "unused-definition" Warning,
    DuplicateConstraint "duplicate-constraint" Warning,
    TupleOutsideDomain "tuple-outside-domain" Warning,
    RepeatedVariable "repeated-variable" Warning,
    UnsortedDomain "unsorted-domain" Warning,
    EmptyDomain "empty-domain" Warning,
    StaleCount "stale-count" Warning,
    ScopeMismatch "scope-mismatch" Warning,
    AlwaysTrue "always-true" Warning,
    AlwaysFalse "always-false" Warning,
    BadComment "bad-comment" Warning,
    Treewidth "treewidth" Information,
    DisconnectedBag "disconnected-bag" Information,
    QuietBag "disconnected-bag" Hint,
    Cluster "cluster" Information,
    DenseCluster "cluster" Hint,
    DeclaredCluster "declared-cluster" Information,
    ClusterCycle "cluster-cycle" Information,
    Solution "solution" Information,
    Undecided "undecided" Information,
    Unsatisfiable "unsatisfiable" Warning,
    Conflict "conflict" Warning,
    Nogood "nogood" Hint,
    Why "why" Information,
    DeadValue "dead-value" Hint,
    ForcedValue "forced-value" Hint,
    Violated "violated" Warning,
    SolverFault "solver-fault" Warning,
    Fix "fix" Information,
    Bound "bound" Information,
    Hotspot "hotspot" Hint,
    PythonError "python-error" Error,
    PythonWarning "python-warning" Warning,
    Untraced "untraced" Warning,
    ModelStopped "model-stopped" Information,
}

impl Diagnostic {
    pub fn new(code: Code, span: Span, message: impl Into<String>) -> Self {
        Self {
            code,
            span,
            message: message.into(),
            related: Vec::new(),
            fix: None,
            summed_up: None,
            variables: Vec::new(),
        }
    }

    pub fn with_related(mut self, span: Span, message: impl Into<String>) -> Self {
        self.related.push((span, message.into()));
        self
    }

    pub fn with_fix(mut self, title: impl Into<String>, edits: impl IntoIterator<Item = Edit>) -> Self {
        self.fix = Some(Box::new(Fix { title: title.into(), edits: edits.into_iter().collect() }));
        self
    }

    /// Offers `name`, if there is one, in place of the marked text.
    pub fn with_suggestion(mut self, name: Option<&str>) -> Self {
        let Some(name) = name else { return self };
        self.message = format!("{}. Did you mean `{name}`?", self.message);
        let edit = Edit::replace(self.span, name);
        self.with_fix(format!("Change to `{name}`"), [edit])
    }

    /// Those that it sums up, or else itself.
    pub fn unfolded(&self) -> &[Self] {
        self.summed_up.as_deref().map_or(std::slice::from_ref(self), Vec::as_slice)
    }

    pub fn is_error(&self) -> bool {
        self.code.severity() == Severity::Error
    }
}
