//! The initial set, and how it lies in the safe box.

use saw_grammar::Model;

use crate::api::Bound;
use crate::numerics::{Extent, Interval};

#[derive(Clone, Debug)]
pub struct Starts {
    /// A range per state.
    pub initial: Vec<Extent>,
    /// The part of that in the safe box, which is what the provers look at; `None` if there is none.
    pub inside: Option<Vec<Extent>>,
    /// A bound that the initial set may reach past. If there is one, no proof is complete.
    pub overhang: Option<Bound>,
}

impl Starts {
    pub fn new(model: &Model, initial: Vec<Extent>, safe: &[Extent]) -> Starts {
        let mut overhang = None;
        let mut inside = initial.clone();
        let mut empty = false;
        for (index, (state, (range, safe))) in model
            .states
            .iter()
            .zip(inside.iter_mut().zip(safe))
            .enumerate()
        {
            // Equal expressions are equal numbers, even if irrational.
            let is_safe_end = |end| end == state.safe.low || end == state.safe.high;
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
            // With nothing inside the provers succeed at once, so only an overhang may stand for that.
            inside: (!empty || overhang.is_none()).then_some(inside),
            overhang,
        }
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
