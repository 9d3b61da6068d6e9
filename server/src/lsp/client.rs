//! What the client says of itself in `initialize`.

use std::path::PathBuf;

use serde_json::{Value, json};
use tower_lsp::lsp_types::Url;

use super::text::Counting;
use crate::lines::Unit;

pub const ENCODINGS: [(&str, Unit); 3] = [
    ("utf-8", Unit::Utf8),
    ("utf-16", Unit::Utf16),
    ("utf-32", Unit::Char),
];

/// The parameters of `initialize`. They are read as plain JSON, since typed ones would fail on any
/// value that a later version of the protocol adds to an enumeration.
pub struct Introduction {
    pub declared: Declared,
    pub options: Value,
    pub process: Option<u32>,
    /// If the workspace is not trusted: its folders, outside which no file may be read.
    pub confinement: Option<Vec<PathBuf>>,
}

impl Introduction {
    pub fn new(params: &Value) -> Self {
        let capabilities = &params["capabilities"];
        let untrusted = capabilities["experimental"]["sawUntrusted"] == true;
        Introduction {
            declared: Declared::new(capabilities),
            options: params["initializationOptions"].clone(),
            process: serde_json::from_value(params["processId"].clone()).ok(),
            confinement: untrusted.then(|| folders(params)),
        }
    }
}

fn folders(params: &Value) -> Vec<PathBuf> {
    let uris = match params["workspaceFolders"].as_array() {
        Some(folders) => folders.iter().map(|folder| &folder["uri"]).collect(),
        None => vec![&params["rootUri"]],
    };
    let path = |uri: &Value| Url::parse(uri.as_str()?).ok()?.to_file_path().ok();
    uris.into_iter().filter_map(path).collect()
}

/// The optional parts of the protocol that the client declared. The server uses no others.
#[derive(Clone, Copy, Debug, Default)]
pub struct Declared {
    pub counting: Counting,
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
    pub hint_refresh: bool,
    pub progress: bool,
    pub show_document: bool,
    pub configuration: bool,
    pub configuration_registration: bool,
    pub status: bool,
    /// Whether the client shows a diagnostic's message above each hover on it.
    pub diagnostics_in_hover: bool,
}

impl Declared {
    fn new(capabilities: &Value) -> Self {
        let at = |path: &str| capabilities.pointer(path).unwrap_or_default();
        let list = |path: &str| at(path).as_array().map_or(&[][..], Vec::as_slice);
        let has = |path: &str| *at(path) == true;
        let known = |name: &Value| ENCODINGS.into_iter().find(|(known, _)| name == known);
        let encoding = list("/general/positionEncodings").iter().find_map(known);
        let mut formats = list("/textDocument/hover/contentFormat").iter();
        let format = formats.find(|&format| format == "markdown" || format == "plaintext");
        Declared {
            counting: Counting {
                unit: encoding.map(|(_, unit)| unit).unwrap_or_default(),
                line_feeds_only: has("/experimental/sawLineFeedsOnly"),
            },
            markdown_hover: format.is_some_and(|format| format == "markdown"),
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
            hint_refresh: has("/workspace/inlayHint/refreshSupport"),
            progress: has("/window/workDoneProgress"),
            show_document: has("/window/showDocument/support"),
            configuration: has("/workspace/configuration"),
            configuration_registration: has(
                "/workspace/didChangeConfiguration/dynamicRegistration",
            ),
            status: has("/experimental/sawStatus"),
            diagnostics_in_hover: has("/experimental/sawDiagnosticsInHover"),
        }
    }
}
