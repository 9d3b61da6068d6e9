//! The functions that jump.

use super::{Ball, Interval, Lanes};

/// A function that never falls, and is constant between its jumps.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Stair {
    Sign,
    Floor,
    /// Takes halves away from zero.
    Round,
}

impl Stair {
    /// Exact.
    pub fn at(self, x: f64) -> f64 {
        match self {
            Stair::Sign if x == 0.0 => 0.0,
            Stair::Sign => x.signum(),
            Stair::Floor => x.floor(),
            Stair::Round => x.round(),
        }
    }

    pub fn value(self, x: Interval) -> Interval {
        Interval::new(self.at(x.lo), self.at(x.hi))
    }
}

impl Interval {
    /// `then` where this is negative, or zero unless `strict`, and `otherwise` elsewhere. A branch
    /// that is never taken need not be defined.
    pub fn choose(self, strict: bool, then: Interval, otherwise: Interval) -> Interval {
        let holds = |gap: f64| gap < 0.0 || (gap == 0.0 && !strict);
        match (holds(self.lo), holds(self.hi)) {
            _ if !self.is_defined() => self,
            (_, true) => then,
            (false, _) => otherwise,
            (true, false) => then.hull(otherwise),
        }
    }
}

impl<L: Lanes> Ball<L> {
    /// The masks of the lanes that are certainly negative, and certainly positive.
    #[inline(always)]
    pub fn signs(self) -> [L; 2] {
        [self.hi().less(L::zero()), L::zero().less(self.lo())]
    }

    /// As [`Interval::choose`], but a tie may go either way.
    #[inline(always)]
    pub fn choose(self, then: Self, otherwise: Self) -> Self {
        let [negative, positive] = self.signs();
        let either = then.hull(otherwise).widen(self.poison());
        Ball::select(negative, then, Ball::select(positive, otherwise, either))
    }

    /// Undefined unless `atan2(y, x)` is smooth throughout: it jumps where `y = 0` and `x <= 0`.
    #[inline(always)]
    pub fn off_the_cut(self, y: Self, x: Self) -> Self {
        let [_, clear] = y.abs().max(x).signs();
        Ball::new(self.mid, clear.select(self.rad, L::splat(f64::NAN)))
    }
}
