//! A second opinion on what a model does. It is as plain as can be, and shares no code with the
//! verifier.

mod adversary;
mod runs;

pub use adversary::Adversary;
pub use runs::Oracle;

use saw_grammar::Model;

pub fn parse(text: &str) -> Model {
    let analysis = saw_grammar::analyze(text);
    let diagnostics = analysis.diagnostics;
    analysis
        .model
        .unwrap_or_else(|| panic!("{text}\n{diagnostics:?}"))
}
