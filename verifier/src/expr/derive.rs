//! Symbolic differentiation on a tape.
//!
//! At a kink of `abs` or `max` a derivative encloses every slope between the two sides. The mean
//! value theorem holds with such slopes, for any function that is Lipschitz.
//! Over a box that may hold a jump, a derivative is undefined.

use std::collections::BTreeMap;
use std::mem::take;

use super::{Builder, Entry, Jacobian, Op, Slot};
use crate::numerics::{Interval, Smooth, Stair};

/// The derivatives of one slot that are not zero by their form, by variable.
type Gradient = BTreeMap<usize, Slot>;

/// Differentiation gives up after adding this many operations, which bounds its time and memory.
/// The derivatives that it has not finished are undefined.
const MAX_OPS: usize = 1_500_000;

impl Builder {
    /// The outputs with their derivatives by the first `variables`.
    pub fn jacobian(&mut self, outputs: &[Slot], variables: usize) -> Jacobian {
        let gradients = self.gradients(outputs, variables);
        let mut entries = Vec::new();
        for (row, &output) in outputs.iter().enumerate() {
            let entry = |(&variable, &slot)| Entry {
                row,
                variable,
                slot,
            };
            entries.extend(gradients[output].iter().map(entry));
        }
        let affine = outputs.iter().all(|&slot| self.traits[slot].total)
            && entries
                .iter()
                .all(|entry| self.constant_at(entry.slot).is_some());
        let slots: Vec<Slot> = outputs
            .iter()
            .copied()
            .chain(entries.iter().map(|entry| entry.slot))
            .collect();
        let mut tape = self.finish(&slots, false);
        for (entry, slot) in entries
            .iter_mut()
            .zip(tape.outputs.split_off(outputs.len()))
        {
            entry.slot = slot;
        }
        let row_starts = (0..=outputs.len())
            .map(|row| entries.partition_point(|entry| entry.row < row))
            .collect();
        Jacobian {
            tape,
            entries,
            row_starts,
            affine,
        }
    }

    /// By slot; only those of the outputs are kept. A sum takes over the gradient of an operand that
    /// nothing else reads, so a row of a matrix costs its length and not the square of it.
    fn gradients(&mut self, outputs: &[Slot], variables: usize) -> Vec<Gradient> {
        let needed = self.needed(outputs, false);
        let slots: Vec<Slot> = (0..needed.len()).filter(|&slot| needed[slot]).collect();
        let mut readers = vec![0_usize; needed.len()];
        let operands = slots.iter().flat_map(|&slot| self.ops[slot].operands());
        for slot in operands.chain(outputs.iter().copied()) {
            readers[slot] += 1;
        }
        let mut gradients = vec![Gradient::new(); needed.len()];
        let (first, mut steps) = (self.ops.len(), 0);
        for &slot in &slots {
            if (self.ops.len() - first).max(steps / 4) > MAX_OPS {
                let undefined = self.constant(Interval::UNDEFINED);
                let unknown: Gradient = (0..variables)
                    .map(|variable| (variable, undefined))
                    .collect();
                for &output in outputs.iter().filter(|&&output| output >= slot) {
                    gradients[output].clone_from(&unknown);
                }
                break;
            }
            let op = self.ops[slot];
            let heir = match op {
                Op::Add(a, b) if gradients[a].len() < gradients[b].len() => Some(b),
                Op::Add(a, _) | Op::Sub(a, _) => Some(a),
                _ => None,
            };
            let kept = heir.filter(|&operand| readers[operand] == 1);
            let others = op.operands().filter(|&operand| Some(operand) != kept);
            let mut changed: Vec<usize> = match op {
                Op::Var(variable) if variable < variables => vec![variable],
                _ => others
                    .flat_map(|operand| gradients[operand].keys().copied())
                    .collect(),
            };
            changed.sort_unstable();
            changed.dedup();
            steps += changed.len();
            let rates: Vec<Slot> = changed
                .iter()
                .map(|variable| self.rate(op, |operand| gradients[operand].get(variable).copied()))
                .collect();
            gradients[slot] = kept.map_or_else(Gradient::new, |kept| take(&mut gradients[kept]));
            for (variable, rate) in changed.into_iter().zip(rates) {
                if self.is_zero(rate) {
                    gradients[slot].remove(&variable);
                } else {
                    gradients[slot].insert(variable, rate);
                }
            }
            for operand in op.operands() {
                readers[operand] -= 1;
                if readers[operand] == 0 {
                    gradients[operand].clear();
                }
            }
        }
        gradients
    }

    /// Zero, but undefined wherever `a` may be zero.
    fn impulse(&mut self, a: Slot) -> Slot {
        let reciprocal = self.call(Smooth::Recip, a);
        self.scale(Interval::ZERO, reciprocal)
    }

    /// The derivative of an operation by a variable that it depends on, given those of its
    /// operands; `None` is zero.
    fn rate(&mut self, op: Op, rates: impl Fn(Slot) -> Option<Slot>) -> Slot {
        let zero = self.number(0.0);
        let rate = |slot: Slot| rates(slot).unwrap_or(zero);
        match op {
            Op::Const(..) => zero,
            Op::Var(_) => self.number(1.0),
            Op::Step(a) | Op::Stair(Stair::Sign, a) => self.impulse(a),
            Op::Stair(stair, a) => {
                let wave = if stair == Stair::Floor {
                    Smooth::Sin
                } else {
                    Smooth::Cos
                };
                let angle = self.scale(Interval::PI, a);
                let zero_at_jumps = self.call(wave, angle);
                self.impulse(zero_at_jumps)
            }
            Op::Choose {
                gap,
                strict,
                then,
                otherwise,
            } => {
                let branch = self.choose_by(gap, strict, rate(then), rate(otherwise));
                let jump = rates(gap).map_or(zero, |_| self.impulse(gap));
                self.add(branch, jump)
            }
            Op::Atan2 { y, x, slopes } => {
                let height = self.abs(y);
                let zero_on_the_cut = self.max(height, x);
                let jump = self.impulse(zero_on_the_cut);
                [y, x]
                    .into_iter()
                    .zip(slopes)
                    .fold(jump, |sum, (a, slope)| {
                        let term = rates(a).map_or(zero, |rate| self.mul(slope, rate));
                        self.add(sum, term)
                    })
            }
            Op::Neg(a) => self.neg(rate(a)),
            Op::Add(a, b) => self.add(rate(a), rate(b)),
            Op::Sub(a, b) => self.sub(rate(a), rate(b)),
            Op::Mul(a, b) => {
                let first = rates(a).map_or(zero, |rate| self.mul(rate, b));
                let second = rates(b).map_or(zero, |rate| self.mul(a, rate));
                self.add(first, second)
            }
            Op::Square(a) => {
                let product = self.mul(a, rate(a));
                self.scale(Interval::point(2.0), product)
            }
            Op::Abs(a) => {
                let (step, half) = (self.step(a), self.number(0.5));
                let half_sign = self.sub(step, half);
                let product = self.mul(half_sign, rate(a));
                self.scale(Interval::point(2.0), product)
            }
            // max(a, b) = b + max(a - b, 0)
            Op::Max(a, b) => {
                let (gap, gap_rate) = (self.sub(a, b), self.sub(rate(a), rate(b)));
                let step = self.step(gap);
                let excess = self.mul(step, gap_rate);
                self.add(rate(b), excess)
            }
            Op::Call {
                argument, slope, ..
            } => self.mul(slope, rate(argument)),
        }
    }
}
