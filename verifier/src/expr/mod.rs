//! Expressions as flat lists of operations, compiled once and evaluated without allocation.

mod builder;
mod derive;
pub mod domains;
mod lower;
mod mean_value;
mod polynomial;
pub mod ranges;
#[cfg(test)]
pub mod tests;

use std::sync::Arc;

pub use builder::Builder;
pub use lower::{Bindings, Lowering};
pub use mean_value::{Expansion, MeanValueForm};

use crate::numerics::{Ball, DoubleDouble, Interval, Lanes, Matrix, Smooth, Stair};

/// The place of an operation on its tape.
pub type Slot = usize;

/// Operands come before the operation, except that a `slope` may come after.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Op {
    /// The same constant in both kinds of arithmetic.
    Const(Interval, Ball<f64>),
    Var(usize),
    Neg(Slot),
    Add(Slot, Slot),
    Sub(Slot, Slot),
    Mul(Slot, Slot),
    Square(Slot),
    Abs(Slot),
    Max(Slot, Slot),
    /// As [`Interval::step`]. Only derivatives hold it.
    Step(Slot),
    Call {
        function: Smooth,
        argument: Slot,
        /// The function's derivative at the argument, on tapes that keep slopes.
        slope: Slot,
        /// Whether the argument's form rules out a negative value.
        floor: bool,
    },
    /// As [`Interval::atan2`].
    Atan2 {
        y: Slot,
        x: Slot,
        /// Its derivatives by `y` and `x` away from the cut, on tapes that keep slopes.
        slopes: [Slot; 2],
    },
    Stair(Stair, Slot),
    /// As [`Interval::choose`].
    Choose {
        gap: Slot,
        strict: bool,
        then: Slot,
        otherwise: Slot,
    },
}

impl Op {
    /// The same operation on other slots.
    fn map_slots(
        self,
        mut operand: impl FnMut(Slot) -> Slot,
        mut slope_to: impl FnMut(Slot) -> Slot,
    ) -> Op {
        match self {
            Op::Const(..) | Op::Var(_) => self,
            Op::Neg(a) => Op::Neg(operand(a)),
            Op::Add(a, b) => Op::Add(operand(a), operand(b)),
            Op::Sub(a, b) => Op::Sub(operand(a), operand(b)),
            Op::Mul(a, b) => Op::Mul(operand(a), operand(b)),
            Op::Square(a) => Op::Square(operand(a)),
            Op::Abs(a) => Op::Abs(operand(a)),
            Op::Max(a, b) => Op::Max(operand(a), operand(b)),
            Op::Step(a) => Op::Step(operand(a)),
            Op::Call {
                function,
                argument,
                slope,
                floor,
            } => Op::Call {
                function,
                argument: operand(argument),
                slope: slope_to(slope),
                floor,
            },
            Op::Atan2 { y, x, slopes } => Op::Atan2 {
                y: operand(y),
                x: operand(x),
                slopes: slopes.map(slope_to),
            },
            Op::Stair(stair, a) => Op::Stair(stair, operand(a)),
            Op::Choose {
                gap,
                strict,
                then,
                otherwise,
            } => Op::Choose {
                gap: operand(gap),
                strict,
                then: operand(then),
                otherwise: operand(otherwise),
            },
        }
    }

    #[inline]
    pub fn operands(self) -> impl Iterator<Item = Slot> {
        let (found, count) = match self {
            Op::Const(..) | Op::Var(_) => ([0; 3], 0),
            Op::Neg(a) | Op::Square(a) | Op::Abs(a) | Op::Step(a) | Op::Stair(_, a) => ([a; 3], 1),
            Op::Call { argument, .. } => ([argument; 3], 1),
            Op::Add(a, b) | Op::Sub(a, b) | Op::Mul(a, b) | Op::Max(a, b) => ([a, b, b], 2),
            Op::Atan2 { y, x, .. } => ([y, x, x], 2),
            Op::Choose {
                gap,
                then,
                otherwise,
                ..
            } => ([gap, then, otherwise], 3),
        };
        found.into_iter().take(count)
    }

    pub fn interval(self, variables: &[Interval], value: impl Fn(Slot) -> Interval) -> Interval {
        match self {
            Op::Const(constant, _) => constant,
            Op::Var(index) => variables[index],
            Op::Neg(a) => -value(a),
            Op::Add(a, b) => value(a) + value(b),
            Op::Sub(a, b) => value(a) - value(b),
            Op::Mul(a, b) => value(a) * value(b),
            Op::Square(a) => value(a).square(),
            Op::Abs(a) => value(a).abs(),
            Op::Max(a, b) => value(a).max(value(b)),
            Op::Step(a) => value(a).step(),
            Op::Call {
                function, argument, ..
            } => function.value(value(argument)),
            Op::Atan2 { y, x, .. } => value(y).atan2(value(x)),
            Op::Stair(stair, a) => stair.value(value(a)),
            Op::Choose {
                gap,
                strict,
                then,
                otherwise,
            } => value(gap).choose(strict, value(then), value(otherwise)),
        }
    }

