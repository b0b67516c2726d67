//! The `exprls` binary. All input and output happens in this crate.

mod cli;
mod files;
mod lsp;
mod settings;
mod text;
mod workspace;

use std::process::ExitCode;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Every thread that analyses gets this much, which covers the deepest tree and call chain that the
/// limits allow. Only the pages that are used cost memory.
const STACK_SIZE: usize = 256 << 20;

fn main() -> ExitCode {
    let thread = std::thread::Builder::new().stack_size(STACK_SIZE).spawn(cli::run);
    match thread.map(|it| it.join()) {
        Ok(Ok(status)) => status.into(),
        // The panic has been printed.
        Ok(Err(_)) => cli::Status::Failed.into(),
        Err(error) => cli::fail(format_args!("cannot start a thread: {error}")).into(),
    }
}
