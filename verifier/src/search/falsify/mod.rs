//! The search for a run that leaves the safe set.
//!
//! Time is cut into eras that double in length. For each bound and era the search keeps the run
//! that came nearest, and gives its work to those that are near, cheap and still improving. It
//! varies a run at random, climbs by gradients in the start, parameters and disturbances, and
//! chooses the misses by dynamic programming. What it finds is simplified, and then confirmed.

mod beam;
mod climb;
mod guess;
mod probes;
mod report;
mod simplify;
mod slices;
#[cfg(test)]
mod tests;
mod tracer;
mod trial;

use std::sync::Arc;

use saw_grammar::{MissConstraint, Model};

use self::climb::Goal;
use self::guess::Guesser;
use self::report::starts_outside;
use self::tracer::{Peak, Tracer, era_end, era_of};
use self::trial::Trial;
use crate::misses::Automaton;
use crate::proofs::prover::{Candidate, Hint};

/// An excess that needs no further climbing, and one too small to be told from rounding.
const DECISIVE: f64 = 0.02;
const NOISE: f64 = 1e-10;
/// The longest run, in periods and in stored numbers.
const MOST_PERIODS: usize = 1 << 17;
const MOST_NUMBERS: usize = 1 << 21;
/// The corners that are tried before anything else, and for how many periods.
const CORNERS: usize = 8;
const CORNER_PERIODS: usize = 16;
/// The most hints taken from one call.
const HINTS: usize = 16;

type Stop<'a> = &'a (dyn Fn() -> bool + Sync);
type Confirm<'a> = &'a mut dyn FnMut(&Candidate) -> bool;

/// What is known about one [`Goal`].
#[derive(Clone, Default)]
struct Record {
    /// The trial that came nearest, and its peak.
    best: Option<(Arc<Trial>, Peak)>,
    /// Whether the misses of that trial have been optimised.
    polished: bool,
    visits: usize,
    /// Visits since the last real gain.
    fruitless: usize,
    work: u64,
}

/// A search in progress. Its course depends only on the model and on the calls made.
pub(crate) struct Search {
    tracer: Tracer,
    guesser: Guesser,
    constraints: Vec<MissConstraint>,
    /// Tells miss patterns apart; built when first needed.
    classes: Option<Automaton>,
    /// Starts outside the safe ranges that are still to be offered.
    outside: Vec<Candidate>,
    corners_tried: usize,
    /// The era that the next long run ends in.
    long_era: usize,
    /// Era after era, a record for each bound.
    records: Vec<Record>,
    /// The work of following one period, as the corners showed.
    period_work: u64,
    /// How many runs have failed their confirmation.
    refused: u32,
    /// The work granted so far.
    granted: u64,
}

impl Search {
    pub(crate) fn new(model: &Model) -> Search {
        let tracer = Tracer::new(model);
        let period_numbers = tracer.space.slices() * tracer.space.layout.len();
        let last_era = era_of((MOST_NUMBERS / period_numbers).clamp(1, MOST_PERIODS));
        Search {
            guesser: Guesser::new(),
            constraints: model.constraints.clone(),
            classes: None,
            outside: starts_outside(model, &tracer),
            corners_tried: 0,
            long_era: era_of(2 * CORNER_PERIODS),
            records: vec![Record::default(); (last_era + 1) * tracer.bounds()],
            period_work: 1,
            refused: 0,
            granted: 0,
            tracer,
        }
    }

    /// Goes on for about `work` more, and returns the first candidate that `confirm` accepts.
    /// What one call overspends is taken from the next.
    pub(crate) fn run(
        &mut self,
        work: u64,
        hints: &[Hint],
        stop: &(dyn Fn() -> bool + Sync),
        confirm: &mut dyn FnMut(&Candidate) -> bool,
    ) -> Option<Candidate> {
        self.granted = self.granted.saturating_add(work);
        while let Some(candidate) = self.outside.pop() {
            if confirm(&candidate) {
                return Some(candidate);
            }
        }
        let mut hints = hints.iter().take(HINTS);
        while self.tracer.work() < self.granted && !stop() {
            let before = self.tracer.work();
            let mut visited = None;
            let trial = if self.corners_tried < CORNERS {
                self.try_corner()
            } else if let Some(hint) = hints.next() {
                self.try_hint(hint, stop)
            } else if self.long_run_is_due() {
                self.try_long_run()
            } else {
                let index = *visited.insert(self.most_deserving());
                self.visit(index, stop)
            };
            let exit = self.tracer.summit(DECISIVE);
            let trial = Arc::new(trial);
            if exit.excess > NOISE {
                let found = self.report(&trial, exit, stop, confirm);
                if found.is_some() {
                    return found;
                }
            } else {
                self.keep_if_best(&trial);
            }
            if let Some(index) = visited {
                self.records[index].work += self.tracer.work() - before;
            }
        }
        None
    }

    fn last_era(&self) -> usize {
        self.records.len() / self.tracer.bounds() - 1
    }

