//! The examples, and the models and tables in the docs.

use std::fs;
use std::path::PathBuf;

use saw_grammar::{Code, Severity, analyze, format, internal, limits};
use serde_json::json;

use crate::support::{check_text, model_text, repo_path};

fn read(relative: &str) -> String {
    fs::read_to_string(repo_path(relative))
        .unwrap()
        .replace("\r\n", "\n")
}

fn files_in(folder: &str) -> Vec<PathBuf> {
    let entries = fs::read_dir(repo_path(folder)).unwrap();
    entries
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.is_file())
        .collect()
}

/// The blocks of a Markdown page that are fenced as `saw`.
fn models_in(page: &str) -> Vec<&str> {
    page.split("```saw\n")
        .skip(1)
        .map(|rest| rest.split("```").next().unwrap())
        .collect()
}

/// The cells of each table row between a heading and the next.
fn rows_under<'a>(page: &'a str, heading: &str) -> Vec<Vec<&'a str>> {
    let section = page
        .split("\n## ")
        .find(|section| section.starts_with(heading))
        .unwrap();
    let rows = section
        .lines()
        .filter_map(|line| line.strip_prefix('|'))
        .skip(2);
    rows.map(|row| {
        row.split('|')
            .map(|cell| cell.trim().trim_matches('`'))
            .collect()
    })
    .collect()
}

#[track_caller]
fn assert_tidy_and_safe(text: &str) {
    assert_eq!(format(text).as_deref(), Ok(text));
    let result = check_text(text, &[]);
    assert_eq!(
        (&result["verdict"], &result["diagnostics"]),
        (&json!("safe"), &json!([])),
        "{text}\n{result}"
    );
}

#[test]
fn every_example_is_safe_formatted_and_free_of_warnings() {
    let examples = files_in("examples");
    assert!(examples.len() > 7);
    for path in examples {
        assert_tidy_and_safe(&fs::read_to_string(path).unwrap());
    }
}

/// A snippet with each placeholder, and each mirror of one, replaced by its default.
fn with_defaults(snippet: &str) -> String {
    let mut text = snippet.replace("$0", "");
    for number in (1..20).rev() {
        if let Some((before, rest)) = text.split_once(&format!("${{{number}:")) {
            let (default, after) = rest.split_once('}').unwrap();
            text = [before, default, after]
                .concat()
                .replace(&format!("${number}"), default);
        }
    }
    text
}

#[test]
fn every_file_template_of_the_extension_is_safe() {
    let snippets: serde_json::Value =
        serde_json::from_str(&read("editors/vscode/snippets.json")).unwrap();
    for snippet in snippets.as_object().unwrap().values() {
        let lines = snippet["body"]
            .as_array()
            .unwrap()
            .iter()
            .map(|line| line.as_str().unwrap());
        let text = with_defaults(&lines.collect::<Vec<_>>().join("\n"));
        assert_tidy_and_safe(&format(&text).unwrap());
    }
}

#[test]
fn the_benchmarks_are_those_of_the_paper() {
    let model = |text: String| analyze(&text).model.unwrap();
    for number in 1..=6 {
        let example = model(read(&format!("examples/bench{number}.saw")));
        assert_eq!(example, model(model_text(&format!("paper/bench{number}"))));
    }
    assert_eq!(
        model(read("examples/classic.txt")),
        model(read("examples/bench1.saw"))
    );
}

#[test]
fn the_models_of_the_language_reference_are_safe() {
    let page = read("docs/language.md");
    assert!(!models_in(&page).is_empty());
    models_in(&page).into_iter().for_each(assert_tidy_and_safe);
}

#[test]
fn every_model_in_the_docs_is_decided() {
    let pages = files_in("docs").into_iter().chain(files_in("."));
    // The tutorial starts from a model with a typo, and `cli::manual` follows it step by step.
    let pages = pages.filter(|path| !path.ends_with("tutorial.md"));
    for path in pages.filter(|path| path.extension().is_some_and(|extension| extension == "md")) {
        let page = fs::read_to_string(&path).unwrap();
        for model in models_in(&page) {
            let result = check_text(model, &[]);
            assert!(
                result["verdict"] == "safe" || result["verdict"] == "unsafe",
                "{}:\n{model}\n{result}",
                path.display()
            );
        }
    }
}

#[test]
fn the_list_of_diagnostics_is_complete_and_its_examples_give_their_codes() {
    let (page, reference) = (read("docs/diagnostics.md"), read("docs/language.md"));
    let base = models_in(&reference)[0];
    for (heading, severity) in [("Errors", Severity::Error), ("Warnings", Severity::Warning)] {
        let rows = rows_under(&page, heading);
        let codes = Code::ALL.iter().filter(|code| code.severity() == severity);
        let listed: Vec<&str> = rows.iter().map(|row| row[0]).collect();
        assert_eq!(listed, codes.map(|code| code.as_str()).collect::<Vec<_>>());

        for row in rows.iter().filter(|row| !row[2].is_empty()) {
            let result = check_text(&format!("{base}{}\n", row[2]), &[]);
            let diagnostics = result["diagnostics"].as_array().unwrap();
            assert!(
                diagnostics
                    .iter()
                    .any(|diagnostic| diagnostic["code"] == row[0]),
                "{row:?}: {result}"
            );
        }
    }
}

#[test]
fn the_stated_limits_are_the_real_ones() {
    let page = read("docs/language.md");
    let stated: Vec<usize> = rows_under(&page, "Limits")
        .iter()
        .map(|row| row[1].replace(',', "").parse().unwrap())
        .collect();
    let real = [
        limits::FILE_BYTES,
        limits::TOKENS,
        limits::NESTING,
        limits::STATES,
        limits::INPUTS,
        limits::UNCERTAIN_VALUES,
        limits::CONSTRAINTS,
        limits::WINDOW as usize,
        limits::CELLS_PER_STATE as usize,
        limits::DIGITS,
        limits::MAGNITUDE as usize,
        limits::DIAGNOSTICS,
        internal::limits::MATRIX_ENTRIES,
        internal::limits::ELEMENT_OPERATIONS,
        internal::limits::ELEMENT_CONDITIONS,
        internal::limits::LOADS,
        internal::limits::PERIODS,
    ];
    assert_eq!(stated, real);
}
