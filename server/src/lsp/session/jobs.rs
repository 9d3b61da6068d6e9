//! Starting, watching and stopping background work.

use std::sync::Arc;
use std::time::Duration;

use saw_verifier::Progress;
use tokio::sync::oneshot;
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::request::WorkDoneProgressCreate;
use tower_lsp::lsp_types::{MessageType, ProgressToken, Url, WorkDoneProgressCreateParams};

use super::Session;
use super::document::{Document, Lane, Running};
use crate::lsp::event::{Event, Events};
use crate::lsp::job::{Failure, Finished, Job, JobId, Task};
use crate::lsp::progress::{self, Bar};
use crate::lsp::settings::Trigger;
use crate::lsp::snapshot::Snapshot;
use crate::lsp::to_lsp::request_failed;
use crate::lsp::worker::Worker;

/// A quicker job shows no progress bar, which would only flicker.
const SLOW: Duration = Duration::from_millis(100);

/// The result of a job, to come. Dropping this cancels the job.
pub struct Awaited {
    /// The text when the result was asked for.
    pub snapshot: Arc<Snapshot>,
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
    /// Verifies afresh, unless a verification is under way.
    pub fn verify(&mut self, uri: &Url) -> Result<()> {
        if self.valid(uri)?.lanes[Task::Verify.lane()]
            .running
            .is_none()
        {
            self.start(uri, Task::Verify)?;
            self.refresh(uri);
        }
        Ok(())
    }

    /// Asks for a plot's or a sweep's result, in place of any earlier request of its kind.
    pub fn obtain(&mut self, uri: &Url, task: Task) -> Result<Awaited> {
        let (budget, events) = (self.settings.budget, self.events.clone());
        let document = self.valid(uri)?;
        let snapshot = document.snapshot.clone();
        let (waiter, result) = oneshot::channel();
        let lane = &mut document.lanes[task.lane()];
        match (&lane.finished, &mut lane.running) {
            (Some(finished), _) if finished.settles(task, &snapshot, budget) => {
                let _ = waiter.send(Ok(finished.clone()));
            }
            (_, Some(running)) if running.job.task == task && running.job.budget == budget => {
                running.waiter = Some(waiter);
            }
            _ => self.start(uri, task)?.waiter = Some(waiter),
        }
        Ok(Awaited {
            snapshot,
            result,
            events,
        })
    }

    pub fn cancel(&mut self, uri: &Url) -> Result<()> {
        let document = self.current(uri)?;
        document.stop(&Error::request_cancelled());
        document.due = false;
        self.refresh(uri);
        Ok(())
    }

    /// Cancels the job whose progress bar has this token.
    pub fn cancel_progress(&mut self, token: &ProgressToken) {
        let lane = self.lane_of(|running| progress::token(running.job.id) == *token);
        if let Some(running) = lane.and_then(|lane| lane.running.take()) {
            self.refresh(&running.job.snapshot.uri);
        }
    }

    pub(super) fn cancel_abandoned(&mut self) {
        let abandoned = |running: &Running| running.waiter.as_ref().is_some_and(|w| w.is_closed());
        while let Some(lane) = self.lane_of(abandoned) {
            lane.running = None;
        }
    }

    pub(super) fn verify_if_due(&mut self, uri: &Url) {
        let allowed = self.settings.verify != Trigger::Manual && !self.awaits_configuration;
        let Some(document) = self.documents.get_mut(uri).filter(|_| allowed) else {
            return;
        };
        let due = std::mem::take(&mut document.due);
        let (snapshot, lane) = (&document.snapshot, &document.lanes[Task::Verify.lane()]);
        let settles =
            |finished: &Finished| finished.settles(Task::Verify, snapshot, self.settings.budget);
        let open = || lane.running.is_none() && !lane.finished.as_deref().is_some_and(settles);
        if due
            && snapshot.model().is_some()
            && open()
            && let Err(error) = self.start(uri, Task::Verify).map(drop)
        {
            self.outbox.show(MessageType::ERROR, error.message);
        }
    }

