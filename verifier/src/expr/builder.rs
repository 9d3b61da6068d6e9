//! Building a tape: constants are folded, repeats are shared, and zeros stay exact.

use rustc_hash::FxHashMap;

use super::{Op, Slot, Tape, find_constant};
use crate::numerics::{DoubleDouble, Interval, Smooth, Stair};

/// What an operation's form says of its value, for any values of the variables.
#[derive(Clone, Copy)]
pub(super) struct Traits {
    /// Defined everywhere. Only such a value may be dropped, or a fault would be dropped with it.
    pub total: bool,
    pub not_negative: bool,
}

/// An operation in few bytes, as a large model has millions: its kind, and then its operands.
#[derive(PartialEq, Eq, Hash)]
struct Key([u32; 4]);

impl Key {
    /// A call's slope follows from the rest, and is left out. An operation with an inexact constant
    /// has no key: two numbers with the same enclosure need not be equal, and one slot means one value.
    fn of(op: Op) -> Option<Key> {
        let (kind, number) = match op {
            Op::Const(value, _) => (0, Some(value)),
            Op::Var(index) => (1, Some(Interval::point(index as f64))),
            Op::Neg(_) => (2, None),
            Op::Add(..) => (3, None),
            Op::Sub(..) => (4, None),
            Op::Mul(..) => (5, None),
            Op::Square(_) => (6, None),
            Op::Abs(_) => (7, None),
            Op::Max(..) => (8, None),
            Op::Step(_) => (9, None),
            Op::Atan2 { .. } => (10, None),
            Op::Choose { strict, .. } => (20 + u32::from(strict), None),
            Op::Stair(stair, _) => (30 + stair as u32, None),
            Op::Call { function, .. } => match function {
                Smooth::Power(exponent) => (40, Some(exponent)),
                Smooth::Recip => (41, None),
                Smooth::Sqrt => (42, None),
                Smooth::Exp => (43, None),
                Smooth::Log => (44, None),
                Smooth::Sin => (45, None),
                Smooth::Cos => (46, None),
                Smooth::Tan => (47, None),
                Smooth::Asin => (48, None),
                Smooth::Acos => (49, None),
                Smooth::Atan => (50, None),
                Smooth::Tanh => (51, None),
            },
        };
        let mut words = [kind, 0, 0, 0];
        for (word, slot) in words[1..].iter_mut().zip(op.operands()) {
            *word = slot.try_into().ok()?;
        }
        if let Some(number) = number {
            let bits = (number.lo == number.hi).then_some(number.lo.to_bits())?;
            (words[2], words[3]) = (bits as u32, (bits >> 32) as u32);
        }
        Some(Key(words))
    }
}

#[derive(Default)]
pub struct Builder {
    pub(super) ops: Vec<Op>,
    pub(super) traits: Vec<Traits>,
    known: FxHashMap<Key, Slot>,
    /// As on a [`Tape`].
    inexact: Vec<(Slot, DoubleDouble)>,
}

impl Builder {
    pub fn constant_at(&self, slot: Slot) -> Option<Interval> {
        if let Op::Const(value, _) = self.ops[slot] {
            Some(value)
        } else {
            None
        }
    }

    pub(super) fn precise_at(&self, slot: Slot) -> Option<DoubleDouble> {
        let value = self.constant_at(slot)?;
        let precise = (value.lo < value.hi).then(|| find_constant(&self.inexact, slot));
        Some(precise.flatten().unwrap_or(value.into()))
    }

    pub fn is_zero(&self, slot: Slot) -> bool {
        self.constant_at(slot) == Some(Interval::ZERO)
    }

    fn push(&mut self, op: Op) -> Slot {
        debug_assert!(op.operands().all(|slot| slot < self.ops.len()));
        let constant = |slot| self.constant_at(slot);
        if op.operands().next().is_some() && op.operands().all(|slot| constant(slot).is_some()) {
            let value = op.precise(&[], |slot| {
                self.precise_at(slot).unwrap_or(Interval::UNDEFINED.into())
            });
            return self.constant(value);
        }
        let key = Key::of(op);
        if let Some(&slot) = key.as_ref().and_then(|key| self.known.get(key)) {
            return slot;
        }
        let total = match op {
            Op::Const(value, _) => value.is_defined(),
            Op::Call { function, .. } => function.is_total(),
            Op::Atan2 { .. } => false,
            _ => true,
        };
        let not_negative = match op {
            Op::Const(value, _) => value.lo >= 0.0,
            Op::Square(_) | Op::Abs(_) => true,
            Op::Call { function, .. } => {
                matches!(
                    function,
                    Smooth::Sqrt | Smooth::Power(_) | Smooth::Exp | Smooth::Acos
                )
            }
            Op::Add(a, b)
            | Op::Mul(a, b)
            | Op::Choose {
                then: a,
                otherwise: b,
                ..
            } => self.traits[a].not_negative && self.traits[b].not_negative,
            Op::Max(a, b) => self.traits[a].not_negative || self.traits[b].not_negative,
            _ => false,
        };
        let total = total && op.operands().all(|slot| self.traits[slot].total);
        self.traits.push(Traits {
            total,
            not_negative,
        });
        self.ops.push(op);
        if let Some(key) = key {
            self.known.insert(key, self.ops.len() - 1);
        }
        self.ops.len() - 1
    }

