//! What the server offers.

use tower_lsp::lsp_types::*;

use crate::editor::Editor;
use crate::{completion, semantic_tokens};

pub(crate) const ANALYSE_COMMAND: &str = "pipta.server.analyse";
pub(crate) const STOP_COMMAND: &str = "pipta.server.stop";
/// Stands in for a code action's edit, in an editor that takes only commands as code actions.
pub(crate) const APPLY_COMMAND: &str = "pipta.server.applyEdit";
/// The command of a code lens.
pub(crate) const PANEL_COMMAND: &str = "pipta.showPanel";
pub(crate) const ACTION_LITERALS: &str = "textDocument.codeAction.codeActionLiteralSupport";

pub(crate) fn server(editor: &Editor) -> ServerCapabilities {
    let mut commands = vec![ANALYSE_COMMAND.into(), STOP_COMMAND.into()];
    commands.extend(editor.supports("workspace.applyEdit").then(|| APPLY_COMMAND.into()));
    // VS Code refuses a server whose command its extension has too.
    commands.extend((!editor.has_panel).then(|| PANEL_COMMAND.into()));
    let kinds = vec![CodeActionKind::QUICKFIX, CodeActionKind::REFACTOR_REWRITE, CodeActionKind::REFACTOR_EXTRACT];
    ServerCapabilities {
        position_encoding: Some(editor.encoding.clone()),
        text_document_sync: Some(TextDocumentSyncCapability::Options(TextDocumentSyncOptions {
            open_close: Some(true),
            change: Some(TextDocumentSyncKind::INCREMENTAL),
            save: Some(TextDocumentSyncSaveOptions::Supported(true)),
            ..Default::default()
        })),
        hover_provider: Some(true.into()),
        inlay_hint_provider: Some(OneOf::Left(true)),
        code_lens_provider: Some(CodeLensOptions { resolve_provider: Some(false) }),
        completion_provider: Some(completion::options()),
        definition_provider: Some(OneOf::Left(true)),
        references_provider: Some(OneOf::Left(true)),
        document_highlight_provider: Some(OneOf::Left(true)),
        // The protocol allows the options only for an editor that asks before renaming.
        rename_provider: Some(match editor.supports("textDocument.rename.prepareSupport") {
            true => OneOf::Right(RenameOptions {
                prepare_provider: Some(true),
                work_done_progress_options: Default::default(),
            }),
            false => OneOf::Left(true),
        }),
        document_symbol_provider: Some(OneOf::Left(true)),
        workspace_symbol_provider: Some(OneOf::Left(true)),
        workspace: Some(WorkspaceServerCapabilities {
            workspace_folders: Some(WorkspaceFoldersServerCapabilities {
                supported: Some(true),
                change_notifications: Some(OneOf::Left(true)),
            }),
            file_operations: None,
        }),
        semantic_tokens_provider: Some(semantic_tokens::options().into()),
        folding_range_provider: Some(true.into()),
        selection_range_provider: Some(true.into()),
        document_formatting_provider: Some(OneOf::Left(true)),
        document_range_formatting_provider: Some(OneOf::Left(true)),
        code_action_provider: Some(match editor.supports(ACTION_LITERALS) {
            true => CodeActionOptions { code_action_kinds: Some(kinds), ..Default::default() }.into(),
            false => true.into(),
        }),
        execute_command_provider: Some(ExecuteCommandOptions { commands, ..Default::default() }),
        ..Default::default()
    }
}
