//! Memories, vectors, horizons and data files, in each command and report.

use serde_json::json;

use super::*;
use crate::support::{check_text, repo_path};

/// With no miss, `x[1]` gains the memory and the actuator's start in the first period, so it gets to
/// 0.5 + 2 + 1. Nothing limits the other states.
pub const CARRIED: &str = "\
state x[4]
memory z
input u
next x = (x[1] + u, x[2], x[3], x[4])
u = z + applied(u)
next z = 0
period 0.5
misses at most 1 in 2
horizon 0.5 s
safe x[1] <= 3.4
initial x in [0, 0.5], z in [0, 2], u in [0, 1]
";

/// Each miss doubles `x`, and each met deadline takes off a tenth.
pub const UNSTABLE: &str = "\
state x\ninput u\nnext x = 2 * x + u\nu = -1.1 * x\nperiod 1\nmisses at most 1 in 3
safe x in [-9, 9]\ninitial x in [-1, 1]\n";

/// It leaves the safe set, but only after a million million periods.
pub const DRIFTING: &str = "\
state x\nx' = 1e-12\nperiod 1\nmisses at most 0 in 1\nsafe x in [-1, 1]\ninitial x = 0\n";

#[test]
fn every_report_names_the_horizon_and_the_states_that_nothing_limits() {
    for (limit, verdict) in [("3.6", "safe"), ("3.4", "unsafe")] {
        let sandbox = Sandbox::with("a.saw", CARRIED.replace("3.4", limit));
        for format in ["human", "json", "sarif", "github", "junit"] {
            let output = run(&sandbox, &format!("check a.saw --format {format}")).stdout;
            let says = |line: &str| {
                line.contains(&format!("{verdict}: ")) && line.contains("the horizon of 0.5 s")
            };
            let names = match format {
                "json" => r#""unlimited":["x[2]","x[3]","x[4]"]"#,
                _ => "x[2] to x[4]",
            };
            assert!(
                output.lines().any(says) && output.contains(names),
                "{output}"
            );
        }
        for call in ["sweep a.saw -k 1", "bounds a.saw", "simulate a.saw"] {
            assert!(run(&sandbox, call).to_string().contains("horizon of 0.5 s"));
        }
        run(&sandbox, "check a.saw --plot a.svg");
        assert!(sandbox.read("a.svg").contains("horizon of 0.5 s"));
    }
}

#[test]
fn a_counterexample_gives_the_controllers_start_and_replays() {
    let report = check_text(CARRIED, &[]);
    let (found, message) = (&report["counterexample"], report["message"].to_string());
    assert!(message.contains("a run has x[1] = 3."), "{message}");
    let start = |key: &str, name: &str| {
        assert_eq!(found[key][0]["name"], name, "{found}");
        found[key][0]["value"].as_f64().unwrap()
    };
    let [first, last] = ["start", "state"].map(|key| numbers(&found[key]));
    let sum = first[0] + start("memories", "z") + start("actuator", "u");
    assert!(
        first.len() == 4 && sum > 3.4 && (last[0] - sum).abs() < 1e-9,
        "{found}"
    );

    let replay = found["replay"]
        .as_str()
        .unwrap()
        .strip_prefix("saw ")
        .unwrap();
    let told = run(&Sandbox::with("model.saw", CARRIED), replay).stderr;
    assert!(
        told.starts_with("note: the run leaves the safe set"),
        "{told}"
    );
}

#[test]
fn a_simulation_takes_elements_and_adds_the_memories_last() {
    let sandbox = Sandbox::with("a.saw", CARRIED);
    let simulate = |options| run(&sandbox, &format!("simulate a.saw --points 1 {options}"));
    let ran = simulate("--start x[1]=0.5 --memories z=2 --actuator 0.25");
    let rows: Vec<_> = ran.stdout.lines().collect();
    assert_eq!(rows[0], "time,period,missed,x[1],x[2],x[3],x[4],u,z");
    assert_eq!(rows[1], "0,0,0,0.5,0.25,0.25,0.25,2.25,2");
    assert!(
        rows.len() == 3 && rows[2].starts_with("0.5,1,0,2.75,"),
        "{ran}"
    );
    assert!(
        simulate("--start x=0")
            .stdout
            .contains("\n0,0,0,0,0,0,0,1.5,1\n")
    );
    assert!(
        simulate("--memories 3")
            .stderr
            .contains("z = 3 is outside [0, 2]")
    );
    assert_refused(&simulate("--memories 1,2"), "the model has 1 memory: z");
    assert_refused(&simulate("--start x=0,x[2]=0"), "`x[2]` is given twice");
}

