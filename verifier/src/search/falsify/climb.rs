//! Moves the start, the parameters and the disturbances uphill, by gradients from the adjoint of a
//! run (Bryson and Ho, *Applied Optimal Control*, 1975, chapter 7).

use super::tracer::Tracer;
use super::trial::Trial;

/// An objective, and an era in which to raise it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Goal {
    pub objective: usize,
    pub era: usize,
}

/// How the excess at one instant of a run depends on what came before.
pub(super) struct Sensitivity {
    /// By each of [`Trial::values`].
    pub by_values: Vec<f64>,
    /// For each period up to that instant's, by the axes at its sample.
    pub by_period: Vec<f64>,
}

impl Tracer<'_> {
    /// For an objective as slice `end` of `trial` begins. That trial is the run last followed.
    pub fn sensitivity(&mut self, trial: &Trial, objective: usize, end: usize) -> Sensitivity {
        let (system, places) = (self.simulator.system, self.simulator.places.clone());
        let per_period = self.space.slices();
        let mut by_values = vec![0.0; trial.values.len()];
        let mut by_period = vec![0.0; (end / per_period + 1) * places.axes];
        let (mut point, mut gradient) = (self.point(end).to_vec(), vec![0.0; places.len()]);
        let flowing: Vec<_> = (0..system.layout.states)
            .filter(|&state| system.flows(state))
            .collect();
        self.objectives
            .add_gradient(&mut self.simulator, objective, &point, &mut gradient);
        self.odometer().add(200 + (50 + places.len()) * end);
        for sample in &mut self.simulator.samples {
            sample.watch_switches(self.watches_switches);
        }
        for slice in (0..=end).rev() {
            let (period, within) = (slice / per_period, slice % per_period);
            let mode = self.modes[period];
            if slice < end {
                if within + 1 == per_period {
                    self.simulator.pull_back_finish(&mut gradient);
                }
                point.copy_from_slice(self.point(slice));
                let next = self.point(slice + 1);
                flowing
                    .iter()
                    .for_each(|&state| point[state] = 0.5 * (point[state] + next[state]));
                let length = self.space.length(within);
                if self
                    .simulator
                    .pull_back_advance(mode, &point, length, &mut gradient)
                    .is_none()
                {
                    break;
                }
            }
            if within == 0 {
                point.copy_from_slice(self.point(slice));
                self.simulator.pull_back_sample(mode, &point, &mut gradient);
                by_period[period * places.axes..][..places.axes]
                    .copy_from_slice(&gradient[..places.axes]);
            }
            by_values[self.space.place(slice)]
                .swap_with_slice(&mut gradient[places.disturbances.clone()]);
            // Subnormal numbers are slow.
            gradient
                .iter_mut()
                .filter(|slope| slope.abs() < 1e-150)
                .for_each(|slope| *slope = 0.0);
        }
        by_values[..places.axes].copy_from_slice(&gradient[..places.axes]);
        Sensitivity {
            by_values,
            by_period,
        }
    }

    /// Moves `trial` to the ends of the ranges that raise an objective as `slice` begins, whether or
    /// not that is where its peak is now.
    pub fn aim(&mut self, trial: &mut Trial, objective: usize, slice: usize) {
        self.follow(trial, slice.div_ceil(self.space.slices()));
        if !self.is_done() {
            let slopes = self
                .sensitivity(trial, objective, slice.min(self.completed()))
                .by_values;
            self.nudge(trial, &slopes, |_| 1.0);
        }
    }

    /// Raises the peak of `trial` towards `goal`, and leaves that trial as the run last followed.
    ///
    /// Each value moves by its own stride, at first `reach` times its range, in the direction of
    /// its slope. On a linear loop a whole stride gives the best corner and the best bang-bang
    /// signal at once. After a step that fails, the values that overshot take shorter ones.
    pub fn climb(&mut self, trial: &mut Trial, goal: Goal, reach: f64, rounds: usize) {
        let periods = self.space.era_end(goal.era);
        self.follow(trial, periods);
        let mut peak = self.peak(goal.era, goal.objective);
        if self.is_done() || rounds == 0 || peak.excess == f64::NEG_INFINITY {
            return;
        }
        let mut slopes = self
            .sensitivity(trial, goal.objective, peak.slice)
            .by_values;
        let mut strides = vec![reach; slopes.len()];
        let mut followed = true;
        for _ in 0..rounds {
            let mut moved = trial.clone();
            if self.nudge(&mut moved, &slopes, |at| strides[at]) <= 1e-4 * peak.excess.abs() {
                break;
            }
            self.follow(&moved, periods);
            if self.is_done() {
                return *trial = moved;
            }
            let reached = self.peak(goal.era, goal.objective);
            let there = self
                .sensitivity(&moved, goal.objective, reached.slice)
                .by_values;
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
            self.follow(trial, periods);
        }
    }

    /// Moves each value uphill by a share of its range. Returns the gain that the slopes promise.
    fn nudge(&mut self, trial: &mut Trial, slopes: &[f64], share: impl Fn(usize) -> f64) -> f64 {
        let mut promise = 0.0;
        let places = trial
            .values
            .iter_mut()
            .zip(slopes)
            .zip(self.space.value_ranges());
        for (at, ((value, &slope), [low, high])) in places.enumerate() {
            if slope != 0.0 && !slope.is_nan() {
                // A whole stride must arrive at the very end, whatever the rounding.
                let stride = (1.000001 * share(at) * (high - low)).copysign(slope);
                let moved = (*value + stride).min(high).max(low);
                promise += (slope * (moved - *value)).max(0.0);
                *value = moved;
            }
        }
        self.odometer().add(50 + 6 * slopes.len());
        promise
    }
}
