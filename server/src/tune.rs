//! The verdict and the least margin at each of several values of a constant.

use saw_grammar::Severity;
use saw_verifier::internal::{Coverage, Portfolio};
use saw_verifier::{Cause, Method, Monitor, Options, Progress, Verdict};
use serde_json::{Value, json};

use crate::margin;
use crate::wording::{self, Subject};

/// How many values are tried, unless told otherwise, and at most.
pub const DEFAULT_STEPS: u32 = 11;
pub const MOST_STEPS: u32 = 1000;

/// The share of the effort that bounds get at a value that is not proved safe. Only a rough figure is
/// of use there, and an unstable loop would spend it all.
const EFFORT_UNLESS_SAFE: f64 = 0.05;

/// What one value gives.
#[derive(Clone, Debug, PartialEq)]
pub struct Row {
    pub value: f64,
    /// `safe`, `unsafe` or `unknown`, or `error` if the value makes the model invalid.
    pub verdict: &'static str,
    /// The share to spare at the tightest limit, as in [`margin::Side::spare`].
    pub margin: Option<f64>,
    /// That limit.
    pub limit: Option<String>,
    /// The verdict in one line, or the error.
    pub message: Option<String>,
    /// Whether a time limit or a cancellation cut the work short.
    pub is_cut_short: bool,
}

/// Evenly spaced values, with both ends, as short as decimals as the spacing allows.
pub fn values(low: f64, high: f64, steps: u32) -> Vec<f64> {
    let gaps = f64::from(steps.max(2) - 1);
    let value = |step: u32| {
        let share = f64::from(step) / gaps;
        let value = low * (1.0 - share) + high * share;
        if step == 0 || share == 1.0 {
            return value;
        }
        // The error of rounding is a share of the larger end, even where the value is near zero.
        let order = |size: f64| size.abs().log10().floor();
        match 14.0 - (order(low.abs().max(high.abs())) - order(value)) {
            digits @ 1.0.. => wording::rounded(value, digits as usize)
                .parse()
                .unwrap_or(value),
            _ => 0.0,
        }
    };
    (0..steps).map(value).collect()
}

/// Verifies and bounds a model in which the constant has this value.
pub fn row(value: f64, subject: &Subject, options: &Options, monitor: Monitor) -> Row {
    let report = |from: f64| {
        move |mut progress: Progress| {
            progress.fraction = from + progress.fraction / 2.0;
            monitor.progress.inspect(|show| show(progress));
        }
    };
    let halves = [report(0.0), report(0.5)];
    let half = |which: usize| Monitor {
        progress: monitor.progress.map(|_| &halves[which] as _),
        ..monitor
    };
    let mut portfolio = Portfolio::default();
    let outcome = match portfolio.verify(subject.model, options, half(0)) {
        Ok(outcome) => outcome,
        Err(refusal) => return Row::invalid(value, refusal.to_string()),
    };
    let is_stopped = matches!(&outcome.verdict, Verdict::Unknown(obstacle)
        if matches!(obstacle.cause, Cause::Cancelled | Cause::TimedOut));
    let mut margins = Vec::new();
    if !is_stopped && options.method == Method::Auto {
        let mut options = options.clone();
        if !matches!(outcome.verdict, Verdict::Safe(_)) {
            options.effort *= EFFORT_UNLESS_SAFE;
        }
        let bounds = portfolio.bounds(subject.model, Coverage::Limited, &options, half(1));
        margins = margin::of(subject, &bounds.unwrap_or_default());
    }
    if let Verdict::Safe(_) = outcome.verdict {
        margin::tighten_by_proof(&mut margins);
    }
    let tightest = margin::tightest(&margins).map(|(_, side)| side);
    let (bound, margin) = match &outcome.verdict {
        // The search for bounds may have missed the run that the verdict found.
        Verdict::Unsafe(run) if !tightest.is_some_and(margin::Side::is_broken) => {
            (Some(run.bound), None)
        }
        _ => (tightest.map(|side| side.bound), margin::least(&margins)),
    };
    Row {
        value,
        verdict: wording::verdict_name(&outcome.verdict),
        margin,
        limit: bound.map(|bound| wording::bound(subject, bound)),
        message: Some(wording::headline(subject, &outcome)),
        is_cut_short: is_stopped || monitor.has_run_out(),
    }
}

/// The safe row with the most to spare.
pub fn best(rows: &[Row]) -> Option<&Row> {
    let safe = rows.iter().rev().filter(|row| row.verdict == "safe");
    let measured = safe.filter_map(|row| Some((row, row.margin?)));
    Some(measured.max_by(|a, b| a.1.total_cmp(&b.1))?.0)
}

impl Row {
    pub fn invalid(value: f64, message: String) -> Row {
        Row {
            value,
            verdict: "error",
            margin: None,
            limit: None,
            message: Some(message),
            is_cut_short: false,
        }
    }

    /// For a value that leaves no model: the first error among the text's problems.
    pub fn rejected<'a>(
        value: f64,
        mut problems: impl Iterator<Item = (Severity, &'a String)>,
    ) -> Row {
        let error = problems.find(|&(severity, _)| severity == Severity::Error);
        Row::invalid(
            value,
            error
                .map(|(_, message)| message.clone())
                .unwrap_or_default(),
        )
    }

    /// As `saw tune` and the editor protocol both give it.
    pub fn json(&self) -> Value {
        json!({
            "value": self.value,
            "verdict": self.verdict,
            "margin": self.margin,
            "limit": self.limit,
            "message": self.message,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_are_short_decimals_and_keep_their_ends() {
        assert_eq!(values(-0.1, 0.2, 4), [-0.1, 0.0, 0.1, 0.2]);
        assert_eq!(values(3.0, 1.0, 3), [3.0, 2.0, 1.0]);
        assert_eq!(values(0.0, 0.0, 3), [0.0; 3]);
        assert_eq!(values(0.1, 0.7, 7), [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7]);
        let (third, huge) = (1.0 / 3.0, f64::MAX);
        assert_eq!(values(third, 1.0, 2), [third, 1.0]);
        assert_eq!(values(-huge, huge, 3), [-huge, 0.0, huge]);
    }
}
