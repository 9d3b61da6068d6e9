//! `--plot`.

use super::*;
use crate::support::{model_text, repo_path};

const PROVED_ON_LIGHT: &str = "#8fc1ec";

fn picture(text: &str, command: &str) -> String {
    let sandbox = Sandbox::with("model.saw", text);
    let ran = run(&sandbox, &format!("{command} model.saw --plot out.svg"));
    assert!(matches!(ran.code, Some(0 | 1 | 3)), "{ran}");
    let svg = sandbox.read("out.svg");
    assert!(!svg.contains("NaN") && !svg.contains("inf"), "{svg}");
    svg
}

#[test]
fn two_states_get_named_axes_and_a_legend() {
    let svg = picture(&model_text("paper/bench1"), "check --method paper");
    assert_labels(
        &svg,
        &[
            "x1",
            "x2",
            "safe set",
            "locally safe",
            "proved safe",
            "initial set",
        ],
    );
    assert!(!svg.contains("slice"));
}

#[test]
fn a_counterexample_is_drawn_with_its_misses() {
    let svg = picture(&model_text("paper/bench1"), "check --misses 5,5");
    assert_labels(
        &svg,
        &["start", "run, deadline missed", "outside the safe set"],
    );
    let svg = picture(&unsafe_model(), "check");
    assert_labels(
        &svg,
        &[
            "x",
            "u",
            "initial set",
            "time (s)",
            "missed period",
            "safe limit",
        ],
    );
}

#[test]
fn the_proved_region_lies_where_the_axis_says() {
    let svg = picture(&model_text("paper/bench5"), "check --method paper");
    let document = roxmltree::Document::parse(&svg).unwrap();
    let nodes = || document.descendants();
    let tick = |label| {
        let text = nodes().find(|node| node.has_tag_name("text") && node.text() == Some(label));
        text.unwrap()
            .attribute("x")
            .unwrap()
            .parse::<f64>()
            .unwrap()
    };
    let bar = nodes().find(|node| node.attribute("fill") == Some(PROVED_ON_LIGHT));
    let data = bar
        .unwrap()
        .attribute("d")
        .unwrap()
        .split(|c: char| !c.is_ascii_digit());
    let pixels: Vec<f64> = data.filter_map(|number| number.parse().ok()).collect();
    for (pixel, value) in [(pixels[0], -1.56), (pixels[2], 1.32)] {
        assert!(
            (tick("0") + value * (tick("1") - tick("0")) - pixel).abs() < 1.0,
            "{svg}"
        );
    }
}

#[test]
fn more_states_give_a_slice_along_the_chosen_axes() {
    let text = "state a, b, c\na' = -a\nb' = -b\nc' = 1\nperiod 1\nmisses at most 0 in 1\n\
                safe a in [-2, 2], b in [-2, 2], c in [-2, 2]\ninitial a = 1, b = 0.5, c = 0\n";
    let caption = |fixed| format!("The sets are a slice at {fixed}. The run is a projection.");
    assert_labels(
        &picture(text, "check --axes a,c"),
        &["a", "c", &caption("b\u{a0}=\u{a0}0.5")],
    );
    let chosen = picture(text, "check --axes c,b");
    assert_labels(&chosen, &["b", "c", &caption("a\u{a0}=\u{a0}1")]);
}

#[test]
fn beyond_two_states_the_envelope_shows_the_tightest_limit_first() {
    let text = "state a, b, c\ninput u\ndisturbance wind in [-0.1, 0.1]\n\
                a' = -a\nb' = b + u + wind\nc' = -c\nu = -2 * b\nperiod 0.5\nmisses at most 1 in 4\n\
                safe a in [-9, 9], b in [-2, 2], c in [-3, 3]\ninitial a = 1, b = 1, c = 1\n";
    let svg = picture(text, "check");
    let mut names = labels(&svg);
    names.retain(|label| ["a", "b", "c"].contains(&label.as_str()));
    assert_eq!(names, ["b", "c", "a"]);
    let runs = ["worst run found", "the same with no misses", "wind"];
    assert_labels(&svg, &runs);
    assert_labels(&svg, &["proved band", "safe limit", "missed period"]);
    assert_labels(&picture(text, "bounds"), &["u", "proved band"]);
    let broken = picture(text, "check --misses 2,4");
    assert_labels(&broken, &["outside the safe set"]);
}

