//! Ranges that clamps give the values of a sample, through every register that keeps them. A set's
//! enclosure of a saturated command overshoots the clamp, and a held command would keep that excess.

use super::{Mode, System, Update};
use crate::expr::{Op, Slot};
use crate::numerics::Interval;

/// Its ends stand for no bound. An enclosure that is defined lies within them.
const ANY: Interval = Interval {
    lo: -f64::MAX,
    hi: f64::MAX,
};

/// By mode and slot of its sample: a range that holds in every period, wherever the slot is defined.
pub struct ClampedRanges(Vec<Vec<Option<Interval>>>);

impl ClampedRanges {
    /// For the runs from a range per axis. The registers' ranges hold at the start and after every
    /// update, and so always. They only grow, and only to constants of the tapes, so the search ends.
    pub fn new(system: &System, start: &[Interval]) -> ClampedRanges {
        let mut axes = start.to_vec();
        axes[..system.layout.common()].fill(ANY);
        loop {
            let slots: Vec<_> = system
                .modes
                .iter()
                .map(|mode| slot_ranges(mode, &axes))
                .collect();
            let before = axes.clone();
            for (mode, slots) in system.modes.iter().zip(&slots) {
                for (range, update) in axes.iter_mut().zip(&mode.updates) {
                    *range = match *update {
                        Update::Value(slot) => range.hull(slots[slot]),
                        Update::Flow => ANY,
                    };
                }
            }
            if axes == before {
                let known = |range: Interval| (range != ANY).then_some(range);
                return ClampedRanges(
                    slots
                        .into_iter()
                        .map(|slots| slots.into_iter().map(known).collect())
                        .collect(),
                );
            }
        }
    }

    pub fn of(&self, mode: usize, slot: Slot) -> Option<Interval> {
        self.0[mode][slot]
    }
}

fn slot_ranges(mode: &Mode, axes: &[Interval]) -> Vec<Interval> {
    let mut ranges: Vec<Interval> = Vec::with_capacity(mode.sample.ops.len());
    for op in mode.sample.ops.iter() {
        let range = match *op {
            Op::Var(axis) => axes.get(axis).copied().unwrap_or(ANY),
            Op::Const(value, _) => value,
            Op::Neg(a) => -ranges[a],
            Op::Max(a, b) => ranges[a].max(ranges[b]),
            Op::Choose {
                then, otherwise, ..
            } => ranges[then].hull(ranges[otherwise]),
            _ => ANY,
        };
        ranges.push(if range.is_defined() { range } else { ANY });
    }
    ranges
}
