//! Results for a person at a terminal.

use saw_verifier::Verdict;

use super::Report;
use crate::cli::excerpt;
use crate::cli::terminal::{BAD, BOLD, DIM, DOUBTFUL, GOOD, Stream};
use crate::escape;

pub fn entry(report: &Report) -> String {
    let (file, out) = (&report.file, Stream::Out);
    let mut text = excerpt::render(&file.source, &file.problems, out);
    let Some(answer) = &report.answer else {
        return text;
    };
    let style = match answer.outcome.verdict {
        Verdict::Safe(_) => GOOD,
        Verdict::Unsafe(_) => BAD,
        Verdict::Unknown(_) => DOUBTFUL,
    };
    let name = out.paint(BOLD, &escape::line(&file.source.name()));
    let verdict = out.paint(style, answer.name());
    text += &format!("{name}: {verdict}: {}\n", escape::line(&answer.reason));
    for detail in &answer.details {
        let label = out.paint(DIM, &format!("{:>11}", detail.label));
        text += &format!("{label}  {}\n", escape::line(&detail.text));
    }
    text + "\n"
}
