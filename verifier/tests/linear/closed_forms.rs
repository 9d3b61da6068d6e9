//! Loops whose worst value is known from a formula.

use std::f64::consts::{E, PI};

use crate::{DOOMED_EFFORT, EFFORT, assert_sharp, is_proved};

const NO_MISS: &str = "misses at most 0 in 1";

#[test]
fn a_peak_between_samples() {
    // x = t exp(-t) peaks at t = 1, which is no sample.
    let plant = format!(
        "state x, v; x' = v; v' = -x - 2 * v; period 0.7; {NO_MISS}; safe x <= LIMIT; initial x = 0, v = 1"
    );
    assert_sharp(&plant, 1.0 / E, 1e-3);
    assert_sharp(
        &format!("{plant}; check at samples"),
        0.7 * (-0.7f64).exp(),
        1e-6,
    );
}

#[test]
fn a_disturbance_that_turns_within_periods() {
    // The impulse response is exp(-t / 10) sin(4 t) / 4, and the worst value its absolute integral.
    let worst = 1.0 / 16.01 / (0.1 * PI / 8.0).tanh();
    for period in [0.001, 0.3, 5.0] {
        let plant = "state x, v; disturbance w in [-1, 1]; x' = v; v' = -16.01 * x - 0.2 * v + w";
        assert_sharp(
            &format!("{plant}; period {period}; {NO_MISS}; safe x <= LIMIT; initial x = 0, v = 0"),
            worst,
            0.01,
        );
    }
}

#[test]
fn a_plant_that_rings_many_times_in_a_period() {
    // The impulse response is 40 exp(-4 t) sin(ω t) / ω, with ω² = 1584. Over a period it all but cancels.
    let worst = 0.025 / (2.0 * PI / 1584f64.sqrt()).tanh();
    let plant = "state x, y; disturbance w in [-1, 1]; x' = 40 * y; y' = -40 * x - 8 * y + w";
    assert_sharp(
        &format!("{plant}; period 1; {NO_MISS}; safe x <= LIMIT; initial x = 0, y = 0"),
        worst,
        0.05,
    );
}

#[test]
fn a_law_samples_a_disturbance_that_then_moves_on() {
    // The feedforward would cancel a constant disturbance. It doubles one that turns after the sample.
    let model = "state x; input u; disturbance w in [-1, 1]; x' = -x + u + w; u = -w; period 0.5";
    assert_sharp(
        &format!("{model}; {NO_MISS}; safe x <= LIMIT; initial x = 0"),
        2.0,
        3e-3,
    );
}

#[test]
fn a_parameter_is_not_a_disturbance() {
    // The step response of a high pass is exp(-t). A value that jumped back would double it.
    let model = "state x; parameter p in [-1, 1]; x' = p - x; period 0.1; safe p - x <= LIMIT; initial x = 0";
    assert_sharp(&format!("{model}; {NO_MISS}"), 1.0, 0.01);
}

#[test]
fn each_kind_of_constraint_limits_a_burst() {
    // A meet resets the state, and each miss adds 1 to it.
    let model = "state x; input u; next x = x + 1 + u; u = -x - 1; period 1; safe x <= LIMIT; initial x = 0";
    for (constraints, burst) in [
        ("misses at most 3 in a row", 3.0),
        ("misses at most 4 in 7", 4.0),
        ("misses at most 5 in 20", 5.0),
        ("misses at most 12 in 100", 12.0),
        ("meets at least 2 in a row in 9", 6.0),
        ("misses at most 30 in 200; misses at most 2 in a row", 2.0),
    ] {
        assert_sharp(&format!("{model}; {constraints}"), burst, 0.01);
    }
}

#[test]
fn a_window_limits_the_rate_of_misses() {
    // Each miss adds 1, which then fades. The worst pattern ends each window with a burst.
    let model = "state x; input u; next x = 0.98 * x + 1 + u; u = -1; period 1; safe x <= LIMIT; initial x = 0";
    for (misses, window) in [(2, 10), (5, 20), (4, 17)] {
        let worst = (1.0 - 0.98f64.powi(misses)) / 0.02 / (1.0 - 0.98f64.powi(window));
        assert_sharp(
            &format!("{model}; misses at most {misses} in {window}"),
            worst,
            0.01,
        );
    }
}

#[test]
fn a_rate_of_misses_near_the_limit_of_stability() {
    // Each period turns the state over. A meet halves it, and a miss makes it 1.9 times as large.
    // The disturbance can always push outward, so the worst is a miss in every other period.
    let plant = "state x; input u; disturbance w in [-1, 1]; next x = -1.9 * x + u + w; u = 1.4 * x; period 1";
    let model = format!("{plant}; misses at most 1 in 2; safe x <= LIMIT; initial x = 0");
    assert_sharp(&model, 2.9 / (1.0 - 0.95), 0.02);
    // From afar the state falls towards that value, by 0.95 in two periods, and is highest after a miss.
    let late = format!(
        "{plant}; misses at most 1 in 2; safe abs(x) <= LIMIT after 20 s; initial x = 1000"
    );
    assert_sharp(&late, 58.0 + (1901.0 - 58.0) * 0.95f64.powi(10), 0.02);
}

