//! Enclosures with about twice the digits of a double, for sums whose terms cancel.
//!
//! T. J. Dekker, "A floating-point technique for extending the available precision", 1971.

use std::ops::{Add, Div, Mul, Neg, Sub};

use super::Interval;
use super::interval::{product_error, sum_error};

/// The reals in `head + tail`. The head is exact, and every error goes to the tail.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct DoubleDouble {
    head: f64,
    tail: Interval,
}

impl DoubleDouble {
    pub fn point(head: f64) -> DoubleDouble {
        DoubleDouble {
            head,
            tail: Interval::ZERO,
        }
    }

    pub fn enclosure(self) -> Interval {
        Interval::point(self.head) + self.tail
    }

    /// This, unless `plain` encloses the same value better at either end.
    pub fn or(self, plain: Interval) -> DoubleDouble {
        let own = self.enclosure();
        if plain.lo <= own.lo && own.hi <= plain.hi {
            self
        } else {
            plain.into()
        }
    }
}

impl From<Interval> for DoubleDouble {
    fn from(tail: Interval) -> DoubleDouble {
        if tail.lo == tail.hi {
            DoubleDouble::point(tail.lo)
        } else {
            DoubleDouble { head: 0.0, tail }
        }
    }
}

impl Neg for DoubleDouble {
    type Output = DoubleDouble;
    fn neg(self) -> DoubleDouble {
        DoubleDouble {
            head: -self.head,
            tail: -self.tail,
        }
    }
}

impl Add for DoubleDouble {
    type Output = DoubleDouble;
    fn add(self, other: DoubleDouble) -> DoubleDouble {
        DoubleDouble {
            head: self.head + other.head,
            tail: Interval::point(sum_error(self.head, other.head)) + self.tail + other.tail,
        }
    }
}

impl Sub for DoubleDouble {
    type Output = DoubleDouble;
    fn sub(self, other: DoubleDouble) -> DoubleDouble {
        self + -other
    }
}

impl Mul for DoubleDouble {
    type Output = DoubleDouble;
    fn mul(self, other: DoubleDouble) -> DoubleDouble {
        let error = product_error(self.head, other.head);
        if error.is_nan() {
            return (self.enclosure() * other.enclosure()).into();
        }
        DoubleDouble {
            head: self.head * other.head,
            tail: Interval::point(error)
                + Interval::point(self.head) * other.tail
                + self.tail * other.enclosure(),
        }
    }
}

impl Div for DoubleDouble {
    type Output = DoubleDouble;
    /// `a / b = q + (a - q b) / b` for any `q`.
    fn div(self, other: DoubleDouble) -> DoubleDouble {
        let divisor = other.enclosure();
        let head = self.enclosure().mid() / divisor.mid();
        DoubleDouble {
            head,
            tail: (self - DoubleDouble::point(head) * other).enclosure() / divisor,
        }
    }
}
