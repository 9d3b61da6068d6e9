//! How quickly `saw lsp` answers, and whether it grows: `cargo bench -p saw --bench latency`.
//! Times run from the client's write to its read, through the pipes of a real process.
#![allow(clippy::print_stdout)]

#[allow(dead_code)]
#[path = "../../tests/e2e/lsp"]
mod lsp {
    pub mod buffer;
    pub mod client;
    pub mod models;
}

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant};

use serde_json::{Value, json};

use lsp::buffer::Buffer;
use lsp::client::Editor;
use lsp::models::{CART, UNDECIDABLE, tireless};

const KEYSTROKES: usize = 1000;
const SAVES: usize = 11;
const EDITS: usize = 10_000;
/// Between keystrokes the server's threads fall asleep, as they do under a real typist.
const PAUSE: Duration = Duration::from_millis(2);

fn main() {
    typing();
    saving();
    memory();
}

fn typing() {
    println!("Typing while a verification runs, {KEYSTROKES} times each (target: p99 under 5 ms)");
    println!("{:<28}{:>24}{:>24}", "", "edit to diagnostics", "hover");
    println!(
        "{:<28}{:>12}{:>12}{:>12}{:>12}",
        "", "median", "p99", "median", "p99"
    );
    let mut editor = Editor::with(tireless());
    let hard = editor.open("hard.saw", UNDECIDABLE);
    editor.reaches(&hard, "running");
    let examples = models_in("examples")
        .into_iter()
        .map(|path| (name(&path), fs::read_to_string(&path).unwrap()));
    for (name, text) in examples.chain([("dense_48_by_48.saw".into(), dense_model(48))]) {
        let mut buffer = editor.open(&name, &text);
        editor.verdict(&buffer);
        let (mut edits, mut hovers) = (Vec::new(), Vec::new());
        for key in 0..KEYSTROKES {
            // A stray character comes and goes, so every other text has an error.
            let change = toggle(&mut buffer, "@");
            edits.push(timed(&mut editor, |editor| {
                editor.notify("textDocument/didChange", change);
                editor.diagnostics(&buffer);
            }));
            let mut params = buffer.params();
            let places = buffer.text.char_indices().map(|(offset, _)| offset);
            params["position"] = buffer.position(places.cycle().nth(key * 7).unwrap());
            hovers.push(timed(&mut editor, |editor| {
                drop(editor.request("textDocument/hover", params))
            }));
        }
        let [edits, hovers] = [edits, hovers].map(|mut times| {
            format!(
                "{}{}",
                percentile(&mut times, 50),
                percentile(&mut times, 99)
            )
        });
        println!("{name:<28}{edits}{hovers}");
        editor.notify("textDocument/didClose", buffer.params());
    }
    let hover = editor.request("textDocument/hover", hard.at("ini|tial"));
    assert_eq!(
        hover["contents"]["value"], "verifying…",
        "the load ended early"
    );
}

/// A stable plant whose matrix is written out, with all the digits of a double in each entry.
fn dense_model(size: usize) -> String {
    let entry = |row: usize, column: usize| {
        let coupling = ((row * size + column) as f64 + 0.5).sin() / size as f64;
        format!(
            " {}",
            if row == column {
                coupling - 2.0
            } else {
                coupling
            }
        )
    };
    let row = |row| {
        (0..size)
            .map(|column| entry(row, column))
            .collect::<String>()
            + "\n"
    };
    format!(
        "state x[{size}]\nconst A = [{}]\nx' = A * x\nperiod 0.1\nmisses at most 0 in 1\n\
         safe x[1] in [-3, 3]\ninitial x in [-1, 1]\n",
        (0..size).map(row).collect::<String>()
    )
}

