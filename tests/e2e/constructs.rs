//! For each construct of the language, a safe model and an unsafe one that differ only in it.
//! Each answer comes from the calculation beside it.

use crate::support::check_text;

/// `model` is safe with `safe` in the place of its `?`, and unsafe with `not_safe` there.
/// A `;` stands for a line end.
#[track_caller]
fn assert_pair(model: &str, safe: &str, not_safe: &str) {
    for (construct, verdict) in [(safe, "safe"), (not_safe, "unsafe")] {
        let text = model.replace('?', construct).replace(';', "\n");
        let result = check_text(&text, &[]);
        assert_eq!(result["verdict"], verdict, "\n{text}\n{result}");
    }
}

const NO_MISSES: &str = "period 1; misses at most 0 in 1";

/// `x` moves from 0 towards the value of `target`, and must stay within 1.
fn follower(target: &str) -> String {
    format!("state x; x' = {target} - x; {NO_MISSES}; safe x in [-1, 1]; initial x = 0")
}

/// `x` moves from 0 towards a function of `y`, which rests somewhere from 0.9 to 1.
fn function_of_y(bound: f64) -> String {
    format!(
        "state x, y; x' = ? - x; y' = 0; {NO_MISSES}
         safe x in [-1, {bound}], y in [0.8, 1.1]; initial x = 0, y in [0.9, 1]"
    )
}

/// From 0, a miss adds 1 to `x`, and a meet takes away the share `gain` of it.
fn counter(gain: f64, bound: f64) -> String {
    format!(
        "state x; input u; x' = 1 + u; u = -1 - {gain} * x; period 1; safe x in [-0.5, {bound}]; initial x = 0; ?"
    )
}

/// A period moves `x` by its input, from up to 1 away. It must stay within 1.5.
const INTEGRATOR: &str =
    "state x; input u; x' = u; period 1; safe x in [-1.5, 1.5]; initial x in [-1, 1]";

#[test]
fn constant() {
    // x settles at 0.9 or at 1.1.
    assert_pair(&(follower("k + 0.5") + "; const k = ?"), "0.4", "0.6");
}

#[test]
fn named_expression() {
    // x settles at 0.5 / (1 - 0.4) = 0.83, or at 0.5 / (1 - 0.6) = 1.25.
    assert_pair(
        &(follower("push") + "; let push = ? * x + 0.5"),
        "0.4",
        "0.6",
    );
}

#[test]
fn trigonometric_functions() {
    // The peaks: y 1, sin 0.841, cos 0.622, tan 1.557, atan 0.785.
    assert_pair(&function_of_y(0.92), "sin(y)", "y");
    assert_pair(&function_of_y(0.73), "cos(y)", "sin(y)");
    assert_pair(&function_of_y(1.3), "y", "tan(y)");
    assert_pair(&function_of_y(0.9), "atan(y)", "y");
    assert_pair(&function_of_y(3.0), "2.8 * y", "pi * y");
}

#[test]
fn exponential_functions() {
    // The peaks: tanh 0.762, 1 + y 2, exp 2.718, log 2 = 0.693.
    assert_pair(&function_of_y(0.9), "tanh(y)", "y");
    assert_pair(&function_of_y(2.4), "1 + y", "exp(y)");
    assert_pair(&function_of_y(0.85), "log(1 + y)", "y");
}

#[test]
fn roots_powers_and_division() {
    // The peaks: 2 and 4; 2 and 8; 1.8^-2 = 0.309 and 1 / 1.8 = 0.556; 1 / 1.9 and 1 / 0.9.
    assert_pair(&function_of_y(2.5), "sqrt(4 * y)", "4 * y");
    assert_pair(&function_of_y(2.5), "(4 * y)^0.5", "(4 * y)^1.5");
    assert_pair(&function_of_y(0.45), "(2 * y)^-2", "(2 * y)^-1");
    assert_pair(&function_of_y(0.8), "1 / (1 + y)", "1 / y");
    // -y^2 is at most -0.81, and (-y)^2 at least 0.81.
    assert_pair(&function_of_y(0.8), "0.5 * -y^2", "(-y)^2");
}

#[test]
fn absolute_value() {
    // x falls, and settles at -0.5 / 1.8 = -0.28 with `abs` and at -0.5 / 0.2 = -2.5 without.
    let model = follower("0.8 * ? - 0.5").replace("x = 0", "x in [-0.5, 0.5]");
    assert_pair(&model, "abs(x)", "x");
}

#[test]
fn minimum_and_maximum() {
    // x runs away from 0 until the limit cuts in, and settles at the limit.
    assert_pair(&follower("min(2 * x + 0.5, ?)"), "0.8", "1.2");
    assert_pair(&follower("max(2 * x - 0.5, ?)"), "-0.8", "-1.2");
}

#[test]
fn saturation() {
    // At x = 0.8, x' is 0.8 - 1 < 0 with the wider limit, and 0.8 - 0.7 > 0 with the narrower.
    let model =
        "state x; input u; x' = x + u; u = clamp(-3 * x, ?); period 0.1; misses at most 0 in 1
                 safe x in [-1, 1]; initial x in [-0.8, 0.8]";
    assert_pair(model, "-1, 1", "-0.7, 0.7");
}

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

