//! What is underlined: the faults in the text, and the verdict.

use saw_grammar::{Diagnostic, Label, Span};
use saw_verifier::Verdict;

use crate::analysis;
use crate::lsp::job::Failure;
use crate::lsp::snapshot::Snapshot;
use crate::lsp::status::Standing;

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
            level: if fault.is_error() {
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
    faults.chain(verdict(snapshot, standing)).collect()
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
