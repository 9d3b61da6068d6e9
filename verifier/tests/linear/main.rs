//! The method for linear loops alone, against closed forms and against an independent reference.

mod closed_forms;
mod diagnoses;
mod nonlinear;
mod random;
mod reference;

use saw_verifier::{Proof, Verdict};

const EFFORT: f64 = 0.3;
/// For a proof that must fail.
const DOOMED_EFFORT: f64 = 0.01;

fn is_proved(text: &str, effort: f64) -> bool {
    reference::prove(text, effort).verdict == Verdict::Safe(Proof::Linear)
}

/// The model's `LIMIT` is proved a share `room` beyond the true worst value, and not just short of it.
#[track_caller]
fn assert_sharp(model: &str, worst: f64, room: f64) {
    let at = |share: f64| model.replace("LIMIT", &format!("{:e}", worst * (1.0 + share)));
    assert!(
        !is_proved(&at(-1e-6), DOOMED_EFFORT),
        "wrongly safe: {model}"
    );
    assert!(is_proved(&at(room), EFFORT), "not proved: {model}");
}
