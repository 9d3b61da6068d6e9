//! A cheap estimate of how far a loop goes, from which the provers take their units.

use fastrand::Rng;

use super::simulator::Simulator;
use super::slices::cuts;
use super::tuning::{CORNER_PERIODS, DIVERGED, ESTIMATE_RUNS, EXPLORATION, MOST_PERIODS, SETTLED};
use crate::budget::Budget;
use crate::misses::Pattern;
use crate::numerics::Interval;
use crate::proofs::prover::Problem;
use crate::system::{Event, outer};

/// A range for each axis that holds its start and some extreme runs, whatever the safe set says.
/// It is no bound, and it is huge for a loop that diverges. The runs share what is left of the
/// budget, and stop sooner if they settle.
pub fn estimate_reach(problem: Problem, budget: Budget) -> Vec<Interval> {
    let start = outer(&problem.starts.on_axes(&problem.starts.initial));
    let mut simulator = Simulator::new(problem.system, &start, EXPLORATION, budget);
    let allowed = budget.left();
    simulator.solver.odometer.limit = allowed;
    let free = [start.clone(), outer(&problem.system.disturbances)].concat();
    let ranges: Vec<_> = free.iter().map(|range| [range.lo, range.hi]).collect();
    let mut survey = Survey {
        cuts: cuts(&mut simulator, &ranges),
        reach: ranges[..start.len()].to_vec(),
        rng: Rng::with_seed(1),
        problem,
        simulator,
        ranges,
    };
    for run in 0..ESTIMATE_RUNS {
        // A few runs that settle tell more than many that are cut short.
        let odometer = &mut survey.simulator.solver.odometer;
        odometer.limit = odometer.work + allowed.saturating_sub(odometer.work) / 3;
        survey.follow(run);
    }
    // Running out is how an estimate is meant to end, and a stop is seen by the next charge too.
    let _ = budget.charge(survey.simulator.solver.odometer.work);
    survey
        .reach
        .iter()
        .map(|&[low, high]| Interval::new(low, high))
        .collect()
}

struct Survey<'a> {
    problem: Problem<'a>,
    simulator: Simulator<'a>,
    cuts: Vec<f64>,
    /// Of the axes at the start, and of the disturbances.
    ranges: Vec<[f64; 2]>,
    reach: Vec<[f64; 2]>,
    rng: Rng,
}

impl Survey<'_> {
    /// Runs come in pairs from opposite corners. Two pairs in three miss all they can, and every
    /// other pair flips its disturbances at a pace of its own.
    fn follow(&mut self, run: usize) -> Option<()> {
        let (system, pair) = (self.problem.system, run / 2);
        self.rng.seed(pair as u64);
        let end = |range: &[f64; 2]| range[(run + usize::from(pair > 0 && self.rng.bool())) % 2];
        let mut point = self
            .simulator
            .start(&self.ranges.iter().map(end).collect::<Vec<_>>());
        let (mut pattern, mut previous) = (Pattern::new(self.problem.constraints), Event::Meet);
        let mut own: Vec<_> = point[..self.reach.len()]
            .iter()
            .map(|&value| [value; 2])
            .collect();
        let mut widths = vec![0.0; own.len()];
        for period in 0..system.horizon.unwrap_or(u64::MAX).min(MOST_PERIODS as u64) as usize {
            if period.is_power_of_two() {
                let widened = own.iter().zip(&mut widths).map(|([low, high], width)| {
                    high - low > (1.0 + SETTLED) * std::mem::replace(width, high - low)
                });
                if widened.filter(|&wider| wider).count() == 0 && period >= CORNER_PERIODS {
                    break;
                }
            }
            if pair % 2 == 1 && period % (1 << pair.div_ceil(2)) == 1 {
                for place in self.simulator.places.disturbances.clone() {
                    point[place] =
                        self.ranges[place][usize::from(point[place] == self.ranges[place][0])];
                }
            }
            let event = Event::of(pair % 3 < 2 && pattern.try_miss(period));
            let mode = system.mode(std::mem::replace(&mut previous, event), event);
            self.simulator.sample(mode, &mut point).then_some(())?;
            for slice in 1..self.cuts.len() {
                let length = self.cuts[slice] - self.cuts[slice - 1];
                self.simulator
                    .advance(mode, &mut point, length)
                    .then_some(())?;
                if slice + 1 == self.cuts.len() {
                    self.simulator.finish(&mut point);
                }
                self.widen(&mut own, &point)?;
            }
        }
        Some(())
    }

    /// Widens the reach and a run's `own` ranges by a point. `None` if it has diverged.
    fn widen(&mut self, own: &mut [[f64; 2]], point: &[f64]) -> Option<()> {
        self.simulator.solver.odometer.add(30 + 4 * own.len());
        for (axis, (own, &value)) in own.iter_mut().zip(point).enumerate() {
            let size = self.simulator.scales[axis]
                .max(self.ranges[axis][0].abs())
                .max(1.0);
            (value.abs() < (DIVERGED * DIVERGED * size).min(1e300)).then_some(())?;
            for [low, high] in [own, &mut self.reach[axis]] {
                (*low, *high) = (low.min(value), high.max(value));
            }
        }
        Some(())
    }
}
