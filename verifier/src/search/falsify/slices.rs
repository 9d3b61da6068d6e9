//! How the search cuts a period into slices. It looks at the state where a slice ends, and only
//! there does a disturbance change.

use crate::search::matrix::Matrix;
use crate::search::system::System;

/// The most that a mode may turn or decay in a slice, in radians or time constants.
const TURN: f64 = 0.5;
/// The most equal slices for an oscillation, and for any other fast motion.
const MOST_FOR_RINGING: f64 = 256.0;
const MOST_OTHERWISE: f64 = 8.0;
/// The shortest slice, in periods.
const SHORTEST: f64 = 1.0 / 1_048_576.0;

/// Where slices begin and end: dyadic fractions of a period, from 0 to 1.
pub(super) fn cuts(system: &mut System) -> Vec<f64> {
    let mut points = vec![system.middle()];
    if !(system.plant.rates.affine && system.layout.parameters.is_empty()) {
        let corner = |end: usize| system.ranges.iter().map(|range| range[end]).collect();
        points.extend([corner(0), corner(1)]);
    }
    let (mut count, mut fastest) = (1.0f64, 0.0f64);
    let scales = system.plant.scales.clone();
    for point in &points {
        system.plant.rates.eval(point);
        let open = system.plant.linearise().clone().affine(system.period, 0.0);
        let own = open.spectral_radius(&scales);
        let steered = closed_loop(system, point).spectral_radius(&scales) * system.period;
        count = count.max((own.max(steered) / TURN).min(MOST_OTHERWISE));
        count = count.max(slices_for_ringing(&open, own, &scales));
        fastest = fastest.max(own);
    }
    // The worst disturbance switches at exact instants, so give it twice as many to choose from.
    let mut disturbances = system.layout.disturbances.clone();
    let shakes = |place: usize| system.plant.rates.reads(place);
    let doubled = if disturbances.clone().any(shakes) {
        2.0
    } else {
        1.0
    };
    let count = ((count * doubled).ceil() as usize).next_power_of_two();

    // Each sample sets off the fast modes anew, so the first slice is cut down to their pace.
    let mut cuts: Vec<f64> = (1..=count).rev().map(|i| i as f64 / count as f64).collect();
    let mut first = 1.0 / count as f64;
    while system.always && first * fastest > 2.0 * TURN && first > SHORTEST {
        first /= 4.0;
        cuts.push(first);
    }
    // A disturbance may show the controller one value, and the plant another just after.
    if disturbances.any(|place| shakes(place) && system.laws.reads(place)) {
        cuts.push(first / 256.0);
    }
    cuts.push(0.0);
    cuts.reverse();
    cuts
}

/// The linearisation at `point` if the laws acted continuously.
fn closed_loop(system: &mut System, point: &[f64]) -> Matrix {
    system.laws.eval(point);
    let mut closed = Matrix::zero(system.layout.states);
    for (state, row) in closed.rows_mut().enumerate() {
        let mut gradient = vec![0.0; point.len()];
        system
            .plant
            .rates
            .pull_back(|output| f64::from(output == state), &mut gradient);
        row.copy_from_slice(&gradient[..row.len()]);
        let by_inputs = &gradient[system.layout.inputs.clone()];
        system.laws.pull_back(|input| by_inputs[input], row);
    }
    closed
}

/// How many slices follow the oscillations of `x' = open x`, with time in periods.
///
/// With `E` the motion over half a slice, `E² (E - I)²` is the bend in the second slice. For a
/// decaying mode it is at most 1/16 however fast, and for an oscillation it grows with the turn.
/// Going from fine to coarse meets each oscillation before it can alias.
fn slices_for_ringing(open: &Matrix, radius: f64, scales: &[f64]) -> f64 {
    let mut count = MOST_OTHERWISE;
    while count * TURN < radius && count < MOST_FOR_RINGING {
        count *= 2.0;
    }
    while count > MOST_OTHERWISE {
        let change = open.flow(1.0 / count, scales, 6).change;
        let root = change.times(&change.clone().affine(1.0, 1.0));
        if root.spectral_radius(scales) > 0.3 {
            return count;
        }
        count /= 2.0;
    }
    1.0
}
