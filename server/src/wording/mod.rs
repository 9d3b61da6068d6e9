//! Results in plain words, the same on the command line and in the editor.
//!
//! Everything here is plain text. Whoever puts it in Markdown, XML or a terminal escapes it.

mod margins;
mod quantities;
mod story;
mod sweep;
mod table;
mod tuning;
mod unlimited;
mod verdict;

use saw_grammar::internal::ControlLoop;
use saw_grammar::{Check, MissConstraint};

pub use crate::subject::{Condition, Subject, period, quantity};
pub use margins::{
    bounds_table, margin_change, margin_hint, margin_name, margin_summary, room, share_in_words,
};
pub use quantities::{block, count, duration, exact, listed, number, rounded, seconds, tidy};
pub use story::pattern;
pub use sweep::sweep_table;
pub use tuning::tuning_table;
pub use unlimited::unlimited_states;
pub use verdict::{Audience, Detail, bound, details, headline, reason, verdict_name};

/// When safety was checked, as JSON names it.
pub fn checked_name(check: Check) -> &'static str {
    match check {
        Check::Always => "always",
        Check::AtSamples => "samples",
    }
}

/// The model's horizon, in seconds.
pub fn horizon(model: &ControlLoop) -> Option<f64> {
    Some(tidy(model.horizon? as f64 * period(model)))
}

/// What ends any statement about safety, so that one at samples or up to a horizon is never taken
/// for more.
pub fn caveat(model: &ControlLoop, check: Check) -> String {
    let instants = match check {
        Check::Always => None,
        Check::AtSamples => Some("at sampling instants only".to_owned()),
    };
    let until = horizon(model).map(|end| format!("up to the horizon of {}", seconds(end)));
    let limits: Vec<_> = instants.into_iter().chain(until).collect();
    match limits[..] {
        [] => String::new(),
        _ => format!(" (checked {})", limits.join(", ")),
    }
}

/// A miss constraint, as in "at most 2 misses in any 5 periods".
pub fn constraint(constraint: MissConstraint) -> String {
    let at_most = |misses: u32| match misses {
        1 => "at most 1 miss".to_owned(),
        _ => format!("at most {misses} misses"),
    };
    match constraint {
        MissConstraint::AtMost { misses: 0, .. } | MissConstraint::AtMostInARow { misses: 0 } => {
            "no misses".to_owned()
        }
        MissConstraint::AtMost { misses, window } => {
            format!("{} in any {}", at_most(misses), count(window, "period"))
        }
        MissConstraint::AtMostInARow { misses } => format!("{} in a row", at_most(misses)),
        MissConstraint::MeetsInARow { meets, window } => {
            let (meets, window) = (count(meets, "meet"), count(window, "period"));
            format!("at least {meets} in a row in any {window}")
        }
    }
}

/// The runs of consecutive numbers in an ascending list, each as its first and last.
pub fn stretches(periods: &[usize]) -> impl Iterator<Item = (usize, usize)> {
    let runs = periods.chunk_by(|before, after| before + 1 == *after);
    runs.map(|run| (run[0], run[run.len() - 1]))
}
