//! The results of `saw check`, in each format.

mod fingerprint;
mod github;
mod human;
mod json;
mod junit;
mod sarif;

use std::path::PathBuf;

use saw_grammar::Span;
use saw_grammar::internal::LoopOutline;
use saw_verifier::{Bound, Outcome, Verdict};

use super::Ending;
use super::loaded::Loaded;
use super::position::Position;
use crate::wording::{self, Detail, count, duration};
pub use json::{VERSION as JSON_VERSION, microseconds};

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    Human,
    Json,
    Sarif,
    Github,
    Junit,
}

impl Format {
    /// What is printed as soon as a file and those before it are done.
    pub fn entry(self, report: &Report) -> String {
        match self {
            Format::Human => human::entry(report),
            Format::Github => github::entry(report),
            Format::Json | Format::Sarif | Format::Junit => String::new(),
        }
    }

    /// What is printed at the end. A document comes whole or not at all.
    pub fn closing(self, reports: &[Report], ignored: &[PathBuf], seconds: f64) -> String {
        match self {
            Format::Human | Format::Github => summary(reports, ignored.len(), seconds),
            Format::Json => json::document(reports, ignored),
            Format::Sarif => sarif::document(reports),
            Format::Junit => junit::document(reports, seconds),
        }
    }
}

/// All that checking one file found.
pub struct Report {
    pub file: Loaded,
    /// Absent exactly when one of the file's problems is an error.
    pub answer: Option<Answer>,
    pub seconds: f64,
}

/// A verdict, and its wording.
pub struct Answer {
    pub outcome: Outcome,
    pub reason: String,
    pub details: Vec<Detail>,
    /// Whether the region was asked for, and not just needed for a plot.
    pub lists_region: bool,
}

/// A problem or a verdict, as tools that annotate code want it.
struct Finding {
    /// `error`, `warning`, or `note` for a safe verdict.
    level: &'static str,
    code: &'static str,
    /// What the code stands for.
    summary: &'static str,
    /// The first line stands on its own.
    text: String,
    range: [Position; 2],
    /// For an unsafe verdict, the limit that is broken.
    broken: Option<[Position; 2]>,
}

impl Report {
    pub fn status(&self) -> Ending {
        match self.answer.as_ref().map(|answer| &answer.outcome.verdict) {
            Some(Verdict::Safe(_)) => Ending::Success,
            Some(Verdict::Unsafe(_)) => Ending::Failed,
            Some(Verdict::Unknown(_)) => Ending::Unknown,
            None => Ending::Invalid,
        }
    }

    /// The start of a span, and the place just past it. No span is the start of the file.
    fn range(&self, span: Option<Span>) -> [Position; 2] {
        let (lines, span) = (self.file.source.lines(), span.unwrap_or_default());
        [span.start, span.end].map(|offset| Position::of(lines, offset))
    }

    /// The problems, and then the verdict on the initial set.
    fn findings(&self) -> Vec<Finding> {
        let problems = self.file.problems.iter().map(|problem| Finding {
            level: problem.severity_name(),
            code: problem.code,
            summary: problem.summary,
            text: match &problem.hint {
                Some(hint) => format!("{}\nhelp: {hint}", problem.message),
                None => problem.message.clone(),
            },
            range: self.range(problem.span),
            broken: None,
        });
        let verdict = self.answer.iter().map(|answer| {
            let (level, summary) = match answer.outcome.verdict {
                Verdict::Safe(_) => ("note", "Every run stays in the safe set."),
                Verdict::Unsafe(_) => ("error", "A run leaves the safe set."),
                Verdict::Unknown(_) => ("warning", "Safety is neither proved nor refuted."),
            };
            let mut text = format!("{}: {}", answer.name(), answer.reason);
            for detail in &answer.details {
                text += &format!("\n{}: {}", detail.label, detail.text);
            }
            let outline = self.file.analysis().map(|analysis| &analysis.outline);
            let initial = outline.and_then(|outline| outline.initial_set().first().copied());
            Finding {
                level,
                code: answer.name(),
                summary,
                text,
                range: self.range(initial),
                broken: match (&answer.outcome.verdict, outline) {
                    (Verdict::Unsafe(run), Some(outline)) => {
                        Some(self.range(limit_span(outline, run.bound)))
                    }
                    _ => None,
                },
            }
        });
        problems.chain(verdict).collect()
    }
}

impl Answer {
    fn name(&self) -> &'static str {
        wording::verdict_name(&self.outcome.verdict)
    }
}

fn limit_span(outline: &LoopOutline, bound: Bound) -> Option<Span> {
    let site = match bound {
        Bound::Low(state) => &outline.state_limits.get(state)?.as_ref()?[0],
        Bound::High(state) => &outline.state_limits.get(state)?.as_ref()?[1],
        Bound::Condition(index) => outline.conditions.get(index)?,
    };
    Some(site.span)
}

fn tally(reports: &[Report], status: Ending) -> usize {
    let statuses = reports.iter().map(Report::status);
    statuses.filter(|&other| other == status).count()
}

fn summary(reports: &[Report], ignored: usize, seconds: f64) -> String {
    let kinds = [
        (Ending::Success, "safe"),
        (Ending::Failed, "unsafe"),
        (Ending::Unknown, "unknown"),
        (Ending::Invalid, "with errors"),
    ];
    let parts = kinds.map(|(status, name)| (tally(reports, status), name));
    let parts = parts.iter().filter(|(files, _)| *files > 0);
    let parts: Vec<_> = parts.map(|(n, name)| format!("{n} {name}")).collect();
    let (files, time) = (count(reports.len(), "file"), duration(seconds));
    let ignored = match ignored {
        0 => String::new(),
        _ => format!("; {ignored} more ignored"),
    };
    format!(
        "Checked {files} in {time}: {}{ignored}.\n",
        parts.join(", ")
    )
}
