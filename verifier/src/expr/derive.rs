//! Symbolic differentiation on a tape.
//!
//! At a kink of `abs` or `max` a derivative encloses every slope between the two sides. The mean
//! value theorem holds with such slopes, for any function that is Lipschitz.

use super::{Builder, Entry, Jacobian, Op, Slot};
use crate::numerics::Interval;

impl Builder {
    /// The outputs with their derivatives by the first `variables`.
    pub fn jacobian(&mut self, outputs: &[Slot], variables: usize) -> Jacobian {
        let needed = self.needed(outputs, false);
        let used = |variable| {
            self.ops
                .iter()
                .zip(&needed)
                .any(|(op, &needed)| needed && *op == Op::Var(variable))
        };
        let used: Vec<usize> = (0..variables).filter(|&variable| used(variable)).collect();
        let mut entries = Vec::new();
        for variable in used {
            let mut rates: Vec<Option<Slot>> = Vec::with_capacity(needed.len());
            for (slot, &needed) in needed.iter().enumerate() {
                let rate = needed
                    .then(|| self.rate(self.ops[slot], variable, &rates))
                    .flatten();
                rates.push(rate.filter(|&rate| !self.is_zero(rate)));
            }
            let found = outputs.iter().enumerate();
            entries.extend(found.filter_map(|(row, &output)| {
                Some(Entry {
                    row,
                    variable,
                    slot: rates[output]?,
                })
            }));
        }
        entries.sort_by_key(|entry| entry.row);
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

    /// The derivative of one operation, given those of its operands; `None` is zero.
    fn rate(&mut self, op: Op, variable: usize, rates: &[Option<Slot>]) -> Option<Slot> {
        if op == Op::Var(variable) {
            return Some(self.number(1.0));
        }
        op.operands().find_map(|slot| rates[slot])?;
        let zero = self.number(0.0);
        let rate = |slot: Slot| rates[slot].unwrap_or(zero);
        Some(match op {
            Op::Const(..) | Op::Var(_) | Op::Step(_) => {
                unreachable!("constant, or only in derivatives")
            }
            Op::Neg(a) => self.neg(rate(a)),
            Op::Add(a, b) => self.add(rate(a), rate(b)),
            Op::Sub(a, b) => self.sub(rate(a), rate(b)),
            Op::Mul(a, b) => {
                let first = rates[a].map_or(zero, |rate| self.mul(rate, b));
                let second = rates[b].map_or(zero, |rate| self.mul(a, rate));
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
        })
    }
}
