//! Midpoint-radius arithmetic in lanes.
//!
//! S. M. Rump, "Fast and parallel interval arithmetic", 1999.

use std::ops::{Add, Mul, Neg, Sub};

use super::elementary::LIBRARY_ERROR;
use super::{Interval, Lanes, Smooth, Stair};

/// Bounds the rounding error of a sum of products, relative to the sum of their sizes. One factor of
/// each may itself have been rounded twice. N. J. Higham, "Accuracy and Stability of Numerical
/// Algorithms", section 3.1.
#[inline(always)]
pub const fn dot_error(terms: usize) -> f64 {
    (terms as i64 + 4) as f64 * (0.5 * f64::EPSILON)
}

/// No system has more variables than this, so [`DOT_ERROR`] covers any sum over them.
pub const MAX_TERMS: usize = 2000;
pub const DOT_ERROR: f64 = dot_error(MAX_TERMS + 44);

/// Added to every radius, this covers all underflow. It is far above the subnormal range so that
/// products of radii stay out of that range too, where many CPUs are a hundred times slower.
const TINY: f64 = 1e-120;

/// An upper bound on a sum of products of non-negative numbers that was computed, rounding to
/// nearest, as `sum`. Each rounding loses at most a factor 1 - 2^-53, and this restores 2^-32: enough
/// for a million of them in a chain.
#[inline(always)]
pub fn round_up<L: Lanes>(sum: L) -> L {
    sum.times(1.0 + 1_048_576.0 * f64::EPSILON) + L::splat(TINY)
}

/// The reals within `rad` of `mid`. If either is NaN or infinite the ball is undefined; then so is
/// `rad` after any operation, as both enter it and infinity never cancels to a finite number.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Ball<L> {
    pub mid: L,
    pub rad: L,
}

impl<L: Lanes> Ball<L> {
    #[inline(always)]
    pub fn new(mid: L, rad: L) -> Self {
        Ball { mid, rad }
    }

    #[inline(always)]
    pub fn point(mid: L) -> Self {
        Ball {
            mid,
            rad: L::zero(),
        }
    }

    #[inline(always)]
    pub fn zero() -> Self {
        Ball::point(L::zero())
    }

    #[inline(always)]
    pub fn splat(ball: Ball<f64>) -> Self {
        Ball::new(L::splat(ball.mid), L::splat(ball.rad))
    }

    /// For a `mid` that was rounded once: its error is at most 2^-53 of its size.
    #[inline(always)]
    fn rounded(mid: L, rad: L) -> Self {
        Ball::new(mid, round_up(rad + mid.abs().times(f64::EPSILON)))
    }

    #[inline(always)]
    pub fn between(lo: L, hi: L) -> Self {
        Ball::rounded((lo + hi).times(0.5), (hi - lo).times(0.5))
    }

    #[inline(always)]
    pub fn from_intervals(mut interval: impl FnMut(usize) -> Interval) -> Self {
        let mut intervals = [Interval::ZERO; 8];
        for (lane, slot) in intervals.iter_mut().enumerate().take(L::WIDTH) {
            *slot = interval(lane);
        }
        Ball::between(
            L::from_fn(|lane| intervals[lane].lo),
            L::from_fn(|lane| intervals[lane].hi),
        )
    }

    pub fn interval(&self, lane: usize) -> Interval {
        match self.lane(lane) {
            Ball { mid, rad: 0.0 } => Interval::point(mid),
            ball => Interval::new(ball.lo(), ball.hi()),
        }
    }

    #[inline(always)]
    pub fn lane(&self, lane: usize) -> Ball<f64> {
        Ball::new(self.mid.lane(lane), self.rad.lane(lane))
    }

    /// A lower bound; NaN or -∞ if undefined.
    #[inline(always)]
    pub fn lo(self) -> L {
        self.mid - Ball::rounded(self.mid, self.rad).rad
    }

    /// An upper bound; NaN or ∞ if undefined.
    #[inline(always)]
    pub fn hi(self) -> L {
        self.mid + Ball::rounded(self.mid, self.rad).rad
    }

    /// The largest absolute value, before [`round_up`].
    #[inline(always)]
    pub fn size(self) -> L {
        self.mid.abs() + self.rad
    }

