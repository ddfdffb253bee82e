//! What follows each edit: errors first, then lints, then structure. The next edit cancels it.

use std::sync::Arc;
use std::time::{Duration, Instant};

use tower_lsp::jsonrpc::Result;

use super::document::{Document, Stamp};
use super::lock;
use super::workers::{Queue, on_worker};
use super::workspace::Workspace;
use crate::budget::Budget;
use crate::structure::PrimalGraph;
use crate::tasks::Snapshot;
use crate::tasks::structure::{Clustering, Examination, Shape, Structure};

/// Up to this size the lints come with the errors, and the structure follows with no pause, so nothing flickers.
const SMALL_BYTES: usize = 100_000;
/// For a larger file the rest waits until the typing stops.
const TYPING_PAUSE: Duration = Duration::from_millis(150);

#[derive(Clone)]
struct Analysis {
    workspace: Arc<Workspace>,
    document: Arc<Document>,
    budget: Budget,
}

impl Workspace {
    pub fn analyse(self: &Arc<Self>, document: &Arc<Document>) {
        tokio::spawn(
            Analysis { workspace: self.clone(), document: document.clone(), budget: document.next_analysis() }.run(),
        );
    }
}

impl Analysis {
    async fn run(self) -> Result<()> {
        let (reader, queues) = (self.clone(), &self.workspace.queues);
        let read = on_worker(move || if reader.budget.is_cancelled() { None } else { reader.read() });
        let Some((stamp, is_small)) = read.await? else { return Ok(()) };
        if !is_small {
            tokio::time::sleep(TYPING_PAUSE).await;
            self.step(&queues.analyses, stamp, Self::warn).await?;
        }
        self.step(&queues.analyses, stamp, Self::find_structure).await?;
        tokio::time::sleep(TYPING_PAUSE).await;
        self.step(&queues.analyses, stamp, Self::examine).await?;
        self.step(&queues.refinements, stamp, Self::advise).await?;
        self.step(&queues.refinements, stamp, Self::tighten).await
    }

    /// It fails if the analysis was cancelled before.
    async fn step(&self, queue: &Queue, stamp: Stamp, work: fn(&Self, Stamp, Snapshot)) -> Result<()> {
        let analysis = self.clone();
        let step = move || {
            if let Some((_, snapshot)) = analysis.document.latest().filter(|(own, _)| *own == stamp) {
                work(&analysis, stamp, snapshot);
            }
        };
        queue.run(&self.budget, step).await
    }

    /// Gives the stamp, and whether the file is small; `None` if it is no instance.
    fn read(&self) -> Option<(Stamp, bool)> {
        let (started, earlier, settings) = (Instant::now(), self.document.latest(), self.workspace.settings());
        let (stamp, _) = self.document.snapshot(&settings);
        self.document.use_settings(&settings);
        self.workspace.recall_run(&self.document);
        let (_, snapshot) = self.document.latest()?;
        let is_small = snapshot.reading.source().text().len() <= SMALL_BYTES;
        if is_small {
            self.warn(stamp, snapshot.clone())
        } else {
            self.workspace.publish(&self.document)
        }
        tracing::debug!("read version {} of {} in {:?}", stamp.version, self.document.uri, started.elapsed());
        if earlier.is_some_and(|(_, earlier)| {
            !earlier.results.is_empty() && !Arc::ptr_eq(&earlier.results, &snapshot.results)
        }) {
            self.workspace.refresh(&self.document.uri);
        }
        snapshot.reading.format.map(|_| (stamp, is_small))
    }

    fn warn(&self, stamp: Stamp, snapshot: Snapshot) {
        if self.workspace.recall(&self.document) {
            self.workspace.refresh(&self.document.uri);
        }
        let warnings = snapshot.find_warnings(&self.budget);
        self.show(stamp, |snapshot| snapshot.warnings = warnings);
    }

    fn find_structure(&self, stamp: Stamp, snapshot: Snapshot) {
        let (settings, reading, budget) = (&snapshot.settings, &snapshot.reading, &self.budget);
        if !settings.structure.enabled
            || snapshot.structure.as_ref().is_some_and(|structure| structure.clustering.is_some())
        {
            return;
        }
        let earlier = lock(&self.document.state).last_shape.clone();
        let mut shape = Shape::first(PrimalGraph::of(&reading.model), &settings.structure, earlier.as_ref(), budget);
        self.show_structure(stamp, Structure::of_shape(shape.clone()));
        if shape.details.is_none() && !budget.is_cancelled() {
            let tightened = shape.tightened(Shape::QUICK_EFFORT, settings.solver.seed, budget, &mut |_| {});
            shape = Arc::new(tightened.with_details(budget, &mut |_| {}));
        }
        if !budget.is_cancelled() {
            let clustering = Clustering::new(reading, &shape.graph, Clustering::limits(settings), budget);
            self.show_structure(
                stamp,
                Structure { clustering: Some(Arc::new(clustering)), ..Structure::of_shape(shape) },
            );
        }
    }

    fn examine(&self, stamp: Stamp, snapshot: Snapshot) {
        let Some(structure) = snapshot.structure.filter(|structure| structure.examination.is_none()) else { return };
        let (reading, graph) = (&snapshot.reading, &structure.shape.graph);
        let examination = Examination::new(reading, graph, &snapshot.settings, Shape::QUICK_EFFORT, &self.budget);
        self.show_structure(stamp, Structure { examination: Some(Arc::new(examination)), ..(*structure).clone() });
    }

    fn advise(&self, stamp: Stamp, snapshot: Snapshot) {
        let Some(structure) = snapshot.structure.filter(|structure| structure.lead.is_none()) else { return };
        if let Some(lead) = structure.find_lead(&snapshot.reading, &snapshot.settings, &self.budget) {
            self.show_structure(stamp, Structure { lead: Some(Arc::new(lead)), ..(*structure).clone() });
        }
    }

    fn tighten(&self, stamp: Stamp, snapshot: Snapshot) {
        let is_open = |shape: &Shape| {
            let is_cover_open = shape.has_wide_scopes() && shape.hypertree.as_ref().is_some_and(|one| !one.is_exact());
            !shape.is_final && (is_cover_open || !shape.treewidth.is_exact())
        };
        let Some(structure) = snapshot.structure.filter(|structure| is_open(&structure.shape)) else {
            return;
        };
        let limit = Duration::try_from_secs_f64(snapshot.settings.structure.time_limit).unwrap_or_default();
        let with_shape = |shape: Shape| Structure { shape: Arc::new(shape), ..(*structure).clone() };
        let shape = structure.shape.tightened(
            u64::MAX,
            snapshot.settings.solver.seed,
            &self.budget.child().with_time_limit(limit),
            &mut |bounds| {
                let improved = Arc::new(with_shape(structure.shape.with_bounds(bounds.clone())));
                self.document.amend(stamp, |snapshot| {
                    if !self.budget.is_cancelled() {
                        snapshot.structure = Some(improved);
                    }
                });
                self.workspace.publish_soon(&self.document);
            },
        );
        self.show_structure(stamp, with_shape(Shape { is_final: true, ..shape }));
    }

    fn show_structure(&self, stamp: Stamp, structure: Structure) {
        self.show(stamp, |snapshot| snapshot.structure = Some(Arc::new(structure)));
    }

    /// What a cancelled step made is incomplete, and is dropped.
    fn show(&self, stamp: Stamp, change: impl FnOnce(&mut Snapshot)) {
        if !self.budget.is_cancelled() {
            self.document.amend(stamp, change);
            self.workspace.publish(&self.document);
        }
    }
}
