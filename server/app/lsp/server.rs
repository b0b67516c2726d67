//! Routes each LSP method. A handler stores its edit, or takes its snapshot, before its first `await`,
//! and never waits for the client.

use std::sync::Arc;

use serde_json::Value;
use tower_lsp::jsonrpc::{Error, ErrorCode, Result};
use tower_lsp::lsp_types::*;
use tower_lsp::{Client, LanguageServer};

use super::capabilities::Abilities;
use super::session::{self, Session, Snapshot};
use super::workers::Workers;
use super::{actions, calls, features, lenses, navigation, publish, rename};

pub(super) struct Server(Arc<Session>);

impl Server {
    pub(super) fn new(client: Client, workers: Workers) -> Server {
        Server(Arc::new(Session::new(client, workers)))
    }

    async fn at<T: Send + 'static>(
        &self,
        TextDocumentPositionParams { text_document, position }: TextDocumentPositionParams,
        handler: impl FnOnce(&Snapshot, Position) -> Option<T> + Send + 'static,
    ) -> Result<Option<T>> {
        self.0.answer(&text_document.uri, move |snapshot| handler(snapshot, position)).await
    }

    async fn execute_for_call(&self, params: ExecuteCommandParams) -> Result<Option<Value>> {
        let argument =
            |position: usize| params.arguments.get(position).cloned().unwrap_or_default();
        let (uri, range): (Url, Option<Range>) =
            serde_json::from_value([argument(0), argument(1)].into()).map_err(|_| {
                Error::invalid_params("The arguments start with a URI, and a range or null.")
            })?;
        // A view that follows edits asks again and again, and that changes nothing.
        let may_choose = params.command != calls::SHOW_CALL || range.is_some();
        let (argument, client) = (argument(2), self.0.client.clone());
        let reply = self
            .0
            .answer(&uri, move |it| Some(calls::execute(it, &params.command, range, &argument)));
        match reply.await?.unwrap_or(Err("This file is not open.".into())).map_err(refusal)? {
            calls::Reply::Edit(edit) => self.apply(edit),
            calls::Reply::Value(value) => {
                if let Some(text) = value["text"].as_str().filter(|_| may_choose) {
                    publish::ask_for_refresh(&self.0);
                    if !self.0.abilities().shows_steps {
                        client.show_message(MessageType::INFO, text).await;
                    }
                }
                Ok(Some(value))
            }
        }
    }

    /// A client that takes no edits from us gets this one as the result of its command.
    fn apply(&self, edit: WorkspaceEdit) -> Result<Option<Value>> {
        if !self.0.abilities().applies_edits {
            return Ok(serde_json::to_value(edit).ok());
        }
        let client = self.0.client.clone();
        tokio::spawn(async move { client.apply_edit(edit).await });
        Ok(None)
    }

    fn fetch_configuration(&self) {
        let session = self.0.clone();
        let item = ConfigurationItem { scope_uri: None, section: Some("exprls".into()) };
        tokio::spawn(async move {
            let answers = session.client.configuration(vec![item]).await.unwrap_or_default();
            answers
                .into_iter()
                .filter(Value::is_object)
                .for_each(|settings| session.configure(settings));
        });
    }
}

#[tower_lsp::async_trait]
impl LanguageServer for Server {
    async fn initialize(&self, params: InitializeParams) -> Result<InitializeResult> {
        let abilities = Abilities::of(&params.capabilities);
        let folders =
            params.workspace_folders.into_iter().flatten().map(|it| it.uri).chain(params.root_uri);
        let mut folders: Vec<_> = folders.filter_map(|uri| session::path_of(&uri)).collect();
        folders.dedup();
        self.0.set_up(abilities, folders);
        self.0.configure(params.initialization_options.unwrap_or_default());
        tokio::spawn(publish::watch(self.0.clone()));
        tokio::spawn(super::runs::keep_running(self.0.clone()));
        let server_info = Some(ServerInfo {
            name: "exprls".into(),
            version: Some(env!("CARGO_PKG_VERSION").into()),
        });
        Ok(InitializeResult { capabilities: abilities.offer(), server_info })
    }

    async fn initialized(&self, _: InitializedParams) {
        if self.0.abilities().has_configuration {
            self.fetch_configuration();
        }
    }

    async fn shutdown(&self) -> Result<()> {
        Ok(())
    }

    async fn did_change_configuration(&self, params: DidChangeConfigurationParams) {
        if params.settings.get("exprls").is_none() && self.0.abilities().has_configuration {
            self.fetch_configuration();
        } else if params.settings.is_object() {
            self.0.configure(params.settings);
        }
    }

