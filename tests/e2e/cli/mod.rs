//! The command line.

mod check;
mod folders;
mod formats;
mod json;
mod loops;
mod manual;
mod margins;
mod original;
mod plots;
#[cfg(unix)]
mod process;
#[cfg(unix)]
mod replay;
mod rewrite;
mod simulate;
mod sweep;
mod usage;

use serde_json::Value;

use crate::support::{Ran, Sandbox};

/// Over a period a miss multiplies `x` by e^0.5 = 1.649, and a met deadline by 2 - e^0.5 = 0.351.
/// So it is safe exactly if no two misses come together.
const SAFE: &str = "\
state x
input u
x' = x + u
u = -2 * x
period 0.5
misses at most 1 in 4
safe x in [-2, 2]
initial x in [-1, 1]
grid 40
";

/// Two misses take `x` from 1 to e.
fn unsafe_model() -> String {
    SAFE.replace("at most 1", "at most 2")
}

/// Safe, but with `--no-refine` its single cell proves nothing.
fn coarse_model() -> String {
    SAFE.replace("grid 40", "grid 1")
}

fn broken_model() -> String {
    SAFE.replace("x + u", "x + uu")
}

/// Options that leave the coarse model unknown, without a long search for a counterexample.
const UNREFINED: &str = "--no-refine --effort 0.002";

/// A model of each kind, under [`UNREFINED`].
fn one_of_each() -> Sandbox {
    let sandbox = Sandbox::with("safe.saw", format!("{SAFE}const spare = 1\n"));
    sandbox.write("unsafe.saw", unsafe_model());
    sandbox.write("coarse.saw", coarse_model());
    sandbox.write("broken.saw", broken_model());
    sandbox
}

/// Runs arguments that are separated by spaces.
fn run(sandbox: &Sandbox, arguments: &str) -> Ran {
    sandbox.run(arguments.split_whitespace())
}

/// One key of each file in a JSON report.
fn each(ran: &Ran, key: &str) -> Vec<String> {
    let report = ran.json();
    let files = report["files"].as_array().unwrap().iter();
    files
        .map(|file| file[key].as_str().unwrap().to_owned())
        .collect()
}

fn numbers(list: &Value) -> Vec<f64> {
    serde_json::from_value(list.clone()).unwrap()
}

/// The text with the time in its summary hidden.
fn timeless(text: impl ToString) -> String {
    let text = text.to_string();
    let lines = text.lines().map(|line| match line.split_once(" in ") {
        Some((checked, rest)) if line.starts_with("Checked ") => {
            format!("{checked} in [time]:{}\n", rest.split_once(':').unwrap().1)
        }
        _ => format!("{line}\n"),
    });
    lines.collect()
}

#[track_caller]
fn assert_refused(ran: &Ran, cause: &str) {
    assert_eq!(ran.code, Some(2), "{ran}");
    assert!(
        ran.to_string().contains(cause),
        "expected {cause:?} in\n{ran}"
    );
}

#[track_caller]
fn assert_valid(schema: &std::path::Path, document: &Value) {
    let schema = serde_json::from_slice(&std::fs::read(schema).unwrap()).unwrap();
    let (mut schemas, mut compiler) = (boon::Schemas::new(), boon::Compiler::new());
    compiler.enable_format_assertions();
    compiler.add_resource("schema.json", schema).unwrap();
    let compiled = compiler.compile("schema.json", &mut schemas).unwrap();
    if let Err(error) = schemas.validate(document, compiled) {
        panic!("{error:#}\n{document:#}");
    }
    let mut spoilt = document.clone();
    spoilt["version"] = "none".into();
    assert!(schemas.validate(&spoilt, compiled).is_err());
}

/// The texts of a picture, in the order in which they are drawn.
fn labels(svg: &str) -> Vec<String> {
    let document = roxmltree::Document::parse(svg).unwrap();
    let nodes = document.descendants();
    let texts = nodes.filter(|node| node.has_tag_name("text"));
    texts
        .filter_map(|node| node.text().map(str::to_owned))
        .collect()
}

#[track_caller]
fn assert_labels(svg: &str, wanted: &[&str]) {
    let labels = labels(svg);
    for &label in wanted {
        assert!(
            labels.contains(&label.into()),
            "no {label:?} among {labels:?}"
        );
    }
}