    /// Arithmetic keeps twice the digits, and the other functions those of a double.
    fn precise(self, variables: &[Interval], value: impl Fn(Slot) -> DoubleDouble) -> DoubleDouble {
        let plain = self.interval(variables, |slot| value(slot).enclosure());
        let select = |gap: DoubleDouble, negative, positive| match gap.enclosure() {
            gap if gap.hi < 0.0 => negative,
            gap if gap.lo > 0.0 => positive,
            _ => plain.into(),
        };
        let precise = match self {
            Op::Neg(a) => -value(a),
            Op::Add(a, b) => value(a) + value(b),
            Op::Sub(a, b) => value(a) - value(b),
            Op::Mul(a, b) => value(a) * value(b),
            Op::Square(a) => value(a) * value(a),
            Op::Call {
                function: Smooth::Recip,
                argument,
                ..
            } => DoubleDouble::point(1.0) / value(argument),
            Op::Abs(a) => select(value(a), -value(a), value(a)),
            Op::Max(a, b) => select(value(a) - value(b), value(b), value(a)),
            Op::Choose {
                gap,
                then,
                otherwise,
                ..
            } => select(value(gap), value(then), value(otherwise)),
            _ => return plain.into(),
        };
        precise.or(plain)
    }

    #[inline(always)]
    pub fn ball<L: Lanes>(&self, variables: &[Ball<L>], values: &[Ball<L>]) -> Ball<L> {
        match *self {
            Op::Const(_, constant) => Ball::splat(constant),
            Op::Var(index) => variables[index],
            Op::Neg(a) => -values[a],
            Op::Add(a, b) => values[a] + values[b],
            Op::Sub(a, b) => values[a] - values[b],
            Op::Mul(a, b) => values[a] * values[b],
            Op::Square(a) => values[a].square(),
            Op::Abs(a) => values[a].abs(),
            Op::Max(a, b) => values[a].max(values[b]),
            Op::Step(a) => values[a].step(),
            Op::Call {
                function,
                argument,
                floor,
                ..
            } => values[argument].apply(function, floor),
            Op::Atan2 { y, x, .. } => values[y].atan2(values[x]),
            Op::Stair(stair, a) => values[a].stair(stair),
            Op::Choose {
                gap,
                then,
                otherwise,
                ..
            } => values[gap].choose(values[then], values[otherwise]),
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Tape {
    /// Shared, as systems are copied with other limits.
    pub ops: Arc<[Op]>,
    pub outputs: Vec<Slot>,
    /// More digits of the constants that are not doubles, ordered by slot.
    inexact: Arc<[(Slot, DoubleDouble)]>,
}

fn find_constant(inexact: &[(Slot, DoubleDouble)], slot: Slot) -> Option<DoubleDouble> {
    let place = inexact.binary_search_by_key(&slot, |pair| pair.0).ok()?;
    Some(inexact[place].1)
}

impl Tape {
    fn inexact_constant(&self, slot: Slot) -> Option<DoubleDouble> {
        matches!(self.ops[slot], Op::Const(..)).then(|| find_constant(&self.inexact, slot))?
    }

    /// The tape of some of its slots, without slopes.
    pub fn part(&self, outputs: impl IntoIterator<Item = Slot>) -> Tape {
        let (builder, slots) = Builder::resume(self);
        builder.finish(
            &Vec::from_iter(outputs.into_iter().map(|slot| slots[slot])),
            false,
        )
    }

    /// Fills `values` with an enclosure of each slot.
    pub fn intervals(&self, variables: &[Interval], values: &mut Vec<Interval>) {
        values.clear();
        for op in self.ops.iter() {
            let value = op.interval(variables, |slot| values[slot]);
            values.push(value);
        }
    }

    /// An enclosure of each output.
    pub fn evaluate(&self, variables: &[Interval]) -> Vec<Interval> {
        let mut values = Vec::with_capacity(self.ops.len());
        self.intervals(variables, &mut values);
        self.outputs.iter().map(|&slot| values[slot]).collect()
    }

    /// Fills the start of `values` with an enclosure of each slot.
    #[inline(never)]
    pub fn balls<L: Lanes>(&self, variables: &[Ball<L>], values: &mut [Ball<L>]) {
        L::kernel(
            #[inline(always)]
            || {
                for (slot, op) in self.ops.iter().enumerate() {
                    values[slot] = op.ball(variables, values);
                }
            },
        );
    }

    pub fn library_calls(&self) -> u64 {
        let calls = |op: &Op| match *op {
            Op::Call { function, .. } => u64::from(function != Smooth::Recip),
            Op::Atan2 { .. } => 2,
            _ => 0,
        };
        self.ops.iter().map(calls).sum()
    }

    /// The work of one evaluation in one lane.
    pub fn work(&self) -> u64 {
        self.ops.len() as u64 + 40 * self.library_calls()
    }
}

/// Some functions and their first derivatives.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Jacobian {
    /// Its outputs are the functions' values.
    pub tape: Tape,
    /// The derivatives that are not zero by their form, ordered by row and then by variable.
    pub entries: Vec<Entry>,
    row_starts: Vec<usize>,
    /// Whether the functions are defined everywhere and every derivative is constant.
    pub affine: bool,
}

impl Jacobian {
    #[inline(always)]
    pub fn row(&self, row: usize) -> &[Entry] {
        &self.entries[self.row_starts[row]..self.row_starts[row + 1]]
    }

    /// The functions, and their derivatives by every variable.
    pub fn evaluate(&self, variables: &[Interval]) -> (Vec<Interval>, Matrix) {
        let mut values = Vec::new();
        self.tape.intervals(variables, &mut values);
        let slope = |row, variable| {
            let row = self.row(row);
            row.binary_search_by_key(&variable, |entry| entry.variable)
                .map_or(Ball::zero(), |at| values[row[at].slot].into())
        };
        (
            self.tape.outputs.iter().map(|&slot| values[slot]).collect(),
            Matrix::from_fn(self.tape.outputs.len(), variables.len(), slope),
        )
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Entry {
    pub row: usize,
    pub variable: usize,
    pub slot: Slot,
}
