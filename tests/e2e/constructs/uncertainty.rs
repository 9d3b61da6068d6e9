//! Disturbances and parameters.

use super::*;

const OSCILLATOR: &str = "state p, v; p' = v; v' = -p - 0.2 * v + w; period 0.5; misses at most 0 in 1; initial p = 0, v = 0";

#[test]
fn a_parameter_cannot_resonate_and_a_disturbance_can() {
    // Each half swing is r = exp(-0.1 pi / sqrt(0.99)) = 0.729 of the last. A constant push of 0.1
    // peaks at 0.1 (1 + r) = 0.17; one that turns with the swing at 0.1 (1 + r) / (1 - r) = 0.64.
    let model = format!("{OSCILLATOR}; ? w in [-0.1, 0.1]; safe p in [-0.4, 0.4], v in [-1, 1]");
    assert_pair(&model, "parameter", "disturbance");
}

#[test]
fn range_of_a_disturbance() {
    // As above, p reaches 6.4 times the largest push: 0.64 or 0.96.
    let model = format!("{OSCILLATOR}; disturbance w in ?; safe p in [-0.8, 0.8], v in [-2, 2]");
    assert_pair(&model, "[-0.1, 0.1]", "[-0.15, 0.15]");
}

#[test]
fn range_of_a_parameter() {
    // x settles at 1 / p.
    assert_pair(
        &(follower("1 + x - p * x") + "; parameter p in ?"),
        "[1.2, 2]",
        "[0.8, 2]",
    );
}

#[test]
fn range_in_an_expression() {
    assert_pair(&follower("?"), "[-0.9, 0.9]", "[-1.1, 0.9]");
    // One value gives at most 1 - 0.5; two independent ones give 1 + 0.5.
    assert_pair(
        &(follower("w - 0.5 * ?") + "; disturbance w in [-1, 1]"),
        "w",
        "[-1, 1]",
    );
}

#[test]
fn sensor_noise() {
    // A period takes x to -0.5 x - 1.5 n. A fixed error of 0.1 peaks at 0.15 after one period; one
    // that alternates builds up to 0.15 / (1 - 0.5) = 0.3.
    let model = format!(
        "state x; input u; x' = u; u = -1.5 * (x + n); ? n in [-0.1, 0.1]; {NO_MISSES}; safe x in [-0.22, 0.22]; initial x = 0"
    );
    assert_pair(&model, "parameter", "disturbance");
    // Noise of 0.06 builds up to 0.18.
    assert_pair(
        &model.replace("? n in [-0.1, 0.1]", "disturbance n in ?"),
        "[-0.06, 0.06]",
        "[-0.1, 0.1]",
    );
}
