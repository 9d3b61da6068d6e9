//! An ellipsoid around the loop's rest, proved safe once, so that no piece need be followed beyond it.
//!
//! Most of an attempt's work goes into the long decay, which all pieces share. The end of an allowed
//! pattern is allowed on its own, so a safe run that is in the haven at a sample goes on as one that
//! starts there, after a meet or a miss. The haven's own runs are followed until they are back in it:
//! by induction on time they are safe for ever. That proof holds all limits from the start and knows
//! no horizon, and so serves a run that arrives at any time: a limit that begins late is checked anew
//! at each sample, and never assumed. Only the runs whose registers are in their
//! [`ClampedRanges`](crate::system::ClampedRanges) count, as the loop's own always are. Any ellipsoid
//! would be sound.

use super::flowpipe::{Flowpipe, Interruption};
use super::pacing::WorkLimit;
use super::rest::Rest;
use super::scheme::Scheme;
use super::tuning::HAVEN_RADII;
use crate::api::Cause;
use crate::budget::{Budget, Halt};
use crate::flow::Dynamics;
use crate::numerics::Interval;
use crate::sets::Zonotope;
use crate::system::System;

pub struct Haven {
    pub rest: Rest,
    /// The rest, but a range on each constant axis.
    pub base: Vec<Interval>,
    radius: f64,
    /// Holds all points within the radius of the base.
    pub set: Zonotope,
}

impl Haven {
    /// Whether it spans `start` along the constant axes, as it must to serve the runs from there.
    pub fn serves(&self, start: &[Interval], system: &System) -> bool {
        let mut constant = (0..start.len()).filter(|&axis| system.is_constant(axis));
        constant.all(|axis| {
            self.base[axis].lo <= start[axis].lo && start[axis].hi <= self.base[axis].hi
        })
    }

    /// For a set from a start that it serves. The boxes are compared first, as that is quicker.
    pub fn contains(&self, set: &Zonotope, constant: &[bool]) -> bool {
        let Rest {
            point, distances, ..
        } = &self.rest;
        let may_fit = |axis: usize| {
            constant[axis]
                || (set.center[axis] - point[axis]).abs() + set.radius[axis]
                    <= self.set.radius[axis]
        };
        (0..constant.len()).all(may_fit) && distances.is_within(set, point, self.radius)
    }

    /// The largest that a round scheme proves for the runs from `start`.
    pub fn find(
        rest: Rest,
        dynamics: &Dynamics,
        scheme: &Scheme,
        start: &[Interval],
        allowance: u64,
        budget: Budget,
    ) -> Result<Option<Haven>, Halt> {
        let side = |(axis, &value): (usize, &f64)| {
            if dynamics.system.is_constant(axis) {
                start[axis]
            } else {
                Interval::point(value)
            }
        };
        let base: Vec<Interval> = rest.point.iter().enumerate().map(side).collect();
        for metric in [&rest.distances, &rest.joins] {
            let agrees = |axis| metric.measures(axis) != dynamics.system.is_constant(axis);
            assert!(
                (0..start.len()).all(agrees),
                "a metric leaves out only what is constant"
            );
        }
        let origin = Zonotope::of_box(&base, dynamics.settings.isa);
        let mut haven = Haven {
            rest,
            base,
            radius: 0.0,
            set: origin.clone(),
        };
        let (mut size, mut has_stalled) = (0, false);
        while let Some(&radius) = HAVEN_RADII.get(size) {
            (haven.radius, haven.set) = (radius, haven.rest.distances.ball(origin.clone(), radius));
            let limit = WorkLimit::new(budget.spent(), allowance);
            let mut flowpipe = Flowpipe::of_haven(dynamics, scheme, &haven, limit);
            let (result, periods) = (flowpipe.follow(budget), flowpipe.periods);
            drop(flowpipe);
            match result {
                Ok(()) => return Ok(Some(haven)),
                // Where disturbances keep the runs out, a smaller one is no better.
                Err(Interruption::Failed(diagnosis))
                    if diagnosis.cause == Cause::Unsettled
                        && std::mem::replace(&mut has_stalled, true) =>
                {
                    break;
                }
                // A late failure is costly, and seldom a near one.
                Err(Interruption::Failed(_)) => {
                    size += 1 + usize::from(periods > scheme.length as u64)
                }
                Err(Interruption::Halted(Halt::Spent)) if budget.left() > 0 => break,
                Err(Interruption::Halted(halt)) => return Err(halt),
            }
        }
        Ok(None)
    }
}
