//! When an attempt proposes an invariant, how wide, and how long it may go on. Any choice would be sound.
//!
//! A slow loop needs thousands of periods to settle, while a scheme that never closes should soon give
//! way to the next. In the first the sets still change in size.

use super::branch::Branch;
use super::rest::Rest;
use super::tuning::{APPROACH, BOLDER, BOLDEST, EXTENSION, NEWS, TRANSIENT, WIDENING};
use crate::numerics::Interval;
use crate::sets::Zonotope;
use crate::system::System;

pub struct WorkLimit {
    began: u64,
    first_allowance: u64,
    allowance: u64,
    boldness: f64,
    peak: f64,
    least: f64,
}

impl WorkLimit {
    /// `now` is the meter's count, here and below.
    pub fn new(now: u64, allowance: u64) -> WorkLimit {
        WorkLimit {
            began: now,
            first_allowance: allowance,
            allowance,
            boldness: 1.0,
            peak: 0.0,
            least: 0.0,
        }
    }

    /// Notes how large the sets are.
    pub fn observe(&mut self, now: u64, size: f64) {
        if size > NEWS * self.peak || NEWS * size < self.least {
            (self.peak, self.least) = (self.peak.max(size), size);
            self.allowance = self.allowance.max(EXTENSION * (now - self.began));
        }
    }

    /// A factor for the widening of an invariant that follows one that did not close. Over thousands of
    /// joins the generators stop pairing up, and only a wide margin holds what is left over.
    pub fn embolden(&mut self, now: u64) -> f64 {
        let spent = now - self.began;
        if spent > self.first_allowance && self.boldness < BOLDEST {
            self.boldness *= BOLDER;
            self.allowance = self.allowance.max(2 * spent);
        }
        self.boldness
    }

    pub fn is_spent(&self, now: u64) -> bool {
        now - self.began > self.allowance
    }
}

/// Watches the sets of one attempt.
pub struct Pacing<'a> {
    system: &'a System,
    pub limit: WorkLimit,
    share: f64,
    /// The start's centre, and the largest distance from it along each axis so far: the unit in
    /// which sets are compared, as a safe range may be far wider than any run.
    origin: Vec<f64>,
    pub units: Vec<f64>,
    /// The blocks so far, and after how many the sets are next compared with `earlier`. The intervals
    /// grow, so that slow dynamics do not pass for settled.
    blocks: u64,
    checkpoint: u64,
    earlier: Vec<Interval>,
    has_proposed: bool,
    /// A period, and how far the sets then were from the haven.
    approach: (u64, f64),
}

impl<'a> Pacing<'a> {
    pub fn new(system: &'a System, start: &Branch, precision: f64, limit: WorkLimit) -> Self {
        let unit = |(axis, radius)| 1e-7 * system.typical.scale(axis) + radius;
        Pacing {
            system,
            limit,
            share: WIDENING / precision,
            origin: start.set.center.clone(),
            units: start.set.radius.iter().enumerate().map(unit).collect(),
            blocks: 0,
            checkpoint: 1,
            earlier: hull(std::slice::from_ref(start)),
            has_proposed: false,
            approach: (0, f64::INFINITY),
        }
    }

    pub fn note(&mut self, set: &Zonotope) {
        for (axis, unit) in self.units.iter_mut().enumerate() {
            *unit = unit.max((set.center[axis] - self.origin[axis]).abs() + set.radius[axis]);
        }
    }

    /// Whether the sets no longer draw nearer to a haven, at the end of a block.
    pub fn has_stalled(
        &mut self,
        branches: &[Branch],
        rest: &Rest,
        periods: u64,
        now: u64,
    ) -> bool {
        self.blocks += 1;
        if 2 * periods < 3 * self.approach.0 {
            return false;
        }
        let remoteness = |branch: &Branch| rest.distances.remoteness(&branch.set, &rest.point);
        let size = branches.iter().map(remoteness).fold(0.0, f64::max);
        self.limit.observe(now, size);
        let (since, earlier) = std::mem::replace(&mut self.approach, (periods, size));
        self.blocks > 4
            && since as f64 > TRANSIENT * rest.time_constant
            && size > APPROACH * earlier
    }

    /// At the end of a block: by how much to widen the sets along each axis, if they have settled.
    pub fn widening(
        &mut self,
        branches: &[Branch],
        constant: &[bool],
        now: u64,
    ) -> Option<Vec<f64>> {
        self.blocks += 1;
        if self.blocks < self.checkpoint {
            return None;
        }
        self.checkpoint += 1 + self.checkpoint / 3;
        let earlier = std::mem::replace(&mut self.earlier, hull(branches));
        let (hull, moving) = (&self.earlier, || {
            (0..constant.len()).filter(|&axis| !constant[axis])
        });
        let size = moving().map(|axis| hull[axis].radius() / self.system.typical.scale(axis));
        self.limit.observe(now, size.sum());
        let drift = |axis: usize| {
            (hull[axis].lo - earlier[axis].lo)
                .abs()
                .max((hull[axis].hi - earlier[axis].hi).abs())
        };
        if !moving().all(|axis| drift(axis) <= 2.0 * self.share * self.units[axis]) {
            return None;
        }
        let boldness = if std::mem::replace(&mut self.has_proposed, true) {
            self.limit.embolden(now)
        } else {
            1.0
        };
        Some(
            self.units
                .iter()
                .map(|unit| boldness * (self.share * unit))
                .collect(),
        )
    }
}

fn hull(branches: &[Branch]) -> Vec<Interval> {
    let along = |axis| {
        let ranges = branches
            .iter()
            .map(|branch| branch.set.range(axis).interval(0));
        ranges.reduce(Interval::hull)
    };
    (0..branches[0].set.center.len())
        .filter_map(along)
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn lasts(size: impl Fn(f64) -> f64) -> bool {
        let mut limit = WorkLimit::new(0, 10);
        (0..200).all(|now| {
            limit.observe(now, size(now as f64));
            !limit.is_spent(now)
        })
    }

    #[test]
    fn only_a_trend_extends_an_attempt() {
        assert!(lasts(|time| (-0.02 * time).exp()));
        assert!(lasts(|time| 1.0 + time));
        assert!(!lasts(|_| 1.0));
        assert!(!lasts(|time| 2.0 + time.sin()));
    }
}
