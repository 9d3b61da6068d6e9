//! Whole loops, each beside a twin whose limit a run is known to break.

use crate::support::{repo_path, saw};

fn assert_verdicts(folder: &str, count: usize) {
    let mut command = saw();
    command
        .args(["check", "--format", "json"])
        .arg(repo_path(folder));
    let report = crate::support::Ran::from(command.output().unwrap()).json();
    let files = report["files"].as_array().unwrap();
    assert_eq!(files.len(), count);
    let is_wrong = |file: &&serde_json::Value| {
        let is_twin = file["path"].as_str().unwrap().ends_with("_unsafe.saw");
        file["verdict"] != if is_twin { "unsafe" } else { "safe" }
    };
    let wrong = files
        .iter()
        .filter(is_wrong)
        .map(|file| format!("{}: {}", file["path"], file["verdict"]));
    assert_eq!(wrong.collect::<Vec<_>>(), [""; 0]);
}

#[test]
fn loops_from_the_field() {
    assert_verdicts("tests/models/field", 24);
}

#[test]
fn linear_loops_close_to_their_limits() {
    assert_verdicts("tests/models/linear", 16);
}
