//! Completion.

use serde_json::{Value, json};

use super::client::Editor;
use super::support::*;

/// The labels offered at the `|` in a text.
fn labels(marked: &str) -> Vec<String> {
    let (mut editor, buffer) = editing(&marked.replace('|', ""));
    let items = editor.request("textDocument/completion", buffer.at(marked));
    each(list(&items), "/label")
        .into_iter()
        .map(String::from)
        .collect()
}

/// The labels offered at the end of a line that follows `CART`, up to the built-in names.
fn names_after(line: &str) -> Vec<String> {
    let labels = labels(&format!("{CART}{line}|\n")).into_iter();
    labels.take_while(|label| label != "pi").collect()
}

#[test]
fn an_empty_file_is_offered_a_whole_model_that_is_safe() {
    for marked in ["|", "# A title.\nmo|"] {
        assert_eq!(labels(marked)[0], "model");
    }
    assert!(!names_after("").contains(&"model".into()));

    let (mut editor, buffer) = editing("");
    let item = editor.request("textDocument/completion", buffer.at("|"))[0].take();
    assert_eq!(item["insertTextFormat"], 2);
    assert_says(string(&item["textEdit"]["newText"]), &["state ${2:x}"]);

    let mut editor = Editor::start(json!({}), Value::Null);
    let mut buffer = editor.open("new.saw", "mo");
    let item = editor.request("textDocument/completion", buffer.at("mo|"))[0].take();
    editor.apply(&mut buffer, &json!([item["textEdit"]]));
    editor.save(&buffer);
    assert_eq!(editor.diagnostics(&buffer), [] as [Value; 0]);
    assert_eq!(editor.verdict(&buffer)["code"], "safe");
}

#[test]
fn a_new_line_is_offered_the_missing_equations_and_then_each_statement() {
    for typed in ["", "v"] {
        assert_eq!(
            labels(&format!("state x, v\ninput u\nx' = v\n{typed}|"))[..3],
            ["v' =", "u =", "state"]
        );
    }
}

#[test]
fn the_fixed_words_of_a_statement_are_completed_as_a_whole() {
    assert_eq!(names_after("on miss "), ["on miss zero", "on miss hold"]);
    assert_eq!(
        names_after("misses at m"),
        ["misses at most 2 in 5", "misses at most 2 in a row"]
    );
    assert_eq!(names_after("misses at most 2 in "), ["a row"]);
    assert_eq!(names_after("step 5 "), ["s", "ms", "us"]);

    let (mut editor, mut buffer) = editing(&format!("{CART}check at s"));
    let item = editor.request("textDocument/completion", buffer.at("check at s|"))[0].take();
    editor.apply(&mut buffer, &json!([item["textEdit"]]));
    assert_eq!(buffer.text, format!("{CART}check at samples"));
}

#[test]
fn an_expression_is_offered_only_the_names_that_it_may_use() {
    assert_eq!(names_after("let a = 2 * "), ["friction", "x", "v", "u"]);
    assert_eq!(
        names_after("let a = sin(x +\n  fr"),
        ["friction", "x", "v", "u"]
    );
    assert_eq!(names_after("const a = "), ["friction"]);
    assert_eq!(names_after("input w\nw = -"), ["friction", "x", "v"]);
    assert_eq!(names_after("safe x + "), ["friction", "x", "v", "u"]);
    assert_eq!(names_after("disturbance w in [-"), ["friction"]);
    assert!(labels(&format!("{CART}let a = cl|")).contains(&"clamp".into()));
}

#[test]
fn the_states_without_a_range_are_offered_one() {
    assert_eq!(labels("state x, v\ninitial x = 0, |"), ["v in […]"]);
    assert_eq!(labels("state x, v\nsafe |")[..2], ["x in […]", "v in […]"]);
}

#[test]
fn nothing_is_offered_in_a_comment_a_new_name_or_a_number() {
    for line in [
        "# fr",
        "let a = 1 # fr",
        "state ",
        "const fr",
        "let a = 1",
        "let a = x ",
    ] {
        assert_eq!(names_after(line), [] as [&str; 0], "{line}");
    }
}

#[test]
fn a_classic_file_is_offered_names_in_its_expressions_only() {
    let at = |old: &str, new: &str| labels(&CLASSIC_CART.replace(old, new));
    assert_eq!(at("v + u", "v + |")[..4], ["x", "v", "u", "pi"]);
    assert_eq!(at("1.15 * v", "1.15 * |v")[..3], ["x", "v", "pi"]);
    assert_eq!(labels("2 1 50\nx v u\n|")[..3], ["x", "v", "u"]);
    assert_eq!(at("0.2 0.01", "0.2 |0.01"), [] as [&str; 0]);
}

#[test]
fn memories_and_times_are_completed() {
    assert_eq!(labels("state x\nmemory z\nx' = 0\n|")[0], "next z =");
    assert_eq!(labels("state x\nmemory z\nnext |"), ["x =", "z ="]);
    assert_eq!(
        labels("state x[2]\nmemory z\ninitial |"),
        ["x in […]", "z in […]"]
    );
    assert_eq!(
        names_after("on overrun "),
        ["on overrun kill", "on overrun skip"]
    );
    assert_eq!(names_after("rate 5 "), ["Hz", "kHz"]);
    assert_eq!(names_after("safe x <= 1 "), ["after"]);
    assert_eq!(names_after("safe x <= 1 after 2 "), ["s", "ms", "us"]);
    assert_eq!(names_after("let a = if(x > 0 "), ["and", "or"]);
    assert_eq!(names_after("input w\nw = applied("), ["u", "w"]);
    assert_eq!(names_after("const A = load(\"pl"), [] as [&str; 0]);
}

#[test]
fn a_function_is_offered_only_where_it_may_stand() {
    let special = ["z", "sign", "applied", "nominal", "load", "period"];
    for (line, offered) in [
        ("x' = ", &["period"][..]),
        ("u = ", &["z", "period", "sign", "applied"]),
        ("safe 2 * ", &["z", "period", "nominal"]),
        ("const k = ", &["period", "sign", "load"]),
        ("period ", &["sign"]),
    ] {
        let mut labels = labels(&format!("state x\nmemory z\ninput u\n{line}|"));
        labels.retain(|label| special.contains(&label.as_str()));
        assert_eq!(labels, offered, "{line}");
    }
}

/// The text after the item with this label is accepted at its `|`, placeholders as they are.
fn accept(marked: &str, label: &str) -> String {
    let mut editor = Editor::start(json!({}), Value::Null);
    let mut buffer = editor.open("new.saw", &marked.replace('|', ""));
    let items = editor.request("textDocument/completion", buffer.at(marked));
    let item = list(&items)
        .iter()
        .find(|item| item["label"] == label)
        .unwrap();
    editor.apply(&mut buffer, &json!([item["textEdit"]]));
    buffer.text
}

#[test]
fn the_snippets_for_matrices_and_controllers_make_safe_models() {
    let (cart, matrices) = (accept("|", "model"), accept("|", "state-space"));
    let pid = accept(&cart.replace("u = -0.4 * x - 1.2 * v", "|"), "pid");
    let observer = accept(&matrices.replace("u = -K * x", "|"), "observer");
    assert!(pid.contains("next integral") && observer.contains("next guess"));
    for text in [matrices, pid, observer] {
        let result = crate::support::check_text(&text, &[]);
        assert_eq!(
            (&result["verdict"], &result["diagnostics"]),
            (&json!("safe"), &json!([])),
            "{text}\n{result}"
        );
    }
}
