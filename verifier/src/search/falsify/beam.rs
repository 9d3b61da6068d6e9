//! Chooses the misses by a beam search over real runs.
//!
//! Many patterns are followed side by side. Of those that may go on in the same ways, only the
//! most promising is kept, as judged by the slopes along the best run so far. On a linear loop
//! with an exact automaton the result is never worse than that run.

use rustc_hash::FxHashMap;

use super::climb::Goal;
use super::tracer::Tracer;
use super::trial::{Trial, era_of};
use crate::misses::{Automaton, Pattern};
use crate::search::dot;
use crate::search::tuning::BEAM_WIDTH;
use crate::system::Event;

/// One run, up to a sample.
#[derive(Clone)]
struct Prefix {
    point: Vec<f64>,
    pattern: Pattern,
    last: Event,
    /// Its state in the automaton.
    class: usize,
    promise: f64,
}

impl Tracer<'_> {
    /// Replaces the misses of `trial` by the best found for `goal`. Patterns are told apart by
    /// `classes` if that is exact, and otherwise by their recent misses.
    pub fn choose_misses(&mut self, trial: &mut Trial, goal: Goal, classes: &Automaton) {
        self.follow(trial, self.space.era_end(goal.era));
        let mut best = self.peak(goal.era, goal.objective);
        if self.is_done() || best.slice == 0 {
            return;
        }
        let (axes, recalls) = (self.space.axes, self.simulator.system.recalls_event());
        let slopes = self
            .sensitivity(trial, goal.objective, best.slice)
            .by_period;
        let mut beam = vec![Prefix {
            point: self.simulator.start(&trial.values[..axes]),
            pattern: self.space.no_misses.clone(),
            last: Event::Meet,
            class: 0,
            promise: 0.0,
        }];
        let mut places = FxHashMap::default();
        // A few periods more let the peak move later.
        for period in 0..=(best.periods() + 3).min(self.space.era_end(goal.era)) {
            let slopes = &slopes[((period + 1) * axes).min(slopes.len() - axes)..][..axes];
            let mut next: Vec<Prefix> = Vec::with_capacity(2 * beam.len());
            places.clear();
            for met in beam {
                let mut missing = met.pattern.may_miss(period).then(|| met.clone());
                if let Some(prefix) = &mut missing {
                    prefix.pattern.try_miss(period);
                    self.odometer().add(150 + prefix.pattern.misses().len() / 4);
                }
                for (event, prefix) in Event::BOTH.into_iter().zip([Some(met), missing]) {
                    let Some(mut prefix) = prefix else { continue };
                    let (excess, goes_on) = self.extend(&mut prefix, trial, period, event, goal);
                    if excess > best.excess {
                        (best.excess, trial.misses) = (excess, prefix.pattern.misses().to_vec());
                    }
                    if excess >= self.enough || self.odometer().halted() {
                        return;
                    } else if !goes_on {
                        continue;
                    }
                    prefix.promise = dot(slopes, &prefix.point);
                    prefix.class = classes.next(prefix.class, event.missed()).unwrap_or(0);
                    let class = match classes.is_exact() {
                        true => prefix.class,
                        false => prefix.pattern.summary(period + 1),
                    };
                    let place = *places
                        .entry((class, recalls && event.missed()))
                        .or_insert(next.len());
                    match next.get_mut(place) {
                        None => next.push(prefix),
                        Some(rival) if prefix.promise > rival.promise => *rival = prefix,
                        Some(_) => {}
                    }
                }
            }
            if next.len() > BEAM_WIDTH {
                next.sort_by(|a, b| b.promise.max(f64::MIN).total_cmp(&a.promise.max(f64::MIN)));
                next.truncate(BEAM_WIDTH);
            }
            beam = next;
        }
    }

    /// Takes a prefix through a period. Returns its highest excess for the goal, or for any
    /// objective if that is enough, and whether it can go on.
    fn extend(
        &mut self,
        prefix: &mut Prefix,
        trial: &Trial,
        period: usize,
        event: Event,
        goal: Goal,
    ) -> (f64, bool) {
        let mode = self
            .simulator
            .system
            .mode(std::mem::replace(&mut prefix.last, event), event);
        let (point, mut highest) = (&mut prefix.point, f64::NEG_INFINITY);
        self.odometer().add(50);
        for within in 0..self.space.slices() {
            let defined = self.enter(trial, (period, within), mode, point);
            if self.objectives.worst().1 >= self.enough {
                return (self.enough, false);
            }
            if era_of(period + usize::from(self.always && within > 0)) == goal.era {
                highest = highest.max(self.objectives.excesses[goal.objective]);
            }
            if !defined || period == self.space.era_end(goal.era) {
                return (highest, false);
            }
            if !self.cross(within, mode, point) {
                // It may have gone through the fence.
                self.objectives.measure(&mut self.simulator, point, period);
                let outside = self.always && self.objectives.worst().1 >= self.enough;
                return (if outside { self.enough } else { highest }, false);
            }
        }
        (highest, true)
    }
}
