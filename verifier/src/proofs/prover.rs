//! What the proof methods have in common.

use saw_grammar::MissConstraint;

use crate::api::{
    Block, Bound, Cause, Cells, ControllerStart, Instability, Proof, Scenario, Verdict,
};
use crate::budget::{Budget, Halt};
use crate::numerics::{Extent, Isa};
use crate::system::{Starts, System};

/// The question to decide.
#[derive(Clone, Copy)]
pub struct Problem<'a> {
    pub system: &'a System,
    pub starts: &'a Starts,
    pub constraints: &'a [MissConstraint],
    pub isa: Isa,
}

/// A run that is outside the safe set in floating point, for the confirmation.
#[derive(Clone, Debug, PartialEq)]
pub struct Candidate {
    pub scenario: Scenario,
    pub controller: ControllerStart,
    /// The instant, in periods: a dyadic fraction, and whole if only samples are checked.
    pub at: f64,
    pub bound: Bound,
}

/// The run along which a proof failed, for the search to start from.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Hint {
    /// Values for the first axes, if any are known.
    pub start: Vec<f64>,
    pub misses: Vec<usize>,
    /// The bound to aim for, and the instant in periods.
    pub target: Option<(Bound, f64)>,
}

/// Where and why an attempt at a proof failed.
#[derive(Clone, Debug)]
pub struct ProofFailure {
    pub cause: Cause,
    pub near: Option<Vec<f64>>,
    /// A run worth trying as a counterexample.
    pub hint: Option<Hint>,
}

impl From<Cause> for ProofFailure {
    fn from(cause: Cause) -> ProofFailure {
        ProofFailure {
            cause,
            near: None,
            hint: None,
        }
    }
}

impl ProofFailure {
    pub fn verdict(self, effort_spent: bool) -> Verdict {
        Verdict::unknown(self.cause, self.near, effort_spent)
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
    fn failure(&self) -> Option<&ProofFailure>;

    /// For how many periods every start in [`Starts::inside`] is proved safe.
    fn safe_periods(&self) -> u64 {
        0
    }

    /// Whether it is all but exact on this problem, so that where it fails the others will too.
    fn is_sharp(&self) -> bool {
        false
    }

    /// Allowed misses under which it has shown the loop to be unstable.
    fn instability(&self) -> Option<Instability> {
        None
    }

    /// The figures of its first grid, if it has one and that is solved.
    fn cells(&self) -> Option<Cells> {
        None
    }

    /// The share of the initial set that is proved safe.
    fn share(&self) -> f64;

    /// Starts that are proved safe, rounded inward.
    fn region(&self) -> Vec<Block>;

    /// Whether a box within [`Starts::inside`] is safe.
    fn proves(&mut self, block: &[Extent], budget: Budget) -> bool;
}
