//! The plant's motion while held values and disturbances stand still: exact for an affine plant,
//! and otherwise by adaptive steps, implicit where it is stiff.

use super::all_finite;
use super::evaluator::Evaluator;
use super::odometer::Odometer;
use super::square::Square;
use super::steps::Stages;
use super::tuning::{REMEMBERED_LENGTHS, STIFF_STEPS};
use crate::system::{Plant, System};

#[derive(Clone, Copy, Debug)]
pub(super) struct Accuracy {
    /// The error allowed in a step, relative to the sizes of the states.
    pub tolerance: f64,
    /// The steps that a run starts with. It earns a hundredth more with each stretch of time, and
    /// fails when it has none left.
    pub steps: u64,
    /// Whether a run fails once it is a whole safe range outside that range.
    pub fenced: bool,
}

/// One of a system's plants.
pub(super) struct VectorField {
    pub rates: Evaluator,
    /// The derivatives of the rates by the states, with the row and column of each.
    slopes: Evaluator,
    entries: Vec<(usize, usize)>,
    /// Whether those depend on the parameters alone.
    pub affine: bool,
    /// Whether no state moves.
    still: bool,
    /// If affine, under the present parameters: lengths of time, with their motions' integrals.
    integrals: Vec<(f64, Square)>,
}

impl VectorField {
    fn new(plant: &Plant, common: usize, places: &[usize]) -> VectorField {
        let by_states = || {
            plant
                .jacobian
                .entries
                .iter()
                .filter(|it| it.variable < plant.states)
        };
        let slots: Vec<_> = by_states().map(|entry| entry.slot).collect();
        let slopes = Evaluator::new(&plant.jacobian.tape, &slots, places);
        VectorField {
            rates: Evaluator::new(&plant.rates, &plant.rates.outputs, places),
            entries: by_states()
                .map(|entry| (entry.row, entry.variable))
                .collect(),
            affine: !slopes.reads(0..plant.states) && !slopes.reads(common..places.len()),
            still: !plant.frozen.contains(&false),
            integrals: Vec::new(),
            slopes,
        }
    }
}

pub(super) struct OdeSolver<'a> {
    pub fields: Vec<VectorField>,
    pub accuracy: Accuracy,
    pub odometer: Odometer<'a>,
    /// A typical variation of each state.
    pub scales: Vec<f64>,
    fences: Vec<[f64; 2]>,
    /// The size that each state has reached in this run, within its scale.
    sizes: Vec<f64>,
    parameters: Vec<f64>,
    stages: Stages,
    jacobian: Square,
    next_step: f64,
    stiffness: u32,
    steps_left: u64,
}

impl<'a> OdeSolver<'a> {
    /// `places` is as for [`Evaluator::new`]. A point begins with the states and parameters.
    pub fn new(
        system: &System,
        places: &[usize],
        scales: Vec<f64>,
        accuracy: Accuracy,
        odometer: Odometer<'a>,
    ) -> Self {
        let layout = &system.layout;
        let fence = |state: usize| match system.safe[state].as_ref().map(|safe| safe.outer()) {
            Some(safe) if state < layout.declared => {
                let room = scales[state].max(safe.hi - safe.lo);
                [safe.lo - room, safe.hi + room]
            }
            _ => [f64::MIN, f64::MAX],
        };
        let field = |plant| VectorField::new(plant, layout.common(), places);
        OdeSolver {
            fields: system.plants.iter().map(field).collect(),
            accuracy,
            odometer,
            fences: (0..layout.states).map(fence).collect(),
            sizes: scales.clone(),
            scales,
            parameters: vec![f64::NAN; layout.parameters],
            stages: Stages::new(layout.states),
            jacobian: Square::zero(layout.states),
            next_step: f64::INFINITY,
            stiffness: 0,
            steps_left: 0,
        }
    }

