//! The entry points for the whole language, for the server. Nothing here is a stable interface.

use saw_grammar::internal::ControlLoop;
use saw_grammar::{ExprId, Model};

pub use crate::api::{
    Band, ControllerStart, Coverage, Instability, Quantity, QuantityBounds, Witness,
};
use crate::{DomainFault, Monitor, Options, Outcome, Refusal, Run, Scenario, Tolerance, Verifier};

fn released(model: &ControlLoop) -> Result<Model, Refusal> {
    Model::try_from(model).map_err(Refusal::Unsupported)
}

/// Verifies loops, and keeps the last one-step graph for the next loop that shares it.
#[derive(Default)]
pub struct Portfolio(Verifier);

impl Portfolio {
    /// As [`Verifier::verify`].
    pub fn verify(
        &mut self,
        model: &ControlLoop,
        options: &Options,
        monitor: Monitor,
    ) -> Result<Outcome, Refusal> {
        self.0.verify(&released(model)?, options, monitor)
    }

    /// As [`Verifier::sweep`].
    pub fn sweep(
        &mut self,
        model: &ControlLoop,
        longest: u32,
        options: &Options,
        monitor: Monitor,
    ) -> Result<Vec<Tolerance>, Refusal> {
        self.0.sweep(&released(model)?, longest, options, monitor)
    }
}

/// As [`crate::simulate`].
pub fn simulate(
    model: &ControlLoop,
    scenario: &Scenario,
    _: &ControllerStart,
    periods: usize,
    points_per_period: usize,
) -> Result<Run, Refusal> {
    Ok(crate::simulate(
        &released(model)?,
        scenario,
        periods,
        points_per_period,
    ))
}

/// As [`crate::keeps_conditions`], for the conditions that read only states and parameters.
pub fn keeps_conditions(model: &ControlLoop, parameters: &[f64], states: &[Vec<f64>]) -> Vec<bool> {
    released(model).map_or(vec![true; states.len()], |model| {
        crate::keeps_conditions(&model, parameters, states)
    })
}

/// As [`crate::constant_value`].
pub fn constant_value(model: &ControlLoop, expr: ExprId) -> f64 {
    released(model).map_or(f64::NAN, |model| crate::constant_value(&model, expr))
}

/// As [`crate::value_range`].
pub fn value_range(model: &ControlLoop, expr: ExprId) -> Option<[f64; 2]> {
    crate::value_range(&released(model).ok()?, expr)
}

/// As [`crate::domain_faults`].
pub fn domain_faults(model: &ControlLoop) -> Vec<DomainFault> {
    released(model).map_or(Vec::new(), |model| crate::domain_faults(&model))
}
