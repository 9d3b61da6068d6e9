//! A pattern that may repeat for ever, and under which a linear loop is unstable.
//!
//! If no eigenvalue of an `n` by `n` matrix is outside the unit circle, the trace of each of its
//! powers is at most `n` in size. So one enclosed trace beyond `n` shows that one is outside.

use saw_grammar::MissConstraint;

use super::motion::{Motions, mode_of};
use super::tuning::TUNING;
use crate::api::Instability;
use crate::budget::Budget;
use crate::misses::{allows, greedy_pattern};
use crate::numerics::{Ball, Matrix};

/// The most periods that any constraint looks at together.
pub fn longest_window(constraints: &[MissConstraint]) -> u32 {
    let window = |constraint: &MissConstraint| match *constraint {
        MissConstraint::AtMost { window, .. } | MissConstraint::MeetsInARow { window, .. } => {
            window
        }
        MissConstraint::AtMostInARow { misses } => misses.saturating_add(1),
    };
    constraints.iter().map(window).fold(1, u32::max)
}

/// Tries bursts, short words, and stretches of a `suspect` pattern.
pub fn find(
    motions: &Motions,
    constraints: &[MissConstraint],
    suspect: &[bool],
    budget: Budget,
) -> Option<Instability> {
    let (window, longest) = (longest_window(constraints) as usize, TUNING.longest_cycle);
    let burst = greedy_pattern(constraints, longest)
        .iter()
        .take_while(|&&missed| missed)
        .count();
    let bursts = (window.min(longest)..=longest.min(2 * window)).chain(1..window.min(longest));
    let bursts = bursts.flat_map(|length| {
        (1..=burst.min(length))
            .rev()
            .map(move |misses| (0..length).map(|at| at < misses).collect())
    });
    let stretches = (2..=longest).filter_map(|length| {
        suspect[suspect.len() / 2..]
            .get(..length)
            .map(<[_]>::to_vec)
    });
    // Of a word's rotations, one that begins with a miss and ends with a meet is enough.
    let short = (4..=TUNING.enumerated_cycle).flat_map(|length| {
        (0..1 << (length - 2)).map(move |bits| {
            (0..length)
                .map(|at| (2 * bits + 1) >> at & 1 == 1)
                .collect()
        })
    });
    for pattern in std::iter::once(vec![false])
        .chain(bursts)
        .chain(stretches)
        .chain(short)
    {
        // Each window of the endless pattern is like one that begins in its first round.
        let periods = 0..window
            .checked_add(pattern.len())
            .filter(|&periods| periods < 1 << 22)?;
        budget.charge(10 * periods.end as u64).ok()?;
        if allows(
            constraints,
            &periods
                .filter(|at| pattern[at % pattern.len()])
                .collect::<Vec<_>>(),
        ) && let Some(growth) = growth(motions, &pattern, budget)
        {
            return Some(Instability { pattern, growth });
        }
    }
    None
}

/// About the spectral radius of one round, if that is certainly above 1.
fn growth(motions: &Motions, pattern: &[bool], budget: Budget) -> Option<f64> {
    let (size, work) = (motions.moving, 100 + 2 * (motions.moving as u64 + 2).pow(3));
    let mut power = Matrix::identity(size);
    for (at, &missed) in pattern.iter().enumerate() {
        let previous = pattern[(at + pattern.len() - 1) % pattern.len()];
        let step = &motions.modes[mode_of(motions.modes.len(), previous, missed)]
            .step
            .variables;
        power = &Matrix::from_fn(size, size, |i, j| step[(i, j)]) * &power;
        budget.charge(work).ok()?;
    }
    let (mut is_unstable, mut logarithm, mut weight) = (false, 0.0, 1.0);
    for _ in 0..40 {
        let trace = (0..size).fold(Ball::zero(), |sum, axis| sum + power[(axis, axis)]);
        is_unstable |= trace.lo() > size as f64 || trace.hi() < -(size as f64);
        let largest = power
            .entries(|entry| entry.mid.abs())
            .into_iter()
            .fold(0.0, f64::max);
        if is_unstable {
            // From here on only the rate is wanted, so keep the entries from overflowing.
            logarithm += weight * libm::log(largest);
            power = power.map(|entry| Ball::point(entry.mid / largest));
        } else if largest < 1e-6 || !trace.rad.is_finite() {
            return None;
        }
        (power, weight) = (&power * &power, weight / 2.0);
        budget.charge(work).ok()?;
    }
    is_unstable.then(|| libm::exp(logarithm))
}
