//! A sample over a set, in affine arithmetic: each value is an affine form in the offsets from
//! the set's centre, and also has a plain range. Either is a valid enclosure, and each tightens the
//! other.
//!
//! J. Stolfi and L. H. de Figueiredo, "Self-validated numerical methods and applications", 1997.

use super::linearisation::{Saturation, line, ramp};
use super::tuning::{MAX_CAREFUL_CALLS, MAX_SAMPLE_SLOPES};
use super::{Forms, Reach};
use crate::expr::{Op, Slot, Tape};
use crate::numerics::{Ball, Lanes, Smooth, Stair, dot_error};

pub struct Sampler<'a, L> {
    laws: &'a Tape,
    /// By slot.
    saturations: Vec<Option<Saturation>>,
    /// The slots that a nonlinear operation reads, whose ranges are worth tightening.
    critical: Vec<bool>,
    /// Whether there are so few calls that each is worth a tight [`line`].
    careful: bool,
    /// The slopes, in rows that a slot holds only until it was last read. Row 0 stays zero.
    forms: Forms<L>,
    rows: Vec<usize>,
    /// By slot: the rest of its form, how far the offsets move that, and its plain range.
    values: Vec<Ball<L>>,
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
        for &op in laws.ops.iter() {
            match op {
                Op::Neg(_) | Op::Add(..) | Op::Sub(..) => {}
                Op::Mul(factor, _) if matches!(laws.ops[factor], Op::Const(..)) => {}
                _ => op.operands().for_each(|slot| {
                    critical[slot] = !matches!(laws.ops[slot], Op::Const(..) | Op::Var(_))
                }),
            }
        }
        let saturations: Vec<_> = (0..slots).map(|slot| Saturation::at(laws, slot)).collect();
        let (rows, count) = allot_rows(laws, &saturations);
        // The variables past this many get no slope.
        let columns = columns.min(MAX_SAMPLE_SLOPES / count);
        Sampler {
            laws,
            saturations,
            critical,
            careful: laws.library_calls() <= MAX_CAREFUL_CALLS,
            forms: Forms::new(count, columns),
            rows,
            values: vec![Ball::zero(); slots],
            reaches: vec![L::zero(); slots],
            ranges: vec![Ball::zero(); slots],
            work: (slots * (columns + 10) / 6) as u64 + 150 * laws.library_calls(),
        }
    }

    /// An input's value and slopes, after [`Sampler::sample`].
    #[inline(always)]
    pub fn input(&self, input: usize) -> (Ball<L>, &[L]) {
        let slot = self.laws.outputs[input];
        (self.values[slot], self.slopes(slot))
    }

    #[inline(always)]
    fn slopes(&self, slot: Slot) -> &[L] {
        self.forms.row(self.rows[slot])
    }

    /// A slot's plain range, after [`Sampler::sample`].
    pub fn range(&self, slot: Slot) -> Ball<L> {
        self.ranges[slot]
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
                    let row = self.rows[slot];
                    match *op {
                        Op::Const(..) => {
                            (self.values[slot], self.ranges[slot]) = (range, range);
                            continue;
                        }
                        Op::Var(column) if column < self.forms.columns() => {
                            self.forms.set_coordinate(row, range.mid, column);
                            self.values[slot] = Ball::point(range.mid);
                        }
                        // No line is nearer to a single jump than a level one.
                        Op::Var(_) | Op::Step(_) | Op::Stair(Stair::Sign, _) => {
                            self.forms.set_constant(row, range);
                            self.values[slot] = range;
                        }
                        Op::Choose {
                            gap,
                            then,
                            otherwise,
                            ..
                        } => self.choose(slot, [gap, then, otherwise], range),
                        _ => {
                            let (terms, offset) = self.linearise(slot, range);
                            self.combine(slot, terms, offset, range);
                        }
                    }
                    self.reaches[slot] = self.forms.reach(row);
                    let reach = match true_reach {
                        Some(true_reach) if self.critical[slot] => {
                            self.reaches[slot].at_most(true_reach(self.forms.row(row)))
                        }
                        _ => self.reaches[slot],
                    };
                    let affine = self.values[slot].widen(reach);
                    let both = Ball::between(
                        range.lo().at_least(affine.lo()),
                        range.hi().at_most(affine.hi()),
                    );
                    self.ranges[slot] = Ball::select(is_tighter(both, range), both, range);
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
            Op::Const(..)
            | Op::Var(_)
            | Op::Step(_)
            | Op::Stair(Stair::Sign, _)
            | Op::Choose { .. } => unreachable!("set directly"),
            Op::Stair(Stair::Floor, a) => {
                ([(one, a), (zero, a)], Ball::splat(Ball::new(-0.5, 0.5)))
            }
            Op::Stair(Stair::Round, a) => ([(one, a), (zero, a)], Ball::splat(Ball::new(0.0, 0.5))),
            // The mean value theorem.
            Op::Atan2 { y: a, x: b, .. } => {
                let (y, x) = (self.ranges[a], self.ranges[b]);
                let inverse = (x.square() + y.square()).apply(Smooth::Recip, false);
                let (p, q) = (x * inverse, -y * inverse);
                let (center_y, center_x) = (Ball::point(y.mid), Ball::point(x.mid));
                let offset =
                    center_y.atan2(center_x) - center_y.scale(p.mid) - center_x.scale(q.mid);
                (
                    [(p.mid, a), (q.mid, b)],
                    offset
                        .widen(p.rad * y.rad + q.rad * x.rad)
                        .off_the_cut(y, x),
                )
            }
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
                function,
                argument,
                floor,
                ..
            } => {
                // With `floor`, the range leaves out the negative part of the argument's ball. The line
                // is drawn from the ball's centre, so that must not be in the part left out.
                let x = self.ranges[argument];
                let (slope, offset) = line(function, x, range, self.careful);
                let is_cut = x.mid.less(zero).times(f64::from(floor));
                let offset = offset.widen(is_cut.select(L::splat(f64::NAN), zero));
                ([(slope, argument), (zero, argument)], offset)
            }
        }
    }

    /// For any `k`, with `rest = then - otherwise - k gap`, a choice is within `|rest| / 2` of
    /// `(then + otherwise - k |gap|) / 2`. Branches that meet at the switch leave no `rest` for the
    /// right `k`, which least squares finds.
    #[inline(always)]
    fn choose(&mut self, slot: Slot, [gap, then, otherwise]: [Slot; 3], range: Ball<L>) {
        let (zero, half, one) = (L::zero(), L::splat(0.5), L::splat(1.0));
        let (mut along, mut length) = (zero, L::splat(f64::MIN_POSITIVE));
        for (column, &radius) in self.forms.radii.iter().enumerate() {
            let normal = self.slopes(gap)[column] * radius;
            let change = self.slopes(then)[column] - self.slopes(otherwise)[column];
            (along, length) = (along + normal * change * radius, length + normal * normal);
        }
        let k = along / length;
        let unknown = Ball::new(zero, L::splat(f64::MAX));
        self.combine(
            slot,
            [(one, then), (-one, otherwise), (-k, gap)],
            Ball::zero(),
            unknown,
        );
        let rest = self.values[slot].widen(self.forms.reach(self.rows[slot]));
        // |gap| / 2 = (slope - 1/2) gap + excess
        let (slope, excess) = ramp(self.ranges[gap]);
        let factor = (Ball::point(half) - Ball::point(slope)).scale(k);
        let offset =
            (-excess.scale(k)).widen(rest.size() * half + factor.rad * self.ranges[gap].size());
        self.combine(
            slot,
            [(half, then), (half, otherwise), (factor.mid, gap)],
            offset,
            range,
        );

        let [negative, positive] = self.ranges[gap].signs();
        for (taken, branch) in [(negative, then), (positive, otherwise)] {
            self.values[slot] = Ball::select(taken, self.values[branch], self.values[slot]);
            for column in 0..self.forms.columns() {
                let slope = taken.select(self.slopes(branch)[column], self.slopes(slot)[column]);
                self.forms.row_mut(self.rows[slot])[column] = slope;
            }
        }
    }

    /// Where the combination's error is no better than the plain `range`, that is used instead. So
    /// an undefined range always wins, and an undefined slope (`sqrt` at zero) does no harm.
    #[inline(always)]
    fn combine<const TERMS: usize>(
        &mut self,
        slot: Slot,
        terms: [(L, Slot); TERMS],
        offset: Ball<L>,
        range: Ball<L>,
    ) {
        let forms = &mut self.forms;
        let (mut value, mut reach) = (offset, L::zero());
        for (factor, operand) in terms {
            value = value + self.values[operand].scale(factor);
            reach = reach + factor.abs() * self.reaches[operand];
        }
        let value = value.widen(reach.times(dot_error(TERMS)));
        let useful = is_tighter(value, range);
        self.values[slot] = Ball::select(useful, value, range);
        let columns = forms.columns();
        let (first, mut terms) = (self.rows[slot] * columns, terms);
        for (_, operand) in &mut terms {
            *operand = self.rows[*operand] * columns;
        }
        for column in 0..columns {
            let mut slope = L::zero();
            for (factor, operand) in terms {
                slope = slope + factor * forms.slopes[operand + column];
            }
            forms.slopes[first + column] = useful.select(slope, L::zero());
        }
    }
}