    pub fn constant(&mut self, value: impl Into<DoubleDouble>) -> Slot {
        let precise = value.into();
        let value = precise.enclosure();
        let slot = self.push(Op::Const(value, value.into()));
        if value.lo < value.hi {
            debug_assert!(
                self.inexact.last().is_none_or(|last| last.0 < slot),
                "it is shared"
            );
            self.inexact.push((slot, precise));
        }
        slot
    }

    pub fn number(&mut self, value: f64) -> Slot {
        self.constant(Interval::point(value))
    }

    pub fn variable(&mut self, index: usize) -> Slot {
        self.push(Op::Var(index))
    }

    pub fn neg(&mut self, a: Slot) -> Slot {
        match (self.ops[a], self.scaled(a)) {
            (Op::Neg(inner), _) => inner,
            (_, Some((factor, rest))) => self.scale(-factor, rest),
            _ => self.push(Op::Neg(a)),
        }
    }

    pub fn add(&mut self, a: Slot, b: Slot) -> Slot {
        if self.is_zero(a) {
            b
        } else if self.is_zero(b) {
            a
        } else {
            self.push(Op::Add(a.min(b), a.max(b)))
        }
    }

    pub fn sub(&mut self, a: Slot, b: Slot) -> Slot {
        if self.is_zero(b) {
            a
        } else if self.is_zero(a) {
            self.neg(b)
        } else if a == b {
            self.scale(Interval::ZERO, a)
        } else {
            self.push(Op::Sub(a, b))
        }
    }

    /// A product with a constant always has the constant first.
    fn scaled(&self, slot: Slot) -> Option<(DoubleDouble, Slot)> {
        let Op::Mul(a, rest) = self.ops[slot] else {
            return None;
        };
        Some((self.precise_at(a)?, rest))
    }

    pub fn scale(&mut self, factor: impl Into<DoubleDouble>, a: Slot) -> Slot {
        let factor = factor.into();
        let (factor, a) = self
            .scaled(a)
            .map_or((factor, a), |(inner, rest)| (factor * inner, rest));
        if factor.enclosure() == Interval::ONE {
            return a;
        }
        let constant = self.constant(factor);
        if self.is_zero(constant) && self.traits[a].total {
            constant
        } else {
            self.push(Op::Mul(constant, a))
        }
    }

    /// Constant factors move outward, so that `(2 x) x` is seen to be a square.
    pub fn mul(&mut self, a: Slot, b: Slot) -> Slot {
        if let Some(factor) = self.precise_at(a) {
            return self.scale(factor, b);
        }
        if let Some(factor) = self.precise_at(b) {
            return self.scale(factor, a);
        }
        let [(first, a), (second, b)] = [a, b].map(|slot| {
            self.scaled(slot)
                .unwrap_or((DoubleDouble::point(1.0), slot))
        });
        let product = self.push(if a == b {
            Op::Square(a)
        } else {
            Op::Mul(a.min(b), a.max(b))
        });
        self.scale(first * second, product)
    }

    pub fn div(&mut self, a: Slot, b: Slot) -> Slot {
        if let (Some(a), Some(b)) = (self.precise_at(a), self.precise_at(b)) {
            return self.constant((a / b).or(a.enclosure() / b.enclosure()));
        }
        let reciprocal = self.call(Smooth::Recip, b);
        self.mul(a, reciprocal)
    }

    pub fn abs(&mut self, a: Slot) -> Slot {
        self.push(Op::Abs(a))
    }

    pub fn max(&mut self, a: Slot, b: Slot) -> Slot {
        self.push(Op::Max(a, b))
    }

    pub fn min(&mut self, a: Slot, b: Slot) -> Slot {
        let (a, b) = (self.neg(a), self.neg(b));
        let larger = self.max(a, b);
        self.neg(larger)
    }

    pub(super) fn step(&mut self, a: Slot) -> Slot {
        self.push(Op::Step(a))
    }

    pub fn asin(&mut self, a: Slot) -> Slot {
        self.call(Smooth::Asin, a)
    }

    pub fn acos(&mut self, a: Slot) -> Slot {
        self.call(Smooth::Acos, a)
    }

