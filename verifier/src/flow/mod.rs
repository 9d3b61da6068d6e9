//! Validated integration: what one period does to a set of starts.
//!
//! A set is held as affine forms in its starting coordinates, so an input stays tied to the state
//! it was computed from. Each lane holds its own set.

mod affine;
mod exponential;
mod forms;
mod law;
mod safety;
mod series;
mod stepper;
mod taylor;
#[cfg(test)]
mod tests;

pub use affine::{AffineFlow, AffineIntegrator};
pub use forms::{Forms, Path};
pub use law::Sampler;
pub use safety::{Fence, Judge, Lane};
pub use stepper::{Dynamics, Stepper};
pub use taylor::TaylorIntegrator;

use crate::budget::Budget;
use crate::numerics::{Isa, Lanes};
use crate::system::Plant;

/// What an integration aims for. None of it bears on soundness.
#[derive(Clone, Debug)]
pub struct Settings {
    /// 1 is enough for a grid; twice the value takes up to twice the steps.
    pub precision: f64,
    /// The middle of each state's safe range.
    pub centers: Vec<f64>,
    /// As [`System::scales`](crate::system::System::scales).
    pub scales: Vec<f64>,
    /// A set that gets this many scales from the centre is given up.
    pub escape: f64,
    pub isa: Isa,
}

/// Carries sets through a stretch of time.
pub enum Integrator<'a, L> {
    Affine(AffineIntegrator<'a, L>),
    Taylor(Box<TaylorIntegrator<'a, L>>),
}

impl<'a, L: Lanes> Integrator<'a, L> {
    /// An affine plant uses its precomputed flow, which must be for the same `duration`.
    pub fn new(
        plant: &'a Plant,
        affine: Option<&'a AffineFlow>,
        duration: f64,
        settings: &'a Settings,
    ) -> Self {
        match affine {
            Some(flow) => Integrator::Affine(AffineIntegrator::new(flow, settings.isa)),
            None => Integrator::Taylor(Box::new(TaylorIntegrator::new(plant, duration, settings))),
        }
    }

    /// `start` has a row per variable of the plant. Unless `whole`, the path may be just its end.
    pub fn advance(&mut self, start: &Forms<L>, whole: bool, path: &mut Path<L>, budget: Budget) {
        match self {
            Integrator::Affine(integrator) => integrator.advance(start, whole, path),
            Integrator::Taylor(integrator) => integrator.advance(start, path, budget),
        }
    }
}
