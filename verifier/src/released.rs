//! The released entry points, which take the frozen [`Model`]. Each converts it and calls its
//! counterpart in `internal`.

use saw_grammar::{ExprId, Model};

use crate::internal::{self, Portfolio};
use crate::{DomainFault, Monitor, Options, Outcome, Refusal, Run, RunPoint, Scenario, Tolerance};

/// Verifies models, and keeps the last one-step graph for the next model that shares it.
#[derive(Default)]
pub struct Verifier(Portfolio);

impl Verifier {
    /// Decides a model. Threads come from the current rayon pool.
    pub fn verify(
        &mut self,
        model: &Model,
        options: &Options,
        monitor: Monitor,
    ) -> Result<Outcome, Refusal> {
        self.0.verify(&model.into(), options, monitor)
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
        self.0.sweep(&model.into(), longest, options, monitor)
    }
}

/// An enclosure of an expression's values over the safe set, if it is defined throughout.
pub fn value_range(model: &Model, expr: ExprId) -> Option<[f64; 2]> {
    internal::value_range(&model.into(), expr)
}

/// The operations that the safe set may take outside their domain. Quick enough for each keystroke.
pub fn domain_faults(model: &Model) -> Vec<DomainFault> {
    internal::domain_faults(&model.into())
}

/// Follows a scenario, which must have a value for each state, parameter and disturbance. If the
/// model has a constant that no double holds, the run fails at its start.
pub fn simulate(
    model: &Model,
    scenario: &Scenario,
    periods: usize,
    points_per_period: usize,
) -> Run {
    let run = internal::simulate(
        &model.into(),
        scenario,
        &Default::default(),
        periods,
        points_per_period,
    );
    run.unwrap_or_else(|_| {
        let start = RunPoint {
            time: 0.0,
            period: 0,
            missed: scenario.misses.contains(&0),
            state: scenario.start.clone(),
            inputs: vec![0.0; model.inputs.len()],
            memories: Vec::new(),
        };
        Run {
            points: vec![start],
            exit: None,
            failed: true,
        }
    })
}

/// For each of `states`, whether it keeps all the model's further conditions under these
/// parameters, in floating point. A condition that is undefined is not kept.
pub fn keeps_conditions(model: &Model, parameters: &[f64], states: &[Vec<f64>]) -> Vec<bool> {
    internal::keeps_conditions(&model.into(), parameters, states)
}

/// The double nearest to a constant expression, or within rounding error of it.
pub fn constant_value(model: &Model, expr: ExprId) -> f64 {
    internal::constant_value(&model.into(), expr)
}