    pub fn atan2(&mut self, y: Slot, x: Slot) -> Slot {
        let squares = [x, y].map(|a| self.mul(a, a));
        let (norm, minus_y) = (self.add(squares[0], squares[1]), self.neg(y));
        let slopes = [x, minus_y].map(|a| self.div(a, norm));
        self.push(Op::Atan2 { y, x, slopes })
    }

    pub fn sign(&mut self, a: Slot) -> Slot {
        self.push(Op::Stair(Stair::Sign, a))
    }

    pub fn floor(&mut self, a: Slot) -> Slot {
        self.push(Op::Stair(Stair::Floor, a))
    }

    pub fn round(&mut self, a: Slot) -> Slot {
        self.push(Op::Stair(Stair::Round, a))
    }

    /// `then` if `lesser < greater`, or if they are equal and the test is not `strict`.
    pub fn choose(
        &mut self,
        lesser: Slot,
        greater: Slot,
        strict: bool,
        then: Slot,
        otherwise: Slot,
    ) -> Slot {
        let gap = self.sub(lesser, greater);
        let then = self.assuming(then, lesser, greater);
        let otherwise = self.assuming(otherwise, greater, lesser);
        self.choose_by(gap, strict, then, otherwise)
    }

    /// An expression that equals `branch` wherever `lesser <= greater`. If one of them is constant,
    /// the other is clamped at it: `sqrt(max(x, 0))` is defined on a box across the switch at zero.
    fn assuming(&mut self, branch: Slot, lesser: Slot, greater: Slot) -> Slot {
        /// How far below the branch the tested value is looked for.
        const DEPTH: usize = 6;
        let (from, to) = match (self.constant_at(lesser), self.constant_at(greater)) {
            _ if self.traits[branch].total => return branch,
            (None, Some(_)) => (lesser, self.min(lesser, greater)),
            (Some(_), None) => (greater, self.max(greater, lesser)),
            _ => return branch,
        };
        self.substitute(branch, from, to, DEPTH)
    }

    fn substitute(&mut self, slot: Slot, from: Slot, to: Slot, depth: usize) -> Slot {
        if slot <= from || depth == 0 {
            return if slot == from { to } else { slot };
        }
        let op = self.ops[slot];
        let moved = op.map_slots(
            |operand| self.substitute(operand, from, to, depth - 1),
            |slope| slope,
        );
        if moved.operands().eq(op.operands()) {
            slot
        } else {
            self.rebuild(moved)
        }
    }

    /// A builder that holds a tape's operations, and the slot of each there.
    pub(super) fn resume(tape: &Tape) -> (Builder, Vec<Slot>) {
        let (mut builder, mut slots) = (Builder::default(), Vec::new());
        for (slot, op) in tape.ops.iter().enumerate() {
            slots.push(match tape.inexact_constant(slot) {
                Some(value) => builder.constant(value),
                None => builder.rebuild(op.map_slots(|operand| slots[operand], |slope| slope)),
            });
        }
        (builder, slots)
    }

    /// Adds an operation whose slopes are still to be made.
    pub(super) fn rebuild(&mut self, op: Op) -> Slot {
        match op {
            Op::Neg(a) => self.neg(a),
            Op::Mul(a, b) => self.mul(a, b),
            Op::Call {
                function, argument, ..
            } => self.call(function, argument),
            Op::Atan2 { y, x, .. } => self.atan2(y, x),
            _ => self.push(op),
        }
    }

    pub(super) fn choose_by(
        &mut self,
        gap: Slot,
        strict: bool,
        then: Slot,
        otherwise: Slot,
    ) -> Slot {
        let holds = |gap: Interval| gap.choose(strict, Interval::ONE, Interval::ZERO);
        match self.constant_at(gap).map(holds) {
            Some(Interval::ONE) => then,
            Some(Interval::ZERO) => otherwise,
            _ if then == otherwise && self.traits[gap].total => then,
            _ => self.push(Op::Choose {
                gap,
                strict,
                then,
                otherwise,
            }),
        }
    }

    pub fn pow(&mut self, base: Slot, exponent: Slot) -> Slot {
        match self.constant_at(exponent) {
            Some(power)
                if power.lo == power.hi && power.lo.fract() == 0.0 && power.magnitude() < 1e18 =>
            {
                let base = if power.lo < 0.0 {
                    self.call(Smooth::Recip, base)
                } else {
                    base
                };
                self.whole_power(base, power.magnitude() as u64)
            }
            Some(power) if power == Interval::point(0.5) => self.call(Smooth::Sqrt, base),
            Some(power) => self.call(Smooth::Power(power), base),
            None => {
                let logarithm = self.call(Smooth::Log, base);
                let product = self.mul(exponent, logarithm);
                self.call(Smooth::Exp, product)
            }
        }
    }

