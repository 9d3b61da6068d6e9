//! The tables over folders of models.

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::measure::{self, Measurement};
use crate::tables::{cost, heading, row};

/// The models that the paths stand for, by name within a folder.
fn models(chosen: &[PathBuf], usual: [&str; 2]) -> Vec<PathBuf> {
    let usual = usual.map(|folder| Path::new("tests/models").join(folder));
    let mut models = Vec::new();
    for path in if chosen.is_empty() { &usual } else { chosen } {
        let path = measure::absolute(path);
        let mut found: Vec<_> = match fs::read_dir(&path) {
            Ok(entries) => entries.flatten().map(|entry| entry.path()).collect(),
            Err(_) => vec![path],
        };
        found.retain(|file| file.extension().is_some_and(|e| e == "saw" || e == "txt"));
        found.sort();
        models.extend(found);
    }
    models
}

fn name(model: &Path) -> String {
    model.file_stem().unwrap_or_default().display().to_string()
}

/// `saw check` on each model, and `saw bounds` on each that is not unsafe.
pub fn verdicts_and_bounds(chosen: &[PathBuf]) {
    let columns = [
        "Model",
        "Verdict",
        "Method",
        "`check`",
        "Memory",
        "`bounds`",
        "Memory",
        "Proved ÷ reached: limited values",
        "All values",
    ];
    heading("Real loops", &columns);
    let (mut checks, mut bounds) = (Vec::new(), Vec::new());
    for model in models(chosen, ["field", "linear"]) {
        let measured = |command| {
            let call = format!("{command} FILE --format json");
            let [run] = measure::in_turns([measure::program()], &call, &model);
            run
        };
        let check = measured("check");
        let report = check.json();
        let method = report["files"][0]["method"].as_str().unwrap_or("-");
        let mut cells = vec![name(&model), check.verdict(), method.to_owned()];
        cells.extend(cost(&check));
        if check.code != Some(1) {
            let run = measured("bounds");
            cells.extend(cost(&run));
            cells.extend([true, false].map(|limited| loosest(&run.json(), limited)));
            bounds.push(run);
        }
        cells.resize(columns.len(), "-".to_owned());
        row(cells);
        checks.push(check);
    }
    let columns = ["Command", "Models", "Median", "Slowest", "Most memory"];
    heading("Real loops together", &columns);
    summarise("`saw check`", checks);
    summarise("`saw bounds`", bounds);
}

/// The greatest ratio of a proved width to the reached one. A value that never moves has none.
fn loosest(report: &Value, limited_only: bool) -> String {
    let entries = report["bounds"].as_array().into_iter().flatten();
    let entries = entries.filter(|entry| !limited_only || !entry["limit"].is_null());
    let width = |range: &Value| Some(range[1].as_f64()? - range[0].as_f64()?);
    let ratios =
        entries.filter_map(
            |entry| match (width(&entry["proved"]), width(&entry["reached"])) {
                (Some(_), Some(0.0)) => None,
                (Some(proved), Some(reached)) => Some(proved / reached),
                _ => Some(f64::INFINITY),
            },
        );
    match ratios.reduce(f64::max) {
        Some(f64::INFINITY) => "**missing**".to_owned(),
        Some(ratio) => format!("{ratio:.3}"),
        None => "-".to_owned(),
    }
}

fn summarise(command: &str, mut runs: Vec<Measurement>) {
    runs.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
    if let Some(largest) = runs.iter().max_by_key(|run| run.bytes) {
        let [median, slowest] = [runs.len() / 2, runs.len() - 1].map(|at| runs[at].time());
        let models = runs.len().to_string();
        row([
            command.to_owned(),
            models,
            median,
            slowest,
            largest.memory(),
        ]);
    }
}

/// The same calls of two programs. The paper's method is tried on the paper's benchmarks.
pub fn versus(other: &Path, chosen: &[PathBuf]) {
    let (other, models) = (
        measure::absolute(other),
        models(chosen, ["paper", "ladder"]),
    );
    for call in ["check FILE", "check FILE --method paper"] {
        let columns = ["Model", "Other", "Time", "This", "Time", "This ÷ other"];
        heading(&format!("Against another saw: `saw {call}`"), &columns);
        let mut logarithms = Vec::new();
        let is_meant =
            |model: &&PathBuf| !call.contains("paper") || name(model).starts_with("bench");
        for model in models.iter().filter(is_meant) {
            let runs = measure::in_turns([&other, measure::program()], call, model);
            let ratio = runs[1].seconds / runs[0].seconds;
            let answers = runs.iter().flat_map(|run| match run.safe_cells().as_str() {
                "-" => [run.verdict(), run.time()],
                cells => [format!("{}, {cells} cells", run.verdict()), run.time()],
            });
            let cells = [name(model)].into_iter().chain(answers);
            row(cells.chain([format!("{ratio:.2}")]));
            logarithms.push(ratio.ln());
        }
        let mean = logarithms.iter().sum::<f64>() / logarithms.len().max(1) as f64;
        println!("\nThe geometric mean of the ratios is {:.2}.", mean.exp());
    }
}
