//! Models that are unsafe in a way that is easy to overlook. Each has a reason worked out by hand.

use saw_verifier::internal::{Portfolio, Provers};
use saw_verifier::{Monitor, Options, Verdict};

use crate::oracle::{Oracle, lone_provers, parse};

/// Statements are separated by "; ". A model without them gets a period of 1, no misses, and a
/// state `x` that is safe within 1.
fn complete(statements: &str) -> String {
    let defaults = [
        ("period", "period 1"),
        ("misses", "misses at most 0 in 1"),
        ("state", "state x; safe x in [-1, 1]"),
    ];
    let missing = defaults
        .into_iter()
        .filter(|(word, _)| !statements.contains(word));
    missing
        .fold(statements.to_string(), |text, (_, default)| {
            text + "; " + default
        })
        .replace("; ", "\n")
}

fn verdict(text: &str, provers: Provers, counterexamples: bool, effort: f64) -> Verdict {
    let mut options = Options::default();
    (options.counterexamples, options.effort) = (counterexamples, effort);
    let outcome =
        Portfolio::with_provers(provers).verify(&parse(text), &options, Monitor::default());
    outcome.unwrap().verdict
}

fn assert_no_proof(models: &[&str]) {
    let texts = models.iter().map(|statements| complete(statements));
    let proved: Vec<String> = texts
        .filter(|text| {
            lone_provers()
                .into_iter()
                .any(|provers| matches!(verdict(text, provers, false, 0.003), Verdict::Safe(_)))
        })
        .collect();
    assert!(proved.is_empty(), "wrongly safe:\n{}", proved.join("\n\n"));
}

fn assert_refuted(models: &[&str]) {
    assert_no_proof(models);
    let fault = |statements: &&str| {
        let text = complete(statements);
        let fault = match verdict(&text, Provers::default(), true, 0.1) {
            Verdict::Unsafe(run) => Oracle::new(&parse(&text), 4096).replay(&run).err()?,
            other => format!("{other:?}"),
        };
        Some(format!("{fault}\n{text}"))
    };
    let faults: Vec<String> = models.iter().filter_map(fault).collect();
    assert!(faults.is_empty(), "{}", faults.join("\n\n"));
}

#[test]
fn numbers_that_round_alike_are_still_different() {
    // In each, `x'` is positive somewhere that it would be zero if the two numbers were equal.
    assert_no_proof(&[
        "x' = 1e20 * (0.10000000000000000002 * x - 0.10000000000000000001 * x); initial x = 0.5",
        "x' = (pi + 2e-20) - (pi + 1e-20); initial x = 0.5",
        "x' = x^0.10000000000000000001 - x^0.10000000000000000002; state x; safe x in [0.1, 0.9]; initial x = 0.5",
        "x' = sin(0.10000000000000000002) - sin(0.10000000000000000001); initial x = 0.5",
        "x' = 0.1 * (3 * x) - 0.29999999999999999999 * x; initial x = 0.5",
        "x' = u; input u; u = 0.10000000000000000002 * x - 0.10000000000000000001 * x; initial x = 0.5",
        "x' = 0; initial x = 0.5; safe 0.10000000000000000002 * x <= 0.10000000000000000001 * x",
    ]);
}

#[test]
fn the_slightest_drift_gets_out_in_the_end() {
    assert_no_proof(&[
        "x' = 1e-200; initial x = 0",
        "x' = 1e-200 * 1e-200 * x; initial x = 0.5",
        "x' = x^9; initial x in [0, 0.001]",
        "x' = 1.00000000000000000001 - x; initial x in [0, 1]",
        "x' = exp(-1000 * x^2); initial x = 0.9",
        "x' = 0.1 - x; state x; safe x in [0, 0.09999999999999999999]; initial x = 0",
        "x' = sin(x); state x; safe x in [1, 3.14159265358979323846]; initial x = 2",
        "state x, y; x' = y; y' = -x + 1e-18 * y; safe x in [-1, 1], y in [-1, 1]; initial x = 0.1, y = 0",
        "state x, y; x' = 1e-9 * y; y' = 0; safe x in [-1, 1], y in [-1, 1]; initial x = 0, y in [0, 1e-9]",
        "x' = w; disturbance w in [0, 1e-30]; initial x = 0",
        "x' = u; input u; u = -2.00000000000000000001 * x; initial x = 0.5",
    ]);
}

