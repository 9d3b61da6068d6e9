//! The wording, places and fixes of diagnostics. Each case is one change to a valid text.

use insta::assert_snapshot;
use saw_grammar::{Edit, analyze};

use crate::support::{CLASSIC, EXTENDED, MATRICES, codes, edit, inspect, model, render};

/// An empty `old` appends a line.
fn changed(text: &str, old: &str, new: &str) -> String {
    if old.is_empty() {
        format!("{text}{new}\n")
    } else {
        edit(text, old, new)
    }
}

fn report(text: &str, changes: &[(&str, &str)]) -> String {
    let case = |&(old, new): &(&str, &str)| {
        let text = changed(text, old, new);
        let diagnostics = inspect(&text).diagnostics;
        assert!(!diagnostics.is_empty(), "{text}");
        format!("== {old:?} -> {new:?}\n{}", render(&text, &diagnostics))
    };
    changes.iter().map(case).collect::<Vec<_>>().join("\n")
}

#[test]
fn expressions() {
    let formulas = [
        "2v + u",
        "2 (v + u)",
        "v(1 + u)",
        "0,1 * v + u",
        "max(v + u, 0,5)",
        "1.2.3 * u",
        "v * * u",
        "v + u +",
        "(v + u",
        "v + u)",
        "[0, 1) * u",
        "sin v + u",
        "sin + u",
        "v**2 + u",
        "v² + u",
        "|v| + u",
        "v + u;",
        "v + u // friction",
        "v @ + uu",
        "v\u{202E} + u",
        "x' + u",
        "v\n  + u",
        "ln(v) + u",
        "sqr(v) + u",
        "sinh(u)",
        "bessel(u)",
        "min(v, x, u)",
        "sin() + u",
        "clamp(u, 1, -1)",
        "u / (1 - 1)",
        "log(0) + u",
        "sqrt(-1) + u",
        "(-8)^(1/3) + u",
        "0^-1 + u",
        "[1, -1] * u",
        "[0, x] * u",
        "t * u",
        "V + u",
        "Pi * u",
    ];
    let cases = report(EXTENDED, &formulas.map(|formula| ("-0.1 * v + u", formula)));
    assert_snapshot!(cases);
}

#[test]
fn statements() {
    let cases = report(
        EXTENDED,
        &[
            ("state", "stat"),
            ("x, v", "x v"),
            ("x, v", "x, v,"),
            ("x' = v", "x'' = v"),
            ("x' = v", "dx/dt = v"),
            ("period 0.2", "period"),
            ("period 0.2", "period = 0.2"),
            ("period 0.2", "period 0,2"),
            ("period 0.2", "period 200 msec"),
            ("at most", "at mots"),
            ("2 in 5", "2 of 5"),
            ("2 in 5", "2 in a row in 5"),
            ("x in [-3, 3]", "x [-3, 3]"),
            ("x in [-3, 3]", "x in [-3 3]"),
            ("x in [-3, 3]", "x in (-3, 3)"),
            ("x in [-3, 3]", "x in [-3,5, 3,5]"),
            ("x in [-1, 1]", "x = [-1, 1]"),
            ("x in [-3, 3]", "x in [-3, inf]"),
            ("", "safe x + v < 3"),
            ("", "on miss keep"),
            ("", "const _delay = 20 ms"),
            ("", "disturbance _w"),
            ("", "The cart stays near the origin."),
        ],
    );
    assert_snapshot!(cases);
}

#[test]
fn names() {
    let cases = report(
        EXTENDED,
        &[
            ("v' = -0.1 *", "const friction = 0.1\nv' = -fricton *"),
            ("", "const x = 1"),
            ("", "x' = 0"),
            ("", "safe x in [0, 1]"),
            ("", "period 1"),
            ("", "on miss hold\non miss zero"),
            ("", "let a = b + 1\nlet b = 2 * c\nconst c = a"),
            ("x' = v", "x = v"),
            ("u = ", "u' = "),
            ("x' = v", "X' = v"),
            ("x' = v", "x' = gain * v\ngain = 2"),
            ("state x, v", "state x"),
            ("input u", "input u, w\nw = 2 * u"),
            ("u = -0.375 * x", "let push = 2 * u\nu = push"),
            ("", "const _energy = v^2"),
            ("", "parameter p in [1, 2]\nstep p"),
            ("", "safe u <= 1, x <= [1, 2]"),
        ],
    );
    assert_snapshot!(cases);
}

