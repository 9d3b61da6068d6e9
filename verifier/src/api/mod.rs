//! What goes into a verification and what comes out. It uses no other part of the crate.

mod bounds;
mod monitor;
mod options;
mod outcome;
mod scenario;

pub use bounds::{Band, Coverage, Quantity, QuantityBounds, Witness};
pub use monitor::{Monitor, Progress};
pub use options::{Method, Options};
pub use outcome::{
    Block, Bound, Cause, Cells, Counterexample, Instability, Obstacle, Outcome, PaperCounts,
    PathCounts, Proof, Refusal, Verdict,
};
pub use scenario::{ControllerStart, Scenario, Signal};
