//! What is underlined: the faults in the text, the verdict, and the limit that it is about.

use saw_grammar::{Diagnostic, Label, Span};
use saw_verifier::Verdict;

use super::limits;
use crate::lsp::job::Failure;
use crate::lsp::snapshot::{Snapshot, is_omission};
use crate::lsp::standing::Standing;
use crate::{analysis, wording};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Level {
    Error,
    Warning,
    Information,
}

#[derive(Clone, Debug)]
pub struct Problem {
    pub span: Span,
    pub level: Level,
    pub code: &'static str,
    pub message: String,
    pub labels: Vec<Label>,
}

impl From<&Diagnostic> for Problem {
    fn from(fault: &Diagnostic) -> Self {
        Problem {
            span: fault.span,
            // A model that is being written lacks statements, and that is no mistake.
            level: if is_omission(fault) {
                Level::Information
            } else if fault.is_error() {
                Level::Error
            } else {
                Level::Warning
            },
            code: fault.code.as_str(),
            message: match &fault.hint {
                Some(hint) => format!("{}\nhelp: {hint}", fault.message),
                None => fault.message.clone(),
            },
            labels: fault.labels.clone(),
        }
    }
}

pub fn problems(snapshot: &Snapshot, standing: Standing) -> Vec<Problem> {
    let faults = snapshot.analysis.diagnostics.iter().map(Problem::from);
    let results = [verdict(snapshot, standing), limit(snapshot, standing)];
    faults.chain(results.into_iter().flatten()).collect()
}

fn limit(snapshot: &Snapshot, standing: Standing) -> Option<Problem> {
    let site = limits::blamed(snapshot, standing)?;
    let (level, code, message) = match &standing.outcome()?.verdict {
        Verdict::Unsafe(run) => {
            let time = wording::rounded(run.time, 6);
            let message = format!("a run breaks {} at t = {time} s", site.label);
            (Level::Error, "broken-limit", message)
        }
        Verdict::Safe(_) | Verdict::Unknown(_) => {
            let message = format!("{} is neither proved nor seen to break", site.label);
            (Level::Warning, "unproved-limit", message)
        }
    };
    Some(Problem {
        span: site.span,
        level,
        code,
        message,
        labels: Vec::new(),
    })
}

/// The verdict, or what the verifier gave in its place.
pub fn verdict(snapshot: &Snapshot, standing: Standing) -> Option<Problem> {
    let (level, code) = match standing {
        Standing::Verdict { outcome, .. } => match outcome.verdict {
            Verdict::Safe(_) => (Level::Information, standing.name()),
            Verdict::Unknown(_) => (Level::Warning, standing.name()),
            Verdict::Unsafe(_) => (Level::Error, standing.name()),
        },
        Standing::Failed(Failure::Crashed(_)) => (Level::Error, "crash"),
        // Such a model is on its way: its bounds will show where limits can go.
        Standing::Failed(_) if standing.has_nothing_to_check() => {
            (Level::Warning, "nothing-to-check")
        }
        Standing::Failed(Failure::Refused(refusal)) => {
            return Some(Problem::from(&analysis::refusal(
                &snapshot.analysis,
                refusal,
            )));
        }
        _ => return None,
    };
    Some(Problem {
        span: snapshot.verdict_span().unwrap_or_default(),
        level,
        code,
        message: standing.summary(snapshot),
        labels: Vec::new(),
    })
}
