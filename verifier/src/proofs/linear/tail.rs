//! A ball that holds the moving coordinates of every sample of every run.
//!
//! A tube starts from the claim `‖y‖ <= sqrt(yᵀ I y)`. It bounds `‖y‖` by some `peak` for the first
//! `D` samples, and shows `‖y(t)‖ <= push + θ ‖y(t - D)‖` for all later ones. By induction,
//! `‖y‖ <= max(peak, push / (1 - θ))` for ever if `θ < 1`. Up to a horizon of `r` such rounds,
//! `‖y‖ <= max(1, θ)^r (peak + r push)` for any `θ`. This is a Lyapunov function that need fall only
//! over `D` periods (Aeyels and Peuteman, IEEE Trans. Automatic Control 43, 1998).
//!
//! The same induction can begin at any later sample. Where fast motions die down long before slow
//! ones, that gives a much smaller ball for the samples from there on.

use super::cell::Cell;
use super::history::Histories;
use super::periods::Periods;
use super::probe::most;
use super::tube::{LANES, LaneJob, Tube, with_offsets};
use super::tuning::TUNING;
use crate::budget::{Budget, Halt};
use crate::numerics::{Interval, Lanes, round_up};

#[derive(Clone, Copy, Debug)]
pub struct Tail {
    /// Up to and including the horizon, if there is one.
    pub radius: f64,
    /// A period, and a radius for the samples from that one on.
    pub late: (u64, f64),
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
        let radius = radii.fold(f64::INFINITY, |least, radius| least.min(radius.hi));
        Tail {
            radius,
            late: (0, radius),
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
        let radius = if period >= self.late.0 {
            self.late.1
        } else {
            self.radius
        };
        if self.factor < 1.0 {
            radius.min(later.hi)
        } else {
            radius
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
    /// In periods. That of a loop that does not settle is 1.
    pub time_constant: f64,
    pub budget: Budget<'a>,
}

impl LaneJob for TailSearch<'_> {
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
        let (mut peaks, mut best) = (Vec::new(), None::<Tail>);
        let mut depth = 1;
        loop {
            follow(
                &mut tube,
                &mut peaks,
                horizon.map_or(depth, |last| depth.min(last + 1)),
                budget,
            )?;
            let peak = peaks.iter().copied().fold(0.0, most);
            if horizon.is_some_and(|last| last < depth) {
                return Ok(peak
                    .is_finite()
                    .then(|| Tail::new(peak, 0.0, 1.0, depth, horizon)));
            }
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
            let before = best.map_or(f64::INFINITY, |best| best.radius);
            if tail.radius < before {
                best = Some(tail);
            }
            // Each factor e in the radius costs a few sweeps a time constant. Without misses they need
            // no shapes, and are far cheaper than this.
            let sweeps = if periods.modes.len() == 1 {
                2.0 / size as f64
            } else {
                3.0
            };
            let saved =
                sweeps * self.time_constant.max(depth as f64) * libm::log(before / tail.radius);
            let is_far = horizon.is_none_or(|last| {
                last > 16 * depth && tail.factor < 1.0 + depth as f64 / last as f64
            });
            let is_good = tail.radius <= 2.0 * peak || (is_far && saved < depth as f64 / 3.0);
            let has_diverged = !tail.factor.le(&if horizon.is_some() {
                1e100
            } else {
                TUNING.divergence
            });
            if is_good || has_diverged || (depth >= self.patience && horizon.is_none()) {
                break;
            }
            depth += depth.div_ceil(2);
        }
        let Some(mut tail) = best else {
            return Ok(None);
        };
        let wait = ((self.time_constant / 2.0) as u64).min(4 * tail.depth + 64);
        if tail.push < (1.0 - tail.factor) * tail.radius / 2.0 {
            follow(&mut tube, &mut peaks, wait + tail.depth, budget)?;
            let from = |first: u64| {
                let peak = peaks[first as usize..][..tail.depth as usize]
                    .iter()
                    .copied()
                    .fold(0.0, most);
                (
                    first,
                    Tail::new(peak, tail.push, tail.factor, tail.depth, None).radius,
                )
            };
            // A sweep must go on for as long as it waits, in which time the radius would fall anyway.
            let worth = |&(first, radius): &(u64, f64)| {
                libm::log(radius) + first as f64 / self.time_constant
            };
            let later = (0..=8)
                .map(|eighths| from(wait * eighths / 8))
                .chain([tail.late]);
            tail.late = later
                .min_by(|a, b| worth(a).total_cmp(&worth(b)))
                .unwrap_or(tail.late);
        }
        Ok(Some(tail))
    }
}

/// Carries the tube on to a depth, with a bound on each sample before that.
fn follow<L: Lanes>(
    tube: &mut Tube<L>,
    peaks: &mut Vec<f64>,
    depth: u64,
    budget: Budget,
) -> Result<(), Halt> {
    let mut highest = peaks.iter().copied().fold(0.0, most);
    while (peaks.len() as u64) < depth {
        let peak = tube.at_start([L::splat(TUNING.tail_slack * highest); 2])[1].lane(0);
        // A merge has no cause to move a centre of zero, and only such a centre needs no radius.
        let mut centres = tube.cells.iter().flat_map(|(_, cell)| &cell.centre);
        peaks.push(if centres.all(|entry| entry.lane(0) == 0.0) {
            peak
        } else {
            f64::NAN
        });
        highest = most(highest, peak);
        tube.advance(|period| &period.pushes, 0.0);
        budget.charge(std::mem::take(&mut tube.work))?;
    }
    Ok(())
}
