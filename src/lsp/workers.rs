//! The threads that work beside the protocol's. There are only so many, since each reserves a large stack, and long
//! work queues for its turn so that some are always left for typing.

use std::sync::Arc;
use std::time::Duration;

use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tower_lsp::jsonrpc::{Error, Result};

use crate::budget::Budget;

const MOST_SEARCHES: usize = 4;
const MOST_ANALYSES: usize = 2;
/// Besides those, one refines structure in the background, and four read and answer.
pub const MOST_THREADS: usize = MOST_SEARCHES + MOST_ANALYSES + 5;
const CANCELLATION_POLL: Duration = Duration::from_millis(20);

pub struct Queues {
    /// Solvers and pycsp3 models.
    pub searches: Queue,
    pub analyses: Queue,
    pub refinements: Queue,
}

pub struct Queue(Arc<Semaphore>);

/// The work holds it, which may outlast its request.
pub type Turn = OwnedSemaphorePermit;

impl Default for Queues {
    fn default() -> Self {
        let queue = |places| Queue(Arc::new(Semaphore::new(places)));
        Self { searches: queue(MOST_SEARCHES), analyses: queue(MOST_ANALYSES), refinements: queue(1) }
    }
}

impl Queue {
    pub fn is_full(&self) -> bool {
        self.0.available_permits() == 0
    }

    /// `None` if `budget` is cancelled first.
    pub async fn turn(&self, budget: &Budget) -> Option<Turn> {
        let mut waiting = std::pin::pin!(self.0.clone().acquire_owned());
        while !budget.is_cancelled() {
            if let Ok(turn) = tokio::time::timeout(CANCELLATION_POLL, &mut waiting).await {
                return turn.ok();
            }
        }
        None
    }

    /// As [`on_worker`], once it has its turn.
    pub async fn run<T: Send + 'static>(
        &self,
        budget: &Budget,
        work: impl FnOnce() -> T + Send + 'static,
    ) -> Result<T> {
        let turn = self.turn(budget).await.ok_or_else(Error::request_cancelled)?;
        on_worker(move || {
            let _turn = turn;
            work()
        })
        .await
    }
}

/// Runs `work` off the protocol's thread. A panic in it is an error of this request alone.
pub async fn on_worker<T: Send + 'static>(work: impl FnOnce() -> T + Send + 'static) -> Result<T> {
    tokio::task::spawn_blocking(work).await.map_err(|panic| Error {
        message: format!("This is a bug in xcsp-ls: {panic}").into(),
        ..Error::internal_error()
    })
}
