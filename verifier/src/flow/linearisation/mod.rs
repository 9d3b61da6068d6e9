//! Functions of one argument as a line and an error: a slope `s`, and a ball that holds `f(x) - s x`
//! for every `x` in a range. Any slope would be sound; a good one keeps the ball small.

mod saturation;
mod smooth;
#[cfg(test)]
mod tests;

pub use saturation::Saturation;
pub use smooth::line;

use crate::numerics::{Ball, Lanes, round_up};

/// A slope `s` in `[0, 1]` for which `1 - s` is exact, and the values of `max(x, 0) - s x` on `x`.
/// That is convex and never negative, so its largest value is at an end.
#[inline(always)]
pub fn ramp<L: Lanes>(x: Ball<L>) -> (L, Ball<L>) {
    let (lo, hi, one) = (x.lo(), x.hi(), L::splat(1.0));
    let slope = ((hi / (hi - lo)).at_least(L::zero()).at_most(one) + one) - one;
    let top = ((one - slope) * hi)
        .at_least(-slope * lo)
        .at_least(L::zero());
    (slope, Ball::between(L::zero(), round_up(top)))
}
