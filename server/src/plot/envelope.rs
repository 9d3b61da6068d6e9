//! The envelope over time: for each value, what is proved and the worst run that was found.

use saw_verifier::internal::{QuantityBounds, Witness};
use saw_verifier::{Counterexample, Outcome, Scenario, Verdict};

use super::canvas::{Canvas, Ink, Paint, Symbol};
use super::chart::{self, Chart, Line, Note};
use super::course::{self, Course, RUN};
use super::timeline::{has_limit, name_parameters, value_at};
use crate::margin::{self, Margin, Side};
use crate::wording::{self, Subject};

/// With no more values than this, every chart goes across the page. With more, only the first.
const MOST_WIDE: usize = 3;

/// Each chart takes two simulations, and a longer page is not read.
const MOST_CHARTS: usize = 64;

/// The disturbances that are drawn under a wide chart.
const MOST_DISTURBANCES: usize = 4;

/// A chart shows at least this many periods, and is cut off at that many.
const FEWEST_PERIODS: f64 = 30.0;
const MOST_PERIODS: f64 = 200_000.0;

pub fn draw(
    canvas: &mut Canvas,
    subject: &Subject,
    outcome: Option<&Outcome>,
    bounds: &[QuantityBounds],
) {
    let mut margins = margin::of(subject, bounds);
    let mut refutation = None;
    match outcome.map(|outcome| &outcome.verdict) {
        Some(Verdict::Safe(_)) => margin::tighten_by_proof(&mut margins),
        Some(Verdict::Unsafe(run)) => refutation = Some(run),
        Some(Verdict::Unknown(_)) | None => {}
    }
    let mut order = margin::tightest_first(&margins);
    // The limit that the verdict names comes first, whatever the search for bounds found.
    order.sort_by_key(|&at| !refutation.is_some_and(|run| has_limit(&bounds[at], run.bound)));
    let left_out = order.split_off(order.len().min(MOST_CHARTS));
    let wide = if order.len() > MOST_WIDE {
        1
    } else {
        MOST_WIDE
    };

    let mut small = Vec::new();
    for (place, &at) in order.iter().enumerate() {
        let worst = Worst::of(subject, &bounds[at], &margins[at], refutation);
        let chart = chart(subject, &bounds[at], &margins[at], worst.as_ref());
        if place >= wide {
            small.push(chart);
            continue;
        }
        let course = worst.as_ref().map(|worst| worst.course(subject));
        let disturbances = course.map_or(Vec::new(), |course| course.disturbances(chart.end));
        let strips = disturbances.iter().take(MOST_DISTURBANCES);
        let height = if place == 0 { 200.0 } else { 130.0 };
        let charts = [(&chart, height)].into_iter();
        chart::stack(canvas, charts.chain(strips.map(|strip| (strip, 40.0))));
        course.inspect(|&course| name_parameters(canvas, course));
    }
    chart::grid(canvas, &small);
    if !left_out.is_empty() {
        let more = left_out.len();
        let caption = format!("{more} more values are not drawn; `saw bounds` lists them all.");
        canvas.paragraph(&caption, Ink::Faint, 13.0);
    }
}

/// The run that goes furthest towards the limit that the verdict names, or else the tighter one.
struct Worst {
    witness: Witness,
    side: Option<Side>,
    /// Its value at the witness's instant, if that is confirmed.
    value: Option<f64>,
    is_outside: bool,
}

impl Worst {
    fn of(
        subject: &Subject,
        bounds: &QuantityBounds,
        margin: &Margin,
        refutation: Option<&Counterexample>,
    ) -> Option<Worst> {
        let mut sides = margin.sides.iter().flatten();
        let named = refutation.and_then(|run| sides.find(|side| side.bound == run.bound));
        let side = named.or(margin.tightest_side()).copied();
        let is_outside = side.is_some_and(|side| side.is_broken());
        if let Some(run) = refutation.filter(|_| named.is_some() && !is_outside) {
            let witness = Witness {
                scenario: run.scenario.clone(),
                controller: run.controller.clone(),
                at: run.time / wording::period(subject.model),
            };
            return Some(Worst {
                witness,
                side,
                value: None,
                is_outside: true,
            });
        }
        let reached = bounds.reached?;
        let is_upper = side.map_or(reached[1].abs() >= reached[0].abs(), |side| side.is_upper);
        Some(Worst {
            witness: bounds.witnesses[usize::from(is_upper)].clone()?,
            side,
            value: Some(reached[usize::from(is_upper)]),
            is_outside,
        })
    }

    fn course<'a>(&'a self, subject: &Subject<'a>) -> Course<'a> {
        Course {
            model: subject.model,
            scenario: &self.witness.scenario,
            controller: &self.witness.controller,
        }
    }
}

