//! The handlers: each request goes to its feature, and the answer to `to_lsp`.

use std::io;
use std::panic::{self, AssertUnwindSafe};
use std::sync::{Arc, MutexGuard};

use serde_json::Value;
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::notification::{Notification, WorkDoneProgressCancel};
use tower_lsp::lsp_types::*;
use tower_lsp::{ClientSocket, LanguageServer, LspService};

use super::assessment::Assessment;
use super::capabilities;
use super::client::Introduction;
use super::commands;
use super::event::Events;
use super::features::{actions, completion, formatting, hints, lens, names, results};
use super::files::Files;
use super::lifeline::Lifeline;
use super::outbox::Outbox;
use super::pool::Pool;
use super::session::{Session, Shared};
use super::solve::Solver;
use super::to_lsp::{ToLsp, request_failed};

#[derive(Clone)]
pub struct Backend {
    session: Shared,
    lifeline: Lifeline,
}

/// Builds the service, and starts the task that hands it the events.
pub fn service(
    solve: Solver,
    files: Arc<Files>,
    lifeline: Lifeline,
) -> io::Result<(LspService<Backend>, ClientSocket)> {
    let (events, mut queue) = tokio::sync::mpsc::unbounded_channel();
    let events = Events(events);
    let pool = Pool::new(solve, events.clone())?;
    let (service, socket) = LspService::build(|client| {
        let session = Session::new(Outbox::new(client), events, pool, files);
        Backend {
            session: Shared::new(session),
            lifeline,
        }
    })
    .custom_method(WorkDoneProgressCancel::METHOD, Backend::cancel_progress)
    .finish();
    let backend = service.inner().clone();
    tokio::spawn(async move {
        while let Some(event) = queue.recv().await {
            // The panic hook has logged it, and later events still matter.
            let _ = panic::catch_unwind(AssertUnwindSafe(|| backend.session().handle(event)));
        }
    });
    Ok((service, socket))
}

impl Backend {
    fn session(&self) -> MutexGuard<'_, Session> {
        self.session.lock()
    }

    fn about<T>(
        &self,
        document: &TextDocumentIdentifier,
        answer: impl FnOnce(ToLsp, Assessment) -> Option<T>,
    ) -> Result<Option<T>> {
        Ok(self.session().ask(&document.uri, answer).flatten())
    }

    fn at<T>(
        &self,
        place: &TextDocumentPositionParams,
        answer: impl FnOnce(ToLsp, Assessment, usize) -> Option<T>,
    ) -> Result<Option<T>> {
        self.about(&place.text_document, |to, assessment| {
            answer(to, assessment, to.snapshot.positions.offset(place.position))
        })
    }

    async fn cancel_progress(&self, params: WorkDoneProgressCancelParams) {
        self.session().cancel_progress(&params.token);
    }
}

#[tower_lsp::async_trait]
impl LanguageServer for Backend {
    async fn initialize(&self, params: InitializeParams) -> Result<InitializeResult> {
        let introduction = Introduction::new(&params.initialization_options.unwrap_or_default());
        if let Some(id) = introduction.process {
            self.lifeline.tie_to_process(id);
        }
        let mut session = self.session();
        session.initialize(introduction);
        let (name, version) = ("saw".into(), Some(env!("CARGO_PKG_VERSION").into()));
        Ok(InitializeResult {
            capabilities: capabilities::offered(session.declared),
            server_info: Some(ServerInfo { name, version }),
        })
    }

    async fn initialized(&self, _: InitializedParams) {
        self.session().initialized();
    }

    async fn shutdown(&self) -> Result<()> {
        self.session().shut_down();
        Ok(())
    }

    async fn did_change_configuration(&self, params: DidChangeConfigurationParams) {
        self.session().configuration_changed(&params.settings);
    }

    async fn did_open(&self, params: DidOpenTextDocumentParams) {
        self.session().open(params.text_document);
    }

    async fn did_change(&self, params: DidChangeTextDocumentParams) {
        self.session().edit(params);
    }

    async fn did_save(&self, params: DidSaveTextDocumentParams) {
        self.session().save(&params.text_document.uri, params.text);
    }

    async fn did_close(&self, params: DidCloseTextDocumentParams) {
        self.session().close(params.text_document.uri);
    }

    async fn execute_command(&self, params: ExecuteCommandParams) -> Result<Option<Value>> {
        commands::execute(&self.session, params).await
    }

