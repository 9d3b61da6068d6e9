//! Where an attempt failed, and which starts are to blame. It only steers the next attempt.

use super::branch::{BATCH, Batch, Branch, Worker};
use crate::api::{Bound, Cause};
use crate::budget::Budget;
use crate::flow::Dynamics;
use crate::sets::{Joiner, Metric, Zonotope};
use crate::system::Event;

/// How an attempt failed.
pub struct Diagnosis {
    pub cause: Cause,
    /// A value per axis.
    pub near: Vec<f64>,
    /// The misses since the last join, which are only part of the pattern.
    pub misses: Vec<usize>,
    /// For each axis, the side of the starting box that pushes towards the bound: -1 or 1.
    pub worst_side: Vec<f64>,
    /// For each axis, how much its width at the start went on to matter.
    pub influence: Vec<f64>,
}

impl Diagnosis {
    /// For a branch that failed in the last of so many `periods`.
    pub fn new(
        branch: &Branch,
        cause: Cause,
        periods: u64,
        joiner: &Joiner,
        influence: Vec<f64>,
    ) -> Diagnosis {
        let set = &branch.set;
        let (mut near, mut worst_side) = (set.center.clone(), vec![1.0; set.center.len()]);
        if let Cause::MayCross(bound @ (Bound::Low(axis) | Bound::High(axis))) = cause {
            let sign = if bound == Bound::Low(axis) { -1.0 } else { 1.0 };
            for place in 0..set.shared.count {
                let side = sign * set.shared.get(place, axis).signum();
                for (row, value) in near.iter_mut().enumerate() {
                    *value += side * set.shared.get(place, row);
                }
                if let Some(tag) = joiner.tags.get(place).filter(|tag| tag.join == 0) {
                    worst_side[tag.index] = side;
                }
            }
        }
        let ages = (0..128).rev().filter(|age| branch.misses >> age & 1 == 1);
        let misses = ages.map(|age| periods as usize - 1 - age).collect();
        Diagnosis {
            cause,
            near,
            misses,
            worst_side,
            influence,
        }
    }
}

/// Adds to each axis' `influence` what is left in `set` of its generator from the start.
pub fn add_influence(influence: &mut [f64], set: &Zonotope, joiner: &Joiner, units: &[f64]) {
    for (place, tag) in joiner
        .tags
        .iter()
        .enumerate()
        .take_while(|(_, tag)| tag.join == 0)
    {
        let moving = units
            .iter()
            .enumerate()
            .filter(|&(row, _)| !joiner.constant[row]);
        influence[tag.index] += moving
            .map(|(row, unit)| set.shared.get(place, row).abs() / unit)
            .sum::<f64>();
    }
}

/// Adds to each axis' `blame` how much less error one period would make of a branch, were its start
/// half as wide along that axis. Returns the work.
pub fn add_blame(
    blame: &mut [f64],
    branch: &Branch,
    dynamics: &Dynamics,
    worker: &mut dyn Worker,
    metric: &Metric,
    constant: &[bool],
    budget: Budget,
) -> u64 {
    let halved = |axis: Option<usize>| {
        let mut set = branch.set.clone();
        axis.inspect(|&axis| set.shared.scale(axis, 0.5));
        set.measure(dynamics.settings.isa);
        Branch { set, ..*branch }
    };
    let wide: Vec<usize> = (0..blame.len())
        .filter(|&axis| (0..blame.len()).any(|row| branch.set.shared.get(axis, row) != 0.0))
        .collect();
    if wide.is_empty() {
        return 0;
    }
    let trials: Vec<Branch> = wide
        .iter()
        .map(|&axis| Some(axis))
        .chain([None])
        .map(halved)
        .collect();
    let parents: Vec<_> = trials.iter().map(|trial| (trial, trial.history)).collect();
    let (mut errors, mut work) = (Vec::new(), 0);
    for parents in parents.chunks(BATCH) {
        let event = Event::Meet;
        let mode = dynamics.system.mode(branch.history.previous, event);
        let (children, own) = worker.step(
            Batch {
                period: 0,
                mode,
                event,
                parents,
            },
            constant,
            budget,
        );
        errors.extend(
            children
                .iter()
                .map(|(child, _)| metric.length(&child.set.own)),
        );
        work += own;
    }
    for (&axis, error) in wide.iter().zip(&errors) {
        blame[axis] += (errors[wide.len()] - error).max(0.0);
    }
    work
}
