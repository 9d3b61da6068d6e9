//! Chooses the misses by dynamic programming over real runs.
//!
//! Many patterns are followed side by side. Of those that may go on in the same ways, only the
//! most promising is kept, as judged by the slopes along the best run so far. On a linear loop
//! with an exact automaton the result is never worse than that run.

use rustc_hash::FxHashMap;

use super::climb::Goal;
use super::tracer::{Tracer, era_end};
use super::trial::Trial;
use super::{DECISIVE, Stop};
use crate::misses::{Automaton, Pattern};
use crate::search::dot;

/// The most runs followed side by side.
const WIDEST: usize = 256;

/// One run, at the beginning of a period.
#[derive(Clone)]
struct Branch {
    /// Its point, then its command.
    values: Vec<f64>,
    pattern: Pattern,
    /// Its state in the automaton.
    class: usize,
    promise: f64,
}

impl Tracer {
    /// Replaces the misses of `trial` by the best found for `goal`. Patterns are told apart by
    /// `classes` if that is exact, and otherwise by their recent misses.
    pub fn choose_misses(
        &mut self,
        trial: &mut Trial,
        goal: Goal,
        classes: &Automaton,
        stop: Stop,
    ) {
        self.follow(trial, era_end(goal.era), DECISIVE);
        let mut best = self.peak(goal.era, goal.bound);
        if self.top.excess >= DECISIVE || best.slices == 0 {
            return;
        }
        let slopes = self.slopes(trial, goal.bound, best.slices).by_period;
        let layout = self.space.layout.clone();
        let mut slopes = slopes.chunks_exact(layout.inputs.end).skip(1);
        let mut values = trial.values[..layout.len()].to_vec();
        values.resize(layout.len() + layout.inputs.len(), 0.0);
        let pattern = self.space.no_misses.clone();
        let mut branches = vec![Branch {
            values,
            pattern,
            class: 0,
            promise: 0.0,
        }];
        let mut places = FxHashMap::default();
        // A few periods more let the peak move later.
        let periods = (best.periods() + 3).min(era_end(goal.era));
        for period in (0..periods).take_while(|_| !stop()) {
            let slopes = slopes.next();
            let mut next: Vec<Branch> = Vec::with_capacity(2 * branches.len());
            places.clear();
            for met in branches {
                let mut missing = None;
                if met.pattern.may_miss(period) {
                    missing.insert(met.clone()).pattern.try_miss(period);
                }
                for (missed, branch) in [(false, Some(met)), (true, missing)] {
                    let Some(mut branch) = branch else { continue };
                    self.charge(if missed { 200 } else { 50 });
                    let Some(excess) = self.extend(&mut branch, trial, period, missed, goal.bound)
                    else {
                        continue;
                    };
                    let in_era = period >= era_end(goal.era - 1);
                    if excess >= DECISIVE || (in_era && excess > best.excess) {
                        best.excess = excess;
                        trial.misses = branch.pattern.misses().to_vec();
                        if excess >= DECISIVE {
                            return;
                        }
                    }
                    branch.promise = slopes.map_or(excess, |slopes| {
                        let (by_states, by_command) = slopes.split_at(layout.states);
                        dot(by_states, &branch.values)
                            + dot(by_command, &branch.values[layout.len()..])
                    });
                    branch.class = classes.next(branch.class, missed).unwrap_or(0);
                    let key = if classes.is_exact() {
                        branch.class
                    } else {
                        branch.pattern.summary(period + 1)
                    };
                    let place = *places.entry(key).or_insert(next.len());
                    match next.get_mut(place) {
                        None => next.push(branch),
                        Some(rival) if branch.promise > rival.promise => *rival = branch,
                        Some(_) => {}
                    }
                }
            }
            if next.len() > WIDEST {
                next.sort_by(|a, b| b.promise.max(f64::MIN).total_cmp(&a.promise.max(f64::MIN)));
                next.truncate(WIDEST);
            }
            branches = next;
        }
    }

    /// Takes a branch through a period. Returns its highest excess over `bound`, or over any bound
    /// if that is decisive.
    fn extend(
        &mut self,
        branch: &mut Branch,
        trial: &Trial,
        period: usize,
        missed: bool,
        bound: usize,
    ) -> Option<f64> {
        let (point, command) = branch.values.split_at_mut(self.space.layout.len());
        let (slices, mut highest) = (self.space.slices(), f64::NEG_INFINITY);
        for within in 0..slices {
            self.disturb(trial, period * slices + within, point);
            if within == 0 && !self.system.sample(point, command, missed) {
                return None;
            }
            if !self.advance(point, within) {
                // It may have gone through the fence.
                let outside = self.system.always && self.system.worst(point).1 >= DECISIVE;
                return outside.then_some(DECISIVE);
            }
            if self.system.always || within + 1 == slices {
                let (_, worst) = self.system.worst(point);
                if worst >= DECISIVE {
                    return Some(worst);
                }
                highest = highest.max(self.system.excesses[bound]);
            }
        }
        Some(highest)
    }
}
