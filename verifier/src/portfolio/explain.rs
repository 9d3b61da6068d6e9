//! What is said beside a verdict: which starts are proved, and for how long.

use super::scheduler::Scheduler;
use crate::api::{Block, Cause, Outcome, Proof, Verdict};
use crate::budget::Budget;
use crate::numerics::Interval;
use crate::proofs::grid::ground;
use crate::proofs::linear::unstable_pattern;
use crate::proofs::proved_box;
use crate::proofs::prover::Problem;
use crate::system::inner;

pub struct Explanation<'a> {
    problem: Problem<'a>,
    scheduler: Scheduler<'a>,
    outcome: Outcome,
}

impl<'a> Explanation<'a> {
    pub fn new(problem: Problem<'a>, scheduler: Scheduler<'a>, mut verdict: Verdict) -> Self {
        if let Verdict::Unknown(obstacle) = &mut verdict {
            let periods = scheduler
                .provers()
                .map(|prover| prover.safe_periods())
                .max();
            let periods = periods.filter(|&periods| periods > 0 && scheduler.may_prove);
            obstacle.safe_until = periods.map(|periods| periods as f64 * problem.system.seconds());
        }
        let outcome = Outcome::bare(verdict, problem.system.check);
        Explanation {
            problem,
            scheduler,
            outcome,
        }
    }

    /// For a verification on the model's grid alone: if none could be laid, no run was followed.
    pub fn blame_missing_grid(&mut self) {
        if let Verdict::Unknown(obstacle) = &mut self.outcome.verdict
            && obstacle.cause == Cause::Unsettled
            && let Err(construct) = ground(self.problem)
        {
            obstacle.cause = Cause::Ungriddable(construct);
        }
    }

    /// For a verdict that is not safe: allowed misses that make a linear loop unstable.
    pub fn find_instability(&mut self, budget: Budget) {
        let misses = match &self.outcome.verdict {
            Verdict::Safe(_) => return,
            Verdict::Unsafe(counterexample) => &counterexample.scenario.misses[..],
            Verdict::Unknown(_) => &[],
        };
        let known = self
            .scheduler
            .provers()
            .find_map(|prover| prover.instability());
        self.outcome.instability = known.or_else(|| unstable_pattern(self.problem, misses, budget));
    }

    /// For a verdict that is not safe: a box of starts that is, and their share of the initial set.
    pub fn find_proved_part(&mut self, budget: Budget) {
        if matches!(self.outcome.verdict, Verdict::Safe(_)) {
            return;
        }
        if !budget.is_stopped() {
            let mut proves = |block: &[_]| {
                let mut queue = self.scheduler.queue.iter_mut();
                queue.any(|queued| {
                    queued
                        .prover()
                        .is_some_and(|prover| prover.proves(block, budget))
                })
            };
            self.outcome.proved_box =
                proved_box::find(self.problem, &mut proves).filter(|_| !budget.is_stopped());
        }
        let boxed = self.outcome.proved_box.iter().map(|block| {
            let block: Vec<_> = block
                .iter()
                .map(|&[lo, hi]| Interval::new(lo, hi))
                .collect();
            self.problem.starts.share(&block)
        });
        let shares = self.scheduler.provers().map(|prover| prover.share());
        self.outcome.proved_share = shares.chain(boxed).fold(0.0, f64::max);
    }

    fn region(&self) -> Vec<Block> {
        let mut region: Vec<_> = self
            .scheduler
            .provers()
            .flat_map(|prover| prover.region())
            .collect();
        let whole = match &self.outcome.verdict {
            Verdict::Safe(Proof::Grid) => None,
            Verdict::Safe(_) => inner(&self.problem.starts.initial),
            _ => self
                .outcome
                .proved_box
                .as_deref()
                .and_then(proved_box::inward),
        };
        region.extend(whole.filter(|block| !region.contains(block)));
        region
    }

    pub fn outcome(self, with_region: bool) -> Outcome {
        Outcome {
            region: with_region.then(|| self.region()),
            cells: self.scheduler.cells(),
            ..self.outcome
        }
    }
}
