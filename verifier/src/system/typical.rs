//! Typical ranges, which set the units of step sizes and comparisons. Any ranges would be sound.

use super::{System, Update, outer};
use crate::numerics::{Extent, Interval};

/// All ranges are defined.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Typical {
    /// By axis.
    pub axes: Vec<Interval>,
    /// By variable of the plant.
    pub plant: Vec<Interval>,
}

/// A typical size of variation in a range; positive.
pub fn scale(range: Interval) -> f64 {
    [range.radius(), range.magnitude()]
        .into_iter()
        .find(|&size| size > 1e-13 * range.magnitude())
        .unwrap_or(1.0)
}

impl Typical {
    /// The [`scale`] of an axis.
    pub fn scale(&self, axis: usize) -> f64 {
        scale(self.axes[axis])
    }

    /// From the safe box, and what one period makes of that and of `start`, a box on the axes.
    pub fn guess(system: &System, start: &[Interval]) -> Typical {
        let along = |(safe, &start): (&Option<_>, _)| safe.as_ref().map_or(start, Extent::outer);
        let mut axes: Vec<Interval> = system.safe.iter().zip(start).map(along).collect();
        for axis in (0..system.layout.states).filter(|&axis| system.safe[axis].is_none()) {
            let size = scale(axes[axis % system.layout.declared]);
            axes[axis] = axes[axis] + Interval::new(-size, size);
        }
        let held = if system.layout.registers > 0 {
            Typical::sampled(system, &axes).1
        } else {
            axes
        };
        Typical::around(system, held)
    }

    /// From a range for each axis.
    pub fn around(system: &System, axes: Vec<Interval>) -> Typical {
        let (common, held) = (
            &axes[..system.layout.common()],
            Typical::sampled(system, &axes).0,
        );
        let plant = [common, &held, &outer(&system.disturbances)].concat();
        let defined = |ranges: Vec<Interval>| {
            let unit = Interval::new(-1.0, 1.0);
            let or_unit = |range: Interval| if range.is_defined() { range } else { unit };
            ranges.into_iter().map(or_unit).collect()
        };
        Typical {
            axes: defined(axes),
            plant: defined(plant),
        }
    }

    /// The held values over a box on the axes, and that box widened by the registers' updates.
    fn sampled(system: &System, axes: &[Interval]) -> (Vec<Interval>, Vec<Interval>) {
        let variables = [axes, &outer(&system.disturbances)].concat();
        let (mut held, mut widened) = (vec![Interval::ZERO; system.layout.held], axes.to_vec());
        let mut values = Vec::new();
        for mode in &system.modes {
            mode.sample.intervals(&variables, &mut values);
            for (range, &slot) in held.iter_mut().zip(&mode.held) {
                *range = range.hull(values[slot]);
            }
            for (range, update) in widened
                .iter_mut()
                .zip(&mode.updates)
                .skip(system.layout.common())
            {
                if let Update::Value(slot) = *update {
                    *range = range.hull(values[slot]);
                }
            }
        }
        (held, widened)
    }
}
