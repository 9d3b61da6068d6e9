//! The one way in which anything but a handler reaches the session.

use serde_json::Value;
use tokio::sync::mpsc::UnboundedSender;
use tower_lsp::lsp_types::Url;

use super::job::{Finished, JobId};
use super::progress::Advance;

pub enum Event {
    /// The text has changed. Edits that were already waiting have been applied too by now, so a
    /// burst is analysed once.
    Edited(Url),
    /// The client's answer to `workspace/configuration`; `None` if it fails, or is late.
    Configured(Option<Value>),
    /// A job has run long enough to deserve a progress bar.
    Slow(JobId),
    /// The client has accepted the job's progress token.
    ProgressAccepted(JobId),
    Progressed(JobId, Advance),
    Finished(Box<Finished>),
    /// The worker's job has stopped without a result.
    MadeWay,
    /// The worker's job may have used up its turn.
    TurnOver,
    /// It is time to look whether a data file has changed.
    DataDue,
    /// A request that waited for a job may have been cancelled.
    Abandoned,
}

#[derive(Clone)]
pub struct Events(pub UnboundedSender<Event>);

impl Events {
    pub fn send(&self, event: Event) {
        // The receiver only goes when the server ends.
        let _ = self.0.send(event);
    }

    pub fn send_after(&self, delay: std::time::Duration, event: Event) {
        let events = self.clone();
        tokio::spawn(async move {
            tokio::time::sleep(delay).await;
            events.send(event);
        });
    }
}