#[test]
fn values() {
    let cases = report(
        EXTENDED,
        &[
            ("[-3, 3]", "[3, -3]"),
            ("[-3, 3]", "[pi, 3]"),
            ("2 in 5", "5 in 2"),
            ("2 in 5", "-1 in 0"),
            ("2 in 5", "1.5 in a row"),
            ("period 0.2", "period 0 ms"),
            ("", "step -pi"),
            ("", "grid 10, 20, 30"),
        ],
    );
    assert_snapshot!(cases);
}

#[test]
fn omissions() {
    let cases = report(
        EXTENDED,
        &[
            ("x' = v\n", ""),
            ("u = -0.375 * x - 1.15 * v\n", ""),
            (", v in [-1, 1]", ""),
            ("period 0.2\n", ""),
            ("misses at most 2 in 5\n", ""),
            (EXTENDED, "period 1\nmisses at most 0 in 1"),
            (EXTENDED, "# Nothing yet."),
        ],
    );
    assert_snapshot!(cases);
}

#[test]
fn warnings() {
    let cases = report(
        EXTENDED,
        &[
            ("x in [-1, 1]", "x in [-1, 3.0000000000000000001]"),
            ("", "safe x - 2 * v <= 2.5"),
            (" + u", ""),
            (
                "",
                "const k = 1\nlet e = x\ndisturbance w in [0, 1]\nparameter p in [0, 1]",
            ),
        ],
    );
    assert_snapshot!(cases);
}

#[test]
fn matrices() {
    let cases = report(
        MATRICES,
        &[
            ("A * x + B * u", "x * A + B * u"),
            ("A * x + B * u", "A * x + u"),
            ("A * x + B * u", "K * x + A[1, 1] + B[1] * u"),
            ("A * x + B * u", "A * x + [0, 1] * u + B"),
            ("A * x + B * u", "A^2 * x + B * u"),
            ("A * x + B * u", "x / A + B * u"),
            ("A * x + B * u", "[0 1; 0 0] * A * x + B * u"),
            ("A * x + B * u", "A @ x + B * u"),
            ("A * x + B * u", "A * x .* B * u"),
            ("-K * x - z", "[1, 2] * x - z * K[1]"),
            ("-K * x - z", "[4, 3] * x - z * K[1]"),
            ("-K * x - z", "[4, 3, 1] * (x, z) * K[1]"),
            ("-K * x - z", "K * min(x, (x, z))"),
            ("-K * x - z", "K[1] * x(1) - z"),
            ("x[1]\n", "x[0]\n"),
            ("x[1]\n", "A[2]\n"),
            ("x[1]\n", "x[1:2]\n"),
            ("x[1]\n", "x[z]\n"),
            ("[0 1; 0 -0.5]", "[0 1\n 0 - 0.5]"),
            ("[0 1; 0 -0.5]", "[0,5 1; 0 1]"),
            ("[0 1; 0 -0.5]", "[0 1; 0 -0.5] / 2"),
            ("[0 1; 0 -0.5]", "[0 1; 0 -0.5"),
            ("[0 1; 0 -0.5]", "[0 1; ...\n 0 1]"),
            ("[0 1; 0 -0.5]", "np.array([[0, 1], [0, -0.5]])"),
            ("[0 1; 0 -0.5]", "load(\"absent.mat\", \"A\")"),
            ("[0 1; 0 -0.5]", "load(\"gap.csv\")"),
            ("[0 1; 0 -0.5]", "load('A.csv')"),
            ("[0 1; 0 -0.5]", "load(B)"),
            ("[0; 1]", "[0 1]'"),
            ("x in [-0.3, 0.3]", "x = K"),
            ("x in [-0.3, 0.3]", "x[2] = 0"),
            ("", "initial x[2] = 0"),
            ("x[2]", "x[2.5]"),
        ],
    );
    assert_snapshot!(cases);
}

