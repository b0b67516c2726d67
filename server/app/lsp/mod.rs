//! The language server.

mod actions;
mod capabilities;
mod convert;
mod dispatch;
mod features;
mod frames;
mod navigation;
mod publish;
mod related;
mod server;
mod session;

use crate::cli::Status;

pub(crate) fn serve() -> Result<Status, String> {
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_time()
        .thread_stack_size(exprls_syntax::STACK_SIZE)
        .build()
        .map_err(|error| format!("cannot start the server: {error}"))?;
    let workers =
        session::workers().map_err(|error| format!("cannot start the server: {error}"))?;
    let status = runtime.block_on(async {
        let (service, socket) =
            tower_lsp::LspService::new(|client| server::Server::new(client, workers));
        dispatch::run(service, socket, frames::read_stdin()).await
    });
    // An analysis that is still running has nobody left to answer.
    runtime.shutdown_background();
    Ok(status)
}
