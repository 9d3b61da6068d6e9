//! What a verification finds.

use std::fmt;

use saw_grammar::Check;

use super::{ControllerStart, Scenario};

/// A box: `[low, high]` for each state.
pub type Block = Vec<[f64; 2]>;

/// The result of a verification.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Outcome {
    /// The answer.
    pub verdict: Verdict,
    /// When the safe set was required to hold.
    pub checked: Check,
    /// The uniform grid, if one was solved whole.
    pub cells: Option<Cells>,
    /// The published method's figures, under [`Method::Paper`](crate::Method::Paper).
    pub paper: Option<PaperCounts>,
    /// Starts that are proved safe, rounded inward, if [`Options::region`](crate::Options::region)
    /// is set. Boxes may overlap.
    pub region: Option<Vec<Block>>,
    /// The share of the initial set that is proved safe, from 0 to 1.
    pub proved_share: f64,
    /// If the verdict is not safe: a large box in the initial set that is, with round ends. Each
    /// number stands for the shortest decimal that prints as it.
    pub proved_box: Option<Block>,
    /// If the verdict is not safe: allowed misses under which the loop was seen to be unstable.
    #[doc(hidden)]
    pub instability: Option<Instability>,
}

/// A pattern that is allowed to repeat for ever, and makes a linear loop unstable if it does.
#[derive(Clone, Debug, PartialEq)]
pub struct Instability {
    /// One round of it; `true` is a miss.
    pub pattern: Vec<bool>,
    /// The factor by which a deviation grows in one round, in floating point.
    pub growth: f64,
}

impl Outcome {
    /// With nothing but its verdict.
    pub(crate) fn bare(verdict: Verdict, checked: Check) -> Outcome {
        let proved_share = f64::from(matches!(verdict, Verdict::Safe(_)));
        Outcome {
            verdict,
            checked,
            cells: None,
            paper: None,
            region: None,
            proved_share,
            proved_box: None,
            instability: None,
        }
    }
}

/// The answer to "does every run from the initial set stay safe for ever?".
#[derive(Clone, Debug, PartialEq)]
pub enum Verdict {
    /// Proved.
    Safe(Proof),
    /// Refuted by a run that interval arithmetic confirms.
    Unsafe(Counterexample),
    /// Neither.
    Unknown(Obstacle),
}

impl Verdict {
    pub(crate) fn unknown(cause: Cause, near: Option<Vec<f64>>, effort_spent: bool) -> Verdict {
        Verdict::Unknown(Obstacle {
            cause,
            near,
            effort_spent,
            safe_until: None,
        })
    }
}

/// The method that proved a model safe.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Proof {
    /// The published method.
    Paper,
    /// A fixed point on the uniform grid.
    Grid,
    /// Fixed points on finer grids over what the initial set reaches.
    RefinedGrid,
    /// Zonotopes, carried forward until they return inside themselves.
    Zonotopes,
    /// For a loop that is linear or nearly so: each limit, carried backward to the start.
    Linear,
}

impl Proof {
    /// A stable name for reports.
    pub fn name(self) -> &'static str {
        match self {
            Proof::Paper => "paper",
            Proof::Grid => "grid",
            Proof::RefinedGrid => "refined-grid",
            Proof::Zonotopes => "zonotopes",
            Proof::Linear => "linear",
        }
    }
}

/// A run that leaves the safe set.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Counterexample {
    /// The run.
    pub scenario: Scenario,
    /// Where its controller starts.
    #[doc(hidden)]
    pub controller: ControllerStart,
    /// An instant, in seconds, at which it is outside.
    pub time: f64,
    /// How many periods have begun before that instant.
    pub periods: usize,
    /// The state at that instant.
    pub state: Vec<f64>,
    /// What it breaks.
    pub bound: Bound,
}

/// One of the limits that make up the safe set.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bound {
    /// The lower end of this state's safe range.
    Low(usize),
    /// The upper end of this state's safe range.
    High(usize),
    /// This one of the model's further conditions.
    Condition(usize),
}

/// What stood in the way of a verdict.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Obstacle {
    /// Why the last attempt at a proof failed.
    pub cause: Cause,
    /// The state near which it failed.
    pub near: Option<Vec<f64>>,
    /// Whether the allowed work ran out, so that more effort may decide.
    pub effort_spent: bool,
    /// Every run is proved safe up to this many seconds after the start.
    #[doc(hidden)]
    pub safe_until: Option<f64>,
}

/// Why a proof failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cause {
    /// An enclosure of the runs crosses this bound.
    MayCross(Bound),
    /// The dynamics could not be enclosed: they overflow, are too stiff, or leave a function's
    /// domain.
    Integration,
    /// The enclosures stayed safe as far as they were followed, but did not settle.
    Unsettled,
    /// The cancel flag was set.
    Cancelled,
    /// The deadline passed.
    TimedOut,
    /// Only a grid was allowed, and none can be laid on a loop with this.
    #[doc(hidden)]
    Ungriddable(&'static str),
}

/// The size of a uniform grid, and how much of it is proved safe.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Cells {
    /// Cells along each state.
    pub per_state: Vec<u32>,
    /// All cells.
    pub total: u64,
    /// Cells from which every run is safe.
    pub safe: u64,
}

/// The figures that the published method reports.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct PaperCounts {
    /// Edges of the one-step graph.
    pub edges: u64,
    /// Cells that are safe for `K` periods.
    pub locally_safe: u64,
    /// Those cells as boxes, if [`Options::region`](crate::Options::region) is set.
    pub locally_safe_region: Option<Vec<Block>>,
    /// The `K`-step graph, if [`Options::path_counts`](crate::Options::path_counts) is set and
    /// the allowed work sufficed.
    pub paths: Option<PathCounts>,
}

/// The size of the `K`-step graph.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PathCounts {
    /// Cells in which a path from a locally safe cell ends.
    pub end_region: u64,
    /// Pairs of a locally safe cell and such an end.
    pub k_step_edges: u64,
}

/// Why a verification could not start.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Refusal {
    /// The published method has no way to express this construct.
    NotInPaper(&'static str),
    /// The options ask for the model's own grid, and it has none.
    NoGrid,
    /// The grid that was asked for has more than this many cells.
    TooManyCells(u64),
    /// The model has more than this many states, inputs, parameters and disturbances together.
    TooManyVariables(usize),
    /// A constant is undefined or too large, or a range is not provably in order.
    BadConstant(String),
    /// Following the model's runs is expected to take more than 1 GB of memory.
    TooMuchMemory,
    /// The model limits nothing.
    #[doc(hidden)]
    NothingToCheck,
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Refusal::NotInPaper(construct) => {
                write!(f, "the paper's method cannot express {construct}")
            }
            Refusal::NoGrid => write!(f, "this method needs a grid, and the model gives none"),
            Refusal::TooManyCells(limit) => write!(f, "the grid has more than {limit} cells"),
            Refusal::TooManyVariables(limit) => {
                write!(f, "the model has more than {limit} variables")
            }
            Refusal::BadConstant(what) => write!(f, "{what}"),
            Refusal::TooMuchMemory => write!(
                f,
                "no method can verify a model this large in 1 GB of memory"
            ),
            Refusal::NothingToCheck => write!(f, "there is nothing to check: no limit is given"),
        }
    }
}

impl std::error::Error for Refusal {}
