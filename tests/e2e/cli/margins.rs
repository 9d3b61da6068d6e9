//! `saw bounds`, `saw tune` and `--set`, against closed forms.

use serde_json::json;

use super::*;
use crate::support::{check_text, repo_path};

/// [`SAFE`] with a gain `k`. A met deadline multiplies `x` by e^0.5 - k (e^0.5 - 1), so for a gain
/// from 1.3 to 3.4 the furthest run starts at 1 and misses at once, which takes it to e^0.5.
fn with_gain() -> String {
    SAFE.replace("-2 * x", "-k * x") + "const k = 2\n"
}

fn table(text: &str, command: &str, options: &str) -> Value {
    let call = format!("{command} a.saw {options} --format json");
    let ran = run(&Sandbox::with("a.saw", text), &call);
    assert_eq!(ran.code, Some(0), "{ran}");
    let schema = repo_path(&format!("docs/{command}.schema.json"));
    assert_valid(&schema, &ran.json());
    ran.json()
}

/// The true range lies between what is reached and what is proved, and those are within 5%.
#[track_caller]
fn assert_brackets(entry: &Value, truth: [f64; 2]) {
    let [proved, reached] = ["proved", "reached"].map(|key| numbers(&entry[key]));
    let ascending = [
        proved[0], truth[0], reached[0], reached[1], truth[1], proved[1],
    ];
    assert!(ascending.is_sorted_by(|a, b| *a <= b + 1e-14), "{entry}");
    let width = |range: &[f64]| range[1] - range[0];
    assert!(width(&proved) <= 1.05 * width(&reached), "{entry}");
}

#[test]
fn bounds_bracket_the_closed_form_whatever_the_safe_set_says() {
    let far = 0.5f64.exp();
    for (safe, limit, margin) in [
        (
            "safe x in [-2, 2]",
            json!([-2.0, 2.0]),
            Some(1.0 - far / 2.0),
        ),
        ("safe x <= 1.5", json!([null, 1.5]), Some(1.0 - far / 1.5)),
        ("", json!(null), None),
    ] {
        let report = table(&SAFE.replace("safe x in [-2, 2]", safe), "bounds", "");
        let [x, u] = [0, 1].map(|row| &report["bounds"][row]);
        assert_eq!((&x["name"], &u["name"]), (&json!("x"), &json!("u")));
        assert_brackets(x, [-far, far]);
        assert_brackets(u, [-2.0 * far, 2.0 * far]);
        assert_eq!((&x["limit"], &u["limit"]), (&limit, &json!(null)));
        let gap = x["margin"].as_f64().zip(margin).map(|(a, b)| (a - b).abs());
        assert_eq!(gap.map(|gap| gap < 0.04), margin.map(|_| true), "{x}");
    }
}

#[test]
fn a_limit_that_starts_later_has_a_row_of_its_own() {
    let text = "state x\nx' = -x\nperiod 0.5\nmisses at most 0 in 1\nhorizon 3 s\n\
                safe abs(x) <= 0.5 after 1 s\ninitial x in [1, 1.2]\n";
    let report = table(text, "bounds", "");
    let late = report["bounds"].as_array().unwrap().last().unwrap();
    let keys = [&report["horizon"], &late["name"], &late["after"]];
    assert_eq!(json!(keys), json!([3.0, "abs(x)", 1.0]));
    assert_brackets(late, [(-3f64).exp(), 1.2 / 1f64.exp()]);
    let shown = run(&Sandbox::with("a.saw", text), "bounds a.saw").stdout;
    for words in ["horizon of 3 s", "abs(x) after 1 s", "<= 0.5", "% to spare"] {
        assert!(shown.contains(words), "{shown}");
    }
}

#[test]
fn a_limit_that_starts_past_the_horizon_changes_no_margin() {
    let plain = with_gain() + "horizon 1 s\n";
    let late = format!("{plain}safe x <= 0.1 after 2 s\n");
    for (command, options, key) in [
        ("bounds", "", "bounds"),
        ("tune", "k 2 3 --steps 2", "rows"),
    ] {
        let [late, plain] = [&late, &plain].map(|text| table(text, command, options)[key].take());
        assert_eq!(late.as_array().unwrap().len(), 2, "{late}");
        let margins = [&late, &plain].map(|rows| rows[0]["margin"].as_f64().unwrap());
        assert!((margins[0] - margins[1]).abs() < 0.01, "{late}");
    }
    let worst = run(&Sandbox::with("a.saw", late), "simulate a.saw --worst");
    assert_eq!(worst.code, Some(0), "{worst}");
}

