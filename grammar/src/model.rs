//! The checked model: what a file means, with no trace of how it was spelt.

use crate::{ExprId, Exprs};

/// A sampled control loop and the question asked of it. It holds no spans, so two texts that
/// differ only in comments, layout or spelling give equal models.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Model {
    /// The arena that every [`ExprId`] below points into.
    pub exprs: Exprs,
    /// The plant's states; at least one.
    pub states: Vec<State>,
    /// The controller's outputs.
    pub inputs: Vec<Input>,
    /// Unknown values that may change at any instant. Each `[a, b]` in an expression is one.
    pub disturbances: Vec<Uncertain>,
    /// Unknown values that are fixed for a run.
    pub parameters: Vec<Uncertain>,
    /// The sampling period in seconds: a positive constant.
    pub period: ExprId,
    /// All hold together; at least one.
    pub constraints: Vec<MissConstraint>,
    /// The input on a miss.
    pub on_miss: OnMiss,
    /// When a computed input starts to act.
    pub actuation: Actuation,
    /// What the safe set asks beyond the states' ranges.
    pub conditions: Vec<Condition>,
    /// When the safe set must hold.
    pub check: Check,
    /// A hint: the number of cells along each state.
    pub grid: Option<Vec<u32>>,
    /// The classic format's integration step in seconds, a positive constant. It has no effect.
    pub step: Option<ExprId>,
}

/// A closed range between two constant expressions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Range {
    /// The lower end.
    pub low: ExprId,
    /// The upper end, not below the lower.
    pub high: ExprId,
}

/// A state of the plant.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct State {
    /// As declared.
    pub name: String,
    /// Its derivative in time.
    pub derivative: ExprId,
    /// Where it must stay.
    pub safe: Range,
    /// Where it may start. This can reach outside `safe`, which makes the model unsafe.
    pub initial: Range,
}

/// An output of the controller.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Input {
    /// As declared.
    pub name: String,
    /// Its value at a sample, from states, parameters and disturbances but no input.
    pub law: ExprId,
}

/// A disturbance or a parameter.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Uncertain {
    /// As declared. An `[a, b]` in an expression gets a name that nothing else has.
    pub name: String,
    /// The values it may take.
    pub range: Range,
}

/// A further safe condition, `lesser <= greater`, on states and parameters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Condition {
    /// The side that must not be the larger.
    pub lesser: ExprId,
    /// The side that must not be the smaller.
    pub greater: ExprId,
}

/// A limit on the patterns of missed deadlines. Before the start, every period met.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum MissConstraint {
    /// At most `misses` in any `window` consecutive periods. `meets at least` becomes this too.
    AtMost {
        /// No more than `window`.
        misses: u32,
        /// At least 1.
        window: u32,
    },
    /// No more than `misses` consecutive misses.
    AtMostInARow {
        /// The longest burst.
        misses: u32,
    },
    /// Any `window` consecutive periods hold `meets` consecutive meets.
    MeetsInARow {
        /// No more than `window`.
        meets: u32,
        /// At least 1.
        window: u32,
    },
}

/// The input on a miss.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum OnMiss {
    /// Zero.
    #[default]
    Zero,
    /// The one last applied, at first zero.
    Hold,
}

/// When a computed input starts to act.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Actuation {
    /// In the period that computes it.
    #[default]
    Immediate,
    /// In the next period; the first period gets zero.
    Delayed,
}

/// When the safe set must hold.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Check {
    /// At every instant.
    #[default]
    Always,
    /// At sampling instants only.
    AtSamples,
}

/// Writes the constraint as a statement of the extended language.
impl std::fmt::Display for MissConstraint {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::AtMost { misses, window } => {
                write!(formatter, "misses at most {misses} in {window}")
            }
            Self::AtMostInARow { misses } => write!(formatter, "misses at most {misses} in a row"),
            Self::MeetsInARow { meets, window } => {
                write!(formatter, "meets at least {meets} in a row in {window}")
            }
        }
    }
}