    /// Begins a run from `point`.
    pub fn restart(&mut self, point: &[f64]) {
        let (states, common) = (self.scales.len(), self.scales.len() + self.parameters.len());
        if point[states..common] != self.parameters {
            self.parameters.copy_from_slice(&point[states..common]);
            let varied = self
                .fields
                .iter_mut()
                .filter(|field| field.slopes.reads(states..common));
            varied.for_each(|field| field.integrals.clear());
        }
        for (size, scale) in self.sizes.iter_mut().zip(&self.scales) {
            *size = 1e-6 * scale;
        }
        (self.next_step, self.stiffness) = (f64::INFINITY, 0);
        self.steps_left = self.accuracy.steps;
    }

    /// Moves the states of `point` on by `length`. Returns false, with the point spoilt, if they
    /// overflow, leave a function's domain or exceed the [`Accuracy`], or if the work is halted.
    pub fn advance(&mut self, plant: usize, point: &mut [f64], length: f64) -> bool {
        let (states, field) = (self.scales.len(), &mut self.fields[plant]);
        if self.odometer.halted() || field.still {
            return !self.odometer.halted();
        }
        field.rates.eval_into(point, &mut self.stages.rate);
        self.odometer.add(field.rates.work);
        if !all_finite(&self.stages.rate) {
            return false;
        }
        if !field.affine {
            return self.integrate(plant, point, length);
        }
        let Some(index) = self.remember(plant, point, length) else {
            return false;
        };
        let integral = &self.fields[plant].integrals[index].1;
        integral.add_product(&self.stages.rate, &mut point[..states]);
        self.odometer.add(10 + states * (2 + states / 2));
        all_finite(&point[..states])
    }

    /// Carries a gradient by the point back over `length`, along the linearisation at `midpoint`.
    pub fn pull_back(
        &mut self,
        plant: usize,
        midpoint: &[f64],
        length: f64,
        gradient: &mut [f64],
    ) -> Option<()> {
        let (states, field) = (self.scales.len(), &mut self.fields[plant]);
        if field.still {
            return Some(());
        }
        field.rates.eval(midpoint);
        self.odometer
            .add(2 * field.rates.work + 20 + states * (2 + states / 2));
        self.stages.error.fill(0.0);
        if field.affine {
            let index = self.remember(plant, midpoint, length)?;
            let integral = &self.fields[plant].integrals[index].1;
            integral.add_rows(&gradient[..states], &mut self.stages.error);
        } else {
            self.linearise(plant, midpoint);
            self.integrate_transposed(length, &gradient[..states])?;
        }
        self.fields[plant]
            .rates
            .pull_back(&self.stages.error, gradient);
        Some(())
    }

    /// Leaves the transpose of the motion's integral times `vector` in the stages' `error`. Over a
    /// short time a series does that with no product of matrices.
    fn integrate_transposed(&mut self, length: f64, vector: &[f64]) -> Option<()> {
        let Stages {
            error: sum,
            next: earlier,
            ..
        } = &mut self.stages;
        if self.jacobian.norm(&self.scales) * length > 1.5 {
            let motion = self
                .jacobian
                .motion(length, &self.scales, 4, &mut self.odometer)?;
            motion.integral.add_rows(vector, sum);
            return Some(());
        }
        for term in (1..=5).rev() {
            std::mem::swap(sum, earlier);
            sum.copy_from_slice(vector);
            self.jacobian.add_rows(earlier, sum);
            sum.iter_mut()
                .for_each(|entry| *entry *= length / f64::from(term));
        }
        self.odometer
            .add(40 + vector.len() * (20 + 2 * vector.len()));
        Some(())
    }

    /// The derivatives of the rates by the states.
    pub fn linearise(&mut self, plant: usize, point: &[f64]) -> &Square {
        let field = &mut self.fields[plant];
        field.slopes.eval(point);
        (0..self.scales.len()).for_each(|row| self.jacobian.row_mut(row).fill(0.0));
        for (&(row, column), slope) in field.entries.iter().zip(field.slopes.outputs()) {
            self.jacobian.row_mut(row)[column] = if slope.is_finite() { slope } else { 0.0 };
        }
        self.odometer
            .add(field.slopes.work + self.scales.len().pow(2));
        &self.jacobian
    }