#[test]
fn controllers_and_times() {
    let cases = report(
        MATRICES,
        &[
            ("B * u", "B * (u + z)"),
            ("B * u", "B * applied(u)"),
            ("B * u", "B * sign(u)"),
            ("B * u", "B * f\nlet f = if(u > 0, 1, 0)"),
            ("-K * x - z", "-K * x - z + u"),
            ("-K * x - z", "-K * x - z + nominal(z)"),
            ("-K * x - z", "-K * x - z + applied(z)"),
            ("-K * x - z", "-K * x - z + if(z, 1, 0)"),
            ("-K * x - z", "-K * x - z + if(z == 0, 1, 0)"),
            ("-K * x - z", "-K * x - z + if(z > 0 && z < 1, 1, 0)"),
            ("-K * x - z", "-K * x - z + if(z > 0 and z, 1, 0)"),
            ("-K * x - z", "-K * x - z + (z > 0)"),
            ("-K * x - z", "-K * x - z + asin(2)"),
            ("next z", "z"),
            ("next z", "z'"),
            ("u = ", "next u = "),
            ("memory z\n", ""),
            ("next z = z + period * x[1]\n", ""),
            ("50 Hz", "50 ms"),
            ("50 Hz", "1 / period"),
            ("", "period 1"),
            ("", "horizon 50 ms"),
            ("", "safe z <= 1 after pi"),
            ("", "safe z <= 1 after 2\nhorizon 1"),
            ("", "safe floor(z) <= 1"),
            ("", "safe z"),
            ("", "on overrun queue"),
            ("", "memory m\nnext m = 0"),
        ],
    );
    assert_snapshot!(cases);
}

#[test]
fn an_unfinished_model_has_no_unused_names() {
    assert!(
        codes("const k = 1\nstate x\ninput u")
            .iter()
            .all(|code| code.starts_with("missing"))
    );
}

#[test]
fn classic_files() {
    let cases = report(
        CLASSIC,
        &[
            ("2 1 50", "2 1 50 4"),
            ("2 1 50", "2 1"),
            ("2 1 50", "0 1 50"),
            ("2 1 50", "2 1 2.5"),
            ("2 1 50", "Cart\nby the lab\n2 1 50"),
            ("x v u", "x v"),
            ("x v u", "x v u w"),
            ("x v u", "x, v, u"),
            ("x v u", "x x u"),
            ("u\nv\n", "u\n"),
            ("u\nv\n", "u\nv\nx + v\n"),
            ("u\nv\n", "u\nx' = v\n"),
            ("-0.1 * v", "-0,1 * v"),
            ("-0.1 * v", "-0.1v"),
            ("1.15 * v", "1.15 * u"),
            ("0.2 0.01", "0.05\n0.2 0.01"),
            ("0.2 0.01", "-0.05 0.05\n0.2 0.01"),
            ("0.2 0.01", "0.2"),
            ("0.2 0.01\n", ""),
            ("0.2 0.01", "0,2 0,01"),
            ("0.2 0.01", "200ms 0.01"),
            ("0.2 0.01", "0 0.01"),
            ("2 5\n", ""),
            ("2 5", "5 2"),
            ("-3 3", "-3, 3"),
            ("-3 3", "-3 3 3"),
            ("-3 3", "3 -3"),
            ("-3 3", "-pi pi"),
            ("-1 1\n", ""),
            ("", "-1 1"),
            ("", "end of model"),
        ],
    );
    assert_snapshot!(cases);
}

#[test]
fn one_error_hides_no_other_and_causes_none() {
    let text = "state x, v\ninput u\nx' = (v @\nv' = 2v + u\nu = -gain * x\nperiod 0\nmisses at most 6 in 5\n\
                safe x in [-3 3], v in [3, -3]\ninitial x = 0, v = 0";
    let expected = [
        "unexpected-character",
        "missing-operator",
        "unknown-name",
        "not-positive",
        "count-over-window",
        "missing-operator",
    ];
    assert_eq!(codes(text), expected);
}

#[test]
fn fixes_grow_a_model_from_one_line() {
    for ending in ["\n", "\r\n", "\r"] {
        let mut text = format!("input u # push{ending}");
        for _ in 0..7 {
            let diagnostics = analyze(&text).diagnostics;
            let error = diagnostics
                .iter()
                .find(|diagnostic| diagnostic.is_error())
                .unwrap();
            text = Edit::apply(&error.fixes[0].edits, &text);
        }
        model(&text);
        let expected = "input u # push\nstate x\nx' = 0\nu = 0\nperiod 0.1\nmisses at most 1 in 5\nsafe x in [-1, 1]\ninitial x = 0\n";
        assert_eq!(text, expected.replace('\n', ending));
    }
}
