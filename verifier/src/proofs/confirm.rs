//! Confirming in interval arithmetic that one run leaves the safe set.
//!
//! Nothing that the search says is trusted: the start and the uncertain values must be in their
//! ranges, the misses must be allowed, and the whole enclosure of the state must be outside.

use std::collections::BTreeMap;

use saw_grammar::Check;

use crate::api::{Bound, Counterexample, Scenario};
use crate::budget::Budget;
use crate::flow::{Dynamics, Flow, Integrator, Stepper};
use crate::misses::allows;
use crate::numerics::{Ball, Extent, Interval, Real};
use crate::proofs::prover::{Candidate, Problem};
use crate::sets::{Joiner, Zonotope};
use crate::system::{Event, System};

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
fn start_of(problem: Problem, candidate: &Candidate) -> Option<Vec<Real>> {
    let (Problem { system, starts, .. }, layout) = (problem, &problem.system.layout);
    let Candidate {
        scenario,
        controller,
        ..
    } = candidate;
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

pub fn confirm(problem: Problem, candidate: &Candidate, budget: Budget) -> Option<Counterexample> {
    let (
        system,
        Candidate {
            scenario,
            controller,
            at,
            bound,
        },
    ) = (problem.system, candidate);
    let onset = match *bound {
        Bound::Low(_) | Bound::High(_) => 0,
        Bound::Condition(index) => system.timings[index].after,
    };
    let is_watched = (system.check == Check::Always || at.fract() == 0.0)
        && onset as f64 <= *at
        && system.horizon.is_none_or(|horizon| *at <= horizon as f64);
    let ascending = scenario.misses.is_sorted_by(|a, b| a < b);
    let signals_fit = scenario.disturbances.len() == system.disturbances.len()
        && scenario.disturbances.iter().all(|signal| {
            signal.changes.is_sorted_by(|a, b| a.0 < b.0)
                && signal
                    .changes
                    .iter()
                    .all(|change| is_exact_instant(change.0))
        });
    if !(is_exact_instant(*at)
        && is_watched
        && ascending
        && signals_fit
        && allows(problem.constraints, &scenario.misses))
    {
        return None;
    }
    let start = start_of(problem, candidate)?;
    let enclosures = follow(
        problem,
        scenario,
        start.iter().map(|value| value.enclosure).collect(),
        *at,
        budget,
    )?;
    let inexact = |&enclosure: &Interval| Real {
        enclosure,
        exact: None,
    };
    let end = if *at == 0.0 {
        start
    } else {
        enclosures.iter().map(inexact).collect()
    };
    let broken = match *bound {
        Bound::Low(state) => end[state].below(&system.safe[state].as_ref()?.low),
        Bound::High(state) => system.safe[state].as_ref()?.high.below(&end[state]),
        Bound::Condition(index) => system.conditions.tape.evaluate(&enclosures)[index].lo > 0.0,
    };
    broken.then(|| Counterexample {
        scenario: scenario.clone(),
        controller: controller.clone(),
        time: at * system.seconds(),
        periods: at.ceil() as usize,
        state: end[..system.layout.declared]
            .iter()
            .map(Real::nearest)
            .collect(),
        bound: *bound,
    })
}

/// Encloses the states, parameters and held values `until` some number of periods after the start.
fn follow(
    problem: Problem,
    scenario: &Scenario,
    start: Vec<Interval>,
    until: f64,
    budget: Budget,
) -> Option<Vec<Interval>> {
    let system: &System = &problem.system.with_constant_disturbances();
    let mut dynamics = Dynamics::new(system, 1.0, problem.isa, budget);
    dynamics.settings.escape = f64::MAX;
    let settings = &dynamics.settings;
    let mut stepper = Stepper::<f64>::new(&dynamics);
    let mut flows: BTreeMap<(usize, u64), Flow> = BTreeMap::new();
    let mut changes: Vec<f64> = scenario
        .disturbances
        .iter()
        .flat_map(|signal| &signal.changes)
        .map(|change| change.0)
        .collect();
    changes.sort_by(f64::total_cmp);
    let disturbances = |now: f64| {
        let values: Vec<f64> = scenario
            .disturbances
            .iter()
            .map(|signal| signal.at(now))
            .collect();
        Some(
            members(&system.disturbances, &values)?
                .into_iter()
                .map(|value| Ball::from(value.enclosure)),
        )
    };

    let mut set = Zonotope::of_box(&start, problem.isa);
    let mut joiner = Joiner::new(vec![false; start.len()], 1.0, problem.isa);
    let mut previous = Event::Meet;
    for period in 0.. {
        let event = Event::of(scenario.misses.binary_search(&period).is_ok());
        let mode = system.mode(std::mem::replace(&mut previous, event), event);
        let (mut now, end) = (period as f64, until.min(period as f64 + 1.0));
        stepper.set_disturbances(disturbances(now)?);
        stepper.begin(
            mode,
            &(0..start.len())
                .map(|axis| set.range(axis))
                .collect::<Vec<_>>(),
            None,
        );
        while now < end {
            let next = changes
                .get(changes.partition_point(|&change| change <= now))
                .map_or(end, |&change| change.min(end));
            let (plant, duration) = (system.plant(mode), next - now);
            let flow = flows
                .entry((system.modes[mode].plant, duration.to_bits()))
                .or_insert_with(|| Flow::for_points(plant, duration, settings, budget));
            stepper.set_disturbances(disturbances(now)?);
            Integrator::new(plant, flow, stepper.start.columns(), settings).advance(
                &stepper.start,
                None,
                false,
                &mut stepper.path,
                budget,
            );
            for state in 0..system.layout.states {
                stepper
                    .start
                    .copy_row(state, &stepper.path.nodes, stepper.path.end() + state);
            }
            budget.charge(5 * stepper.work(0) + 3_000).ok()?;
            now = next;
        }
        if until < period as f64 + 1.0 {
            break;
        }
        stepper.finish();
        set = set.stepped(&stepper, 0, &joiner.constant, &[], 0);
        if !set.is_defined() {
            return None;
        }
        if period % 16 == 15 {
            let scales = set.radius.clone();
            set = joiner.join(vec![vec![set]], &scales).pop()?;
        }
    }
    let variables = 0..system.layout.held_variables().end;
    Some(
        variables
            .map(|row| stepper.start.range(row).interval(0))
            .collect(),
    )
}
