//! The time that `analyze` takes, on ordinary texts and on the worst that the limits allow.
//! Run with `cargo bench -p saw-grammar`.
#![allow(clippy::print_stdout)]

use std::hint::black_box;
use std::time::{Duration, Instant};

use saw_grammar::internal::{Environment, StoredMatrix, analyze};
use saw_grammar::limits;

const TIME_PER_CASE: Duration = Duration::from_millis(300);

fn with_law(law: &str) -> String {
    format!(
        "state x, v\ninput u\nx' = v\nv' = -0.1 * v + u\nu = {law}\nperiod 200 ms\n\
         misses at most 2 in 5\nsafe x in [-3, 3], v in [-3, 3]\ninitial x in [-1, 1], v in [-1, 1]\n"
    )
}

fn repeated(count: usize, part: impl Fn(usize) -> String) -> String {
    (0..count).map(part).collect()
}

/// Seventeen digits that depend on the place, as a design tool prints them.
fn entry(place: usize) -> f64 {
    (place as f64 + 0.5).sin()
}

/// A loop whose plant is `plant * x`, where `A` is a square matrix given as `value`.
fn with_matrix(size: usize, value: &str, plant: &str) -> String {
    format!(
        "state x[{size}]\nconst A = {value}\nx' = {plant} * x\nperiod 0.01\n\
         misses at most 2 in 5\nsafe x in [-3, 3]\ninitial x = 0\n"
    )
}

fn written(size: usize) -> String {
    let row = |row| repeated(size, |column| format!(" {}", entry(row * size + column))) + "\n";
    format!("[{}]", repeated(size, row))
}

/// The path is the number of rows and of columns.
fn load(path: &str, _: Option<&str>) -> Result<StoredMatrix, String> {
    let size: usize = path.parse().map_err(|_| "no size")?;
    let values = (0..size * size).map(entry).collect();
    Ok(StoredMatrix {
        rows: size,
        columns: size,
        values,
    })
}

fn main() {
    let environment = Environment {
        load: &load,
        overrides: &[],
    };
    let term = |n: usize| format!("0.{:06} * x^{} * v^{} + ", n * 97 + 1, n / 100, n % 100);
    let fraction = |n: usize| format!("(k+{n})/k*x+");
    let most = limits::TOKENS - 100;
    let cases = [
        ("small, extended", with_law("-0.375 * x - 1.15 * v")),
        (
            "small, classic",
            "2 1 50\nx v u\nv\n-0.1 * v + u\n-x - v\n0.2 0.01\n2 5\n-3 3\n-3 3\n-1 1\n-1 1"
                .to_owned(),
        ),
        (
            "law of 10,000 terms",
            with_law(&(repeated(10_000, term) + "0")),
        ),
        ("48 by 48, written", with_matrix(48, &written(48), "A")),
        ("48 by 48, squared", with_matrix(48, &written(48), "A * A")),
        ("256 by 256, loaded", with_matrix(256, "load(\"256\")", "A")),
        (
            "256 by 256, squared",
            with_matrix(256, "load(\"256\")", "A * A"),
        ),
        (
            "48 by 48, 100 factors",
            with_matrix(48, &written(48), &("A * ".repeat(99) + "A")),
        ),
        (
            "8 by 8, 10,000 factors",
            with_matrix(8, &written(8), &("A * ".repeat(9_999) + "A")),
        ),
        (
            "256 by 256, 100 sums",
            with_matrix(
                256,
                "load(\"256\")",
                &format!("({}A)", "A / 3 + ".repeat(100)),
            ),
        ),
        ("most signs", with_law(&("-".repeat(most) + "x"))),
        (
            "most long fractions",
            with_law(&(repeated(most / 10, fraction) + "0\nconst k = (13 / 11)^40")),
        ),
        (
            "most constants",
            with_law("x") + &repeated(most / 5, |n| format!("const k{n}={n}\n")),
        ),
        (
            "most unknown names",
            repeated(most / 5, |n| format!("let k{n}=c{n}\n")),
        ),
        ("too many tokens", "x+".repeat(limits::FILE_BYTES / 2)),
    ];
    println!("{:24}{:>10}{:>14}  result", "text", "bytes", "fastest");
    for (name, text) in cases {
        let (start, mut fastest) = (Instant::now(), Duration::MAX);
        let result = loop {
            let begun = Instant::now();
            let analysis = analyze(black_box(&text), &environment);
            fastest = fastest.min(begun.elapsed());
            if start.elapsed() > TIME_PER_CASE {
                break if analysis.model.is_some() {
                    "model"
                } else {
                    "errors"
                };
            }
        };
        println!("{name:24}{:>10}{fastest:>14.1?}  {result}", text.len());
    }
}
