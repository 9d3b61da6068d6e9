//! Memories, the actuator, and discrete time.

use super::*;

/// `x` moves from 0 towards the input, and must stay within 1.
fn driven(controller: &str) -> String {
    format!("{}; input u; {controller}", follower("u"))
}

#[test]
fn a_memory() {
    // z settles at 0.5 / (1 - 0.4) = 0.83, or at 0.5 / (1 - 0.6) = 1.25.
    assert_pair(
        &driven("memory z; u = z; next z = ? * z + 0.5"),
        "0.4",
        "0.6",
    );
}

#[test]
fn the_start_of_a_memory() {
    let model = driven("memory z; u = z; next z = z; ?");
    assert_pair(&model, "", "initial z = 1.1");
    assert_pair(
        &model,
        "initial z in [-0.9, 0.9]",
        "initial z in [-1.1, 0.9]",
    );
}

#[test]
fn a_limit_on_a_memory() {
    // z settles at 0.5 / (1 - 0.5) = 1.
    let model = driven("memory z; u = 0.5 * z; next z = 0.5 * z + 0.5; safe z in ?");
    assert_pair(&model, "[-1, 1.1]", "[-1, 0.9]");
}

#[test]
fn a_miss_stops_a_memory_but_not_a_discrete_state() {
    // In 6 periods, of which 3 may miss, the count gets to 6 or to as little as 3.
    let model = follower("0").replace("0 in 1", "1 in 2")
        + "; ? n; next n = n + 1; initial n = 0; horizon 6; safe n >= 3.5 after 6";
    assert_pair(&model, "state", "memory");
    assert_pair(
        &model.replace('?', "memory").replace("3.5", "?"),
        "2.5",
        "3.5",
    );
}

#[test]
fn a_memory_reads_the_input_of_its_own_job() {
    // The first job computes 0.9, while the actuator is still at 0.
    let model = driven("u = 0.9; actuation delayed; memory z; next z = ?; safe z >= 0.5 after 1");
    assert_pair(&model, "u", "applied(u)");
}

#[test]
fn the_applied_input() {
    // u settles at 0.5 / (1 - 0.4) = 0.83, or at 0.5 / (1 - 0.6) = 1.25.
    assert_pair(&driven("u = 0.5 + ? * applied(u)"), "0.4", "0.6");
}

#[test]
fn the_start_of_the_actuator() {
    // It acts for one period, which takes x to 1 - 1 / e = 0.632 of it: 0.95 or 1.07.
    let model = driven("u = 0; actuation delayed; initial u ?");
    assert_pair(&model, "= 1.5", "= 1.7");
    assert_pair(&model, "in [-1.5, 1.5]", "in [-1.7, 1.5]");
}

#[test]
fn discrete_time() {
    // x decays at the rate 1.5, or is multiplied by -1.5 each period.
    let model = format!("state x; ? = -1.5 * x; {NO_MISSES}; safe x in [-2, 2]; initial x = 1");
    assert_pair(&model, "x'", "next x");
}

#[test]
fn a_discrete_state_steps_from_the_start_of_the_period() {
    // t is 3 at the horizon, when y takes what t was a period before: 2.
    let model = format!(
        "state t, y; t' = 1; next y = t; {NO_MISSES}; horizon 3; initial t = 0, y = 0; safe ? <= 2.5"
    );
    assert_pair(&model, "y", "t");
}
