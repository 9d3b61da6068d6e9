//! Margins, bounds and tuning.

use serde_json::{Value, json};

use super::buffer::Buffer;
use super::client::Editor;
use super::support::*;

/// A meet multiplies x by e^0.5 - gain (e^0.5 - 1), and a miss by e^0.5 ≈ 1.6487. At a gain of 2 that
/// is 0.35 and 1.65, so the worst run starts at an end and misses at once: it reaches 1.6487. At
/// 4.8 a meet multiplies by -1.465, and the loop is unstable.
const RAMP: &str = "\
const gain = 2
state x
input u
x' = x + u
u = -gain * x
period 0.5
misses at most 1 in 3
safe x in [-2, 2]
initial x in [-1, 1]
";

impl Editor {
    /// The status of the buffer's present version, once it has margins.
    fn measured(&mut self, buffer: &Buffer) -> Value {
        self.told("saw/status", |status| {
            buffer.is(status) && status["margins"][0].is_object()
        })
    }

    fn hints(&mut self, buffer: &Buffer) -> Vec<Value> {
        list(&self.request("textDocument/inlayHint", buffer.within(&buffer.whole()))).to_vec()
    }
}

#[test]
fn a_limit_that_starts_past_the_horizon_has_no_margin() {
    let (mut editor, buffer) = verifying(&format!("{RAMP}horizon 1\nsafe x <= 0.1 after 2\n"));
    let margins = editor.measured(&buffer)["margins"].take();
    assert_eq!(list(&margins).len(), 1, "{margins}");
    assert_eq!(buffer.slice(&margins[0]["range"]), "x in [-2, 2]");
}

#[test]
fn the_margin_follows_the_verdict_and_tells_the_change_since_the_last_save() {
    let (mut editor, mut buffer) = verifying(RAMP);
    let first = editor.reaches(&buffer, "safe");
    assert_eq!(
        json!([first["measuring"], first["margins"]]),
        json!([true, []])
    );
    let margin = editor.measured(&buffer)["margins"][0].take();
    let spare = margin["spare"].as_f64().unwrap();
    assert!(
        (0.14..=1.0 - 0.5_f64.exp() / 2.0).contains(&spare),
        "{margin}"
    );
    assert_eq!(buffer.slice(&margin["range"]), "x in [-2, 2]");
    editor.told("workspace/inlayHint/refresh", |_| true);
    let hints = editor.hints(&buffer);
    assert_eq!(
        json!([hints[0]["position"], hints[0]["label"]]),
        json!([margin["range"]["end"], margin["text"]])
    );
    assert_says(string(&margin["text"]), &["reaches 1.", "% to spare)"]);

    editor.replace(&mut buffer, "[-1, 1]", "[-0.5, 0.5]");
    assert_eq!(editor.hints(&buffer), [] as [Value; 0]);
    let was = format!("to spare), was {}%", (spare * 100.0).floor());
    // Saving the same model again keeps the comparison.
    for _ in 0..2 {
        editor.save(&buffer);
        editor.measured(&buffer);
        assert_says(
            string(&editor.hints(&buffer)[0]["label"]),
            &["reaches 0.8", &was],
        );
    }
}

#[test]
fn margins_can_be_turned_off() {
    let mut editor = Editor::with(json!({"margins": false}));
    let buffer = editor.open("ramp.saw", RAMP);
    assert_eq!(editor.reaches(&buffer, "safe")["measuring"], false);
}

#[test]
fn unsafe_marks_the_broken_limit() {
    let (mut editor, buffer) = verifying(&CART.replace(WIDEN[0], WIDEN[1]));
    let blamed = editor.reaches(&buffer, "unsafe")["blamed"].take();
    assert_eq!(blamed["limit"], "x <= 3");
    let published = editor.all("textDocument/publishDiagnostics").pop().unwrap();
    let mark = &published["diagnostics"][1];
    assert_eq!(
        json!([mark["code"], mark["range"]]),
        json!(["broken-limit", blamed["range"]])
    );
    assert_eq!(buffer.slice(&mark["range"]), "x in [-3, 3]");
}

#[test]
fn a_model_with_no_limit_gets_bounds_and_a_safe_set_from_them() {
    let (mut editor, mut buffer) = verifying(&RAMP.replace("safe x in [-2, 2]\n", ""));
    let status = editor.told("saw/status", |status| status["remedies"][0].is_object());
    assert_eq!(
        json!([status["state"], status["label"]]),
        json!(["failed", "nothing to check"])
    );
    assert_says(
        &editor.hover(&buffer, "state |x"),
        &["stays in `[-1.", "runs reach `[-1.6"],
    );
    let fix = editor.actions(&buffer, "ini|tial").remove(0);
    assert_eq!(fix["diagnostics"][0]["code"], "nothing-to-check");
    editor.apply(&mut buffer, &fix["edit"]);
    assert_says(&buffer.text, &["\nsafe x in [-1.9, 1.9]\ninitial"]);
    editor.save(&buffer);
    editor.reaches(&buffer, "safe");
}