    fn remember(&mut self, plant: usize, point: &[f64], length: f64) -> Option<usize> {
        let known = self.fields[plant]
            .integrals
            .iter()
            .position(|entry| entry.0 == length);
        known.or_else(|| {
            self.linearise(plant, point);
            let motion = self
                .jacobian
                .motion(length, &self.scales, 14, &mut self.odometer)?;
            let integrals = &mut self.fields[plant].integrals;
            if integrals.len() == REMEMBERED_LENGTHS {
                integrals.clear();
            }
            integrals.push((length, motion.integral));
            Some(integrals.len() - 1)
        })
    }

    fn integrate(&mut self, plant: usize, point: &mut [f64], length: f64) -> bool {
        self.steps_left += self.accuracy.steps / 100;
        let mut left = length;
        while left > 0.0 {
            let step = left / (left / self.next_step).ceil().max(1.0);
            if self.steps_left == 0
                || step.is_nan()
                || step < 1e-15 * length
                || self.odometer.halted()
            {
                self.next_step = f64::INFINITY;
                return false;
            }
            self.steps_left -= 1;
            let error = self.attempt(plant, point, step);
            // Below this error the growth is at its limit, and the roots can be saved.
            let growth = if error < 1e-3 {
                5.0
            } else {
                (0.85 / error.sqrt().sqrt()).max(0.1)
            };
            // A step that the end of the stretch cut short says little about the next.
            let least = if step == left && growth >= 1.0 {
                self.next_step
            } else {
                0.0
            };
            self.next_step = least.max(step * growth);
            if error > 1.0 {
                continue;
            }
            left -= step;
            point[..self.scales.len()].copy_from_slice(&self.stages.next);
            std::mem::swap(&mut self.stages.rate, &mut self.stages.next_rate);
            for (at, (&value, &[low, high])) in point.iter().zip(&self.fences).enumerate() {
                self.sizes[at] = self.sizes[at].max(value.abs().min(self.scales[at]));
                if self.accuracy.fenced && (value < low || value > high) {
                    return false;
                }
            }
        }
        true
    }

    /// Tries a step, and returns its error as a multiple of what is allowed.
    fn attempt(&mut self, plant: usize, point: &[f64], step: f64) -> f64 {
        let state = &point[..self.scales.len()];
        if self.stiffness < STIFF_STEPS {
            let rates = &mut self.fields[plant].rates;
            self.stages.explicit(rates, state, step);
            self.odometer.add(6 * rates.work + 40 + 35 * state.len());
        } else {
            self.linearise(plant, point);
            let rates = &mut self.fields[plant].rates;
            self.stages.implicit(rates, &self.jacobian, state, step);
            self.odometer
                .add(3 * rates.work + 150 + 3 * self.jacobian.product_work());
        }
        if !all_finite(&self.stages.next) || !all_finite(&self.stages.next_rate) {
            self.stiffness = 0;
            return f64::INFINITY;
        }
        let mut worst = 0.0f64;
        for (at, (next, error)) in self.stages.next.iter().zip(&self.stages.error).enumerate() {
            let size = self.sizes[at].max(next.abs().min(self.scales[at])) + 0.01 * next.abs();
            worst = worst.max(error.abs() / (self.accuracy.tolerance * size));
        }
        if self.stiffness >= STIFF_STEPS {
            if step * self.jacobian.norm(&self.scales) < 1.0 {
                self.stiffness = 0;
            }
        } else if worst <= 1.0 && worst > 1e-3 {
            let at_the_edge = step * self.stages.fastest_mode(&self.sizes) > 2.0;
            self.stiffness += u32::from(at_the_edge);
        }
        worst
    }
}