#[test]
fn a_model_with_no_limit_has_nothing_to_check_but_can_be_simulated() {
    let sandbox = Sandbox::with("a.saw", SAFE.replace("safe x in [-2, 2]", ""));
    sandbox.write("b.saw", SAFE);
    let ran = run(&sandbox, "check .");
    assert_refused(&ran, "nothing to check");
    assert!(ran.stdout.contains("b.saw: safe"), "{ran}");
    assert_refused(&run(&sandbox, "sweep a.saw"), "nothing to check");
    let ran = run(&sandbox, "simulate a.saw --start 1 --plot a.svg");
    assert_eq!(ran.code, Some(0), "{ran}");
}

#[test]
fn the_papers_method_says_what_it_cannot_express() {
    for (addition, construct) in [
        ("memory z\nnext z = x", "memor"),
        ("horizon 1 s", "horizon"),
        ("on overrun skip", "skip"),
        ("safe x <= 1.9 after 1 s", "cannot express"),
    ] {
        let sandbox = Sandbox::with("a.saw", format!("{SAFE}{addition}\n"));
        for call in ["check a.saw --method paper", "a.saw"] {
            let ran = run(&sandbox, call);
            assert_refused(&ran, "the paper's method cannot express");
            assert_refused(&ran, construct);
        }
    }
}

#[test]
fn an_unstable_pattern_is_named() {
    let report = check_text(UNSTABLE, &[]);
    let found = &report["instability"];
    let pattern = found["pattern"].as_str().unwrap().chars();
    let growth: f64 = pattern
        .map(|bit| if bit == '1' { 2.0 } else { 0.9 })
        .product();
    assert!(growth > 1.0 && (found["growth"].as_f64().unwrap() - growth).abs() < 1e-3 * growth);
    let shown = run(&Sandbox::with("a.saw", UNSTABLE), "check a.saw").stdout;
    assert!(shown.contains("repeats, where 1 is a miss"), "{shown}");
}

#[test]
fn unknown_says_for_how_long_safety_is_proved() {
    let report = check_text(DRIFTING, &["--effort", "0.01"]);
    let until = report["obstacle"]["safe_until"].as_f64().unwrap();
    assert!((1.0..=1e12).contains(&until), "{report}");
    let shown = run(
        &Sandbox::with("a.saw", DRIFTING),
        "check a.saw --effort 0.01",
    )
    .stdout;
    assert!(shown.contains("safe until  t = "), "{shown}");
}

#[test]
fn data_is_read_beside_the_model_and_its_faults_are_placed_at_the_call() {
    let model = |call| SAFE.replace("-2 * x", "-k * x") + &format!("const k = load({call})\n");
    let sandbox = Sandbox::with("models/a.saw", model(r#""k.csv""#));
    sandbox.write("models/k.csv", "gain\r\n2\r\n");
    sandbox.write("k.csv", "0");
    assert_eq!(run(&sandbox, "check models").code, Some(0));
    let piped = sandbox.pipe(&model(r#""k.csv""#), ["check", "-"]);
    assert_eq!(piped.code, Some(1), "{piped}");

    for file in ["scipy_compressed.mat", "compressed.npz"] {
        std::fs::copy(repo_path(&format!("tests/data/{file}")), sandbox.path(file)).unwrap();
    }
    for (call, cause) in [
        (r#""missing.npy""#, "there is no file"),
        (r#""compressed.npz", "gap""#, "finite"),
        (r#""scipy_compressed.mat", "gap""#, "finite"),
        (r#""scipy_compressed.mat", "empty""#, "empty"),
    ] {
        sandbox.write("b.saw", model(call));
        let report = run(&sandbox, "check b.saw --format json").json();
        let error = &report["files"][0]["diagnostics"][0];
        assert_eq!(json!([error["line"], error["column"]]), json!([10, 11]));
        assert!(
            error["message"].as_str().unwrap().contains(cause),
            "{error}"
        );
    }
}
