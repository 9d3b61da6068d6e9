//! Turns what the search finds into candidates.

use super::tracer::{Peak, Tracer};
use super::trial::{Trial, round_middle};
use super::{Confirm, Search};
use crate::api::Bound;
use crate::proofs::prover::{Candidate, Problem};
use crate::search::tuning::{CONFIRMATION_WORK, EXPLORATION, NOISE, OVERDRAFT};

impl Search<'_> {
    /// Follows a trial again with care. If it does leave the safe set, offers it simplified, and
    /// failing that as it is, since it is then further outside.
    pub(super) fn report(
        &mut self,
        trial: &Trial,
        rough: Peak,
        confirm: Confirm,
    ) -> Option<Candidate> {
        let tracer = &mut self.tracer;
        let limit = tracer.odometer().limit;
        tracer.odometer().limit = limit.saturating_add(4 * OVERDRAFT);
        tracer.simulator.solver.accuracy.tolerance = (1e-5 * rough.excess).clamp(1e-12, 1e-7);
        tracer.follow(trial, rough.periods());
        let (exit, mut found) = (tracer.summit(), None);
        if exit.excess > NOISE {
            let (simple, simple_exit) = tracer.simplify(trial, exit);
            let mut offers = vec![
                tracer.candidate(&simple, simple_exit),
                tracer.candidate(trial, exit),
            ];
            offers.dedup();
            found = offers.into_iter().find(|offer| confirm(offer));
            // Each refusal makes the next less likely to pay, and turns the search elsewhere.
            self.refused += 1;
            let work = CONFIRMATION_WORK.0 + CONFIRMATION_WORK.1 * exit.periods();
            tracer
                .odometer()
                .add(work.saturating_mul(1 + self.refused.ilog2() as usize));
        }
        tracer.simulator.solver.accuracy.tolerance = EXPLORATION.tolerance;
        tracer.odometer().limit = limit;
        found
    }

    /// For each objective, the run found so far that takes it highest, up to its peak. A later era
    /// counts only if it is clearly higher, since a short run is easier to read and to confirm.
    pub fn highest_runs(&mut self) -> Vec<Option<Candidate>> {
        self.tracer.odometer().limit = u64::MAX;
        let count = self.tracer.count();
        let highest_run = |objective| {
            let bests = || {
                self.history(objective)
                    .filter_map(|(_, record)| record.best.clone())
            };
            let highest = bests().map(|best| best.1.excess).reduce(f64::max)?;
            let (trial, mut peak) =
                bests().find(|best| best.1.excess >= highest - 1e-4 * highest.abs())?;
            if self.tracer.always && !self.tracer.odometer().halted() {
                let periods = peak.at as usize + 1;
                let trial = self.tracer.space.shifted(&trial, 0, periods);
                self.tracer.follow(&trial, periods);
                if peak.slice <= self.tracer.completed() {
                    peak = self.tracer.zoom(peak, f64::NEG_INFINITY);
                }
                return Some(self.tracer.candidate(&trial, peak));
            }
            Some(self.tracer.candidate(&trial, peak))
        };
        (0..count).map(highest_run).collect()
    }
}

impl Tracer<'_> {
    /// A start at each end of the initial set that lies beyond its safe range, however slightly.
    pub(super) fn starts_outside(&self) -> Vec<Candidate> {
        let Problem { system, starts, .. } = self.space.problem;
        let outside = |(objective, bound)| {
            let (Bound::Low(state) | Bound::High(state)) = bound else {
                return None;
            };
            let (initial, safe) = (&starts.initial[state], system.safe[state].as_ref()?);
            let is_high = bound == Bound::High(state);
            let beyond = if is_high {
                safe.high.below(&initial.high)
            } else {
                initial.low.below(&safe.low)
            };
            beyond.then(|| {
                let mut values: Vec<_> = self
                    .space
                    .ranges
                    .iter()
                    .copied()
                    .map(round_middle)
                    .collect();
                values[state] = self.space.ranges[state][usize::from(is_high)];
                let peak = Peak {
                    excess: 0.0,
                    objective,
                    slice: 0,
                    at: 0.0,
                };
                self.candidate(&self.space.steady(values, 0), peak)
            })
        };
        let bounds = self
            .objectives
            .all
            .iter()
            .map(|objective| objective.bound)
            .enumerate();
        bounds.rev().filter_map(outside).collect()
    }
}
