//! Provers and the search for a counterexample take turns until one succeeds. The next turn always
//! goes to whoever will have spent least after it, so a quick answer never waits long for a slow one.

use crate::api::{Bound, Cause, Counterexample, Verdict};
use crate::budget::{Budget, Halt};
use crate::proofs::confirm::confirm;
use crate::proofs::prover::{Hint, Problem, Prover, Setback, Standing};
use crate::search::{Purpose, Search};

/// The search's first turn. Each later one is as long as all before it.
const FIRST_SEARCH: u64 = 300_000;
/// How much the search's work counts against it.
const SEARCH_HANDICAP: u64 = 3;
const MAX_HINTS: usize = 8;

/// A prover's place in the queue.
pub struct Entrant<'a> {
    pub prover: &'a mut dyn Prover,
    pub spent: u64,
    /// The expected work of its next step, unless it has given up.
    next: Option<u64>,
    /// How much its work counts against it.
    handicap: u64,
}

impl<'a> Entrant<'a> {
    pub fn new(prover: &'a mut dyn Prover, first_step: u64, handicap: u64) -> Self {
        Entrant {
            prover,
            spent: 0,
            next: Some(first_step),
            handicap,
        }
    }

    fn cost(&self) -> Option<u64> {
        Some(self.handicap.saturating_mul(self.spent + self.next?))
    }
}

pub struct Hunter<'a> {
    problem: Problem<'a>,
    search: Option<Search<'a>>,
    hints: Vec<Hint>,
    spent: u64,
    /// With no prover left, it goes on only until it has spent this much.
    patience: u64,
}

impl<'a> Hunter<'a> {
    pub fn new(problem: Problem<'a>, patience: u64) -> Self {
        Hunter {
            problem,
            search: None,
            hints: Vec::new(),
            spent: 0,
            patience,
        }
    }

    fn next(&self) -> u64 {
        self.spent.max(FIRST_SEARCH)
    }

    /// Its first turn comes before any other.
    fn cost(&self) -> u64 {
        if self.spent == 0 {
            0
        } else {
            SEARCH_HANDICAP * (self.spent + self.next())
        }
    }

    fn turn(&mut self, budget: Budget<'a>) -> Result<Option<Counterexample>, Halt> {
        let (before, work) = (budget.spent(), self.next().min(budget.left()));
        let mut found = None;
        let search = self
            .search
            .get_or_insert_with(|| Search::new(self.problem, Purpose::Falsify, budget));
        search.suggest(self.hints.drain(..));
        search.falsify(work, &mut |candidate| {
            found = confirm(self.problem, candidate, budget);
            found.is_some()
        });
        let halt = budget.charge(if found.is_some() { 0 } else { work + 1 });
        self.spent += budget.spent() - before;
        // A search that was cut short may have returned a run that a whole one would not.
        if found.is_some() && !budget.is_stopped() {
            Ok(found)
        } else {
            halt.map(|()| None)
        }
    }
}

pub struct Contest<'a> {
    hunter: Option<Hunter<'a>>,
    /// The most telling failure so far.
    setback: Setback,
    /// Whether a prover stopped for want of work.
    starved: bool,
}

impl<'a> Contest<'a> {
    /// `overhang` is [`Starts::overhang`](crate::system::Starts::overhang).
    pub fn new(hunter: Option<Hunter<'a>>, overhang: Option<Bound>) -> Self {
        Contest {
            hunter,
            setback: overhang.map_or(Cause::Unsettled, Cause::MayCross).into(),
            starved: false,
        }
    }

    /// Gives a prover one step, which may settle the verdict.
    pub fn turn(&mut self, entrant: &mut Entrant, budget: Budget) -> Option<Verdict> {
        let before = budget.spent();
        let step = entrant.prover.step(budget);
        entrant.spent += budget.spent() - before;
        if let Some(latest) = entrant.prover.setback() {
            if let Some(hunter) = self
                .hunter
                .as_mut()
                .filter(|hunter| hunter.hints.len() < MAX_HINTS)
            {
                hunter.hints.extend(latest.hint.clone());
            }
            if latest.cause != Cause::Unsettled || self.setback.near.is_none() {
                self.setback = latest.clone();
            }
        }
        entrant.next = None;
        match step {
            Ok(Standing::Proved(proof)) => return Some(Verdict::Safe(proof)),
            Ok(Standing::Open(work)) => entrant.next = Some(work),
            Ok(Standing::Stuck) => {}
            Err(Halt::Spent) => self.starved = true,
            Err(halt) => return Some(halt.into()),
        }
        None
    }

    pub fn run(mut self, entrants: &mut [Entrant], budget: Budget<'a>) -> Verdict {
        let total = budget.left().max(1) as f64;
        loop {
            let fraction = 1.0 - budget.left() as f64 / total;
            let ready = entrants
                .iter_mut()
                .filter(|entrant| entrant.next.is_some())
                .min_by_key(|entrant| entrant.cost());
            let rival = ready.as_ref().and_then(|entrant| entrant.cost());
            let hunter = self.hunter.as_mut().filter(|hunter| {
                rival.map_or(hunter.spent < hunter.patience, |cost| hunter.cost() < cost)
            });
            let halt = match (hunter, ready) {
                (Some(hunter), _) => {
                    budget
                        .meter
                        .report("searching for a counterexample", fraction);
                    match hunter.turn(budget) {
                        Ok(Some(counterexample)) => return Verdict::Unsafe(counterexample),
                        other => other.err(),
                    }
                }
                (None, Some(entrant)) => {
                    budget.meter.report(entrant.prover.stage(), fraction);
                    // No one step may take all that is left.
                    if let Some(verdict) = self.turn(entrant, budget.at_most(budget.left() / 4 * 3))
                    {
                        return verdict;
                    }
                    budget.charge(0).err()
                }
                (None, None) => return self.setback.verdict(self.starved),
            };
            match halt {
                Some(Halt::Spent) => return self.setback.verdict(true),
                Some(halt) => return halt.into(),
                None => {}
            }
        }
    }
}
