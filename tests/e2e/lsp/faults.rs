//! Faults that other language servers have had.

use serde_json::{Value, json};

use super::client::{Editor, everything, frame, verdict_in};
use super::support::*;

#[test]
fn hundreds_of_edits_and_a_hover_in_one_write_leave_the_right_text() {
    let (mut editor, mut buffer) = editing(CART);
    let mut bytes = Vec::new();
    let (mut doc, mut expected) = ("Lost per second.".to_owned(), Vec::new());
    for round in 0..600 {
        // Each edit moves the text that the next one replaces, so any swap shows.
        let next = format!("{}n{round}.", "ab ".repeat(round % 7));
        let change = buffer.replace(&doc, &next);
        bytes.extend(frame(
            json!({"method": "textDocument/didChange", "params": change}),
        ));
        doc = next;
        if round % 200 == 199 {
            let (id, params) = (
                json!(format!("hover {round}")),
                buffer.at("const fric|tion"),
            );
            bytes.extend(frame(
                json!({"id": id, "method": "textDocument/hover", "params": params}),
            ));
            expected.push((id, doc.clone()));
        }
    }
    editor.write(&bytes);
    for (id, doc) in expected {
        let hover = editor.response(&id);
        assert_says(
            string(&hover["result"]["contents"]["value"]),
            &[&format!("\n{doc}\n")],
        );
    }
    assert_eq!(editor.diagnostics(&buffer), [] as [Value; 0]);
}

#[test]
fn exit_ends_the_process_mid_verification_while_stdin_is_open() {
    let (mut editor, _) = busy();
    editor.shut_down();
}

#[test]
fn exit_without_shutdown_ends_the_process_with_code_1() {
    let (mut editor, _) = busy();
    editor.notify("exit", Value::Null);
    assert_eq!(editor.ended(), Some(1));
}

#[test]
fn closing_stdin_ends_the_process_mid_verification_and_mid_sweep() {
    let (mut editor, buffer) = busy();
    editor.begin("saw.sweep", &buffer, json!({}));
    editor.stdin = None;
    assert_eq!(editor.ended(), Some(1));
}

#[test]
fn a_request_may_be_cancelled_during_a_progress_request_that_is_answered_later() {
    let mut editor = Editor::with(json!({"verify": "manual", "effort": 1e6, "timeLimit": 0}));
    editor.withheld = Some("window/workDoneProgress/create");
    let buffer = editor.open("hard.saw", UNDECIDABLE);
    let id = editor.begin("saw.plot", &buffer, json!({}));
    let create = editor.wait(|message| message["method"] == "window/workDoneProgress/create");

    editor.notify("$/cancelRequest", json!({"id": id}));
    assert_eq!(editor.response(&id)["error"]["code"], -32800);
    editor.answer(&create, Value::Null);

    // The bar ends, which shows that the job has stopped too.
    let end = editor.told("$/progress", |progress| progress["value"]["kind"] == "end");
    assert_eq!(end["token"], create["params"]["token"]);
    assert_says(&editor.hover(&buffer, "state |x"), &["x' = y"]);
    editor.shut_down();
}

#[test]
fn form_feed_and_unicode_separators_end_no_line() {
    let (mut editor, mut buffer) =
        editing(&format!("# a\u{c}b\u{2028}c\u{2029}d\u{85}e\u{b}f\n{CART}"));
    editor.replace(&mut buffer, "-friction", "-frictoin");
    let diagnostics = editor.diagnostics(&buffer);
    let typo = diagnostics
        .iter()
        .find(|found| found["code"] == "unknown-name")
        .unwrap();
    assert_eq!(buffer.slice(&typo["range"]), "frictoin");
    editor.replace(&mut buffer, "frictoin", "friction");
    assert_eq!(editor.diagnostics(&buffer), [] as [Value; 0]);
}

const WIDE: &str = "\
state θ, 𝑣
θ' = 𝑣
𝑣' = -θ - 𝑣 # 😀 one
period 0.1
misses at most 1 in 2
safe θ in [-2, 2], 𝑣 in [-3, 3]
initial θ = 0, 𝑣 = 0
";

