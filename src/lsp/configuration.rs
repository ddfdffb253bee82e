//! Taking in new settings.

use std::sync::Arc;

use serde_json::Value;
use tower_lsp::lsp_types::MessageType;

use super::workspace::Workspace;
use super::{lock, logging};
use crate::tasks::Settings;

impl Workspace {
    /// `configuration` may come from a workspace, which the initialization options cannot.
    pub fn configure(self: &Arc<Self>, configuration: &Value) {
        let options = self.initial_options.get().unwrap_or(&Value::Null);
        let (settings, complaints) = Settings::from_json(options, configuration);
        let earlier = std::mem::replace(&mut *lock(&self.complaints), complaints.clone());
        let new = complaints.iter().filter(|complaint| !earlier.contains(complaint));
        for complaint in new {
            self.show_message(MessageType::WARNING, complaint);
        }
        logging::set_level(settings.log.as_deref());
        if *std::mem::replace(&mut *lock(&self.settings), Arc::new(settings.clone())) != settings {
            for document in lock(&self.documents).values() {
                self.analyse(document.generated().as_ref().unwrap_or(document));
            }
        }
    }
}
