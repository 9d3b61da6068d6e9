//! Decides whether a weakly-hard control loop stays safe for ever.

mod api;
mod budget;
mod expr;
mod flow;
#[doc(hidden)]
pub mod internal;
mod misses;
mod numerics;
mod portfolio;
mod proofs;
mod released;
mod search;
mod sets;
mod system;

pub use api::{
    Block, Bound, Cause, Cells, Counterexample, Method, Monitor, Obstacle, Options, Outcome,
    PaperCounts, PathCounts, Progress, Proof, Refusal, Scenario, Signal, Verdict,
};
pub use expr::domains::DomainFault;
pub use misses::{allows, greedy_pattern};
pub use portfolio::Tolerance;
pub use released::{
    Verifier, constant_value, domain_faults, keeps_conditions, simulate, value_range,
};
pub use search::{Run, RunPoint};

/// A model whose statements are separated by "; ".
#[cfg(test)]
fn parse(text: &str) -> saw_grammar::Model {
    let analysis = saw_grammar::analyze(&text.replace("; ", "\n"));
    let diagnostics = analysis.diagnostics;
    let model = analysis.model;
    model.unwrap_or_else(|| panic!("{text}\n{diagnostics:?}"))
}
