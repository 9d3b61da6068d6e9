//! Decides whether a weakly-hard control loop stays safe for ever.

mod misses;
mod monitor;
mod options;
mod outcome;
mod pending;
mod runs;
mod scenario;

pub use misses::{allows, greedy_pattern};
pub use monitor::{Monitor, Progress};
pub use options::{Method, Options};
pub use outcome::{
    Block, Bound, Cause, Cells, Counterexample, Obstacle, Outcome, PaperCounts, PathCounts, Proof,
    Refusal, Verdict,
};
pub use pending::*;
pub use runs::{Run, RunPoint, constant_value, keeps_conditions, simulate};
pub use scenario::{Scenario, Signal};
