//! Turns what the search finds into candidates.

use super::tracer::{Peak, Tracer};
use super::trial::{Trial, round_middle};
use super::{Confirm, Search};
use crate::api::Bound;
use crate::proofs::prover::{Candidate, Problem};
use crate::search::tuning::{CLEAR, CONFIRMATION_WORK, EXPLORATION, NOISE, OVERDRAFT};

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
            // A replay names the first limit that it sees broken, however slightly.
            tracer.follow(&simple, simple_exit.periods());
            if let Some(first) = tracer.exit_before(simple_exit) {
                offers.insert(0, tracer.candidate(&simple, first));
            }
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

    /// The highest value that a run has given a condition's output, under [`Intent::Maximise`].
    ///
    /// [`Intent::Maximise`]: crate::search::Intent::Maximise
    pub fn highest_value(&self, condition: usize) -> Option<f64> {
        let highest = self
            .history(condition)
            .map(|(_, record)| record.excess())
            .reduce(f64::max)?;
        Some(self.tracer.objectives.all[condition].value(highest)).filter(|value| value.is_finite())
    }

    /// Likewise the run, and its value, of those that peak by the instant `end`. A later era counts
    /// only if it is clearly higher, since a short run is easier to read and to confirm.
    pub fn highest_run(&mut self, condition: usize, end: f64) -> Option<(Candidate, f64)> {
        let bests = || {
            self.history(condition)
                .filter_map(|(_, record)| record.best.as_ref())
                .filter(|best| best.1.at <= end)
        };
        let highest = bests().map(|best| best.1.excess).reduce(f64::max)?;
        let (trial, peak) = bests().find(|best| best.1.excess >= highest - 1e-4 * highest.abs())?;
        let (mut peak, periods) = (*peak, peak.at as usize + 1);
        let (trial, tracer) = (
            self.tracer.space.shifted(trial, 0, periods),
            &mut self.tracer,
        );
        tracer.odometer().limit = tracer.work() + OVERDRAFT;
        tracer.follow(&trial, periods);
        if peak.slice <= tracer.completed() {
            peak = tracer.zoom(peak, f64::NEG_INFINITY);
        }
        Some((
            tracer.candidate(&trial, peak),
            tracer.objectives.all[condition].value(peak.excess),
        ))
    }
}

impl Tracer<'_> {
    /// The earliest peak before `exit` at which the run last followed breaks another limit.
    fn exit_before(&mut self, exit: Peak) -> Option<Peak> {
        let mut rivals = self.peaks.clone();
        rivals.retain(|peak| {
            peak.objective != exit.objective && peak.at < exit.at && peak.excess > -1.0
        });
        let zoomed = rivals.into_iter().map(|peak| self.zoom(peak, 0.0));
        let outside = zoomed.filter(|peak| peak.excess > 0.05 * CLEAR && peak.at < exit.at);
        outside.min_by(|a, b| a.at.total_cmp(&b.at))
    }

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
