//! A second opinion on what a model does. It is as plain as can be, and shares no code with the
//! verifier.

mod adversary;
mod replay;
mod runs;

pub use adversary::Adversary;
pub use runs::Oracle;

use saw_grammar::internal::{ControlLoop, Environment, analyze};
use saw_verifier::internal::Provers;

/// Each prover by itself, so that a quicker one cannot hide its faults.
pub fn lone_provers() -> [Provers; 3] {
    [0, 1, 2].map(|only| Provers {
        grid: only == 0,
        zonotopes: only == 1,
        linear: only == 2,
    })
}

pub fn parse(text: &str) -> ControlLoop {
    let analysis = analyze(text, &Environment::default());
    let diagnostics = analysis.diagnostics;
    analysis
        .model
        .unwrap_or_else(|| panic!("{text}\n{diagnostics:?}"))
}
