//! What the server offers.

use tower_lsp::lsp_types::{
    CodeActionOptions, CodeActionProviderCapability, CodeLensOptions, CompletionOptions,
    ExecuteCommandOptions, OneOf, PositionEncodingKind, RenameOptions, SaveOptions,
    SemanticTokensFullOptions, SemanticTokensOptions, ServerCapabilities, TextDocumentSyncKind,
    TextDocumentSyncOptions,
};

use super::client::{Declared, ENCODINGS};
use super::features::Command;
use super::features::actions::ActionKind;
use super::to_lsp;

pub fn offered(declared: Declared) -> ServerCapabilities {
    let encoding = ENCODINGS
        .into_iter()
        .find(|&(_, unit)| unit == declared.counting.unit);
    // Changes to ranges drift apart for good if the two sides ever count lines differently.
    let sync = TextDocumentSyncOptions {
        open_close: Some(true),
        change: Some(TextDocumentSyncKind::FULL),
        save: Some(
            SaveOptions {
                include_text: Some(true),
            }
            .into(),
        ),
        ..Default::default()
    };
    let rename = RenameOptions {
        prepare_provider: Some(true),
        work_done_progress_options: Default::default(),
    };
    let actions = CodeActionOptions {
        code_action_kinds: Some(
            [ActionKind::Fix, ActionKind::Source]
                .map(to_lsp::action_kind)
                .into(),
        ),
        ..Default::default()
    };
    let tokens = SemanticTokensOptions {
        legend: to_lsp::token_legend(),
        range: Some(true),
        full: Some(SemanticTokensFullOptions::Bool(true)),
        ..Default::default()
    };
    let commands = ExecuteCommandOptions {
        commands: Command::ALL.map(|command| command.name().to_owned()).into(),
        ..Default::default()
    };
    ServerCapabilities {
        position_encoding: encoding.map(|(name, _)| PositionEncodingKind::new(name)),
        text_document_sync: Some(sync.into()),
        hover_provider: Some(true.into()),
        completion_provider: Some(CompletionOptions::default()),
        definition_provider: Some(OneOf::Left(true)),
        references_provider: Some(OneOf::Left(true)),
        document_highlight_provider: Some(OneOf::Left(true)),
        document_symbol_provider: Some(OneOf::Left(true)),
        document_formatting_provider: Some(OneOf::Left(true)),
        inlay_hint_provider: Some(OneOf::Left(true)),
        rename_provider: Some(match declared.prepare_rename {
            true => OneOf::Right(rename),
            false => OneOf::Left(true),
        }),
        code_action_provider: Some(match declared.action_literals {
            true => CodeActionProviderCapability::Options(actions),
            false => true.into(),
        }),
        code_lens_provider: Some(CodeLensOptions {
            resolve_provider: Some(false),
        }),
        semantic_tokens_provider: Some(tokens.into()),
        execute_command_provider: Some(commands),
        ..Default::default()
    }
}
