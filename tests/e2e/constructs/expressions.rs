//! Names, operators and functions.

use super::*;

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

#[test]
fn inverse_trigonometric_functions() {
    // The peaks: asin 0.5 = 0.524 and acos 0.45 = 1.104; atan(1 / 2) = 0.464 and atan(2 / 0.9) = 1.148.
    assert_pair(&function_of_y(0.8), "asin(y / 2)", "acos(y / 2)");
    assert_pair(&function_of_y(0.8), "atan2(y, 2)", "atan2(2, y)");
    // In the second quadrant the angle is pi - atan(y / 2), at least 2.67.
    assert_pair(&function_of_y(2.0), "atan(y / -2)", "atan2(y, -2)");
}

/// As [`function_of_y`], through a law.
fn law_of_y(bound: f64) -> String {
    function_of_y(bound).replace('?', "u") + "; input u; u = ?"
}

#[test]
fn stairs() {
    // y - 0.2 is from 0.7 to 0.8.
    assert_pair(&law_of_y(0.5), "floor(y - 0.2)", "round(y - 0.2)");
    assert_pair(&law_of_y(0.5), "round(y - 0.6)", "-floor(0.6 - y)");
    assert_pair(&law_of_y(0.5), "y / 4", "sign(y / 4)");
    // Halves go away from zero.
    assert_pair(&law_of_y(2.5), "round(2.49)", "-round(-2.5)");
}

#[test]
fn choices() {
    // The law is 2 if some y from 0.9 to 1 passes the test.
    let model = law_of_y(1.0).replace('?', "if(?, 2, 0.5)");
    assert_pair(&model, "y > 1.05", "y > 0.95");
    assert_pair(&model, "y > 0.95 and y < 0.8", "y > 0.95 or y < 0.8");
    assert_pair(&model, "1 > 1", "1 >= 1");
    // The root has no value, and is not taken.
    assert_pair(
        &law_of_y(1.0).replace('?', "if(y < 0, sqrt(-y), ?)"),
        "0.5",
        "2",
    );
}
