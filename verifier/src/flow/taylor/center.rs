//! The first half of a step: the run from one point.

use super::TaylorIntegrator;
use super::series::ORDER;
use crate::numerics::{Ball, Lanes, round_up};

impl<L: Lanes> TaylorIntegrator<'_, L> {
    /// The first half. Returns the lanes in which `swept` holds the run.
    #[inline(always)]
    pub(super) fn step_center(&mut self, h: L) -> L {
        let mut powers = [Ball::point(h); ORDER + 1];
        for order in 2..=ORDER {
            powers[order] = powers[order - 1].scale(h);
        }
        for (state, coordinate) in self.coordinates.iter().enumerate() {
            let mut guess = self.at_point.coefficient(0, state);
            for (order, power) in powers.iter().enumerate().take(ORDER).skip(1) {
                let half = (self.at_point.coefficient(order, state).mid * power.mid).times(0.5);
                let half = half.abs().if_less(L::splat(f64::MAX), half, L::zero());
                guess = Ball::new(guess.mid + half, guess.rad + half.abs());
            }
            let margin = if self.kinks { 1.25 } else { 1.05 };
            self.guess[state] = Ball::new(
                guess.mid,
                guess.rad.times(margin) + coordinate.tolerance.times(2.0),
            );
        }
        self.series.expand(&self.guess, ORDER, &mut self.over_box);
        let mut valid = L::splat(1.0);
        for state in 0..self.plant.states {
            let (mut end, mut swept) = self.polynomial(state, ORDER, &powers);
            if self.kinks {
                let (rough_end, rough_swept) = self.polynomial(state, 2, &powers);
                let smooth = end.rad.less(rough_end.rad);
                (end, swept) = (
                    Ball::select(smooth, end, rough_end),
                    Ball::select(smooth, swept, rough_swept),
                );
            }
            let guess = self.guess[state];
            valid = valid * round_up((swept.mid - guess.mid).abs() + swept.rad).less(guess.rad);
            self.coordinates[state].end = end;
            self.swept[state] = swept;
        }
        valid
    }

    /// A state of the centre at the end of the step and throughout it, with a remainder of `order`.
    #[inline(always)]
    fn polynomial(
        &self,
        state: usize,
        order: usize,
        powers: &[Ball<L>; ORDER + 1],
    ) -> (Ball<L>, Ball<L>) {
        let mut end = self.over_box.coefficient(order, state) * powers[order];
        let mut swept = end.swept();
        for lower in (1..order).rev() {
            let term = self.at_point.coefficient(lower, state) * powers[lower];
            (end, swept) = (end + term, swept + term.swept());
        }
        let start = self.at_point.coefficient(0, state);
        (start + end, start + swept)
    }
}
