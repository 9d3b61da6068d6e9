//! Pictures of results, as self-contained SVG.
//!
//! Colours are presentation attributes over an opaque background, with no script, link or font
//! file, so a picture is legible on any page and under any content security policy.

mod axes;
mod canvas;
mod lanes;
mod plane;
mod sets;
mod shapes;
mod timeline;

use saw_grammar::Range;
use saw_grammar::internal::ControlLoop;
use saw_verifier::internal::{constant_value, simulate};
use saw_verifier::{Bound, Counterexample, Outcome, Run, RunPoint, Verdict};

use crate::wording::{self, Subject};
use canvas::Canvas;
pub use canvas::Theme;

/// The safe set, the initial set, what [`Outcome::region`] proves and any counterexample.
///
/// `axes` are the states along the horizontal and the vertical. By default they are the first
/// two, or include the state that a counterexample takes out of range.
pub fn region(
    subject: &Subject,
    outcome: &Outcome,
    axes: Option<[usize; 2]>,
    theme: Theme,
) -> String {
    let mut canvas = Canvas::new(theme, &wording::headline(subject, outcome));
    let trace = match &outcome.verdict {
        Verdict::Unsafe(run) => Some(Trace::of_counterexample(subject.model, run)),
        _ => None,
    };
    if subject.model.states.len() == 1 {
        lanes::draw(&mut canvas, subject.model, outcome);
        if let Some(trace) = &trace {
            timeline::draw(&mut canvas, subject.model, trace);
        }
    } else {
        plane::draw(&mut canvas, subject.model, outcome, axes, trace.as_ref());
    }
    canvas.finish()
}

/// A counterexample over time, up to the instant at which it is outside the safe set.
pub fn counterexample(subject: &Subject, run: &Counterexample, theme: Theme) -> String {
    let title = format!("a run that breaks {}", wording::bound(subject, run.bound));
    let trace = Trace::of_counterexample(subject.model, run);
    over_time(subject.model, &trace, title, theme)
}

/// A simulated run over time.
pub fn run(subject: &Subject, run: Run, theme: Theme) -> String {
    let title = match run.exit {
        Some((_, bound)) => format!("a run that breaks {}", wording::bound(subject, bound)),
        None if run.failed => "a run that overflows or leaves a function's domain".to_owned(),
        None => "a run that stays in the safe set".to_owned(),
    };
    let trace = Trace {
        exit: run.exit,
        points: run.points,
    };
    over_time(subject.model, &trace, title, theme)
}

fn over_time(model: &ControlLoop, trace: &Trace, title: String, theme: Theme) -> String {
    let title = title + wording::caveat(model.check);
    let mut canvas = Canvas::new(theme, &title);
    timeline::draw(&mut canvas, model, trace);
    canvas.finish()
}

/// A run to draw.
struct Trace {
    points: Vec<RunPoint>,
    /// The point that is marked as outside the safe set, and what it breaks.
    exit: Option<(usize, Bound)>,
}

impl Trace {
    fn of_counterexample(model: &ControlLoop, run: &Counterexample) -> Trace {
        let periods = run.periods.max(1);
        let per_period = (1200 / periods).clamp(2, 400);
        let mut points = simulate(model, &run.scenario, &run.controller, periods, per_period)
            .map_or(Vec::new(), |run| run.points);
        points.truncate(points.partition_point(|point| point.time < run.time).max(1));
        if let Some(mut end) = points.last().cloned() {
            (end.time, end.state) = (run.time, run.state.clone());
            points.push(end);
        }
        let exit = points.len().checked_sub(1).map(|last| (last, run.bound));
        Trace { points, exit }
    }
}

fn ends(model: &ControlLoop, range: Range) -> [f64; 2] {
    [range.low, range.high].map(|end| constant_value(model, end))
}

fn middle([low, high]: [f64; 2]) -> f64 {
    low / 2.0 + high / 2.0
}
