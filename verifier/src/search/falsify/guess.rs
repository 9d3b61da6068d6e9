//! Random trials, and random changes to good ones.

use fastrand::Rng;

use super::trial::{Space, Trial};

/// Draws from a seeded generator. It draws only `u32` and `f64`, which every platform draws alike.
pub(super) struct Guesser {
    rng: Rng,
}

impl Guesser {
    pub fn new() -> Guesser {
        Guesser {
            rng: Rng::with_seed(1),
        }
    }

    /// A number below `end`, or 0.
    pub fn below(&mut self, end: usize) -> usize {
        self.rng.u32(..end.max(1) as u32) as usize
    }

    /// A number from 1 to `most`, with small ones as likely as large ones by order of magnitude.
    pub fn smallish(&mut self, most: usize) -> usize {
        let bits = self.below(most.max(1).ilog2() as usize + 2);
        1 + self.below(most.min(1 << bits))
    }

    /// A value in a range, which is one of the ends with the chance `at_end`.
    fn within(&mut self, [low, high]: [f64; 2], at_end: f64) -> f64 {
        if self.rng.f64() < at_end {
            return [low, high][self.below(2)];
        }
        let share = self.rng.f64();
        (low * (1.0 - share) + high * share).min(high).max(low)
    }

    /// A start and first disturbances, with the given chance for each value to be at an end.
    pub fn values(&mut self, space: &Space, at_end: f64) -> Vec<f64> {
        space
            .ranges
            .iter()
            .map(|&range| self.within(range, at_end))
            .collect()
    }

    pub fn trial(&mut self, space: &Space, periods: usize) -> Trial {
        let at_end = [0.0, 0.5, 1.0][self.below(3)];
        let mut trial = space.steady(self.values(space, at_end), periods);
        trial.misses = self.misses(space, periods + 1);
        if self.below(2) == 0 {
            self.shake(space, &mut trial, 0, periods * space.slices() + 1);
        }
        trial
    }

    /// Gives the disturbances random values from one slice to another, at a random pace.
    fn shake(&mut self, space: &Space, trial: &mut Trial, from: usize, to: usize) {
        let (pace, at_end) = (self.smallish(to - from), [0.0, 1.0, 1.0][self.below(3)]);
        for (index, &range) in space.ranges[space.axes..].iter().enumerate() {
            let mut value = self.within(range, at_end);
            for slice in from..to {
                if self.below(pace) == 0 {
                    value = self.within(range, at_end);
                }
                trial.values[space.place(slice).start + index] = value;
            }
        }
    }

    /// A pattern for this many periods.
    fn misses(&mut self, space: &Space, periods: usize) -> Vec<usize> {
        let (cycle, from) = (self.smallish(periods), self.smallish(periods) - 1);
        match self.below(8) {
            0 => Vec::new(),
            1 => space.grant(0..periods),
            2 => space.grant(from..periods),
            3 => space.grant(periods.saturating_sub(cycle)..periods),
            4 => space.grant((0..periods).filter(|_| self.below(cycle) == 0)),
            5 | 6 => {
                let burst = self.smallish(cycle);
                space.grant((0..periods).filter(|at| (at + from) % cycle < burst))
            }
            _ => {
                let wishes: Vec<bool> = (0..cycle).map(|_| self.below(2) == 0).collect();
                space.grant((0..periods).filter(|at| wishes[at % cycle]))
            }
        }
    }

    /// A trial of `periods` that differs from `trial` in one way.
    pub fn variant(&mut self, space: &Space, trial: &Trial, periods: usize) -> Trial {
        let (from, length) = (self.below(periods + 1), self.smallish(periods));
        let to = (from + length).min(periods + 1);
        let mut variant = trial.clone();
        space.resize(&mut variant, periods);
        let old = variant.misses.clone();
        let before = old.iter().copied().filter(|&at| at < from);
        let after = |end: usize| old.iter().copied().filter(move |&at| at >= end);
        match self.below(9) {
            0 => return space.shifted(trial, length as isize, periods),
            1 => return space.shifted(trial, -(length as isize), periods),
            2 => variant.misses = self.misses(space, periods + 1),
            3 => variant.misses = space.grant(before.chain(from..to).chain(after(to))),
            4 => {
                let later = after(from)
                    .map(|at| at + length)
                    .filter(|&at| at <= periods);
                variant.misses = space.grant(before.chain(later));
            }
            5 => {
                let sooner = after(from + length).map(|at| at - length);
                variant.misses = space.grant(before.chain(sooner));
            }
            6 => {
                // What pumps a loop up once may do so again and again.
                let repeats = |at: &usize| old.binary_search(&(from / 2 + at % length)).is_ok();
                variant.misses = space.grant((0..=periods).filter(repeats));
            }
            7 if space.disturbances > 0 => {
                let end = (to * space.slices()).min(periods * space.slices() + 1);
                self.shake(space, &mut variant, from * space.slices(), end);
            }
            _ => {
                let (fresh, odds) = (
                    self.values(space, 0.5),
                    self.smallish(space.problem.system.layout.declared),
                );
                for (value, fresh) in variant.values.iter_mut().zip(fresh) {
                    if self.below(odds) == 0 {
                        *value = fresh;
                    }
                }
            }
        }
        variant
    }
}
