//! A nonlinear operation as an affine function of its operands, plus a remainder.
//!
//! Any slopes would be sound, as the remainder is by definition whatever they leave out. They are
//! those at a reference point, or of the branch that is expected to be taken.

use crate::expr::Op;
use crate::numerics::{Ball, Interval, Smooth, Stair};

/// A function's remainder is bounded on this many parts of its argument's range.
const PARTS: usize = 16;

/// `op(operands) = constant + Σ slopes · operands + remainder`.
#[derive(Clone, Debug)]
pub struct Tangent {
    pub op: Op,
    pub constant: Interval,
    /// By operand.
    pub slopes: [f64; 3],
}

impl Tangent {
    /// `at` has a value per operand, and `is_constant` says which never vary.
    pub fn new(op: Op, at: &[f64], is_constant: &[bool]) -> Tangent {
        let point = Interval::point;
        let (constant, slopes) = match op {
            Op::Mul(..) => (-point(at[0]) * point(at[1]), [at[1], at[0], 0.0]),
            Op::Square(_) => (-point(at[0]).square(), [2.0 * at[0], 0.0, 0.0]),
            Op::Abs(_) => (
                Interval::ZERO,
                [f64::from(at[0] > 1e-9) - f64::from(at[0] < -1e-9), 0.0, 0.0],
            ),
            // A clamp is expected not to act.
            Op::Max(..) => {
                let first = is_constant[1] || (!is_constant[0] && at[0] >= at[1]);
                (Interval::ZERO, [f64::from(first), f64::from(!first), 0.0])
            }
            Op::Choose { .. } => {
                let first = if is_constant[1] == is_constant[2] {
                    at[0] < 0.0
                } else {
                    is_constant[2]
                };
                (Interval::ZERO, [0.0, f64::from(first), f64::from(!first)])
            }
            Op::Call { function, .. } => {
                let finite = |value: f64| if value.is_finite() { value } else { 0.0 };
                let slope = finite(slope(function, point(at[0])).mid());
                (
                    point(finite(function.value(point(at[0])).mid() - slope * at[0])),
                    [slope, 0.0, 0.0],
                )
            }
            Op::Stair(Stair::Floor | Stair::Round, _) => (Interval::ZERO, [1.0, 0.0, 0.0]),
            _ => (Interval::ZERO, [0.0; 3]),
        };
        Tangent {
            op,
            constant,
            slopes,
        }
    }

    /// The remainder's range, if it is the same for all operands.
    pub fn fixed_remainder(&self) -> Option<Interval> {
        match self.op {
            Op::Stair(Stair::Floor, _) => Some(Interval::new(-1.0, 0.0)),
            Op::Stair(Stair::Round, _) => Some(Interval::new(-0.5, 0.5)),
            Op::Stair(Stair::Sign, _) => Some(Interval::new(-1.0, 1.0)),
            _ => None,
        }
    }

    /// Encloses the remainder over a range per operand. It is undefined if the operation may be.
    pub fn remainder(&self, ranges: &[Interval]) -> Interval {
        let (slopes, a) = (self.slopes.map(Interval::point), ranges[0]);
        let is_first = |slope: Interval| slope == Interval::ONE;
        match self.op {
            Op::Mul(..) => (a - slopes[1]) * (ranges[1] - slopes[0]),
            Op::Square(_) => (a - slopes[0] * Interval::point(0.5)).square(),
            Op::Abs(_) => ((Interval::ONE - slopes[0]) * a)
                .max((-Interval::ONE - slopes[0]) * a)
                .max(Interval::ZERO),
            Op::Max(..) if is_first(slopes[0]) => (ranges[1] - a).max(Interval::ZERO),
            Op::Max(..) => (a - ranges[1]).max(Interval::ZERO),
            Op::Choose { strict, .. } if is_first(slopes[1]) => {
                a.choose(strict, Interval::ZERO, ranges[2] - ranges[1])
            }
            Op::Choose { strict, .. } => a.choose(strict, ranges[1] - ranges[2], Interval::ZERO),
            Op::Call { function, .. } => {
                let direct = |part| function.value(part) - slopes[0] * part - self.constant;
                let on_part = |part: Interval| {
                    let middle = Interval::point(part.mid());
                    let by_mean_value =
                        direct(middle) + (slope(function, part) - slopes[0]) * (part - middle);
                    if by_mean_value.is_defined() {
                        by_mean_value.intersect(direct(part))
                    } else {
                        direct(part)
                    }
                };
                let mut parts = vec![a];
                while parts.len() < PARTS {
                    parts = parts.into_iter().flat_map(Interval::halves).collect();
                }
                parts
                    .into_iter()
                    .map(on_part)
                    .reduce(Interval::hull)
                    .unwrap_or(Interval::UNDEFINED)
            }
            Op::Atan2 { .. } => a.atan2(ranges[1]),
            _ => self.fixed_remainder().unwrap_or(Interval::UNDEFINED),
        }
    }
}

fn slope(function: Smooth, argument: Interval) -> Interval {
    Ball::from(argument)
        .slope(function, function.value(argument).into())
        .interval(0)
}
