//! Doubles side by side.
//!
//! Every operation is plain IEEE arithmetic on each lane, never fused, so a lane's result is the
//! same bit for bit whatever the width, the instruction set and its neighbours.

use std::ops::{Add, Div, Mul, Neg, Sub};

/// One double per lane. A comparison gives a mask of the same type, 1 where true and 0 elsewhere.
pub trait Lanes:
    Copy
    + Send
    + Sync
    + 'static
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
{
    const WIDTH: usize;

    /// Runs code with this type's instructions enabled. Only what is inlined into it gains, so the
    /// closure and all that it calls are `#[inline(always)]`.
    #[inline(always)]
    fn kernel<R>(kernel: impl FnOnce() -> R) -> R {
        kernel()
    }

    fn from_fn(value: impl FnMut(usize) -> f64) -> Self;

    fn lane(&self, lane: usize) -> f64;

    #[inline(always)]
    fn splat(value: f64) -> Self {
        Self::from_fn(
            #[inline(always)]
            |_| value,
        )
    }

    #[inline(always)]
    fn zero() -> Self {
        Self::splat(0.0)
    }

    #[inline(always)]
    fn times(self, factor: f64) -> Self {
        self * Self::splat(factor)
    }

    #[inline(always)]
    fn abs(self) -> Self {
        Self::from_fn(
            #[inline(always)]
            |i| self.lane(i).abs(),
        )
    }

    #[inline(always)]
    fn sqrt(self) -> Self {
        Self::from_fn(
            #[inline(always)]
            |i| self.lane(i).sqrt(),
        )
    }

    /// The larger; `self` if either is NaN.
    #[inline(always)]
    fn at_least(self, floor: Self) -> Self {
        self.if_less(floor, floor, self)
    }

    /// The smaller; `self` if either is NaN.
    #[inline(always)]
    fn at_most(self, ceiling: Self) -> Self {
        ceiling.if_less(self, ceiling, self)
    }

    /// `then` where `self < other`, and `otherwise` elsewhere, so also where either is NaN.
    #[inline(always)]
    fn if_less(self, other: Self, then: Self, otherwise: Self) -> Self {
        Self::from_fn(
            #[inline(always)]
            |i| {
                let (then, otherwise) = (then.lane(i), otherwise.lane(i));
                if self.lane(i) < other.lane(i) {
                    then
                } else {
                    otherwise
                }
            },
        )
    }

    /// The mask of `self < other`.
    #[inline(always)]
    fn less(self, other: Self) -> Self {
        self.if_less(other, Self::splat(1.0), Self::zero())
    }

    /// `then` where this mask is set, and `otherwise` elsewhere.
    #[inline(always)]
    fn select(self, then: Self, otherwise: Self) -> Self {
        Self::zero().if_less(self, then, otherwise)
    }

    /// The sum of the lanes, from first to last.
    #[inline(always)]
    fn total(self) -> f64 {
        (0..Self::WIDTH).map(|i| self.lane(i)).sum()
    }

    /// Whether this mask is set in some lane.
    #[inline(always)]
    fn any(self) -> bool {
        (0..Self::WIDTH).fold(false, |any, i| any | (self.lane(i) > 0.0))
    }
}

impl Lanes for f64 {
    const WIDTH: usize = 1;

    #[inline(always)]
    fn from_fn(mut value: impl FnMut(usize) -> f64) -> f64 {
        value(0)
    }

    #[inline(always)]
    fn lane(&self, _: usize) -> f64 {
        *self
    }
}

/// Eight lanes in a plain array, for any CPU.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Wide(pub [f64; 8]);

impl Lanes for Wide {
    const WIDTH: usize = 8;

    #[inline(always)]
    fn from_fn(mut value: impl FnMut(usize) -> f64) -> Wide {
        Wide([
            value(0),
            value(1),
            value(2),
            value(3),
            value(4),
            value(5),
            value(6),
            value(7),
        ])
    }

    #[inline(always)]
    fn lane(&self, lane: usize) -> f64 {
        self.0[lane]
    }
}

macro_rules! lanewise {
    ($($operator:ident $method:ident),*) => {$(
        impl $operator for Wide {
            type Output = Wide;
            #[inline(always)]
            fn $method(self, other: Wide) -> Wide {
                Wide::from_fn(#[inline(always)] |i| self.0[i].$method(other.0[i]))
            }
        }
    )*};
}
lanewise!(Add add, Sub sub, Mul mul, Div div);

impl Neg for Wide {
    type Output = Wide;
    #[inline(always)]
    fn neg(self) -> Wide {
        Wide::from_fn(
            #[inline(always)]
            |i| -self.0[i],
        )
    }
}