#[test]
fn runs_that_are_not_unique_or_not_defined_prove_nothing() {
    assert_no_proof(&[
        // Besides resting at zero, `x = t^2 / 4` is a run.
        "x' = sqrt(abs(x)); initial x = 0",
        "x' = sqrt(max(x, 0)); state x; safe x in [-1, 0]; initial x = 0",
        "x' = -x + 0 * log(x - 2); initial x = 0",
        "x' = -x + log(x - 2)^0 - 1; initial x = 0",
        "x' = -x + 0.1 * atan(1 / x); initial x = 0",
        "x' = -x + u; input u; u = min(0, max(0, sqrt(x))); initial x = -0.5",
        "x' = -x; initial x = -0.5; safe min(sqrt(x), 0) <= 1",
        "x' = -x; initial x = -0.5; safe x + 0 * log(x) <= 1",
        // It blows up between samples.
        "x' = 100 * x^2; initial x = 0.5; check at samples",
    ]);
}

#[test]
fn narrow_features_are_not_stepped_over() {
    assert_refuted(&[
        // Only the values of `a` near 0.3 push `x` past 1.
        "state x, a; x' = -x + 1.1 * exp(-1e4 * (a - 0.3)^2); a' = 0; safe x in [-1, 1], a in [-1, 1]; initial x = 0, a in [-1, 1]",
        "x' = -x + 1.1 * exp(-1e4 * (p - 0.3)^2); parameter p in [-1, 1]; initial x = 0",
        "x' = -x + 1.1 * exp(-1e4 * (w - 0.3)^2); disturbance w in [-1, 1]; initial x = 0",
        "x' = u; input u; u = -x + 1.1 * exp(-1e4 * (x - 0.3)^2); initial x in [-1, 1]",
        // Whole turns in each period, so that every sample is at the start.
        "state x, y; x' = 64 * pi * y; y' = -64 * pi * x; safe x in [-1, 1], y in [-2, 2]; initial x = 0, y = 1.001",
        // The spike peaks at 0.25.
        "state x, y; x' = 500 * (y - x); y' = -1000 * y; safe x in [-1, 0.249], y in [-2, 2]; initial x = 0, y in [0, 1]",
        // `x = t exp(-t)` peaks at 0.367879, between any two steps.
        "state x, y; x' = y; y' = -x - 2 * y; period 0.73; safe x in [-1, 0.36787], y in [-2, 2]; initial x = 0, y = 1",
        "state x, y; x' = y; y' = -x - 2 * y + 1e-6 * x^3; period 0.73; safe x in [-1, 0.36787], y in [-2, 2]; initial x = 0, y = 1",
        // The run passes through a small hole.
        "x' = 0.9 - x; initial x = 0; safe (x - 0.4)^2 >= 1e-6",
    ]);
}

#[test]
fn starts_on_the_boundary_may_still_leave() {
    assert_refuted(&[
        // The derivative is zero at the start, and the second derivative points out.
        "state x, y; x' = y - x + 1; y' = 0.01 - y; safe x in [-1, 1], y in [-1, 1]; initial x = 1, y = 0",
        // The face holds only while `y` keeps its sign.
        "state x, y; x' = y * x - 3 * (x - 1); y' = 0.02 - y; safe x in [0, 1], y in [-1, 1]; initial x in [0, 1], y in [-1, 0]",
        // `x` only rises from its face, and that does not keep `y` on its own.
        "state x, y; x' = 1 - x; y' = x - 0.01 - y; safe x in [0, 2], y in [0, 2]; initial x = 0, y = 0",
        // The stored input pushes on after the state has reached zero.
        "state x; x' = u; input u; u = -0.6 * x; on miss hold; misses at most 1 in 5; safe x in [0, 1]; initial x in [0, 1]",
        "state x; x' = u; input u; u = -0.3 * x; actuation delayed; safe x in [0, 1]; initial x in [0, 1]",
        "x' = -x + w; disturbance w in [-1, 1.001]; initial x in [-1, 1]",
        "state x, y; x' = -x + 2.01 * y; y' = -y; safe x in [-2, 2], y in [-2, 2]; safe x^2 + y^2 <= 2; initial x = 1, y = 1",
    ]);
}

