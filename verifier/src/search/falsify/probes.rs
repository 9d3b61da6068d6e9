//! Runs that are tried whatever the records say: corners, hints and very long runs.

use super::climb::Goal;
use super::tracer::{era_end, era_of};
use super::trial::Trial;
use super::{CORNER_PERIODS, CORNERS, DECISIVE, Hint, Search, Stop};

impl Search {
    /// Follows a corner of the initial set under the greedy pattern: each in turn if they are few.
    pub(super) fn try_corner(&mut self) -> Trial {
        let (space, number) = (&self.tracer.space, self.corners_tried);
        let mut point = self.guesser.point(space, 1.0);
        let states = space.layout.states;
        for (at, range) in space.ranges().take(states.min(3)).enumerate() {
            point[at] = range[!number >> at & 1];
        }
        let periods = CORNER_PERIODS.min(era_end(self.last_era()));
        let mut trial = space.steady(point, periods);
        // Once each corner has had its turn, they go round again without misses.
        if (number >> states.min(3)).is_multiple_of(2) {
            trial.misses = space.grant(0..periods);
        }
        self.corners_tried = if states == 1 && number == 3 {
            CORNERS
        } else {
            number + 1
        };
        let before = self.tracer.work();
        self.tracer.follow(&trial, periods, DECISIVE);
        let followed = self.tracer.completed() / self.tracer.space.slices();
        let work = (self.tracer.work() - before) / followed.max(1) as u64;
        self.period_work = self.period_work.max(work);
        trial
    }

    /// Follows a hint, with greedy misses after its own, and climbs from there.
    pub(super) fn try_hint(&mut self, hint: &Hint, stop: Stop) -> Trial {
        let space = &self.tracer.space;
        let mut point = self.guesser.point(space, 1.0);
        for ((value, [low, high]), wish) in point.iter_mut().zip(space.ranges()).zip(&hint.start) {
            *value = wish.min(high).max(low);
        }
        let hinted = hint.misses.last().map_or(0, |last| last + 1);
        let periods = (2 * hinted)
            .max(CORNER_PERIODS)
            .next_power_of_two()
            .min(era_end(self.last_era()));
        let mut trial = space.steady(point, periods);
        trial.misses = space.grant(hint.misses.iter().copied().chain(hinted..periods));
        self.tracer.follow(&trial, periods, DECISIVE);
        let later = self.tracer.peaks.iter().filter(|peak| peak.slices > 0);
        let highest = later.max_by(|a, b| a.excess.total_cmp(&b.excess));
        if let Some(peak) = highest.filter(|_| self.tracer.top.excess < DECISIVE) {
            let goal = Goal {
                bound: peak.bound,
                era: era_of(peak.periods()),
            };
            self.tracer.climb(&mut trial, goal, 0.1, 6, stop);
        }
        trial
    }

    /// Long runs get a fixed share of the work, however far from a bound they seem.
    pub(super) fn long_run_is_due(&self) -> bool {
        let work = self.period_work * era_end(self.long_era) as u64;
        self.long_era <= self.last_era() && 12 * work <= self.tracer.work()
    }

    /// Looks for slow divergence: lets the run that came nearest late on go on for twice as long
    /// as the last long run, with its misses repeated.
    pub(super) fn try_long_run(&mut self) -> Trial {
        let (space, periods) = (&self.tracer.space, era_end(self.long_era));
        let bounds = self.tracer.bounds();
        let late = self.records[..self.long_era * bounds]
            .iter()
            .rev()
            .take(bounds);
        let nearest = late.filter_map(|record| record.best.as_ref());
        let mut trial = match nearest.max_by(|a, b| a.1.excess.total_cmp(&b.1.excess)) {
            Some((best, _)) => space.shifted(best, 0, periods),
            None => self.guesser.trial(space, periods),
        };
        let cycle = (periods / 2).max(1);
        let repeats = |at: &usize| trial.misses.binary_search(&(at % cycle)).is_ok();
        trial.misses = space.grant((0..periods).filter(repeats));
        self.tracer.follow(&trial, periods, DECISIVE);
        self.long_era += 1;
        trial
    }
}
