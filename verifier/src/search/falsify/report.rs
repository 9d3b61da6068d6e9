//! Turns what the search finds into candidates.

use saw_grammar::Model;

use super::simplify::round_numbers;
use super::tracer::{Peak, ROUGH, Tracer};
use super::trial::Trial;
use super::{Candidate, Confirm, DECISIVE, NOISE, Search, Stop};
use crate::api::Bound;

/// What a confirmation is taken to cost: once, and for each period.
const CONFIRMATION_WORK: (usize, usize) = (500_000, 20_000);

impl Search {
    /// Follows a trial again with care. If it does leave the safe set, offers it simplified, and
    /// failing that as it is, since it is then further outside.
    pub(super) fn report(
        &mut self,
        trial: &Trial,
        rough: Peak,
        stop: Stop,
        confirm: Confirm,
    ) -> Option<Candidate> {
        let tracer = &mut self.tracer;
        tracer.system.plant.care.tolerance = (1e-5 * rough.excess).clamp(1e-12, 1e-7);
        tracer.follow(trial, rough.periods(), DECISIVE);
        let exit = tracer.summit(DECISIVE);
        let mut found = None;
        if exit.excess > NOISE {
            let (simple, simple_exit) = tracer.simplify(trial, exit, stop);
            let mut offers = Vec::from([(&simple, simple_exit), (trial, exit)].map(
                |(trial, exit)| Candidate {
                    controller: Default::default(),
                    scenario: tracer.space.scenario(trial, exit.at),
                    at: exit.at,
                    bound: tracer.system.bound(exit.bound),
                },
            ));
            offers.dedup();
            found = offers.into_iter().find(|offer| !stop() && confirm(offer));
            // Each refusal makes the next less likely to pay, and turns the search elsewhere.
            self.refused += 1;
            let work = CONFIRMATION_WORK.0 + CONFIRMATION_WORK.1 * exit.periods();
            tracer.charge(work.saturating_mul(1 + self.refused.ilog2() as usize));
        }
        tracer.system.plant.care.tolerance = ROUGH;
        found
    }
}

/// A start at each end of the initial set that lies beyond its safe range, however slightly.
pub(super) fn starts_outside(model: &Model, tracer: &Tracer) -> Vec<Candidate> {
    let system = &tracer.system;
    let mut candidates = Vec::new();
    for (index, state) in model.states.iter().enumerate().rev() {
        let (initial, safe) = (system.ranges[index], system.safe[index]);
        let ends = [
            (
                Bound::Low(index),
                initial[0],
                [(state.initial.low, initial[0]), (state.safe.low, safe[0])],
            ),
            (
                Bound::High(index),
                initial[1],
                [(state.safe.high, safe[1]), (state.initial.high, initial[1])],
            ),
        ];
        for (bound, end, [lower, upper]) in ends {
            let exact = model.exprs.exact(lower.0).zip(model.exprs.exact(upper.0));
            if exact.map_or(lower.1 < upper.1, |(lower, upper)| lower < upper) {
                let round =
                    |(value, &range)| *round_numbers(value, range).first().unwrap_or(&value);
                let mut point: Vec<f64> = system
                    .middle()
                    .into_iter()
                    .zip(&system.ranges)
                    .map(round)
                    .collect();
                point[index] = end;
                let scenario = tracer.space.scenario(&tracer.space.steady(point, 0), 0.0);
                candidates.push(Candidate {
                    controller: Default::default(),
                    scenario,
                    at: 0.0,
                    bound,
                });
            }
        }
    }
    candidates
}
