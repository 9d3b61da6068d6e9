//! The entry points for the whole language, for the server. Nothing here is a stable interface.

use saw_grammar::internal::ControlLoop;
use saw_grammar::{ExprId, Model};

pub use crate::api::{
    Band, ControllerStart, Coverage, Instability, Quantity, QuantityBounds, Witness,
};
pub use crate::expr::ranges::{domain_faults, value_range};
pub use crate::portfolio::verifier::Portfolio;
use crate::{Refusal, Run, Scenario};

fn released(model: &ControlLoop) -> Result<Model, Refusal> {
    Model::try_from(model).map_err(Refusal::Unsupported)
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
