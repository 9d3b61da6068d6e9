//! The released entry points, which take the frozen [`Model`]. Each converts, and does nothing else.

use saw_grammar::{ExprId, Model};

use crate::internal::{self, Portfolio};
use crate::{DomainFault, Monitor, Options, Outcome, Refusal, Tolerance};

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