fn saving() {
    println!("\nSave to verdict with nothing to reuse, {SAVES} times each (target: under 250 ms)");
    println!("{:<28}{:>12}{:>12}", "", "median", "slowest");
    let mut editor = Editor::with(Value::Null);
    for number in 1..=6 {
        let path = repository().join(format!("tests/models/paper/bench{number}.txt"));
        let text = fs::read_to_string(&path).unwrap();
        let save = |_| {
            let mut buffer = editor.open(&name(&path), "");
            editor.replace(&mut buffer, "", &text);
            editor.reaches(&buffer, "unverified");
            let time = timed(&mut editor, |editor| {
                editor.save(&buffer);
                assert_eq!(editor.verdict(&buffer)["code"], "safe");
            });
            editor.notify("textDocument/didClose", buffer.params());
            time
        };
        let mut times: Vec<_> = (0..SAVES).map(save).collect();
        println!(
            "{:<28}{}{}",
            name(&path),
            percentile(&mut times, 50),
            percentile(&mut times, 100)
        );
    }
}

fn memory() {
    println!(
        "\nResident memory while each edit changes the model and starts a verification (target: flat)"
    );
    let mut editor = Editor::with(json!({"verify": "onType"}));
    let mut buffer = editor.open("cart.saw", CART);
    let mut gain = "0.375".to_owned();
    for edit in 1..=EDITS {
        let next = format!("0.375{edit:05}");
        editor.replace(&mut buffer, &gain, &next);
        gain = next;
        editor.diagnostics(&buffer);
        editor.request("textDocument/hover", buffer.at("v + |u"));
        if edit % 10 == 0 {
            editor.verdict(&buffer);
        }
        editor.log.clear();
        if edit % (EDITS / 10) == 0 {
            let megabytes = resident_kilobytes(editor.process.id())
                .map(|size| format!("{:.1} MB", size / 1024.0));
            println!(
                "after {edit:>6} edits{:>22}",
                megabytes.as_deref().unwrap_or("unknown")
            );
        }
    }
}

/// Adds a character at the end of the text, or takes it away again.
fn toggle(buffer: &mut Buffer, character: &str) -> Value {
    let end = buffer.position(buffer.text.len());
    if !buffer.text.ends_with(character) {
        buffer.text.push_str(character);
        return buffer.change(json!({"range": {"start": end, "end": end}, "text": character}));
    }
    buffer.text.pop();
    let start = buffer.position(buffer.text.len());
    buffer.change(json!({"range": {"start": start, "end": end}, "text": ""}))
}

fn timed(editor: &mut Editor, step: impl FnOnce(&mut Editor)) -> Duration {
    editor.log.clear();
    std::thread::sleep(PAUSE);
    let started = Instant::now();
    step(editor);
    started.elapsed()
}

fn percentile(times: &mut [Duration], percent: usize) -> String {
    times.sort();
    let time = times[(times.len() * percent).div_ceil(100) - 1];
    format!("{:>9.2} ms", time.as_secs_f64() * 1e3)
}

fn resident_kilobytes(process: u32) -> Option<f64> {
    if let Ok(status) = fs::read_to_string(format!("/proc/{process}/status")) {
        return status
            .split_once("VmRSS:")?
            .1
            .split_whitespace()
            .next()?
            .parse()
            .ok();
    }
    let ps = Command::new("ps")
        .args(["-o", "rss=", "-p", &process.to_string()])
        .output();
    String::from_utf8(ps.ok()?.stdout).ok()?.trim().parse().ok()
}

fn repository() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..")
}

/// The models in a folder of the repository and below it, by name.
fn models_in(folder: &str) -> Vec<PathBuf> {
    let walk = ignore::WalkBuilder::new(repository().join(folder))
        // A model in a folder of its own loads data, which a buffer with no file cannot find.
        .max_depth(Some(1))
        .sort_by_file_path(Path::cmp)
        .build();
    let paths = walk.map(|entry| entry.unwrap().into_path());
    paths
        .filter(|path| {
            path.extension()
                .is_some_and(|ending| ending == "saw" || ending == "txt")
        })
        .collect()
}

fn name(path: &Path) -> String {
    path.file_name().unwrap().to_string_lossy().into()
}
