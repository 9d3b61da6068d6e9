//! The second half of a step: how far the other runs are from the centre.

use super::{Coordinate, TaylorIntegrator};
use crate::expr::Entry;
use crate::numerics::{Ball, Dot, Lanes, round_up};

/// `K`, the terms in the series for the offset.
const OFFSET_TERMS: usize = 4;

impl<L: Lanes> TaylorIntegrator<'_, L> {
    /// Encloses `A`, `F` and the rates over the tube. Returns NaN where one is undefined.
    #[inline(always)]
    pub(super) fn differentiate(&mut self) -> L {
        let plant = self.plant;
        let mut poison = L::zero();
        if !plant.disturbances.is_empty() {
            for (variable, &range) in self.tube[plant.variables..]
                .iter_mut()
                .zip(&plant.disturbances)
            {
                *variable = Ball::splat(range);
            }
            plant.jacobian.tape.balls(&self.tube, &mut self.values);
            for (coordinate, &rate) in self
                .coordinates
                .iter_mut()
                .zip(&plant.jacobian.tape.outputs)
            {
                coordinate.forcing = self.values[rate].poison();
            }
            for entry in &plant.jacobian.entries {
                let slope = self.values[entry.slot];
                let radius = entry
                    .variable
                    .checked_sub(plant.variables)
                    .map_or(0.0, |index| plant.disturbances[index].rad);
                let forcing = &mut self.coordinates[entry.row].forcing;
                *forcing = round_up(*forcing + slope.size().times(radius));
            }
            self.center_disturbances();
        }
        plant.jacobian.tape.balls(&self.tube, &mut self.values);
        for (slope, entry) in self.slopes.iter_mut().zip(&self.entries) {
            *slope = self.values[entry.slot];
            poison = poison + slope.poison();
        }
        for (coordinate, &rate) in self.coordinates.iter().zip(&plant.jacobian.tape.outputs) {
            poison = poison + self.values[rate].poison() + coordinate.forcing.times(0.0);
        }
        poison
    }

    #[inline(always)]
    fn center_disturbances(&mut self) {
        for (variable, range) in self.tube[self.plant.variables..]
            .iter_mut()
            .zip(&self.plant.disturbances)
        {
            *variable = Ball::point(L::splat(range.mid));
        }
    }

    #[inline(always)]
    pub(super) fn remember_slopes(&mut self, lanes: L) {
        for (known, &slope) in self.known_slopes.iter_mut().zip(&self.slopes) {
            *known = Ball::select(lanes, slope, *known);
        }
        for coordinate in &mut self.coordinates {
            coordinate.known_forcing = lanes.select(coordinate.forcing, coordinate.known_forcing);
        }
    }

    /// A row of `A⁺ ρ`.
    #[inline(always)]
    fn growth(&self, slopes: &[Ball<L>], state: usize) -> L {
        let mut growth = L::zero();
        let row = self.row_starts[state]..self.row_starts[state + 1];
        for (slope, &Entry { variable, .. }) in slopes[row.clone()].iter().zip(&self.entries[row]) {
            let rate = if variable == state {
                (slope.mid + slope.rad).at_least(L::zero())
            } else {
                slope.size()
            };
            growth = growth + rate * self.bounds[variable];
        }
        growth
    }

    /// The second half. Returns the lanes in which `ρ` holds.
    #[inline(always)]
    pub(super) fn step_offsets(&mut self, h: L) -> L {
        let states = self.plant.states;
        self.bounds.copy_from_slice(&self.offsets);
        for _ in 0..3 {
            for state in (0..states).rev() {
                let Coordinate {
                    known_forcing,
                    tolerance,
                    ..
                } = self.coordinates[state];
                let growth = self.growth(&self.known_slopes, state) + known_forcing;
                self.bounds[state] =
                    self.offsets[state].times(1.02) + tolerance + (h * growth).times(1.3);
            }
        }
        if let Some(secants) = &mut self.secants {
            let values = secants.enclose(&self.swept, &self.bounds);
            for (slope, entry) in self.secant_slopes.iter_mut().zip(&self.entries) {
                *slope = values[entry.slot];
            }
        }
        for variable in 0..self.plant.variables {
            self.tube[variable] = self.swept[variable].widen(self.bounds[variable]);
        }
        let mut valid = self.differentiate().less(L::splat(1.0));
        for state in 0..states {
            let growth = self.growth(&self.slopes, state) + self.coordinates[state].forcing;
            valid = valid * round_up(self.offsets[state] + h * growth).less(self.bounds[state]);
        }
        self.take_lines(h);
        self.sum_transition(h);
        self.bound_remainder(h);
        if !self.plant.disturbances.is_empty() || self.lines.is_some() {
            self.bound_forcing(h);
        }
        self.bound_bulge(h);
        valid
    }

    #[inline(always)]
    fn sum_transition(&mut self, h: L) {
        let (states, width) = (self.plant.states, self.plant.variables);
        let [mut term, mut next] = self.terms.each_mut();
        let slopes = if self.secants.is_some() {
            &self.secant_slopes
        } else {
            &self.slopes
        };
        term.fill(Ball::zero());
        for (entry, slope) in self.entries.iter().zip(slopes) {
            term[entry.row * width + entry.variable] = slope.scale(h);
        }
        self.transition.copy_from_slice(term);
        for k in 2..OFFSET_TERMS {
            let factor = Ball::point(h).divide(k as f64);
            for state in 0..states {
                let row = self.row_starts[state]..self.row_starts[state + 1];
                for column in 0..width {
                    let mut sum = Dot::new();
                    for (entry, &slope) in
                        self.entries[row.clone()].iter().zip(&slopes[row.clone()])
                    {
                        if entry.variable < states {
                            sum.add(slope, term[entry.variable * width + column]);
                        }
                    }
                    let at = state * width + column;
                    next[at] = sum.ball() * factor;
                    self.transition[at] = self.transition[at] + next[at];
                }
            }
            std::mem::swap(&mut term, &mut next);
        }
        for state in 0..states {
            let diagonal = &mut self.transition[state * width + state];
            *diagonal = *diagonal + Ball::point(L::splat(1.0));
        }
    }

    /// Replaces the first vector by `factor |A|` times it. Variables that are held become zero.
    #[inline(always)]
    fn apply_sizes(&mut self, factor: L) {
        let [vector, product] = &mut self.vectors;
        product.fill(L::zero());
        for (entry, slope) in self.entries.iter().zip(&self.slopes) {
            product[entry.row] = product[entry.row] + slope.size() * vector[entry.variable];
        }
        for (entry, &product) in vector.iter_mut().zip(product.iter()) {
            *entry = round_up(product * factor);
        }
    }

    #[inline(always)]
    fn bound_remainder(&mut self, h: L) {
        self.vectors[0].copy_from_slice(&self.bounds);
        for k in 1..=OFFSET_TERMS {
            self.apply_sizes(h.times(1.0 / k as f64));
        }
        for (coordinate, &remainder) in self.coordinates.iter_mut().zip(&self.vectors[0]) {
            coordinate.error = remainder + coordinate.end.rad;
        }
    }

    /// The disturbances' terms, `Σ h |hA|^k / (k + 1)! F`, and those of a drift after its first.
    ///
    /// The first two are `∫ (1 + (h - s) A) δ(s) ds`. A negative diagonal entry makes that smaller
    /// as long as `h |a| <= 1`, which matters: its absolute value would turn damping into growth.
    #[inline(always)]
    fn bound_forcing(&mut self, h: L) {
        self.vectors[0].fill(L::zero());
        for (coordinate, entry) in self.coordinates.iter_mut().zip(&mut self.vectors[0]) {
            coordinate.push = h * (coordinate.forcing + coordinate.line_error);
            *entry = coordinate.push + h * coordinate.drift.abs();
        }
        for (entry, slope) in self.entries.iter().zip(&self.slopes) {
            if entry.row == entry.variable {
                // Takes back the |a| that the sum below adds, and a itself; a shade less, for rounding.
                let damping =
                    (-slope.hi()).at_least(L::zero()) * (h * slope.size()).less(L::splat(0.99));
                let relief = L::zero().if_less(
                    damping,
                    (h * (slope.size() + damping)).times(0.5 - 1e-6),
                    L::zero(),
                );
                let push = &mut self.coordinates[entry.row].push;
                *push = *push * (L::splat(1.0) - relief);
            }
        }
        for k in 1..OFFSET_TERMS {
            self.apply_sizes(h.times(1.0 / (k + 1) as f64));
            for (coordinate, &term) in self.coordinates.iter_mut().zip(&self.vectors[0]) {
                coordinate.push = coordinate.push + term;
            }
        }
    }

    /// A function leaves its chord by at most `h²/8` of its second derivative, here `A x'`. The
    /// disturbances' part of `x'` has no derivative, and moves it by at most `h/2 F`.
    #[inline(always)]
    fn bound_bulge(&mut self, h: L) {
        self.vectors[0].fill(L::zero());
        for (state, &rate) in self.plant.jacobian.tape.outputs.iter().enumerate() {
            self.vectors[0][state] = self.values[rate].size() + self.coordinates[state].forcing;
        }
        self.apply_sizes((h * h).times(0.125));
        for (coordinate, &curve) in self.coordinates.iter_mut().zip(&self.vectors[0]) {
            coordinate.bulge = round_up(curve + (h * coordinate.forcing).times(0.5));
        }
    }
}