#[test]
fn a_horizon_needs_no_settling() {
    let growth = "state x; x' = x; period 0.01; horizon 5 s; safe x <= LIMIT; initial x in [0, 1]";
    assert_sharp(&format!("{growth}; {NO_MISS}"), 5f64.exp(), 1e-3);
    let ringing = "state x, v; x' = v; v' = -x; rate 1 kHz; horizon 100 s; safe x <= LIMIT; initial x in [-1, 1], v in [-1, 1]";
    assert_sharp(&format!("{ringing}; {NO_MISS}"), 2f64.sqrt(), 1e-3);
}

#[test]
fn a_late_limit_counts_from_its_onset() {
    let model =
        "state x; x' = -x; period 0.25; safe abs(x) <= LIMIT after 10 s; initial x in [-1, 0.5]";
    assert_sharp(&format!("{model}; {NO_MISS}"), (-10f64).exp(), 0.01);
}

#[test]
fn rounding_does_not_wrap_over_many_periods() {
    // A rotation whose radius peaks at the start, and falls by 1e-5 in a period.
    let model = "state x, v; x' = 30 * v - 0.1 * x; v' = -30 * x - 0.1 * v; rate 10 kHz; safe x <= LIMIT after 10 s; initial x = 1, v = 0";
    let peak = (48.0 * 2.0 * PI - (0.1f64 / 30.0).atan()) / 30.0;
    assert_sharp(
        &format!("{model}; {NO_MISS}"),
        (-0.1 * peak).exp() * (30.0 * peak).cos(),
        1e-3,
    );
}

#[test]
fn conditions_that_are_not_affine() {
    // The disturbances fill the unit box.
    let plant = "state x[4]; disturbance w[4] in [-1, 1]; x' = w - x; period 0.5; initial x = 0";
    for (condition, worst) in [
        ("abs(x[1] - x[2]) + abs(x[1] + x[2])", 2.0),
        ("max(x[1] + 1, 3 * x[2]) - min(x[3], x[2])", 4.0),
        ("norm((x[1] + x[2], x[1] - x[2]))", 2.0),
        ("norm(x)", 2.0),
        ("2 * x[1]^2 + (x[2] + 1)^2", 6.0),
        ("x[1] * x[2] + sin(x[3])", 1.0 + 1f64.sin()),
    ] {
        assert_sharp(
            &format!("{plant}; {NO_MISS}; safe {condition} <= LIMIT"),
            worst,
            0.03,
        );
    }
}

#[test]
fn the_distance_from_the_run_without_misses() {
    // Without misses the state is 0 after one period. With them it doubles twice.
    let model = "state x; input u; next x = 2 * x + u; u = -2 * x; period 1; misses at most 2 in 4; initial x in [-1, 0.5]";
    assert_sharp(&format!("{model}; safe x - nominal(x) <= LIMIT"), 2.0, 0.01);
}

#[test]
fn a_state_without_a_limit_may_run_away_unless_it_is_read() {
    let model = |coupling| {
        format!(
            "state x, y; x' = -x + {coupling} * y; y' = y + x; period 0.1; {NO_MISS}; safe x <= 2; initial x in [-1, 1], y = 1"
        )
    };
    assert!(is_proved(&model("0"), EFFORT));
    assert!(!is_proved(&model("1e-200"), DOOMED_EFFORT));
}

#[test]
fn a_drift_below_rounding_is_not_overlooked() {
    let model = format!("state x; x' = 1e-19 * x; period 1; {NO_MISS}; safe x <= 2; initial x = 1");
    assert!(!is_proved(&model, DOOMED_EFFORT));
}

#[test]
fn units_do_not_matter() {
    for unit in [1e-12, 1e12] {
        let plant = format!(
            "state x, v; x' = {unit:e} * v; v' = -x / {unit:e} - 2 * v; period 0.7; {NO_MISS}"
        );
        assert_sharp(
            &format!("{plant}; safe x <= LIMIT; initial x = 0, v = 1"),
            unit / E,
            1e-3,
        );
    }
}

#[test]
fn a_stiff_plant() {
    // The fast state follows the slow one, which it meets at its own peak.
    let plant = "state x, y; x' = -x; y' = 10000 * (x - y); period 1; safe y <= LIMIT; initial x = 1, y = 0";
    assert_sharp(
        &format!("{plant}; {NO_MISS}"),
        (-(1e4f64.ln()) / 9999.0).exp(),
        0.01,
    );
}
