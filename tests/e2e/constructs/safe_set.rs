//! The question: the safe set, the initial set, and when the limits hold.

use super::*;

#[test]
fn further_conditions() {
    // x and y rise together from 0 to 0.6: x + y to 1.2, x - 2 y to -0.6, and x^2 + y^2 to 0.72.
    let model = format!(
        "state x, y; x' = 0.6 - x; y' = 0.6 - y; {NO_MISSES}; safe x in [-1, 1], y in [-1, 1]; initial x = 0, y = 0; safe ?"
    );
    assert_pair(&model, "x + y <= 1.3", "x + y <= 1.1");
    assert_pair(&model, "x - 2 * y >= -0.7", "x - 2 * y >= -0.5");
    assert_pair(&model, "x^2 + y^2 <= 0.8", "x^2 + y^2 <= 0.65");
    assert_pair(&model, "-0.7 <= -x <= 0.1", "-0.5 <= -x <= 0.1");
    assert_pair(
        &model,
        "x <= p; parameter p in [0.7, 1]",
        "x <= p; parameter p in [0.5, 1]",
    );
}

#[test]
fn safe_range() {
    assert_pair(
        &follower("0.8").replace("[-1, 1]", "?"),
        "[-1, 0.9]",
        "[-1, 0.7]",
    );
}

#[test]
fn initial_range_and_point() {
    // x returns to 0 from within 1, and runs away from beyond.
    let model =
        "state x; x' = x^3 - x; period 0.2; misses at most 0 in 1; safe x in [-2, 2]; initial x ?";
    assert_pair(model, "in [-0.9, 0.9]", "in [-0.9, 1.1]");
    assert_pair(model, "= 0.9", "= 1.1");
}

/// From x = 0, x is 16 y t exp(-4 t): a peak of 1.47 y at 0.25 s, and 0.29 y at the first sample.
const PULSE: &str = "state x, y; x' = 16 * y - 4 * x; y' = -4 * y; period 1; misses at most 0 in 1
                     safe x in [-1, 1], y in [-2, 2]";

#[test]
fn flat_initial_set() {
    assert_pair(
        &format!("{PULSE}; initial x in [-0.5, 0.5], y ?"),
        "= 0",
        "in [0, 1]",
    );
}

#[test]
fn checking_at_samples() {
    assert_pair(
        &format!("{PULSE}; initial x = 0, y = 1; check ?"),
        "at samples",
        "always",
    );
}

#[test]
fn hints_do_not_change_a_verdict() {
    for hints in [
        "grid 1",
        "grid 2, 300",
        "step 10",
        "step 1 ms",
        "grid 40; step 0.3",
    ] {
        // The peaks are 0.74 and 1.47.
        assert_pair(
            &format!("{PULSE}; {hints}; initial x = 0, y = ?"),
            "0.5",
            "1",
        );
    }
}

#[test]
fn a_state_needs_no_range() {
    // x settles at 0.5, and y grows without end.
    assert_pair(
        &(follower("0.5") + "; state y; y' = 1; initial y = 0; ?"),
        "",
        "safe y <= 5",
    );
}

#[test]
fn a_limit_on_an_input() {
    // The input is largest at the first sample, where it is half of x.
    let model = format!("{INTEGRATOR}; misses at most 0 in 1; u = -0.5 * x; safe u in ?");
    assert_pair(&model, "[-0.6, 0.6]", "[-0.4, 0.6]");
    // The limit is on what acts, and a miss may make that zero whatever the law says.
    let model = follower("0.5 * u").replace("0 in 1", "1 in 2");
    assert_pair(
        &(model + "; input u; u = 1; initial u = 1; safe u >= 0.5; on miss ?"),
        "hold",
        "zero",
    );
}

#[test]
fn limits_from_a_time_on() {
    // x is exp(-t): 0.050 at 3 s, and 0.135 at 2 s.
    let model = format!("state x; x' = -x; {NO_MISSES}; initial x = 1; safe ?");
    assert_pair(&model, "x <= 0.1 after 3 s", "x <= 0.1 after 2000 ms");
    assert_pair(&model, "x in [-1, 0.1] after 3", "x in [-1, 0.1]");
}

#[test]
fn a_horizon_includes_its_last_instant() {
    // x is t, or its whole part: that is 4 only from 4 s on.
    for equation in ["x' = 1", "next x = x + 1"] {
        let model = format!("state x; {equation}; {NO_MISSES}; initial x = 0; safe x <= 3.5; ?");
        assert_pair(&model, "horizon 3 s", "horizon 4 s");
        assert_pair(&model, "horizon 3 s", "");
    }
}

#[test]
fn the_run_that_never_misses() {
    // With no miss, x goes from up to 5 to 0 in one period. Each miss of a burst adds 1 instead.
    let model = "state x; input u; x' = 1 + u; u = -1 - x; period 1; misses at most 2 in 5
                 initial x in [4, 5]; safe ?";
    // Two misses at the start put it 7 from that run, and later ones 2.
    assert_pair(model, "x - nominal(x) <= 7.5", "x - nominal(x) <= 6.5");
    assert_pair(model, "nominal(x) <= 5.5", "x <= 5.5");
}
