//! Where a document stands with the verifier.

use saw_verifier::Outcome;
use serde::{Deserialize, Serialize};
use tower_lsp::lsp_types::Url;
use tower_lsp::lsp_types::notification::Notification;

use super::job::{Failure, Finished};
use super::snapshot::Snapshot;
use crate::replay;
use crate::wording::{self, Audience, Detail};

/// A verdict appears here only if it is about the model that the text has now.
#[derive(Clone, Copy)]
pub enum Standing<'a> {
    Invalid,
    Unverified,
    Stale,
    Running,
    Verdict { outcome: &'a Outcome, seconds: f64 },
    Failed(&'a Failure),
}

impl<'a> Standing<'a> {
    pub fn after(finished: &'a Finished) -> Self {
        let seconds = finished.seconds;
        match (finished.outcome(), &finished.result) {
            (Some(outcome), _) => Standing::Verdict { outcome, seconds },
            (None, Err(failure)) => Standing::Failed(failure),
            (None, Ok(_)) => Standing::Unverified,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Standing::Invalid => "invalid",
            Standing::Unverified => "unverified",
            Standing::Stale => "stale",
            Standing::Running => "running",
            Standing::Verdict { outcome, .. } => wording::verdict_name(&outcome.verdict),
            Standing::Failed(_) => "failed",
        }
    }

    pub fn outcome(self) -> Option<&'a Outcome> {
        match self {
            Standing::Verdict { outcome, .. } => Some(outcome),
            _ => None,
        }
    }

    /// One line.
    pub fn summary(self, snapshot: &Snapshot) -> String {
        match (self, snapshot.subject()) {
            (Standing::Invalid, _) | (_, None) => "not verified: the model has errors".into(),
            (Standing::Unverified, _) => "not verified".into(),
            (Standing::Stale, _) => "not verified since the model changed".into(),
            (Standing::Running, _) => "verifying…".into(),
            (Standing::Verdict { outcome, .. }, Some(subject)) => {
                wording::headline(&subject, outcome)
            }
            (Standing::Failed(failure), _) => format!("not verified: {failure}"),
        }
    }

    /// What the command line prints below the summary.
    pub fn details(self, snapshot: &Snapshot) -> Vec<Detail> {
        match (self.outcome(), snapshot.subject()) {
            (Some(outcome), Some(subject)) => wording::details(&subject, outcome, Audience::Editor),
            _ => Vec::new(),
        }
    }

    /// The command that replays the counterexample, if there is one and the document is a file.
    pub fn replay(self, snapshot: &Snapshot) -> Option<String> {
        let saw_verifier::Verdict::Unsafe(run) = &self.outcome()?.verdict else {
            return None;
        };
        let path = snapshot.uri.to_file_path().ok()?;
        Some(replay::command(
            &path,
            snapshot.model()?,
            run,
            &replay::Context::default(),
        ))
    }
}

/// The `saw/status` notification.
#[derive(Clone, Debug, Deserialize, PartialEq, Serialize)]
pub struct Status {
    pub uri: Url,
    pub version: i32,
    pub state: String,
    pub summary: String,
    pub details: Vec<String>,
    pub seconds: Option<f64>,
}

impl Notification for Status {
    type Params = Status;
    const METHOD: &'static str = "saw/status";
}

impl Status {
    pub fn new(snapshot: &Snapshot, standing: Standing) -> Self {
        let details = standing.details(snapshot).into_iter();
        Status {
            uri: snapshot.uri.clone(),
            version: snapshot.version,
            state: standing.name().to_owned(),
            summary: standing.summary(snapshot),
            details: details
                .map(|detail| format!("{}: {}", detail.label, detail.text))
                .collect(),
            seconds: match standing {
                Standing::Verdict { seconds, .. } => Some(seconds),
                _ => None,
            },
        }
    }
}
