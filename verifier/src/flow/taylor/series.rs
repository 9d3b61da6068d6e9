//! Taylor coefficients of a plant's solutions, by the usual recurrences on its tape.
//!
//! Where a kink of `abs` or `max` may be crossed, a solution's derivative is only Lipschitz. Its
//! coefficients up to the second then cover both sides, and the higher ones are undefined.
//!
//! R. E. Moore, "Interval Analysis", 1966.

use crate::expr::{Op, Slot};
use crate::numerics::{Ball, Dot, Lanes};
use crate::system::Plant;

/// The order of the remainder term.
pub const ORDER: usize = 5;

pub struct Series<'a, L> {
    plant: &'a Plant,
    /// The slots that change with time. The higher coefficients of the others stay zero.
    moving: Vec<Slot>,
    is_moving: Vec<bool>,
    /// By order and slot.
    slots: Vec<Ball<L>>,
}

/// Those of a solution, by order and state.
pub struct Coefficients<L> {
    states: usize,
    values: Vec<Ball<L>>,
}

impl<L: Lanes> Coefficients<L> {
    pub fn new(states: usize) -> Self {
        Coefficients {
            states,
            values: vec![Ball::zero(); (ORDER + 1) * states],
        }
    }

    /// The `order`-th derivative of a state, over `order!`.
    #[inline(always)]
    pub fn coefficient(&self, order: usize, state: usize) -> Ball<L> {
        self.values[order * self.states + state]
    }
}

impl<'a, L: Lanes> Series<'a, L> {
    pub fn new(plant: &'a Plant) -> Self {
        let mut is_moving: Vec<bool> = Vec::new();
        for op in plant.rates.ops.iter() {
            is_moving.push(match *op {
                Op::Var(variable) => variable < plant.states && !plant.frozen[variable],
                op => op.operands().any(|slot| is_moving[slot]),
            });
        }
        Series {
            plant,
            moving: (0..is_moving.len())
                .filter(|&slot| is_moving[slot])
                .collect(),
            slots: vec![Ball::zero(); ORDER * is_moving.len()],
            is_moving,
        }
    }

    pub fn has_kinks(&self) -> bool {
        self.moving
            .iter()
            .any(|&slot| matches!(self.plant.rates.ops[slot], Op::Abs(_) | Op::Max(..)))
    }

    /// Encloses the coefficients up to `highest` of every solution through `variables`.
    #[inline(never)]
    pub fn expand(
        &mut self,
        variables: &[Ball<L>],
        highest: usize,
        solution: &mut Coefficients<L>,
    ) {
        let (tape, states) = (&self.plant.rates, self.plant.states);
        tape.balls(variables, &mut self.slots);
        L::kernel(
            #[inline(always)]
            || {
                let len = tape.ops.len();
                for (state, &output) in tape.outputs.iter().enumerate() {
                    solution.values[state] = variables[state];
                    solution.values[states + state] = self.slots[output];
                }
                for order in 1..highest {
                    for index in 0..self.moving.len() {
                        let slot = self.moving[index];
                        self.slots[order * len + slot] =
                            self.recur(&tape.ops[slot], order, solution);
                    }
                    for (state, &output) in tape.outputs.iter().enumerate() {
                        solution.values[(order + 1) * states + state] =
                            self.slots[order * len + output].divide((order + 1) as f64);
                    }
                }
            },
        );
    }

    #[inline(always)]
    fn at(&self, order: usize, slot: Slot) -> Ball<L> {
        self.slots[order * self.is_moving.len() + slot]
    }

    /// The `k`-th coefficient of an operation, for `k >= 1`.
    #[inline(always)]
    fn recur(&self, op: &Op, k: usize, solution: &Coefficients<L>) -> Ball<L> {
        let mut sum = Dot::new();
        match *op {
            Op::Const(..) => {}
            // The language keeps these out of derivatives.
            Op::Step(_) | Op::Stair(..) | Op::Choose { .. } => {
                return Ball::point(L::splat(f64::NAN));
            }
            Op::Var(state) => return solution.coefficient(k, state),
            Op::Neg(a) => return -self.at(k, a),
            Op::Add(a, b) => return self.at(k, a) + self.at(k, b),
            Op::Sub(a, b) => return self.at(k, a) - self.at(k, b),
            Op::Abs(a) => return kink(k, self.at(0, a), self.at(k, a), -self.at(k, a)),
            Op::Max(a, b) => {
                return kink(
                    k,
                    self.at(0, a) - self.at(0, b),
                    self.at(k, a),
                    self.at(k, b),
                );
            }
            Op::Mul(a, b) if !self.is_moving[a] => return self.at(0, a) * self.at(k, b),
            Op::Mul(a, b) if !self.is_moving[b] => return self.at(k, a) * self.at(0, b),
            Op::Mul(a, b) => {
                for j in 0..=k {
                    sum.add(self.at(j, a), self.at(k - j, b));
                }
            }
            Op::Square(a) => {
                for j in 0..=k / 2 {
                    sum.add_weighted(
                        if 2 * j == k { 1.0 } else { 2.0 },
                        self.at(j, a),
                        self.at(k - j, a),
                    );
                }
            }
            Op::Call {
                argument, slope, ..
            } => self.chain(&mut sum, k, argument, slope),
            Op::Atan2 { y, x, slopes } => {
                self.chain(&mut sum, k, y, slopes[0]);
                self.chain(&mut sum, k, x, slopes[1]);
                return sum.ball().off_the_cut(self.at(0, y), self.at(0, x));
            }
        }
        sum.ball()
    }

    /// From `(f(a))' = f'(a) a'`, which needs only lower coefficients of the slope.
    #[inline(always)]
    fn chain(&self, sum: &mut Dot<L>, k: usize, argument: Slot, slope: Slot) {
        for j in 1..=k {
            sum.add_weighted(
                j as f64 / k as f64,
                self.at(j, argument),
                self.at(k - j, slope),
            );
        }
    }
}

/// The `k`-th coefficient of a value that follows `above` where `switch` is positive, else `below`.
#[inline(always)]
fn kink<L: Lanes>(k: usize, switch: Ball<L>, above: Ball<L>, below: Ball<L>) -> Ball<L> {
    let either = if k == 1 {
        above.hull(below)
    } else {
        Ball::point(L::splat(f64::NAN))
    };
    let unless_above = Ball::select(switch.hi().less(L::zero()), below, either);
    Ball::select(L::zero().less(switch.lo()), above, unless_above).widen(switch.poison())
}
