//! What the proof methods have in common.

use saw_grammar::MissConstraint;

use crate::api::{Block, Cause, Proof};
use crate::budget::{Budget, Halt};
use crate::numerics::{Extent, Isa};
use crate::search::Hint;
use crate::system::System;
use crate::system::starts::Starts;

/// The question to decide.
#[derive(Clone, Copy)]
pub struct Problem<'a> {
    pub system: &'a System,
    pub starts: &'a Starts,
    pub constraints: &'a [MissConstraint],
    pub isa: Isa,
}

/// Where and why an attempt at a proof failed.
#[derive(Clone, Debug)]
pub struct Setback {
    pub cause: Cause,
    pub near: Option<Vec<f64>>,
    /// A run worth trying as a counterexample.
    pub hint: Option<Hint>,
}

impl From<Cause> for Setback {
    fn from(cause: Cause) -> Setback {
        Setback {
            cause,
            near: None,
            hint: None,
        }
    }
}

/// What a prover has to say after a step.
pub enum Standing {
    /// Every start in [`Starts::inside`] is safe.
    Proved(Proof),
    /// Another step may help, and would take about this much work.
    Open(u64),
    /// No further step would give a proof.
    Stuck,
}

/// A method that tries harder with each step. The steps of several are interleaved.
pub trait Prover {
    /// What it is doing, for a progress report.
    fn stage(&self) -> &'static str;

    fn step(&mut self, budget: Budget) -> Result<Standing, Halt>;

    /// The last failure, if there was one.
    fn setback(&self) -> Option<&Setback>;

    /// The share of the initial set that is proved safe.
    fn share(&self) -> f64;

    /// Starts that are proved safe, rounded inward.
    fn region(&self) -> Vec<Block>;

    /// Whether a box within [`Starts::inside`] is safe.
    fn proves(&mut self, block: &[Extent], budget: Budget) -> bool;
}
