//! One run, for people to look at.

use saw_grammar::Model;

use super::plant::Care;
use super::system::{System, sides};
use super::tape::Layout;
use crate::api::{Bound, Scenario};

const CARE: Care = Care {
    tolerance: 1e-11,
    steps: 1_000_000,
    fenced: false,
};
/// A run along the boundary is not outside, though rounding may put it this far beyond.
const ROUNDING: f64 = 1e-12;

/// A run in floating point: accurate, but no proof.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Run {
    /// In order of time, from the start to the end of the last period. If a run leaves the safe
    /// set and fails before its next point, a last point shows it outside.
    pub points: Vec<RunPoint>,
    /// The first of the points that is outside the safe set when it must hold, and what it breaks.
    pub exit: Option<(usize, Bound)>,
    /// Whether the run ends early because it overflows, leaves a function's domain, or changes
    /// too fast to follow.
    pub failed: bool,
}

/// One instant of a [`Run`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct RunPoint {
    /// Seconds since the start.
    pub time: f64,
    /// The period that holds from this instant on, counted from 0.
    pub period: usize,
    /// Whether that period misses.
    pub missed: bool,
    /// A value per state.
    pub state: Vec<f64>,
    /// A value per input, as applied.
    pub inputs: Vec<f64>,
    /// A value per memory of the controller.
    #[doc(hidden)]
    pub memories: Vec<f64>,
}

/// Follows a scenario, which must have a value for each state, parameter and disturbance.
pub fn simulate(
    model: &Model,
    scenario: &Scenario,
    periods: usize,
    points_per_period: usize,
) -> Run {
    let mut system = System::new(model, CARE);
    let mut point = vec![0.0; system.layout.len()];
    point[..system.layout.states].copy_from_slice(&scenario.start);
    point[system.layout.parameters.clone()].copy_from_slice(&scenario.parameters);
    system.plant.restart(&point);
    let run = Run {
        points: Vec::new(),
        exit: None,
        failed: false,
    };
    let mut simulation = Simulation {
        system,
        scenario,
        point,
        period: 0,
        run,
    };
    simulation.run.failed = !simulation.follow(periods, points_per_period.max(1));
    simulation.run
}

/// For each of `states`, whether it keeps all the model's further conditions under these
/// parameters, in floating point. A condition that is undefined is not kept.
pub fn keeps_conditions(model: &Model, parameters: &[f64], states: &[Vec<f64>]) -> Vec<bool> {
    let (layout, mut sides) = (Layout::new(model), sides(model));
    let mut point = vec![0.0; layout.len()];
    point[layout.parameters].copy_from_slice(parameters);
    let keeps = |state: &Vec<f64>| {
        point[..layout.states].copy_from_slice(state);
        sides.eval(&point);
        (0..model.conditions.len())
            .all(|index| sides.output(2 * index) <= sides.output(2 * index + 1))
    };
    states.iter().map(keeps).collect()
}

struct Simulation<'a> {
    system: System,
    scenario: &'a Scenario,
    point: Vec<f64>,
    period: usize,
    run: Run,
}

impl Simulation<'_> {
    /// Returns whether the run reaches its end.
    fn follow(&mut self, periods: usize, points_per_period: usize) -> bool {
        let mut command = vec![0.0; self.system.layout.inputs.len()];
        let parts = points_per_period as f64;
        for period in 0..=periods {
            self.period = period;
            let begins = period as f64;
            self.disturb(begins);
            let missed = self.missed();
            let sampled = self.system.sample(&mut self.point, &mut command, missed);
            self.record(begins, true);
            if period == periods || !sampled {
                return period == periods;
            }
            let instant = |part: usize| begins + part as f64 / parts;
            for part in 0..points_per_period {
                if part > 0 {
                    self.record(instant(part), self.system.always);
                }
                if !self.stretch(instant(part), instant(part + 1), 1.0 / parts) {
                    return false;
                }
            }
        }
        true
    }

    /// Moves on between two instants, `length` periods apart, stopping where a disturbance changes.
    fn stretch(&mut self, mut from: f64, to: f64, mut length: f64) -> bool {
        loop {
            self.disturb(from);
            let changes = self.scenario.disturbances.iter().filter_map(|signal| {
                let past = signal.changes.partition_point(|&(when, _)| when <= from);
                signal.changes.get(past).map(|&(when, _)| when)
            });
            let change = changes
                .filter(|&when| from < when && when < to)
                .reduce(f64::min);
            let Some(change) = change else {
                return self.advance(from, length);
            };
            if !self.advance(from, change - from) {
                return false;
            }
            (from, length) = (change, to - change);
        }
    }

    fn advance(&mut self, from: f64, length: f64) -> bool {
        let (before, duration) = (self.point.clone(), length * self.system.period);
        if self.system.plant.advance(&mut self.point, duration) {
            return true;
        }
        if self.run.exit.is_none() && self.system.always {
            self.system.plant.care = Care {
                steps: 10_000,
                fenced: true,
                ..CARE
            };
            if let Some(crossing) = self.system.crossing(&before, duration, 1e-6) {
                self.point = crossing.point;
                self.record(from + crossing.fraction * length, true);
            }
        }
        false
    }

    fn disturb(&mut self, at: f64) {
        let values = &mut self.point[self.system.layout.disturbances.clone()];
        for (value, signal) in values.iter_mut().zip(&self.scenario.disturbances) {
            *value = signal.at(at);
        }
    }

    fn missed(&self) -> bool {
        self.scenario.misses.binary_search(&self.period).is_ok()
    }

    fn record(&mut self, at: f64, must_be_safe: bool) {
        if must_be_safe && self.run.exit.is_none() {
            let (worst, excess) = self.system.worst(&self.point);
            let undefined = || {
                self.system
                    .excesses
                    .iter()
                    .position(|excess| excess.is_nan())
            };
            let broken = (excess > ROUNDING).then_some(worst).or_else(undefined);
            self.run.exit = broken.map(|bound| (self.run.points.len(), self.system.bound(bound)));
        }
        let layout = &self.system.layout;
        self.run.points.push(RunPoint {
            time: at * self.system.period,
            period: self.period,
            missed: self.missed(),
            state: self.point[..layout.states].to_vec(),
            inputs: self.point[layout.inputs.clone()].to_vec(),
            memories: Vec::new(),
        });
    }
}
