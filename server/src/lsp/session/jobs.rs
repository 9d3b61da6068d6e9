//! Starting and stopping background work.

use std::sync::Arc;
use std::time::Duration;

use tokio::sync::oneshot;
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::{MessageType, Url};

use super::Session;
use super::document::{Lane, Running};
use crate::lsp::event::{Event, Events};
use crate::lsp::job::{Failure, Finished, Job, Task};
use crate::lsp::settings::Trigger;
use crate::lsp::snapshot::Snapshot;
use crate::lsp::to_lsp::request_failed;

/// A quicker job shows no progress bar, which would only flicker.
const SLOW: Duration = Duration::from_millis(100);

/// Each request to try harder multiplies the effort and the time limit by this.
const HARDER: f64 = 10.0;

/// The result of a job, to come. Dropping this cancels the job.
pub struct Awaited {
    result: oneshot::Receiver<Result<Arc<Finished>>>,
    events: Events,
}

impl Awaited {
    pub async fn finished(mut self) -> Result<Arc<Finished>> {
        let result = (&mut self.result).await;
        result.unwrap_or(Err(Error::request_cancelled()))
    }
}

impl Drop for Awaited {
    fn drop(&mut self) {
        self.events.send(Event::Abandoned);
    }
}

impl Session {
    /// Verifies afresh, unless a verification is under way and need not try harder.
    pub fn verify(&mut self, uri: &Url, harder: bool) {
        let Some(document) = self.documents.get_mut(uri) else {
            return;
        };
        if harder {
            document.boost *= HARDER;
        }
        if harder || document.lanes[Task::Verify.lane()].running.is_none() {
            self.start(uri, Task::Verify);
            self.refresh(uri);
        }
    }

    /// Asks for a task's result, in place of any earlier request of its kind.
    pub fn obtain(&mut self, uri: &Url, task: Task) -> Result<Awaited> {
        let (usual, events) = (self.settings.budget, self.events.clone());
        let document = self.current(uri)?;
        let snapshot = document.snapshot.clone();
        let budget = document.budget(&task, usual);
        let (waiter, result) = oneshot::channel();
        let lane = &mut document.lanes[task.lane()];
        match (&lane.finished, &mut lane.running) {
            (Some(finished), _) if finished.settles(&task, &snapshot, budget) => {
                let _ = waiter.send(Ok(finished.clone()));
            }
            (_, Some(running))
                if running.job.task == task
                    && running.job.budget == budget
                    && running.job.is_about(&snapshot) =>
            {
                running.add(waiter);
            }
            _ => self
                .start(uri, task)
                .ok_or_else(Error::internal_error)?
                .await_only(waiter),
        }
        Ok(Awaited { result, events })
    }

    /// The finished verification of the model that this snapshot has.
    pub fn verification_of(&self, snapshot: &Snapshot) -> Option<Arc<Finished>> {
        let lane = &self.documents.get(&snapshot.uri)?.lanes[Task::Verify.lane()];
        lane.finished
            .clone()
            .filter(|finished| finished.job.is_about(snapshot))
    }

    pub fn cancel(&mut self, uri: &Url) -> Result<()> {
        let document = self.current(uri)?;
        document.stop(&Error::request_cancelled());
        document.due = false;
        self.refresh(uri);
        Ok(())
    }

    pub(super) fn cancel_abandoned(&mut self) {
        while let Some(lane) = self.lane_of(Running::is_abandoned) {
            if let Some(running) = lane.running.take() {
                self.refresh(&running.job.snapshot.uri);
            }
        }
    }

    pub(super) fn verify_if_due(&mut self, uri: &Url) {
        let allowed = self.settings.verify != Trigger::Manual && !self.awaits_configuration;
        let Some(document) = self.documents.get_mut(uri).filter(|_| allowed) else {
            return;
        };
        if !std::mem::take(&mut document.due) || document.snapshot.model().is_none() {
            return;
        }
        if document.lacks(&Task::Verify, self.settings.budget) {
            self.start(uri, Task::Verify);
        } else {
            self.measure(uri);
        }
    }

    pub(super) fn finish(&mut self, finished: Finished) {
        // First, so that a panic below cannot leave the worker taken for ever.
        self.pool.release(false);
        self.record(finished);
    }

    fn record(&mut self, finished: Finished) {
        let job = finished.job.clone();
        // An edit that is not analysed yet may have overtaken the job, and so may a data file.
        self.analyse_edits(&job.snapshot.uri);
        self.notice_changed_data(&job.snapshot.uri);
        let Some(lane) = self.lane_of(|running| running.job.id == job.id) else {
            return;
        };
        let finished = lane.finished.insert(Arc::new(finished)).clone();
        if let Some(mut running) = lane.running.take() {
            running.answer(&Ok(finished.clone()));
        }
        let uri = &job.snapshot.uri;
        match (&job.task, self.documents.get_mut(uri)) {
            (Task::Verify, _) => self.measure(uri),
            (Task::Margins, Some(document)) => document.note_margins(),
            (Task::Bounds, _) => {}
            _ => return,
        }
        if let Err(crash @ Failure::Crashed(_)) = &finished.result {
            self.outbox.show(MessageType::ERROR, crash);
        }
        self.refresh(uri);
    }

    /// The latest text with its data and its revision, if that gives a model.
    pub fn latest_valid(&mut self, uri: &Url) -> Result<(Arc<Snapshot>, u64)> {
        self.reread_data(uri);
        let document = self.current(uri)?;
        match document.snapshot.model() {
            Some(_) => Ok((document.snapshot.clone(), document.revision)),
            None => Err(request_failed("the model has errors; mend those first")),
        }
    }

    /// Starts a job on an open document's snapshot, in place of whatever its lane holds.
    pub(super) fn start(&mut self, uri: &Url, task: Task) -> Option<&mut Running> {
        let document = self.documents.get_mut(uri)?;
        let budget = document.budget(&task, self.settings.budget);
        let lane = &mut document.lanes[task.lane()];
        self.last_job += 1;
        let job = Arc::new(Job::new(
            self.last_job,
            task,
            document.snapshot.clone(),
            budget,
        ));
        if self.declared.progress {
            self.events.send_after(SLOW, Event::Slow(job.id));
        }
        *lane = Lane::default();
        self.pool.submit(job.clone());
        Some(lane.running.insert(Running {
            job,
            progress: None,
            bar: None,
            waiters: Vec::new(),
            is_for_waiters: false,
        }))
    }

    pub(super) fn lane_of(&mut self, sought: impl Fn(&Running) -> bool) -> Option<&mut Lane> {
        let mut lanes = self
            .documents
            .values_mut()
            .flat_map(|document| &mut document.lanes);
        lanes.find(|lane| lane.running.as_ref().is_some_and(&sought))
    }
}
