//! The plant's motion while inputs and disturbances stand still.

use saw_grammar::Model;

use super::matrix::Matrix;
use super::steps::Stages;
use super::tape::{Layout, Tape};
use super::{all_finite, dot};

/// How many lengths of time an affine plant remembers its motion for.
const REMEMBERED: usize = 48;
/// After this many explicit steps at the edge of stability, the plant counts as stiff.
const STIFF_STEPS: u32 = 4;

/// How carefully to integrate.
#[derive(Clone, Copy, Debug)]
pub(super) struct Care {
    /// The error allowed in a step, relative to the sizes of the states.
    pub tolerance: f64,
    /// The steps that a run starts with. It earns a hundredth more with each stretch of time, and
    /// fails when it has none left.
    pub steps: u64,
    /// Whether a run fails once it is a whole safe range outside that range.
    pub fenced: bool,
}

/// Integrates an affine plant exactly, and any other with adaptive steps, implicit where stiff.
#[derive(Clone, Debug)]
pub(super) struct Plant {
    pub rates: Tape,
    pub care: Care,
    /// The work done so far.
    pub work: u64,
    /// The width of each safe range, or 1 if it has none.
    pub scales: Vec<f64>,
    layout: Layout,
    safe: Vec<[f64; 2]>,
    /// The size that each state has reached in this run, within its scale.
    sizes: Vec<f64>,
    stages: Stages,
    jacobian: Matrix,
    /// For an affine plant under `parameters`: lengths of time, with their flows' integrals.
    integrals: Vec<(f64, Matrix)>,
    parameters: Vec<f64>,
    next_step: f64,
    stiffness: u32,
    steps_left: u64,
}

impl Plant {
    pub fn new(model: &Model, safe: &[[f64; 2]], care: Care) -> Plant {
        let derivatives: Vec<_> = model.states.iter().map(|state| state.derivative).collect();
        let widths = safe.iter().map(|[low, high]| high - low);
        let scales: Vec<f64> = widths
            .map(|w| if w.is_normal() { w } else { 1.0 })
            .collect();
        Plant {
            rates: Tape::new(model, &derivatives),
            care,
            work: 0,
            layout: Layout::new(model),
            safe: safe.to_vec(),
            sizes: scales.clone(),
            scales,
            stages: Stages::new(safe.len()),
            jacobian: Matrix::zero(safe.len()),
            integrals: Vec::new(),
            parameters: Vec::new(),
            next_step: f64::INFINITY,
            stiffness: 0,
            steps_left: 0,
        }
    }

    /// Begins a run from `point`.
    pub fn restart(&mut self, point: &[f64]) {
        let parameters = &point[self.layout.parameters.clone()];
        if parameters != self.parameters {
            self.parameters = parameters.to_vec();
            self.integrals.clear();
        }
        for (size, scale) in self.sizes.iter_mut().zip(&self.scales) {
            *size = 1e-6 * scale;
        }
        (self.next_step, self.stiffness) = (f64::INFINITY, 0);
        self.steps_left = self.care.steps;
    }

    /// Moves the states of `point` on by `duration` seconds. Returns false, with the point spoilt,
    /// if they overflow, leave a function's domain or exceed the [`Care`].
    pub fn advance(&mut self, point: &mut [f64], duration: f64) -> bool {
        let states = self.layout.states;
        self.rates.eval_into(point, &mut self.stages.rate);
        self.work += self.rates.work;
        if !all_finite(&self.stages.rate) {
            return false;
        }
        if !self.rates.affine {
            return self.integrate(&mut point[..states], duration);
        }
        let index = self.remember(duration);
        for (state, row) in point.iter_mut().zip(self.integrals[index].1.rows()) {
            *state += dot(row, &self.stages.rate);
        }
        self.work += (10 + states * (2 + states)) as u64;
        all_finite(&point[..states])
    }

