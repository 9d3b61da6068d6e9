//! A system fitted to where its runs go, for a safe set that is far roomier or leaves states free.
//! Simulation proposes the ranges. They serve as units, or as further limits to prove, and so can
//! lose a proof but never make a wrong one.

use super::tuning::{BLIND_ESTIMATE_WORK, ESTIMATE_WORK, ROOMY, TYPICAL_WIDTH};
use crate::budget::Budget;
use crate::numerics::{Extent, Interval, Real};
use crate::proofs::grid::extents;
use crate::proofs::prover::Problem;
use crate::search::estimate_reach;
use crate::system::{System, Typical};

pub struct Focus<'a> {
    problem: Problem<'a>,
    /// How far the runs go along each axis.
    pub reaches: Vec<Interval>,
    /// For each axis whose runs tell something: a range around them, within the safe range.
    limits: Vec<Option<Extent>>,
    /// The system in the units of its runs, if those differ from its own.
    pub retuned: Option<System>,
}

impl<'a> Focus<'a> {
    pub fn new(problem: Problem<'a>, budget: Budget) -> Self {
        let (Problem { system, starts, .. }, layout) = (problem, &problem.system.layout);
        let is_blind = layout.memories > 0 || system.safe[..layout.states].contains(&None);
        let work = if is_blind {
            BLIND_ESTIMATE_WORK
        } else {
            ESTIMATE_WORK
        };
        let reaches = estimate_reach(problem, budget.at_most(work));
        let (mut ranges, mut limits) = (system.typical.axes.clone(), Vec::new());
        for (axis, (reach, start)) in reaches
            .iter()
            .copied()
            .zip(starts.on_axes(&starts.initial))
            .enumerate()
        {
            let margin = (TYPICAL_WIDTH - 1.0) * reach.radius();
            let wide = (reach + Interval::new(-margin, margin)).hull(start.outer());
            let is_telling = wide.is_defined() && reach.radius() > 1e-9 * reach.magnitude();
            let is_vague = ranges[axis].radius() > ROOMY * reach.radius()
                || (is_blind && system.safe[axis].is_none());
            let is_wanted = is_telling && is_vague && !layout.parameter_axes().contains(&axis);
            limits.push(is_wanted.then(|| within(wide, system.safe[axis].as_ref())));
            ranges[axis] = limits[axis].as_ref().map_or(ranges[axis], Extent::outer);
        }
        let retuned = limits.iter().any(Option::is_some).then(|| System {
            typical: Typical::around(system, ranges),
            ..system.clone()
        });
        Focus {
            problem,
            reaches,
            limits,
            retuned,
        }
    }

    /// The retuned system with the limits on its states, and on each register that a grid needs one on.
    pub fn confined(&self) -> Option<System> {
        let mut system = self.retuned.clone()?;
        for (safe, limit) in system
            .safe
            .iter_mut()
            .zip(&self.limits)
            .take(system.layout.states)
        {
            *safe = limit.clone().or(safe.take());
        }
        while let Err(axis) = extents(Problem {
            system: &system,
            ..self.problem
        }) {
            system.safe[axis] = Some(self.limits[axis].clone()?);
        }
        Some(system).filter(|system| system.safe != self.problem.system.safe)
    }
}

/// The part of `range` that is in `safe`. As `range` holds the initial set, this holds every start
/// that is safe.
fn within(range: Interval, safe: Option<&Extent>) -> Extent {
    let (low, high) = (Real::double(range.lo), Real::double(range.hi));
    match safe {
        None => Extent { low, high },
        Some(safe) => Extent {
            low: if safe.low.below(&low) && low.below(&safe.high) {
                low
            } else {
                safe.low.clone()
            },
            high: if high.below(&safe.high) && safe.low.below(&high) {
                high
            } else {
                safe.high.clone()
            },
        },
    }
}