    async fn hover(&self, params: HoverParams) -> Result<Option<Hover>> {
        self.at(
            &params.text_document_position_params,
            |to, assessment, offset| {
                let shows_diagnostics = to.declared.diagnostics_in_hover;
                Some(to.hover(&results::hover(
                    to.snapshot,
                    assessment,
                    offset,
                    shows_diagnostics,
                )?))
            },
        )
    }

    async fn completion(&self, params: CompletionParams) -> Result<Option<CompletionResponse>> {
        self.at(&params.text_document_position, |to, _, offset| {
            Some(to.completions(completion::at(to.snapshot, offset)).into())
        })
    }

    async fn goto_definition(
        &self,
        params: GotoDefinitionParams,
    ) -> Result<Option<GotoDefinitionResponse>> {
        self.at(&params.text_document_position_params, |to, _, offset| {
            let symbol = to.snapshot.outline().symbol_at(offset)?;
            Some(to.location(symbol.declaration).into())
        })
    }

    async fn references(&self, params: ReferenceParams) -> Result<Option<Vec<Location>>> {
        self.at(&params.text_document_position, |to, _, offset| {
            let found = names::occurrences(to.snapshot, offset)?.into_iter();
            let wanted =
                found.filter(|found| !found.declares || params.context.include_declaration);
            Some(wanted.map(|found| to.location(found.span)).collect())
        })
    }

    async fn document_highlight(
        &self,
        params: DocumentHighlightParams,
    ) -> Result<Option<Vec<DocumentHighlight>>> {
        self.at(&params.text_document_position_params, |to, _, offset| {
            let found = names::occurrences(to.snapshot, offset)?;
            Some(found.iter().map(|found| to.highlight(found)).collect())
        })
    }

    async fn prepare_rename(
        &self,
        params: TextDocumentPositionParams,
    ) -> Result<Option<PrepareRenameResponse>> {
        self.at(&params, |to, _, offset| {
            let found = names::occurrences(to.snapshot, offset)?;
            let name = found.iter().find(|found| found.span.touches(offset))?;
            Some(PrepareRenameResponse::Range(to.range(name.span)))
        })
    }

    async fn rename(&self, params: RenameParams) -> Result<Option<WorkspaceEdit>> {
        let renamed = self.at(&params.text_document_position, |to, _, offset| {
            let edits = names::rename(to.snapshot, offset, &params.new_name)?;
            Some(
                edits
                    .map(|edits| to.workspace_edit(&edits))
                    .map_err(request_failed),
            )
        });
        renamed?.transpose()
    }

    async fn document_symbol(
        &self,
        params: DocumentSymbolParams,
    ) -> Result<Option<DocumentSymbolResponse>> {
        self.about(&params.text_document, |to, _| Some(to.symbols()))
    }

    async fn semantic_tokens_full(
        &self,
        params: SemanticTokensParams,
    ) -> Result<Option<SemanticTokensResult>> {
        self.about(&params.text_document, |to, _| Some(to.tokens(None).into()))
    }

    async fn semantic_tokens_range(
        &self,
        params: SemanticTokensRangeParams,
    ) -> Result<Option<SemanticTokensRangeResult>> {
        self.about(&params.text_document, |to, _| {
            Some(to.tokens(Some(to.span(params.range))).into())
        })
    }

    async fn formatting(&self, params: DocumentFormattingParams) -> Result<Option<Vec<TextEdit>>> {
        self.about(&params.text_document, |to, _| {
            Some(to.edits(&formatting::edits(to.snapshot)?))
        })
    }

    async fn inlay_hint(&self, params: InlayHintParams) -> Result<Option<Vec<InlayHint>>> {
        self.about(&params.text_document, |to, assessment| {
            let hints = hints::within(to.snapshot, assessment, to.span(params.range));
            Some(hints.into_iter().map(|hint| to.inlay_hint(hint)).collect())
        })
    }

    async fn code_lens(&self, params: CodeLensParams) -> Result<Option<Vec<CodeLens>>> {
        self.about(&params.text_document, |to, assessment| {
            let lenses = lens::lenses(to.snapshot, assessment.standing);
            Some(lenses.into_iter().map(|lens| to.lens(lens)).collect())
        })
    }

    async fn code_action(&self, params: CodeActionParams) -> Result<Option<CodeActionResponse>> {
        self.about(&params.text_document, |to, assessment| {
            let actions = actions::within(to.snapshot, assessment, to.span(params.range));
            Some(to.actions(actions, params.context.only.as_deref()))
        })
    }
}
