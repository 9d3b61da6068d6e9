//! The course of a run, as the lines of charts.

use saw_grammar::internal::{ControlLoop, Evolution};
use saw_verifier::internal::{ControllerStart, Quantity, Trace, trace};
use saw_verifier::{Scenario, Signal};

use super::canvas::{Ink, Paint};
use super::chart::{Chart, Line};
use super::ends;
use crate::wording::{self, stretches};

pub const RUN: Paint = Paint::Line(Ink::Text, 1.8);

/// A run is followed at about this many points: two for each pixel across a page.
const POINTS: usize = 1200;

/// Everything that fixes a run.
#[derive(Clone, Copy)]
pub struct Course<'a> {
    pub model: &'a ControlLoop,
    pub scenario: &'a Scenario,
    pub controller: &'a ControllerStart,
}

pub fn points_per_period(periods: usize) -> usize {
    (POINTS / periods.max(1)).clamp(2, 400)
}

impl Course<'_> {
    pub fn follow(&self, quantities: &[Quantity], periods: usize, points: usize) -> Option<Trace> {
        let Course {
            model,
            scenario,
            controller,
        } = *self;
        trace(model, scenario, controller, quantities, periods, points).ok()
    }

    /// The instants and values of the traced quantity at `index`.
    pub fn points(&self, traced: &Trace, index: usize, quantity: Quantity) -> Vec<[f64; 2]> {
        let times = traced.run.points.iter().map(|point| point.time);
        let points = times.zip(&traced.values[index]).map(|(t, &y)| [t, y]);
        let points = points.filter(|[_, value]| value.is_finite());
        let is_held = match quantity {
            Quantity::State(at) => matches!(self.model.states[at].evolution, Evolution::Next(_)),
            Quantity::Memory(_) | Quantity::Input(_) => true,
            Quantity::Side(_) | Quantity::Excess(..) => false,
        };
        match is_held {
            true => stairs(points),
            false => points.collect(),
        }
    }

    /// The stretches of missed periods, in seconds.
    pub fn missed(&self) -> Vec<[f64; 2]> {
        let period = wording::period(self.model);
        let missed = stretches(&self.scenario.misses);
        let seconds = |(first, last)| [first, last + 1].map(|n: usize| n as f64 * period);
        missed.map(seconds).collect()
    }

    /// A chart of each disturbance, up to an instant.
    pub fn disturbances(&self, end: f64) -> Vec<Chart> {
        let period = wording::period(self.model);
        let all = self.model.disturbances.iter();
        let charts = all.zip(&self.scenario.disturbances).map(|(known, signal)| {
            let range = ends(self.model, known.range);
            let edges = range.map(|value| Line {
                points: vec![[0.0, value], [end, value]],
                paint: Paint::Line(Ink::Rule, 1.0),
                meaning: None,
            });
            let line = Line {
                points: levels(signal, period, end),
                paint: Paint::Line(Ink::Initial, 1.5),
                meaning: Some("disturbance"),
            };
            Chart {
                name: known.name.clone(),
                labelled: Some(range),
                end,
                lines: edges.into_iter().chain([line]).collect(),
                ..Chart::default()
            }
        });
        charts.collect()
    }
}

fn levels(signal: &Signal, period: f64, end: f64) -> Vec<[f64; 2]> {
    let changes = signal.changes.iter().map(|&(at, y)| [at * period, y]);
    let changes = changes.take_while(|&[when, _]| when < end);
    let first = std::iter::once([0.0, signal.first]);
    let mut points = stairs(first.chain(changes));
    points.extend(points.last().map(|&[_, last]| [end, last]));
    points
}

/// Each value holds until the next point.
fn stairs(points: impl Iterator<Item = [f64; 2]>) -> Vec<[f64; 2]> {
    let mut stairs: Vec<[f64; 2]> = Vec::new();
    for [time, value] in points {
        let held = stairs.last().map(|&[_, last]| [time, last]);
        stairs.extend(held.filter(|&[_, last]| last != value));
        stairs.push([time, value]);
    }
    stairs
}
