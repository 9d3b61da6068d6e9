//! The search for a run that breaks a limit, or that takes a value as high as it goes.
//!
//! Time is cut into eras that double in length. For each objective and era the search keeps the
//! run that came highest, and gives its work to those that are near, cheap and still improving. It
//! varies a run at random, climbs by gradients in the start, parameters and disturbances, and
//! chooses the misses by a beam search. What it finds is simplified, and then confirmed.

mod beam;
mod climb;
mod guess;
mod probes;
mod report;
mod simplify;
#[cfg(test)]
mod tests;
mod tracer;
mod trial;

use std::collections::VecDeque;
use std::sync::Arc;

use self::climb::Goal;
use self::guess::Guesser;
use self::tracer::{Peak, Tracer};
use self::trial::{Trial, era_of};
use super::objectives::Purpose;
use super::tuning::{BEAM_CLASSES, CORNER_PERIODS, CORNERS, NOISE, OVERDRAFT};
use crate::api::Bound;
use crate::budget::Budget;
use crate::misses::Automaton;
use crate::proofs::prover::{Candidate, Hint, Problem};

type Confirm<'a> = &'a mut dyn FnMut(&Candidate) -> bool;

/// What is known about one [`Goal`].
#[derive(Clone, Default)]
struct Record {
    /// The trial that came highest, and its peak.
    best: Option<(Arc<Trial>, Peak)>,
    /// Whether the misses of that trial have been optimised.
    polished: bool,
    visits: usize,
    /// Visits since the last real gain.
    fruitless: usize,
    work: u64,
}

impl Record {
    fn excess(&self) -> f64 {
        self.best
            .as_ref()
            .map_or(f64::NEG_INFINITY, |best| best.1.excess)
    }
}

/// A search in progress. Its course depends only on the problem and on the calls made.
pub struct Search<'a> {
    tracer: Tracer<'a>,
    guesser: Guesser,
    /// Tells miss patterns apart; built when first needed.
    classes: Option<Automaton>,
    /// Starts outside the safe ranges that are still to be offered.
    outside: Vec<Candidate>,
    hints: VecDeque<Hint>,
    corners_tried: usize,
    /// The era that the next long run ends in.
    long_era: usize,
    /// Era after era, a record for each objective.
    records: Vec<Record>,
    /// The work of following one period, as the corners showed.
    period_work: u64,
    /// How many runs have failed their confirmation.
    refused: u32,
    /// The work granted so far.
    granted: u64,
}

impl<'a> Search<'a> {
    /// It stops when `budget` is cancelled, but charges nothing to it. Its units are the system's
    /// typical ranges.
    pub fn new(problem: Problem<'a>, purpose: Purpose, budget: Budget<'a>) -> Self {
        let tracer = Tracer::new(problem, purpose, budget);
        Search {
            guesser: Guesser::new(),
            classes: None,
            outside: tracer.starts_outside(),
            hints: VecDeque::new(),
            corners_tried: 0,
            long_era: era_of(2 * CORNER_PERIODS),
            records: vec![Record::default(); (era_of(tracer.space.longest) + 1) * tracer.count()],
            period_work: 1,
            refused: 0,
            granted: 0,
            tracer,
        }
    }

    /// Adds runs to try before any others but the first corners.
    pub fn suggest(&mut self, hints: impl IntoIterator<Item = Hint>) {
        self.hints.extend(hints);
    }

    pub fn has_hints(&self) -> bool {
        !self.hints.is_empty()
    }

    /// Goes on for about `work` more, and returns the first candidate that `confirm` accepts.
    /// What one call overspends is taken from the next.
    pub fn falsify(&mut self, work: u64, confirm: Confirm) -> Option<Candidate> {
        self.grant(work);
        while let Some(candidate) = self.outside.pop() {
            if confirm(&candidate) {
                return Some(candidate);
            }
        }
        while let Some((trial, visited)) = self.next_trial() {
            let (before, exit) = (self.tracer.work(), self.tracer.summit());
            if exit.excess <= NOISE {
                self.keep_if_best(trial);
            } else if let Some(found) = self.report(&trial, exit, confirm) {
                return Some(found);
            }
            if let Some(index) = visited {
                self.records[index].work += self.tracer.work() - before;
            }
        }
        None
    }

    /// Goes on for about `work` more, only to improve [`Search::highest_run`].
    pub fn maximise(&mut self, work: u64) {
        self.grant(work);
        while let Some((trial, _)) = self.next_trial() {
            self.keep_if_best(trial);
        }
    }

    fn grant(&mut self, work: u64) {
        self.granted = self.granted.saturating_add(work);
        self.tracer.odometer().limit = self.granted.saturating_add(OVERDRAFT.max(work));
    }

    /// Follows one more trial, while there is work left. Returns it, with the record that it is for.
    fn next_trial(&mut self) -> Option<(Trial, Option<usize>)> {
        let before = self.tracer.work();
        if before >= self.granted || self.tracer.odometer().halted() || self.records.is_empty() {
            return None;
        }
        let probe = if self.corners_tried < CORNERS {
            self.try_corner()
        } else if let Some(hint) = self.hints.pop_front() {
            self.try_hint(&hint)
        } else if self.long_run_is_due() {
            self.try_long_run()
        } else {
            let index = self.most_deserving()?;
            let trial = self.visit(index);
            self.records[index].work += self.tracer.work() - before;
            return Some((trial, Some(index)));
        };
        Some((probe, None))
    }

