//! Work-done progress: the bar that an editor shows for a slow job.

use tower_lsp::lsp_types::{
    ProgressParams, ProgressParamsValue, ProgressToken, WorkDoneProgress, WorkDoneProgressBegin,
    WorkDoneProgressEnd, WorkDoneProgressReport, notification,
};

use super::job::JobId;
use super::outbox::Outbox;

/// How far a job has come, as far as a bar can show it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Advance {
    stage: &'static str,
    percent: u32,
}

impl Advance {
    pub fn new(stage: &'static str, fraction: f64) -> Self {
        let percent = (fraction * 100.0) as u32;
        Advance { stage, percent }
    }
}

/// A bar on the client's screen. Dropping it ends it, so none can outlast its job.
pub struct Bar {
    id: JobId,
    outbox: Outbox,
}

impl Bar {
    /// Shows a bar whose token the client has accepted.
    pub fn begin(id: JobId, title: String, outbox: Outbox) -> Self {
        let bar = Bar { id, outbox };
        bar.send(WorkDoneProgress::Begin(WorkDoneProgressBegin {
            title,
            cancellable: Some(true),
            message: None,
            percentage: Some(0),
        }));
        bar
    }

    pub fn report(&self, progress: Advance) {
        self.send(WorkDoneProgress::Report(WorkDoneProgressReport {
            cancellable: Some(true),
            message: Some(progress.stage.to_owned()),
            percentage: Some(progress.percent),
        }));
    }

    fn send(&self, value: WorkDoneProgress) {
        let (token, value) = (token(self.id), ProgressParamsValue::WorkDone(value));
        let params = ProgressParams { token, value };
        self.outbox.notify::<notification::Progress>(params);
    }
}

impl Drop for Bar {
    fn drop(&mut self) {
        self.send(WorkDoneProgress::End(WorkDoneProgressEnd::default()));
    }
}

pub fn token(id: JobId) -> ProgressToken {
    ProgressToken::String(format!("saw/{id}"))
}
