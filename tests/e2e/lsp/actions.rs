//! Quick fixes. Each is applied, and must leave a valid model.

use serde_json::{Value, json};

use super::support::*;

/// Applies each fix that is offered for a text with one fault, and returns the results.
fn mended(text: &str) -> Vec<String> {
    let (mut editor, mut buffer) = editing(text);
    let mut results = Vec::new();
    let errors = |found: Vec<Value>| found.into_iter().filter(is_error).collect::<Vec<_>>();
    let fault = errors(editor.diagnostics(&buffer)).remove(0);
    let mut count = 1;
    while results.len() < count {
        editor.retype(&mut buffer, text);
        let mut fixes = editor.actions_in(&buffer, &fault["range"]);
        fixes.retain(|action| action["diagnostics"][0] == fault);
        count = fixes.len();
        let fix = fixes
            .get(results.len())
            .unwrap_or_else(|| panic!("no fix for {fault} in\n{text}"));
        assert_eq!(fix["kind"], "quickfix");
        assert_eq!(fix["isPreferred"] == true, results.is_empty());
        editor.apply(&mut buffer, &fix["edit"]);
        assert_eq!(
            errors(editor.diagnostics(&buffer)),
            [] as [Value; 0],
            "{}",
            buffer.text
        );
        results.push(buffer.text.clone());
    }
    results
}

#[test]
fn a_misspelt_name_is_corrected() {
    assert_eq!(mended(&CART.replace("-friction", "-frictoin"))[0], CART);
    let classic = CLASSIC_CART.replace('v', "speed");
    assert_eq!(
        mended(&classic.replace("1.15 * speed", "1.15 * sped"))[0],
        classic
    );
}

#[test]
fn a_missing_statement_is_added() {
    for (missing, added) in [
        ("period 200 ms\n", "period "),
        ("misses at most 2 in 5\n", "misses at most "),
        ("x' = v\n", "x' = "),
        ("u = -0.375 * x - 1.15 * v\n", "u = "),
        (", v in [-1, 1]", "initial v "),
    ] {
        let text = CART.replace(missing, "");
        for text in [
            text.clone(),
            text.trim_end().into(),
            text.replace('\n', "\r\n"),
        ] {
            assert_says(&mended(&text)[0], &[added]);
        }
    }
}

#[test]
fn several_faults_are_mended_one_after_another() {
    let text = CART
        .replace("-0.375 * x - 1.15 * v", "-0.375x - 1.15v")
        .replace("-friction * v + u", "-frction * (v + u")
        .replace("period 200 ms\n", "");
    let (mut editor, mut buffer) = editing(&text);
    for _ in 0..5 {
        let fixes = editor.actions_in(&buffer, &buffer.whole());
        assert!(
            !fixes.is_empty(),
            "{}\n{:#?}",
            buffer.text,
            editor.diagnostics(&buffer)
        );
        editor.apply(&mut buffer, &fixes[0]["edit"]);
    }
    assert_eq!(editor.diagnostics(&buffer), [] as [Value; 0]);
}

#[test]
fn after_any_slip_of_one_key_each_fix_gives_a_model() {
    let (mut editor, mut buffer) = editing("");
    let (mut offered, mut bad) = (0, Vec::new());
    for text in [CART, CLASSIC_CART] {
        let without = |at: usize| format!("{}{}", &text[..at], &text[at + 1..]);
        let with = |at: usize, key: char| format!("{}{key}{}", &text[..at], &text[at..]);
        let slips = (0..text.len()).flat_map(|at| {
            "@(,q"
                .chars()
                .map(move |key| with(at, key))
                .chain([without(at)])
        });
        for slip in slips {
            editor.retype(&mut buffer, &slip);
            let errors = editor
                .diagnostics(&buffer)
                .iter()
                .filter(|found| is_error(found))
                .count();
            let actions = editor.actions_in(&buffer, &buffer.whole());
            // One fix cannot mend two errors.
            for fix in actions
                .iter()
                .filter(|action| errors < 2 && action["kind"] == "quickfix")
            {
                offered += 1;
                let result = buffer.edited(&fix["edit"]);
                if saw_grammar::internal::analyze(&result, &Default::default())
                    .model
                    .is_none()
                {
                    let lines = slip
                        .lines()
                        .filter(|line| !text.lines().any(|same| same == *line));
                    bad.push(format!(
                        "{} on {:?}",
                        fix["title"],
                        lines.collect::<Vec<_>>()
                    ));
                }
            }
            editor.log.clear();
        }
    }
    assert!(
        bad.is_empty(),
        "{} of {offered}:\n{}",
        bad.len(),
        bad.join("\n")
    );
    assert!(offered > 300, "only {offered} fixes were offered");
}

#[test]
fn a_classic_file_converts_to_the_same_model() {
    let (mut editor, mut buffer) = editing(&format!("# A cart.\n{CLASSIC_CART}"));
    let model = saw_grammar::analyze(&buffer.text).model.unwrap();
    let actions = editor.actions(&buffer, "2 1 |50");
    assert_eq!(
        each(&actions, "/title"),
        ["Convert to the extended language"]
    );
    editor.apply(&mut buffer, &actions[0]["edit"]);
    assert_says(
        &buffer.text,
        &["# A cart.", "state x, v", "misses at most 2 in 5"],
    );
    assert_eq!(saw_grammar::analyze(&buffer.text).model, Some(model));
    assert_eq!(editor.actions(&buffer, "sta|te"), [] as [Value; 0]);

    editor.retype(&mut buffer, &CLASSIC_CART.replace("2 5", "2"));
    assert_eq!(editor.actions(&buffer, "2 1 |50"), [] as [Value; 0]);
}

#[test]
fn shrinking_the_initial_set_to_the_proved_box_makes_the_model_safe() {
    let scattered = format!(
        "initial v in [-1, 1] # First.\n{}",
        CART.replace(", v in [-1, 1]", "")
    );
    for (text, [old, new]) in [
        (CART, WIDEN),
        (&scattered, WIDEN),
        (CLASSIC_CART, WIDEN_CLASSIC),
    ] {
        let (mut editor, mut buffer) = verifying(&text.replace(old, new));
        let verdict = editor.verdict(&buffer);
        assert_eq!(verdict["code"], "unsafe");
        let shrink = editor.actions_in(&buffer, &verdict["range"]).remove(0);
        assert_says(string(&shrink["title"]), &["Shrink the initial set"]);
        assert_eq!(shrink["diagnostics"], json!([verdict]));

        editor.apply(&mut buffer, &shrink["edit"]);
        let titles = each(&editor.actions_in(&buffer, &buffer.whole()), "/title").join("\n");
        assert!(
            !titles.contains("Shrink"),
            "the box belongs to the old model"
        );
        editor.save(&buffer);
        assert_eq!(editor.verdict(&buffer)["code"], "safe", "{}", buffer.text);
    }
}

#[test]
fn only_the_kinds_that_were_asked_for_are_offered() {
    let (mut editor, buffer) = editing(CLASSIC_CART);
    for (kind, count) in [("quickfix", 1), ("source", 5), ("source.fixAll", 0)] {
        let mut params = buffer.within(&buffer.whole());
        params["context"] = json!({"diagnostics": [], "only": [kind]});
        let actions = editor.request("textDocument/codeAction", params);
        assert_eq!(each(list(&actions), "/kind"), vec![kind; count]);
    }
}

/// A missing statement is an error too, though it is shown as information.
fn is_error(diagnostic: &Value) -> bool {
    diagnostic["severity"] == 1 || string(&diagnostic["code"]).starts_with("missing-")
}
