//! The commands about the structure of an instance.

use std::sync::Arc;

use serde_json::Value;
use tower_lsp::jsonrpc::{Error, Result};

use super::call::Call;
use super::extensions::{Shown, ShownStructure, answer};
use super::lock;
use crate::budget::Budget;
use crate::ide::{Arguments, PageFormat, rewrite};
use crate::report::structure::comparison;
use crate::report::view::StructurePage;
use crate::structure::Method;
use crate::tasks::Snapshot;
use crate::tasks::structure::{Shape, Structure};

impl Call {
    pub fn use_decomposition(&self, name: Option<&str>) -> Result<Value> {
        let method = name.map_or(Some(Method::BestBagConnected), Method::from_name);
        let unknown = || Error::invalid_params(format!("`method` is one of {}", Method::NAMES.join(", ")));
        lock(&self.document.state).method = Some(method.ok_or_else(unknown)?);
        self.document.use_settings(&self.workspace.settings());
        self.workspace.analyse(&self.document);
        Ok(Value::Null)
    }

    pub async fn compare_decompositions(&self, open: Option<bool>) -> Result<Value> {
        let table = self.with_structure(|_, structure, budget| comparison(&structure.shape, budget)).await?;
        if open != Some(false) {
            self.show_report("Decompositions", &table).await?;
        }
        Ok(answer(Shown { uri: None, text: Some(table) }))
    }

    pub async fn show_structure(&self, Arguments { format, open, .. }: Arguments) -> Result<Value> {
        let title = self.file_stem();
        let shown = self.with_structure(move |snapshot, structure, _| {
            let data = StructurePage::new(snapshot, structure, &title);
            ShownStructure { html: (format != Some(PageFormat::Data)).then(|| data.html()), data }
        });
        let shown = shown.await?;
        match &shown.html {
            Some(page) if open != Some(false) => {
                Ok(answer(Shown { uri: Some(self.show_file("structure.html", page).await?), text: None }))
            }
            _ => Ok(answer(shown)),
        }
    }

    pub async fn declare_clusters(&self) -> Result<Value> {
        let edits = self.with_structure(|snapshot, structure, _| {
            let undeclared = structure.clustering.iter().filter(|clustering| clustering.declared.is_empty());
            undeclared
                .flat_map(|clustering| rewrite::declare_clusters(&snapshot.reading, &clustering.detected))
                .collect::<Vec<_>>()
        });
        self.apply("Declare the clusters", &edits.await?).await
    }

    /// On a worker, which first completes the structure if the analysis has not.
    async fn with_structure<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Snapshot, &Structure, &Budget) -> T + Send + 'static,
    ) -> Result<T> {
        let (snapshot, lifetime) = (self.snapshot.clone(), self.document.lifetime.clone());
        let work = move || {
            let budget = snapshot.settings.budget(&lifetime);
            let structure = match &snapshot.structure {
                Some(known) if known.examination.is_some() => known.clone(),
                _ => Arc::new(Structure::complete(&snapshot.reading, &snapshot.settings, Shape::QUICK_EFFORT, &budget)),
            };
            work(&snapshot, &structure, &budget)
        };
        self.workspace.queues.analyses.run(&self.document.lifetime, work).await
    }
}
