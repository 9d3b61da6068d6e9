//! Validated integration: what one period does to a set of starts.
//!
//! A set is held as affine forms in its starting coordinates, so an input stays tied to the state
//! it was computed from. Each lane holds its own set.

mod affine;
mod exponential;
mod footprint;
mod forms;
mod linear;
mod linearisation;
mod safety;
mod sampler;
mod secants;
mod segments;
mod stepper;
mod stiff;
mod taylor;
#[cfg(test)]
mod tests;
mod tuning;

pub use exponential::{Stride, strides};
pub use footprint::Footprint;
pub use forms::{Forms, Path};
pub use safety::{Fence, Judge, Lane};
pub use sampler::Sampler;
pub use stepper::{Dynamics, Stepper};

use self::affine::{AffineFlow, AffineIntegrator};
use self::stiff::{StiffFlow, StiffIntegrator};
use self::taylor::TaylorIntegrator;
use crate::budget::Budget;
use crate::numerics::{Extent, Interval, Isa, Lanes};
use crate::system::{Plant, System, scale};

/// Given slopes, how far they can take a form over the true set, which may be smaller than its box.
pub type Reach<'a, L> = &'a dyn Fn(&[L]) -> L;

/// What an integration aims for. None of it bears on soundness.
#[derive(Clone, Debug)]
pub struct Settings {
    /// 1 is enough for a grid; twice the value takes up to twice the steps.
    pub precision: f64,
    /// A typical range for each variable.
    pub domain: Vec<Interval>,
    /// The [`scale`] of each of those ranges.
    pub scales: Vec<f64>,
    /// A set that gets this many scales from the middle of the domain is given up.
    pub escape: f64,
    /// As in [`Secants`](secants::Secants). More than one pays only on sets far wider than a cell.
    pub shells: usize,
    /// Whether only the end of one run is wanted, as exactly as doubles allow.
    pub one_run: bool,
    pub isa: Isa,
}

impl Settings {
    pub fn new(system: &System, precision: f64, isa: Isa) -> Settings {
        let domain = system.typical.plant.clone();
        let room = |(axis, safe): (usize, &Option<Extent>)| {
            Some(40.0 * safe.as_ref()?.outer().radius() / system.typical.scale(axis))
        };
        let rooms = system.safe.iter().enumerate().filter_map(room);
        Settings {
            precision,
            scales: domain.iter().copied().map(scale).collect(),
            domain,
            escape: rooms.fold(tuning::ESCAPE, f64::max),
            shells: 1,
            one_run: false,
            isa,
        }
    }

    pub fn for_one_run(system: &System, isa: Isa) -> Settings {
        Settings {
            escape: f64::MAX,
            one_run: true,
            ..Settings::new(system, 1.0, isa)
        }
    }

    /// The error that one Taylor step may add, as a share of the set's size.
    fn error_share(&self) -> f64 {
        if self.one_run {
            tuning::ONE_RUN_ERROR_SHARE
        } else {
            tuning::ERROR_SHARE / (self.precision * self.precision)
        }
    }
}

/// How a plant is carried through a stretch of time, with what is computed once for that.
pub enum Flow {
    Affine(AffineFlow),
    Stiff(StiffFlow),
    Taylor { duration: f64 },
}

impl Flow {
    /// For sets, over a whole period.
    pub fn for_sets(plant: &Plant, settings: &Settings, budget: Budget) -> Flow {
        match Flow::for_points(plant, 1.0, settings, budget) {
            general @ Flow::Taylor { .. } => {
                StiffFlow::new(plant, settings, budget).map_or(general, Flow::Stiff)
            }
            affine => affine,
        }
    }

    /// With an error that vanishes along with the set's size. `duration` is in periods, at most 1.
    pub fn for_points(plant: &Plant, duration: f64, settings: &Settings, budget: Budget) -> Flow {
        AffineFlow::new(plant, duration, settings, budget)
            .map_or(Flow::Taylor { duration }, Flow::Affine)
    }

    /// The part of the end's error that is better known than by a box: a sum of these vectors, each
    /// times something in `[-1, 1]`.
    pub fn noise(&self) -> &[Vec<f64>] {
        if let Flow::Affine(flow) = self {
            &flow.noise
        } else {
            &[]
        }
    }
}

/// A flow with one thread's working space.
pub enum Integrator<'a, L> {
    Affine(AffineIntegrator<'a, L>),
    Stiff(Box<StiffIntegrator<'a, L>>),
    Taylor(Box<TaylorIntegrator<'a, L>>),
}

impl<'a, L: Lanes> Integrator<'a, L> {
    /// For forms with `columns`.
    pub fn new(plant: &'a Plant, flow: &'a Flow, columns: usize, settings: &'a Settings) -> Self {
        match flow {
            Flow::Affine(flow) => Integrator::Affine(AffineIntegrator::new(flow, columns)),
            Flow::Stiff(flow) => Integrator::Stiff(Box::new(StiffIntegrator::new(
                plant, flow, columns, settings,
            ))),
            Flow::Taylor { duration } => {
                Integrator::Taylor(Box::new(TaylorIntegrator::new(plant, *duration, settings)))
            }
        }
    }

    /// `start` has a row per variable of the plant. Unless `whole`, the path may be just its end.
    pub fn advance(
        &mut self,
        start: &Forms<L>,
        true_reach: Option<Reach<L>>,
        whole: bool,
        path: &mut Path<L>,
        budget: Budget,
    ) {
        match self {
            Integrator::Affine(integrator) => integrator.advance(start, whole, path),
            Integrator::Stiff(integrator) => integrator.advance(start, path, budget),
            Integrator::Taylor(integrator) => integrator.advance(start, true_reach, path, budget),
        }
    }
}
