//! Closed intervals of doubles, rounded outward only where a result is inexact.

use std::ops::{Add, Div, Mul, Neg, Sub};

/// Either both ends are finite and `lo <= hi`, or both are NaN: the value may be undefined or
/// have overflowed. NaN spreads through every operation and fails every comparison, so an
/// undefined value proves nothing.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Interval {
    pub lo: f64,
    pub hi: f64,
}

/// Below this, the error of a product or quotient may itself underflow.
const UNDERFLOW_RISK: f64 = 1e-280;

impl Interval {
    pub const UNDEFINED: Interval = Interval {
        lo: f64::NAN,
        hi: f64::NAN,
    };
    pub const ZERO: Interval = Interval { lo: 0.0, hi: 0.0 };
    pub const ONE: Interval = Interval { lo: 1.0, hi: 1.0 };
    /// The double `PI` is just below π.
    pub const PI: Interval = Interval {
        lo: std::f64::consts::PI,
        hi: std::f64::consts::PI.next_up(),
    };

    pub fn new(lo: f64, hi: f64) -> Interval {
        if lo <= hi && lo.is_finite() && hi.is_finite() {
            Interval { lo, hi }
        } else {
            Interval::UNDEFINED
        }
    }

    pub fn point(value: f64) -> Interval {
        Interval::new(value, value)
    }

    pub fn is_defined(self) -> bool {
        !self.lo.is_nan()
    }

    /// A double in the interval, near its middle.
    pub fn mid(self) -> f64 {
        if self.lo == self.hi {
            self.lo
        } else {
            0.5 * self.lo + 0.5 * self.hi
        }
    }

    /// An upper bound on the distance from [`Interval::mid`] to either end.
    pub fn radius(self) -> f64 {
        (self - Interval::point(self.mid())).magnitude()
    }

    pub fn magnitude(self) -> f64 {
        self.lo.abs().max(self.hi.abs())
    }

    pub fn contains(self, value: f64) -> bool {
        self.lo <= value && value <= self.hi
    }

    /// Combines the ends of two intervals with `f64::min` or `f64::max`, which would drop a NaN.
    fn ends(self, other: Interval, lo: fn(f64, f64) -> f64, hi: fn(f64, f64) -> f64) -> Interval {
        if self.is_defined() && other.is_defined() {
            Interval::new(lo(self.lo, other.lo), hi(self.hi, other.hi))
        } else {
            Interval::UNDEFINED
        }
    }

    pub fn hull(self, other: Interval) -> Interval {
        self.ends(other, f64::min, f64::max)
    }

    /// Undefined if the two are disjoint.
    pub fn intersect(self, other: Interval) -> Interval {
        self.ends(other, f64::max, f64::min)
    }

    pub fn max(self, other: Interval) -> Interval {
        self.ends(other, f64::max, f64::max)
    }

    pub fn abs(self) -> Interval {
        if self.contains(0.0) {
            Interval::new(0.0, self.magnitude())
        } else if self.hi < 0.0 {
            -self
        } else {
            self
        }
    }

    pub fn square(self) -> Interval {
        let size = self.abs();
        Interval::new(
            product(size.lo, size.lo).lo.max(0.0),
            product(size.hi, size.hi).hi,
        )
    }

    /// Every slope of `max(x, 0)` over the interval; at zero, all from 0 to 1.
    pub fn step(self) -> Interval {
        if self.is_defined() {
            Interval::new(f64::from(self.lo > 0.0), f64::from(self.hi >= 0.0))
        } else {
            self
        }
    }

    pub fn sqrt(self) -> Interval {
        // IEEE square roots are correctly rounded.
        let root = |x: f64| {
            let near = x.sqrt();
            let risky = x != 0.0 && x < UNDERFLOW_RISK;
            around(
                near,
                if risky {
                    f64::NAN
                } else {
                    (-near).mul_add(near, x)
                },
            )
        };
        Interval::new(root(self.lo).lo, root(self.hi).hi)
    }

