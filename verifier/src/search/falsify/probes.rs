//! Runs that are tried whatever the records say: corners, hints and very long runs.

use super::Search;
use super::climb::Goal;
use super::trial::{Trial, era_of};
use crate::proofs::prover::Hint;
use crate::search::tuning::{CORNER_PERIODS, CORNERS, LONG_RUN_SHARE};

impl Search<'_> {
    /// Follows a corner of the initial set under the greedy pattern: each in turn if they are few.
    pub(super) fn try_corner(&mut self) -> Trial {
        let (space, number) = (&self.tracer.space, self.corners_tried);
        let mut values = self.guesser.values(space, 1.0);
        let counted = space.problem.system.layout.declared.min(3);
        for (at, range) in space.ranges[..counted].iter().enumerate() {
            values[at] = range[!number >> at & 1];
        }
        let periods = CORNER_PERIODS.min(space.longest);
        let mut trial = space.steady(values, periods);
        // Once each corner has had its turn, they go round again without misses.
        if (number >> counted).is_multiple_of(2) {
            trial.misses = space.grant(0..=periods);
        }
        self.corners_tried = if counted == 1 && number == 3 {
            CORNERS
        } else {
            number + 1
        };
        let before = self.tracer.work();
        self.tracer.follow(&trial, periods);
        // The first run also pays for an affine plant's motions, which the others reuse.
        let followed = self.tracer.completed() / self.tracer.space.slices();
        let work = (self.tracer.work() - before) / followed.max(1) as u64;
        self.period_work = if number <= 1 {
            work.max(1)
        } else {
            self.period_work.max(work)
        };
        trial
    }

    /// Follows a hint, with greedy misses after its own, and climbs from there.
    pub(super) fn try_hint(&mut self, hint: &Hint) -> Trial {
        let (space, objectives) = (&self.tracer.space, &self.tracer.objectives.all);
        let mut values = self.guesser.values(space, 1.0);
        for ((value, &[low, high]), wish) in values.iter_mut().zip(&space.ranges).zip(&hint.start) {
            *value = wish.min(high).max(low);
        }
        let target = hint.target.and_then(|(bound, at)| {
            let objective = objectives
                .iter()
                .position(|objective| objective.bound == bound)?;
            Some((objective, at.min(space.longest as f64).max(0.0)))
        });
        let hinted = match target {
            Some((_, at)) => at as usize + 1,
            None => hint.misses.last().map_or(0, |last| last + 1),
        };
        let era = era_of(target.map_or((2 * hinted).max(CORNER_PERIODS), |(_, at)| {
            at.ceil() as usize
        }));
        let periods = space.era_end(era);
        let mut trial = space.steady(values, periods);
        let wishes = hint.misses.iter().copied().chain(hinted..=periods);
        trial.misses = space.grant(wishes.filter(|&at| at <= periods));
        if let Some((objective, at)) = target {
            let within = space
                .cuts
                .windows(2)
                .filter(|cut| cut[0].midpoint(cut[1]) < at.fract());
            let slice = at as usize * space.slices() + within.count();
            self.tracer.aim(&mut trial, objective, slice);
            self.tracer
                .climb(&mut trial, Goal { objective, era }, 1.0, 6);
            return trial;
        }
        self.tracer.follow(&trial, periods);
        let later = self.tracer.peaks.iter().filter(|peak| peak.slice > 0);
        if let Some(&peak) = later.max_by(|a, b| a.excess.total_cmp(&b.excess))
            && !self.tracer.is_done()
        {
            let goal = Goal {
                objective: peak.objective,
                era: era_of(peak.periods()),
            };
            self.tracer.climb(&mut trial, goal, 0.1, 6);
        }
        trial
    }

    /// Long runs get a fixed share of the work, however far from a limit they seem.
    pub(super) fn long_run_is_due(&self) -> bool {
        let space = &self.tracer.space;
        let work = self.period_work * space.era_end(self.long_era) as u64;
        self.long_era <= era_of(space.longest) && LONG_RUN_SHARE * work <= self.tracer.work()
    }

    /// Looks for slow divergence: lets the run that came nearest late on go on for twice as long
    /// as the last long run, with its misses repeated.
    pub(super) fn try_long_run(&mut self) -> Trial {
        let (space, count) = (&self.tracer.space, self.tracer.count());
        let periods = space.era_end(self.long_era);
        let late = &self.records[(self.long_era - 1) * count..][..count];
        let nearest = late.iter().max_by(|a, b| a.excess().total_cmp(&b.excess()));
        let mut trial = match nearest.and_then(|record| record.best.as_ref()) {
            Some((best, _)) => space.shifted(best, 0, periods),
            None => self.guesser.trial(space, periods),
        };
        let cycle = space.era_end(self.long_era - 1);
        let repeats = |at: &usize| trial.misses.binary_search(&(at % cycle)).is_ok();
        trial.misses = space.grant((0..=periods).filter(repeats));
        self.tracer.follow(&trial, periods);
        self.long_era += 1;
        trial
    }
}
