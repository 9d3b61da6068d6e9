//! The turns of the search for a counterexample, each of which ends in the confirmation.

use super::tuning::{MAX_HINTS, SEARCH};
use crate::api::Counterexample;
use crate::budget::{Budget, Halt};
use crate::proofs::confirm::confirm;
use crate::proofs::prover::{Hint, Problem};
use crate::search::{Intent, Search};

pub struct Falsification<'a> {
    problem: Problem<'a>,
    search: Option<Search<'a>>,
    hints: Vec<Hint>,
    pub spent: u64,
    /// With no prover left, it goes on only until it has spent this much.
    allowance: u64,
}

impl<'a> Falsification<'a> {
    pub fn new(problem: Problem<'a>, allowance: u64) -> Self {
        Falsification {
            problem,
            search: None,
            hints: Vec::new(),
            spent: 0,
            allowance,
        }
    }

    pub fn suggest(&mut self, hint: &Hint) {
        if self.hints.len() < MAX_HINTS {
            self.hints.push(hint.clone());
        }
    }

    fn next_turn(&self) -> u64 {
        self.spent.max(SEARCH.first_step)
    }

    /// Whether it is due before a prover whose turn has this cost. Its first turn comes before any other.
    pub fn goes_before(&self, rival: Option<u64>) -> bool {
        let cost = SEARCH.handicap * (self.spent + self.next_turn());
        rival.map_or(self.spent < self.allowance, |rival| {
            self.spent == 0 || cost < rival
        })
    }

    pub fn turn(&mut self, budget: Budget<'a>) -> Result<Option<Counterexample>, Halt> {
        let (before, work) = (budget.spent(), self.next_turn().min(budget.left()));
        let mut found = None;
        let search = self
            .search
            .get_or_insert_with(|| Search::new(self.problem, Intent::Falsify, budget));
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
