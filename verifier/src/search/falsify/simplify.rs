//! Makes a run that leaves the safe set easy to read: short, with few misses, few changes of the
//! disturbances, and round numbers.

use super::Stop;
use super::climb::Goal;
use super::tracer::{Peak, Tracer, era_end, era_of};
use super::trial::Trial;

/// The excess that a simplified run keeps, if the run that was found has twice as much.
const CLEAR: f64 = 2e-3;
/// The work for each kind of simplification, and the attempts that it gets however long they take.
const STAGE_WORK: u64 = 4_000_000;
const STAGE_ATTEMPTS: usize = 3;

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
struct Simplifier<'a> {
    tracer: &'a mut Tracer,
    stop: Stop<'a>,
    trial: Trial,
    exit: Peak,
    /// The excess that it must keep, and within how many periods.
    needed: f64,
    periods: usize,
    /// What is left for the present stage.
    until: u64,
    attempts: usize,
}

impl Tracer {
    /// A simpler trial than one that leaves the safe set at `exit`, and where that one leaves.
    pub fn simplify(&mut self, trial: &Trial, exit: Peak, stop: Stop) -> (Trial, Peak) {
        let mut simplifier = Simplifier {
            tracer: self,
            stop,
            trial: trial.clone(),
            exit,
            needed: CLEAR.min(exit.excess / 2.0),
            periods: exit.periods(),
            until: 0,
            attempts: 0,
        };
        simplifier.attempt(trial.clone());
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
        (simplifier.trial, simplifier.exit)
    }
}

impl Simplifier<'_> {
    fn has_time(&self) -> bool {
        (self.attempts > 0 || self.tracer.work() < self.until) && !(self.stop)()
    }

    /// Takes `trial` if it still leaves the safe set.
    fn attempt(&mut self, mut trial: Trial) -> bool {
        self.attempts = self.attempts.saturating_sub(1);
        self.tracer.space.resize(&mut trial, self.periods);
        self.tracer.charge(trial.values.len());
        self.tracer.follow(&trial, self.periods, self.needed);
        let exit = self.tracer.summit(self.needed);
        let leaves = exit.excess >= self.needed;
        if leaves {
            (self.trial, self.exit) = (trial, exit);
        }
        leaves
    }

    fn shorten(&mut self) {
        let bound = self.exit.bound;
        for era in 1..era_of(self.exit.periods()) {
            if !self.has_time() {
                break;
            }
            let space = &self.tracer.space;
            let mut trial = space.shifted(&self.trial, 0, era_end(era));
            self.tracer
                .aim(&mut trial, bound, era_end(era) * space.slices());
            self.tracer
                .climb(&mut trial, Goal { bound, era }, 1.0, 3, self.stop);
            if self.tracer.top.excess >= self.needed && self.attempt(trial) {
                break;
            }
        }
        let mut cut = self.exit.periods() / 2;
        while cut > 0 && self.has_time() {
            self.periods = self.exit.periods().saturating_sub(1);
            let space = &self.tracer.space;
            let mut sooner = space.shifted(&self.trial, -(cut as isize), self.periods);
            let end = self.exit.slices.saturating_sub(cut * space.slices());
            self.tracer.aim(&mut sooner, self.exit.bound, end);
            if self.periods == 0 || !self.attempt(sooner) {
                cut /= 2;
            }
        }
        // From here on a plainer run may take a little longer.
        self.periods = (self.exit.periods() * 3).div_ceil(2);
        self.tracer.space.resize(&mut self.trial, self.periods);
    }

    fn drop_misses(&mut self) {
        let periods = self.exit.periods();
        self.trial.misses.retain(|&period| period < periods);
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

    /// The trial with one disturbance replaced by a function of the slice and its present values.
    fn with_signal(
        &self,
        index: usize,
        value: impl Fn(usize, &dyn Fn(usize) -> f64) -> f64,
    ) -> Trial {
        let space = &self.tracer.space;
        let place = |slice: usize| space.place(slice).start + index;
        let mut trial = self.trial.clone();
        for slice in 0..(self.periods * space.slices()).max(1) {
            trial.values[place(slice)] = value(slice, &|slice| self.trial.values[place(slice)]);
        }
        trial
    }

    fn calm_disturbances(&mut self) {
        let layout = self.tracer.space.layout.clone();
        let ranges: Vec<_> = self.tracer.space.ranges().take(layout.len()).collect();
        let mut changing = Vec::new();
        for (index, &[low, high]) in ranges[layout.disturbances].iter().enumerate() {
            let calm = round_numbers(low.midpoint(high), [low, high]);
            let mut constants = calm.into_iter().take(1).chain([high, low]);
            if !constants
                .any(|value| self.has_time() && self.attempt(self.with_signal(index, |_, _| value)))
            {
                changing.push((index, low, high));
            }
        }
        let slices = self.tracer.space.slices();
        for &(index, low, high) in &changing {
            let end = |value: f64| {
                if value - low < high - value {
                    low
                } else {
                    high
                }
            };
            self.attempt(self.with_signal(index, |slice, old| end(old(slice))));
            let middle = |slice: usize| slice / slices * slices + slices / 2;
            self.attempt(self.with_signal(index, |slice, old| old(middle(slice))));
        }
        let mut size = self.exit.slices.next_power_of_two() / 2;
        while size > 0 {
            for &(index, ..) in &changing {
                self.flatten(index, size);
            }
            size /= 2;
        }
    }

    /// Tries to rid each block of `size` slices of a disturbance's changes.
    fn flatten(&mut self, index: usize, size: usize) {
        let last = (self.periods * self.tracer.space.slices()).saturating_sub(1);
        for first in (0..self.exit.slices).step_by(size) {
            let block = first..(first + size).min(last + 1);
            let value =
                |slice: usize| self.trial.values[self.tracer.space.place(slice).start + index];
            let around = block.start.saturating_sub(1)..block.end.min(last);
            let changes = around
                .clone()
                .filter(|&slice| value(slice) != value(slice + 1))
                .count();
            // The block takes its neighbour's value, which must leave fewer changes.
            let source = if first == 0 { around.end } else { around.start };
            let remaining = usize::from(value(source) != value(around.end));
            if !self.has_time() {
                return;
            }
            if changes > remaining {
                let pick = |slice: usize| {
                    if block.contains(&slice) {
                        source
                    } else {
                        slice
                    }
                };
                self.attempt(self.with_signal(index, |slice, old| old(pick(slice))));
            }
        }
    }

    fn round_values(&mut self) {
        let layout = self.tracer.space.layout.clone();
        let ranges: Vec<_> = self.tracer.space.ranges().take(layout.len()).collect();
        for place in (0..layout.states).chain(layout.parameters) {
            let value = self.trial.values[place];
            for number in round_numbers(value, ranges[place]) {
                let mut rounded = self.trial.clone();
                rounded.values[place] = number;
                if number == value || !self.has_time() || self.attempt(rounded) {
                    break;
                }
            }
        }
        for (index, &[low, high]) in ranges[layout.disturbances].iter().enumerate() {
            for digits in [0, 1, 2, 4] {
                let round = |value: f64| match value == low || value == high {
                    true => value,
                    false => format!("{value:.digits$e}")
                        .parse()
                        .unwrap_or(value)
                        .min(high)
                        .max(low),
                };
                let rounded = self.with_signal(index, |slice, old| round(old(slice)));
                if rounded == self.trial || !self.has_time() || self.attempt(rounded) {
                    break;
                }
            }
        }
    }
}
