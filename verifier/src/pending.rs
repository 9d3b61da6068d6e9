//! Signatures of entry points that are not implemented yet. Each moves to its own module.
#![allow(unused_variables)]

use saw_grammar::{ExprId, Model};

use crate::{Monitor, Options, Outcome, Refusal};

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
