//! Provers and the search for a counterexample take turns until one succeeds. The next turn always
//! goes to whoever will have spent least after it, so a quick answer never waits long for a slow one.

use super::falsification::Falsification;
use super::tuning::{OUTCLASSED, Priority, STEP_SHARE};
use crate::api::{Cause, Cells, Verdict};
use crate::budget::{Budget, Halt};
use crate::proofs::prover::{Problem, ProofFailure, Prover, Standing};

pub type BoxedProver<'a> = Box<dyn Prover + 'a>;
type Build<'a> = Box<dyn FnOnce() -> Option<BoxedProver<'a>> + 'a>;

/// A prover in the queue. It is built when it is first needed, and may turn out not to apply.
pub struct QueuedProver<'a> {
    build: Option<Build<'a>>,
    prover: Option<BoxedProver<'a>>,
    /// The expected work of its next step, unless it has given up.
    next: Option<u64>,
    handicap: u64,
    pub spent: u64,
    /// Whether it asks more than the model does, so that its failures are no news for the user.
    pub is_stricter: bool,
}

impl<'a> QueuedProver<'a> {
    pub fn new(priority: Priority, build: impl FnOnce() -> Option<BoxedProver<'a>> + 'a) -> Self {
        QueuedProver {
            build: Some(Box::new(build)),
            prover: None,
            next: Some(priority.first_step),
            handicap: priority.handicap,
            spent: 0,
            is_stricter: false,
        }
    }

    pub fn prover(&mut self) -> Option<&mut BoxedProver<'a>> {
        if let Some(build) = self.build.take() {
            self.prover = build();
        }
        self.prover.as_mut()
    }

    fn is_sharp(&self) -> bool {
        self.prover.as_ref().is_some_and(|prover| prover.is_sharp())
    }

    fn cost(&self, any_is_sharp: bool) -> Option<u64> {
        let handicap = match (self.is_sharp(), any_is_sharp) {
            (true, _) => 1,
            (false, true) => self.handicap * OUTCLASSED,
            (false, false) => self.handicap,
        };
        Some(handicap.saturating_mul(self.spent.saturating_add(self.next?)))
    }
}

pub struct Scheduler<'a> {
    pub queue: Vec<QueuedProver<'a>>,
    falsification: Option<Falsification<'a>>,
    /// Whether the initial set is known to be in the safe box. If not, no prover gets a turn.
    pub may_prove: bool,
    /// The most telling failure so far.
    failure: ProofFailure,
    /// Whether a prover stopped for want of work.
    starved: bool,
}

impl<'a> Scheduler<'a> {
    pub fn new(
        problem: Problem,
        queue: Vec<QueuedProver<'a>>,
        falsification: Option<Falsification<'a>>,
    ) -> Self {
        let overhang = problem.starts.overhang;
        Scheduler {
            queue,
            falsification,
            may_prove: overhang.is_none(),
            failure: overhang.map_or(Cause::Unsettled, Cause::MayCross).into(),
            starved: false,
        }
    }

    /// The provers that were built.
    pub fn provers(&self) -> impl Iterator<Item = &BoxedProver<'a>> {
        self.queue
            .iter()
            .filter_map(|queued| queued.prover.as_ref())
    }

    /// The figures of the grid on the safe box, if that was solved.
    pub fn cells(&self) -> Option<Cells> {
        let own = self.queue.iter().filter(|queued| !queued.is_stricter);
        own.filter_map(|queued| queued.prover.as_ref())
            .find_map(|prover| prover.cells())
    }

    /// Gives the prover at a place in the queue one step, which may settle the verdict.
    pub fn turn(&mut self, place: usize, budget: Budget) -> Option<Verdict> {
        let any_is_sharp = self.queue.iter().any(QueuedProver::is_sharp);
        let queued = &mut self.queue[place];
        queued.next = None;
        let is_stricter = queued.is_stricter;
        let prover = queued.prover()?;
        let before = budget.spent();
        let step = prover.step(budget);
        if let Some(latest) = prover.failure() {
            if let (Some(falsification), Some(hint)) = (&mut self.falsification, &latest.hint) {
                falsification.suggest(hint);
            }
            let is_news = latest.cause != Cause::Unsettled || self.failure.near.is_none();
            if prover.is_sharp() || (!any_is_sharp && !is_stricter && is_news) {
                self.failure = latest.clone();
            }
        }
        queued.spent += budget.spent() - before;
        match step {
            Ok(Standing::Proved(proof)) => return Some(Verdict::Safe(proof)),
            Ok(Standing::Open(work)) => queued.next = Some(work),
            Ok(Standing::Stuck) => {}
            Err(Halt::Spent) => self.starved = true,
            Err(halt) => return Some(halt.into()),
        }
        None
    }

    /// Gives the search its turns until it has had this much work.
    pub fn search_for(&mut self, work: u64, budget: Budget<'a>) -> Option<Verdict> {
        let falsification = self.falsification.as_mut()?;
        while falsification.spent < work {
            if let Some(counterexample) = falsification.turn(budget).ok()? {
                return Some(Verdict::Unsafe(counterexample));
            }
        }
        None
    }

    pub fn run(&mut self, budget: Budget<'a>) -> Verdict {
        let total = budget.left().max(1) as f64;
        loop {
            let fraction = 1.0 - budget.left() as f64 / total;
            let sharp = self.queue.iter().any(QueuedProver::is_sharp);
            let costs = self
                .queue
                .iter()
                .map(|queued| queued.cost(sharp))
                .enumerate();
            let ready = costs.filter_map(|(place, cost)| Some((cost?, place)));
            let rival = ready.min().filter(|_| self.may_prove);
            let falsification = self.falsification.as_mut();
            let halt = match (
                falsification.filter(|it| it.goes_before(rival.map(|it| it.0))),
                rival,
            ) {
                (Some(falsification), _) => {
                    budget
                        .meter
                        .report("searching for a counterexample", fraction);
                    match falsification.turn(budget) {
                        Ok(Some(counterexample)) => return Verdict::Unsafe(counterexample),
                        other => other.err(),
                    }
                }
                (None, Some((_, place))) => {
                    if let Some(prover) = self.queue[place].prover() {
                        budget.meter.report(prover.stage(), fraction);
                    }
                    let step = budget.at_most((STEP_SHARE * budget.left() as f64) as u64);
                    if let Some(verdict) = self.turn(place, step) {
                        return verdict;
                    }
                    budget.charge(0).err()
                }
                (None, None) => return self.failure.clone().verdict(self.starved),
            };
            match halt {
                Some(Halt::Spent) => return self.failure.clone().verdict(true),
                Some(halt) => return halt.into(),
                None => {}
            }
        }
    }
}
