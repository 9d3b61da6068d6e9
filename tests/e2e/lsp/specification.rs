//! Corners of the protocol that its specification spells out.

use serde_json::{Value, json};

use super::client::{Editor, everything};
use super::support::*;

#[test]
fn an_unknown_request_that_starts_with_a_dollar_gets_an_error() {
    let (mut editor, _) = editing(CART);
    editor.notify("$/unknown", json!({}));
    let id = editor.ask("$/unknown", json!({}));
    assert_eq!(editor.response(&id)["error"]["code"], -32601);
}

#[test]
fn unknown_values_of_enumerations_are_passed_over() {
    let mut capabilities = everything();
    capabilities["textDocument"]["hover"]["contentFormat"] = json!(["asciidoc", "markdown"]);
    capabilities["workspace"]["workspaceEdit"]["failureHandling"] = "retry".into();
    let mut editor = Editor::spawn(&[]);
    editor.initialize(json!({"capabilities": capabilities, "trace": "compact"}));
    let buffer = editor.open("cart.saw", CART);
    assert!(editor.hover(&buffer, "state |x").starts_with("```saw"));
}

#[test]
fn the_server_ends_with_the_editors_process_though_its_input_stays_open() {
    for by_flag in [true, false] {
        let mut parent = Editor::spawn(&[]);
        let id = parent.process.id();
        let flag = format!("--clientProcessId={id}");
        let mut editor = Editor::spawn(&Vec::from_iter(by_flag.then_some(&flag[..])));
        editor.initialize(json!({"capabilities": {}, "processId": (!by_flag).then_some(id)}));
        parent.stdin = None;
        parent.ended();
        assert_eq!(editor.ended(), Some(1));
    }
}

#[test]
fn a_null_configuration_restores_the_initial_settings() {
    let mut editor = Editor::with(json!({"verify": "onType"}));
    editor.configuration = json!({"verify": "onSave"});
    let mut buffer = editor.open("cart.saw", CART);
    editor.reaches(&buffer, "safe");
    editor.replace(&mut buffer, WIDEN[0], WIDEN[1]);
    assert_eq!(editor.state(&buffer), "stale");
    editor.configuration = Value::Null;
    editor.configure(Value::Null);
    editor.reaches(&buffer, "unsafe");
}

#[test]
fn a_uri_that_is_no_url_is_served_and_comes_back_as_it_was() {
    let mut editor = Editor::start(json!({}), Value::Null);
    let buffer = editor.open_at("file://my%20host/share/cart.saw", CART);
    assert_eq!(editor.verdict(&buffer)["code"], "safe");
    let mut rename = buffer.at("const fric|tion");
    rename["newName"] = "drag".into();
    let edit = editor.request("textDocument/rename", rename);
    assert_says(&buffer.edited(&edit), &["-drag * v"]);
    assert!(buffer.is(&editor.execute("saw.plot", &buffer, json!({}))["result"]));
}

#[cfg(unix)]
#[test]
fn a_signal_to_end_leaves_no_files_behind() {
    let (mut editor, buffer) = editing(CART);
    let plot = editor.execute("saw.plot", &buffer, json!({"file": true}))["result"].take();
    let folder = std::path::Path::new(string(&plot["files"][0]))
        .ancestors()
        .nth(2)
        .unwrap();
    assert!(folder.exists());
    let kill = format!("kill -TERM {}", editor.process.id());
    assert!(
        std::process::Command::new("sh")
            .args(["-c", &kill])
            .status()
            .unwrap()
            .success()
    );
    editor.ended();
    assert!(!folder.exists());
}

#[test]
fn a_copy_that_has_drifted_is_replaced_by_the_saved_text() {
    let (mut editor, mut buffer) = verifying(CART);
    let sync = &editor.capabilities["textDocumentSync"];
    assert_eq!(
        json!([sync["change"], sync["save"]]),
        json!([1, {"includeText": true}])
    );
    editor.reaches(&buffer, "safe");
    buffer.text = CART.replace(WIDEN[0], WIDEN[1]);
    let mut params = buffer.params();
    params["text"] = buffer.text.as_str().into();
    editor.notify("textDocument/didSave", params);
    editor.reaches(&buffer, "unsafe");
}
