//! Nonlinear loops whose worst value is known from a formula.

use crate::{DOOMED_EFFORT, EFFORT, assert_sharp, is_proved};

const TIMING: &str = "period 0.05; misses at most 0 in 1";

#[test]
fn remainders_add_to_a_lasting_disturbance() {
    // Each state creeps up to where its derivative is zero under the largest disturbance.
    for (rate, worst) in [
        ("-x + x^2 + 0.16 * w", 0.2),
        ("-sin(x) + 0.5 * w", 0.5f64.asin()),
        ("-x + 0.5 * x * w + w", 2.0),
        ("1 - exp(x) + 0.2 * w", 1.2f64.ln()),
        ("-x + 0.25 * abs(x) + w", 4.0 / 3.0),
    ] {
        let model = format!(
            "state x; disturbance w in [-1, 1]; x' = {rate}; {TIMING}; safe x <= LIMIT; initial x = 0"
        );
        assert_sharp(&model, worst, 0.15);
    }
}

#[test]
fn a_loop_that_escapes_late_is_not_proved() {
    // Past 1/4 there is no equilibrium, but the state lingers near 1/2 for thousands of seconds.
    let model =
        format!("state x; x' = -x + x^2 + 0.250001; {TIMING}; safe x <= 100; initial x = 0");
    assert!(!is_proved(&model, DOOMED_EFFORT));
}

#[test]
fn a_clamp_counts_only_if_it_is_reached() {
    // The state is lost unless the input can outweigh it.
    let model = |most| {
        format!(
            "state x; input u; x' = x + u; u = clamp(-3 * x, -{most}, {most}); period 0.05; misses at most 1 in 5; safe x in [-1.1, 1.1]; initial x in [-1, 1]"
        )
    };
    assert!(is_proved(&model(3.5), EFFORT));
    assert!(!is_proved(&model(0.99), DOOMED_EFFORT));
}

#[test]
fn an_encoder_is_a_disturbance() {
    // The controller sees nothing of the last half step, or under `floor` of a whole one.
    for (reading, worst) in [("round", 0.05), ("floor", 0.1)] {
        let model = format!(
            "state x; input u; next x = x + u; u = -0.1 * {reading}(x / 0.1); {TIMING}; safe x <= LIMIT after 1 s; initial x in [-1, 1]"
        );
        assert_sharp(&model, worst, 0.01);
    }
}

#[test]
fn a_value_that_becomes_undefined_proves_nothing() {
    // No limit reads `y`.
    let model = |offset| {
        format!(
            "state x, y; x' = -x; y' = log(x + {offset}); {TIMING}; safe x <= 2; initial x in [-1, 1], y = 0"
        )
    };
    assert!(is_proved(&model(1.5), EFFORT));
    assert!(!is_proved(&model(0.5), DOOMED_EFFORT));
    for excess in [
        "x + 0 * log(x - 2)",
        "log(x) - log(x)",
        "log(x)^0",
        "norm((x, 1)) + 0 * sqrt(x)",
    ] {
        let model = format!("state x; x' = -x; {TIMING}; safe {excess} <= 9; initial x in [-1, 1]");
        assert!(!is_proved(&model, DOOMED_EFFORT), "{excess}");
    }
}
