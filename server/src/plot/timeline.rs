//! A run over time: a chart for each state, input, memory, condition and disturbance.

use saw_verifier::Bound;
use saw_verifier::internal::{Coverage, Quantity, QuantityBounds, quantities};

use super::canvas::{Canvas, Ink, Symbol};
use super::chart::{self, Chart, Line};
use super::course::{Course, RUN};
use crate::wording::{self, Subject, number};

/// Past this many, only the first goes across the page.
const MOST_STACKED: usize = 10;

/// How much of a run to draw.
#[derive(Clone, Copy)]
pub struct Extent {
    pub periods: usize,
    pub points_per_period: usize,
    /// An instant at which the run is known to be outside, and what it breaks. The picture ends
    /// there. Otherwise the first point that is outside is marked.
    pub exit: Option<(f64, Bound)>,
}

pub fn draw(canvas: &mut Canvas, subject: &Subject, course: Course, extent: Extent) {
    let model = subject.model;
    let limited = quantities(model, Coverage::Everything);
    let mut shown: Vec<Quantity> = Vec::new();
    for entry in &limited {
        if !shown.contains(&entry.quantity) {
            shown.push(entry.quantity);
        }
    }
    let Some(traced) = course.follow(&shown, extent.periods, extent.points_per_period) else {
        return;
    };
    let run = &traced.run;
    let simulated_exit = run.exit.map(|(at, bound)| (run.points[at].time, bound));
    let exit = extent.exit.or(simulated_exit);
    let last = run.points.last().map_or(0.0, |point| point.time);
    let end = extent.exit.map_or(last, |(time, _)| time);

    let (period, missed) = (wording::period(model), course.missed());
    let charts = shown.iter().enumerate().map(|(index, &quantity)| {
        let own: Vec<_> = limited.iter().filter(|e| e.quantity == quantity).collect();
        let mut points = course.points(&traced, index, quantity);
        let broken = exit.filter(|&(_, bound)| own.iter().any(|entry| has_limit(entry, bound)));
        let outside = broken.and_then(|(time, _)| value_at(&points, time));
        points.retain(|&[time, _]| time <= end * (1.0 + 1e-9));
        points.extend(outside.filter(|_| extent.exit.is_some()));
        let limits = own.iter().map(|entry| {
            let ends = entry.limits.map(|limit| Some(limit?.1));
            (ends, entry.after as f64 * period)
        });
        Chart {
            name: wording::quantity(subject, own[0]),
            end,
            limits: limits.filter(|(ends, _)| *ends != [None; 2]).collect(),
            lines: vec![Line {
                points,
                paint: RUN,
                meaning: None,
            }],
            missed: missed.clone(),
            mark: outside.map(|at| (at, Symbol::Cross, "outside the safe set")),
            ..Chart::default()
        }
    });
    let mut charts: Vec<_> = charts.collect();
    charts.extend(course.disturbances(end));
    name_parameters(canvas, course);
    lay_out(canvas, charts, model.states.len(), shown.len());
}

/// Says which values of the parameters a run has.
pub fn name_parameters(canvas: &mut Canvas, course: Course) {
    let all = course.model.parameters.iter();
    let values = all.zip(&course.scenario.parameters);
    let values = values.map(|(p, &value)| format!("{}\u{a0}=\u{a0}{}", p.name, number(value)));
    let values: Vec<_> = values.collect();
    if !values.is_empty() {
        let caption = format!("The run has {}.", values.join(", "));
        canvas.paragraph(&caption, Ink::Faint, 13.0);
    }
}

pub fn has_limit(entry: &QuantityBounds, bound: Bound) -> bool {
    entry.limits.iter().flatten().any(|&(own, _)| own == bound)
}

/// The point of a line at an instant; at a step, the later value.
pub fn value_at(points: &[[f64; 2]], time: f64) -> Option<[f64; 2]> {
    let past = points.partition_point(|&[at, _]| at <= time * (1.0 + 1e-9));
    let [from, before] = *points.get(past.checked_sub(1)?)?;
    let slope = points.get(past).map(|&[to, y]| (y - before) / (to - from));
    Some([time, before + slope.unwrap_or(0.0) * (time - from)])
}

/// The charts are those of the states, then of the other quantities, then of the disturbances.
fn lay_out(canvas: &mut Canvas, charts: Vec<Chart>, states: usize, quantities: usize) {
    if charts.len() <= MOST_STACKED {
        let state_height = (360 / states).clamp(90, 200) as f64;
        let height = |index| match index {
            _ if index < states => state_height,
            _ if index < quantities => 80.0,
            _ => 56.0,
        };
        let sized = charts.iter().enumerate();
        return chart::stack(canvas, sized.map(|(index, chart)| (chart, height(index))));
    }
    // What is broken, limited or drives the plant comes before the many states that are neither.
    let mut charts: Vec<_> = charts.into_iter().enumerate().collect();
    charts.sort_by_key(|(at, chart)| (chart.mark.is_none(), chart.limits.is_empty(), *at < states));
    let charts: Vec<_> = charts.into_iter().map(|(_, chart)| chart).collect();
    chart::stack(canvas, [(&charts[0], 180.0)].into_iter());
    chart::grid(canvas, &charts[1..]);
}