#[test]
fn utf16_columns_hold_after_theta_and_an_emoji() {
    let (mut editor, mut buffer) = editing(WIDE);
    assert_eq!(editor.capabilities["positionEncoding"], "utf-16");
    let hover = editor.request("textDocument/hover", buffer.at("-θ - |𝑣"));
    assert_eq!(buffer.slice(&hover["range"]), "𝑣");
    assert_says(string(&hover["contents"]["value"]), &["state 𝑣"]);

    editor.replace(&mut buffer, " one", "\nconst one = 1 + oops");
    let diagnostics = editor.diagnostics(&buffer);
    let errors = diagnostics.iter().filter(|found| found["severity"] == 1);
    assert_eq!(
        errors
            .map(|error| buffer.slice(&error["range"]))
            .collect::<Vec<_>>(),
        ["oops"]
    );
}

#[test]
fn utf8_columns_are_used_when_the_client_prefers_them() {
    let mut capabilities = everything();
    capabilities["general"] = json!({"positionEncodings": ["utf-7", "utf-8", "utf-16"]});
    let mut editor = Editor::start(capabilities, json!({"verify": "manual"}));
    assert_eq!(editor.capabilities["positionEncoding"], "utf-8");
    let mut buffer = editor.open("wide.saw", WIDE);
    let at = |character: usize| json!({"line": 2, "character": character});
    let start = "𝑣' = -θ - ".len();
    let change = json!({"range": {"start": at(start), "end": at(start + 4)}, "text": "oops"});
    editor.notify("textDocument/didChange", buffer.change(change));
    let range = json!({"start": at(start), "end": at(start + "oops".len())});
    assert_eq!(editor.diagnostics(&buffer)[0]["range"], range);
}

#[test]
fn everything_may_be_deleted_by_a_range_past_the_end_and_then_pasted() {
    let (mut editor, mut buffer) = editing(CART.trim_end());
    let change = |end: [u32; 2], text: &str| {
        let end = json!({"line": end[0], "character": end[1]});
        json!({"range": {"start": {"line": 0, "character": 0}, "end": end}, "text": text})
    };
    editor.notify("textDocument/didChange", buffer.change(change([99, 0], "")));
    assert_eq!(each(&editor.diagnostics(&buffer), "/code"), ["empty-model"]);
    editor.notify(
        "textDocument/didChange",
        buffer.change(change([1, 500], CLASSIC_CART)),
    );
    buffer.text = CLASSIC_CART.into();
    assert_eq!(editor.diagnostics(&buffer), [] as [Value; 0]);
    assert_says(
        &editor.hover(&buffer, "x v |u"),
        &["u = -0.375 * x - 1.15 * v"],
    );
}

#[test]
fn a_stray_character_hides_no_later_error() {
    for text in [CART, CLASSIC_CART] {
        let text = text
            .replace("v + u", "v @ + u")
            .replace("1.15 * v", "1.15 * * v");
        let (mut editor, buffer) = editing(&text);
        let diagnostics = editor.diagnostics(&buffer);
        let errors = diagnostics.iter().filter(|found| found["severity"] == 1);
        let places: Vec<_> = errors.map(|error| buffer.slice(&error["range"])).collect();
        assert_eq!(places, ["@", "*"], "{diagnostics:#?}");
    }
}

#[test]
fn a_hundred_thousand_brackets_signs_or_terms_overflow_no_stack() {
    let count = 100_000;
    let nested = format!("{}v{}", "(".repeat(count), ")".repeat(count));
    let (unclosed, negated) = ("(".repeat(count), format!("{}v", "-".repeat(count)));
    let sum = format!("v{}", " + 0 * x".repeat(count));
    for text in [CART, CLASSIC_CART] {
        let (mut editor, mut buffer) = verifying(text);
        for (deep, is_valid) in [
            (&nested, false),
            (&unclosed, false),
            (&negated, true),
            (&sum, true),
        ] {
            editor.retype(
                &mut buffer,
                &text.replace("1.15 * v", &format!("1.15 * {deep}")),
            );
            let has_errors = editor
                .diagnostics(&buffer)
                .iter()
                .any(|found| found["severity"] == 1);
            assert_eq!(has_errors, !is_valid, "{}", &deep[..10]);
            assert_says(&editor.hover(&buffer, "+ |u"), &["input u"]);
            editor.actions(&buffer, "+ |u");
            editor.save(&buffer);
            editor.reaches(&buffer, if is_valid { "running" } else { "invalid" });
        }
        editor.notify("textDocument/didClose", buffer.params());
        editor.shut_down();
    }
}

