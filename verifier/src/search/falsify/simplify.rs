//! Makes a run that leaves the safe set easy to read: short, with few misses, few changes of the
//! disturbances, and round numbers. Parts are dropped in halves, as in delta debugging (Zeller and
//! Hildebrandt, *Simplifying and isolating failure-inducing input*, 2002).

use super::climb::Goal;
use super::tracer::{Peak, Tracer};
use super::trial::{Trial, era_of, round_middle};
use crate::search::tuning::{CLEAR, STAGE_ATTEMPTS, STAGE_WORK};

/// Numbers in a range near `value`, the roundest first. A double strictly between the ends prints
/// as a decimal between the exact ends, and a double at an end stands for that end.
pub(super) fn round_numbers(value: f64, [low, high]: [f64; 2]) -> Vec<f64> {
    let mut numbers = vec![0.0];
    for digits in 0..8 {
        let printed = |number: f64| format!("{number:.digits$e}").parse::<f64>().ok();
        numbers.extend(
            [low, high]
                .into_iter()
                .filter(|&end| end == value && printed(end) == Some(end)),
        );
        let last_place = libm::pow(10.0, libm::log10(value.abs()).floor() - digits as f64);
        let near = [value, value - last_place / 2.0, value + last_place / 2.0];
        for number in near.into_iter().filter_map(printed) {
            if !numbers.contains(&number) {
                numbers.push(number);
            }
        }
        if numbers.contains(&value) {
            break;
        }
    }
    numbers.push(value);
    numbers.retain(|number| (low..=high).contains(number));
    numbers
}

/// A trial that leaves the safe set, and the simplest such found so far.
struct Simplifier<'t, 'a> {
    /// Its `enough` is the excess that the trial must keep.
    tracer: &'t mut Tracer<'a>,
    trial: Trial,
    exit: Peak,
    /// Within how many periods it must leave.
    periods: usize,
    /// What is left for the present stage.
    until: u64,
    attempts: usize,
}

impl Tracer<'_> {
    /// A simpler trial than one that leaves the safe set at `exit`, and where that one leaves.
    pub fn simplify(&mut self, trial: &Trial, exit: Peak) -> (Trial, Peak) {
        let enough = std::mem::replace(&mut self.enough, CLEAR.min(exit.excess / 2.0));
        let (trial, periods) = (trial.clone(), exit.periods());
        let mut simplifier = Simplifier {
            tracer: self,
            trial,
            exit,
            periods,
            until: 0,
            attempts: 0,
        };
        simplifier.attempt(simplifier.trial.clone());
        for stage in [
            Simplifier::shorten,
            Simplifier::drop_misses,
            Simplifier::calm_disturbances,
            Simplifier::round_values,
            Simplifier::drop_misses,
        ] {
            simplifier.until = simplifier.tracer.work() + STAGE_WORK;
            simplifier.attempts = STAGE_ATTEMPTS;
            stage(&mut simplifier);
        }
        simplifier.tracer.enough = enough;
        (simplifier.trial, simplifier.exit)
    }
}

impl Simplifier<'_, '_> {
    fn has_time(&mut self) -> bool {
        (self.attempts > 0 || self.tracer.work() < self.until) && !self.tracer.odometer().halted()
    }

    /// Takes `trial` if it still leaves the safe set.
    fn attempt(&mut self, mut trial: Trial) -> bool {
        self.attempts = self.attempts.saturating_sub(1);
        self.tracer.space.resize(&mut trial, self.periods);
        self.tracer.odometer().add(trial.values.len());
        self.tracer.follow(&trial, self.periods);
        let exit = self.tracer.summit();
        let leaves = exit.excess >= self.tracer.enough;
        if leaves {
            (self.trial, self.exit) = (trial, exit);
        }
        leaves
    }

    fn shorten(&mut self) {
        let (objective, slices) = (self.exit.objective, self.tracer.space.slices());
        for era in 1..era_of(self.exit.periods()) {
            if !self.has_time() {
                break;
            }
            let periods = self.tracer.space.era_end(era);
            let mut trial = self.tracer.space.shifted(&self.trial, 0, periods);
            self.tracer.aim(&mut trial, objective, periods * slices);
            self.tracer
                .climb(&mut trial, Goal { objective, era }, 1.0, 3);
            if self.tracer.is_done() && self.attempt(trial) {
                break;
            }
        }
        let mut cut = self.exit.periods() / 2;
        while cut > 0 && self.has_time() {
            self.periods = self.exit.periods().saturating_sub(1);
            let mut sooner = self
                .tracer
                .space
                .shifted(&self.trial, -(cut as isize), self.periods);
            let end = self
                .exit
                .slice
                .saturating_sub(cut * slices)
                .min(self.periods * slices);
            self.tracer.aim(&mut sooner, self.exit.objective, end);
            if self.periods == 0 || !self.attempt(sooner) {
                cut /= 2;
            }
        }
        // From here on a plainer run may take a little longer.
        self.periods = (self.exit.periods() * 3).div_ceil(2);
        self.tracer.space.resize(&mut self.trial, self.periods);
    }