    pub(super) fn finish(&mut self, finished: Finished) {
        let job = finished.job.clone();
        // An edit that is not analysed yet may have overtaken the job.
        self.analyse_edits(&job.snapshot.uri);
        let Some(lane) = self.lane_of(|running| running.job.id == job.id) else {
            return;
        };
        let finished = lane.finished.insert(Arc::new(finished)).clone();
        if let Some(mut running) = lane.running.take() {
            running.answer(Ok(finished.clone()));
        }
        if job.task == Task::Verify {
            if let Err(crash @ Failure::Crashed(_)) = &finished.result {
                self.outbox.show(MessageType::ERROR, crash);
            }
            self.refresh(&job.snapshot.uri);
        }
    }

    pub(super) fn ask_to_show_progress(&mut self, id: JobId) {
        if self.running(id).is_some() {
            let (token, events) = (progress::token(id), self.events.clone());
            let params = WorkDoneProgressCreateParams { token };
            self.outbox
                .request::<WorkDoneProgressCreate>(params, move |answer| {
                    if answer.is_ok() {
                        events.send(Event::ProgressAccepted(id));
                    }
                });
        }
    }

    pub(super) fn show_progress(&mut self, id: JobId) {
        let outbox = self.outbox.clone();
        let Some(running) = self.running(id) else {
            // The job ended meanwhile, but the client holds the token until its bar ends.
            return drop(Bar::begin(id, "saw".into(), outbox));
        };
        let lead = match running.job.task {
            Task::Verify => "Verifying",
            Task::Plot => "Plotting",
            Task::Sweep { .. } => "Tolerated misses of",
        };
        let title = format!("{lead} {}", running.job.snapshot.name());
        let bar = running.bar.insert(Bar::begin(id, title, outbox));
        if let Some(progress) = running.progress {
            bar.report(progress);
        }
    }

    pub(super) fn report_progress(&mut self, id: JobId, progress: Progress) {
        if let Some(running) = self.running(id) {
            running.progress = Some(progress);
            if let Some(bar) = &running.bar {
                bar.report(progress);
            }
        }
    }

    /// The document, if its latest text has a model.
    fn valid(&mut self, uri: &Url) -> Result<&mut Document> {
        let document = self.current(uri)?;
        match document.snapshot.model() {
            Some(_) => Ok(document),
            None => Err(request_failed("the model has errors; mend those first")),
        }
    }

    /// Starts a job on an open document's snapshot, in place of whatever its lane holds.
    fn start(&mut self, uri: &Url, task: Task) -> Result<&mut Running> {
        let document = self
            .documents
            .get_mut(uri)
            .ok_or_else(Error::internal_error)?;
        let lane = &mut document.lanes[task.lane()];
        let worker = match lane.worker.take() {
            Some(worker) => worker,
            None => Worker::spawn(self.solve, self.events.clone())
                .map_err(|error| request_failed(format!("cannot start a thread: {error}")))?,
        };
        self.last_job += 1;
        let job = Arc::new(Job {
            id: self.last_job,
            task,
            snapshot: document.snapshot.clone(),
            budget: self.settings.budget,
            cancel: false.into(),
        });
        if self.declared.progress {
            self.events.send_after(SLOW, Event::Slow(job.id));
        }
        lane.worker.insert(worker).submit(job.clone());
        lane.finished = None;
        Ok(lane.running.insert(Running {
            job,
            progress: None,
            bar: None,
            waiter: None,
        }))
    }

    fn running(&mut self, id: JobId) -> Option<&mut Running> {
        self.lane_of(|running| running.job.id == id)?
            .running
            .as_mut()
    }

    fn lane_of(&mut self, sought: impl Fn(&Running) -> bool) -> Option<&mut Lane> {
        let mut lanes = self
            .documents
            .values_mut()
            .flat_map(|document| &mut document.lanes);
        lanes.find(|lane| lane.running.as_ref().is_some_and(&sought))
    }
}
