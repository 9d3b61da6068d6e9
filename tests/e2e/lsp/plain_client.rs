//! A client that declares nothing gets nothing but the core of the protocol.

use std::collections::BTreeSet;
use std::fs;

use serde_json::{Value, json};

use super::client::Editor;
use super::support::*;

#[test]
fn it_is_sent_only_diagnostics() {
    let mut editor = Editor::start(json!({}), json!({"effort": 1e6, "timeLimit": 0.3}));
    let cart = editor.open("cart.saw", CART);
    let hard = editor.open("hard.saw", UNDECIDABLE);
    assert_eq!(editor.verdict(&cart)["code"], "safe");
    assert_eq!(editor.verdict(&hard)["code"], "unknown");
    editor.configure(json!({"saw": {"verify": "manual"}}));
    editor.shut_down();
    let methods: BTreeSet<_> = editor
        .log
        .iter()
        .filter_map(|message| message["method"].as_str())
        .collect();
    assert_eq!(methods, ["textDocument/publishDiagnostics"].into());
}

#[test]
fn its_answers_have_the_plainest_form() {
    let mut editor = Editor::start(json!({}), json!({"verify": "manual"}));
    assert_eq!(editor.capabilities["renameProvider"], true);
    assert_eq!(editor.capabilities["codeActionProvider"], true);
    let mut buffer = editor.open("cart.saw", &format!("{CART}const spare = 1\n"));
    assert_eq!(editor.diagnostics(&buffer)[0].get("tags"), None);

    let hover = editor.request("textDocument/hover", buffer.at("state |x"))["contents"].take();
    assert_eq!(hover["kind"], "plaintext");
    assert!(string(&hover["value"]).starts_with("state x\n"), "{hover}");
    let items = editor.request("textDocument/completion", buffer.at("|period"));
    assert!(
        each(list(&items), "/textEdit/newText").contains(&"period 20 ms"),
        "{items}"
    );
    let symbols = editor.request("textDocument/documentSymbol", buffer.params());
    assert_eq!(buffer.slice(&symbols[0]["location"]["range"]), "friction");
    let actions = editor.actions(&buffer, "ini|tial");
    assert_eq!(
        each(&actions, "/command"),
        [
            "saw.verify",
            "saw.plot",
            "saw.sweep",
            "saw.envelope",
            "saw.bounds"
        ]
    );
    let mut rename = buffer.at("const spa|re");
    rename["newName"] = "extra".into();
    assert_eq!(
        editor.request("textDocument/rename", rename)["changes"][&buffer.uri][0]["newText"],
        "extra"
    );

    editor.replace(&mut buffer, "const spare = 1", "period 1");
    let duplicate = &editor.diagnostics(&buffer)[0];
    assert_eq!(duplicate.get("relatedInformation"), None);
    assert_says(string(&duplicate["message"]), &["\nline 12: "]);
}

#[test]
fn a_command_without_arguments_acts_on_the_last_document_and_names_its_file() {
    let mut editor = Editor::start(json!({}), json!({"verify": "manual"}));
    let cart = editor.open("cart.saw", CART);
    editor.open("other.saw", "");
    editor.hover(&cart, "state |x");
    assert_eq!(
        editor.request("workspace/executeCommand", json!({"command": "saw.verify"})),
        Value::Null
    );
    assert_eq!(editor.verdict(&cart)["code"], "safe");

    let plot = editor.request("workspace/executeCommand", json!({"command": "saw.plot"}));
    let file = string(&plot["files"][0]);
    assert_says(
        string(&editor.told("window/showMessage", |_| true)["message"]),
        &[file],
    );
    assert_says(&fs::read_to_string(file).unwrap(), &["<svg"]);
}