    /// Carries a gradient by the point back over `duration`, along the linearisation at `midpoint`.
    pub fn pull_back(&mut self, midpoint: &[f64], duration: f64, gradient: &mut [f64]) {
        let states = self.layout.states;
        self.rates.eval(midpoint);
        self.work += 2 * self.rates.work + (20 + states * (2 + states)) as u64;
        let fresh;
        let integral = if self.rates.affine {
            let index = self.remember(duration);
            &self.integrals[index].1
        } else {
            fresh = self.integral(duration, 4);
            &fresh
        };
        let weights = &mut self.stages.error;
        weights.fill(0.0);
        integral.add_rows(&gradient[..states], weights);
        self.rates.pull_back(|state| weights[state], gradient);
    }

    /// The derivatives of the rates by the states, at the point last evaluated.
    pub fn linearise(&mut self) -> &Matrix {
        for (state, row) in self.jacobian.rows_mut().enumerate() {
            row.fill(0.0);
            self.rates
                .pull_back(|output| f64::from(output == state), row);
        }
        self.work += self.rates.work * self.layout.states as u64;
        &self.jacobian
    }

    fn integral(&mut self, duration: f64, terms: u32) -> Matrix {
        self.linearise();
        let flow = self.jacobian.flow(duration, &self.scales, terms);
        self.work += flow.products * self.jacobian.product_work();
        flow.integral
    }

    fn remember(&mut self, duration: f64) -> usize {
        let known = self.integrals.iter().position(|entry| entry.0 == duration);
        known.unwrap_or_else(|| {
            if self.integrals.len() == REMEMBERED {
                self.integrals.clear();
            }
            let integral = self.integral(duration, 14);
            self.integrals.push((duration, integral));
            self.integrals.len() - 1
        })
    }

    fn integrate(&mut self, state: &mut [f64], duration: f64) -> bool {
        self.steps_left += self.care.steps / 100;
        let mut left = duration;
        while left > 0.0 {
            let step = left / (left / self.next_step).ceil().max(1.0);
            if self.steps_left == 0 || step.is_nan() || step < 1e-15 * duration {
                self.next_step = f64::INFINITY;
                return false;
            }
            self.steps_left -= 1;
            let error = self.attempt(state, step);
            // Below this error the growth is at its limit, and the roots can be saved.
            let growth = if error < 1e-3 {
                5.0
            } else {
                (0.85 / error.sqrt().sqrt()).max(0.1)
            };
            if error > 1.0 {
                self.next_step = step * growth;
                continue;
            }
            if step == left && growth >= 1.0 {
                self.next_step = self.next_step.max(step * growth);
            } else {
                self.next_step = step * growth;
            }
            left -= step;
            state.copy_from_slice(&self.stages.next);
            std::mem::swap(&mut self.stages.rate, &mut self.stages.next_rate);
            for (at, &value) in state.iter().enumerate() {
                let ([low, high], scale) = (self.safe[at], self.scales[at]);
                self.sizes[at] = self.sizes[at].max(value.abs().min(scale));
                if self.care.fenced && (value < low - scale || value > high + scale) {
                    return false;
                }
            }
        }
        true
    }

    /// Tries a step, and returns its error as a multiple of what is allowed.
    fn attempt(&mut self, state: &[f64], step: f64) -> f64 {
        if self.stiffness < STIFF_STEPS {
            self.stages.explicit(&mut self.rates, state, step);
            self.work += 6 * self.rates.work + 40 + 35 * state.len() as u64;
        } else {
            self.rates.eval(state);
            self.linearise();
            self.stages
                .implicit(&mut self.rates, &self.jacobian, state, step);
            self.work += 4 * self.rates.work + 150 + 3 * self.jacobian.product_work();
        }
        if !all_finite(&self.stages.next) || !all_finite(&self.stages.next_rate) {
            self.stiffness = 0;
            return f64::INFINITY;
        }
        let mut worst = 0.0f64;
        for (at, (next, error)) in self.stages.next.iter().zip(&self.stages.error).enumerate() {
            let size = self.sizes[at].max(next.abs().min(self.scales[at])) + 0.01 * next.abs();
            worst = worst.max(error.abs() / (self.care.tolerance * size));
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
