//! Diagnostics, semantic tokens, inlay hints and formatting.

use serde_json::{Value, json};

use super::buffer::Buffer;
use super::client::Editor;
use super::support::*;
use crate::support::check_text;

#[test]
fn diagnostics_are_those_of_the_command_line() {
    for text in [CART, CLASSIC_CART] {
        for (old, new) in [("v + u", "vv + uu"), ("v + u", "log(v) + u")] {
            let (mut editor, buffer) = editing(&text.replace(old, new));
            let (diagnostics, checked) = (
                editor.diagnostics(&buffer),
                check_text(&buffer.text, &["--timeout", "0.1"]),
            );
            assert!(!diagnostics.is_empty());
            assert_eq!(
                each(&diagnostics, "/code"),
                each(list(&checked["diagnostics"]), "/code")
            );
            for (ours, theirs) in diagnostics.iter().zip(list(&checked["diagnostics"])) {
                assert!(string(&ours["message"]).starts_with(string(&theirs["message"])));
                assert_eq!(
                    ours["range"]["start"]["line"].as_u64().unwrap() + 1,
                    theirs["line"]
                );
            }
        }
    }
}

#[test]
fn diagnostics_carry_hints_second_places_and_tags() {
    let (mut editor, mut buffer) = editing(&format!("{CART}const spare = 1\n"));
    let unused = &editor.diagnostics(&buffer)[0];
    assert_eq!(
        json!([unused["code"], unused["severity"], unused["tags"]]),
        json!(["unused-constant", 2, [1]])
    );
    editor.replace(&mut buffer, "const spare = 1", "period 1");
    let first = &editor.diagnostics(&buffer)[0]["relatedInformation"][0]["location"]["range"];
    assert_eq!(first["start"]["line"], 11);
    editor.retype(&mut buffer, &CART.replace("-friction", "-frcition"));
    let typo = editor
        .diagnostics(&buffer)
        .into_iter()
        .find(|found| found["severity"] == 1)
        .unwrap();
    assert_says(
        string(&typo["message"]),
        &["`frcition`", "\nhelp: ", "`friction`"],
    );
}

/// Each token as `text:type.modifier`, decoded with the server's legend.
pub fn decode(editor: &Editor, buffer: &Buffer, tokens: &Value) -> Vec<String> {
    let legend = &editor.capabilities["semanticTokensProvider"]["legend"];
    let data: Vec<usize> = serde_json::from_value(tokens["data"].clone()).unwrap();
    let (mut line, mut column) = (0, 0);
    let describe = |token: &[usize]| {
        column = if token[0] == 0 {
            column + token[1]
        } else {
            token[1]
        };
        line += token[0];
        let at = |character: usize| json!({"line": line, "character": character});
        let text = buffer.slice(&json!({"start": at(column), "end": at(column + token[2])}));
        let modifiers = each(list(&legend["tokenModifiers"]), "")
            .into_iter()
            .enumerate();
        let set = modifiers
            .filter(|(bit, _)| token[4] >> bit & 1 == 1)
            .map(|(_, name)| name);
        let class: Vec<_> = [string(&legend["tokenTypes"][token[3]])]
            .into_iter()
            .chain(set)
            .collect();
        format!("{text}:{}", class.join("."))
    };
    data.chunks(5).map(describe).collect()
}

#[test]
fn tokens_tell_names_from_keywords_by_their_place() {
    let (mut editor, buffer) =
        editing("## 😀\nstate θ, step\nconst s = 2\nθ' = sin(step) * s + oops +\n");
    let tokens = editor.request("textDocument/semanticTokens/full", buffer.params());
    let expected = "## 😀:comment.documentation state:keyword θ:variable.declaration step:variable.declaration \
        const:keyword s:variable.declaration.readonly =:operator 2:number θ:variable ':operator =:operator \
        sin:function.defaultLibrary step:variable *:operator s:variable.readonly +:operator +:operator";
    assert_eq!(decode(&editor, &buffer, &tokens).join(" "), expected);
}

#[test]
fn tokens_of_a_classic_file_can_be_had_by_range() {
    let (mut editor, buffer) = editing(CLASSIC_CART);
    let range = json!({"start": {"line": 1, "character": 0}, "end": {"line": 3, "character": 0}});
    let tokens = editor.request("textDocument/semanticTokens/range", buffer.within(&range));
    let expected = [
        "x:variable.declaration",
        "v:variable.declaration",
        "u:property.declaration",
        "v:variable",
    ];
    assert_eq!(decode(&editor, &buffer, &tokens), expected);
}

/// The text as an editor shows it, with its hints in braces.
fn with_hints(text: &str) -> String {
    let (mut editor, buffer) = editing(text);
    let hints = editor.request("textDocument/inlayHint", buffer.within(&buffer.whole()));
    let mut shown = text.to_owned();
    for hint in list(&hints).iter().rev() {
        shown.insert_str(
            buffer.offset(&hint["position"]),
            &format!("{{{}}}", string(&hint["label"])),
        );
    }
    shown
}

#[test]
fn hints_label_every_field_of_a_classic_file() {
    let shown = with_hints(CLASSIC_CART);
    let expected = "\
{states:}2 {inputs:}1 {cells:}50
{states:}x v {inputs:}u
{x' =}v
{v' =}-0.1 * v + u
{u =}-0.375 * x - 1.15 * v
{period:}0.2 {step:}0.01
{misses:}2 {window:}5
{safe x:}-3 {to}3
{safe v:}-3 {to}3
{initial x:}-1 {to}1
{initial v:}-1.0 {to}1.0
";
    assert_eq!(shown, expected);
    let (start, _) = CLASSIC_CART.split_once(" 0.01").unwrap();
    assert!(
        shown.starts_with(&with_hints(start)),
        "a half-typed file has the same labels"
    );
}

#[test]
fn hints_give_the_values_of_computed_constants() {
    let shown = with_hints("const a = -2\nconst b = a / 8\nconst c = pi / 4\n");
    assert_eq!(
        shown,
        "const a = -2\nconst b = a / 8{= -0.25}\nconst c = pi / 4{≈ 0.7854}\n"
    );
}

fn format(editor: &mut Editor, buffer: &Buffer) -> Value {
    let mut params = buffer.params();
    params["options"] = json!({"tabSize": 4, "insertSpaces": true});
    editor.request("textDocument/formatting", params)
}

#[test]
fn formatting_mends_the_layout_and_leaves_a_text_with_errors_alone() {
    for text in [CART.into(), CLASSIC_CART.into(), CART.replace('\n', "\r\n")] {
        let (mut editor, mut buffer) = editing(&text.replace("v + u", "v+u   # θ"));
        let edits = format(&mut editor, &buffer);
        editor.apply(&mut buffer, &edits);
        assert_eq!(
            buffer.text,
            saw_grammar::format(&text.replace("v + u", "v + u # θ")).unwrap()
        );
        assert_eq!(format(&mut editor, &buffer), json!([]));
        editor.replace(&mut buffer, "v + u", "v+(u");
        assert_eq!(format(&mut editor, &buffer), Value::Null);
    }
}