#[test]
fn uncertain_values_take_every_liberty() {
    assert_refuted(&[
        // The law cancels `w` only while `w` stands still; it reaches 2.
        "state x; x' = u + w; input u; u = -x - w; disturbance w in [-1, 1]; safe x in [-1.99, 1.99]; initial x = 0",
        // Two ranges are two values.
        "x' = -x + [-0.6, 0.6] - [-0.6, 0.6]; initial x = 0",
        // Stable for each fixed `w`, but not when it is pumped.
        "state x, y; x' = y; y' = -(1 + w) * x - 0.1 * y; disturbance w in [-0.3, 0.3]; safe x in [-1, 1], y in [-1, 1]; initial x = 0.1, y = 0",
        // Over a whole period a constant `w` has no effect, but a square wave has.
        "state x, y; x' = y; y' = -x - 0.2 * y + w; disturbance w in [-0.1, 0.1]; period 2 * pi; check at samples; safe x in [-0.63, 0.63], y in [-1, 1]; initial x = 0, y = 0",
        "x' = -x + w^2 - 0.5; disturbance w in [-1.23, 1]; initial x = 0",
        "x' = -x; parameter p in [0, 1]; initial x in [0, 0.5]; safe x + p * (1 - p) <= 0.749",
    ]);
}

#[test]
fn the_worst_pattern_need_not_be_the_greedy_one() {
    assert_refuted(&[
        // A meet brings `x` to rest, and a miss adds `arm`, which takes hundreds of periods to rise.
        "state x, arm; x' = arm + u; arm' = 0.01 * (1 - arm); input u; u = -x - arm; misses at most 4 in 1000; \
         safe x in [-1, 3.9], arm in [-1, 2]; initial x = 0, arm = 0",
        // A miss adds 1 and a meet halves `x`: bursts of two tend to 4.
        "state x; x' = 1 + u; input u; u = -1 - x / 2; misses at most 2 in 3; safe x in [-1, 3.999]; initial x = 0",
        // The same with a meet that takes off a hundredth: it tends to 2 / (1 - 0.99^298).
        "state x; x' = 1 + u; input u; u = -1 - x / 100; misses at most 2 in 300; safe x in [-1, 2.104]; initial x = 0",
        // Only the meets are harmful.
        "x' = -x + u; input u; u = 1.001; misses at most 5 in 6; initial x = 0",
    ]);
}

#[test]
fn functions_of_the_input_keep_their_value_at_zero() {
    assert_refuted(&[
        // Each law gives `cos(u) = 0`, but a miss or the first delayed period gives 1, and so 0.632.
        "state x; x' = -x + cos(u); input u; u = pi / 2; misses at most 1 in 50; safe x in [-1, 0.63]; initial x = 0",
        "state x; x' = -x + cos(u); input u; u = pi / 2; on miss hold; misses at most 1 in 50; safe x in [-1, 0.63]; initial x = 0",
        "state x; x' = -x + cos(u); input u; u = pi / 2; actuation delayed; safe x in [-1, 0.63]; initial x = 0",
        "x' = -x + max(u, 1.001) + u * v; input u, v; u = 2; v = -1; misses at most 9 in 10; initial x = 0",
    ]);
}

#[test]
fn stiff_plants_keep_their_fast_and_their_nonlinear_parts() {
    assert_refuted(&[
        // `y` soon follows `u = 1`, and `x` tends to `y^2`.
        "state x, y; x' = -x + y^2; y' = 300 * (u - y); input u; u = 1; safe x in [-1, 0.999], y in [-2, 2]; initial x = 0, y = 0",
        // `x` gains the integral of `y^2 = exp(-600 t)`, times 600.
        "state x, y; x' = -0.01 * x + 600 * y^2; y' = -300 * y; safe x in [-1, 0.999], y in [-2, 2]; initial x = 0, y in [0, 1]",
    ]);
    // A fast ringing, driven at its own pace, reaches 0.0639.
    let ringing = "state x, y; x' = 40 * y; y' = -40 * x - 8 * y + w - x^3; disturbance w in [-0.4, 0.4]; \
                   safe x in [-0.063, 0.063], y in [-1, 1]; initial x = 0, y = 0";
    assert_no_proof(&[ringing]);
    assert_refuted(&[&format!("{ringing}; period 0.1")]);
}

