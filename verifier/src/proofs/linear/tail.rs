//! A ball that holds the moving coordinates of every sample of every run.
//!
//! A tube starts from the claim `‖y‖ <= sqrt(yᵀ I y)`. It bounds `‖y‖` by some `peak` for the first
//! `D` samples, and shows `‖y(t)‖ <= push + θ ‖y(t - D)‖` for all later ones. By induction,
//! `‖y‖ <= max(peak, push / (1 - θ))` for ever if `θ < 1`. Up to a horizon of `r` such rounds,
//! `‖y‖ <= max(1, θ)^r (peak + r push)` for any `θ`. This is a Lyapunov function that need fall only
//! over `D` periods (Aeyels and Peuteman, IEEE Trans. Automatic Control 43, 1998).

use super::cell::Cell;
use super::history::Histories;
use super::periods::Periods;
use super::probe::most;
use super::tube::{InLanes, LANES, Tube, with_offsets};
use super::tuning::TUNING;
use crate::budget::{Budget, Halt};
use crate::numerics::{Interval, Lanes, round_up};

#[derive(Clone, Copy, Debug)]
pub struct Tail {
    /// Up to and including the horizon, if there is one.
    pub radius: f64,
    factor: f64,
    push: f64,
    /// `D`.
    pub depth: u64,
}

impl Tail {
    fn new(peak: f64, push: f64, factor: f64, depth: u64, horizon: Option<u64>) -> Tail {
        let point = Interval::point;
        let settled = (factor < 1.0)
            .then(|| (point(push) / (Interval::ONE - point(factor))).max(point(peak)));
        let limited = horizon.map(|horizon| {
            let rounds = horizon / depth;
            power(factor.max(1.0), rounds)
                * (point(peak) + point(round_up(rounds as f64)) * point(push))
        });
        let radii = settled
            .into_iter()
            .chain(limited)
            .filter(|radius| radius.is_defined() && factor.is_finite());
        Tail {
            radius: radii.fold(f64::INFINITY, |least, radius| least.min(radius.hi)),
            factor,
            push,
            depth,
        }
    }

    /// The radius for the samples from some period on.
    pub fn radius_from(&self, period: u64) -> f64 {
        let point = Interval::point;
        let later = point(self.push) / (Interval::ONE - point(self.factor))
            + power(self.factor, period / self.depth) * point(self.radius);
        if self.factor < 1.0 {
            self.radius.min(later.hi)
        } else {
            self.radius
        }
    }
}

fn power(base: f64, exponent: u64) -> Interval {
    let multiply = |power: Interval, bit: u32| {
        power.square() * Interval::point(if exponent >> bit & 1 == 1 { base } else { 1.0 })
    };
    (0..u64::BITS).rev().fold(Interval::ONE, multiply)
}

pub struct TailSearch<'a> {
    pub periods: &'a Periods,
    pub histories: &'a Histories,
    pub horizon: Option<u64>,
    /// It gives up this many periods back.
    pub patience: u64,
    pub budget: Budget<'a>,
}

impl InLanes for TailSearch<'_> {
    type Output = Result<Option<Tail>, Halt>;

    fn run<L: Lanes>(self) -> Self::Output {
        let TailSearch {
            periods,
            horizon,
            budget,
            ..
        } = self;
        let (size, moving) = (periods.size, periods.moving);
        let root = Cell {
            centre: vec![L::zero(); size],
            shape: (0..size * size)
                .map(|at| L::splat(f64::from(at % (size + 1) == 0 && at / size < moving)))
                .collect(),
            offsets: [L::zero(); 2],
            live: L::splat(1.0),
        };
        // The sample comes before its period's event, and a meet there forbids the least.
        let mut tube = Tube::new(
            periods,
            self.histories,
            [&[false]; LANES],
            &vec![root; periods.modes.len()],
        );
        let (mut peak, mut best, mut next_try, began) = (0.0, None::<Tail>, 1, budget.spent());
        for depth in 1.. {
            peak = most(
                peak,
                tube.at_start([L::splat(TUNING.tail_slack * peak); 2])[1].lane(0),
            );
            if horizon.is_some_and(|horizon| horizon < depth) {
                return Ok(
                    Some(Tail::new(peak, 0.0, 1.0, depth, horizon)).filter(|_| peak.is_finite())
                );
            }
            tube.advance(|period| &period.pushes, 0.0);
            budget.charge(std::mem::take(&mut tube.work))?;
            if depth < next_try {
                continue;
            }
            next_try += next_try.div_ceil(2);
            let [push, factor] = tube.largest(
                #[inline(always)]
                |_, cell| {
                    Some([
                        with_offsets(cell, cell.over(&periods.resting))[1],
                        cell.close_length(moving, TUNING.bisections),
                    ])
                },
            );
            budget.charge(tube.cells.len() as u64 * (size as u64 + 4).pow(3) * 2)?;
            let tail = Tail::new(peak, push.lane(0), factor.lane(0), depth, horizon);
            if tail.radius < best.map_or(f64::INFINITY, |best| best.radius) {
                best = Some(tail);
            }
            // Each further factor e in the radius costs the sweeps a time constant.
            let effort = (budget.spent() - began) as f64 / TUNING.tail_work as f64;
            let is_good =
                best.is_some_and(|best| best.radius <= (2.0 + effort * effort * effort) * peak);
            if is_good
                || !factor.lane(0).le(&TUNING.divergence)
                || (depth >= self.patience && horizon.is_none())
            {
                break;
            }
        }
        Ok(best)
    }
}
