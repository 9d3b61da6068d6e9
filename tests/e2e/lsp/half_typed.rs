//! Every feature, at every stage of typing a model.

use serde_json::{Value, json};

use super::buffer::Buffer;
use super::client::Editor;
use super::presentation::decode;
use super::support::*;

const EXTRAS: &str = "\
disturbance w in [-0.1, 0.1]\r
let θ = clamp(x + w, # 😀\r
    -pi, 1)\r
meets at least 2 in a row in 6\r
safe x + v <= 5\r
const A = [1 -2\r
 3 period];\r
memory z[2]\r
next z = if(z[1] < 0 or u > 1, A * z, 0)\r
";

/// Every range and position in an answer must be a real place in the text.
fn check_places(buffer: &Buffer, answer: &Value) {
    match answer {
        Value::Object(fields) if fields.contains_key("start") => drop(buffer.slice(answer)),
        Value::Object(fields) if fields.contains_key("character") => drop(buffer.offset(answer)),
        Value::Object(fields) => fields
            .values()
            .for_each(|field| check_places(buffer, field)),
        Value::Array(items) => items.iter().for_each(|item| check_places(buffer, item)),
        _ => {}
    }
}

fn ask_everything(editor: &mut Editor, buffer: &Buffer, cursor: usize) {
    let diagnostics = editor.diagnostics(buffer);
    assert!(
        !each(&diagnostics, "/message").concat().contains("crashed"),
        "{}",
        buffer.text
    );
    check_places(buffer, &json!(diagnostics));
    let mut params = buffer.within(&buffer.whole());
    params["position"] = buffer.position(cursor);
    params["context"] = json!({"diagnostics": [], "includeDeclaration": true, "triggerKind": 1});
    params["options"] = json!({"tabSize": 4, "insertSpaces": true});
    let features = "hover completion definition references documentHighlight prepareRename \
                    documentSymbol formatting inlayHint codeLens codeAction";
    for feature in features.split(' ') {
        check_places(
            buffer,
            &editor.request(&format!("textDocument/{feature}"), params.clone()),
        );
    }
    let tokens = editor.request("textDocument/semanticTokens/full", params);
    decode(editor, buffer, &tokens);
    editor.log.clear();
}

/// Types a text between two others, a character at a time.
fn type_between(before: &str, typed: &str, after: &str) {
    let (mut editor, mut buffer) = editing(&format!("{before}{after}"));
    let mut cursor = before.len();
    for key in typed.split_inclusive(|c| c != '\r') {
        let position = buffer.position(cursor);
        let change = json!({"range": {"start": position, "end": position}, "text": key});
        buffer.text.insert_str(cursor, key);
        cursor += key.len();
        editor.notify("textDocument/didChange", buffer.change(change));
        ask_everything(&mut editor, &buffer, cursor);
    }
    editor.replace(&mut buffer, "", "\n");
    assert_eq!(
        editor.state(&buffer),
        "unverified",
        "the finished text is a model"
    );
}

#[test]
fn an_extended_model_from_the_start() {
    type_between("", CART, "");
}

#[test]
fn statements_above_a_model() {
    type_between("", EXTRAS, CART);
}

#[test]
fn a_classic_model_from_the_start() {
    type_between("\u{feff}A title\n", CLASSIC_CART, "");
}

#[test]
fn lines_inside_a_classic_model() {
    let middle = "-0.1 * v + u\n-0.375 * x - 1.15 * v\n0.2 0.01\n";
    let (before, after) = CLASSIC_CART.split_once(middle).unwrap();
    type_between(before, middle, after);
}
