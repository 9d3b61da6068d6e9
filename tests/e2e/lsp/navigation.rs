//! Definition, references, highlights, symbols and renaming.

use serde_json::{Value, json};

use super::buffer::Buffer;
use super::client::Editor;
use super::support::*;

/// Both spellings, each whole and with a half-typed line.
fn carts() -> impl Iterator<Item = String> {
    [CART, CLASSIC_CART]
        .into_iter()
        .flat_map(|text| [text.into(), text.replace("1.15 * v", "1.15 *")])
}

fn rename(editor: &mut Editor, buffer: &Buffer, marked: &str, name: &str) -> Value {
    let mut params = buffer.at(marked);
    params["newName"] = name.into();
    let id = editor.ask("textDocument/rename", params);
    editor.response(&id)
}

#[test]
fn a_name_leads_to_its_declaration_and_to_its_uses() {
    for text in carts() {
        let (mut editor, buffer) = editing(&text);
        let (declared, uses) = match text.starts_with('#') {
            true => ("input |u", vec!["v + |u", "|u = "]),
            false => ("x v |u", vec!["v + |u"]),
        };
        let starts = |found: &Value| -> Vec<Value> {
            list(found)
                .iter()
                .map(|place| place["range"]["start"].clone())
                .collect()
        };
        let places: Vec<_> = [declared]
            .iter()
            .chain(&uses)
            .map(|marked| buffer.at(marked)["position"].take())
            .collect();

        let mut params = buffer.at("v + u|");
        let definition = editor.request("textDocument/definition", params.clone());
        assert_eq!(definition["uri"], buffer.uri);
        assert_eq!(definition["range"]["start"], places[0]);
        let highlights = editor.request("textDocument/documentHighlight", params.clone());
        assert_eq!(starts(&highlights), places);
        assert_eq!([&highlights[0]["kind"], &highlights[1]["kind"]], [3, 2]);
        for (include, expected) in [(true, &places[..]), (false, &places[1..])] {
            params["context"] = json!({"includeDeclaration": include});
            assert_eq!(
                starts(&editor.request("textDocument/references", params.clone())),
                expected
            );
        }
        assert_eq!(
            editor.request("textDocument/definition", buffer.at("0.3|75")),
            Value::Null
        );
    }
}

#[test]
fn the_outline_lists_the_declared_names() {
    for text in carts() {
        let (mut editor, buffer) = editing(&text);
        let symbols = editor.request("textDocument/documentSymbol", buffer.params());
        let symbols = &list(&symbols)[usize::from(text.starts_with('#'))..];
        assert_eq!(each(symbols, "/name"), ["x", "v", "u"]);
        assert_eq!(each(symbols, "/detail"), ["state", "state", "input"]);
        assert_eq!(buffer.slice(&symbols[2]["selectionRange"]), "u");
    }
}

#[test]
fn renaming_changes_every_use_and_nothing_else() {
    for text in carts() {
        let (mut editor, mut buffer) = editing(&text);
        let codes = each(&editor.diagnostics(&buffer), "/code").join(" ");
        let range = editor.request("textDocument/prepareRename", buffer.at("0.375 * x|"));
        assert_eq!(buffer.slice(&range), "x");
        let response = rename(&mut editor, &buffer, "0.375 * |x", "place");
        editor.apply(&mut buffer, &response["result"]);
        assert_eq!(buffer.text, text.replace('x', "place"));
        assert_eq!(each(&editor.diagnostics(&buffer), "/code").join(" "), codes);
    }
}

#[test]
fn a_new_name_is_refused_or_else_leaves_the_model_valid() {
    let refused = ["", "x", "u", "2v", "a b", "a-b", "v'", "a#", "a\nb", "pi"];
    let risky = [
        "θ", "state", "in", "ms", "safe", "initial", "sin", "e5", "_", "a.b", "PI", "v",
    ];
    for text in [CART, CLASSIC_CART] {
        let text = text.replace("1.15 * v", "1.15 * sin(v) * pi / 3");
        let (mut editor, mut buffer) = editing(&text);
        for name in refused.into_iter().chain(risky) {
            let response = rename(&mut editor, &buffer, "sin(|v)", name);
            if let Some(error) = response.get("error") {
                assert_eq!(error["code"], -32803);
                assert!(!["θ", "v"].contains(&name), "{error}");
                continue;
            }
            assert!(!refused.contains(&name), "{name:?} was accepted");
            editor.apply(&mut buffer, &response["result"]);
            assert_eq!(
                editor.diagnostics(&buffer),
                [] as [Value; 0],
                "{}",
                buffer.text
            );
            editor.retype(&mut buffer, &text);
        }
        assert_eq!(
            editor.request("textDocument/prepareRename", buffer.at("s|in(v)")),
            Value::Null
        );
    }
}

#[test]
fn a_rename_reaches_into_matrices_and_may_take_a_word_of_the_language() {
    let more =
        "const A = [k (k)\n -k 1]\nconst k = 2\nmemory z[k]\nnext z = A[k, k] * z * period\n";
    let (mut editor, buffer) = editing(&format!("{CART}{more}"));
    let renamed = buffer.edited(&rename(&mut editor, &buffer, "const |k", "next")["result"]);
    assert_eq!(renamed, format!("{CART}{}", more.replace('k', "next")));
    let copy = editor.open("renamed.saw", &renamed);
    assert_eq!(editor.diagnostics(&copy), [] as [Value; 0]);
    let refusal = rename(&mut editor, &buffer, "const |k", "period");
    assert_says(string(&refusal["error"]["message"]), &["hide the period"]);
}
