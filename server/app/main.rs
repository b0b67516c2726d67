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

fn main() -> ExitCode {
    match exprls_syntax::thread().spawn(cli::run).map(|it| it.join()) {
        Ok(Ok(status)) => status.into(),
        // The panic has been printed.
        Ok(Err(_)) => cli::Status::Failed.into(),
        Err(error) => cli::fail(format_args!("cannot start a thread: {error}")).into(),
    }
}
