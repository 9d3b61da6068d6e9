//! Single runs of a sampled system in floating point: simulation, and falsification, which is the
//! search for a run that breaks a limit. Nothing here proves anything.
//!
//! Time is counted in periods, and *work* in units of roughly a nanosecond.

mod estimate;
mod evaluator;
mod falsify;
mod objectives;
mod odometer;
mod simulate;
mod simulator;
mod slices;
mod solver;
mod square;
mod steps;
#[cfg(test)]
pub mod tests;
mod tuning;
mod values;

pub use estimate::estimate_reach;
pub use falsify::Search;
pub use objectives::Intent;
pub use simulate::{Run, RunPoint, Trace, simulate, trace};
pub use values::{constant_value, keeps_conditions};

/// The sum of products, in an order that is the same on every CPU.
#[inline(always)]
fn dot(left: &[f64], right: &[f64]) -> f64 {
    left.iter().zip(right).map(|(a, b)| a * b).sum()
}

fn all_finite(values: &[f64]) -> bool {
    values.iter().all(|value| value.is_finite())
}