    #[inline(always)]
    pub fn widen(self, by: L) -> Self {
        Ball::new(self.mid, round_up(self.rad + by))
    }

    /// The product with an exact number.
    #[inline(always)]
    pub fn scale(self, factor: L) -> Self {
        Ball::rounded(self.mid * factor, self.rad * factor.abs())
    }

    /// The quotient by an exact positive number.
    #[inline(always)]
    pub fn divide(self, divisor: f64) -> Self {
        self * Ball::splat(Ball::rounded(1.0 / divisor, 0.0))
    }

    /// The products with all of `[0, 1]`.
    #[inline(always)]
    pub fn swept(self) -> Self {
        let half = self.mid.times(0.5);
        Ball::rounded(half, half.abs() + self.rad)
    }

    #[inline(always)]
    pub fn select(mask: L, then: Self, otherwise: Self) -> Self {
        Ball::new(
            mask.select(then.mid, otherwise.mid),
            mask.select(then.rad, otherwise.rad),
        )
    }

    /// Zero, or NaN if undefined: added to a radius, it keeps a comparison from hiding that.
    #[inline(always)]
    pub fn poison(self) -> L {
        self.size().times(0.0)
    }

    #[inline(always)]
    pub fn hull(self, other: Self) -> Self {
        Ball::between(
            self.lo().at_most(other.lo()),
            self.hi().at_least(other.hi()),
        )
        .widen(other.poison())
    }

    #[inline(always)]
    pub fn max(self, other: Self) -> Self {
        Ball::between(
            self.lo().at_least(other.lo()),
            self.hi().at_least(other.hi()),
        )
        .widen(self.poison() + other.poison())
    }

    #[inline(always)]
    pub fn abs(self) -> Self {
        let size = Ball::new(self.mid.abs(), self.rad);
        Ball::between(size.lo().at_least(L::zero()), size.hi())
    }

    /// With `g = min(|m|, r)`, the squares run from `(|m| - g)²` to `(|m| + r)²`.
    #[inline(always)]
    pub fn square(self) -> Self {
        let size = self.mid.abs();
        let gap = size.at_most(self.rad);
        let nearest = size - gap;
        let farthest = size + self.rad;
        let mid = (nearest * nearest + farthest * farthest).times(0.5);
        let rad = (farthest + nearest) * (self.rad + gap).times(0.5);
        Ball::new(mid, round_up(rad + mid.times(4.0 * f64::EPSILON)))
    }

    /// As [`Interval::step`].
    #[inline(always)]
    pub fn step(self) -> Self {
        let above = L::zero().less(self.lo());
        let unsure = (L::splat(1.0) - above - self.hi().less(L::zero())).times(0.5);
        Ball::new(above + unsure, unsure + self.poison())
    }

    /// With `floor`, the argument is known not to be negative, whatever rounding suggests.
    #[inline(always)]
    pub fn apply(self, function: Smooth, floor: bool) -> Self {
        if function == Smooth::Recip {
            // Rounding is monotone, so each reciprocal's error is covered by the last term.
            let (lo, hi) = (L::splat(1.0) / self.hi(), L::splat(1.0) / self.lo());
            let ball = Ball::between(lo, hi);
            let ball = ball.widen(ball.size().times(f64::EPSILON));
            let rad = L::zero().if_less(self.lo() * self.hi(), ball.rad, L::splat(f64::NAN));
            return Ball::new(ball.mid, rad + self.poison());
        }
        self.apply_by_lane(function, floor)
    }

    /// Encloses a function's derivative, given its `value` on this ball.
    #[inline(always)]
    pub fn slope(self, function: Smooth, value: Self) -> Self {
        let one = Ball::point(L::splat(1.0));
        let divisor = match function {
            Smooth::Recip => return -value.square(),
            Smooth::Power(exponent) => {
                return Ball::splat(exponent.into())
                    * self.apply_by_lane(Smooth::Power(exponent - Interval::ONE), false);
            }
            Smooth::Exp => return value,
            Smooth::Sin => return self.apply_by_lane(Smooth::Cos, false),
            Smooth::Cos => return -self.apply_by_lane(Smooth::Sin, false),
            Smooth::Tan => return one + value.square(),
            Smooth::Tanh => return one - value.square(),
            Smooth::Sqrt => value + value,
            Smooth::Log => self,
            Smooth::Asin => (one - self.square()).apply_by_lane(Smooth::Sqrt, false),
            Smooth::Acos => -(one - self.square()).apply_by_lane(Smooth::Sqrt, false),
            Smooth::Atan => one + self.square(),
        };
        divisor.apply(Smooth::Recip, false)
    }

