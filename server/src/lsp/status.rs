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
        match self {
            Standing::Invalid => "not verified: the model has errors".into(),
            Standing::Unverified => "not verified".into(),
            Standing::Stale => "not verified since the model changed".into(),
            Standing::Running => "verifying…".into(),
            Standing::Verdict { outcome, .. } => {
                let headline = |subject| wording::headline(&subject, outcome);
                snapshot.subject().map(headline).unwrap_or_default()
            }
            Standing::Failed(failure) => format!("not verified: {failure}"),
        }
    }

    /// What the command line prints below the summary.
    pub fn details(self, snapshot: &Snapshot) -> Vec<Detail> {
        let details = |outcome| {
            Some(wording::details(
                &snapshot.subject()?,
                outcome,
                Audience::Editor,
            ))
        };
        self.outcome().and_then(details).unwrap_or_default()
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
    pub checked: Option<String>,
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
            checked: standing
                .outcome()
                .map(|outcome| wording::checked_name(outcome.checked).into()),
            seconds: match standing {
                Standing::Verdict { seconds, .. } => Some(seconds),
                _ => None,
            },
        }
    }
}
