//! Where a document stands with the verifier.

use saw_grammar::Check;
use saw_verifier::{Cause, Outcome, Refusal, Verdict};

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

    pub fn has_nothing_to_check(self) -> bool {
        matches!(
            self,
            Standing::Failed(Failure::Refused(Refusal::NothingToCheck))
        )
    }

    /// Whether it is `unknown` for want of work or time.
    pub fn can_try_harder(self) -> bool {
        matches!(
            self.outcome().map(|outcome| &outcome.verdict),
            Some(Verdict::Unknown(obstacle)) if obstacle.effort_spent || obstacle.cause == Cause::TimedOut
        )
    }

    /// A verdict's name with all that narrows its claim, as in "safe at samples up to 20 s".
    pub fn label(self, snapshot: &Snapshot) -> Option<String> {
        if self.has_nothing_to_check() {
            return Some("nothing to check".to_owned());
        } else if snapshot.is_incomplete() {
            return Some("incomplete".to_owned());
        }
        let (outcome, model) = (self.outcome()?, snapshot.model()?);
        let when = match outcome.checked {
            Check::Always => "",
            Check::AtSamples => " at samples",
        };
        let until = wording::horizon(model).map(|end| {
            let word = match outcome.verdict {
                Verdict::Unsafe(_) => "within",
                Verdict::Safe(_) | Verdict::Unknown(_) => "up to",
            };
            format!(" {word} {}", wording::seconds(end))
        });
        Some(format!(
            "{}{when}{}",
            self.name(),
            until.unwrap_or_default()
        ))
    }

    /// One line.
    pub fn summary(self, snapshot: &Snapshot) -> String {
        match self {
            Standing::Invalid if snapshot.is_incomplete() => {
                "not verified: the model is incomplete".into()
            }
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
        let Verdict::Unsafe(run) = &self.outcome()?.verdict else {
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