#[test]
fn a_loop_that_runs_away_has_no_proved_bound() {
    let report = table(SAFE, "bounds", "--misses 4,4 --effort 0.02");
    let x = &report["bounds"][0];
    assert!(
        x["proved"].is_null() && numbers(&x["reached"])[1] > 2.0,
        "{x}"
    );
    assert!(x["margin"].as_f64().unwrap() < 0.0, "{x}");
}

#[test]
fn a_time_limit_cuts_a_table_short() {
    let sandbox = Sandbox::with("a.saw", with_gain());
    for call in ["bounds a.saw", "tune a.saw k 2 3"] {
        let ran = run(&sandbox, &format!("{call} --timeout 0 --format json"));
        assert_eq!(
            (ran.code, &ran.json()["complete"]),
            (Some(3), &json!(false))
        );
    }
}

#[test]
fn tuning_finds_the_gains_that_are_safe() {
    let report = table(&with_gain(), "tune", "k -1 5 --steps 4 --effort 0.02");
    let rows = report["rows"].as_array().unwrap();
    let column = |key| rows.iter().map(|row| &row[key]).collect::<Vec<_>>();
    assert_eq!(json!(column("value")), json!([-1.0, 1.0, 3.0, 5.0]));
    let verdicts = json!(["unsafe", "unsafe", "safe", "unsafe"]);
    assert_eq!(json!(column("verdict")), verdicts);
    let margins = numbers(&json!(column("margin")));
    let truth = 1.0 - 0.5f64.exp() / 2.0;
    assert!((truth - 0.04..=truth).contains(&margins[2]), "{report}");
    assert!([0, 1, 3].iter().all(|&row| margins[row] < 0.0), "{report}");
}

#[test]
fn a_value_that_spoils_the_model_costs_only_its_row() {
    let sandbox = Sandbox::with("a.saw", SAFE.replace("period 0.5", "const h = 1\nperiod h"));
    let ran = run(&sandbox, "tune a.saw h 0 0.5 --steps 3 --plot a.svg");
    let rows = ran.stdout.lines().skip(3).map(str::split_whitespace);
    let verdicts: Vec<_> = rows.filter_map(|mut words| words.nth(1)).collect();
    assert_eq!(verdicts, ["error", "safe", "safe"], "{ran}");
    assert!(
        ran.stdout
            .lines()
            .nth(4)
            .unwrap()
            .ends_with("most to spare")
    );
    let svg = sandbox.read("a.svg");
    assert_labels(&svg, &["h = 0.25 has the most to spare", "safe", "invalid"]);
}

#[test]
fn a_call_that_does_not_fit_the_model_is_refused() {
    let sandbox = Sandbox::with("a.saw", with_gain());
    for (call, cause) in [
        ("tune a.saw x 1 2", "not a scalar `const`; the model has k"),
        ("tune a.saw k 1 nan", "expected a number"),
        ("tune a.saw k 1 2 --steps 1", "both ends"),
        ("tune a.saw k 1 2 --steps 1001", "--steps"),
        ("bounds a.saw --method paper", "no bounds"),
        ("check a.saw --set k", "kp=2.5"),
        ("check a.saw --set kk=1", "`kk`"),
        ("sweep a.saw --set x=1", "`x`"),
    ] {
        assert_refused(&run(&sandbox, call), cause);
    }
}

#[test]
fn a_set_constant_reaches_every_command_and_the_replay() {
    let text = with_gain();
    let report = check_text(&text, &["--set", "k=2", "--set", "k=-1e-1"]);
    let replay = report["counterexample"]["replay"].as_str().unwrap();
    assert!(replay.contains("--set k=2 --set k=-1e-1"), "{report}");
    let far = 3.0 * 0.5f64.exp();
    assert_brackets(
        &table(&text, "bounds", "--set k=3")["bounds"][1],
        [-far, far],
    );
    let swept = table(&text, "sweep", "--set k=0 -k 1");
    assert_eq!(swept["rows"][0]["fewest_unsafe"], 0);
    let sandbox = Sandbox::with("a.saw", text);
    let csv = run(&sandbox, "simulate a.saw --set k=3 --start 1").stdout;
    assert_eq!(csv.lines().nth(1), Some("0,0,0,1,-3"));
}
