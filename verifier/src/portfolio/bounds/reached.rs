//! How far runs are known to take each quantity. The search proposes a run, and only what its
//! enclosure shows is kept.

use super::tuning::{FIRST_SEARCH, LEAST_GAIN};
use crate::api::Witness;
use crate::budget::Budget;
use crate::proofs::confirm::enclose;
use crate::proofs::prover::{Hint, Problem};
use crate::search::{Purpose, Search};

/// The highest values of the outputs of a problem's conditions.
pub struct Extremes<'a> {
    problem: Problem<'a>,
    search: Search<'a>,
    /// By condition: a value that a run reaches or passes, and that run.
    pub confirmed: Vec<Option<(f64, Witness)>>,
}

impl<'a> Extremes<'a> {
    pub fn new(problem: Problem<'a>, budget: Budget<'a>) -> Self {
        Extremes {
            problem,
            search: Search::new(problem, Purpose::Maximise, budget),
            confirmed: vec![None; problem.system.timings.len()],
        }
    }

    /// The highest value seen, confirmed or not.
    pub fn estimate(&self, condition: usize) -> Option<f64> {
        let confirmed = self.confirmed[condition].as_ref().map(|known| known.0);
        confirmed
            .into_iter()
            .chain(self.search.highest_value(condition))
            .reduce(f64::max)
    }

    /// Searches in rounds of doubling length, until one widens no range. Conditions come in pairs,
    /// for the two ends of a range.
    pub fn search(&mut self, hints: Vec<Hint>, budget: Budget) {
        let count = self.confirmed.len();
        let widths = |extremes: &Self| -> Vec<Option<f64>> {
            let width = |low| Some(extremes.estimate(low)? + extremes.estimate(low + 1)?);
            (0..count).step_by(2).map(width).collect()
        };
        self.search.suggest(hints);
        let (mut work, mut before) = (FIRST_SEARCH * count as u64, widths(self));
        loop {
            work = work.min(budget.left());
            self.search.maximise(work);
            let now = widths(self);
            let is_settled = |(now, before): (&Option<f64>, &Option<f64>)| {
                now.zip(*before)
                    .is_some_and(|(now, before)| now <= before * (1.0 + LEAST_GAIN))
            };
            let is_done = !self.search.has_hints() && now.iter().zip(&before).all(is_settled);
            if budget.charge(work + 1).is_err() || is_done {
                return;
            }
            (work, before) = (2 * work, now);
        }
    }

    /// Encloses the highest run for each condition. Where that fails, as for a long run of an
    /// unstable loop, it works up from the start for as long as runs are enclosed.
    pub fn confirm(&mut self, budget: Budget) {
        let count = self.confirmed.len();
        for condition in 0..count {
            // One long run must leave work for the others.
            let share = || budget.at_most(2 * budget.left() / (count - condition + 3) as u64);
            if let Some(Err(failed)) = self.try_highest(condition, f64::INFINITY, share()) {
                let onset = self.problem.system.timings[condition].after as f64;
                let ends = (0..64).map(|era| onset + ((1_u64 << era) / 2) as f64);
                let budget = share();
                for end in ends.take_while(|&end| end < failed) {
                    if let Some(Err(_)) = self.try_highest(condition, end, budget) {
                        break;
                    }
                }
            }
        }
    }

    /// Encloses the highest run that peaks by the instant `end`, if there is one. The error is the
    /// instant of a peak that stays unconfirmed.
    fn try_highest(
        &mut self,
        condition: usize,
        end: f64,
        budget: Budget,
    ) -> Option<Result<(), f64>> {
        let (run, value) = self.search.highest_run(condition, end)?;
        let witness = Witness {
            scenario: run.scenario,
            controller: run.controller,
            at: run.at,
        };
        let confirmed = |extremes: &Self, condition: usize| {
            extremes.confirmed[condition].as_ref().map(|it| it.0)
        };
        if !budget.is_stopped() && confirmed(self, condition) < Some(value) {
            self.add(&witness, budget);
        }
        let width = value + confirmed(self, condition ^ 1).unwrap_or(0.0);
        let is_near = confirmed(self, condition)
            >= Some(value - LEAST_GAIN * width.abs() - 1e-12 * value.abs());
        Some(is_near.then_some(()).ok_or(witness.at))
    }

    /// Keeps each value that a run certainly reaches at its instant, if it is the highest so far.
    pub fn add(&mut self, run: &Witness, budget: Budget) {
        let outputs = enclose(self.problem, &run.scenario, &run.controller, run.at, budget);
        for (known, output) in self.confirmed.iter_mut().zip(outputs.unwrap_or_default()) {
            if output.is_defined() && known.as_ref().is_none_or(|known| output.lo > known.0) {
                *known = Some((output.lo, run.clone()));
            }
        }
    }
}
