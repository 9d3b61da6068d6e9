//! Single runs in floating point: simulation, and the search for one that leaves the safe set.
//! Nothing here proves anything.
//!
//! A *point* is the states, the applied inputs, the disturbances and the parameters in one slice,
//! in that order. *Work* is counted in units of roughly a nanosecond.

mod falsify;
mod matrix;
mod plant;
mod simulate;
mod steps;
mod system;
mod tape;
#[cfg(test)]
mod tests;

pub(crate) use falsify::Search;
pub use simulate::{Run, RunPoint, keeps_conditions, simulate};
pub use tape::constant_value;

/// The sum of products, in order, so that every CPU gives the same.
fn dot(left: &[f64], right: &[f64]) -> f64 {
    left.iter().zip(right).map(|(a, b)| a * b).sum()
}

fn all_finite(values: &[f64]) -> bool {
    values.iter().all(|value| value.is_finite())
}