#[test]
fn no_verdict_for_an_old_text_is_shown_as_current() {
    let mut editor = Editor::with(json!({"verify": "onType"}));
    let mut buffer = editor.open("cart.saw", CART);
    let [narrow, wide] = WIDEN;
    // Odd versions are safe and even ones are not. Some edits wait for a verdict, and the others
    // race with it.
    for round in 0..60 {
        match round % 3 {
            0 => drop(editor.verdict(&buffer)),
            1 => drop(editor.diagnostics(&buffer)),
            _ => {}
        }
        match buffer.version % 2 {
            1 => editor.replace(&mut buffer, narrow, wide),
            _ => editor.replace(&mut buffer, wide, narrow),
        }
    }
    editor.reaches(&buffer, "safe");
    let right =
        |params: &Value| ["unsafe", "safe"][params["version"].as_u64().unwrap() as usize % 2];
    for published in editor.all("textDocument/publishDiagnostics") {
        assert!(
            verdict_in(&published).is_none_or(|verdict| verdict["code"] == right(&published)),
            "{published}"
        );
    }
    for status in editor.all("saw/status") {
        assert!(
            ["unverified", "running", right(&status)].contains(&string(&status["state"])),
            "{status}"
        );
    }
}

#[test]
fn no_success_is_shown_while_a_check_runs() {
    let mut editor = Editor::with(tireless());
    let mut buffer = editor.open("cart.saw", CART);
    editor.reaches(&buffer, "safe");
    editor.retype(&mut buffer, UNDECIDABLE);
    editor.save(&buffer);
    editor.reaches(&buffer, "running");
    let published = editor.all("textDocument/publishDiagnostics");
    assert!(
        published
            .iter()
            .all(|params| !buffer.is(params) || verdict_in(params).is_none())
    );
    let lenses = editor.request("textDocument/codeLens", buffer.params());
    assert_eq!(lenses[0]["command"]["title"], "Verifying… (cancel)");
    assert_eq!(editor.hover(&buffer, "ini|tial"), "verifying…");
}

#[test]
fn closing_a_document_takes_its_marks_and_its_verdict_with_it() {
    let (mut editor, buffer) = verifying(CART);
    editor.reaches(&buffer, "safe");
    editor.log.clear();
    editor.notify("textDocument/didClose", buffer.params());
    let withdrawal = editor.told("textDocument/publishDiagnostics", |_| true);
    assert_eq!(withdrawal, json!({"uri": buffer.uri, "diagnostics": []}));

    // The same name and version, with another text.
    let buffer = editor.open("cart.saw", &CART.replace(WIDEN[0], WIDEN[1]));
    assert_eq!(editor.verdict(&buffer)["code"], "unsafe");
}

#[test]
fn malformed_messages_get_errors_and_the_server_goes_on() {
    let (mut editor, buffer) = editing(CART);
    editor.write(b"Content-Length: 5\r\n\r\n{\"id\"");
    assert_eq!(editor.response(&Value::Null)["error"]["code"], -32700);
    for (method, params, code) in [
        ("textDocument/hover", json!({"position": 3}), -32602),
        ("saw/nothing", json!({}), -32601),
    ] {
        let id = editor.ask(method, params);
        assert_eq!(editor.response(&id)["error"]["code"], code);
    }
    let mut elsewhere = buffer.at("state |x");
    elsewhere["textDocument"]["uri"] = "file:///not/open.saw".into();
    assert_eq!(editor.request("textDocument/hover", elsewhere), Value::Null);
    assert_says(&editor.hover(&buffer, "state |x"), &["state x"]);
}