#[test]
fn period_and_its_units() {
    // A period T takes x to (1 - 10 T) x: -0.5 x for 0.15 s, and -1.5 x for 0.25 s.
    let model = INTEGRATOR.replace("period 1", "period ?; u = -10 * x; misses at most 0 in 1");
    assert_pair(&model, "0.15", "0.25");
    assert_pair(&model, "150 ms", "150 s");
    assert_pair(&model, "150000 us", "150000 ms");
}

#[test]
fn misses_in_a_window() {
    // With a gain of 1 a meet resets x, so x peaks at the longest burst.
    assert_pair(
        &counter(1.0, 2.5),
        "misses at most 2 in 5",
        "misses at most 3 in 5",
    );
    // With 0.5, a miss in every K periods peaks at 1 / (1 - 0.5^(K - 1)): 1.14 or 2.
    assert_pair(
        &counter(0.5, 1.5),
        "misses at most 1 in 4",
        "misses at most 1 in 2",
    );
}

#[test]
fn misses_in_a_row() {
    assert_pair(
        &counter(1.0, 2.5),
        "misses at most 2 in a row",
        "misses at most 3 in a row",
    );
}

#[test]
fn meets_in_a_window() {
    // The longest burst is 5 - 3 or 5 - 2.
    assert_pair(
        &counter(1.0, 2.5),
        "meets at least 3 in 5",
        "meets at least 2 in 5",
    );
}

#[test]
fn meets_in_a_row() {
    // A burst and a meet on either side hold no two adjacent meets, so together they are shorter
    // than the window K: the longest burst is K - 3.
    assert_pair(
        &counter(1.0, 2.5),
        "meets at least 2 in a row in 5",
        "meets at least 2 in a row in 6",
    );
    assert_pair(
        &counter(1.0, 2.5),
        "meets at least 2 in a row in 5",
        "meets at least 2 in 5",
    );
}

#[test]
fn constraints_hold_together() {
    // The first alone allows 3. The second alone allows 1 + 1/2 + 1/4 + … = 2. Together they allow
    // three such terms for every 7 meets: 1.75 / (1 - 0.5^7) = 1.76.
    let (window, burst) = ("misses at most 3 in 10", "misses at most 1 in a row");
    let both = format!("{window}; {burst}");
    assert_pair(&counter(0.5, 1.9), &both, window);
    assert_pair(&counter(0.5, 1.9), &both, burst);
}

#[test]
fn count_in_a_long_window() {
    // Hundreds of halvings leave nothing of a burst, so x peaks at the count.
    assert_pair(
        &counter(0.5, 2.5),
        "misses at most 2 in 300",
        "misses at most 3 in 300",
    );
    assert_pair(
        &counter(0.5, 4.5),
        "misses at most 4 in 1000",
        "misses at most 5 in 1000",
    );
}

#[test]
fn length_of_a_long_window() {
    // A burst of m in every K periods peaks at m / (1 - (1 - gain)^(K - m)).
    // That is 2.11 for K = 300, and 3.19 for K = 100.
    assert_pair(
        &counter(0.01, 2.6),
        "misses at most 2 in 300",
        "misses at most 2 in 100",
    );
    // That is 4.21 for K = 1000, and 6.79 for K = 300.
    assert_pair(
        &counter(0.003, 5.3),
        "misses at most 4 in 1000",
        "misses at most 4 in 300",
    );
}

#[test]
fn holding_the_input() {
    // With zero, every other miss takes x towards 2. With hold, a meet halves x and a miss takes
    // away the other half; only a miss in the very first period adds 1.
    assert_pair(
        &(counter(0.5, 1.5) + "; misses at most 1 in 2"),
        "on miss hold",
        "on miss zero",
    );
    // From 1, a meet takes x to 0. It rests there with zero, and goes on to -1 and -2 with hold.
    assert_pair(
        &format!("{INTEGRATOR}; u = -x; misses at most 2 in 5; on miss ?"),
        "zero",
        "hold",
    );
}

#[test]
fn the_held_input_starts_at_zero() {
    // Without a miss x stays at 0. A miss in the first period has nothing to hold, and adds 1.
    assert_pair(
        &(counter(0.5, 0.5) + "; on miss hold"),
        "misses at most 0 in 9",
        "misses at most 1 in 9",
    );
}

#[test]
fn delayed_actuation() {
    // At once, x goes 1, -0.5, 0.25. Delayed, it goes 1, 1, -0.5, -2.
    let model = format!("{INTEGRATOR}; misses at most 0 in 1");
    assert_pair(
        &format!("{model}; u = -1.5 * x; actuation ?"),
        "immediate",
        "delayed",
    );
    // Delayed with a gain of 0.25, x is (k + 1) / 2^k after k periods.
    assert_pair(
        &format!("{model}; actuation delayed; u = ? * x"),
        "-0.25",
        "-1.5",
    );
    // At once, x stays at 0. Delayed, the first period has no input, and adds 1.
    assert_pair(
        &(counter(0.25, 0.5) + "; misses at most 0 in 1"),
        "actuation immediate",
        "actuation delayed",
    );
}

#[test]
fn delayed_actuation_with_hold() {
    // With zero, every third period adds 1 and the others take away a tenth each, so x climbs to
    // about 5. With hold, only the first two periods can go without input, so x peaks at 2.
    let model = counter(0.1, 2.5) + "; misses at most 1 in 3; actuation delayed";
    assert_pair(&model, "on miss hold", "on miss zero");
}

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
