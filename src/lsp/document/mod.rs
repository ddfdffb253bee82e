//! An open document: its text as the client has it, and the snapshot that follows it.

mod pycsp3;

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, Weak};

use tower_lsp::lsp_types::{TextDocumentContentChangeEvent, Url};

use super::lock;
use super::protocol::position_of;
use crate::budget::Budget;
use crate::model::Model;
use crate::pycsp3::Invocation;
use crate::reader::Reading;
use crate::structure::Method;
use crate::tasks::structure::Shape;
use crate::tasks::{Settings, Snapshot};
use crate::text::{Buffer, ColumnUnit, Flattener};
use pycsp3::ModelState;
pub use pycsp3::{ModelView, ONLY_FOR_XML};

pub struct Document {
    pub uri: Url,
    /// No other has it, so it tells one run of a model from the next.
    pub number: u64,
    /// Cancelled when it is closed.
    pub lifetime: Budget,
    text: Mutex<Text>,
    /// Held while the text is read, so that it is read once.
    reader: Mutex<Flattener>,
    pub state: Mutex<State>,
    /// Held while diagnostics are worked out and sent, so that they leave in order.
    pub publisher: Mutex<()>,
    pub is_publishing_due: AtomicBool,
    /// If it is Python.
    pub model: Option<Mutex<ModelState>>,
    /// By a pycsp3 model.
    pub is_generated: bool,
    /// How that was run. `None` if the run comes from the store: then nothing may run it again.
    pub invocation: Option<Invocation>,
    /// Whether the store has been given that run.
    pub is_run_kept: AtomicBool,
    /// The model that the store was last asked about. Held while it is.
    pub recalled: Mutex<Option<Weak<Model>>>,
}

struct Text {
    buffer: Buffer,
    stamp: Stamp,
    /// That of the analysis of this text.
    analysis: Budget,
}

/// Tells one text of a document from another.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Stamp {
    /// The client's number, which nothing obliges to change.
    pub version: i32,
    edits: u64,
}

#[derive(Default)]
pub struct State {
    pub latest: Option<(Stamp, Snapshot)>,
    /// It outlives the model, for an edit that leaves the graph as it was.
    pub last_shape: Option<Arc<Shape>>,
    /// Chosen by an action, in place of the setting.
    pub method: Option<Method>,
    /// The request whose results count: its number, its budget, and what it is doing.
    pub task: Option<(u64, Budget, String)>,
}

impl Document {
    pub fn new(uri: Url, text: &str, version: i32, lifetime: Budget) -> Self {
        static NUMBERS: AtomicU64 = AtomicU64::new(0);
        let text = Text { buffer: Buffer::new(text), stamp: Stamp { version, edits: 0 }, analysis: lifetime.child() };
        Self {
            uri,
            number: NUMBERS.fetch_add(1, Relaxed),
            lifetime,
            text: text.into(),
            reader: Mutex::default(),
            state: Mutex::default(),
            publisher: Mutex::default(),
            is_publishing_due: false.into(),
            model: None,
            is_generated: false,
            invocation: None,
            is_run_kept: false.into(),
            recalled: Mutex::default(),
        }
    }

    /// It has the model's URI and stamp, and is never edited.
    pub fn generated_by(model: &Self, stamp: Stamp, snapshot: Snapshot, invocation: Option<Invocation>) -> Self {
        let generated = Self::new(model.uri.clone(), "", stamp.version, model.lifetime.child());
        lock(&generated.text).stamp = stamp;
        lock(&generated.state).latest = Some((stamp, snapshot));
        Self { is_generated: true, invocation, ..generated }
    }

    pub fn stamp(&self) -> Stamp {
        lock(&self.text).stamp
    }

    pub fn edit(&self, changes: Vec<TextDocumentContentChangeEvent>, version: i32, unit: ColumnUnit) {
        let Text { buffer, stamp, .. } = &mut *lock(&self.text);
        for change in changes {
            match change.range {
                Some(range) => buffer.replace(position_of(range.start)..position_of(range.end), unit, &change.text),
                None => *buffer = Buffer::new(&change.text),
            }
        }
        *stamp = Stamp { version, edits: stamp.edits + 1 };
    }

    /// Cancels the analysis that is running, and gives the budget of the next.
    pub fn next_analysis(&self) -> Budget {
        let mut text = lock(&self.text);
        std::mem::replace(&mut text.analysis, self.lifetime.child()).cancel();
        text.analysis.clone()
    }

    pub fn latest(&self) -> Option<(Stamp, Snapshot)> {
        lock(&self.state).latest.clone()
    }

    /// Of the present text, which it reads if nobody has. It blocks.
    pub fn snapshot(&self, settings: &Arc<Settings>) -> (Stamp, Snapshot) {
        let mut flattener = lock(&self.reader);
        let earlier = self.latest();
        let (version, stamp) = {
            let mut text = lock(&self.text);
            if let Some(current) = earlier.clone().filter(|(own, _)| *own == text.stamp) {
                return current;
            }
            (text.buffer.take_version(), text.stamp)
        };
        let reading = match self.model {
            Some(_) => Reading::foreign(flattener.source(version)),
            None => Reading::new(flattener.source(version), earlier.as_ref().map(|(_, snapshot)| &*snapshot.reading)),
        };
        let mut state = lock(&self.state);
        let snapshot = match &state.latest {
            Some((_, earlier)) => earlier.followed_by(reading),
            None => Snapshot::new(reading, settings.clone()),
        };
        if !earlier.is_some_and(|(_, earlier)| Arc::ptr_eq(&earlier.reading.model, &snapshot.reading.model))
            && let Some((_, budget, _)) = state.task.take()
        {
            budget.cancel();
        }
        state.latest.insert((stamp, snapshot)).clone()
    }

    /// Changes the snapshot, unless the text has moved on from `stamp`.
    pub fn amend(&self, stamp: Stamp, change: impl FnOnce(&mut Snapshot)) {
        let state = &mut *lock(&self.state);
        if let Some((_, snapshot)) = state.latest.as_mut().filter(|(own, _)| *own == stamp) {
            change(snapshot);
            state.last_shape =
                snapshot.structure.as_ref().map(|structure| structure.shape.clone()).or(state.last_shape.take());
        }
    }

    /// The structure is then worked out again under them.
    pub fn use_settings(&self, settings: &Settings) {
        let state = &mut *lock(&self.state);
        let mut settings = settings.clone();
        settings.structure.method = state.method.unwrap_or(settings.structure.method);
        if let Some((_, snapshot)) = state.latest.as_mut().filter(|(_, snapshot)| *snapshot.settings != settings) {
            if snapshot.settings.structure != settings.structure {
                snapshot.structure = None;
            }
            snapshot.settings = Arc::new(settings);
        }
    }
}
