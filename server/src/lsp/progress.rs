//! Work-done progress: the bar that an editor shows for a slow job.

use saw_verifier::Progress;
use tower_lsp::lsp_types::{
    ProgressParams, ProgressParamsValue, ProgressToken, WorkDoneProgress, WorkDoneProgressBegin,
    WorkDoneProgressEnd, WorkDoneProgressReport, notification,
};

use super::job::JobId;
use super::outbox::Outbox;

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

    pub fn report(&self, progress: Progress) {
        self.send(WorkDoneProgress::Report(WorkDoneProgressReport {
            cancellable: Some(true),
            message: Some(progress.stage.to_owned()),
            percentage: Some(percent(progress)),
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

pub fn percent(progress: Progress) -> u32 {
    (progress.fraction * 100.0) as u32
}
