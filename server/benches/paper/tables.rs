//! The tables. Each shows the answers beside the times, so that a quick failure stands out.

use std::fs;

use crate::measure::{Measurement, saw};
use crate::original::{RECORDED, RECORDED_ON, Tool};

const PAPER: &str = "check FILE --method paper";
const WHOLE_GRID: &str = "check FILE --no-refine --region";

pub fn heading(title: &str, columns: &[&str]) {
    println!("\n## {title}\n\n| {} |", columns.join(" | "));
    println!("{}|", "|---".repeat(columns.len()));
}

pub fn row(cells: impl IntoIterator<Item = String>) {
    println!("| {} |", cells.into_iter().collect::<Vec<_>>().join(" | "));
}

pub fn cost(run: &Measurement) -> [String; 2] {
    [run.time(), run.memory()]
}

pub fn paper(original: Option<&Tool>) {
    let calls = [PAPER, "check FILE", "FILE"];
    let mut logarithms = [0.0; 3];
    let columns = [
        "Model",
        "Command",
        "Verdict",
        "Safe cells",
        "Time",
        "Memory",
        "Speed-up",
    ];
    heading("Against the original", &columns);
    for (index, (recorded, cells)) in RECORDED.into_iter().enumerate() {
        let name = format!("bench{}", index + 1);
        let model = format!("paper/{name}");
        let show = |command: String, run: &Measurement, speed_up: f64| {
            let answer = match command.starts_with("`saw check") {
                true => [run.verdict(), run.safe_cells()],
                false => ["Result:", "Safe Initial Region Size:"].map(|at| run.word_after(at)),
            };
            let figures = answer.into_iter().chain(cost(run));
            let speed_up = format!("{speed_up:.0}");
            row([name.clone(), command]
                .into_iter()
                .chain(figures)
                .chain([speed_up]));
        };
        let seconds = match original.map(|tool| tool.measure(&model)) {
            Some(run) => {
                show("original".to_owned(), &run, 1.0);
                run.seconds
            }
            None => {
                println!("| {name} | original, recorded | safe | {cells} | {recorded} s | - | 1 |");
                recorded
            }
        };
        for (call, sum) in calls.iter().zip(&mut logarithms) {
            let run = saw(call, &model);
            show(format!("`saw {call}`"), &run, seconds / run.seconds);
            *sum += (seconds / run.seconds).ln();
        }
    }
    match original {
        Some(_) => println!("\nThe original ran here, once for each model."),
        None => println!("\nThe original's times are {RECORDED_ON}."),
    }
    heading("Geometric means", &["Command", "Speed-up"]);
    for (call, sum) in calls.iter().zip(logarithms) {
        let mean = (sum / RECORDED.len() as f64).exp();
        row([format!("`saw {call}`"), format!("{mean:.0}")]);
    }
}

pub fn ladder() {
    let files = fs::read_dir("tests/models/ladder").expect("the ladder is there");
    let files = files.flatten().map(|file| file.file_name());
    let mut names: Vec<_> = files.filter_map(|name| name.into_string().ok()).collect();
    names.retain(|name| name.ends_with(".txt"));
    names.sort_by_key(|name| (name.chars().find(char::is_ascii_digit), name.clone()));
    let columns = ["Model", "Verdict", "Method", "Time", "Memory"];
    heading("The ladder: `saw check FILE`", &columns);
    for name in names.iter().map(|name| name.trim_end_matches(".txt")) {
        let run = saw("check FILE --format json", &format!("ladder/{name}"));
        let report = run.json();
        let method = report["files"][0]["method"].as_str().unwrap_or("-");
        let answer = [name.to_owned(), run.verdict(), method.to_owned()];
        row(answer.into_iter().chain(cost(&run)));
    }
}

pub fn cells() {
    for call in [WHOLE_GRID, PAPER] {
        let columns = [
            "Model",
            "N",
            "Verdict",
            "Safe cells",
            "Time",
            "Memory",
            "Per cell",
        ];
        heading(
            &format!("Growth with cells: `saw {call} --grid N`"),
            &columns,
        );
        for (name, sides) in [("bench1", [200, 632, 2000]), ("bench6", [50, 158, 500])] {
            for side in sides {
                let run = saw(&format!("{call} --grid {side}"), &format!("paper/{name}"));
                let each = format!("{:.0} ns", run.seconds * 1e9 / f64::from(side * side));
                let answer = [
                    name.to_owned(),
                    side.to_string(),
                    run.verdict(),
                    run.safe_cells(),
                ];
                row(answer.into_iter().chain(cost(&run)).chain([each]));
            }
        }
    }
}

pub fn window() {
    for call in ["check FILE", WHOLE_GRID, PAPER] {
        let title = format!("Growth with K, on bench1: `saw {call} --misses M,K`");
        heading(&title, &["M,K", "Verdict", "Safe cells", "Time", "Memory"]);
        for misses in [
            "2,5", "2,10", "2,20", "2,50", "2,100", "2,300", "3,20", "4,1000",
        ] {
            let run = saw(&format!("{call} --misses {misses}"), "paper/bench1");
            let answer = [misses.to_owned(), run.verdict(), run.safe_cells()];
            row(answer.into_iter().chain(cost(&run)));
        }
    }
}

pub fn threads() {
    let calls = [WHOLE_GRID, PAPER].map(|call| ("bench6", format!("{call} --grid 200")));
    compare("Threads", &calls, ["--threads 1", "--threads 2"]);
}

pub fn simd() {
    let sides = [
        ("bench1", 632),
        ("bench3", 200),
        ("bench4", 3000),
        ("bench6", 200),
    ];
    let calls = sides.map(|(name, side)| (name, format!("{PAPER} --grid {side}")));
    compare("SIMD", &calls, ["--threads 1 --no-simd", "--threads 1"]);
}

/// Times each call with a slower and a faster setting, which must give the same answer.
fn compare(title: &str, calls: &[(&str, String)], settings: [&str; 2]) {
    let [slower, faster] = settings.map(|setting| format!("`{setting}`"));
    heading(
        title,
        &["Model", "Command", "Verdict", &slower, &faster, "Ratio"],
    );
    for (name, call) in calls {
        let run = |setting| saw(&format!("{call} {setting}"), &format!("paper/{name}"));
        let [slow, fast] = settings.map(run);
        assert_eq!(
            (slow.code, slow.safe_cells()),
            (fast.code, fast.safe_cells())
        );
        let ratio = format!("{:.2}", slow.seconds / fast.seconds);
        let call = format!("`saw {call}`");
        row([
            (*name).to_owned(),
            call,
            fast.verdict(),
            slow.time(),
            fast.time(),
            ratio,
        ]);
    }
}

pub fn sweep() {
    let call = "sweep FILE --max-window 20 --format json";
    heading(
        &format!("`saw {call}`"),
        &["Model", "Windows decided", "Time", "Memory"],
    );
    let run = saw(call, "paper/bench1");
    let rows = run.json()["rows"].as_array().cloned().unwrap_or_default();
    let decided = rows.iter().filter(|row| {
        let past = |key: &str| row[key].as_u64().map_or(0, |count| count + 1);
        past("most_safe") == row["fewest_unsafe"].as_u64().unwrap_or(past("window"))
    });
    let decided = format!("{} of {}", decided.count(), rows.len());
    row(["bench1".to_owned(), decided].into_iter().chain(cost(&run)));
}
