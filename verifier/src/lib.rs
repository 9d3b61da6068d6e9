//! Decides whether a weakly-hard control loop stays safe for ever.

mod budget;
mod confirm;
mod contest;
mod decide;
mod flow;
mod grid;
mod hoist;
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

/// A model whose statements are separated by "; ".
#[cfg(test)]
fn parse(text: &str) -> saw_grammar::Model {
    let analysis = saw_grammar::analyze(&text.replace("; ", "\n"));
    let diagnostics = analysis.diagnostics;
    let model = analysis.model;
    model.unwrap_or_else(|| panic!("{text}\n{diagnostics:?}"))
}
