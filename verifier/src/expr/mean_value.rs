//! Functions on a very small box, where the error of their plain evaluation would be most of it.
//!
//! R. E. Moore, "Interval Analysis", 1966: the mean value form.

use std::cell::OnceCell;

use super::{Builder, Jacobian, Slot, Tape};
use crate::numerics::{Ball, DoubleDouble, Interval, Matrix};

/// Second derivatives are worked out once the first ones are this uncertain, relative to their size,
const UNCERTAIN_SLOPES: f64 = 1e-4;
/// unless they could take more operations than this.
const MAX_HESSIAN_OPS: usize = 1 << 20;

pub struct MeanValueForm<'a> {
    tape: &'a Tape,
    jacobian: Jacobian,
    /// Its functions are the entries of `jacobian`.
    hessian: OnceCell<Jacobian>,
}

/// On a box with the centre `c`, a function takes `c + d` into its range, and into `center + slopes d`.
pub struct Expansion {
    pub ranges: Vec<Interval>,
    pub center: Vec<Interval>,
    pub slopes: Matrix,
}

fn differentiate(tape: &Tape, outputs: impl Iterator<Item = Slot>, variables: usize) -> Jacobian {
    let (mut builder, slots) = Builder::resume(tape);
    builder.jacobian(
        &outputs.map(|slot| slots[slot]).collect::<Vec<_>>(),
        variables,
    )
}

impl<'a> MeanValueForm<'a> {
    pub fn new(tape: &'a Tape, variables: usize) -> Self {
        MeanValueForm {
            tape,
            jacobian: differentiate(tape, tape.outputs.iter().copied(), variables),
            hessian: OnceCell::new(),
        }
    }

    /// Of one expansion.
    pub fn work(&self) -> u64 {
        let hessian = self
            .hessian
            .get()
            .map_or(0, |hessian| 2 * hessian.tape.work());
        60 * self.tape.ops.len() as u64 + 10 * (self.jacobian.tape.work() + hessian)
    }

    pub fn expand(&self, block: &[Ball<f64>]) -> Expansion {
        let intervals: Vec<Interval> = block.iter().map(|ball| ball.interval(0)).collect();
        let (ranges, mut slopes) = self.jacobian.evaluate(&intervals);
        let is_uncertain = |row| {
            let (mut error, mut size) = (0.0, 0.0);
            for (slope, ball) in slopes
                .row(row)
                .iter()
                .zip(block)
                .filter(|(_, ball)| ball.rad > 0.0)
            {
                (error, size) = (
                    error + slope.rad * ball.rad,
                    size + slope.mid.abs() * ball.rad,
                );
            }
            error > UNCERTAIN_SLOPES * size
        };
        let Jacobian { tape, entries, .. } = &self.jacobian;
        if tape.ops.len() * block.len() <= MAX_HESSIAN_OPS && (0..ranges.len()).any(is_uncertain) {
            // Terms that cancel make the first derivatives wide too, so they get a mean value form.
            let slots = entries.iter().map(|entry| entry.slot);
            let hessian = self
                .hessian
                .get_or_init(|| differentiate(tape, slots, block.len()));
            let (at_center, mut curvatures) = (at_center(tape, block), Vec::new());
            hessian.tape.intervals(&intervals, &mut curvatures);
            for (index, entry) in entries.iter().enumerate() {
                let terms = hessian.row(index).iter();
                let change =
                    terms.map(|term| curvatures[term.slot].magnitude() * block[term.variable].rad);
                let better = Ball::from(at_center[entry.slot].enclosure()).widen(change.sum());
                let slope = &mut slopes[(entry.row, entry.variable)];
                *slope = Ball::select(f64::from(better.rad < slope.rad), better, *slope);
            }
        }
        let values = at_center(self.tape, block);
        let center = self
            .tape
            .outputs
            .iter()
            .map(|&slot| values[slot].enclosure())
            .collect();
        Expansion {
            ranges,
            center,
            slopes,
        }
    }
}

/// Each slot at the centre of a box.
fn at_center(tape: &Tape, block: &[Ball<f64>]) -> Vec<DoubleDouble> {
    let center: Vec<Interval> = block.iter().map(|ball| Interval::point(ball.mid)).collect();
    let mut values: Vec<DoubleDouble> = Vec::with_capacity(tape.ops.len());
    for (slot, op) in tape.ops.iter().enumerate() {
        let value = tape
            .inexact_constant(slot)
            .unwrap_or_else(|| op.precise(&center, |slot| values[slot]));
        values.push(value);
    }
    values
}