#[test]
fn a_jump_is_never_smoothed_over() {
    assert_refuted(&[
        // Only `x = 0` itself gives the large input.
        "x' = -x + u; input u; u = if(abs(x) <= 0, 2, 0); initial x = 0",
        "x' = -x + u; input u; u = 2 - 2 * abs(sign(x)); initial x = 0",
        // Halves go away from zero, and `floor` goes down.
        "x' = -x + u; input u; u = 2 * round(x); initial x in [-0.5, 0.4]",
        "x' = -x + u; input u; u = 2 * floor(x); initial x in [-1e-9, 0.9]",
        // The angle is near -π just below the cut, though its slopes are small on both sides.
        "x' = -x + u; input u; u = 0.3 * (atan2(x, -9) - pi); initial x in [-1e-3, 0.5]",
    ]);
    assert_no_proof(&[
        // `y` crosses the cut at t = 1.2, after which `x` tends to -1.88.
        "state x, y; x' = -x + 0.3 * (atan2(y, -9) - pi); y' = -0.5; horizon 3; safe x in [-1, 1]; initial x = 0, y = 0.6",
        // The branch that is taken is undefined.
        "x' = -x + u; input u; u = if(x < 0.1, 0 * sqrt(x), 0); initial x in [-0.1, 0.5]",
        "x' = -x + u; input u; u = if(sqrt(x) < 9, 0, 0); initial x in [-0.1, 0.5]",
        "x' = -x + u; input u; u = 0.1 * asin(2 * x); initial x in [0, 0.6]",
        "x' = -x + u; input u; u = 0.1 * atan2(x, x); initial x in [0, 0.6]",
    ]);
}

#[test]
fn a_limit_holds_at_both_ends_of_its_time() {
    assert_refuted(&[
        // `x = exp(-t)` is 0.13534 at t = 2, and `x = t` passes its limit just before t = 3.
        "x' = -x; initial x = 1; safe x <= 0.1353 after 2",
        "x' = -x; initial x = 1; safe x <= 0.1353 after 2; horizon 2",
        "state x; x' = 1; initial x = 0; safe x in [-1, 2.9999]; horizon 3",
        // These take their last value at the horizon itself.
        "state x; next x = x + 1; initial x = 0; safe x in [-1, 2.5]; horizon 3",
        "x' = -x; initial x = 0; memory z; next z = z + 1; safe z <= 2.5; horizon 3",
        "state x; x' = 1; input u; u = x; initial x = 0; safe u <= 2.5; horizon 3",
        // The input and the state break this together only as the period ends.
        "state x; x' = 1 - x; input u; u = -x; initial x = 0; safe x + u <= 0.632",
    ]);
}

#[test]
fn the_controller_keeps_what_it_was_given() {
    assert_refuted(&[
        // Nothing but the start of the actuator, or of a memory, moves `x`.
        "x' = -x + u; input u; u = 0; on miss hold; misses at most 1 in 9; initial x = 0, u in [0, 1.6]",
        "x' = -x + u; input u; u = 0.5 * applied(u); initial x = 0, u in [0, 3.2]",
        "x' = -x + u; input u; memory z; u = z; next z = 0; initial x = 0, z in [-1.6, 0]",
        // A held input takes `x` to -0.2, and a late job that read 0.4 then takes it to -0.44.
        "x' = u; input u; u = -0.6 * x; on miss hold; on overrun skip; misses at most 1 in 9; initial x = 1; safe x >= -0.439",
        // A state that nothing limits still drives one that is limited.
        "state x, y; x' = -x + 0.01 * y; y' = 1; safe x in [-1, 1]; initial x = 0, y = 0",
        // Only the distance from the run without misses is too large.
        "x' = u; input u; u = -0.5 * x; misses at most 1 in 4; initial x in [-1, 1]; safe x - nominal(x) <= 0.499",
    ]);
}
