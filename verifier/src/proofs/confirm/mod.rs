//! Confirming in interval arithmetic that one run leaves the safe set.
//!
//! Nothing that the search says is trusted: the start and the uncertain values must be in their
//! ranges, the misses must be allowed, and the whole enclosure of the state must be outside.

mod ellipsoid;
mod products;
mod run;
#[cfg(test)]
mod tests;
mod tuning;
mod turning;

use saw_grammar::Check;

use self::run::{ValidatedRun, evaluate};
use crate::api::{Bound, ControllerStart, Counterexample, Scenario};
use crate::budget::Budget;
use crate::misses::allows;
use crate::numerics::{Ball, Extent, Interval, Real};
use crate::proofs::prover::{Candidate, Problem};

/// Instants must be multiples of 2^-52 periods, so that their differences within a period are exact.
fn is_exact_instant(periods: f64) -> bool {
    (0.0..1e9).contains(&periods) && (periods / f64::EPSILON).fract() == 0.0
}

fn members(ranges: &[Extent], values: &[f64]) -> Option<Vec<Real>> {
    let found: Option<Vec<Real>> = ranges
        .iter()
        .zip(values)
        .map(|(range, &value)| range.member(value))
        .collect();
    found.filter(|_| ranges.len() == values.len())
}

/// A value for each axis at the start of a run, if that is among the starts.
fn start_of(
    problem: Problem,
    scenario: &Scenario,
    controller: &ControllerStart,
) -> Option<Vec<Real>> {
    let (Problem { system, starts, .. }, layout) = (problem, &problem.system.layout);
    let or_zeros = |ranges: &[Extent], values: &[f64]| match values {
        [] => members(ranges, &vec![0.0; ranges.len()]),
        _ => members(ranges, values),
    };
    let mut start = members(&starts.initial, &scenario.start)?;
    start.extend(starts.others.iter().map(|range| range.low.clone()));
    start[layout.parameter_axes()]
        .clone_from_slice(&members(&system.parameters, &scenario.parameters)?);
    let memories = or_zeros(
        &starts.on_axes(&starts.initial)[layout.memory_axes()],
        &controller.memories,
    )?;
    start[layout.memory_axes()].clone_from_slice(&memories);
    for (&axis, value) in layout
        .actuator
        .iter()
        .zip(or_zeros(&starts.actuator, &controller.actuator)?)
    {
        if let Some(axis) = axis {
            start[axis] = value;
        }
    }
    Some(start)
}

/// A run at an instant at which the safe set is checked.
struct Snapshot {
    /// The states and more after them. They are exact at the start.
    state: Vec<Real>,
    /// The output of each condition; undefined before it applies.
    excesses: Vec<Interval>,
}

/// `None` unless the run is one of the model's, and the instant is one that counts.
fn snapshot(
    problem: Problem,
    scenario: &Scenario,
    controller: &ControllerStart,
    at: f64,
    budget: Budget,
) -> Option<Snapshot> {
    let system = problem.system;
    let is_watched = is_exact_instant(at)
        && (system.check == Check::Always || at.fract() == 0.0)
        && system.horizon.is_none_or(|horizon| at <= horizon as f64);
    let signals_fit = scenario.disturbances.len() == system.disturbances.len()
        && scenario.disturbances.iter().all(|signal| {
            signal.changes.is_sorted_by(|a, b| a.0 < b.0)
                && signal
                    .changes
                    .iter()
                    .all(|change| is_exact_instant(change.0))
        });
    let misses_fit =
        scenario.misses.is_sorted_by(|a, b| a < b) && allows(problem.constraints, &scenario.misses);
    if !(is_watched && signals_fit && misses_fit) {
        return None;
    }
    let start = start_of(problem, scenario, controller)?;
    let block: Vec<Ball<f64>> = start.iter().map(|value| value.enclosure.into()).collect();
    let end = ValidatedRun::new(system, scenario, problem.isa, budget).follow(&block, at)?;
    let mut excesses = evaluate(&system.conditions.tape, &end);
    for (excess, timing) in excesses.iter_mut().zip(&system.timings) {
        if at < timing.after as f64 {
            *excess = Interval::UNDEFINED;
        }
    }
    let inexact = |ball: &Ball<f64>| Real {
        enclosure: ball.interval(0),
        exact: None,
    };
    let state = if at == 0.0 {
        start
    } else {
        end.iter().map(inexact).collect()
    };
    Some(Snapshot { state, excesses })
}

/// The output of each condition in a run, `at` some number of periods. It is undefined before the
/// condition applies. `None` unless the model allows the run and checks that instant.
pub fn enclose(
    problem: Problem,
    scenario: &Scenario,
    controller: &ControllerStart,
    at: f64,
    budget: Budget,
) -> Option<Vec<Interval>> {
    Some(snapshot(problem, scenario, controller, at, budget)?.excesses)
}

pub fn confirm(problem: Problem, candidate: &Candidate, budget: Budget) -> Option<Counterexample> {
    let Candidate {
        scenario,
        controller,
        at,
        bound,
    } = candidate;
    let Snapshot { state, excesses } = snapshot(problem, scenario, controller, *at, budget)?;
    let system = problem.system;
    let broken = match *bound {
        Bound::Low(index) => state[index].below(&system.safe[index].as_ref()?.low),
        Bound::High(index) => system.safe[index].as_ref()?.high.below(&state[index]),
        Bound::Condition(index) => excesses[index].lo > 0.0,
    };
    broken.then(|| Counterexample {
        scenario: scenario.clone(),
        controller: controller.clone(),
        time: at * system.seconds(),
        periods: at.ceil() as usize,
        state: state[..system.layout.declared]
            .iter()
            .map(Real::nearest)
            .collect(),
        bound: *bound,
    })
}
