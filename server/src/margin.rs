//! How much room a loop leaves at each limit, the same on the command line and in the editor.

use saw_verifier::Bound;
use saw_verifier::internal::{Quantity, QuantityBounds};

use crate::subject::{self, Subject};

/// How far one quantity goes, and how that compares with its limits. Pairs are lower and upper.
#[derive(Clone, Debug, PartialEq)]
pub struct Margin {
    pub quantity: Quantity,
    pub name: String,
    /// The period from which on this holds.
    pub after: u64,
    /// That instant, in seconds.
    pub after_seconds: f64,
    pub limit: [Option<f64>; 2],
    pub proved: Option<[f64; 2]>,
    pub reached: Option<[f64; 2]>,
    pub sides: [Option<Side>; 2],
}

/// One limit, and how close runs come to it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Side {
    pub bound: Bound,
    pub is_upper: bool,
    pub limit: f64,
    /// No run goes further.
    pub proved: Option<f64>,
    /// A confirmed run gets here.
    pub reached: Option<f64>,
    /// The share of `unit` that is proved to be left. Where a run is past the limit, it is minus
    /// the share by which that run is.
    pub spare: Option<f64>,
    /// What shares are taken of: half the range between two limits, or the size of a single one,
    /// or, if that is zero, the greatest size of the quantity.
    pub unit: f64,
}

/// A margin for each of the bounds, in their order.
pub fn of(subject: &Subject, bounds: &[QuantityBounds]) -> Vec<Margin> {
    let period = subject::period(subject.model);
    let margins = bounds.iter().map(|found| Margin {
        quantity: found.quantity,
        name: subject::quantity(subject, found),
        after: found.after,
        after_seconds: found.after as f64 * period,
        limit: found.limits.map(|limit| Some(limit?.1)),
        proved: found.proved,
        reached: found.reached,
        sides: [0, 1].map(|end| Side::of(found, end)),
    });
    margins.collect()
}

/// A `safe` verdict proves every limit, even one that the bounds were too loose to prove.
pub fn tighten_by_proof(margins: &mut [Margin]) {
    let sides = margins.iter_mut().flat_map(|margin| &mut margin.sides);
    for side in sides.flatten().filter(|side| !side.is_proved()) {
        (side.proved, side.spare) = (Some(side.limit), Some(0.0));
    }
}

/// The limit that is broken furthest, or else is not proved, or else has the least to spare.
pub fn tightest(margins: &[Margin]) -> Option<(&Margin, &Side)> {
    let sides = margins.iter().filter_map(|m| Some((m, m.tightest_side()?)));
    sides.min_by(|(_, a), (_, b)| tighter_first(a, b))
}

/// The share to spare at the [`tightest`] limit.
pub fn least(margins: &[Margin]) -> Option<f64> {
    tightest(margins)?.1.spare
}

/// The places of the margins in their list: the tightest first, and those with no limit last.
pub fn tightest_first(margins: &[Margin]) -> Vec<usize> {
    let mut order: Vec<_> = (0..margins.len()).collect();
    let side = |index: usize| margins[index].tightest_side();
    order.sort_by(|&a, &b| match (side(a), side(b)) {
        (Some(a), Some(b)) => tighter_first(a, b),
        (a, b) => b.is_some().cmp(&a.is_some()),
    });
    order
}

/// Broken limits, then those that are not proved, then the rest; each by the room that is left.
pub fn tighter_first(one: &Side, other: &Side) -> std::cmp::Ordering {
    let room = |side: &Side| {
        let reached = side.reached.map_or(1.0, |far| side.share_left(far));
        match (side.is_broken(), side.is_proved()) {
            (true, _) => (0, reached),
            (false, false) => (1, reached),
            (false, true) => (2, side.spare.unwrap_or(0.0)),
        }
    };
    let (own, other) = (room(one), room(other));
    // Mirrored limits differ only by rounding, which should not decide between them.
    let [own_share, other_share] = [own.1, other.1].map(|share| (share * 1e9).round());
    own.0.cmp(&other.0).then(own_share.total_cmp(&other_share))
}

