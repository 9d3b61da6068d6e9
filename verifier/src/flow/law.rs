//! Control laws over a set, in affine arithmetic: each value is an affine form in the offsets from
//! the set's centre, and also has a plain range. Either is a valid enclosure, and each tightens the
//! other.

use super::{Forms, Reach};
use crate::numerics::{Ball, DOT_ERROR, Interval, Lanes, Smooth, round_up};
use crate::tape::{Op, Slot, Tape};

pub struct Sampler<'a, L> {
    laws: &'a Tape,

    /// The slots that a nonlinear operation reads, whose ranges are worth tightening.
    critical: Vec<bool>,
    /// Whether there are so few calls that each is worth a [`chord`].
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
                            let (terms, offset) = self.linearise(op, range);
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
    fn linearise(&self, op: &Op, range: Ball<L>) -> ([(L, Slot); 2], Ball<L>) {
        let (zero, one) = (L::zero(), L::splat(1.0));
        match *op {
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

/// A slope `s` in `[0, 1]` for which `1 - s` is exact, and the values of `max(x, 0) - s x` on `x`.
/// That is convex and never negative, so its largest value is at an end.
#[inline(always)]
fn ramp<L: Lanes>(x: Ball<L>) -> (L, Ball<L>) {
    let (lo, hi, one) = (x.lo(), x.hi(), L::splat(1.0));
    let slope = ((hi / (hi - lo)).at_least(L::zero()).at_most(one) + one) - one;
    let top = ((one - slope) * hi)
        .at_least(-slope * lo)
        .at_least(L::zero());
    (slope, Ball::between(L::zero(), round_up(top)))
}

/// The values of `f(x) - slope x` on a ball, by the mean value theorem. `slopes` encloses `f'` there.
#[inline(always)]
fn deviation<L: Lanes>(function: Smooth, x: Ball<L>, slope: L, slopes: Ball<L>) -> Ball<L> {
    let center = Ball::point(x.mid);
    (center.apply(function, false) - center.scale(slope))
        .widen((slopes - Ball::point(slope)).size() * x.rad)
}

/// A slope `s`, and the values of `f(x) - s x` on `x`, where `f` takes the values `range`.
#[inline(always)]
fn line<L: Lanes>(function: Smooth, x: Ball<L>, range: Ball<L>, careful: bool) -> (L, Ball<L>) {
    let slopes = x.slope(function, range);
    let offset = deviation(function, x, slopes.mid, slopes);
    let curved =
        slopes.size().times(0.2).less(slopes.rad) * range.size().times(0.05).less(offset.rad);
    if !(careful && curved.any()) {
        return (slopes.mid, offset);
    }
    let chords: Vec<_> = (0..L::WIDTH)
        .map(|lane| {
            if curved.lane(lane) > 0.0 {
                chord(function, x.interval(lane))
            } else {
                (0.0, Ball::zero())
            }
        })
        .collect();
    let better = Ball::new(
        L::from_fn(|lane| chords[lane].1.mid),
        L::from_fn(|lane| chords[lane].1.rad),
    );
    (
        curved.select(L::from_fn(|lane| chords[lane].0), slopes.mid),
        Ball::select(curved, better, offset),
    )
}

/// As [`line`], along the chord and in eight parts, which is several times tighter on a strong curve.
fn chord(function: Smooth, x: Interval) -> (f64, Ball<f64>) {
    let at = |end: f64| function.value(Interval::point(end)).mid();
    let slope = (at(x.hi) - at(x.lo)) / (x.hi - x.lo);
    let parts = x
        .halves()
        .into_iter()
        .flat_map(Interval::halves)
        .flat_map(Interval::halves)
        .map(Ball::from);
    let offsets = parts.map(|part| {
        deviation(
            function,
            part,
            slope,
            part.slope(function, part.apply(function, false)),
        )
    });
    (
        slope,
        offsets.reduce(Ball::hull).unwrap_or(Ball::point(f64::NAN)),
    )
}
