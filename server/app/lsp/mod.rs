//! The language server.

mod actions;
mod calls;
mod capabilities;
mod convert;
mod dispatch;
mod features;
mod frames;
mod lenses;
mod navigation;
mod publish;
mod related;
mod rename;
mod runs;
mod server;
mod session;
mod spellings;
mod workers;

use crate::cli::Status;

pub(crate) fn serve() -> Result<Status, String> {
    let failure = |error| format!("cannot start the server: {error}");
    let runtime = tokio::runtime::Builder::new_current_thread().enable_time().build();
    let workers = workers::Workers::new().map_err(failure)?;
    Ok(runtime.map_err(failure)?.block_on(async {
        let (service, socket) =
            tower_lsp::LspService::new(|client| server::Server::new(client, workers));
        dispatch::run(service, socket, frames::read_stdin()).await
    }))
}
