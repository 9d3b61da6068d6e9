//! `saw check --format json`.

use serde_json::json;

use super::*;
use crate::support::{check_text, model_text, repo_path};

#[test]
fn every_kind_of_result_fits_the_schema() {
    let sandbox = one_of_each();
    let uncertain = SAFE.replace("x + u", "a * x + u + w");
    let declared = "parameter a in [1, 1.2]\ndisturbance w in [-1, 1]\n";
    sandbox.write("uncertain.saw", format!("{uncertain}{declared}"));
    for name in [
        "paper/bench1",
        "edge/blow_up",
        "edge/initial_outside",
        "ladder/lane_3",
    ] {
        sandbox.write(format!("{name}.saw"), model_text(name));
    }
    sandbox.write("carried.saw", loops::CARRIED);
    sandbox.write("unstable.saw", loops::UNSTABLE);
    sandbox.write("drifting.saw", loops::DRIFTING);
    let mut output = String::new();
    for options in [
        "--region --effort 0.05",
        UNREFINED,
        "--method paper",
        "--timeout 0",
    ] {
        let ran = run(
            &sandbox,
            &format!("check . missing.saw --format json {options}"),
        );
        assert_valid(&repo_path("docs/check.schema.json"), &ran.json());
        output += &ran.stdout;
    }

    // The other way round: the schema promises no key that is never printed.
    let schema = std::fs::read_to_string(repo_path("docs/check.schema.json")).unwrap();
    let schema: Value = serde_json::from_str(&schema).unwrap();
    let kinds = schema["$defs"].as_object().unwrap().values();
    let keys = kinds.filter_map(|kind| kind["properties"].as_object());
    for key in keys.flat_map(|keys| keys.keys()) {
        assert!(
            output.contains(&format!("\"{key}\":")),
            "no result has {key}"
        );
    }
}

#[test]
fn a_diagnostic_is_placed_by_characters_from_one() {
    let report = check_text(&broken_model().replace('x', "θ"), &[]);
    let error = &report["diagnostics"][0];
    let place = ["line", "column", "end_line", "end_column"].map(|key| &error[key]);
    assert_eq!(
        (json!(place), &error["code"]),
        (json!([3, 10, 3, 12]), &json!("unknown-name"))
    );
}

#[test]
fn a_counterexample_agrees_with_the_closed_form() {
    let run = check_text(&unsafe_model(), &[])["counterexample"].take();
    let (start, end) = (numbers(&run["start"])[0], numbers(&run["state"])[0]);
    let time = run["time"].as_f64().unwrap();
    assert_eq!(run["misses"], json!([0, 1]));
    assert!(
        start.abs() <= 1.0 && end.abs() > 2.0 && time <= 1.0,
        "{run}"
    );
    assert!((end - start * time.exp()).abs() < 1e-6, "{run}");
}

#[test]
fn the_region_comes_only_when_asked_for() {
    assert!(
        check_text(SAFE, &["--plot", "x.svg"])
            .get("region")
            .is_none()
    );
    // One miss must not take a start past 2, so the most that is safe is 2 / e^0.5 = 1.213.
    let region = check_text(SAFE, &["--region", "--no-refine"])["region"].take();
    let sides = region
        .as_array()
        .unwrap()
        .iter()
        .map(|part| numbers(&part[0]));
    let widths = sides.inspect(|side| assert!(-1.213 < side[0] && side[1] < 1.213, "{region}"));
    assert!(
        widths.map(|side| side[1] - side[0]).sum::<f64>() > 2.39,
        "{region}"
    );
}

#[test]
fn the_papers_figures_are_there_under_its_method() {
    let report = check_text(&model_text("paper/bench1"), &["--method", "paper"]);
    assert_eq!(report["cells"], json!({"total": 2500, "safe": 1622}));
    assert_eq!(report["paper"]["locally_safe"], 1908);
    assert!(report["paper"]["k_step_edges"].is_u64());
    assert_eq!(
        (&report["checked"], &report["method"]),
        (&json!("samples"), &json!("paper"))
    );
}
