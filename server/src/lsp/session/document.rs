//! An open document: its text, and the work on it.

use std::sync::Arc;
use std::sync::atomic::Ordering;

use saw_verifier::Progress;
use tokio::sync::oneshot;
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::{DidChangeTextDocumentParams, TextDocumentItem};

use crate::lsp::job::{Finished, Job, Task};
use crate::lsp::progress::Bar;
use crate::lsp::snapshot::Snapshot;
use crate::lsp::status::{Standing, Status};
use crate::lsp::text::{self, Counting};
use crate::lsp::worker::Worker;

pub struct Document {
    /// The text as last analysed.
    pub snapshot: Arc<Snapshot>,
    /// The text and its version after later edits, if there are any.
    edited: Option<(String, i32)>,
    counting: Counting,
    /// Whether the model was opened or saved, or typed under `onType`, and has had no job since.
    pub due: bool,
    pub lanes: [Lane; Task::LANES],
    /// What the client was last told.
    pub status: Option<Status>,
}

#[derive(Default)]
pub struct Lane {
    pub worker: Option<Worker>,
    /// Always about the model of the snapshot.
    pub running: Option<Running>,
    /// May be about an earlier model, which an undo can bring back.
    pub finished: Option<Arc<Finished>>,
}

/// A job under way. Dropping this cancels it, and its result is then ignored.
pub struct Running {
    pub job: Arc<Job>,
    pub progress: Option<Progress>,
    pub bar: Option<Bar>,
    /// The request that waits for the result.
    pub waiter: Option<oneshot::Sender<Result<Arc<Finished>>>>,
}

impl Drop for Running {
    fn drop(&mut self) {
        self.job.cancel.store(true, Ordering::Relaxed);
    }
}

impl Running {
    pub fn answer(&mut self, answer: Result<Arc<Finished>>) {
        if let Some(waiter) = self.waiter.take() {
            let _ = waiter.send(answer);
        }
    }
}

impl Document {
    pub fn new(item: TextDocumentItem, counting: Counting) -> Self {
        Document {
            snapshot: Arc::new(Snapshot::new(item.uri, item.version, item.text, counting)),
            edited: None,
            counting,
            due: true,
            lanes: Default::default(),
            status: None,
        }
    }

    pub fn edit(&mut self, params: DidChangeTextDocumentParams) {
        let unedited = || (self.snapshot.source.clone(), self.snapshot.version);
        let (text, version) = self.edited.get_or_insert_with(unedited);
        *version = params.text_document.version;
        for change in params.content_changes {
            text::apply(text, change, self.counting);
        }
    }

    /// Takes the text that the client saved, in case the copy here has drifted from it.
    pub fn adopt(&mut self, saved: String) {
        match &mut self.edited {
            Some((text, _)) => *text = saved,
            None if saved != self.snapshot.source => {
                self.edited = Some((saved, self.snapshot.version));
            }
            None => {}
        }
    }

    /// Brings the snapshot up to date. If it was behind, returns whether the model has changed.
    pub fn analyse_edits(&mut self) -> Option<bool> {
        let (text, version) = self.edited.take()?;
        let snapshot = Snapshot::new(self.snapshot.uri.clone(), version, text, self.counting);
        let changed = snapshot.model() != self.snapshot.model();
        self.snapshot = Arc::new(snapshot);
        if changed {
            self.stop(&Error::content_modified());
        }
        Some(changed)
    }

    /// Cancels every job, and gives this error to the requests that wait for them.
    pub fn stop(&mut self, error: &Error) {
        for mut running in self.lanes.iter_mut().filter_map(|lane| lane.running.take()) {
            running.answer(Err(error.clone()));
        }
    }

    pub fn standing(&self) -> Standing<'_> {
        let lane = &self.lanes[Task::Verify.lane()];
        match &lane.finished {
            _ if self.snapshot.model().is_none() => Standing::Invalid,
            _ if lane.running.is_some() => Standing::Running,
            Some(finished) if finished.job.is_about(&self.snapshot) => Standing::after(finished),
            Some(_) => Standing::Stale,
            None => Standing::Unverified,
        }
    }
}
