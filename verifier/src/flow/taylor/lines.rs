//! A rate as a line and an error, where that is tighter than an interval of slopes. On a wide set the
//! mean value theorem overstates the error of a square or a kink several times.
//!
//! Let `f(x) ∈ v + s (x - m)` on the tube, with `m` its middle. Then the offset from the centre obeys
//! `d' ∈ s d + v + s (c - m) - f(c)`. As `c` moves on from `c₀`, `s c - f(c)` changes by at most
//! `|A - s| |c - c₀|`. So that row of `A` may be replaced by `s`, for a constant drift and one more
//! disturbance. The series' remainder needs `s` in `A`, so what lies outside joins the disturbance.

use super::TaylorIntegrator;
use crate::numerics::{Ball, Lanes, round_up};

impl<L: Lanes> TaylorIntegrator<'_, L> {
    /// Replaces rows of `secant_slopes`, and moves the end of the step by the drift's first term.
    #[inline(always)]
    pub(super) fn take_lines(&mut self, h: L) {
        let Some(sampler) = &mut self.lines else {
            return;
        };
        sampler.sample(&self.tube, None);
        let zero = L::zero();
        for (state, coordinate) in self.coordinates.iter_mut().enumerate() {
            let (value, line) = sampler.input(state);
            let row = self.row_starts[state]..self.row_starts[state + 1];
            let mut drift = value - self.at_point.coefficient(1, state);
            let (mut error, mut secant_error) = (zero, zero);
            for variable in 0..self.plant.variables {
                let weight = line.get(variable).copied().unwrap_or(zero);
                let entry = row
                    .clone()
                    .find(|&at| self.entries[at].variable == variable);
                let slope = entry.map_or(Ball::zero(), |at| self.slopes[at]);
                let start = self.center[variable];
                drift = drift + (start - Ball::point(self.tube[variable].mid)).scale(weight);
                error = error
                    + (slope - Ball::point(weight)).size() * (self.swept[variable] - start).size()
                    + (weight - within(weight, slope)).abs() * self.bounds[variable];
                secant_error = secant_error
                    + entry.map_or(zero, |at| self.secant_slopes[at].rad) * self.bounds[variable];
            }
            let error = round_up(error + drift.rad) + drift.poison();
            let is_better = error.less(secant_error);
            for at in row {
                let weight = line.get(self.entries[at].variable).copied().unwrap_or(zero);
                let slope = Ball::point(within(weight, self.slopes[at]));
                self.secant_slopes[at] = Ball::select(is_better, slope, self.secant_slopes[at]);
            }
            coordinate.line_error = is_better.select(error, zero);
            coordinate.drift = is_better.select(drift.mid, zero);
            coordinate.end = coordinate.end + Ball::point(coordinate.drift).scale(h);
        }
    }
}

/// The nearest value in a ball, up to one rounding.
#[inline(always)]
fn within<L: Lanes>(value: L, ball: Ball<L>) -> L {
    value
        .at_least(ball.mid - ball.rad)
        .at_most(ball.mid + ball.rad)
}