    async fn did_change_workspace_folders(&self, params: DidChangeWorkspaceFoldersParams) {
        let paths =
            |all: Vec<WorkspaceFolder>| all.into_iter().filter_map(|it| session::path_of(&it.uri));
        let (mut folders, removed) =
            (self.0.folders(), paths(params.event.removed).collect::<Vec<_>>());
        folders.retain(|it| !removed.contains(it));
        folders.extend(paths(params.event.added));
        self.0.set_folders(folders);
    }

    async fn did_change_watched_files(&self, _: DidChangeWatchedFilesParams) {
        self.0.look_for_changes();
    }

    async fn did_open(&self, params: DidOpenTextDocumentParams) {
        tokio::spawn(publish::after_edit(self.0.clone(), self.0.open(params.text_document)));
    }

    async fn did_change(&self, params: DidChangeTextDocumentParams) {
        let VersionedTextDocumentIdentifier { uri, version } = params.text_document;
        if let Some(buffer) = self.0.change(&uri, version, params.content_changes) {
            tokio::spawn(publish::after_edit(self.0.clone(), buffer));
        }
    }

    async fn did_save(&self, _: DidSaveTextDocumentParams) {
        self.0.look_for_changes();
    }

    async fn did_close(&self, params: DidCloseTextDocumentParams) {
        if let Some(buffer) = self.0.close(&params.text_document.uri) {
            tokio::spawn(publish::after_close(self.0.clone(), buffer));
        }
    }

    async fn diagnostic(
        &self,
        params: DocumentDiagnosticParams,
    ) -> Result<DocumentDiagnosticReportResult> {
        let (session, buffer) = (self.0.clone(), self.0.buffer(&params.text_document.uri));
        session.sources.invalidate();
        let items = self.0.workers.background.run(move || {
            let Some(buffer) = buffer else { return Vec::new() };
            // A client that cannot be told to ask again would never see what the data adds.
            let analyze = if session.abilities().refreshes_diagnostics {
                Session::analyze
            } else {
                Session::analyze_with_data
            };
            publish::diagnostics(&session, &buffer, analyze(&session, &buffer).as_deref())
        });
        let full_document_diagnostic_report =
            FullDocumentDiagnosticReport { result_id: None, items: items.await? };
        let report = RelatedFullDocumentDiagnosticReport {
            related_documents: None,
            full_document_diagnostic_report,
        };
        Ok(DocumentDiagnosticReport::Full(report).into())
    }

    async fn hover(&self, params: HoverParams) -> Result<Option<Hover>> {
        self.at(params.text_document_position_params, features::hover).await
    }

    async fn code_lens(&self, params: CodeLensParams) -> Result<Option<Vec<CodeLens>>> {
        self.0.answer(&params.text_document.uri, lenses::lenses).await
    }

    async fn code_lens_resolve(&self, lens: CodeLens) -> Result<CodeLens> {
        if lens.data.is_none() && lens.command.is_some() {
            return Ok(lens);
        }
        let Ok(lenses::LensData { uri, version }) =
            serde_json::from_value(lens.data.clone().unwrap_or_default())
        else {
            return Err(Error::invalid_params("This lens is not one of ours."));
        };
        let resolved = self.0.answer(&uri, move |snapshot| {
            let is_current =
                snapshot.buffer.version == version && snapshot.session.is_current(&snapshot.buffer);
            is_current.then(|| lenses::resolve(snapshot, lens))?
        });
        resolved.await?.ok_or(Error::content_modified())
    }

    async fn inlay_hint(&self, params: InlayHintParams) -> Result<Option<Vec<InlayHint>>> {
        self.0
            .answer(&params.text_document.uri, move |it| lenses::inlay_hints(it, params.range))
            .await
    }

    async fn completion(&self, params: CompletionParams) -> Result<Option<CompletionResponse>> {
        self.at(params.text_document_position, features::completion).await
    }

    async fn signature_help(&self, params: SignatureHelpParams) -> Result<Option<SignatureHelp>> {
        self.at(params.text_document_position_params, features::signature_help).await
    }

    async fn semantic_tokens_full(
        &self,
        params: SemanticTokensParams,
    ) -> Result<Option<SemanticTokensResult>> {
        self.0
            .answer(&params.text_document.uri, |it| {
                Some(features::semantic_tokens(it, None).into())
            })
            .await
    }

    async fn semantic_tokens_range(
        &self,
        params: SemanticTokensRangeParams,
    ) -> Result<Option<SemanticTokensRangeResult>> {
        let tokens =
            move |it: &Snapshot| Some(features::semantic_tokens(it, Some(params.range)).into());
        self.0.answer(&params.text_document.uri, tokens).await
    }

