//! All the state of the server: the open documents and the settings. Nothing here waits.

mod bars;
mod configuration;
mod data;
mod document;
mod history;
mod jobs;
mod measuring;

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use serde_json::Value;
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::notification::PublishDiagnostics;
use tower_lsp::lsp_types::request::{CodeLensRefresh, InlayHintRefreshRequest};
use tower_lsp::lsp_types::{
    DidChangeTextDocumentParams, PublishDiagnosticsParams, TextDocumentItem, Url,
};

use self::document::Document;
use super::assessment::Assessment;
use super::client::Declared;
use super::event::{Event, Events};
use super::features::diagnostics;
use super::files::Files;
use super::job::JobId;
use super::outbox::Outbox;
use super::pool::Pool;
use super::settings::{Settings, Trigger};
use super::snapshot::Snapshot;
use super::sources::Sources;
use super::status::Status;
use super::to_lsp::ToLsp;

/// The session, as the handlers and the tasks that outlast them hold it.
#[derive(Clone)]
pub struct Shared(Arc<Mutex<Session>>);

impl Shared {
    pub fn new(session: Session) -> Self {
        Shared(Arc::new(Mutex::new(session)))
    }

    /// A panic in one feature leaves the others working.
    pub fn lock(&self) -> MutexGuard<'_, Session> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

pub struct Session {
    pub declared: Declared,
    pub outbox: Outbox,
    pub events: Events,
    pub files: Arc<Files>,
    pool: Pool,
    sources: Arc<Sources>,
    /// Whether a look at the data files is scheduled.
    watches_data: bool,
    /// The defaults with `initializationOptions` on top.
    initial_settings: Settings,
    settings: Settings,
    /// What came with the last `didChangeConfiguration`.
    pushed: Value,
    /// Until the client has given its configuration, nothing is verified unasked.
    awaits_configuration: bool,
    /// The complaints about the settings that the user has seen.
    complaints: Vec<String>,
    documents: HashMap<Url, Document>,
    last_touched: Option<Url>,
    last_job: JobId,
}

impl Session {
    pub fn new(outbox: Outbox, events: Events, pool: Pool, files: Arc<Files>) -> Self {
        Session {
            declared: Declared::default(),
            outbox,
            events,
            files,
            pool,
            sources: Arc::default(),
            watches_data: false,
            initial_settings: Settings::default(),
            settings: Settings::default(),
            pushed: Value::Null,
            awaits_configuration: false,
            complaints: Vec::new(),
            documents: HashMap::new(),
            last_touched: None,
            last_job: 0,
        }
    }

    pub fn handle(&mut self, event: Event) {
        match event {
            Event::Edited(uri) => self.analyse_edits(&uri),
            Event::Configured(answer) => self.configuration_arrived(answer),
            Event::Slow(id) => self.ask_to_show_progress(id),
            Event::ProgressAccepted(id) => self.show_progress(id),
            Event::Progressed(id, progress) => self.report_progress(id, progress),
            Event::Finished(finished) => self.finish(*finished),
            Event::MadeWay => self.pool.release(true),
            Event::TurnOver => self.pool.review(),
            Event::DataDue => self.look_at_data(),
            Event::Abandoned => self.cancel_abandoned(),
        }
    }

    pub fn open(&mut self, item: TextDocumentItem) {
        let uri = item.uri.clone();
        let (counting, sources) = (self.declared.counting, self.sources.clone());
        let snapshot = Snapshot::new(item.uri, item.version, item.text, counting, sources);
        self.documents.insert(uri.clone(), Document::new(snapshot));
        self.refresh(&uri);
        self.last_touched = Some(uri);
    }

    pub fn edit(&mut self, params: DidChangeTextDocumentParams) {
        let uri = params.text_document.uri.clone();
        if let Some(document) = self.documents.get_mut(&uri) {
            document.edit(params);
            self.last_touched = Some(uri.clone());
            self.events.send(Event::Edited(uri));
        }
    }

    pub fn save(&mut self, uri: &Url, saved: Option<String>) {
        if let Some((document, saved)) = self.documents.get_mut(uri).zip(saved) {
            document.adopt(saved);
        }
        self.reread_data(uri);
        if let Ok(document) = self.current(uri) {
            document.mark_saved();
            self.refresh(uri);
        }
    }

    pub fn close(&mut self, uri: Url) {
        if self.documents.remove(&uri).is_some() {
            let withdrawal = PublishDiagnosticsParams::new(uri, Vec::new(), None);
            self.outbox.notify::<PublishDiagnostics>(withdrawal);
        }
    }

    /// Ends all work.
    pub fn shut_down(&mut self) {
        self.documents.clear();
    }

    /// Answers a question about the latest text of a document, if it is open.
    pub fn ask<T>(&mut self, uri: &Url, answer: impl FnOnce(ToLsp, Assessment) -> T) -> Option<T> {
        let declared = self.declared;
        let document = self.current(uri).ok()?;
        let snapshot: &Snapshot = &document.snapshot;
        Some(answer(ToLsp { snapshot, declared }, document.assessment()))
    }

    /// Whether a document's model is still the one of this revision.
    pub fn is_at(&self, uri: &Url, revision: u64) -> bool {
        self.documents
            .get(uri)
            .is_some_and(|document| document.revision == revision)
    }

    /// The document that a command means when it names none.
    pub fn last_touched(&self) -> Option<Url> {
        let open = self
            .last_touched
            .iter()
            .filter(|uri| self.documents.contains_key(uri));
        open.chain(self.documents.keys()).next().cloned()
    }

    /// An open document that the user is working on, with every edit analysed.
    fn current(&mut self, uri: &Url) -> Result<&mut Document> {
        self.analyse_edits(uri);
        let not_open = || Error::invalid_params(format!("{uri} is not open"));
        let document = self.documents.get_mut(uri).ok_or_else(not_open)?;
        self.last_touched = Some(uri.clone());
        Ok(document)
    }

    fn analyse_edits(&mut self, uri: &Url) {
        if let Some(document) = self.documents.get_mut(uri)
            && let Some(model_changed) = document.analyse_edits()
        {
            if model_changed {
                self.files.outdate(uri);
                document.due = self.settings.verify == Trigger::OnType;
            }
            self.refresh(uri);
        }
    }

    /// Starts a verification if one is due, and tells the client how the document stands.
    fn refresh(&mut self, uri: &Url) {
        self.verify_if_due(uri);
        self.watch_data(uri);
        let Some(document) = self.documents.get_mut(uri) else {
            return;
        };
        let (snapshot, declared) = (&*document.snapshot, self.declared);
        let (to, assessment) = (ToLsp { snapshot, declared }, document.assessment());
        let problems = diagnostics::problems(snapshot, assessment.standing);
        self.outbox
            .notify::<PublishDiagnostics>(to.diagnostics(&problems));

        let status = Status::new(to, document.revision, assessment);
        let told = document.status.replace(status.clone());
        // Clients ask for lenses and hints by themselves when the text changes.
        if let Some(told) = told.as_ref().filter(|told| told.version == status.version) {
            if declared.lens_refresh && *told != status {
                self.outbox.request::<CodeLensRefresh>((), drop);
            }
            if declared.hint_refresh && !told.has_same_hints(&status) {
                self.outbox.request::<InlayHintRefreshRequest>((), drop);
            }
        }
        if declared.status && told.as_ref() != Some(&status) {
            self.outbox.notify::<Status>(status);
        }
    }
}
