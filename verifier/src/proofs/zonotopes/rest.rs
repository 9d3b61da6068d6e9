//! Proposes where a loop comes to rest, and how to measure distances from there. Floating point: any
//! point and any metric would be sound.
//!
//! A vector is as long as what becomes of it, summed over time: the observability Gramian, under the
//! densest misses. It is summed by doubling (Smith, "Matrix equation XA + BX = C", 1968).

use super::tuning::{
    AT_REST, GRAMIAN_WORD, HAVEN_PRESENT, JOIN_PRESENT, MAX_DOUBLINGS, REST_WORK, SECANT_SHARE,
};
use crate::budget::{Budget, Halt};
use crate::flow::{Dynamics, Stepper};
use crate::misses::greedy_pattern;
use crate::numerics::{Ball, Interval, Matrix, trace};
use crate::proofs::prover::Problem;
use crate::sets::Metric;
use crate::system::Event;

pub struct Rest {
    pub point: Vec<f64>,
    /// The runs from the start go about 1 from the point.
    pub distances: Metric,
    /// It all but ignores what is soon gone, so a join spends its error there.
    pub joins: Metric,
    /// About how many periods the slowest motion takes to decay.
    pub time_constant: f64,
}

impl Rest {
    /// For the runs from `start`, which go about as far as `reach`. `None` unless it attracts them.
    pub fn find(
        problem: Problem,
        dynamics: &Dynamics,
        start: &[Interval],
        reach: &[Interval],
        budget: Budget,
    ) -> Result<Option<Rest>, Halt> {
        let system = dynamics.system;
        let constant: Vec<bool> = (0..start.len())
            .map(|axis| system.is_constant(axis))
            .collect();
        let unit = |axis: usize| {
            (
                axis,
                reach[axis].radius() + 1e-6 * system.typical.scale(axis),
            )
        };
        let units: Vec<(usize, f64)> = (0..start.len())
            .filter(|&axis| !constant[axis])
            .map(unit)
            .collect();
        if units.is_empty() {
            return Ok(None);
        }
        let (point, size) = (settle(dynamics, start, reach, budget)?, units.len());
        let slopes = slopes(dynamics, &point, &units, budget);
        let word = greedy_pattern(problem.constraints, GRAMIAN_WORD);
        let event = |period: usize| Event::of(word[period % word.len()]);
        let steps: Vec<&Matrix> = (0..word.len())
            .map(|period| &slopes[system.mode(event(period + word.len() - 1), event(period))])
            .collect();
        budget.charge(6 * (GRAMIAN_WORD + MAX_DOUBLINGS) as u64 * (size as u64 + 4).pow(3))?;
        let Some(gramian) = gramian(&steps, &Matrix::identity(size)) else {
            return Ok(None);
        };
        let sum = |matrix: &Matrix| trace(&matrix.entries(|entry| entry.mid), size);
        let Some(time_constant) = self::gramian(&steps, &gramian)
            .map(|again| sum(&again) / sum(&gramian))
            .filter(|time| time.is_finite())
        else {
            return Ok(None);
        };
        let metric = |present: f64| {
            let weight = |at: usize| {
                let (i, j) = (at / size, at % size);
                (gramian[(i, j)].mid / time_constant + present * f64::from(i == j))
                    / units[i].1
                    / units[j].1
            };
            let weights: Vec<f64> = (0..size * size).map(weight).collect();
            Metric::new(&constant, &weights, dynamics.settings.isa)
        };
        Ok(Some(Rest {
            point,
            distances: metric(HAVEN_PRESENT),
            joins: metric(JOIN_PRESENT),
            time_constant,
        }))
    }
}

/// Where the run from the middle of `start` comes to rest if no period misses.
fn settle(
    dynamics: &Dynamics,
    start: &[Interval],
    reach: &[Interval],
    budget: Budget,
) -> Result<Vec<f64>, Halt> {
    let (mut stepper, mode) = (
        Stepper::<f64>::new(dynamics),
        dynamics.system.mode(Event::Meet, Event::Meet),
    );
    let mut point: Vec<_> = start.iter().map(|range| Ball::point(range.mid())).collect();
    let (mut earlier, mut work) = (point.clone(), 0);
    for period in 1u64.. {
        stepper.step(mode, &point, None, false, budget);
        for (value, end) in point.iter_mut().zip(&stepper.end.values) {
            value.mid = end.mid;
        }
        work += 200 + 5 * stepper.work(0);
        if period >= 32 && period.is_power_of_two() {
            let is_still = |axis: usize| {
                (point[axis].mid - earlier[axis].mid).abs() <= AT_REST * reach[axis].radius()
            };
            if (0..point.len()).all(is_still) {
                break;
            }
            earlier.clone_from(&point);
        }
        if work > REST_WORK || budget.is_stopped() {
            break;
        }
    }
    budget.charge(work)?;
    Ok(point.iter().map(|value| value.mid).collect())
}

/// By mode: how a period moves the points near `point`, on some axes and in their units.
fn slopes(
    dynamics: &Dynamics,
    point: &[f64],
    units: &[(usize, f64)],
    budget: Budget,
) -> Vec<Matrix> {
    let mut near: Vec<_> = point.iter().map(|&value| Ball::point(value)).collect();
    for &(axis, unit) in units {
        near[axis].rad = SECANT_SHARE * unit;
    }
    let mut stepper = Stepper::<f64>::new(dynamics);
    let of_mode = |mode| {
        stepper.step(mode, &near, None, false, budget);
        Matrix::from_fn(units.len(), units.len(), |i, j| {
            Ball::point(stepper.end.row(units[i].0)[units[j].0] * units[j].1 / units[i].1)
        })
    };
    (0..dynamics.system.modes.len()).map(of_mode).collect()
}

/// The sum over all periods of `weight` pulled back to the first, if the steps decay when repeated.
fn gramian(steps: &[&Matrix], weight: &Matrix) -> Option<Matrix> {
    let product = Matrix::rounded_product;
    let pulled = |form: &Matrix, map: &Matrix| product(&map.transposed(), &product(form, map));
    let (mut sum, mut map) = (weight.scale(0.0), Matrix::identity(weight.rows()));
    for step in steps {
        (sum, map) = (&sum + &pulled(weight, &map), product(step, &map));
    }
    for _ in 0..MAX_DOUBLINGS {
        if map.row_sums().iter().all(|&sum| sum < 1e-3) {
            return Some(sum);
        }
        (sum, map) = (&sum + &pulled(&sum, &map), product(&map, &map));
    }
    None
}
