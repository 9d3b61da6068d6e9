//! Signatures of entry points that are not implemented yet. Each moves to its own module.
#![allow(unused_variables)]

use saw_grammar::{ExprId, Model};

use crate::{Bound, Monitor, Options, Outcome, Refusal, Scenario};

/// Verifies models, and keeps the last one-step graph for the next model that shares it.
#[derive(Default)]
pub struct Verifier {}

impl Verifier {
    /// Decides a model. Threads come from the current rayon pool.
    pub fn verify(
        &mut self,
        model: &Model,
        options: &Options,
        monitor: Monitor,
    ) -> Result<Outcome, Refusal> {
        todo!()
    }

    /// For each window from 1 to `longest`, how many misses the loop tolerates, in place of the
    /// model's own constraints. If stopped, returns the rows finished so far.
    pub fn sweep(
        &mut self,
        model: &Model,
        longest: u32,
        options: &Options,
        monitor: Monitor,
    ) -> Result<Vec<Tolerance>, Refusal> {
        todo!()
    }
}

/// One row of a sweep.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Tolerance {
    /// The window `K`.
    pub window: u32,
    /// The most misses in it that are proved safe.
    pub most_safe: Option<u32>,
    /// The fewest misses in it that are shown unsafe.
    pub fewest_unsafe: Option<u32>,
}

/// An operation whose argument may leave its domain somewhere in the safe set.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct DomainFault {
    /// The call, division or power.
    pub operation: ExprId,
    /// What it needs, as in "`log` needs a positive argument".
    pub requirement: &'static str,
    /// An enclosure of that argument over the safe set.
    pub argument: [f64; 2],
}

/// The operations that the safe set may take outside their domain. Quick enough for each keystroke.
pub fn domain_faults(model: &Model) -> Vec<DomainFault> {
    Vec::new()
}

/// An enclosure of an expression's values over the safe set, if it is defined throughout.
pub fn value_range(model: &Model, expr: ExprId) -> Option<[f64; 2]> {
    todo!()
}

/// The double nearest to a constant expression, or within rounding error of it.
pub fn constant_value(model: &Model, expr: ExprId) -> f64 {
    todo!()
}

/// A run in floating point: accurate, but no proof.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Run {
    /// In order of time, from the start to the end of the last period.
    pub points: Vec<RunPoint>,
    /// The first of the points that is outside the safe set when it must hold, and what it breaks.
    pub exit: Option<(usize, Bound)>,
    /// Whether the run ends early because it overflows or leaves a function's domain.
    pub failed: bool,
}

/// One instant of a [`Run`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct RunPoint {
    /// Seconds since the start.
    pub time: f64,
    /// The period that holds from this instant on, counted from 0.
    pub period: usize,
    /// Whether that period misses.
    pub missed: bool,
    /// A value per state.
    pub state: Vec<f64>,
    /// A value per input, as applied.
    pub inputs: Vec<f64>,
}

/// Follows a scenario, which must have a value for each state, parameter and disturbance.
pub fn simulate(
    model: &Model,
    scenario: &Scenario,
    periods: usize,
    points_per_period: usize,
) -> Run {
    todo!()
}

/// For each state, whether it keeps the model's further conditions, in floating point.
pub fn keeps_conditions(model: &Model, parameters: &[f64], states: &[Vec<f64>]) -> Vec<bool> {
    todo!()
}