    fn drop_misses(&mut self) {
        self.trial
            .misses
            .retain(|&period| period as f64 <= self.exit.at);
        let mut size = self.trial.misses.len();
        while size > 0 {
            let mut first = 0;
            while first < self.trial.misses.len() && self.has_time() {
                let mut fewer = self.trial.clone();
                fewer
                    .misses
                    .drain(first..(first + size).min(fewer.misses.len()));
                if !self.attempt(fewer) {
                    first += size;
                }
            }
            size /= 2;
        }
    }

    /// The values of one disturbance, by slice.
    fn signal(&self, index: usize) -> Vec<f64> {
        let space = &self.tracer.space;
        let values = self.trial.values[space.axes + index..].iter();
        values.step_by(space.disturbances).copied().collect()
    }

    /// Attempts the trial with other values for one disturbance. It is true if they are no change.
    fn attempt_signal(&mut self, index: usize, signal: impl Iterator<Item = f64>) -> bool {
        let (space, mut trial) = (&self.tracer.space, self.trial.clone());
        let values = trial.values[space.axes + index..].iter_mut();
        for (value, new) in values.step_by(space.disturbances).zip(signal) {
            *value = new;
        }
        trial == self.trial || (self.has_time() && self.attempt(trial))
    }

    fn calm_disturbances(&mut self) {
        let (space, mut changing) = (&self.tracer.space, Vec::new());
        let (slices, ranges) = (space.slices(), space.ranges[space.axes..].to_vec());
        for (index, &[low, high]) in ranges.iter().enumerate() {
            let mut constants = [round_middle([low, high]), high, low].into_iter();
            if !constants.any(|value| self.attempt_signal(index, std::iter::repeat(value))) {
                changing.push(index);
            }
        }
        for &index in &changing {
            self.attempts += 2;
            let [low, high] = ranges[index];
            let end = |value: f64| {
                if value - low < high - value {
                    low
                } else {
                    high
                }
            };
            self.attempt_signal(index, self.signal(index).into_iter().map(end));
            let signal = self.signal(index);
            let by_period = signal.chunks(slices).map(|period| period[period.len() / 2]);
            self.attempt_signal(
                index,
                by_period.flat_map(|value| std::iter::repeat_n(value, slices)),
            );
        }
        let mut size = self.exit.slice.next_power_of_two() / 2;
        while size > 0 {
            changing.iter().for_each(|&index| self.flatten(index, size));
            size /= 2;
        }
    }

    /// Tries to rid each block of `size` slices of a disturbance's changes.
    fn flatten(&mut self, index: usize, size: usize) {
        let mut signal = self.signal(index);
        let last = signal.len() - 1;
        for first in (0..self.exit.slice.min(last)).step_by(size) {
            if !self.has_time() {
                return;
            }
            let (before, after) = (first.saturating_sub(1), (first + size).min(last));
            let changes = signal[before..=after]
                .windows(2)
                .filter(|pair| pair[0] != pair[1]);
            // The block takes its neighbour's value, which must leave fewer changes.
            let value = signal[if first == 0 { after } else { before }];
            if changes.count() > usize::from(value != signal[after]) {
                let mut flatter = signal.clone();
                flatter[first..after].fill(value);
                if self.attempt_signal(index, flatter.iter().copied()) {
                    signal = flatter;
                }
            }
        }
    }

    fn round_values(&mut self) {
        let (axes, ranges) = (self.tracer.space.axes, self.tracer.space.ranges.clone());
        for (axis, &range) in ranges[..axes].iter().enumerate() {
            let value = self.trial.values[axis];
            for number in round_numbers(value, range) {
                let mut rounded = self.trial.clone();
                rounded.values[axis] = number;
                if number == value || !self.has_time() || self.attempt(rounded) {
                    break;
                }
            }
        }
        for (index, &[low, high]) in ranges[axes..].iter().enumerate() {
            for digits in [0, 1, 2, 4] {
                let round = |value: f64| match value == low || value == high {
                    true => value,
                    false => format!("{value:.digits$e}")
                        .parse()
                        .unwrap_or(value)
                        .min(high)
                        .max(low),
                };
                if !self.has_time()
                    || self.attempt_signal(index, self.signal(index).into_iter().map(round))
                {
                    break;
                }
            }
        }
    }
}
