//! What the client can do, and what we offer it in return.

use tower_lsp::lsp_types::*;

use super::convert::Markup;
use super::{actions, calls, convert};
use crate::text::Unit;

#[derive(Clone, Copy, Default)]
pub(super) struct Abilities {
    pub(super) unit: Unit,
    pub(super) pulls_diagnostics: bool,
    pub(super) has_lenses: bool,
    pub(super) has_hints: bool,
    pub(super) has_nested_symbols: bool,
    pub(super) has_configuration: bool,
    pub(super) creates_files: bool,
    pub(super) applies_edits: bool,
    /// A code action may be more than a command.
    pub(super) has_action_literals: bool,
    pub(super) has_label_offsets: bool,
    pub(super) hover_markup: Markup,
    pub(super) completion_markup: Markup,
    pub(super) signature_markup: Markup,
    pub(super) refreshes_diagnostics: bool,
    pub(super) refreshes_lenses: bool,
    pub(super) refreshes_hints: bool,
    pub(super) shows_progress: bool,
    /// It shows the result of `exprls.showSteps` itself, so no message is needed.
    pub(super) shows_steps: bool,
}

impl Abilities {
    pub(super) fn of(client: &ClientCapabilities) -> Abilities {
        let document = client.text_document.clone().unwrap_or_default();
        let workspace = client.workspace.clone().unwrap_or_default();
        let encodings = client.general.iter().flat_map(|it| &it.position_encodings).flatten();
        let operations =
            workspace.workspace_edit.and_then(|it| it.resource_operations).unwrap_or_default();
        let has_utf8 = encodings.into_iter().any(|it| *it == PositionEncodingKind::UTF8);
        let signature =
            document.signature_help.and_then(|it| it.signature_information).unwrap_or_default();
        let item = document.completion.and_then(|it| it.completion_item).unwrap_or_default();
        Abilities {
            applies_edits: workspace.apply_edit == Some(true),
            has_action_literals: document
                .code_action
                .is_some_and(|it| it.code_action_literal_support.is_some()),
            has_label_offsets: signature
                .parameter_information
                .is_some_and(|it| it.label_offset_support == Some(true)),
            hover_markup: Markup::among(document.hover.and_then(|it| it.content_format)),
            completion_markup: Markup::among(item.documentation_format),
            signature_markup: Markup::among(signature.documentation_format),
            unit: if has_utf8 { Unit::Byte } else { Unit::Utf16 },
            pulls_diagnostics: document.diagnostic.is_some(),
            has_lenses: document.code_lens.is_some(),
            has_hints: document.inlay_hint.is_some(),
            has_nested_symbols: document
                .document_symbol
                .and_then(|it| it.hierarchical_document_symbol_support)
                == Some(true),
            has_configuration: workspace.configuration == Some(true),
            creates_files: operations.contains(&ResourceOperationKind::Create),
            refreshes_diagnostics: workspace.diagnostic.and_then(|it| it.refresh_support)
                == Some(true),
            refreshes_lenses: workspace.code_lens.and_then(|it| it.refresh_support) == Some(true),
            refreshes_hints: workspace.inlay_hint.and_then(|it| it.refresh_support) == Some(true),
            shows_progress: client
                .window
                .as_ref()
                .is_some_and(|it| it.work_done_progress == Some(true)),
            shows_steps: client.experimental.as_ref().is_some_and(|it| it["exprlsSteps"] == true),
        }
    }

    pub(super) fn offer(self) -> ServerCapabilities {
        let strings = |all: &[&str]| all.iter().map(|it| it.to_string()).collect::<Vec<_>>();
        let sync = TextDocumentSyncOptions {
            open_close: Some(true),
            change: Some(TextDocumentSyncKind::INCREMENTAL),
            save: Some(TextDocumentSyncSaveOptions::Supported(true)),
            ..Default::default()
        };
        let diagnostics = DiagnosticOptions { inter_file_dependencies: true, ..Default::default() };
        let kinds =
            vec![CodeActionKind::QUICKFIX, CodeActionKind::REFACTOR_REWRITE, actions::FIX_ALL];
        let tokens = SemanticTokensOptions {
            legend: convert::legend(),
            range: Some(true),
            full: Some(SemanticTokensFullOptions::Bool(true)),
            ..Default::default()
        };
        ServerCapabilities {
            position_encoding: Some(match self.unit {
                Unit::Byte => PositionEncodingKind::UTF8,
                _ => PositionEncodingKind::UTF16,
            }),
            text_document_sync: Some(sync.into()),
            diagnostic_provider: self
                .pulls_diagnostics
                .then_some(DiagnosticServerCapabilities::Options(diagnostics)),
            hover_provider: Some(true.into()),
            code_lens_provider: Some(CodeLensOptions { resolve_provider: Some(true) }),
            code_action_provider: Some(match self.has_action_literals {
                true => CodeActionOptions { code_action_kinds: Some(kinds), ..Default::default() }
                    .into(),
                false => true.into(),
            }),
            workspace: Some(WorkspaceServerCapabilities {
                workspace_folders: Some(WorkspaceFoldersServerCapabilities {
                    supported: Some(true),
                    change_notifications: Some(OneOf::Left(true)),
                }),
                file_operations: None,
            }),
            execute_command_provider: Some(ExecuteCommandOptions {
                commands: strings(
                    &[
                        &[
                            actions::SHOW_STEPS,
                            actions::WRITE_SAMPLES,
                            actions::CHOOSE_DATA,
                            actions::APPLY_EDIT,
                        ],
                        &calls::COMMANDS[..],
                    ]
                    .concat(),
                ),
                ..Default::default()
            }),
            completion_provider: Some(CompletionOptions {
                trigger_characters: Some(strings(&["{", "$", "?", "."])),
                ..Default::default()
            }),
            signature_help_provider: Some(SignatureHelpOptions {
                trigger_characters: Some(strings(&["(", ","])),
                ..Default::default()
            }),
            semantic_tokens_provider: Some(tokens.into()),
            definition_provider: Some(OneOf::Left(true)),
            references_provider: Some(OneOf::Left(true)),
            document_highlight_provider: Some(OneOf::Left(true)),
            rename_provider: Some(OneOf::Right(RenameOptions {
                prepare_provider: Some(true),
                work_done_progress_options: Default::default(),
            })),
            document_symbol_provider: Some(OneOf::Left(true)),
            workspace_symbol_provider: Some(OneOf::Left(true)),
            folding_range_provider: Some(true.into()),
            selection_range_provider: Some(true.into()),
            inlay_hint_provider: Some(OneOf::Left(true)),
            ..Default::default()
        }
    }
}