#[test]
fn a_vector_has_one_hint_which_names_its_tightest_element() {
    let text = "state x[2]\nx' = -x\nperiod 1\nmisses at most 0 in 1\nsafe x in [-2, 2]\n\
                initial x[1] in [0, 0.5], x[2] in [-1.5, 0]\n";
    let (mut editor, buffer) = verifying(text);
    editor.measured(&buffer);
    let hints = editor.hints(&buffer);
    assert_eq!(hints.len(), 1);
    assert_says(string(&hints[0]["label"]), &["x[2] reaches -1.5"]);
    let hover = editor.hover(&buffer, "initial |x[1]");
    assert!(
        hover.contains("`x[1]`") && !hover.contains("`x[2]`**"),
        "{hover}"
    );
}

#[test]
fn bounds_the_envelope_and_the_worst_run_agree() {
    let (mut editor, buffer) = editing(RAMP);
    let bounds = editor.execute("saw.bounds", &buffer, json!({}))["result"].take();
    assert_eq!(each(list(&bounds["bounds"]), "/name"), ["x", "u"]);
    let [reached, proved] =
        ["reached", "proved"].map(|key| bounds["bounds"][0][key][1].as_f64().unwrap());
    assert!(1.64 < reached && reached <= 0.5_f64.exp() && 0.5_f64.exp() <= proved);

    let envelope = editor.execute("saw.envelope", &buffer, json!({}))["result"].take();
    assert_says(string(&envelope["envelope"]), &["<svg", "</svg>"]);
    let run = editor.execute("saw.run", &buffer, json!({}))["result"].take();
    let last = string(&run["csv"]).lines().last().unwrap();
    let x: f64 = last.split(',').nth(3).unwrap().parse().unwrap();
    assert!((x.abs() - reached).abs() < 0.01, "{last}");
}

#[test]
fn tuning_gives_a_verdict_and_a_margin_for_each_value() {
    let (mut editor, buffer) = editing(RAMP);
    let options = json!({"name": "gain", "low": -0.8, "high": 4.8, "steps": 3});
    let tuning = editor.execute("saw.tune", &buffer, options)["result"].take();
    let rows = list(&tuning["rows"]);
    assert_eq!(each(rows, "/verdict"), ["unsafe", "safe", "unsafe"]);
    assert_eq!(rows[1]["value"], 2.0);
    assert!(rows[1]["margin"].as_f64().unwrap() > 0.14);

    for (options, cause) in [
        (json!({"name": "gian"}), "constants: gain"),
        (json!({"name": "gain", "low": 1}), "`low`"),
        (json!({"name": "gain", "steps": 1}), "`steps`"),
    ] {
        let error = editor.execute("saw.tune", &buffer, options)["error"].take();
        assert_says(string(&error["message"]), &[cause]);
    }
}

#[test]
fn a_long_tuning_shows_progress_makes_way_for_a_verdict_and_can_be_cancelled() {
    let mut editor = Editor::with(json!({"verify": "manual", "effort": 1e6, "timeLimit": 0}));
    let text = UNDECIDABLE.replace("period 0.1", "const tick = 0.1\nperiod tick");
    let hard = editor.open("hard.saw", &text);
    let id = editor.begin("saw.tune", &hard, json!({"name": "tick"}));
    editor.told("$/progress", |progress| {
        progress["value"]["title"] == "Tuning tick in hard.saw"
    });
    let cart = editor.open("cart.saw", CART);
    editor.execute("saw.verify", &cart, json!({}));
    editor.reaches(&cart, "safe");
    editor.notify("$/cancelRequest", json!({"id": id}));
    assert_eq!(editor.response(&id)["error"]["code"], -32800);
}

#[test]
fn a_horizon_is_part_of_the_verdict_everywhere() {
    let (mut editor, buffer) = verifying(&format!("{RAMP}horizon 20 s\n"));
    assert_eq!(editor.reaches(&buffer, "safe")["label"], "safe up to 20 s");
    assert_says(string(&editor.verdict(&buffer)["message"]), &["20 s"]);
    let lenses = editor.request("textDocument/codeLens", buffer.params());
    assert_says(string(&lenses[0]["command"]["title"]), &["safe up to 20 s"]);
}
