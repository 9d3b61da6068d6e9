//! When verification runs, and how its verdict is shown.

use serde_json::{Value, json};

use super::client::{Editor, verdict_in};
use super::support::*;
use crate::support::check_text;

#[test]
fn opening_verifies_and_saving_verifies_again() {
    let initial_sets = ["initial x in [-1, 1], v in [-1, 1]", "-1 1\n-1.0 1.0"];
    for ((text, [old, new]), initial_set) in [(CART, WIDEN), (CLASSIC_CART, WIDEN_CLASSIC)]
        .into_iter()
        .zip(initial_sets)
    {
        let (mut editor, mut buffer) = verifying(text);
        let verdict = editor.verdict(&buffer);
        assert_eq!(
            json!([verdict["source"], verdict["code"], verdict["severity"]]),
            json!(["saw", "safe", 3])
        );
        assert_eq!(buffer.slice(&verdict["range"]), initial_set);
        let status = editor.reaches(&buffer, "safe");
        assert_eq!(status["summary"], verdict["message"]);
        assert!(status["seconds"].as_f64().unwrap() > 0.0);

        editor.replace(&mut buffer, old, new);
        assert_eq!(editor.diagnostics(&buffer), [] as [Value; 0]);
        assert_eq!(editor.state(&buffer), "stale");
        editor.save(&buffer);
        let verdict = editor.verdict(&buffer);
        assert_eq!(
            json!([verdict["code"], verdict["severity"]]),
            json!(["unsafe", 1])
        );
        assert_eq!(check_text(&buffer.text, &[])["verdict"], "unsafe");
    }
}

#[test]
fn comments_layout_and_an_undo_keep_the_verdict() {
    for text in [CART, CLASSIC_CART] {
        let (mut editor, mut buffer) = verifying(&text.replace("v + u", "v + u + [0, 0.001]"));
        let before = editor.verdict(&buffer)["range"]["start"]["line"]
            .as_u64()
            .unwrap();
        let seconds = editor.reaches(&buffer, "safe")["seconds"].take();
        editor.log.clear();

        editor.replace(&mut buffer, "", "# A note.\n\n");
        assert_eq!(
            editor.diagnostics(&buffer)[0]["range"]["start"]["line"],
            before + 2
        );
        editor.replace(&mut buffer, "v + u", "v  +  (u)");
        editor.save(&buffer);
        assert_eq!(editor.state(&buffer), "safe");
        editor.replace(&mut buffer, "(u)", "(u");
        assert_eq!(editor.state(&buffer), "invalid");
        editor.replace(&mut buffer, "(u", "(u)");
        assert_eq!(editor.reaches(&buffer, "safe")["seconds"], seconds);
        assert!(!each(&editor.all("saw/status"), "/state").contains(&"running"));
    }
}

#[test]
fn the_trigger_changes_without_a_restart() {
    let (mut editor, mut buffer) = editing(CART);
    editor.save(&buffer);
    editor.replace(&mut buffer, "", "\n");
    assert_eq!(editor.state(&buffer), "unverified");
    assert!(!each(&editor.all("saw/status"), "/state").contains(&"running"));

    editor.configure(json!({"saw": {"verify": "onType"}}));
    editor.reaches(&buffer, "safe");
    editor.replace(&mut buffer, WIDEN[0], WIDEN[1]);
    editor.reaches(&buffer, "unsafe");

    editor.configure(json!({"saw": {"verify": "manual"}}));
    editor.replace(&mut buffer, WIDEN[1], WIDEN[0]);
    editor.save(&buffer);
    editor.replace(&mut buffer, "", "\n");
    assert_eq!(editor.state(&buffer), "stale");
    assert_eq!(
        editor.execute("saw.verify", &buffer, json!({}))["result"],
        Value::Null
    );
    editor.reaches(&buffer, "safe");
}

#[test]
fn settings_are_requested_at_the_start_and_after_each_change() {
    let mut editor = Editor::with(json!({"verify": "manual"}));
    editor.configuration = json!({"verify": "onSave"});
    let mut buffer = editor.open("cart.saw", CART);
    editor.reaches(&buffer, "safe");
    let registered = editor.told("client/registerCapability", |_| true);
    assert_eq!(
        registered["registrations"][0]["method"],
        "workspace/didChangeConfiguration"
    );

    editor.replace(&mut buffer, WIDEN[0], WIDEN[1]);
    assert_eq!(editor.state(&buffer), "stale");
    editor.configuration = json!({"verify": "onType"});
    editor.configure(Value::Null);
    editor.reaches(&buffer, "unsafe");
}

#[test]
fn a_client_that_never_gives_its_settings_still_gets_verdicts() {
    let mut editor = Editor::with(Value::Null);
    editor.withheld = Some("workspace/configuration");
    let buffer = editor.open("cart.saw", CART);
    assert_eq!(editor.verdict(&buffer)["code"], "safe");
}

#[test]
fn a_bad_setting_gets_a_warning() {
    let mut editor = Editor::with(json!({"verify": "often"}));
    let warning = editor.told("window/showMessage", |message| message["type"] == 2);
    assert_says(
        string(&warning["message"]),
        &["saw.verify", "onType", "often"],
    );
}

#[test]
fn a_long_verification_reports_progress_and_its_bar_cancels_it() {
    let (mut editor, buffer) = busy();
    let begin = editor.told("$/progress", |_| true);
    assert_eq!(begin["value"]["title"], "Verifying hard.saw");
    assert_eq!(begin["value"]["cancellable"], true);
    let report = editor.told("$/progress", |progress| {
        progress["value"]["kind"] == "report"
    });
    assert!(!string(&report["value"]["message"]).is_empty());

    editor.log.clear();
    editor.notify(
        "window/workDoneProgress/cancel",
        json!({"token": begin["token"]}),
    );
    editor.told("$/progress", |progress| progress["value"]["kind"] == "end");
    editor.reaches(&buffer, "unverified");
}

