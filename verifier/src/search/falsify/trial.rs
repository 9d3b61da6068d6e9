//! A scenario in the form that the search varies.

use std::ops::Range;

use saw_grammar::MissConstraint;

use crate::api::{Scenario, Signal};
use crate::misses::Pattern;
use crate::search::system::System;
use crate::search::tape::Layout;

/// One choice of all that is free in a run.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Trial {
    /// The point at the start, then the disturbances in each slice. The point's own inputs and
    /// disturbances are not used.
    pub values: Vec<f64>,
    /// The missed periods: an allowed pattern.
    pub misses: Vec<usize>,
}

/// What trials may hold.
#[derive(Clone, Debug)]
pub(super) struct Space {
    pub layout: Layout,
    /// Where a period's slices begin and end, in periods.
    pub cuts: Vec<f64>,
    ranges: Vec<[f64; 2]>,
    /// The pattern without a miss.
    pub no_misses: Pattern,
}

impl Space {
    pub fn new(system: &mut System, constraints: &[MissConstraint]) -> Space {
        Space {
            layout: system.layout.clone(),
            cuts: super::slices::cuts(system),
            ranges: system.ranges.clone(),
            no_misses: Pattern::new(constraints),
        }
    }

    /// The slices in a period.
    pub fn slices(&self) -> usize {
        self.cuts.len() - 1
    }

    /// When a slice begins, in periods, counting slices from the start of the run.
    pub fn instant(&self, slice: usize) -> f64 {
        (slice / self.slices()) as f64 + self.cuts[slice % self.slices()]
    }

    /// The length of a slice, in periods.
    pub fn length(&self, slice: usize) -> f64 {
        let within = slice % self.slices();
        self.cuts[within + 1] - self.cuts[within]
    }

    /// Where [`Trial::values`] holds the disturbances of a slice.
    pub fn place(&self, slice: usize) -> Range<usize> {
        let count = self.layout.disturbances.len();
        let first = self.layout.len() + slice * count;
        first..first + count
    }

    /// The range of each of [`Trial::values`], without end if there are disturbances.
    pub fn ranges(&self) -> impl Iterator<Item = [f64; 2]> + '_ {
        let disturbances = self.ranges[self.layout.disturbances.clone()].iter();
        self.ranges.iter().chain(disturbances.cycle()).copied()
    }

    /// A trial without misses that starts at `point` and keeps its disturbances.
    pub fn steady(&self, point: Vec<f64>, periods: usize) -> Trial {
        let mut trial = Trial {
            values: point,
            misses: Vec::new(),
        };
        trial
            .values
            .extend_from_within(self.layout.disturbances.clone());
        self.resize(&mut trial, periods);
        trial
    }

    /// Cuts a trial to `periods`, or lets its last disturbances go on until then.
    pub fn resize(&self, trial: &mut Trial, periods: usize) {
        let (values, count) = (&mut trial.values, self.layout.disturbances.len());
        let length = self.place((periods * self.slices()).max(1)).start;
        values.truncate(length);
        while values.len() < length {
            values.push(values[values.len() - count]);
        }
        trial.misses.retain(|&period| period < periods);
    }

    /// The trial with its misses and disturbances `later` by some periods, or earlier. Before the
    /// start all periods met, so the pattern stays allowed.
    pub fn shifted(&self, trial: &Trial, later: isize, periods: usize) -> Trial {
        let mut values = trial.values[..self.layout.len()].to_vec();
        let signals = &trial.values[self.layout.len()..];
        let count = self.layout.disturbances.len();
        let last = (signals.len() / count.max(1)).saturating_sub(1);
        for slice in (0..(periods * self.slices()).max(1)).take_while(|_| count > 0) {
            let from = slice.saturating_add_signed(-later * self.slices() as isize);
            values.extend_from_slice(&signals[from.min(last) * count..][..count]);
        }
        let moved = trial
            .misses
            .iter()
            .filter_map(|at| at.checked_add_signed(later));
        let misses = moved.filter(|&at| at < periods).collect();
        Trial { values, misses }
    }

    /// Those of the `wishes`, ascending, that can be granted in turn.
    pub fn grant(&self, wishes: impl IntoIterator<Item = usize>) -> Vec<usize> {
        let mut pattern = self.no_misses.clone();
        wishes
            .into_iter()
            .filter(|&at| pattern.try_miss(at))
            .collect()
    }

    /// The scenario of a trial, without what comes from the instant `until` on.
    pub fn scenario(&self, trial: &Trial, until: f64) -> Scenario {
        // Adding zero turns -0 into 0.
        let part = |places: Range<usize>| trial.values[places].iter().map(|v| v + 0.0);
        let steady = |first| Signal {
            first,
            changes: Vec::new(),
        };
        let mut disturbances: Vec<Signal> = part(self.place(0)).map(steady).collect();
        for slice in (1..).take_while(|&slice| self.instant(slice) < until) {
            let pairs = part(self.place(slice - 1)).zip(part(self.place(slice)));
            for (signal, (before, value)) in disturbances.iter_mut().zip(pairs) {
                if value != before {
                    signal.changes.push((self.instant(slice), value));
                }
            }
        }
        let misses = trial.misses.iter().copied();
        Scenario {
            start: part(0..self.layout.states).collect(),
            misses: misses.filter(|&at| (at as f64) < until).collect(),
            parameters: part(self.layout.parameters.clone()).collect(),
            disturbances,
        }
    }
}
