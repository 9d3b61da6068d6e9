//! How the search cuts a period into slices. It looks at a run where a slice begins, and only there
//! does a disturbance change.

use saw_grammar::Check;

use super::odometer::Odometer;
use super::simulator::Simulator;
use super::square::Square;
use super::tuning::{MOST_SLICES_FOR_RINGING, MOST_SLICES_OTHERWISE, SHORTEST_SLICE, TURN};
use crate::system::System;

/// Where slices begin and end: dyadic fractions of a period, from 0 to 1. `ranges` are those of the
/// axes at the start and of the disturbances.
pub(super) fn cuts(simulator: &mut Simulator, ranges: &[[f64; 2]]) -> Vec<f64> {
    let (mut count, fastest) = pace(simulator, ranges).unwrap_or((1.0, 0.0));
    let (system, fields) = (simulator.system, &simulator.solver.fields);
    let shakes = |&place: &usize| {
        fields
            .iter()
            .any(|field| field.rates.reads(place..place + 1))
    };
    let shaking: Vec<_> = simulator
        .places
        .disturbances
        .clone()
        .filter(shakes)
        .collect();
    // The worst disturbance switches at exact instants, so give it twice as many to choose from.
    if !shaking.is_empty() {
        count *= 2.0;
    }
    let count = (count.ceil() as usize).next_power_of_two();
    let mut cuts: Vec<f64> = (0..=count).map(|i| i as f64 / count as f64).collect();

    let (mut first, always) = (cuts[1], system.check == Check::Always);
    if always && has_left_limits(system) {
        cuts.push(1.0 - first / 256.0);
    }
    // Each sample sets off the fast modes anew, so the first slice is cut down to their pace.
    while always && first * fastest > 2.0 * TURN && first > SHORTEST_SLICE {
        first /= 4.0;
        cuts.push(first);
    }
    // A disturbance may show the controller one value, and the plant another just after.
    let is_sampled = |&place: &usize| {
        simulator
            .samples
            .iter()
            .any(|it| it.reads(place..place + 1))
    };
    if shaking.iter().any(is_sampled) {
        cuts.push(first / 256.0);
    }
    cuts.sort_by(f64::total_cmp);
    cuts
}

/// Whether a condition both moves within a period and jumps at its end, so that it may be at its
/// worst just before.
fn has_left_limits(system: &System) -> bool {
    let layout = &system.layout;
    let flows = |variable: usize| variable < layout.states && system.flows(variable);
    (0..system.timings.len()).any(|condition| {
        let read = || {
            system
                .conditions
                .row(condition)
                .iter()
                .map(|entry| entry.variable)
        };
        read().any(flows) && read().any(|at| !flows(at) && !layout.parameter_axes().contains(&at))
    })
}

/// The equal slices that the loop's motion needs, and the rate of the plant's fastest mode.
fn pace(simulator: &mut Simulator, ranges: &[[f64; 2]]) -> Option<(f64, f64)> {
    let (layout, plant) = (&simulator.system.layout, simulator.system.modes[0].plant);
    let is_uniform = simulator.solver.fields[plant].affine && layout.parameters == 0;
    let (mut count, mut fastest) = (1.0f64, 0.0f64);
    let scales = simulator.solver.scales.clone();
    for share in [0.5, 0.0, 1.0]
        .into_iter()
        .take(if is_uniform { 1 } else { 3 })
    {
        let values = ranges
            .iter()
            .map(|[low, high]| low * (1.0 - share) + high * share);
        let mut point = simulator.start(&values.collect::<Vec<_>>());
        simulator.sample(0, &mut point);
        let open = simulator
            .solver
            .linearise(plant, &point[..simulator.places.held.end])
            .clone();
        let closed = closed_loop(simulator, &point)?;
        let odometer = &mut simulator.solver.odometer;
        let own = open.spectral_radius(&scales, odometer)?;
        let steered = closed.spectral_radius(&scales, odometer)?;
        count = count.max((own.max(steered) / TURN).min(MOST_SLICES_OTHERWISE));
        count = count.max(slices_for_ringing(&open, own, &scales, odometer)?);
        fastest = fastest.max(own);
    }
    Some((count, fastest))
}

/// The linearisation at `point` if the controller acted continuously and at once, also through
/// what it stores for one period.
fn closed_loop(simulator: &mut Simulator, point: &[f64]) -> Option<Square> {
    let (states, read) = (simulator.system.layout.states, ..simulator.places.held.end);
    let plant = simulator.system.modes[0].plant;
    let mut closed = Square::zero(states);
    simulator.solver.fields[plant].rates.eval(&point[read]);
    for state in 0..states {
        let (mut weights, mut gradient) = (vec![0.0; states], vec![0.0; point.len()]);
        weights[state] = 1.0;
        let rates = &mut simulator.solver.fields[plant].rates;
        rates.pull_back(&weights, &mut gradient[read]);
        simulator.solver.odometer.add(rates.work);
        for _ in 0..2 {
            simulator.pull_back_sample(0, point, &mut gradient);
            for (sum, slope) in closed.row_mut(state).iter_mut().zip(&mut gradient) {
                *sum += std::mem::take(slope);
            }
            simulator.pull_back_finish(&mut gradient);
        }
        if simulator.solver.odometer.halted() {
            return None;
        }
    }
    Some(closed)
}

/// How many slices follow the oscillations of `x' = open x`.
///
/// With `E` the motion over half a slice, `E² (E - I)²` is the bend in the second slice. For a
/// decaying mode it is at most 1/16 however fast, and for an oscillation it grows with the turn.
/// Going from fine to coarse meets each oscillation before it can alias.
fn slices_for_ringing(
    open: &Square,
    radius: f64,
    scales: &[f64],
    odometer: &mut Odometer,
) -> Option<f64> {
    let mut count = MOST_SLICES_OTHERWISE;
    while count * TURN < radius && count < MOST_SLICES_FOR_RINGING {
        count *= 2.0;
    }
    while count > MOST_SLICES_OTHERWISE {
        let change = open.motion(1.0 / count, scales, 6, odometer)?.change;
        let root = change.times(&change.clone().affine(1.0, 1.0), odometer)?;
        if root.spectral_radius(scales, odometer)? > 0.3 {
            return Some(count);
        }
        count /= 2.0;
    }
    Some(1.0)
}
