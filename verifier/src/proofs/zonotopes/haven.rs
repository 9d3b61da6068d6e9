//! A box around the loop's rest, proved safe once, so that no piece need be followed beyond it.
//!
//! Most of an attempt's work goes into the long decay, which all pieces share. The end of an allowed
//! pattern is allowed on its own, so a safe run that is in the box after a meet goes on as one that
//! starts there. The box's own runs are followed until they are back in it: by induction on time
//! they are safe for ever. That proof holds all limits from the start and knows no horizon, and so
//! serves a run that arrives at any time. Any box would be sound.

use super::branch::Branch;
use super::flowpipe::{Flowpipe, Interruption};
use super::pacing::WorkLimit;
use super::scheme::Scheme;
use super::tuning::{AT_REST, HAVEN_ROOM, HAVEN_SIZES, REST_WORK};
use crate::budget::{Budget, Halt};
use crate::flow::{Dynamics, Stepper};
use crate::numerics::{Ball, Interval};
use crate::system::{Event, System};

#[derive(Clone)]
pub struct Haven(Vec<Interval>);

impl Haven {
    /// Whether it spans `start` along the constant axes, as it must to serve the runs from there.
    pub fn serves(&self, start: &[Interval], system: &System) -> bool {
        let mut constant = (0..start.len()).filter(|&axis| system.is_constant(axis));
        constant.all(|axis| self.holds(axis, start[axis]))
    }

    fn holds(&self, axis: usize, range: Interval) -> bool {
        self.0[axis].lo <= range.lo && range.hi <= self.0[axis].hi
    }

    /// For a branch from a start that it serves.
    pub fn contains(&self, Branch { set, history, .. }: &Branch, constant: &[bool]) -> bool {
        history.previous == Event::Meet
            && (0..constant.len())
                .all(|axis| constant[axis] || self.holds(axis, set.range(axis).interval(0)))
    }

    /// The largest that a scheme proves for the runs from `start`, which go about as far as `reach`.
    pub fn find(
        dynamics: &Dynamics,
        scheme: &Scheme,
        start: &[Interval],
        reach: &[Interval],
        allowance: u64,
        budget: Budget,
    ) -> Result<Option<Haven>, Halt> {
        let system = dynamics.system;
        let mut settled = rest(dynamics, start, reach, budget)?;
        let (mut size, mut best) = (0, None);
        while let Some(share) = HAVEN_SIZES.get(size) {
            let side = |axis: usize| {
                let radius = (share * reach[axis].radius())
                    .max(HAVEN_ROOM * settled[axis].radius())
                    + 1e-6 * system.typical.scale(axis);
                let range = Interval::point(settled[axis].mid()) + Interval::new(-radius, radius);
                if system.is_constant(axis) {
                    start[axis]
                } else {
                    range
                }
            };
            let haven = Haven((0..start.len()).map(side).collect());
            let limit = WorkLimit::new(budget.spent(), allowance);
            let mut flowpipe =
                Flowpipe::new(dynamics, scheme, &haven.0, Some(&haven), limit).timeless();
            let result = flowpipe.follow(budget);
            let hull = flowpipe.hull();
            drop(flowpipe);
            match (result, hull) {
                // The sets settled without getting back. So would the pieces, unless there is more room.
                (Ok(()), Some(hull)) if best.is_none() => (settled, best) = (hull, Some(haven)),
                (Ok(()), _) => return Ok(Some(haven)),
                (Err(Interruption::Failed(_)), _) => size += 1,
                (Err(Interruption::Halted(Halt::Spent)), _) if budget.left() > 0 => break,
                (Err(Interruption::Halted(halt)), _) => return Err(halt),
            }
        }
        Ok(best)
    }
}

/// Where the run from the middle of `start` comes to rest if no period misses.
fn rest(
    dynamics: &Dynamics,
    start: &[Interval],
    reach: &[Interval],
    budget: Budget,
) -> Result<Vec<Interval>, Halt> {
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
    Ok(point
        .iter()
        .map(|value| Interval::point(value.mid))
        .collect())
}