    async fn folding_range(&self, params: FoldingRangeParams) -> Result<Option<Vec<FoldingRange>>> {
        self.0.answer(&params.text_document.uri, features::folds).await
    }

    async fn selection_range(
        &self,
        params: SelectionRangeParams,
    ) -> Result<Option<Vec<SelectionRange>>> {
        let ranges = move |it: &Snapshot| {
            params.positions.iter().map(|at| features::selection(it, *at)).collect()
        };
        self.0.answer(&params.text_document.uri, ranges).await
    }

    async fn goto_definition(
        &self,
        params: GotoDefinitionParams,
    ) -> Result<Option<GotoDefinitionResponse>> {
        self.at(params.text_document_position_params, navigation::definition).await
    }

    async fn references(&self, params: ReferenceParams) -> Result<Option<Vec<Location>>> {
        let with_declarations = params.context.include_declaration;
        self.at(params.text_document_position, move |it, at| {
            navigation::references(it, at, with_declarations)
        })
        .await
    }

    async fn document_highlight(
        &self,
        params: DocumentHighlightParams,
    ) -> Result<Option<Vec<DocumentHighlight>>> {
        self.at(params.text_document_position_params, navigation::highlights).await
    }

    async fn prepare_rename(
        &self,
        params: TextDocumentPositionParams,
    ) -> Result<Option<PrepareRenameResponse>> {
        self.at(params, |it, at| Some(rename::prepare(it, at))).await?.transpose().map_err(refusal)
    }

    async fn rename(&self, params: RenameParams) -> Result<Option<WorkspaceEdit>> {
        let rename = move |it: &Snapshot, at| Some(rename::rename(it, at, &params.new_name));
        self.at(params.text_document_position, rename).await?.transpose().map_err(refusal)
    }

    async fn document_symbol(
        &self,
        params: DocumentSymbolParams,
    ) -> Result<Option<DocumentSymbolResponse>> {
        self.0.answer(&params.text_document.uri, navigation::outline).await
    }

    async fn symbol(
        &self,
        params: WorkspaceSymbolParams,
    ) -> Result<Option<Vec<SymbolInformation>>> {
        let session = self.0.clone();
        let search = move || Some(navigation::workspace_symbols(&session, &params.query));
        self.0.workers.requests.run(search).await
    }

    async fn code_action(&self, params: CodeActionParams) -> Result<Option<CodeActionResponse>> {
        self.0
            .answer(&params.text_document.uri.clone(), move |it| actions::code_actions(it, &params))
            .await
    }

    async fn execute_command(&self, params: ExecuteCommandParams) -> Result<Option<Value>> {
        if calls::COMMANDS.contains(&params.command.as_str()) {
            return self.execute_for_call(params).await;
        }
        if params.command == actions::APPLY_EDIT {
            let edit =
                params.arguments.into_iter().next().and_then(|it| serde_json::from_value(it).ok());
            return self
                .apply(edit.ok_or_else(|| Error::invalid_params("The argument is an edit."))?);
        }
        let place = Value::from(params.arguments.get(..2).unwrap_or_default());
        let (uri, range): (Url, Range) = serde_json::from_value(place)
            .map_err(|_| Error::invalid_params("The arguments are a URI and a range."))?;
        let client = self.0.client.clone();
        match params.command.as_str() {
            actions::SHOW_STEPS => {
                let steps = self.0.answer(&uri, move |it| actions::show_steps(it, range)).await?;
                let steps = steps.ok_or_else(|| refusal("There is no expression here.".into()))?;
                if !self.0.abilities().shows_steps {
                    client
                        .show_message(MessageType::INFO, steps["text"].as_str().unwrap_or_default())
                        .await;
                }
                Ok(Some(steps))
            }
            actions::WRITE_SAMPLES | actions::CHOOSE_DATA => {
                let edit = self.0.answer(&uri, move |it| {
                    let argument = params.arguments.get(2);
                    Some(match params.command.as_str() {
                        actions::CHOOSE_DATA => {
                            actions::choose_data(it, argument.and_then(Value::as_str))
                        }
                        _ => actions::write_samples(it, range, argument.and_then(Value::as_object)),
                    })
                });
                edit.await?.transpose().map_err(refusal)?.map_or(Ok(None), |it| self.apply(it))
            }
            _ => Err(Error::invalid_params("There is no such command.")),
        }
    }
}

/// LSP's `RequestFailed`: the request was in order, and the message says why it cannot be done.
fn refusal(reason: String) -> Error {
    Error { code: ErrorCode::ServerError(-32803), message: reason.into(), data: None }
}
