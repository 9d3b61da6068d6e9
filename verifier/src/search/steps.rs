//! Single integration steps, each with an estimate of its error.

use super::dot;
use super::evaluator::Evaluator;
use super::square::Square;

/// The pair of orders 5 and 4 from Dormand and Prince, *A family of embedded Runge-Kutta formulae*,
/// 1980. The last stage is at the result.
#[rustfmt::skip]
const EXPLICIT: [&[f64]; 6] = [
    &[1.0 / 5.0],
    &[3.0 / 40.0, 9.0 / 40.0],
    &[44.0 / 45.0, -56.0 / 15.0, 32.0 / 9.0],
    &[19372.0 / 6561.0, -25360.0 / 2187.0, 64448.0 / 6561.0, -212.0 / 729.0],
    &[9017.0 / 3168.0, -355.0 / 33.0, 46732.0 / 5247.0, 49.0 / 176.0, -5103.0 / 18656.0],
    &[35.0 / 384.0, 0.0, 500.0 / 1113.0, 125.0 / 192.0, -2187.0 / 6784.0, 11.0 / 84.0],
];
#[rustfmt::skip]
const EXPLICIT_ERROR: [f64; 7] = [
    71.0 / 57600.0, 0.0, -71.0 / 16695.0, 71.0 / 1920.0, -17253.0 / 339200.0, 22.0 / 525.0, -1.0 / 40.0,
];

/// The pair of orders 4 and 3 from Shampine, *Implementation of Rosenbrock methods*, 1982. For each
/// stage, the weights of the earlier ones in its argument and in its right-hand side.
#[rustfmt::skip]
const IMPLICIT: [(&[f64], &[f64]); 4] = [
    (&[], &[]),
    (&[2.0], &[-8.0]),
    (&[48.0 / 25.0, 6.0 / 25.0], &[372.0 / 25.0, 12.0 / 5.0]),
    (&[48.0 / 25.0, 6.0 / 25.0], &[-112.0 / 125.0, -54.0 / 125.0, -2.0 / 5.0]),
];
const IMPLICIT_RESULT: [f64; 4] = [19.0 / 9.0, 1.0 / 2.0, 25.0 / 108.0, 125.0 / 108.0];
const IMPLICIT_ERROR: [f64; 4] = [17.0 / 54.0, 7.0 / 36.0, 0.0, 125.0 / 108.0];

/// The room for one step. Each method needs [`Stages::rate`] to be the rate at the state, and
/// leaves `next`, `error` and the rate at `next`.
#[derive(Clone, Debug)]
pub(super) struct Stages {
    /// For each state, its value in each stage.
    stages: Vec<[f64; 7]>,
    scratch: Vec<f64>,
    pub rate: Vec<f64>,
    pub next: Vec<f64>,
    pub next_rate: Vec<f64>,
    pub error: Vec<f64>,
}

impl Stages {
    pub fn new(states: usize) -> Stages {
        let zeros = vec![0.0; states];
        Stages {
            stages: vec![[0.0; 7]; states],
            scratch: zeros.clone(),
            rate: zeros.clone(),
            next: zeros.clone(),
            next_rate: zeros.clone(),
            error: zeros,
        }
    }

    /// A Runge-Kutta step.
    pub fn explicit(&mut self, rates: &mut Evaluator, state: &[f64], step: f64) {
        self.next_rate.copy_from_slice(&self.rate);
        for (stage, weights) in EXPLICIT.into_iter().enumerate() {
            std::mem::swap(&mut self.scratch, &mut self.next);
            for (at, stages) in self.stages.iter_mut().enumerate() {
                stages[stage] = self.next_rate[at];
                self.next[at] = state[at] + step * dot(weights, stages);
            }
            rates.eval_into(&self.next, &mut self.next_rate);
        }
        for (at, stages) in self.stages.iter_mut().enumerate() {
            stages[6] = self.next_rate[at];
            self.error[at] = step * dot(&EXPLICIT_ERROR, stages);
        }
    }

    /// After an explicit step, how fast the rate varies with the state, in units of `scales`. The
    /// last two stages are at the same instant, and differ mostly along the fastest mode.
    pub fn fastest_mode(&self, scales: &[f64]) -> f64 {
        let (mut rates, mut states) = (0.0f64, 0.0f64);
        for (at, stages) in self.stages.iter().enumerate() {
            rates = rates.max((stages[6] - stages[5]).abs() / scales[at]);
            states = states.max((self.next[at] - self.scratch[at]).abs() / scales[at]);
        }
        rates / states
    }

    /// A linearly implicit step, which is stable however fast a mode decays.
    pub fn implicit(&mut self, rates: &mut Evaluator, jacobian: &Square, state: &[f64], step: f64) {
        let factors = jacobian.clone().affine(-1.0, 2.0 / step).factor();
        self.next_rate.copy_from_slice(&self.rate);
        for (stage, (argument, right)) in IMPLICIT.into_iter().enumerate() {
            // The first stage is at the state, and the last shares its argument with the third.
            if matches!(stage, 1 | 2) {
                for (at, stages) in self.stages.iter().enumerate() {
                    self.next[at] = state[at] + dot(argument, stages);
                }
                rates.eval_into(&self.next, &mut self.next_rate);
            }
            for (at, stages) in self.stages.iter().enumerate() {
                self.error[at] = self.next_rate[at] + dot(right, stages) / step;
            }
            factors.solve(&self.error, &mut self.scratch);
            for (stages, &value) in self.stages.iter_mut().zip(&self.scratch) {
                stages[stage] = value;
            }
        }
        for (at, stages) in self.stages.iter().enumerate() {
            self.next[at] = state[at] + dot(&IMPLICIT_RESULT, stages);
            self.error[at] = dot(&IMPLICIT_ERROR, stages);
        }
        rates.eval_into(&self.next, &mut self.next_rate);
    }
}
