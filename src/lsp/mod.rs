//! The language server: protocol types, open documents and scheduling, around `ide`.

mod abilities;
mod allocator;
mod analysis;
mod call;
mod commands;
mod configuration;
mod document;
mod extensions;
mod features;
mod incoming;
mod inputs;
mod keeping;
mod logging;
mod mending;
mod progress;
mod protocol;
mod pycsp3;
mod results;
mod server;
mod shown_files;
mod solutions;
mod structure;
mod tasks;
mod transport;
mod uri;
mod workers;
mod workspace;

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use tower_lsp::LspService;

use crate::budget::Budget;
pub use extensions::define_extensions;
use server::Server;
use workspace::Workspace;

/// How long the solvers get, at exit, to end the programs that they started.
const FAREWELL: Duration = Duration::from_secs(1);

/// Serves on standard input and output until the client says `exit`, goes away, or `budget` is cancelled.
/// Tells whether it was asked to shut down first.
pub fn serve(budget: &Budget, editor_process: Option<u32>) -> std::io::Result<bool> {
    allocator::restart_with_few_heaps();
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_time()
        .max_blocking_threads(workers::MOST_THREADS)
        .thread_stack_size(crate::solvers::STACK_BYTES)
        .build()?;
    let (outbox, writer) = transport::Outbox::to_stdout();
    let (service, socket) =
        LspService::build(|client| Server(Arc::new(Workspace::new(client, outbox.clone(), budget.clone()))))
            .custom_method("window/workDoneProgress/cancel", Server::cancel_progress)
            .finish();
    let workspace = service.inner().0.clone();
    let was_shut_down = runtime.block_on(transport::run(service, socket, &outbox, budget, editor_process));
    budget.cancel();
    let asked = Instant::now();
    while !lock(&workspace.running).is_empty() && asked.elapsed() < FAREWELL {
        std::thread::sleep(Duration::from_millis(5));
    }
    workspace.write_kept();
    lock(&workspace.shown_files).remove_unchanged();
    outbox.close();
    _ = writer.recv_timeout(FAREWELL);
    runtime.shutdown_background();
    Ok(was_shut_down)
}

/// A panic in one request must not spoil the next.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
