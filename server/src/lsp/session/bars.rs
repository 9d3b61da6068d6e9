//! The progress bars of slow jobs.

use tower_lsp::lsp_types::request::WorkDoneProgressCreate;
use tower_lsp::lsp_types::{ProgressToken, WorkDoneProgressCreateParams};

use super::Session;
use super::document::Running;
use crate::lsp::event::Event;
use crate::lsp::job::{JobId, Task};
use crate::lsp::progress::{self, Advance, Bar};

impl Session {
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
        let lead = match &running.job.task {
            Task::Verify => "Verifying",
            Task::Margins => "Margins of",
            Task::Tune { name, .. } => &format!("Tuning {name} in"),
            Task::Plot => "Plotting",
            Task::Bounds => "Bounds of",
            Task::Sweep { .. } => "Tolerated misses of",
        };
        let title = format!("{lead} {}", running.job.snapshot.name());
        let bar = running.bar.insert(Bar::begin(id, title, outbox));
        if let Some(progress) = running.progress {
            bar.report(progress);
        }
    }

    pub(super) fn report_progress(&mut self, id: JobId, progress: Advance) {
        if let Some(running) = self.running(id) {
            running.progress = Some(progress);
            if let Some(bar) = &running.bar {
                bar.report(progress);
            }
        }
    }

    /// Cancels the job whose progress bar has this token.
    pub fn cancel_progress(&mut self, token: &ProgressToken) {
        let lane = self.lane_of(|running| progress::token(running.job.id) == *token);
        if let Some(running) = lane.and_then(|lane| lane.running.take()) {
            self.refresh(&running.job.snapshot.uri);
        }
    }

    fn running(&mut self, id: JobId) -> Option<&mut Running> {
        self.lane_of(|running| running.job.id == id)?
            .running
            .as_mut()
    }
}