    /// The record with the least work so far, weighted by how far and how settled it is.
    fn most_deserving(&mut self) -> usize {
        let bounds = self.tracer.bounds();
        let mut choice = (f64::INFINITY, bounds);
        for bound in 0..bounds {
            // An era that no run has reached is judged by the one before.
            let mut gap = 1.0;
            // Whether the start is within the safe ranges is already known.
            let first_era = usize::from(bound < 2 * self.tracer.space.layout.states);
            for era in first_era..=self.last_era() {
                let record = &self.records[era * bounds + bound];
                gap = record
                    .best
                    .as_ref()
                    .map_or(gap, |best| (-best.1.excess).clamp(0.0, 1.0));
                let work = record.work + 6 * self.period_work * (era_end(era) as u64 + 1);
                let burden =
                    work as f64 * (gap + 0.2) * (gap + 0.2) * (4 + record.fruitless) as f64;
                if burden < choice.0 {
                    choice = (burden, era * bounds + bound);
                }
            }
        }
        self.tracer.charge(4 * self.records.len());
        choice.1
    }

    /// Makes one attempt at a record's goal. The trial returned is the run last followed.
    fn visit(&mut self, index: usize, stop: Stop) -> Trial {
        let bounds = self.tracer.bounds();
        let goal = Goal {
            bound: index % bounds,
            era: index / bounds,
        };
        let record = &mut self.records[index];
        (record.visits, record.fruitless) = (record.visits + 1, record.fruitless + 1);
        let visits = record.visits;
        let polish = visits > 1 && !std::mem::replace(&mut record.polished, true);
        let mut trial = match record.best.as_ref().filter(|_| polish) {
            Some((best, _)) => self.tracer.space.shifted(best, 0, era_end(goal.era)),
            None => self.propose(index, goal),
        };
        let reach = if visits <= 2 {
            1.0
        } else {
            [1.0, 1.0, 0.25, 0.03][self.guesser.below(4)]
        };
        let rounds = (3 + visits).min(24);
        self.tracer.climb(&mut trial, goal, reach, rounds, stop);
        let rechoose = polish || (visits > 2 && self.guesser.below(8) == 0);
        // Choosing misses costs as much as dozens of runs, which a long era must first earn.
        let affordable = 30 * self.period_work * era_end(goal.era) as u64 <= self.tracer.work();
        if rechoose && affordable && self.tracer.top.excess < DECISIVE {
            let classes = self
                .classes
                .get_or_insert_with(|| Automaton::new(&self.constraints, 130));
            let before = trial.misses.clone();
            self.tracer.choose_misses(&mut trial, goal, classes, stop);
            let rounds = if trial.misses == before { 0 } else { rounds };
            self.tracer.climb(&mut trial, goal, reach, rounds, stop);
        }
        trial
    }

    /// A trial to climb from: a fresh one, or a variant of the best in this era or a neighbour.
    fn propose(&mut self, index: usize, goal: Goal) -> Trial {
        let (space, bounds) = (&self.tracer.space, self.tracer.bounds());
        let (periods, visits) = (era_end(goal.era), self.records[index].visits);
        let parent = match self.guesser.below(10) {
            0..4 => Some(index),
            4 | 5 => index.checked_sub(bounds),
            6 => Some(index + bounds),
            _ => None,
        };
        let parent = parent.and_then(|parent| self.records.get(parent)?.best.as_ref());
        let (mut trial, aim) = match parent {
            _ if visits == 1 => {
                let mut trial = space.steady(self.tracer.system.middle(), periods);
                trial.misses = space.grant(0..periods);
                (trial, true)
            }
            Some((best, _)) => (
                self.guesser.variant(space, best, periods),
                self.guesser.below(3) == 0,
            ),
            None => (
                self.guesser.trial(space, periods),
                self.guesser.below(2) == 0,
            ),
        };
        let (slices, stride) = match self.tracer.system.always {
            true => (periods * space.slices(), 1),
            false => (periods, space.slices()),
        };
        let earlier = self
            .guesser
            .below(if goal.era > 1 { slices / 2 } else { slices });
        self.tracer
            .charge(300 + 10 * periods + 3 * trial.values.len());
        if aim {
            self.tracer
                .aim(&mut trial, goal.bound, (slices - earlier) * stride);
        }
        trial
    }

    /// Enters the run last followed in each record that it beats.
    fn keep_if_best(&mut self, trial: &Arc<Trial>) {
        for (record, &peak) in self.records.iter_mut().zip(&self.tracer.peaks) {
            let old = record
                .best
                .as_ref()
                .map_or(f64::NEG_INFINITY, |best| best.1.excess);
            if peak.excess > old {
                record.best = Some((trial.clone(), peak));
                if peak.excess - old > 0.002 * (peak.excess.abs() + 0.01) {
                    (record.polished, record.fruitless) = (false, 0);
                }
            }
        }
    }
}
