//! The constants of a model: enclosed in doubles, and exact where they are rational.

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive};

use super::{DoubleDouble, Interval};

#[derive(Clone, Debug, PartialEq)]
pub struct Real {
    pub enclosure: Interval,
    pub exact: Option<BigRational>,
}

impl Real {
    pub fn rational(value: BigRational) -> Real {
        Real {
            enclosure: enclose(&value),
            exact: Some(value),
        }
    }

    /// The double itself.
    pub fn double(value: f64) -> Real {
        Real {
            enclosure: Interval::point(value),
            exact: BigRational::from_float(value),
        }
    }

    /// The shortest decimal that prints as this double, which is what a user reads and types.
    pub fn decimal(value: f64) -> Real {
        let parse = |text: String| {
            let (digits, exponent) = text.split_once('e')?;
            let places = digits
                .split_once('.')
                .map_or(0, |(_, fraction)| fraction.len());
            let digits: BigInt = digits.replace('.', "").parse().ok()?;
            let ten = BigRational::from_integer(10.into());
            Some(ten.pow(exponent.parse::<i32>().ok()? - places as i32) * digits)
        };
        parse(format!("{value:e}")).map_or_else(|| Real::double(value), Real::rational)
    }

    /// An enclosure with twice the digits.
    pub fn precise(value: &BigRational) -> DoubleDouble {
        let plain = enclose(value);
        if plain.lo == plain.hi {
            return plain.into();
        }
        let whole = |number: &BigInt| {
            let digits = number
                .iter_u32_digits()
                .rev()
                .map(|digit| DoubleDouble::point(digit.into()));
            let size = digits.reduce(|high, low| high * DoubleDouble::point(4_294_967_296.0) + low);
            let size = size.unwrap_or(DoubleDouble::point(0.0));
            if number.is_negative() { -size } else { size }
        };
        (whole(value.numer()) / whole(value.denom())).or(plain)
    }

    /// Whether `self <= other` is certain.
    pub fn at_most(&self, other: &Real) -> bool {
        self.enclosure.hi <= other.enclosure.lo
            || matches!((&self.exact, &other.exact), (Some(a), Some(b)) if a <= b)
    }

    /// Whether `self < other` is certain.
    pub fn below(&self, other: &Real) -> bool {
        self.enclosure.hi < other.enclosure.lo
            || matches!((&self.exact, &other.exact), (Some(a), Some(b)) if a < b)
    }

    /// The nearest double, or for an irrational number one within rounding error.
    pub fn nearest(&self) -> f64 {
        self.exact
            .as_ref()
            .and_then(ToPrimitive::to_f64)
            .unwrap_or(self.enclosure.mid())
    }
}

/// The tightest interval around a rational, checked by exact comparison.
fn enclose(value: &BigRational) -> Interval {
    // Most numbers in a model are a quotient of two whole doubles, which is much quicker.
    let whole = |part: &BigInt| (part.bits() <= 53).then(|| part.to_f64()).flatten();
    if let (Some(above), Some(below)) = (whole(value.numer()), whole(value.denom())) {
        return Interval::point(above) / Interval::point(below);
    }
    let near = value.to_f64().unwrap_or(f64::NAN);
    let (mut lo, mut hi) = (near, near);
    while BigRational::from_float(lo).is_some_and(|lo| lo > *value) {
        lo = lo.next_down();
    }
    while BigRational::from_float(hi).is_some_and(|hi| hi < *value) {
        hi = hi.next_up();
    }
    Interval::new(lo, hi)
}

/// A closed range between two constants.
#[derive(Clone, Debug, PartialEq)]
pub struct Extent {
    pub low: Real,
    pub high: Real,
}

impl Extent {
    pub fn doubles(range: Interval) -> Extent {
        Extent {
            low: Real::double(range.lo),
            high: Real::double(range.hi),
        }
    }

    /// Holds the whole range.
    pub fn outer(&self) -> Interval {
        self.low.enclosure.hull(self.high.enclosure)
    }

    /// Every double between these two is in the range. They are reversed if there is none.
    pub fn inner(&self) -> [f64; 2] {
        [self.low.enclosure.hi, self.high.enclosure.lo]
    }

    /// The value that a printed number stands for in this range: an end, if it is that end to
    /// within rounding, or else its decimal, provided that this is certainly in the range.
    pub fn member(&self, printed: f64) -> Option<Real> {
        if let Some(end) = [&self.low, &self.high]
            .into_iter()
            .find(|end| end.nearest() == printed)
        {
            return Some(end.clone());
        }
        let decimal = Real::decimal(printed);
        if self.low.at_most(&decimal) && decimal.at_most(&self.high) {
            return Some(decimal);
        }
        [&self.low, &self.high]
            .into_iter()
            .find(|end| end.enclosure.contains(printed))
            .cloned()
    }
}
