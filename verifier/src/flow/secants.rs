//! Slopes of a function from a centre to the points around it, more tightly than by its Jacobian.
//!
//! `f(c + d) - f(c) = S d`, where `S` is the mean of the Jacobian at `c + s d` over `s` in `[0, 1]`.
//! With `|d| <= ρ` and `n` shells, the `k`-th part of that segment lies in `c ± k/n ρ`, so `S` is in
//! the mean of the Jacobians over those boxes. Four shells take three eighths off a product's error.
//!
//! R. Krawczyk and A. Neumaier, "Interval slopes for rational functions and associated centered
//! forms", 1985.

use crate::expr::Tape;
use crate::numerics::{Ball, Lanes, round_up};
use crate::system::Plant;

pub struct Secants<'a, L> {
    tape: &'a Tape,
    shells: usize,
    variables: Vec<Ball<L>>,
    values: Vec<Ball<L>>,
    means: Vec<Ball<L>>,
}

impl<'a, L: Lanes> Secants<'a, L> {
    /// `None` for one shell, which is the Jacobian itself.
    pub fn new(plant: &'a Plant, shells: usize) -> Option<Self> {
        let tape = &plant.jacobian.tape;
        (shells > 1).then(|| Secants {
            tape,
            shells,
            variables: Vec::new(),
            values: vec![Ball::zero(); tape.ops.len()],
            means: vec![Ball::zero(); tape.ops.len()],
        })
    }

    /// Of one call to [`Secants::enclose`], in one lane.
    pub fn work(&self) -> u64 {
        self.shells as u64 * self.tape.work()
    }

    /// `S` by slot of the Jacobian's tape. Variables past the end of `radii` stay at the centre.
    #[inline(always)]
    pub fn enclose(&mut self, center: &[Ball<L>], radii: &[L]) -> &[Ball<L>] {
        self.means.fill(Ball::zero());
        for shell in 1..=self.shells {
            let share = shell as f64 / self.shells as f64;
            self.variables.clear();
            self.variables.extend_from_slice(center);
            for (variable, radius) in self.variables.iter_mut().zip(radii) {
                *variable = variable.widen(round_up(radius.times(share)));
            }
            self.tape.balls(&self.variables, &mut self.values);
            for (mean, &value) in self.means.iter_mut().zip(&self.values) {
                *mean = *mean + value;
            }
        }
        for mean in &mut self.means {
            *mean = mean.divide(self.shells as f64);
        }
        &self.means
    }
}
