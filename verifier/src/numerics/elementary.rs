//! The elementary functions on intervals.
//!
//! Point values come from the `pxfm` crate, which rounds them correctly: they are the nearest
//! doubles, and so the same on every CPU. That rests on its authors' word and tests, and on ours
//! against arbitrary precision. Each value is widened by four times the error that it should have.

use super::Interval;
use super::interval::corners;

/// A relative bound on a point value's error: 2 to 4 ulp.
pub(super) const LIBRARY_ERROR: f64 = 2.0 * f64::EPSILON;

/// A function that is smooth inside its domain.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Smooth {
    Recip,
    Sqrt,
    /// A power with a constant exponent, of a base that is not negative.
    Power(Interval),
    Exp,
    Log,
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Tanh,
}

const UNIT: Interval = Interval { lo: -1.0, hi: 1.0 };
const HALF: Interval = Interval { lo: 0.5, hi: 0.5 };
const NOT_NEGATIVE: Interval = Interval {
    lo: 0.0,
    hi: f64::MAX,
};

impl Smooth {
    /// Whether it is defined for every real argument.
    pub fn is_total(self) -> bool {
        matches!(
            self,
            Smooth::Exp | Smooth::Sin | Smooth::Cos | Smooth::Atan | Smooth::Tanh
        )
    }

    /// Encloses the values on `x`; undefined if any of `x` is outside the domain.
    pub fn value(self, x: Interval) -> Interval {
        if !x.is_defined() {
            return x;
        }
        match self {
            Smooth::Recip => Interval::ONE / x,
            Smooth::Sqrt => x.sqrt(),
            Smooth::Power(exponent) => power(x, exponent),
            Smooth::Exp => at_ends(x, pxfm::f_exp, (0.0, 1.0)).intersect(NOT_NEGATIVE),
            Smooth::Log => at_ends(x, pxfm::f_log, (1.0, 0.0)),
            Smooth::Sin if x.lo == x.hi => at_ends(x, pxfm::f_sin, (0.0, 0.0)).intersect(UNIT),
            Smooth::Cos if x.lo == x.hi => at_ends(x, pxfm::f_cos, (0.0, 1.0)).intersect(UNIT),
            Smooth::Sin => wave(at_ends(x, pxfm::f_sin, (0.0, 0.0)), x / Interval::PI - HALF),
            Smooth::Cos => wave(at_ends(x, pxfm::f_cos, (0.0, 1.0)), x / Interval::PI),
            Smooth::Tan => {
                let poles = x / Interval::PI - HALF;
                // No double is a pole.
                if x.lo == x.hi || poles.lo.ceil() > poles.hi {
                    at_ends(x, pxfm::f_tan, (0.0, 0.0))
                } else {
                    Interval::UNDEFINED
                }
            }
            Smooth::Asin => at_ends(x, pxfm::f_asin, (0.0, 0.0)),
            Smooth::Acos => at_ends(x, pxfm::f_acos, (1.0, 0.0)),
            Smooth::Atan => at_ends(x, pxfm::f_atan, (0.0, 0.0)),
            Smooth::Tanh => at_ends(x, pxfm::f_tanh, (0.0, 0.0)).intersect(UNIT),
        }
    }
}

impl Interval {
    /// The angles in (-π, π] of the points `(x, self)`; undefined if the origin is among them.
    pub fn atan2(self, x: Interval) -> Interval {
        if !(self.is_defined() && x.is_defined()) || (self.contains(0.0) && x.contains(0.0)) {
            Interval::UNDEFINED
        } else if x.hi < 0.0 && self.lo < 0.0 && self.hi >= 0.0 {
            Interval::PI.hull(-Interval::PI)
        } else {
            // Seen from outside, a box ends at its corners. Adding zero drops the sign of a zero.
            corners(self, x, |y, x| widen(pxfm::f_atan2(y + 0.0, x)))
        }
    }
}

fn widen(near: f64) -> Interval {
    let error = near.abs() * LIBRARY_ERROR + f64::MIN_POSITIVE;
    Interval::new(near - error, near + error)
}

/// The hull of a function's values at both ends. One argument has a known `exact` value.
fn at_ends(x: Interval, function: fn(f64) -> f64, exact: (f64, f64)) -> Interval {
    let at = |x: f64| {
        if x == exact.0 {
            Interval::point(exact.1)
        } else {
            widen(function(x))
        }
    };
    if x.lo == x.hi {
        at(x.lo)
    } else {
        at(x.lo).hull(at(x.hi))
    }
}

/// A wave that is 1 where `half_turns` is even, -1 where it is odd, and monotone between.
fn wave(ends: Interval, half_turns: Interval) -> Interval {
    let (first, last) = (half_turns.lo.ceil(), half_turns.hi.floor());
    if first > last {
        ends.intersect(UNIT)
    } else if first == last {
        let extreme = if first % 2.0 == 0.0 { 1.0 } else { -1.0 };
        ends.hull(Interval::point(extreme)).intersect(UNIT)
    } else {
        UNIT
    }
}

fn power(base: Interval, exponent: Interval) -> Interval {
    let in_domain = base.lo > 0.0 || (base.lo == 0.0 && exponent.lo > 0.0);
    if !in_domain || !exponent.is_defined() {
        return Interval::UNDEFINED;
    }
    let at = |x: f64, p: f64| {
        if x == 0.0 || x == 1.0 {
            Interval::point(x)
        } else {
            widen(pxfm::f_pow(x, p))
        }
    };
    corners(base, exponent, at).intersect(NOT_NEGATIVE)
}
