//! Control laws over a set, in affine arithmetic: each value is an affine form in the offsets from
//! the set's centre, and also has a plain range. Either is a valid enclosure, and each tightens the
//! other.

use super::lines::{Saturation, line, ramp};
use super::{Forms, Reach};
use crate::expr::{Op, Slot, Tape};
use crate::numerics::{Ball, DOT_ERROR, Lanes};

pub struct Sampler<'a, L> {
    laws: &'a Tape,
    /// By slot.
    saturations: Vec<Option<Saturation>>,
    /// The slots that a nonlinear operation reads, whose ranges are worth tightening.
    critical: Vec<bool>,
    /// Whether there are so few calls that each is worth a tight [`line`].
    careful: bool,
    /// A row per slot.
    forms: Forms<L>,
    reaches: Vec<L>,
    ranges: Vec<Ball<L>>,
    /// Of one sample in one lane.
    pub work: u64,
}

impl<'a, L: Lanes> Sampler<'a, L> {
    /// The first `columns` variables get a slope. The others only have a range.
    pub fn new(laws: &'a Tape, columns: usize) -> Self {
        let slots = laws.ops.len();
        let mut critical = vec![false; slots];
        for &op in &laws.ops {
            match op {
                Op::Neg(_) | Op::Add(..) | Op::Sub(..) => {}
                Op::Mul(factor, _) if matches!(laws.ops[factor], Op::Const(..)) => {}
                _ => op.operands().for_each(|slot| {
                    critical[slot] = !matches!(laws.ops[slot], Op::Const(..) | Op::Var(_))
                }),
            }
        }
        let forms = Forms::new(slots, columns);
        Sampler {
            laws,
            saturations: (0..slots).map(|slot| Saturation::at(laws, slot)).collect(),
            critical,
            careful: laws.library_calls() <= 100,
            forms,
            reaches: vec![L::zero(); slots],
            ranges: vec![Ball::zero(); slots],
            work: (slots * (columns + 10) / 6) as u64 + 150 * laws.library_calls(),
        }
    }

    /// An input's value and slopes, after [`Sampler::sample`].
    #[inline(always)]
    pub fn input(&self, input: usize) -> (Ball<L>, &[L]) {
        let slot = self.laws.outputs[input];
        (self.forms.values[slot], self.forms.row(slot))
    }

    #[inline(never)]
    pub fn sample(&mut self, variables: &[Ball<L>], true_reach: Option<Reach<L>>) {
        L::kernel(
            #[inline(always)]
            || {
                for (radius, variable) in self.forms.radii.iter_mut().zip(variables) {
                    *radius = variable.rad;
                }
                for (slot, op) in self.laws.ops.iter().enumerate() {
                    let range = op.ball(variables, &self.ranges);
                    match *op {
                        Op::Var(column) if column < self.forms.columns() => {
                            self.forms.set_coordinate(slot, range.mid, column)
                        }
                        Op::Var(_) | Op::Const(..) | Op::Step(_) => {
                            self.forms.set_constant(slot, range)
                        }
                        _ => {
                            let (terms, offset) = self.linearise(slot, range);
                            self.combine(slot, terms, offset, range);
                        }
                    }
                    self.reaches[slot] = self.forms.reach(slot);
                    let reach = match true_reach {
                        Some(true_reach) if self.critical[slot] => {
                            self.reaches[slot].at_most(true_reach(self.forms.row(slot)))
                        }
                        _ => self.reaches[slot],
                    };
                    let affine = self.forms.values[slot].widen(reach);
                    let both = Ball::between(
                        range.lo().at_least(affine.lo()),
                        range.hi().at_most(affine.hi()),
                    );
                    self.ranges[slot] = Ball::select(both.rad.less(range.rad), both, range);
                }
            },
        );
    }

    /// Exact factors for two slots, and a ball that holds the operation less that combination.
    #[inline(always)]
    fn linearise(&self, slot: Slot, range: Ball<L>) -> ([(L, Slot); 2], Ball<L>) {
        let (zero, one) = (L::zero(), L::splat(1.0));
        if let Some(saturation) = &self.saturations[slot] {
            let argument = saturation.argument;
            let (slope, offset) = saturation.line(self.ranges[argument]);
            return ([(slope, argument), (zero, argument)], offset);
        }
        match self.laws.ops[slot] {
            Op::Const(..) | Op::Var(_) | Op::Step(_) => unreachable!("set directly"),
            Op::Neg(a) => ([(-one, a), (zero, a)], Ball::zero()),
            Op::Add(a, b) => ([(one, a), (one, b)], Ball::zero()),
            Op::Sub(a, b) => ([(one, a), (-one, b)], Ball::zero()),
            // a b = q a + p b - p q + (a - p)(b - q)
            Op::Mul(a, b) => {
                let (p, q) = (self.ranges[a], self.ranges[b]);
                (
                    [(q.mid, a), (p.mid, b)],
                    Ball::point(-p.mid).scale(q.mid).widen(p.rad * q.rad),
                )
            }
            Op::Square(a) => {
                let p = self.ranges[a];
                (
                    [(p.mid, a), (p.mid, a)],
                    Ball::new(zero, p.rad).square() + Ball::point(-p.mid).scale(p.mid),
                )
            }
            // |a| = 2 max(a, 0) - a
            Op::Abs(a) => {
                let (slope, excess) = ramp(self.ranges[a]);
                ([(slope, a), (slope - one, a)], excess + excess)
            }
            // max(a, b) = b + max(a - b, 0)
            Op::Max(a, b) => {
                let (slope, excess) = ramp(self.ranges[a] - self.ranges[b]);
                ([(slope, a), (one - slope, b)], excess)
            }
            Op::Call {
                function, argument, ..
            } => {
                let (slope, offset) = line(function, self.ranges[argument], range, self.careful);
                ([(slope, argument), (zero, argument)], offset)
            }
        }
    }

    /// Where the combination's error is no better than the plain `range`, that is used instead. So
    /// an undefined range always wins, and an undefined slope (`sqrt` at zero) does no harm.
    #[inline(always)]
    fn combine(
        &mut self,
        slot: Slot,
        [(p, a), (q, b)]: [(L, Slot); 2],
        offset: Ball<L>,
        range: Ball<L>,
    ) {
        let forms = &mut self.forms;
        let rounding = (p.abs() * self.reaches[a] + q.abs() * self.reaches[b]).times(DOT_ERROR);
        let value = (forms.values[a].scale(p) + forms.values[b].scale(q) + offset).widen(rounding);
        let useful = value.rad.less(range.rad);
        forms.values[slot] = Ball::select(useful, value, range);
        let columns = forms.columns();
        for column in 0..columns {
            let slope =
                p * forms.slopes[a * columns + column] + q * forms.slopes[b * columns + column];
            forms.slopes[slot * columns + column] = useful.select(slope, L::zero());
        }
    }
}
