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
use crate::proofs::prover::Problem;
use crate::search::Candidate;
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

/// `period` is the sampling period in seconds, for the report.
pub fn confirm(
    problem: Problem,
    candidate: &Candidate,
    period: f64,
    budget: Budget,
) -> Option<Counterexample> {
    let (
        system,
        Candidate {
            scenario,
            at,
            bound,
        },
    ) = (problem.system, candidate);
    let is_watched = system.check == Check::Always || at.fract() == 0.0;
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
    let start = [
        members(&problem.starts.initial, &scenario.start)?,
        members(&system.ranges[system.states..], &scenario.parameters)?,
    ]
    .concat();
    let end = if *at == 0.0 {
        start
    } else {
        let enclosures = follow(
            problem,
            scenario,
            start.iter().map(|value| value.enclosure).collect(),
            *at,
            budget,
        )?;
        enclosures
            .into_iter()
            .map(|enclosure| Real {
                enclosure,
                exact: None,
            })
            .collect()
    };
    let broken = match *bound {
        Bound::Low(state) => end[state].below(&system.ranges[state].low),
        Bound::High(state) => system.ranges[state].high.below(&end[state]),
        Bound::Condition(index) => {
            system
                .conditions
                .tape
                .evaluate(&end.iter().map(|value| value.enclosure).collect::<Vec<_>>())[index]
                .lo
                > 0.0
        }
    };
    broken.then(|| Counterexample {
        scenario: scenario.clone(),
        controller: Default::default(),
        time: at * period,
        periods: at.ceil() as usize,
        state: end[..system.states].iter().map(Real::nearest).collect(),
        bound: *bound,
    })
}

/// Encloses the states and parameters `until` some number of periods after the start.
fn follow(
    problem: Problem,
    scenario: &Scenario,
    mut start: Vec<Interval>,
    until: f64,
    budget: Budget,
) -> Option<Vec<Interval>> {
    let system: &System = &problem.system.with_constant_disturbances();
    let mut dynamics = Dynamics::new(system, 1.0, problem.isa, budget);
    dynamics.settings.escape = f64::MAX;
    let settings = &dynamics.settings;
    let mut stepper = Stepper::<f64>::new(&dynamics);
    let mut flows: BTreeMap<(bool, u64), Flow> = BTreeMap::new();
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

    start.resize(system.axes(), Interval::ZERO);
    let mut set = Zonotope::of_box(&start, problem.isa);
    let mut joiner = Joiner::new(vec![false; start.len()], 1.0, problem.isa);
    for period in 0..until.ceil() as usize {
        let event = if scenario.misses.binary_search(&period).is_ok() {
            Event::Miss
        } else {
            Event::Meet
        };
        let (mut now, end) = (period as f64, until.min(period as f64 + 1.0));
        stepper.set_disturbances(disturbances(now)?);
        stepper.begin(
            event,
            &(0..start.len())
                .map(|axis| set.range(axis))
                .collect::<Vec<_>>(),
            None,
        );
        while now < end {
            let next = changes
                .get(changes.partition_point(|&change| change <= now))
                .map_or(end, |&change| change.min(end));
            let (plant, duration) = (system.plant(event), next - now);
            let flow = flows
                .entry((event.missed(), duration.to_bits()))
                .or_insert_with(|| Flow::for_points(plant, duration, settings, budget));
            stepper.set_disturbances(disturbances(now)?);
            Integrator::new(plant, flow, stepper.start.columns(), settings).advance(
                &stepper.start,
                None,
                false,
                &mut stepper.path,
                budget,
            );
            for state in 0..system.states {
                stepper
                    .start
                    .copy_row(state, &stepper.path.nodes, stepper.path.end() + state);
            }
            budget.charge(5 * stepper.work(0) + 3_000).ok()?;
            now = next;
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
    Some(
        (0..system.ranges.len())
            .map(|axis| set.range(axis).interval(0))
            .collect(),
    )
}
