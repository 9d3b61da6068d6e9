//! The best line through a value that is limited on both sides. Taking one limit after the other
//! would give nearly twice the error, and lose the slope altogether in deep saturation.

use crate::expr::{Op, Slot, Tape};
use crate::numerics::{Ball, Lanes};

/// `max(-max(x, inner), outer)`, which is what both orders of `min` and `max` are lowered to.
#[derive(Clone, Copy)]
pub struct Saturation {
    pub argument: Slot,
    inner: Ball<f64>,
    outer: Ball<f64>,
}

impl Saturation {
    /// `None` unless the slot has that form, with constant limits.
    pub fn at(tape: &Tape, slot: Slot) -> Option<Saturation> {
        let limited = |slot: Slot| match tape.ops[slot] {
            Op::Max(a, b) => match (tape.ops[a], tape.ops[b]) {
                (_, Op::Const(_, limit)) => Some((a, limit)),
                (Op::Const(_, limit), _) => Some((b, limit)),
                _ => None,
            },
            _ => None,
        };
        let (negated, outer) = limited(slot)?;
        let Op::Neg(first) = tape.ops[negated] else {
            return None;
        };
        let (argument, inner) = limited(first)?;
        Some(Saturation {
            argument,
            inner,
            outer,
        })
    }

    /// A slope `s`, and the values of `f(x) - s x` on `x`.
    ///
    /// With the limits at their midpoints, that is linear between the ends and the two knees, so it
    /// is extreme at one of the four. A limit moves `f` by no more than its own radius.
    #[inline(always)]
    pub fn line<L: Lanes>(&self, x: Ball<L>) -> (L, Ball<L>) {
        let (lo, hi) = (x.lo(), x.hi());
        let [first, second] = [
            L::splat(self.inner.mid).at_least(lo).at_most(hi),
            L::splat(-self.outer.mid).at_least(lo).at_most(hi),
        ];
        let points = [lo, first, second, hi];
        // The narrowest band lies along an edge of the four points' convex hull.
        let (slope, offset) = self.along(first, hi, points);
        let (other_slope, other_offset) = self.along(lo, second, points);
        let better = other_offset.rad.less(offset.rad);
        (
            better.select(other_slope, slope),
            Ball::select(better, other_offset, offset)
                .widen(L::splat(self.inner.rad + self.outer.rad) + x.poison()),
        )
    }

    /// Exact.
    #[inline(always)]
    fn value<L: Lanes>(&self, x: L) -> L {
        (-x.at_least(L::splat(self.inner.mid))).at_least(L::splat(self.outer.mid))
    }

    /// The slope between two arguments, and the hull of `f(x) - s x` at `points`.
    #[inline(always)]
    fn along<L: Lanes>(&self, from: L, to: L, points: [L; 4]) -> (L, Ball<L>) {
        let run = (to - from).at_least(L::splat(f64::MIN_POSITIVE));
        let slope = (self.value(to) - self.value(from)) / run;
        let mut offsets = [Ball::zero(); 4];
        for (offset, x) in offsets.iter_mut().zip(points) {
            *offset = Ball::point(self.value(x)) - Ball::point(x).scale(slope);
        }
        let [a, b, c, d] = offsets;
        (slope, a.hull(b).hull(c.hull(d)))
    }
}
