//! A scenario in the form that the search varies.

use std::ops::Range;

use super::simplify::round_numbers;
use crate::api::{ControllerStart, Scenario, Signal};
use crate::misses::Pattern;
use crate::numerics::Extent;
use crate::proofs::prover::Problem;
use crate::search::simulator::Simulator;
use crate::search::slices::cuts;
use crate::search::tuning::{MOST_KEPT, MOST_PERIODS, MOST_TRACED};

/// One choice of all that is free in a run. A run of some periods ends with the sample of the next,
/// since a limit reads the values that hold from an instant on.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Trial {
    /// The axes at the start, then the disturbances in each slice.
    pub values: Vec<f64>,
    /// The missed periods: an allowed pattern.
    pub misses: Vec<usize>,
}

/// What trials may hold.
pub(super) struct Space<'a> {
    pub problem: Problem<'a>,
    pub axes: usize,
    pub disturbances: usize,
    /// Of the axes at the start, and of the disturbances.
    pub ranges: Vec<[f64; 2]>,
    /// Where a period's slices begin and end.
    pub cuts: Vec<f64>,
    /// The most periods in a run.
    pub longest: usize,
    pub no_misses: Pattern,
}

/// The era in which a run of `periods` ends. Era 0 is the start, era 1 the first period, and each
/// later one doubles the length of the run.
pub(super) fn era_of(periods: usize) -> usize {
    (2 * periods).next_power_of_two().ilog2() as usize
}

fn ends(range: &Extent) -> [f64; 2] {
    let low = range.low.nearest();
    [low, range.high.nearest().max(low)]
}

/// The roundest number in a range, as near to its middle as that allows.
pub(super) fn round_middle([low, high]: [f64; 2]) -> f64 {
    *round_numbers(low.midpoint(high), [low, high])
        .first()
        .unwrap_or(&low)
}

impl<'a> Space<'a> {
    pub fn new(problem: Problem<'a>, simulator: &mut Simulator) -> Self {
        let Problem { system, starts, .. } = problem;
        let free = starts
            .initial
            .iter()
            .chain(&starts.others)
            .chain(&system.disturbances);
        let ranges: Vec<_> = free.map(ends).collect();
        let cuts = cuts(simulator, &ranges);
        let limits = 2 * system.safe.iter().flatten().count() + system.timings.len();
        let slices = (MOST_TRACED / simulator.places.len())
            .min(MOST_KEPT / (limits * system.disturbances.len()).max(1));
        let longest = (slices / (cuts.len() - 1)).clamp(1, MOST_PERIODS) as u64;
        Space {
            problem,
            axes: system.layout.axes(),
            disturbances: system.layout.disturbances,
            ranges,
            cuts,
            longest: system
                .horizon
                .map_or(longest, |horizon| horizon.min(longest)) as usize,
            no_misses: Pattern::new(problem.constraints),
        }
    }

    /// The periods of a run that ends with an era.
    pub fn era_end(&self, era: usize) -> usize {
        ((1 << era) / 2).min(self.longest)
    }

    pub fn middle(&self) -> Vec<f64> {
        self.ranges
            .iter()
            .map(|&[low, high]| low.midpoint(high))
            .collect()
    }

    /// The slices in a period.
    pub fn slices(&self) -> usize {
        self.cuts.len() - 1
    }

    /// When a slice begins, counting slices from the start of the run.
    pub fn instant(&self, slice: usize) -> f64 {
        (slice / self.slices()) as f64 + self.cuts[slice % self.slices()]
    }

    pub fn length(&self, slice: usize) -> f64 {
        let within = slice % self.slices();
        self.cuts[within + 1] - self.cuts[within]
    }

    /// Where [`Trial::values`] holds the disturbances of a slice.
    pub fn place(&self, slice: usize) -> Range<usize> {
        let first = self.axes + slice * self.disturbances;
        first..first + self.disturbances
    }

    /// The range of each of [`Trial::values`], without end if there are disturbances.
    pub fn value_ranges(&self) -> impl Iterator<Item = [f64; 2]> + '_ {
        let (axes, disturbances) = self.ranges.split_at(self.axes);
        axes.iter().chain(disturbances.iter().cycle()).copied()
    }

    /// A trial without misses that keeps the disturbances of `values`.
    pub fn steady(&self, values: Vec<f64>, periods: usize) -> Trial {
        let mut trial = Trial {
            values,
            misses: Vec::new(),
        };
        self.resize(&mut trial, periods);
        trial
    }

    /// Cuts a trial to `periods`, or lets its last disturbances go on until then.
    pub fn resize(&self, trial: &mut Trial, periods: usize) {
        let (values, length) = (&mut trial.values, self.place(periods * self.slices()).end);
        values.truncate(length);
        while values.len() < length {
            values.push(values[values.len() - self.disturbances]);
        }
        trial.misses.retain(|&period| period <= periods);
    }

    /// The trial with its misses and disturbances `later` by some periods, or earlier. Before the
    /// start all periods met, so the pattern stays allowed.
    pub fn shifted(&self, trial: &Trial, later: isize, periods: usize) -> Trial {
        let mut values = trial.values[..self.axes].to_vec();
        let known = (trial.values.len() - self.axes) / self.disturbances.max(1);
        for slice in (0..=periods * self.slices()).take_while(|_| known > 0) {
            let from = slice.saturating_add_signed(-later * self.slices() as isize);
            values.extend_from_slice(&trial.values[self.place(from.min(known - 1))]);
        }
        let moved = trial
            .misses
            .iter()
            .filter_map(|at| at.checked_add_signed(later));
        let misses = moved.filter(|&at| at <= periods).collect();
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

    /// The scenario of a trial, with what happens at the instants that `matter`.
    pub fn scenario(
        &self,
        trial: &Trial,
        matters: impl Fn(f64) -> bool,
    ) -> (Scenario, ControllerStart) {
        // Adding zero turns -0 into 0.
        let part = |places: Range<usize>| trial.values[places].iter().map(|v| v + 0.0);
        let steady = |first| Signal {
            first,
            changes: Vec::new(),
        };
        let mut disturbances: Vec<Signal> = part(self.place(0)).map(steady).collect();
        for slice in (1..).take_while(|&slice| matters(self.instant(slice))) {
            let pairs = part(self.place(slice - 1)).zip(part(self.place(slice)));
            for (signal, (before, value)) in disturbances.iter_mut().zip(pairs) {
                if value != before {
                    signal.changes.push((self.instant(slice), value));
                }
            }
        }
        let layout = &self.problem.system.layout;
        let scenario = Scenario {
            start: part(0..layout.declared).collect(),
            misses: trial
                .misses
                .iter()
                .copied()
                .filter(|&at| matters(at as f64))
                .collect(),
            parameters: part(layout.parameter_axes()).collect(),
            disturbances,
        };
        let actuator = layout.actuator.iter().zip(&self.problem.starts.actuator);
        let actuator = actuator.map(|(axis, range)| {
            axis.map_or_else(
                || round_middle(ends(range)),
                |axis| trial.values[axis] + 0.0,
            )
        });
        let unless_zero = |values: Vec<f64>| {
            if values.iter().all(|&value| value == 0.0) {
                Vec::new()
            } else {
                values
            }
        };
        let controller = ControllerStart {
            memories: unless_zero(part(layout.memory_axes()).collect()),
            actuator: unless_zero(actuator.collect()),
        };
        (scenario, controller)
    }
}
