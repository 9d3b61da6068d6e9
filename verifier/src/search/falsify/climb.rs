//! Moves the start, the parameters and the disturbances uphill, by gradients from a reverse sweep.

use super::tracer::{Tracer, era_end};
use super::trial::Trial;
use super::{DECISIVE, Stop};

/// A bound, and an era in which to break it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Goal {
    pub bound: usize,
    pub era: usize,
}

/// How the excess at one instant of a run depends on what came before.
pub(super) struct Slopes {
    /// By each of [`Trial::values`].
    pub by_values: Vec<f64>,
    /// For each period up to that instant's, by the states and the command as it begins.
    pub by_period: Vec<f64>,
}

impl Tracer {
    /// The slopes of the excess over `bound` after some `slices` of `trial`, the run last followed.
    pub fn slopes(&mut self, trial: &Trial, bound: usize, slices: usize) -> Slopes {
        let layout = self.space.layout.clone();
        let (per_period, memory) = (self.space.slices(), layout.inputs.end);
        let mut by_values = vec![0.0; trial.values.len()];
        let mut by_period = vec![0.0; slices.div_ceil(per_period) * memory];
        let mut gradient = vec![0.0; layout.len()];
        let mut by_command = vec![0.0; layout.inputs.len()];
        let mut point = self.point(slices).to_vec();
        self.system.excess_gradient(bound, &point, &mut gradient);
        for slice in (0..slices).rev() {
            point.copy_from_slice(self.point(slice));
            for (value, next) in point
                .iter_mut()
                .zip(&self.point(slice + 1)[..layout.states])
            {
                *value = 0.5 * (*value + next);
            }
            let duration = self.space.length(slice) * self.system.period;
            self.system.plant.pull_back(&point, duration, &mut gradient);
            if slice % per_period == 0 {
                let period = slice / per_period;
                let missed = trial.misses.binary_search(&period).is_ok();
                point.copy_from_slice(self.point(slice));
                self.pull_back_sample(&point, missed, &mut gradient, &mut by_command);
                let record = &mut by_period[period * memory..][..memory];
                record[..layout.states].copy_from_slice(&gradient[..layout.states]);
                record[layout.states..].copy_from_slice(&by_command);
                // Subnormal numbers are slow, and nothing earlier matters any more.
                if record.iter().all(|slope| slope.abs() < 1e-150) {
                    by_values[self.space.place(slice)]
                        .copy_from_slice(&gradient[layout.disturbances.clone()]);
                    break;
                }
            }
            let by_disturbances = &mut gradient[layout.disturbances.clone()];
            by_values[self.space.place(slice)].swap_with_slice(by_disturbances);
        }
        by_values[..layout.len()].copy_from_slice(&gradient);
        self.charge(200 + 50 * slices);
        Slopes {
            by_values,
            by_period,
        }
    }

    /// The reverse of [`System::sample`](crate::search::system::System::sample).
    fn pull_back_sample(
        &mut self,
        point: &[f64],
        missed: bool,
        gradient: &mut [f64],
        by_command: &mut [f64],
    ) {
        let system = &mut self.system;
        let inputs = system.layout.inputs.clone();
        if !system.delayed {
            for (slope, by_input) in by_command.iter_mut().zip(&mut gradient[inputs.clone()]) {
                *slope += std::mem::take(by_input);
            }
        }
        if !missed {
            system.laws.eval(point);
            system.laws.pull_back(|input| by_command[input], gradient);
            system.plant.work += 2 * system.laws.work;
        }
        for (slope, by_input) in by_command.iter_mut().zip(&mut gradient[inputs]) {
            *slope = std::mem::take(by_input) + if missed && system.holds { *slope } else { 0.0 };
        }
    }

    /// Moves `trial` to the ends of the ranges that raise the excess after some `slices`, whether
    /// or not that is where its peak is now.
    pub fn aim(&mut self, trial: &mut Trial, bound: usize, slices: usize) {
        self.follow(trial, slices.div_ceil(self.space.slices()), DECISIVE);
        if self.top.excess < DECISIVE {
            let slopes = self.slopes(trial, bound, slices.min(self.completed()));
            self.nudge(trial, &slopes.by_values, |_| 1.0);
        }
    }

    /// Raises the peak of `trial` towards `goal`, and leaves that trial as the run last followed.
    ///
    /// Each value moves by its own stride, at first `reach` times its range, in the direction of
    /// its slope. On a linear loop a whole stride gives the best corner and the best bang-bang
    /// signal at once. After a step that fails, the values that overshot take shorter ones.
    pub fn climb(&mut self, trial: &mut Trial, goal: Goal, reach: f64, rounds: usize, stop: Stop) {
        let periods = era_end(goal.era);
        self.follow(trial, periods, DECISIVE);
        let mut peak = self.peak(goal.era, goal.bound);
        if self.top.excess >= DECISIVE || peak.excess == f64::NEG_INFINITY {
            return;
        }
        let mut slopes = self.slopes(trial, goal.bound, peak.slices).by_values;
        let mut strides = vec![reach; slopes.len()];
        let mut followed = true;
        for _ in 0..rounds {
            let mut moved = trial.clone();
            let promise = self.nudge(&mut moved, &slopes, |at| strides[at]);
            if promise <= 1e-4 * peak.excess.abs() || stop() {
                break;
            }
            self.follow(&moved, periods, DECISIVE);
            if self.top.excess >= DECISIVE {
                return *trial = moved;
            }
            let reached = self.peak(goal.era, goal.bound);
            let there = self.slopes(&moved, goal.bound, reached.slices).by_values;
            followed = reached.excess > peak.excess;
            if followed {
                (*trial, peak, slopes) = (moved, reached, there);
                continue;
            }
            let overshot =
                |at: usize| slopes[at] * there[at] < 0.0 && moved.values[at] != trial.values[at];
            let any = (0..slopes.len()).any(overshot);
            for (at, stride) in strides.iter_mut().enumerate() {
                *stride *= if overshot(at) || !any { 0.35 } else { 0.8 };
            }
        }
        if !followed {
            self.follow(trial, periods, DECISIVE);
        }
    }

    /// Moves each value uphill by a share of its range. Returns the gain that the slopes promise.
    fn nudge(&mut self, trial: &mut Trial, slopes: &[f64], share: impl Fn(usize) -> f64) -> f64 {
        let mut promise = 0.0;
        let places = trial.values.iter_mut().zip(slopes).zip(self.space.ranges());
        for (at, ((value, &slope), [low, high])) in places.enumerate() {
            if slope != 0.0 && !slope.is_nan() {
                // A whole stride must arrive at the very end, whatever the rounding.
                let stride = (1.000001 * share(at) * (high - low)).copysign(slope);
                let moved = (*value + stride).min(high).max(low);
                promise += (slope * (moved - *value)).max(0.0);
                *value = moved;
            }
        }
        self.charge(50 + 6 * slopes.len());
        promise
    }
}