    fn whole_power(&mut self, base: Slot, power: u64) -> Slot {
        match power {
            0 => {
                let (one, fault) = (self.number(1.0), self.scale(Interval::ZERO, base));
                self.add(one, fault)
            }
            1 => base,
            _ => {
                let root = self.whole_power(base, power / 2);
                let even = self.mul(root, root);
                if power % 2 == 1 {
                    self.mul(even, base)
                } else {
                    even
                }
            }
        }
    }

    /// Also builds the function's slope, out of the call itself and functions of the same argument.
    /// That closes after a step or two, as calls are shared: the slope of `cos` finds `sin` again.
    pub fn call(&mut self, function: Smooth, argument: Slot) -> Slot {
        let floor = self.traits[argument].not_negative;
        let fresh = self.ops.len();
        let call = self.push(Op::Call {
            function,
            argument,
            slope: fresh,
            floor,
        });
        if call == fresh && self.constant_at(call).is_none() {
            let slope = self.slope(function, argument, call);
            self.ops[call] = Op::Call {
                function,
                argument,
                slope,
                floor,
            };
        }
        call
    }

    fn slope(&mut self, function: Smooth, argument: Slot, call: Slot) -> Slot {
        let one = self.number(1.0);
        let squared = if matches!(function, Smooth::Asin | Smooth::Acos | Smooth::Atan) {
            argument
        } else {
            call
        };
        let square = self.mul(squared, squared);
        match function {
            Smooth::Recip => self.neg(square),
            Smooth::Sqrt => {
                let half = self.number(0.5);
                self.div(half, call)
            }
            // The lower power keeps the slope finite at zero. Few steps lead down to an exponent below 1.
            Smooth::Power(exponent) if exponent.lo > 1.0 && exponent.hi < 8.0 => {
                let lower = self.call(Smooth::Power(exponent - Interval::ONE), argument);
                self.scale(exponent, lower)
            }
            Smooth::Power(exponent) => {
                let ratio = self.div(call, argument);
                self.scale(exponent, ratio)
            }
            Smooth::Exp => call,
            Smooth::Log => self.call(Smooth::Recip, argument),
            Smooth::Sin => self.call(Smooth::Cos, argument),
            Smooth::Cos => {
                let sine = self.call(Smooth::Sin, argument);
                self.neg(sine)
            }
            Smooth::Tan => self.add(one, square),
            Smooth::Asin | Smooth::Acos => {
                let rest = self.sub(one, square);
                let root = self.call(Smooth::Sqrt, rest);
                let sign = self.number(if function == Smooth::Asin { 1.0 } else { -1.0 });
                self.div(sign, root)
            }
            Smooth::Atan => {
                let sum = self.add(one, square);
                self.call(Smooth::Recip, sum)
            }
            Smooth::Tanh => self.sub(one, square),
        }
    }

    /// Which slots the outputs need.
    pub(super) fn needed(&self, outputs: &[Slot], slopes: bool) -> Vec<bool> {
        let mut needed = vec![false; self.ops.len()];
        let mut pending = outputs.to_vec();
        while let Some(slot) = pending.pop() {
            if !std::mem::replace(&mut needed[slot], true) {
                pending.extend(self.ops[slot].operands());
                match self.ops[slot] {
                    Op::Call { slope, .. } if slopes => pending.push(slope),
                    Op::Atan2 { slopes: both, .. } if slopes => pending.extend(both),
                    _ => {}
                }
            }
        }
        needed
    }

    /// The tape of what the outputs need, with or without the slopes of its calls.
    pub fn finish(&self, outputs: &[Slot], slopes: bool) -> Tape {
        let needed = self.needed(outputs, slopes);
        let mut count = 0;
        let place = |&needed: &bool| {
            count += usize::from(needed);
            count.saturating_sub(1)
        };
        let moved: Vec<Slot> = needed.iter().map(place).collect();
        let kept = self.ops.iter().zip(&needed).filter(|(_, needed)| **needed);
        let relink = |(op, _): (&Op, _)| {
            op.map_slots(
                |slot| moved[slot],
                |slope| if slopes { moved[slope] } else { 0 },
            )
        };
        let inexact = self.inexact.iter().filter(|(slot, _)| needed[*slot]);
        let mut kept = kept.map(relink);
        Tape {
            inexact: inexact.map(|&(slot, value)| (moved[slot], value)).collect(),
            // A known length saves a copy.
            ops: (0..count)
                .map(|_| kept.next().expect("they were counted"))
                .collect(),
            outputs: outputs.iter().map(|&slot| moved[slot]).collect(),
        }
    }
}
