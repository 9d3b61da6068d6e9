//! Verify, cancel, plot and sweep.

use std::fs;
use std::path::Path;

use serde_json::{Value, json};

use super::support::*;
use crate::support::Sandbox;

#[test]
fn cancel_stops_the_verification_and_the_requests_that_wait() {
    let (mut editor, buffer) = busy();
    let waiting =
        ["saw.plot", "saw.sweep"].map(|command| editor.begin(command, &buffer, json!({})));
    editor.log.clear();
    editor.execute("saw.cancel", &buffer, json!({}));
    editor.reaches(&buffer, "unverified");
    for id in waiting {
        assert_eq!(editor.response(&id)["error"]["code"], -32800);
    }
}

#[test]
fn a_plot_gives_way_to_a_newer_plot_and_to_a_new_model() {
    let (mut editor, mut buffer) = busy();
    let [first, second] = [(); 2].map(|()| editor.begin("saw.plot", &buffer, json!({})));
    assert_eq!(editor.response(&first)["error"]["code"], -32800);
    editor.replace(&mut buffer, "1 in 5", "2 in 5");
    assert_eq!(editor.response(&second)["error"]["code"], -32801);
}

#[test]
fn a_plot_follows_the_text_the_theme_and_the_axes() {
    for (text, [old, new]) in [(CART, WIDEN), (CLASSIC_CART, WIDEN_CLASSIC)] {
        let (mut editor, mut buffer) = editing(text);
        let light = editor.execute("saw.plot", &buffer, json!({"theme": "light"}))["result"].take();
        assert!(buffer.is(&light));
        let facts = ["state", "states", "axes", "counterexample", "files"].map(|key| &light[key]);
        assert_eq!(
            json!(facts),
            json!(["safe", ["x", "v"], ["x", "v"], null, []])
        );
        assert_says(string(&light["region"]), &["<svg", "</svg>"]);

        for options in [
            json!({"theme": "dark"}),
            json!({"theme": "light", "axes": ["v", "x"]}),
        ] {
            let other = editor.execute("saw.plot", &buffer, options)["result"].take();
            assert_ne!(string(&other["region"]), light["region"]);
        }

        editor.replace(&mut buffer, old, new);
        let plot = editor.execute("saw.plot", &buffer, json!({}))["result"].take();
        assert_eq!(plot["state"], "unsafe");
        assert_says(string(&plot["counterexample"]), &["<svg", "</svg>"]);
    }
}

#[test]
fn shown_files_are_opened_and_go_when_the_server_does() {
    let (mut editor, buffer) = editing(&CART.replace(WIDEN[0], WIDEN[1]));
    let plot = editor.execute("saw.plot", &buffer, json!({"show": true}))["result"].take();
    let files = each(list(&plot["files"]), "");
    assert_eq!(files.len(), 2);
    for (file, picture) in files.iter().zip(["region", "counterexample"]) {
        assert_eq!(fs::read_to_string(file).unwrap(), plot[picture]);
        let name = format!("/cart.{picture}.svg");
        let shown = editor.told("window/showDocument", |shown| {
            string(&shown["uri"]).ends_with(&name)
        });
        assert_eq!(shown["external"], true);
    }
    editor.shut_down();
    assert!(!Path::new(files[0]).exists());
}

#[test]
fn written_files_say_when_the_model_has_changed() {
    let (mut editor, mut buffer) = editing(CART);
    let files = ["saw.plot", "saw.sweep"].map(|command| {
        let options = json!({"file": true, "longest": 1});
        editor.execute(command, &buffer, options)["result"]["files"][0].take()
    });
    let contents = || {
        files
            .each_ref()
            .map(|file| fs::read_to_string(string(file)).unwrap())
    };
    editor.replace(&mut buffer, "", "# A note.\n");
    editor.diagnostics(&buffer);
    assert!(!contents().concat().contains("Out of date"));
    editor.replace(&mut buffer, WIDEN[0], WIDEN[1]);
    editor.diagnostics(&buffer);
    let [picture, table] = contents();
    assert!(table.starts_with("Out of date") && picture.contains("Out of date"));
    roxmltree::Document::parse(&picture).unwrap();
}

#[test]
fn a_sweep_gives_the_command_lines_table() {
    // A meet multiplies x by 2 - e^0.5 ≈ 0.35 and a miss by e^0.5 ≈ 1.65. So one miss in two is
    // safe, and two in a row take x from 1 to e > 2.
    let text = "state x\ninput u\nx' = x + u\nu = -2 * x\nperiod 0.5\nmisses at most 0 in 1\n\
                safe x in [-2, 2]\ninitial x in [-1, 1]\n";
    let (mut editor, buffer) = editing(text);
    let sweep =
        editor.execute("saw.sweep", &buffer, json!({"longest": 3, "file": true}))["result"].take();
    let row = |window, safe| json!({"window": window, "mostSafe": safe, "fewestUnsafe": safe + 1});
    assert_eq!(sweep["rows"], json!([row(1, 0), row(2, 1), row(3, 1)]));
    assert_eq!(sweep["complete"], true);
    assert_eq!(
        fs::read_to_string(string(&sweep["files"][0])).unwrap(),
        sweep["text"]
    );

    let sweep = editor.execute("saw.sweep", &buffer, json!({}))["result"].take();
    let printed = Sandbox::with("model.saw", text).run(["sweep", "model.saw"]);
    assert_says(&printed.stdout, &[string(&sweep["text"])]);
}

#[test]
fn the_time_limit_cuts_a_sweep_short() {
    let (mut editor, buffer) = editing(UNDECIDABLE);
    editor.configure(json!({"effort": 1e6, "timeLimit": 0.05}));
    assert_eq!(
        editor.execute("saw.sweep", &buffer, json!({}))["result"]["complete"],
        false
    );
}

#[test]
fn a_bad_call_says_what_is_wrong() {
    let (mut editor, mut buffer) = editing(CART);
    for (command, options, cause) in [
        ("saw.plot", json!({"axes": ["x", "u"]}), "no state `u`"),
        (
            "saw.plot",
            json!({"axes": ["x", "x"]}),
            "two different states",
        ),
        ("saw.plot", json!({"theme": "sepia"}), "sepia"),
        ("saw.sweep", json!({"longest": 0}), "`longest`"),
        ("saw.prove", json!({}), "saw.prove"),
    ] {
        let error = editor.execute(command, &buffer, options)["error"].take();
        assert_eq!(error["code"], -32602);
        assert_says(string(&error["message"]), &[cause]);
    }

    editor.replace(&mut buffer, "period", "peroid");
    for command in ["saw.verify", "saw.plot", "saw.sweep"] {
        assert_eq!(
            editor.execute(command, &buffer, Value::Null)["error"]["code"],
            -32803
        );
    }
    editor.notify("textDocument/didClose", buffer.params());
    assert_says(
        string(&editor.execute("saw.verify", &buffer, json!({}))["error"]["message"]),
        &["not open"],
    );
}
