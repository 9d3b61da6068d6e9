//! The parts into which the initial set is cut.

use super::diagnosis::Diagnosis;
use super::tuning::{MAX_SPLITS, PARAMETER_URGENCY};
use crate::numerics::{Extent, Real};
use crate::system::System;

/// A box of starts, on all axes, that is not proved yet.
#[derive(Clone)]
pub struct Piece {
    pub ranges: Vec<Extent>,
    pub level: usize,
    /// How often it was split along each axis, and how often in all since its level last rose.
    pub splits: Vec<u32>,
    pub splits_at_level: usize,
    /// For how many periods it is proved.
    pub safe_periods: u64,
    /// Its level is used up to this period, and the first level after that. It is zero until it fails.
    pub critical: u64,
}

impl Piece {
    pub fn new(ranges: Vec<Extent>) -> Piece {
        Piece {
            splits: vec![0; ranges.len()],
            ranges,
            level: 0,
            splits_at_level: 0,
            safe_periods: 0,
            critical: 0,
        }
    }

    /// The corner that pushes towards the bound.
    pub fn worst_corner(&self, diagnosis: &Diagnosis) -> Piece {
        let end = |(range, &side): (&Extent, &f64)| {
            let end = if side < 0.0 { &range.low } else { &range.high };
            Extent {
                low: end.clone(),
                high: end.clone(),
            }
        };
        Piece {
            ranges: self
                .ranges
                .iter()
                .zip(&diagnosis.worst_side)
                .map(end)
                .collect(),
            ..self.clone()
        }
    }

    /// Its two parts along the axis that matters most, the worse first, unless it is a point. An axis
    /// gains `urgency` by not having been split.
    ///
    /// The safe starts of an affine loop with affine conditions form a convex set: for one pattern
    /// and one disturbance, each later state is an affine function of the start. So there two opposite
    /// faces stand for the box between them.
    pub fn split(
        &self,
        system: &System,
        diagnosis: &Diagnosis,
        urgency: f64,
    ) -> Option<[Piece; 2]> {
        let is_convex = system.is_affine() && system.conditions.affine;
        let divisible = |&axis: &usize| {
            let [low, high] = self.ranges[axis].inner();
            self.splits[axis] < MAX_SPLITS && high - low > 1e-9 * system.typical.scale(axis)
        };
        let total = diagnosis.influence.iter().sum::<f64>() + f64::MIN_POSITIVE;
        let score = |axis: usize| {
            let lasts = system.layout.parameter_axes().contains(&axis) && !is_convex;
            let urgency = if lasts {
                PARAMETER_URGENCY * urgency
            } else {
                urgency
            };
            diagnosis.influence[axis] / total + urgency / f64::from(1 << self.splits[axis])
        };
        let axis = (0..self.ranges.len())
            .filter(divisible)
            .max_by(|&a, &b| score(a).total_cmp(&score(b)))?;
        let Extent { low, high } = &self.ranges[axis];
        let middle = Real::double(self.ranges[axis].outer().mid());
        let parts = if is_convex {
            [[low, low], [high, high]]
        } else {
            [[low, &middle], [&middle, high]]
        };
        let mut parts = parts.map(|[low, high]| {
            let mut part = Piece {
                splits_at_level: self.splits_at_level + 1,
                ..self.clone()
            };
            part.splits[axis] += 1;
            part.ranges[axis] = Extent {
                low: low.clone(),
                high: high.clone(),
            };
            part
        });
        if diagnosis.worst_side[axis] > 0.0 {
            parts.reverse();
        }
        Some(parts)
    }
}
