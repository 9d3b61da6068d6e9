//! An open document: its text, and the work on it.

use std::sync::Arc;

use tokio::sync::oneshot;
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::DidChangeTextDocumentParams;

use super::history::History;
use crate::lsp::assessment::Assessment;
use crate::lsp::job::{Finished, Job, Task};
use crate::lsp::progress::{Advance, Bar};
use crate::lsp::settings::Budget;
use crate::lsp::snapshot::Snapshot;
use crate::lsp::standing::Standing;
use crate::lsp::status::Status;
use crate::lsp::text;

pub struct Document {
    /// The text as last analysed.
    pub snapshot: Arc<Snapshot>,
    /// The text and its version after later edits, if there are any.
    edited: Option<(String, i32)>,
    /// Counts the changes of the model, so that a client can tell which results still hold.
    pub revision: u64,
    /// The multiple of the usual budget that the user has granted this model.
    pub boost: f64,
    /// Whether the model was opened or saved, or typed under `onType`, and has had no job since.
    pub due: bool,
    pub lanes: [Lane; Task::LANES],
    pub history: History,
    /// What the client was last told.
    pub status: Option<Status>,
}

#[derive(Default)]
pub struct Lane {
    /// Always about the model of the snapshot.
    pub running: Option<Running>,
    /// May be about an earlier model, which an undo can bring back.
    pub finished: Option<Arc<Finished>>,
}

/// A job under way, or waiting for its turn. Dropping this cancels it, and its result is then ignored.
pub struct Running {
    pub job: Arc<Job>,
    pub progress: Option<Advance>,
    pub bar: Option<Bar>,
    /// The requests that wait for the result.
    pub waiters: Vec<Waiter>,
    /// Whether a request started it, so that it ends when none is left.
    pub is_for_waiters: bool,
}

type Waiter = oneshot::Sender<Result<Arc<Finished>>>;

impl Drop for Running {
    fn drop(&mut self) {
        self.job.cancel();
    }
}

impl Running {
    pub fn await_only(&mut self, waiter: Waiter) {
        self.is_for_waiters = true;
        self.add(waiter);
    }

    /// Margins serve several commands at once. Any other request takes the place of the last.
    pub fn add(&mut self, waiter: Waiter) {
        if !matches!(self.job.task, Task::Margins | Task::Bounds) {
            self.waiters.clear();
        }
        self.waiters.push(waiter);
    }

    pub fn is_abandoned(&self) -> bool {
        self.is_for_waiters && self.waiters.iter().all(Waiter::is_closed)
    }

    pub fn answer(&mut self, answer: &Result<Arc<Finished>>) {
        for waiter in self.waiters.drain(..) {
            let _ = waiter.send(answer.clone());
        }
    }
}

impl Document {
    pub fn new(snapshot: Snapshot) -> Self {
        let snapshot = Arc::new(snapshot);
        Document {
            history: History::new(snapshot.clone()),
            snapshot,
            edited: None,
            revision: 0,
            boost: 1.0,
            due: true,
            lanes: Default::default(),
            status: None,
        }
    }

    pub fn edit(&mut self, params: DidChangeTextDocumentParams) {
        let counting = self.snapshot.positions.counting;
        let (text, version) = self.reopen();
        *version = params.text_document.version;
        for change in params.content_changes {
            text::apply(text, change, counting);
        }
    }

    /// Takes the text that the client saved, in case the copy here has drifted from it.
    pub fn adopt(&mut self, saved: String) {
        if self.edited.is_some() || saved != self.snapshot.source {
            self.reopen().0 = saved;
        }
    }

    /// The latest text and its version, which will now be analysed again.
    pub fn reopen(&mut self) -> &mut (String, i32) {
        let unedited = || (self.snapshot.source.clone(), self.snapshot.version);
        self.edited.get_or_insert_with(unedited)
    }

    /// The settings' budget, as far as the user has raised it for this model. A table has many
    /// verdicts, and stays at the usual one.
    pub fn budget(&self, task: &Task, usual: Budget) -> Budget {
        match task {
            Task::Verify | Task::Margins | Task::Plot | Task::Bounds => usual.times(self.boost),
            Task::Sweep { .. } | Task::Tune { .. } => usual,
        }
    }

    /// Brings the snapshot up to date. If it was behind, returns whether the model has changed.
    pub fn analyse_edits(&mut self) -> Option<bool> {
        let (text, version) = self.edited.take()?;
        let snapshot = self.snapshot.successor(version, text);
        let changed = snapshot.model() != self.snapshot.model();
        self.snapshot = Arc::new(snapshot);
        if changed {
            self.revision += 1;
            self.boost = 1.0;
            self.stop(&Error::content_modified());
        }
        Some(changed)
    }

    /// Cancels every job, and gives this error to the requests that wait for them.
    pub fn stop(&mut self, error: &Error) {
        for mut running in self.lanes.iter_mut().filter_map(|lane| lane.running.take()) {
            running.answer(&Err(error.clone()));
        }
    }

    /// The last result in a task's lane, if it is about the present model.
    pub fn finished(&self, task: &Task) -> Option<&Arc<Finished>> {
        let finished = self.lanes[task.lane()].finished.as_ref();
        finished.filter(|finished| finished.job.is_about(&self.snapshot))
    }

    /// Whether starting this task could add anything.
    pub fn lacks(&self, task: &Task, usual: Budget) -> bool {
        let (lane, budget) = (&self.lanes[task.lane()], self.budget(task, usual));
        let settles = |finished: &Finished| finished.settles(task, &self.snapshot, budget);
        lane.running.is_none() && !lane.finished.as_deref().is_some_and(settles)
    }

    /// Notes a save, from which changes of the margins count.
    pub fn mark_saved(&mut self) {
        self.due = true;
        self.history.save(&self.snapshot);
        self.note_margins();
    }

    pub fn note_margins(&mut self) {
        let margins = self.assessment().margins(&self.snapshot);
        self.history.record(&self.snapshot, margins);
    }

    pub fn assessment(&self) -> Assessment<'_> {
        let bounds = |task| {
            self.finished(&task)
                .map_or(&[][..], |finished| finished.bounds())
        };
        let awaited = Task::for_envelope(&self.snapshot);
        Assessment {
            standing: self.standing(),
            measuring: self.lanes[awaited.lane()].running.is_some(),
            limited: bounds(Task::Margins),
            everything: bounds(Task::Bounds),
            earlier: self.history.before(&self.snapshot),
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
