//! Vectors, matrices and data files.

use super::*;
use crate::support::Sandbox;

/// `x` moves from 0 towards the column `target`.
fn towards(target: &str, limits: &str) -> String {
    format!("state x[2]; x' = {target} - x; {NO_MISSES}; initial x = 0; safe {limits}")
}

#[test]
fn indices_and_stacks() {
    assert_pair(&towards("(0.5, 2)", "x[?] <= 1"), "1", "2");
    assert_pair(&towards("?", "x[1] <= 1"), "(0.5, 2)", "(2, 0.5)");
    assert_pair(
        &towards("(A[?], 0)", "x[1] <= 1; const A = [0 0.5; 2 0]"),
        "1, 2",
        "2, 1",
    );
}

#[test]
fn products_and_transposes() {
    // A * (1, 1) is (0.5, 2), and with the transpose it is (2, 0.5).
    let model = towards("? * (1, 1)", "x[1] <= 1; const A = [0 0.5; 2 0]");
    assert_pair(&model, "A", "transpose(A)");
    // A * A is the identity, and the squares of the entries would give 0.25.
    assert_pair(&model, "0.9 * A * A", "1.1 * A * A");
}

#[test]
fn spaces_in_a_matrix() {
    // The first entry is 3 - 2.5, or 3.
    let model = towards("(K[1], 0)", "x[1] <= 1; const K = ?");
    assert_pair(&model, "[3 - 2.5]", "[3 -2.5]");
}

#[test]
fn a_limit_holds_for_each_element() {
    let model = towards("(0.5, 2)", "?");
    assert_pair(&model, "x in [-1, 2.2]", "x in [-1, 1]");
    assert_pair(&model, "x in [-1, (1, 2.2)]", "x in [-1, (2.2, 1)]");
    assert_pair(&model, "abs(x) <= (1, 2.2)", "abs(x) <= 1");
}

#[test]
fn functions_act_on_each_element() {
    assert_pair(
        &towards("clamp((0.5, 2), -1, ?)", "x in [-1, 1]"),
        "0.9",
        "1.1",
    );
}

#[test]
fn the_norm_is_euclidean() {
    // The length of (0.6, 0.8) is 1; its largest element is 0.8, and their sum 1.4.
    assert_pair(&towards("(0.6, 0.8)", "norm(x) <= ?"), "1.1", "0.9");
}

#[test]
fn the_elements_of_a_disturbance_are_independent() {
    let model = towards("?", "x[1] - x[2] <= 1; disturbance w[2] in [-1, 1]");
    assert_pair(&model, "(w[1], w[1])", "w");
}

#[test]
fn a_data_file() {
    let model = towards("load(\"b.csv\")", "x[1] <= 1").replace(';', "\n");
    let sandbox = Sandbox::with("loop/model.saw", model);
    for (column, verdict) in [("0.5\n2\n", "safe"), ("2\n0.5\n", "unsafe")] {
        sandbox.write("loop/b.csv", column);
        let ran = sandbox.run(["check", "--format", "json", "loop/model.saw"]);
        assert_eq!(ran.json()["files"][0]["verdict"], verdict, "{ran}");
    }
}
