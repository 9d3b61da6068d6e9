//! Decides whether a weakly-hard control loop stays safe for ever.

mod budget;
mod confirm;
mod decide;
mod flow;
mod grid;
mod misses;
mod monitor;
mod numerics;
mod options;
mod outcome;
mod proved_box;
mod prover;
mod ranges;
mod runs;
mod scenario;
mod starts;
mod system;
mod tape;
mod verifier;
mod zonotopes;

pub use misses::{allows, greedy_pattern};
pub use monitor::{Monitor, Progress};
pub use options::{Method, Options};
pub use outcome::{
    Block, Bound, Cause, Cells, Counterexample, Obstacle, Outcome, PaperCounts, PathCounts, Proof,
    Refusal, Verdict,
};
pub use ranges::{DomainFault, domain_faults, value_range};
pub use runs::{Run, RunPoint, constant_value, keeps_conditions, simulate};
pub use scenario::{Scenario, Signal};
pub use verifier::{Tolerance, Verifier};