#[test]
fn a_verification_gives_way_to_a_new_model_but_not_to_a_comment() {
    let (mut editor, mut buffer) = busy();
    editor.replace(&mut buffer, "", "# A note.\n");
    assert_eq!(editor.state(&buffer), "running");
    assert!(!each(&editor.all("$/progress"), "/value/kind").contains(&"end"));

    // There is one worker, so a verdict shows that the old job has really stopped.
    editor.retype(&mut buffer, CART);
    editor.told("$/progress", |progress| progress["value"]["kind"] == "end");
    editor.save(&buffer);
    assert_eq!(editor.verdict(&buffer)["code"], "safe");
}

#[test]
fn long_verifications_hold_up_neither_requests_nor_other_documents() {
    let (mut editor, hard) = busy();
    let harder = editor.open("harder.saw", UNDECIDABLE);
    editor.reaches(&harder, "running");
    let cart = editor.open("cart.saw", CART);
    assert_eq!(editor.verdict(&cart)["code"], "safe");
    assert_eq!(editor.hover(&hard, "ini|tial"), "verifying…");
}

#[cfg(target_os = "linux")]
#[test]
fn open_documents_share_one_bounded_pool() {
    let (mut editor, _) = busy();
    let tasks = format!("/proc/{}/task", editor.process.id());
    let threads = || std::fs::read_dir(&tasks).unwrap().count();
    let with_one = threads();
    for number in 0..30 {
        editor.open(&format!("hard{number}.saw"), UNDECIDABLE);
    }
    let cart = editor.open("cart.saw", CART);
    assert_eq!(editor.verdict(&cart)["code"], "safe");
    assert_eq!(threads(), with_one);
}

#[test]
fn trying_harder_decides_what_the_usual_effort_leaves_open() {
    let mut editor = Editor::with(json!({"effort": 1e-9}));
    let buffer = editor.open("cart.saw", CART);
    let is_over = |status: &Value| matches!(string(&status["state"]), "safe" | "unknown");
    assert_eq!(editor.told("saw/status", is_over)["canTryHarder"], true);
    let decided = (0..9).any(|_| {
        editor.execute("saw.tryHarder", &buffer, json!({}));
        editor.reaches(&buffer, "running");
        let running = editor
            .log
            .iter()
            .rposition(|message| message["params"]["state"] == "running");
        editor.log.drain(..=running.unwrap());
        editor.told("saw/status", is_over)["state"] == "safe"
    });
    assert!(decided);

    // The table stays at the usual effort, and yet agrees.
    let sweep = editor.execute("saw.sweep", &buffer, json!({"longest": 5}))["result"].take();
    assert_eq!(sweep["own"], json!([{"window": 5, "misses": 2}]));
    assert_eq!(sweep["rows"][4]["mostSafe"], 2);
}

#[test]
fn the_time_limit_gives_unknown_and_a_save_tries_again() {
    let mut editor = Editor::with(json!({"effort": 1e6, "timeLimit": 0.05}));
    let buffer = editor.open("hard.saw", UNDECIDABLE);
    let verdict = editor.verdict(&buffer);
    assert_eq!(
        json!([verdict["code"], verdict["severity"]]),
        json!(["unknown", 2])
    );
    assert_says(string(&verdict["message"]), &["time"]);
    editor.reaches(&buffer, "unknown");
    editor.log.clear();
    editor.save(&buffer);
    assert_eq!(editor.state(&buffer), "running");
}

#[test]
fn a_new_budget_applies_to_the_verification_under_way() {
    let (mut editor, buffer) = busy();
    editor.configure(json!({"effort": 0.001}));
    assert_eq!(editor.verdict(&buffer)["code"], "unknown");
}

#[test]
fn the_lens_shows_the_verdict_and_verifies_again() {
    for text in [CART, CLASSIC_CART] {
        let (mut editor, buffer) = verifying(text);
        let verdict = editor.verdict(&buffer);
        editor.reaches(&buffer, "safe");
        editor.told("workspace/codeLens/refresh", |_| true);
        let lenses = editor.request("textDocument/codeLens", buffer.params());
        assert_eq!(
            each(list(&lenses), "/command/command"),
            ["saw.verify", "saw.plot", "saw.sweep"]
        );
        assert_eq!(lenses[0]["range"]["start"], verdict["range"]["start"]);
        assert_says(string(&lenses[0]["command"]["title"]), &["✓ safe (", "s)"]);

        editor.log.clear();
        editor.request("workspace/executeCommand", lenses[0]["command"].clone());
        assert_eq!(editor.state(&buffer), "running");
        assert_eq!(
            verdict_in(&editor.all("textDocument/publishDiagnostics")[0]),
            None
        );
        assert_eq!(editor.verdict(&buffer), verdict);
    }
}

#[test]
fn a_verdict_at_samples_says_so_everywhere() {
    let (mut editor, buffer) = verifying(&format!("{CART}check at samples\n"));
    assert_says(string(&editor.verdict(&buffer)["message"]), &["sampl"]);
    let lenses = editor.request("textDocument/codeLens", buffer.params());
    assert_says(string(&lenses[0]["command"]["title"]), &["safe at samples"]);
    assert_eq!(editor.reaches(&buffer, "safe")["checked"], "samples");
}
