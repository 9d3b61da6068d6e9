//! The initial set, and how it lies in the safe box.

use saw_grammar::internal::ControlLoop;

use crate::api::Bound;
use crate::numerics::{Extent, Interval};

#[derive(Clone, Debug)]
pub struct Starts {
    /// A range per declared state.
    pub initial: Vec<Extent>,
    /// A range for each of the other axes. Every point of the two boxes together is a start.
    pub others: Vec<Extent>,
    /// Where the actuator may start, for each input, whether or not that has an axis.
    pub actuator: Vec<Extent>,
    /// The part of `initial` in the safe box, which is what the provers look at; `None` if there is none.
    pub inside: Option<Vec<Extent>>,
    /// A bound that the initial set may reach past. If there is one, no proof is complete.
    pub overhang: Option<Bound>,
}

impl Starts {
    /// `start` and `safe` have an entry per axis.
    pub(super) fn new(
        model: &ControlLoop,
        mut start: Vec<Extent>,
        actuator: Vec<Extent>,
        safe: &[Option<Extent>],
    ) -> Starts {
        let (others, initial) = (start.split_off(model.states.len()), start);
        let mut overhang = None;
        let mut inside = initial.clone();
        let mut empty = false;
        for (index, (state, (range, safe))) in model
            .states
            .iter()
            .zip(inside.iter_mut().zip(safe))
            .enumerate()
        {
            let (Some(written), Some(safe)) = (state.safe, safe) else {
                continue;
            };
            // Equal expressions are equal numbers, even if irrational.
            let is_safe_end = |end| end == written.low || end == written.high;
            let meets_box = |end, certain: bool| is_safe_end(end) || certain;
            empty |= !meets_box(state.initial.low, range.low.at_most(&safe.high));
            empty |= !meets_box(state.initial.high, safe.low.at_most(&range.high));
            if !meets_box(state.initial.low, safe.low.at_most(&range.low)) {
                overhang = overhang.or(Some(Bound::Low(index)));
                range.low = safe.low.clone();
            }
            if !meets_box(state.initial.high, range.high.at_most(&safe.high)) {
                overhang = overhang.or(Some(Bound::High(index)));
                range.high = safe.high.clone();
            }
        }
        Starts {
            initial,
            others,
            actuator,
            // With nothing inside the provers succeed at once, so only an overhang may stand for that.
            inside: (!empty || overhang.is_none()).then_some(inside),
            overhang,
        }
    }

    /// A box of declared states, with the start of every other axis.
    pub fn on_axes(&self, block: &[Extent]) -> Vec<Extent> {
        [block, &self.others].concat()
    }

    /// The share of the initial set's volume that is in a box. Flat directions do not count.
    pub fn share(&self, block: &[Interval]) -> f64 {
        let along = |(range, part): (&Extent, &Interval)| {
            let (low, high) = (range.low.nearest(), range.high.nearest());
            if low < high {
                (part.hi.min(high) - part.lo.max(low)).max(0.0) / (high - low)
            } else {
                1.0
            }
        };
        self.initial.iter().zip(block).map(along).product()
    }
}

pub fn outer(block: &[Extent]) -> Vec<Interval> {
    block.iter().map(Extent::outer).collect()
}

/// A box rounded inward, unless nothing remains.
pub fn inner(block: &[Extent]) -> Option<crate::api::Block> {
    block
        .iter()
        .map(|range| Some(range.inner()).filter(|[low, high]| low <= high))
        .collect()
}
