//! `saw FILE`.

use super::*;
use crate::support::model_text;

fn figures(text: &str) -> Ran {
    let ran = run(&Sandbox::with("model.txt", text), "model.txt");
    assert_eq!(ran.code, Some(0), "{ran}");
    ran
}

#[test]
fn bench1_gives_the_papers_lines() {
    let sandbox = Sandbox::with("bench1.txt", model_text("paper/bench1"));
    sandbox.write("config.txt", "6\n1e-10\n1000\n-0.01 0.01\n");
    let ran = run(&sandbox, "bench1.txt");
    let lines: Vec<_> = ran.stdout.lines().collect();
    for (line, label, published) in [
        (0, "[Success] Number of edges: ", 19354.0),
        (2, "          End Region: ", 1208.0),
        (3, "          Number of Edges: ", 102436.0),
    ] {
        let count: f64 = lines[line].strip_prefix(label).unwrap().parse().unwrap();
        assert!((count / published - 1.0).abs() < 0.01, "{ran}");
    }
    assert_eq!(lines[1], "[Success] Start Region Size: 1908");
    let rest = [
        "[Success] Safe Initial Region Size: 1622",
        "       Initial state region: 4.000000",
        "       Grids Intersection:   4.000000",
        "       Result: safe",
    ];
    assert_eq!((&lines[4..], ran.code), (&rest[..], Some(0)));
    assert!(ran.stderr.contains("sampling instants only"));
    assert!(sandbox.read("output.svg").contains("locally safe"));
}

#[test]
fn one_state_gets_its_safe_interval() {
    for (name, ends) in [
        ("paper/bench5", "-1.560000 to 1.320000"),
        ("edge/negative_band", "-4.000000 to -2.000000"),
    ] {
        let ran = figures(&model_text(name));
        let line = format!("\n          Safe initial region: from {ends}.\n");
        assert!(ran.stdout.contains(&line), "{ran}");
    }
}

#[test]
fn an_interval_does_not_claim_a_gap_in_the_region() {
    // A period takes `x` to 1.5, except from near 0, where it is thrown out of range.
    let text = "1 1 40\nx u\nu\n1.5 - x + 3 * exp(-20 * x^2)\n1 0.1\n0 1\n-2 2\n1 1\n";
    let ran = figures(text);
    assert_eq!(
        ran.stdout.matches("Safe initial region").count(),
        2,
        "{ran}"
    );
}

#[test]
fn not_proved_is_printed_as_unsafe_and_explained() {
    let ran = figures(&unsafe_model());
    assert!(ran.stdout.ends_with("       Result: unsafe\n"), "{ran}");
    assert!(ran.stderr.contains("not proved") && ran.stderr.contains("saw check"));
}

#[test]
fn no_result_is_an_error() {
    let sandbox = Sandbox::with("model", broken_model());
    sandbox.write("no_grid.saw", SAFE.replace("grid 40", ""));
    assert_refused(&run(&sandbox, "model"), "unknown-name");
    assert_refused(&run(&sandbox, "no_grid.saw"), "grid 50");
    assert_refused(&run(&sandbox, "missing.txt"), "cannot read");
    assert_refused(&run(&sandbox, "model --format json"), "saw check");
    assert!(!sandbox.path("output.svg").exists());
}