    /// The records of one objective, era after era, with their places.
    fn history(&self, objective: usize) -> impl Iterator<Item = (usize, &Record)> {
        self.records
            .iter()
            .enumerate()
            .skip(objective)
            .step_by(self.tracer.count())
    }

    /// The record with the least work so far, weighted by how far and how settled it is.
    fn most_deserving(&mut self) -> Option<usize> {
        self.tracer.odometer().add(4 * self.records.len());
        let mut choice = (f64::INFINITY, None);
        for (number, objective) in self.tracer.objectives.all.iter().enumerate() {
            let (bar, unit) = match self.tracer.purpose {
                Purpose::Falsify => (0.0, 1.0),
                Purpose::Maximise => {
                    let highest = self
                        .history(number)
                        .map(|it| it.1.excess())
                        .fold(f64::MIN, f64::max);
                    (highest, highest.abs() + NOISE)
                }
            };
            // Whether the start is within the safe ranges is already known.
            let is_condition = matches!(objective.bound, Bound::Condition(_));
            let first_period = objective.timing.after.max(u64::from(!is_condition));
            // An era that no run has reached is judged by the one before.
            let mut gap = 1.0;
            for (era, (index, record)) in self.history(number).enumerate() {
                let periods = self.tracer.space.era_end(era) as u64;
                if periods < first_period {
                    continue;
                }
                if record.best.is_some() {
                    gap = ((bar - record.excess()) / unit).clamp(0.0, 1.0);
                }
                let work = record.work + 6 * self.period_work * (periods + 1);
                let burden =
                    work as f64 * (gap + 0.2) * (gap + 0.2) * (4 + record.fruitless) as f64;
                if burden < choice.0 {
                    choice = (burden, Some(index));
                }
            }
        }
        choice.1
    }

    /// Makes one attempt at a record's goal. The trial returned is the run last followed.
    fn visit(&mut self, index: usize) -> Trial {
        let goal = Goal {
            objective: index % self.tracer.count(),
            era: index / self.tracer.count(),
        };
        let (record, periods) = (
            &mut self.records[index],
            self.tracer.space.era_end(goal.era),
        );
        (record.visits, record.fruitless) = (record.visits + 1, record.fruitless + 1);
        let visits = record.visits;
        let polish = visits > 1 && !std::mem::replace(&mut record.polished, true);
        let mut trial = match record.best.as_ref().filter(|_| polish) {
            Some((best, _)) => self.tracer.space.shifted(best, 0, periods),
            None => self.propose(index, goal),
        };
        let reach = if visits <= 2 {
            1.0
        } else {
            [1.0, 1.0, 0.25, 0.03][self.guesser.below(4)]
        };
        let rounds = (3 + visits).min(24);
        self.tracer.climb(&mut trial, goal, reach, rounds);
        let rechoose = polish || (visits > 2 && self.guesser.below(8) == 0);
        // Choosing misses costs as much as dozens of runs, which a long era must first earn.
        let affordable = 30 * self.period_work * periods as u64 <= self.tracer.work();
        if rechoose && affordable && !self.tracer.is_done() {
            let constraints = self.tracer.space.problem.constraints;
            let classes = self
                .classes
                .get_or_insert_with(|| Automaton::new(constraints, BEAM_CLASSES));
            let before = trial.misses.clone();
            self.tracer.choose_misses(&mut trial, goal, classes);
            let rounds = if trial.misses == before { 0 } else { rounds };
            self.tracer.climb(&mut trial, goal, reach, rounds);
        }
        trial
    }

    /// A trial to climb from: a fresh one, or a variant of the best in this era or a neighbour.
    fn propose(&mut self, index: usize, goal: Goal) -> Trial {
        let (space, guesser, count) = (&self.tracer.space, &mut self.guesser, self.tracer.count());
        let periods = space.era_end(goal.era);
        let parent = match guesser.below(10) {
            0..4 => Some(index),
            4 | 5 => index.checked_sub(count),
            6 => Some(index + count),
            _ => None,
        };
        let (mut trial, aim) =
            match parent.and_then(|parent| self.records.get(parent)?.best.as_ref()) {
                _ if self.records[index].visits == 1 => {
                    let misses = space.grant(0..=periods);
                    (
                        Trial {
                            misses,
                            ..space.steady(space.middle(), periods)
                        },
                        true,
                    )
                }
                Some((best, _)) => (guesser.variant(space, best, periods), guesser.below(3) == 0),
                None => (guesser.trial(space, periods), guesser.below(2) == 0),
            };
        // It aims at an instant of the era at which the limit holds.
        let onset = self.tracer.objectives.all[goal.objective].timing.after as usize;
        let stride = if self.tracer.always {
            1
        } else {
            space.slices()
        };
        let span = (periods - onset.max(periods / 2)) * space.slices() / stride;
        let slice = periods * space.slices()
            - guesser.below(span + usize::from(onset > periods / 2)) * stride;
        self.tracer
            .odometer()
            .add(300 + 10 * periods + 3 * trial.values.len());
        if aim {
            self.tracer.aim(&mut trial, goal.objective, slice);
        }
        trial
    }

    /// Enters the run last followed in each record that it beats.
    fn keep_if_best(&mut self, trial: Trial) {
        let trial = Arc::new(trial);
        for (record, &peak) in self.records.iter_mut().zip(&self.tracer.peaks) {
            let gain = peak.excess - record.excess();
            if gain > 0.0 {
                record.best = Some((trial.clone(), peak));
                if gain > 0.002 * (peak.excess.abs() + 0.01) {
                    (record.polished, record.fruitless) = (false, 0);
                }
            }
        }
    }
}
