//! The checked model: what a file means, with no trace of how it was spelt.

use super::Terms;
use crate::{Actuation, Check, ExprId, MissConstraint, OnMiss, Range, Uncertain};

/// A sampled control loop and the question asked of it. It holds no spans, so two texts that
/// differ only in comments, layout or spelling give equal loops. A vector is listed element by
/// element, under names such as `x[1]`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ControlLoop {
    /// The arena that every [`ExprId`] below points into.
    pub terms: Terms,
    /// The plant's states; at least one.
    pub states: Vec<LoopState>,
    /// The controller's own variables.
    pub memories: Vec<Memory>,
    /// The controller's outputs.
    pub inputs: Vec<LoopInput>,
    /// Unknown values that may change at any instant. Each `[a, b]` in an expression is one.
    pub disturbances: Vec<Uncertain>,
    /// Unknown values that are fixed for a run.
    pub parameters: Vec<Uncertain>,
    /// The sampling period in seconds: a positive constant.
    pub period: ExprId,
    /// All hold together; at least one.
    pub constraints: Vec<MissConstraint>,
    /// What a miss delivers.
    pub on_miss: OnMiss,
    /// What becomes of a late job.
    pub on_overrun: OnOverrun,
    /// When a delivered input starts to act.
    pub actuation: Actuation,
    /// What the safe set asks beyond the states' ranges. A range of anything but a state, or one
    /// with `after`, is two conditions.
    pub conditions: Vec<SafeCondition>,
    /// When the safe set must hold.
    pub check: Check,
    /// Safety is asked up to and including this many periods after the start, or else for ever.
    pub horizon: Option<u64>,
    /// A hint: the number of cells along each state.
    pub grid: Option<Vec<u32>>,
    /// The classic format's integration step in seconds, a positive constant. It has no effect.
    pub step: Option<ExprId>,
}

/// A state of the plant.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LoopState {
    /// As declared.
    pub name: String,
    /// How it changes, from states, inputs, parameters and disturbances.
    pub evolution: Evolution,
    /// Where it must stay from the start on.
    pub safe: Option<Range>,
    /// Where it may start. This can reach outside `safe`, which makes the model unsafe.
    pub initial: Range,
}

/// How a state changes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Evolution {
    /// Its derivative in time.
    Derivative(ExprId),
    /// The value that it takes at the end of every period, from the values at that period's start
    /// and the inputs that act in it.
    Next(ExprId),
}

impl Evolution {
    /// The right side of its equation.
    pub fn expr(self) -> ExprId {
        let (Self::Derivative(expr) | Self::Next(expr)) = self;
        expr
    }
}

/// A variable of the controller.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Memory {
    /// As declared.
    pub name: String,
    /// The value that a job gives it.
    pub next: ExprId,
    /// Where it may start; at zero if `None`.
    pub initial: Option<Range>,
}

/// An output of the controller.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LoopInput {
    /// As declared.
    pub name: String,
    /// The value that a job computes, from anything but an input.
    pub law: ExprId,
    /// Where the actuator may start; at zero if `None`.
    pub initial: Option<Range>,
}

/// `lesser <= greater`, on states, memories, inputs as they act, and parameters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SafeCondition {
    /// The side that must not be the larger.
    pub lesser: ExprId,
    /// The side that must not be the smaller.
    pub greater: ExprId,
    /// It must hold from this many periods after the start on.
    pub after: u64,
}

/// What becomes of a job that misses its deadline.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum OnOverrun {
    /// It is dropped.
    #[default]
    Kill,
    /// It runs on with the results that it fixed when it started, and no other starts meanwhile.
    Skip,
}
