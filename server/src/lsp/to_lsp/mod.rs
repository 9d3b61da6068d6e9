//! The features' plain types in the protocol's terms, as far as the client understands those.

mod snippet;
mod symbols;

use std::collections::HashMap;

use saw_grammar::{Edit, Span};
use serde_json::json;
use tower_lsp::jsonrpc::{Error, ErrorCode};
use tower_lsp::lsp_types::*;

pub use self::symbols::token_legend;
use super::client::Declared;
use super::features::actions::{Action, ActionKind, Effect};
use super::features::diagnostics::{Level, Problem};
use super::features::hints::Hint;
use super::features::lens::Lens;
use super::features::names::Occurrence;
use super::features::{self, completion, hover};
use super::markup;
use super::snapshot::Snapshot;

const REQUEST_FAILED: i64 = -32803;

#[derive(Clone, Copy)]
pub struct ToLsp<'a> {
    pub snapshot: &'a Snapshot,
    pub declared: Declared,
}

impl ToLsp<'_> {
    pub fn span(self, range: Range) -> Span {
        let [start, end] = [range.start, range.end].map(|end| self.snapshot.positions.offset(end));
        Span::at(start).to(Span::at(end))
    }

    pub fn range(self, span: Span) -> Range {
        self.snapshot.positions.range(span.range())
    }

    pub fn location(self, span: Span) -> Location {
        Location::new(self.snapshot.uri.clone(), self.range(span))
    }

    pub fn edits(self, edits: &[Edit]) -> Vec<TextEdit> {
        let convert = |edit: &Edit| TextEdit::new(self.range(edit.span), edit.text.clone());
        edits.iter().map(convert).collect()
    }

    /// With the version if possible, so that the client refuses it on a text that has moved on.
    pub fn workspace_edit(self, edits: &[Edit]) -> WorkspaceEdit {
        let (uri, edits) = (self.snapshot.uri.clone(), self.edits(edits));
        if !self.declared.versioned_edits {
            return WorkspaceEdit::new(HashMap::from([(uri, edits)]));
        }
        let change = TextDocumentEdit {
            text_document: OptionalVersionedTextDocumentIdentifier::new(uri, self.snapshot.version),
            edits: edits.into_iter().map(OneOf::Left).collect(),
        };
        WorkspaceEdit {
            document_changes: Some(DocumentChanges::Edits(vec![change])),
            ..Default::default()
        }
    }

    pub fn diagnostics(self, problems: &[Problem]) -> PublishDiagnosticsParams {
        let diagnostics = problems.iter().map(|problem| self.diagnostic(problem));
        let Snapshot { uri, version, .. } = self.snapshot;
        PublishDiagnosticsParams::new(uri.clone(), diagnostics.collect(), Some(*version))
    }

    fn diagnostic(self, problem: &Problem) -> Diagnostic {
        let mut message = problem.message.clone();
        let mut related = Vec::new();
        for label in &problem.labels {
            let location = self.location(label.span);
            if self.declared.related_information {
                let message = label.message.clone();
                related.push(DiagnosticRelatedInformation { location, message });
            } else {
                message += &format!(
                    "\nline {}: {}",
                    location.range.start.line + 1,
                    label.message
                );
            }
        }
        let is_faded = self.declared.unnecessary_tag && problem.code.starts_with("unused-");
        Diagnostic {
            range: self.range(problem.span),
            severity: Some(match problem.level {
                Level::Error => DiagnosticSeverity::ERROR,
                Level::Warning => DiagnosticSeverity::WARNING,
                Level::Information => DiagnosticSeverity::INFORMATION,
            }),
            code: Some(NumberOrString::String(problem.code.into())),
            source: Some("saw".into()),
            message,
            related_information: (!related.is_empty()).then_some(related),
            tags: is_faded.then(|| vec![DiagnosticTag::UNNECESSARY]),
            ..Default::default()
        }
    }

    pub fn hover(self, hover: &hover::Hover) -> Hover {
        let (kind, value) = match self.declared.markdown_hover {
            true => (MarkupKind::Markdown, markup::markdown(&hover.blocks)),
            false => (MarkupKind::PlainText, markup::plain(&hover.blocks)),
        };
        Hover {
            contents: HoverContents::Markup(MarkupContent { kind, value }),
            range: Some(self.range(hover.span)),
        }
    }

    pub fn completions(self, items: Vec<completion::Item>) -> Vec<CompletionItem> {
        let convert = |(rank, item): (usize, completion::Item)| {
            let (format, text) = match self.declared.snippets && item.snippet.contains('$') {
                true => (InsertTextFormat::SNIPPET, item.snippet),
                false => (
                    InsertTextFormat::PLAIN_TEXT,
                    snippet::without_placeholders(&item.snippet),
                ),
            };
            CompletionItem {
                label: item.label,
                kind: Some(symbols::completion_kind(item.kind)),
                detail: Some(item.detail).filter(|detail| !detail.is_empty()),
                documentation: item.doc.map(Documentation::String),
                sort_text: Some(format!("{rank:05}")),
                insert_text_format: Some(format),
                text_edit: Some(TextEdit::new(self.range(item.span), text).into()),
                ..Default::default()
            }
        };
        items.into_iter().enumerate().map(convert).collect()
    }

    pub fn highlight(self, occurrence: &Occurrence) -> DocumentHighlight {
        DocumentHighlight {
            range: self.range(occurrence.span),
            kind: Some(match occurrence.declares {
                true => DocumentHighlightKind::WRITE,
                false => DocumentHighlightKind::READ,
            }),
        }
    }

    pub fn inlay_hint(self, hint: Hint) -> InlayHint {
        InlayHint {
            position: self.snapshot.positions.position(hint.offset),
            label: hint.label.into(),
            kind: hint.leads.then_some(InlayHintKind::PARAMETER),
            padding_left: Some(!hint.leads),
            padding_right: Some(hint.leads),
            text_edits: None,
            tooltip: None,
            data: None,
        }
    }

    pub fn lens(self, lens: Lens) -> CodeLens {
        CodeLens {
            range: self.range(lens.span),
            command: Some(self.command(lens.title, lens.command)),
            data: None,
        }
    }

    /// The actions of the kinds that the client asked for, and in a form that it knows.
    pub fn actions(
        self,
        actions: Vec<Action>,
        only: Option<&[CodeActionKind]>,
    ) -> CodeActionResponse {
        let is_wanted = |action: &Action| {
            let kinds = [action_kind(action.kind()), CodeActionKind::EMPTY];
            only.is_none_or(|only| only.is_empty() || kinds.iter().any(|kind| only.contains(kind)))
        };
        actions
            .into_iter()
            .filter(is_wanted)
            .filter_map(|action| self.action(action))
            .collect()
    }

    fn action(self, action: Action) -> Option<CodeActionOrCommand> {
        let (edit, command) = match &action.effect {
            Effect::Edits(edits) => (Some(self.workspace_edit(edits)), None),
            Effect::Run(command) => (None, Some(self.command(action.title.clone(), *command))),
        };
        if !self.declared.action_literals {
            return command.map(CodeActionOrCommand::Command);
        }
        Some(CodeActionOrCommand::CodeAction(CodeAction {
            kind: Some(action_kind(action.kind())),
            title: action.title,
            diagnostics: action
                .problem
                .map(|problem| vec![self.diagnostic(&problem)]),
            edit,
            command,
            is_preferred: (self.declared.preferred_actions && action.preferred).then_some(true),
            ..Default::default()
        }))
    }

    fn command(self, title: String, command: features::Command) -> Command {
        let mut argument = json!({"uri": self.snapshot.uri});
        if !matches!(
            command,
            features::Command::Verify | features::Command::TryHarder | features::Command::Cancel
        ) {
            argument["show"] = true.into();
        }
        Command::new(title, command.name().into(), Some(vec![argument]))
    }
}

pub fn action_kind(kind: ActionKind) -> CodeActionKind {
    match kind {
        ActionKind::Fix => CodeActionKind::QUICKFIX,
        ActionKind::Source => CodeActionKind::SOURCE,
    }
}

/// The error for a well-formed request that cannot be met.
pub fn request_failed(message: impl Into<String>) -> Error {
    Error {
        code: ErrorCode::ServerError(REQUEST_FAILED),
        message: message.into().into(),
        data: None,
    }
}