impl Margin {
    /// Of two that are equally tight, the upper.
    pub fn tightest_side(&self) -> Option<&Side> {
        let sides = self.sides.iter().rev().flatten();
        sides.min_by(|a, b| tighter_first(a, b))
    }
}

impl Side {
    fn of(bounds: &QuantityBounds, end: usize) -> Option<Side> {
        let (bound, limit) = bounds.limits[end]?;
        let half_range = match bounds.limits {
            [Some((_, low)), Some((_, high))] => high / 2.0 - low / 2.0,
            _ => 0.0,
        };
        let known = bounds.reached.or(bounds.proved);
        let greatest = known.map_or(0.0, |[low, high]| low.abs().max(high.abs()));
        let mut units = [half_range, limit.abs(), greatest].into_iter();
        // A proof of the limit itself gives the double just outside it.
        let just_outside = [limit.next_down(), limit.next_up()][end];
        let proved = bounds.proved.map(|range| range[end]);
        let mut side = Side {
            bound,
            is_upper: end == 1,
            limit,
            proved: proved.map(|far| if far == just_outside { limit } else { far }),
            reached: bounds.reached.map(|range| range[end]),
            spare: None,
            unit: units.find(|&unit| unit > 0.0).unwrap_or(1.0),
        };
        let decisive = side.reached.filter(|_| side.is_broken()).or(side.proved);
        side.spare = decisive.map(|value| side.share_left(value));
        side.spare = side.spare.filter(|share| share.is_finite());
        Some(side)
    }

    /// The share that lies between a value and the limit; negative past it.
    pub fn share_left(&self, value: f64) -> f64 {
        match self.is_upper {
            true => (self.limit - value) / self.unit,
            false => (value - self.limit) / self.unit,
        }
    }

    pub fn is_broken(&self) -> bool {
        self.reached.is_some_and(|far| self.share_left(far) < 0.0)
    }

    pub fn is_proved(&self) -> bool {
        self.proved.is_some_and(|far| self.share_left(far) >= 0.0)
    }
}

#[cfg(test)]
pub mod tests {
    use super::*;

    /// The sides of a quantity with these limits, proved range and reached range.
    pub fn sides(
        limits: [Option<f64>; 2],
        proved: Option<[f64; 2]>,
        reached: [f64; 2],
    ) -> [Option<Side>; 2] {
        let bounds = QuantityBounds {
            quantity: Quantity::State(0),
            after: 0,
            limits: limits.map(|limit| Some((Bound::Condition(0), limit?))),
            proved,
            reached: Some(reached),
            witnesses: [None, None],
            envelope: Vec::new(),
        };
        [0, 1].map(|end| Side::of(&bounds, end))
    }

    #[test]
    fn a_share_is_of_half_the_range_or_else_of_the_limit() {
        let spare = |limits, proved| sides(limits, Some(proved), proved).map(|side| side?.spare);
        let (two, one) = ([Some(10.0), Some(14.0)], [None, Some(-4.0)]);
        assert_eq!(spare(two, [10.5, 13.0]), [Some(0.25), Some(0.5)]);
        assert_eq!(spare(two, [9.0, 14.0]), [Some(-0.5), Some(0.0)]);
        assert_eq!(spare(one, [-9.0, -5.0]), [None, Some(0.25)]);
        assert_eq!(spare([Some(0.0), None], [1.0, 8.0]), [Some(0.125), None]);
    }

    #[test]
    fn a_broken_limit_is_tighter_than_an_unproved_one_and_that_than_any_other() {
        let upper = |proved: Option<f64>, reached| {
            sides([None, Some(1.0)], proved.map(|p| [0.0, p]), [0.0, reached])[1].unwrap()
        };
        let ascending = [
            upper(Some(1.3), 1.2),
            upper(Some(9.0), 1.1),
            upper(None, 0.9),
            upper(Some(5.0), 0.1),
            upper(Some(0.99), 0.2),
            upper(Some(0.5), 0.5),
        ];
        assert!(ascending.is_sorted_by(|a, b| tighter_first(a, b).is_lt()));
    }
}