fn chart(
    subject: &Subject,
    bounds: &QuantityBounds,
    margin: &Margin,
    worst: Option<&Worst>,
) -> Chart {
    let period = wording::period(subject.model);
    let periods = periods_shown(subject, bounds, worst);
    let mut chart = Chart {
        name: wording::margin_name(margin),
        note: Some(note(margin, worst)),
        end: periods as f64 * period,
        band: band(bounds, margin, period),
        ..Chart::default()
    };
    if margin.limit != [None; 2] {
        chart.limits.push((margin.limit, margin.after_seconds));
    }
    let Some(worst) = worst else {
        return chart;
    };

    let course = worst.course(subject);
    let on_time = Scenario {
        misses: Vec::new(),
        ..course.scenario.clone()
    };
    let line = |scenario, paint, meaning| {
        let (course, points) = (
            Course { scenario, ..course },
            course::points_per_period(periods),
        );
        let traced = course.follow(&[bounds.quantity], periods, points)?;
        Some(Line {
            points: course.points(&traced, 0, bounds.quantity),
            paint,
            meaning: Some(meaning),
        })
    };
    if !course.scenario.misses.is_empty() {
        let paint = Paint::Line(Ink::Calm, 1.5);
        chart
            .lines
            .extend(line(&on_time, paint, "the same with no misses"));
    }
    chart
        .lines
        .extend(line(course.scenario, RUN, "worst run found"));
    chart.missed = course.missed();

    let time = worst.witness.at * period;
    let simulated = || value_at(&chart.lines.last()?.points, time);
    let peak = worst.value.map(|value| [time, value]).or_else(simulated);
    chart.mark = peak.map(|at| match worst.is_outside {
        true => (at, Symbol::Cross, "outside the safe set"),
        false => (at, Symbol::Dot(Ink::Text), "its furthest point"),
    });
    chart
}

/// The proved ranges over time, within what the verdict has proved of the limits.
fn band(bounds: &QuantityBounds, margin: &Margin, period: f64) -> Vec<[[f64; 2]; 2]> {
    let always = [0, 1].map(|end| {
        let at_limit = margin.sides[end].and_then(|side| side.proved);
        at_limit.or(bounds.proved.map(|range| range[end]))
    });
    let mut stretches: Vec<_> = bounds
        .envelope
        .iter()
        .map(|b| (b.periods, b.range))
        .collect();
    if let ([], [Some(low), Some(high)]) = (&stretches[..], always) {
        stretches.push(([bounds.after as f64, f64::INFINITY], [low, high]));
    }
    let stretches = stretches.into_iter().map(|(when, [low, high])| {
        let range = [
            low.max(always[0].unwrap_or(low)),
            high.min(always[1].unwrap_or(high)),
        ];
        [when.map(|periods| periods * period), range]
    });
    stretches.collect()
}

fn note(margin: &Margin, worst: Option<&Worst>) -> Note {
    let is_outside = worst.is_some_and(|worst| worst.is_outside);
    let side = worst.map_or(margin.tightest_side().copied(), |worst| worst.side);
    let Some(side) = side else {
        let brief = if margin.proved.is_some() {
            ""
        } else {
            "no bound"
        };
        return Note {
            full: wording::margin_summary(margin),
            brief: brief.to_owned(),
            ink: Ink::Faint,
        };
    };
    let (full, brief) = match is_outside && !side.is_broken() {
        true => ("a run breaks its limit".to_owned(), "broken".to_owned()),
        false => (wording::margin_hint(&side), wording::room(&side)),
    };
    let ink = match (is_outside, side.is_proved()) {
        (true, _) => Ink::Exit,
        (false, false) => Ink::Miss,
        (false, true) => Ink::Faint,
    };
    Note { full, brief, ink }
}

/// Enough to see the worst instant, the limits begin, and the band come to rest.
fn periods_shown(subject: &Subject, bounds: &QuantityBounds, worst: Option<&Worst>) -> usize {
    let worst_at = worst.map_or(0.0, |worst| worst.witness.at);
    let wanted = (1.3 * worst_at).max(1.5 * bounds.after as f64);
    let wanted = wanted.max(1.2 * settling(bounds)).max(FEWEST_PERIODS);
    let horizon = subject.model.horizon.map_or(f64::INFINITY, |n| n as f64);
    wanted.min(horizon).clamp(1.0, MOST_PERIODS).ceil() as usize
}

/// The period from which on the band is within a tenth of its whole range of where it ends.
fn settling(bounds: &QuantityBounds) -> f64 {
    let (Some(last), Some([low, high])) = (bounds.envelope.last(), bounds.proved) else {
        return 0.0;
    };
    let moves = bounds.envelope.iter().filter(|band| {
        let apart = |end: usize| (band.range[end] - last.range[end]).abs();
        apart(0).max(apart(1)) > (high - low) / 20.0
    });
    moves.map(|band| band.periods[1]).fold(0.0, f64::max)
}
