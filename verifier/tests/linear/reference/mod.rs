//! Seeded linear loops, and how far they go, by code that shares nothing with the verifier.

#[path = "../../soundness/loops/design.rs"]
mod design;
mod draw;
mod reach;

pub use draw::{Kind, LinearLoop};
use saw_grammar::internal::{ControlLoop, Environment, analyze};
use saw_verifier::internal::{Portfolio, Provers};
use saw_verifier::{Monitor, Options, Outcome};

pub fn parse(text: &str) -> ControlLoop {
    let analysis = analyze(&text.replace("; ", "\n"), &Environment::default());
    let diagnostics = analysis.diagnostics;
    analysis
        .model
        .unwrap_or_else(|| panic!("{text}\n{diagnostics:?}"))
}

/// What the linear method says alone. The search is off, as it would hide a faulty proof.
pub fn prove(text: &str, effort: f64) -> Outcome {
    let mut options = Options::default();
    (options.counterexamples, options.effort) = (false, effort);
    let provers = Provers {
        grid: false,
        zonotopes: false,
        linear: true,
    };
    let outcome =
        Portfolio::with_provers(provers).verify(&parse(text), &options, Monitor::default());
    outcome.unwrap_or_else(|refusal| panic!("{refusal}\n{text}"))
}
