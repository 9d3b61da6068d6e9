//! What the client says it can do, and what the server offers.

use serde_json::{Value, json};
use tower_lsp::lsp_types::{
    ClientCapabilities, CodeActionOptions, CodeActionProviderCapability, CodeLensOptions,
    CompletionOptions, ExecuteCommandOptions, OneOf, PositionEncodingKind, RenameOptions,
    SemanticTokensFullOptions, SemanticTokensOptions, ServerCapabilities, TextDocumentSyncKind,
    TextDocumentSyncOptions,
};

use super::features::Command;
use super::features::actions::Kind;
use super::text::Encoding;
use super::to_lsp;

/// The optional parts of the protocol that the client declared. The server uses no others.
#[derive(Clone, Copy, Debug, Default)]
pub struct Declared {
    pub encoding: Encoding,
    pub markdown_hover: bool,
    pub snippets: bool,
    pub related_information: bool,
    pub unnecessary_tag: bool,
    pub symbol_tree: bool,
    pub action_literals: bool,
    pub preferred_actions: bool,
    pub versioned_edits: bool,
    pub prepare_rename: bool,
    pub lens_refresh: bool,
    pub progress: bool,
    pub show_document: bool,
    pub configuration: bool,
    pub configuration_registration: bool,
    pub status: bool,
}

const ENCODINGS: [(&str, Encoding); 3] = [
    ("utf-8", Encoding::Utf8),
    ("utf-16", Encoding::Utf16),
    ("utf-32", Encoding::Utf32),
];

impl Declared {
    pub fn new(capabilities: &ClientCapabilities) -> Self {
        // As JSON, each question is a path and not a chain of options.
        let capabilities = json!(capabilities);
        let at = |path: &str| capabilities.pointer(path).unwrap_or_default();
        let list = |path: &str| at(path).as_array().map_or(&[][..], Vec::as_slice);
        let has = |path: &str| *at(path) == true;
        let known = |name: &Value| ENCODINGS.into_iter().find(|(known, _)| name == known);
        let preferred = list("/general/positionEncodings").iter().find_map(known);
        Declared {
            encoding: preferred.map(|(_, encoding)| encoding).unwrap_or_default(),
            markdown_hover: *at("/textDocument/hover/contentFormat/0") == "markdown",
            snippets: has("/textDocument/completion/completionItem/snippetSupport"),
            related_information: has("/textDocument/publishDiagnostics/relatedInformation"),
            unnecessary_tag: list("/textDocument/publishDiagnostics/tagSupport/valueSet")
                .contains(&json!(1)),
            symbol_tree: has("/textDocument/documentSymbol/hierarchicalDocumentSymbolSupport"),
            action_literals: at("/textDocument/codeAction/codeActionLiteralSupport").is_object(),
            preferred_actions: has("/textDocument/codeAction/isPreferredSupport"),
            versioned_edits: has("/workspace/workspaceEdit/documentChanges"),
            prepare_rename: has("/textDocument/rename/prepareSupport"),
            lens_refresh: has("/workspace/codeLens/refreshSupport"),
            progress: has("/window/workDoneProgress"),
            show_document: has("/window/showDocument/support"),
            configuration: has("/workspace/configuration"),
            configuration_registration: has(
                "/workspace/didChangeConfiguration/dynamicRegistration",
            ),
            status: has("/experimental/sawStatus"),
        }
    }
}

pub fn offered(declared: Declared) -> ServerCapabilities {
    let encoding = ENCODINGS
        .into_iter()
        .find(|&(_, encoding)| encoding == declared.encoding);
    let sync = TextDocumentSyncOptions {
        open_close: Some(true),
        change: Some(TextDocumentSyncKind::INCREMENTAL),
        save: Some(true.into()),
        ..Default::default()
    };
    let rename = RenameOptions {
        prepare_provider: Some(true),
        work_done_progress_options: Default::default(),
    };
    let actions = CodeActionOptions {
        code_action_kinds: Some([Kind::Fix, Kind::Source].map(to_lsp::action_kind).into()),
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
