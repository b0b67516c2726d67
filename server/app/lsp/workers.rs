//! The threads on which analysis runs.
//!
//! tokio's blocking pool takes its threads in turn, and each would build up a heap of its own.
//! These go back to the same thread whenever it is free, so memory stays level.

use tokio::sync::oneshot;
use tower_lsp::jsonrpc::{Error, Result};

pub(super) struct Workers {
    pub(super) requests: Pool,
    /// Diagnostics and the look at the disk, so that no lens can hold them up.
    pub(super) background: Pool,
    /// Runs of programs on large data.
    pub(super) runs: Pool,
}

impl Workers {
    pub(super) fn new() -> std::io::Result<Workers> {
        Ok(Workers { requests: Pool::of(2)?, background: Pool::of(3)?, runs: Pool::of(1)? })
    }
}

pub(super) struct Pool(rayon::ThreadPool);

impl Pool {
    fn of(threads: usize) -> std::io::Result<Pool> {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads);
        // A job that panics drops its sender, which is how its caller learns of it.
        let pool = pool.stack_size(exprls_syntax::STACK_SIZE).panic_handler(drop);
        pool.build().map(Pool).map_err(std::io::Error::other)
    }

    /// A job whose result nobody awaits any longer never starts. A panic becomes an error.
    pub(super) fn run<T: Send + 'static, F: FnOnce() -> T + Send + 'static>(
        &self,
        job: F,
    ) -> impl Future<Output = Result<T>> + use<T, F> {
        let (sender, receiver) = oneshot::channel();
        self.0.spawn_fifo(move || {
            if !sender.is_closed() {
                _ = sender.send(job());
            }
        });
        async { receiver.await.map_err(|_| Error::internal_error()) }
    }
}