#[test]
fn an_unknown_verdict_marks_where_the_proof_fails() {
    for text in [coarse_model(), model_text("paper/bench1")] {
        let svg = picture(&text, &format!("check --grid 2 {UNREFINED}"));
        assert_labels(&svg, &["the proof fails near here"]);
    }
}

#[test]
fn a_flat_initial_set_shows_that_it_is_proved() {
    let text = std::fs::read_to_string(repo_path("examples/robot_joint.saw")).unwrap();
    assert_labels(&picture(&text, "check"), &["proved safe"]);
}

#[test]
fn a_run_over_time_shows_its_disturbances_and_memories() {
    let windy = SAFE.replace("x + u", "x + u + wind") + "disturbance wind in [-1, 1]\n";
    let svg = picture(&windy, "simulate --counterexample");
    assert_labels(&svg, &["wind", "disturbance", "outside the safe set"]);
    assert_labels(&picture(loops::CARRIED, "simulate"), &["x[4]", "z", "u"]);
}

#[test]
fn a_run_at_rest_points_to_the_worst_one() {
    assert!(picture(SAFE, "simulate").contains("--worst"));
    let svg = picture(SAFE, "simulate --worst");
    assert!(!svg.contains("--worst"));
    assert_labels(&svg, &["missed period"]);
}

#[test]
fn a_million_cells_make_a_small_file() {
    let svg = picture(&model_text("paper/bench1"), "check --grid 1000 --no-refine");
    assert!(
        svg.contains(PROVED_ON_LIGHT) && svg.len() < 30_000,
        "{}",
        svg.len()
    );
    let svg = picture(SAFE, "simulate --periods 20000 --pattern 10");
    assert!(svg.len() < 100_000, "{}", svg.len());
}

#[test]
fn only_the_automatic_theme_needs_a_style_sheet() {
    let [auto, light, dark] =
        ["auto", "light", "dark"].map(|theme| picture(SAFE, &format!("check --theme {theme}")));
    assert!(auto.contains("prefers-color-scheme:dark"));
    assert!(!light.contains("style") && !dark.contains("style"));
    assert!(light.contains(PROVED_ON_LIGHT) && !dark.contains(PROVED_ON_LIGHT));
}

#[test]
fn extreme_models_and_markup_in_the_text_still_draw() {
    for name in [
        "blow_up",
        "tiny_units",
        "point_initial",
        "initial_outside",
        "no_input",
    ] {
        let text = model_text(&format!("edge/{name}"));
        assert_labels(&picture(&text, "check"), &["safe set"]);
        assert_labels(&picture(&text, "simulate"), &["time (s)"]);
    }
    let svg = picture(&format!("{SAFE}safe x * x <= 2\n"), "check");
    assert!(svg.contains("x * x &lt;= 2"));
    assert_labels(&svg, &["safe set"]);
}

#[test]
fn a_plot_that_cannot_be_made_is_an_error() {
    let sandbox = one_of_each();
    assert_refused(&run(&sandbox, "check . --plot a.svg"), "one model");
    assert_refused(
        &run(&sandbox, "check safe.saw --plot unsafe.saw"),
        "end in .svg",
    );
    assert_refused(
        &run(&sandbox, "check safe.saw --plot a.svg --axes x,y"),
        "the model has x",
    );
    let ran = run(&sandbox, "check safe.saw --plot nowhere/a.svg");
    assert_refused(&ran, "cannot write nowhere/a.svg");
    assert!(ran.stdout.contains("safe.saw: safe"));
}