/// A row of slopes for each slot, and how many rows that takes. No slot shares one with an operand.
fn allot_rows(tape: &Tape, saturations: &[Option<Saturation>]) -> (Vec<usize>, usize) {
    let read = |slot: Slot| {
        tape.ops[slot]
            .operands()
            .chain(saturations[slot].map(|it| it.argument))
    };
    let mut readers = vec![0_usize; tape.ops.len()];
    for slot in (0..tape.ops.len())
        .flat_map(read)
        .chain(tape.outputs.iter().copied())
    {
        readers[slot] += 1;
    }
    let (mut rows, mut free, mut count) = (Vec::new(), Vec::new(), 1);
    for (slot, op) in tape.ops.iter().enumerate() {
        let row = if let Op::Const(..) = op {
            0
        } else {
            free.pop().unwrap_or(count)
        };
        count = count.max(row + 1);
        debug_assert!(row == 0 || read(slot).all(|operand| rows[operand] != row));
        rows.push(row);
        for operand in read(slot) {
            readers[operand] -= 1;
            free.extend(Some(rows[operand]).filter(|&row| row > 0 && readers[operand] == 0));
        }
    }
    (rows, count)
}

/// The mask of the lanes in which both balls are defined, and the first is the narrower.
#[inline(always)]
fn is_tighter<L: Lanes>(ball: Ball<L>, other: Ball<L>) -> L {
    (ball.rad + other.poison()).less(other.rad)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::expr::Builder;
    use crate::expr::tests::{admits, random_box, random_expression};

    fn form(builder: &Builder, slot: Slot, block: &[Ball<f64>]) -> (Ball<f64>, Vec<f64>) {
        let tape = builder.finish(&[slot], false);
        let mut sampler = Sampler::new(&tape, block.len());
        sampler.sample(block, None);
        let (value, slopes) = sampler.input(0);
        (value, slopes.to_vec())
    }

    #[test]
    fn forms_hold_across_jumps() {
        let (mut rng, mut defined) = (fastrand::Rng::with_seed(12), 0);
        for case in 0..20_000 {
            let mut builder = Builder::default();
            let (slot, plain) = random_expression(&mut rng, &mut builder, 1 + case % 3);
            let (block, points) = random_box(&mut rng);
            let (value, slopes) = form(&builder, slot, &block);
            defined += usize::from(value.size().is_finite());
            for at in points {
                let linear: f64 = (0..2).map(|i| slopes[i] * (at[i] - block[i].mid)).sum();
                assert!(admits(value, plain(at) - linear), "case {case} at {at:?}");
            }
        }
        assert!(defined > 15_000, "{defined}");
    }

    #[test]
    fn a_branch_need_not_be_defined_across_its_switch() {
        let mut builder = Builder::default();
        let (x, zero) = (builder.variable(0), builder.number(0.0));
        let roots = [x, builder.neg(x)].map(|size| builder.call(Smooth::Sqrt, size));
        let slot = builder.choose(zero, x, true, roots[0], roots[1]);
        assert!(form(&builder, slot, &[Ball::new(0.0, 4.0)]).0.size() < 2.001);
    }

    #[test]
    fn steps_and_branches_stay_tied_to_their_argument() {
        let mut builder = Builder::default();
        let (x, zero) = (builder.variable(0), builder.number(0.0));
        let ramp = builder.choose(zero, x, true, x, zero);
        for (slot, slope, error) in [
            (builder.floor(x), 1.0, 0.5),
            (builder.round(x), 1.0, 0.5),
            (ramp, 0.5, 2.0),
        ] {
            let (value, slopes) = form(&builder, slot, &[Ball::new(0.0, 8.0)]);
            assert!(
                (slopes[0] - slope).abs() + (value.rad - error).abs() < 1e-6,
                "{value:?}, {slopes:?}"
            );
        }
    }
}
