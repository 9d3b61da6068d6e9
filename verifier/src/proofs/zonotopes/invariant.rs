//! The argument for the infinite horizon.
//!
//! Let `W` be the widened sets at the end of some block. Every run that starts safe in `W` is shown to be safe
//! for some blocks, and then to be in `W` again with the same history. By induction it is safe
//! for ever. The loop's own runs are in `W` when it is proposed, which is only once
//! all limits hold. As for a haven, only runs with their registers in the clamped ranges count.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::branch::Branch;
use super::scheme::History;
use crate::numerics::{DOT_ERROR, Isa, round_up};
use crate::sets::Zonotope;
use crate::sets::{Joiner, Tag};

/// A candidate, until a later block ends inside it.
pub struct Invariant {
    joins: usize,
    places: FxHashMap<Tag, usize>,
    /// As they were before they were widened by `slack`.
    sets: BTreeMap<History, Zonotope>,
    slack: Vec<f64>,
}

impl Invariant {
    /// Widens branches that were just joined. Constant axes stay as they are.
    pub fn propose(
        branches: &mut [Branch],
        mut slack: Vec<f64>,
        joiner: &mut Joiner,
        isa: Isa,
    ) -> Invariant {
        for (side, _) in slack
            .iter_mut()
            .zip(&joiner.constant)
            .filter(|pair| *pair.1)
        {
            *side = 0.0;
        }
        let places = joiner.tags.iter().copied().zip(0..).collect();
        let sets = branches
            .iter()
            .map(|branch| (branch.history, branch.set.clone()))
            .collect();
        for Branch { set, .. } in branches.iter_mut() {
            for (axis, &side) in slack.iter().enumerate() {
                set.shared.push(|row| if row == axis { side } else { 0.0 });
            }
            set.measure(isa);
        }
        joiner.tag_up_to(branches[0].set.shared.count, usize::MAX / 2);
        Invariant {
            joins: joiner.joins,
            places,
            sets,
            slack,
        }
    }

    /// Whether a branch that was just joined is inside the widened set for its history.
    ///
    /// Each generator `g` is paired with the invariant's `a` that was then as old, if there is one, and
    /// split as `λ a + (g - λ a)` with `|λ| <= 1`. No `a` is used twice, so the first parts sum to a
    /// point of the invariant; the second parts must fit in the slack. On a constant axis only the pinned
    /// generator has an entry, the same in both, so with `λ = 1` nothing is left there.
    pub fn contains(&self, branch: &Branch, joiner: &Joiner, units: &[f64]) -> bool {
        let Some(old) = self.sets.get(&branch.history) else {
            return false;
        };
        let new = &branch.set;
        let rounding = |axis: usize| DOT_ERROR * (new.radius[axis] + old.radius[axis]);
        let mut left: Vec<f64> = (0..units.len())
            .map(|axis| {
                (new.center[axis] - old.center[axis]).abs() + new.rest[axis] + rounding(axis)
            })
            .collect();
        for (place, &tag) in joiner.tags.iter().enumerate() {
            let pinned = joiner.is_pinned(tag);
            let join = if pinned {
                Some(0)
            } else {
                (tag.join + self.joins)
                    .checked_sub(joiner.joins)
                    .filter(|&join| join > 0)
            };
            let partner = join.and_then(|join| self.places.get(&Tag { join, ..tag }));
            let pair = |axis: usize| {
                (
                    new.shared.get(place, axis),
                    partner.map_or(0.0, |&partner| old.shared.get(partner, axis)),
                )
            };
            let (mut along, mut length) = (0.0, f64::MIN_POSITIVE);
            for (axis, unit) in units.iter().enumerate() {
                let (g, a) = pair(axis);
                (along, length) = (
                    along + (g / unit) * (a / unit),
                    length + (a / unit) * (a / unit),
                );
            }
            let factor = if pinned {
                1.0
            } else {
                (along / length).clamp(-1.0, 1.0)
            };
            for (axis, left) in left.iter_mut().enumerate() {
                *left += (pair(axis).0 - factor * pair(axis).1).abs();
            }
        }
        new.is_defined()
            && (0..units.len())
                .all(|axis| joiner.constant[axis] || round_up(left[axis]) <= self.slack[axis])
    }
}