    pub fn atan2(self, x: Self) -> Self {
        Ball::from_intervals(|lane| self.interval(lane).atan2(x.interval(lane)))
    }

    pub fn stair(self, stair: Stair) -> Self {
        Ball::from_intervals(|lane| stair.value(self.interval(lane)))
    }

    fn apply_by_lane(self, function: Smooth, floor: bool) -> Self {
        Ball::from_intervals(|lane| {
            let (mid, rad) = (self.mid.lane(lane), self.rad.lane(lane));
            if matches!(function, Smooth::Sin | Smooth::Cos) && rad < 0.25 {
                let (sin, cos) = pxfm::f_sincos(mid);
                let (value, slope) = if function == Smooth::Sin {
                    (sin, cos)
                } else {
                    (cos, sin)
                };
                // f(m + d) = f(m) cos d + f'(m) sin d, with 1 - r²/2 <= cos d <= 1 and |sin d| <= r.
                let sag = 0.25 * rad * rad * value;
                let error = slope.abs() * rad + sag.abs() + 2.0 * LIBRARY_ERROR * value.abs();
                return Ball::new(value - sag, round_up(error)).interval(0);
            }
            let argument = self.interval(lane);
            function.value(if floor {
                argument.max(Interval::ZERO)
            } else {
                argument
            })
        })
    }
}

impl From<Interval> for Ball<f64> {
    fn from(interval: Interval) -> Self {
        Ball::new(interval.mid(), interval.radius())
    }
}

impl<L: Lanes> Neg for Ball<L> {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        Ball::new(-self.mid, self.rad)
    }
}

impl<L: Lanes> Add for Ball<L> {
    type Output = Self;
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Ball::rounded(self.mid + other.mid, self.rad + other.rad)
    }
}

impl<L: Lanes> Sub for Ball<L> {
    type Output = Self;
    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Ball::rounded(self.mid - other.mid, self.rad + other.rad)
    }
}

impl<L: Lanes> Mul for Ball<L> {
    type Output = Self;
    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        Ball::rounded(
            self.mid * other.mid,
            self.mid.abs() * other.rad + self.rad * other.size(),
        )
    }
}

/// A sum of products of balls, with one bound for all its rounding.
#[derive(Clone, Copy)]
pub struct Dot<L> {
    mid: L,
    rad: L,
    size: L,
    terms: usize,
}

impl<L: Lanes> Dot<L> {
    #[inline(always)]
    pub fn new() -> Self {
        Dot {
            mid: L::zero(),
            rad: L::zero(),
            size: L::zero(),
            terms: 0,
        }
    }

    #[inline(always)]
    fn add_term(&mut self, mid: L, rad: L) {
        *self = Dot {
            mid: self.mid + mid,
            rad: self.rad + rad,
            size: self.size + mid.abs(),
            terms: self.terms + 1,
        };
    }

    #[inline(always)]
    pub fn add(&mut self, a: Ball<L>, b: Ball<L>) {
        self.add_term(a.mid * b.mid, a.mid.abs() * b.rad + a.rad * b.size());
    }

    /// Adds `weight a b`. The weight is positive, and may have been rounded once.
    #[inline(always)]
    pub fn add_weighted(&mut self, weight: f64, a: Ball<L>, b: Ball<L>) {
        self.add(Ball::new(a.mid.times(weight), a.rad.times(weight)), b);
    }

    /// Adds the product of a ball and an exact number.
    #[inline(always)]
    pub fn add_scaled(&mut self, a: Ball<L>, factor: L) {
        self.add_term(a.mid * factor, a.rad * factor.abs());
    }

    #[inline(always)]
    pub fn ball(self) -> Ball<L> {
        Ball::new(
            self.mid,
            round_up(self.rad + self.size.times(dot_error(self.terms))),
        )
    }
}