    pub fn halves(self) -> [Interval; 2] {
        [
            Interval::new(self.lo, self.mid()),
            Interval::new(self.mid(), self.hi),
        ]
    }
}

/// The doubles around a result that was rounded to `near`, given the sign of `exact - near`, or
/// NaN where that is not known.
fn around(near: f64, error: f64) -> Interval {
    let lo = if error >= 0.0 { near } else { near.next_down() };
    let hi = if error <= 0.0 { near } else { near.next_up() };
    if near.is_finite() {
        Interval::new(lo, hi)
    } else {
        Interval::UNDEFINED
    }
}

/// Knuth's two-sum gives the rounding error exactly, or NaN on overflow.
pub(super) fn sum_error(a: f64, b: f64) -> f64 {
    let near = a + b;
    let from_b = near - a;
    (a - (near - from_b)) + (b - from_b)
}

fn sum(a: f64, b: f64) -> Interval {
    around(a + b, sum_error(a, b))
}

/// A fused multiply-add gives the rounding error exactly. NaN where that may underflow.
pub(super) fn product_error(a: f64, b: f64) -> f64 {
    let near = a * b;
    let risky = near.abs() < UNDERFLOW_RISK && a != 0.0 && b != 0.0;
    if risky { f64::NAN } else { a.mul_add(b, -near) }
}

fn product(a: f64, b: f64) -> Interval {
    around(a * b, product_error(a, b))
}

fn quotient(a: f64, b: f64) -> Interval {
    let near = a / b;
    let risky = a != 0.0 && near.abs().min(a.abs()) < UNDERFLOW_RISK;
    around(
        near,
        if risky {
            f64::NAN
        } else {
            (-near).mul_add(b, a) * b.signum()
        },
    )
}

/// For an operation that is monotone in each argument, whichever way.
pub(super) fn corners(
    a: Interval,
    b: Interval,
    operation: impl Fn(f64, f64) -> Interval,
) -> Interval {
    let edge = |x: f64| {
        let first = operation(x, b.lo);
        if b.lo == b.hi {
            first
        } else {
            first.hull(operation(x, b.hi))
        }
    };
    if a.lo == a.hi {
        edge(a.lo)
    } else {
        edge(a.lo).hull(edge(a.hi))
    }
}

impl Neg for Interval {
    type Output = Interval;
    fn neg(self) -> Interval {
        Interval {
            lo: -self.hi,
            hi: -self.lo,
        }
    }
}

impl Add for Interval {
    type Output = Interval;
    fn add(self, other: Interval) -> Interval {
        Interval::new(sum(self.lo, other.lo).lo, sum(self.hi, other.hi).hi)
    }
}

impl Sub for Interval {
    type Output = Interval;
    fn sub(self, other: Interval) -> Interval {
        self + -other
    }
}

impl Mul for Interval {
    type Output = Interval;
    fn mul(self, other: Interval) -> Interval {
        // With the signs known, two of the four corners are enough.
        let ends =
            |[a, b]: [f64; 2], [c, d]: [f64; 2]| Interval::new(product(a, b).lo, product(c, d).hi);
        let (Interval { lo: a, hi: b }, Interval { lo: c, hi: d }) = (self, other);
        if a >= 0.0 {
            ends(
                [if c >= 0.0 { a } else { b }, c],
                [if d >= 0.0 { b } else { a }, d],
            )
        } else if b <= 0.0 {
            ends(
                [if d >= 0.0 { a } else { b }, d],
                [if c >= 0.0 { b } else { a }, c],
            )
        } else {
            corners(self, other, product)
        }
    }
}

impl Div for Interval {
    type Output = Interval;
    fn div(self, other: Interval) -> Interval {
        if other.contains(0.0) {
            Interval::UNDEFINED
        } else {
            corners(self, other, quotient)
        }
    }
}
