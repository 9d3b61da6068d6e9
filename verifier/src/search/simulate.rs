//! One run, for people to look at.

use num_rational::BigRational;
use saw_grammar::Check;
use saw_grammar::internal::{ControlLoop, SafeCondition, Term};

use super::objectives::{Intent, Objectives};
use super::simulator::Simulator;
use super::solver::Accuracy;
use super::tuning::{ROUNDING, SIMULATION};
use crate::api::{Bound, ControllerStart, Monitor, Quantity, Refusal, Scenario};
use crate::budget::Meter;
use crate::system::{Event, System};

/// A run in floating point: accurate, but no proof.
#[derive(Clone, Debug, Default, PartialEq)]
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

/// A run, and some values along it.
#[derive(Clone, Debug, PartialEq)]
pub struct Trace {
    /// The run.
    pub run: Run,
    /// For each quantity, its value at each of the run's points.
    pub values: Vec<Vec<f64>>,
}

/// Follows a scenario, which must have a value for each state, parameter and disturbance.
pub fn simulate(
    model: &ControlLoop,
    scenario: &Scenario,
    controller: &ControllerStart,
    periods: usize,
    points_per_period: usize,
) -> Result<Run, Refusal> {
    Ok(trace(model, scenario, controller, &[], periods, points_per_period)?.run)
}

/// As [`simulate`], with the values of some quantities.
pub fn trace(
    model: &ControlLoop,
    scenario: &Scenario,
    controller: &ControllerStart,
    quantities: &[Quantity],
    periods: usize,
    points_per_period: usize,
) -> Result<Trace, Refusal> {
    // Each quantity is the output of one more condition, which is never enforced.
    let (mut probed, probes) = (model.clone(), quantities.len());
    let greater = probed.terms.push(Term::Number(BigRational::default()));
    for quantity in quantities {
        let lesser = quantity.expression(&mut probed.terms);
        probed.conditions.push(SafeCondition {
            lesser,
            greater,
            after: 0,
        });
    }
    let ((system, starts), meter) = (System::new(&probed)?, Meter::new(Monitor::default()));
    let mut simulator = Simulator::new(&system, &system.typical.axes, SIMULATION, meter.allow(1.0));
    let ranges = [&starts.initial[..], &starts.others, &system.disturbances].concat();
    let middle: Vec<_> = ranges.iter().map(|range| range.outer().mid()).collect();
    let mut objectives = Objectives::new(&mut simulator, &middle, Intent::Falsify);
    objectives.all.truncate(objectives.all.len() - probes);
    objectives.excesses.truncate(objectives.all.len());

    let (layout, mut start) = (&system.layout, vec![0.0; system.layout.axes()]);
    start[..layout.declared].copy_from_slice(&scenario.start);
    start[layout.parameter_axes()].copy_from_slice(&scenario.parameters);
    let memories = layout.memory_axes().zip(&controller.memories);
    let actuator = layout.actuator.iter().zip(&controller.actuator);
    for (axis, &value) in memories.chain(actuator.filter_map(|(&axis, value)| Some((axis?, value))))
    {
        start[axis] = value;
    }
    let mut simulation = Simulation {
        point: simulator.start(&start),
        simulator,
        objectives,
        scenario,
        seconds: system.seconds(),
        period: 0,
        mode: 0,
        trace: Trace {
            run: Run::default(),
            values: vec![Vec::new(); probes],
        },
    };
    simulation.trace.run.failed = !simulation.follow(periods, points_per_period.max(1));
    Ok(simulation.trace)
}

struct Simulation<'a> {
    simulator: Simulator<'a>,
    objectives: Objectives,
    scenario: &'a Scenario,
    /// The length of a period.
    seconds: f64,
    point: Vec<f64>,
    period: usize,
    mode: usize,
    trace: Trace,
}

impl Simulation<'_> {
    /// Returns whether the run reaches its end.
    fn follow(&mut self, periods: usize, points_per_period: usize) -> bool {
        let (parts, mut previous) = (points_per_period as f64, Event::Meet);
        for period in 0..=periods {
            self.period = period;
            let (begins, event) = (period as f64, Event::of(self.missed()));
            self.mode = self
                .simulator
                .system
                .mode(std::mem::replace(&mut previous, event), event);
            self.disturb(begins);
            let before = self.point.clone();
            let sampled = self.simulator.sample(self.mode, &mut self.point);
            if !sampled {
                self.point = before;
            }
            self.record(begins);
            if period == periods || !sampled {
                return period == periods;
            }
            let instant = |part: usize| begins + part as f64 / parts;
            for part in 0..points_per_period {
                if part > 0 {
                    self.record(instant(part));
                }
                if !self.stretch(instant(part), instant(part + 1), 1.0 / parts) {
                    return false;
                }
            }
            self.simulator.finish(&mut self.point);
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
            let Some(change) = changes
                .filter(|&when| from < when && when < to)
                .reduce(f64::min)
            else {
                return self.advance(from, length);
            };
            if !self.advance(from, change - from) {
                return false;
            }
            (from, length) = (change, to - change);
        }
    }

    fn advance(&mut self, from: f64, length: f64) -> bool {
        let before = self.point.clone();
        if self.simulator.advance(self.mode, &mut self.point, length) {
            return true;
        }
        if self.must_be_safe(from + length / 2.0) {
            self.simulator.solver.accuracy = Accuracy {
                steps: 10_000,
                fenced: true,
                ..SIMULATION
            };
            let during = (self.period, self.mode);
            if let Some(crossing) =
                self.objectives
                    .crossing(&mut self.simulator, during, &before, length, 1e-6)
            {
                self.point = crossing.point;
                self.record(from + crossing.fraction * length);
            }
        }
        false
    }

    fn disturb(&mut self, at: f64) {
        let values = &mut self.point[self.simulator.places.disturbances.clone()];
        for (value, signal) in values.iter_mut().zip(&self.scenario.disturbances) {
            *value = signal.at(at);
        }
    }

    fn missed(&self) -> bool {
        self.scenario.misses.binary_search(&self.period).is_ok()
    }

    /// Whether the run has not left the safe set yet, and must not at this instant.
    fn must_be_safe(&self, at: f64) -> bool {
        let system = self.simulator.system;
        let is_watched = system.check == Check::Always || at.fract() == 0.0;
        is_watched
            && system.horizon.is_none_or(|last| at <= last as f64)
            && self.trace.run.exit.is_none()
    }

    fn record(&mut self, at: f64) {
        self.objectives
            .measure(&mut self.simulator, &self.point, self.period);
        if self.must_be_safe(at) {
            let (worst, excess) = self.objectives.worst();
            let undefined = || {
                self.objectives
                    .excesses
                    .iter()
                    .position(|excess| excess.is_nan())
            };
            let broken = (excess > ROUNDING).then_some(worst).or_else(undefined);
            self.trace.run.exit = broken.map(|index| {
                (
                    self.trace.run.points.len(),
                    self.objectives.all[index].bound,
                )
            });
        }
        let (system, places) = (self.simulator.system, &self.simulator.places);
        let probed = self
            .simulator
            .conditions
            .outputs()
            .skip(system.timings.len() - self.trace.values.len());
        for (values, value) in self.trace.values.iter_mut().zip(probed) {
            values.push(value);
        }
        self.trace.run.points.push(RunPoint {
            time: at * self.seconds,
            period: self.period,
            missed: self.missed(),
            state: self.point[..system.layout.declared].to_vec(),
            inputs: self.point[places.inputs.clone()].to_vec(),
            memories: self.point[system.layout.memory_axes()].to_vec(),
        });
    }
}
