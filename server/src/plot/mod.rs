//! Pictures of results, as self-contained SVG.
//!
//! Colours are presentation attributes over an opaque background, with no script, link or font
//! file, so a picture is legible on any page and under any content security policy.

mod axes;
mod canvas;
mod chart;
mod course;
mod envelope;
mod lanes;
mod plane;
mod sets;
mod shapes;
mod timeline;
mod tuning;

use saw_grammar::Range;
use saw_grammar::internal::ControlLoop;
use saw_verifier::internal::{ControllerStart, QuantityBounds, constant_value, simulate};
use saw_verifier::{Counterexample, Outcome, Run, Scenario, Verdict};

use crate::tune::{self, Row};
use crate::wording::{self, Subject, rounded};
pub use canvas::Theme;
use canvas::{Canvas, Ink};
use course::Course;
pub use plane::default_axes;
use timeline::Extent;

/// Whether [`envelope()`] says more than [`region`], which knows only the ranges of two states.
pub fn prefers_envelope(model: &ControlLoop) -> bool {
    model.states.len() > 2
        || !model.memories.is_empty()
        || model.states.iter().any(|state| state.safe.is_none())
        || model.conditions.iter().any(|limit| limit.after > 0)
}

/// The safe set, the initial set, what [`Outcome::region`] proves and any counterexample.
///
/// `axes` are the states along the horizontal and the vertical, or else the [`default_axes`].
pub fn region(
    subject: &Subject,
    outcome: &Outcome,
    axes: Option<[usize; 2]>,
    theme: Theme,
) -> String {
    let (model, mut canvas) = (subject.model, headed(subject, outcome, theme));
    let refutation = match &outcome.verdict {
        Verdict::Unsafe(run) => Some(run),
        _ => None,
    };
    if model.states.len() == 1 {
        lanes::draw(&mut canvas, model, outcome);
        refutation.inspect(|run| draw_counterexample(&mut canvas, subject, run));
    } else {
        let run = refutation.and_then(|run| counterexample_run(model, run));
        let points = run.map_or(Vec::new(), |run| run.points);
        plane::draw(&mut canvas, model, outcome, axes, &points);
    }
    canvas.finish()
}

/// Each of the bounds over time, the tightest first, under the verdict if there is one.
pub fn envelope(
    subject: &Subject,
    outcome: Option<&Outcome>,
    bounds: &[QuantityBounds],
    theme: Theme,
) -> String {
    let mut canvas = match outcome {
        Some(outcome) => headed(subject, outcome, theme),
        None => titled(subject, "how far each value can go", theme),
    };
    envelope::draw(&mut canvas, subject, outcome, bounds);
    canvas.finish()
}

/// The least margin at each value of a constant. The `caveat` is [`wording::caveat`].
pub fn tuning(name: &str, rows: &[Row], caveat: &str, theme: Theme) -> String {
    let title = match tune::best(rows) {
        Some(best) => format!("{name} = {} has the most to spare", rounded(best.value, 12)),
        None => format!("the verdict for each {name}"),
    };
    let mut canvas = Canvas::new(theme, &(title + caveat), Ink::Text);
    tuning::draw(&mut canvas, name, rows);
    canvas.finish()
}

/// A counterexample over time, up to the instant at which it is outside the safe set.
pub fn counterexample(subject: &Subject, run: &Counterexample, theme: Theme) -> String {
    let title = format!("a run that breaks {}", wording::bound(subject, run.bound));
    let mut canvas = titled(subject, &title, theme);
    draw_counterexample(&mut canvas, subject, run);
    canvas.finish()
}

/// A scenario over so many periods, at so many points in each, under a title and any advice.
pub fn simulation(
    subject: &Subject,
    (scenario, controller): (&Scenario, &ControllerStart),
    [periods, points_per_period]: [usize; 2],
    (title, advice): (&str, Option<&str>),
    theme: Theme,
) -> String {
    let mut canvas = titled(subject, title, theme);
    advice.inspect(|advice| canvas.paragraph(&advice.replace('`', ""), Ink::Faint, 13.0));
    let course = Course {
        model: subject.model,
        scenario,
        controller,
    };
    let extent = Extent {
        periods,
        points_per_period,
        exit: None,
    };
    timeline::draw(&mut canvas, subject, course, extent);
    canvas.finish()
}

/// The points of a counterexample. The last is the confirmed one outside the safe set.
pub fn counterexample_run(model: &ControlLoop, found: &Counterexample) -> Option<Run> {
    let periods = found.periods.max(1);
    let points = course::points_per_period(periods);
    let mut run = simulate(model, &found.scenario, &found.controller, periods, points).ok()?;
    let reached = run
        .points
        .partition_point(|at| at.time <= found.time * (1.0 + 1e-12));
    let mut end = run.points.get(reached.checked_sub(1)?)?.clone();
    (end.time, end.state) = (found.time, found.state.clone());
    run.points.retain(|at| at.time < found.time * (1.0 - 1e-12));
    run.exit = Some((run.points.len(), found.bound));
    run.points.push(end);
    Some(run)
}

fn draw_counterexample(canvas: &mut Canvas, subject: &Subject, run: &Counterexample) {
    let course = Course {
        model: subject.model,
        scenario: &run.scenario,
        controller: &run.controller,
    };
    let extent = Extent {
        periods: run.periods.max(1),
        points_per_period: course::points_per_period(run.periods),
        exit: Some((run.time, run.bound)),
    };
    timeline::draw(canvas, subject, course, extent);
}

/// A page under a verdict, in its colour.
fn headed(subject: &Subject, outcome: &Outcome, theme: Theme) -> Canvas {
    let ink = match outcome.verdict {
        Verdict::Safe(_) => Ink::Text,
        Verdict::Unsafe(_) => Ink::Exit,
        Verdict::Unknown(_) => Ink::Miss,
    };
    Canvas::new(theme, &wording::headline(subject, outcome), ink)
}

fn titled(subject: &Subject, title: &str, theme: Theme) -> Canvas {
    let caveat = wording::caveat(subject.model, subject.model.check);
    Canvas::new(theme, &format!("{title}{caveat}"), Ink::Text)
}

fn ends(model: &ControlLoop, range: Range) -> [f64; 2] {
    [range.low, range.high].map(|end| constant_value(model, end))
}

fn middle([low, high]: [f64; 2]) -> f64 {
    low / 2.0 + high / 2.0
}
