//! How soon the verification of a very large model stops, and how much memory it takes.
//!
//! `cargo bench -p saw-verifier --bench large_models`
//!
//! Each model gets a process of its own for each time limit. The peak memory is known only on Linux.
#![allow(clippy::print_stdout)]

use std::time::{Duration, Instant};

use saw_grammar::internal::{Environment, analyze};
use saw_verifier::internal::Portfolio;
use saw_verifier::{Monitor, Options};

const MODELS: [&str; 6] = [
    "plant",
    "law",
    "condition",
    "chain",
    "matrix",
    "nonlinear matrix",
];
const SECONDS: [&str; 3] = ["0.05", "2", "20"];

fn sum(count: usize, term: impl Fn(usize) -> String) -> String {
    (1..=count).map(term).collect::<Vec<_>>().join(" + ")
}

fn text(name: &str) -> String {
    let waves = sum(100_000, |i| format!("sin({i} * x) / 1e7"));
    let row = |i: usize| {
        sum(256, |j| {
            format!("{:.5} * x[{j}]", ((i * 7 + j * j) as f64).sin() / 256.0)
        })
    };
    let rows = |function: &str| {
        String::from_iter(
            (1..=256).map(|i| format!("x[{i}]' = u - x[{i}] + {function}({})\n", row(i))),
        )
    };
    let equations = match name {
        "plant" => format!("state x\nx' = u - x + {waves}\nu = -0.5 * x"),
        "law" => format!("state x\nx' = u - x\nu = -0.5 * x + {waves}"),
        "condition" => format!("state x\nx' = u - x\nu = -0.5 * x\nsafe x + {waves} <= 0.9"),
        "chain" => {
            let link =
                |i: usize| format!("let c{i} = sin(c{0}) * x[{1}] + c{0}\n", i - 1, i % 64 + 1);
            let links = String::from_iter((1..=50_000).map(link));
            format!("state x[64]\nlet c0 = x[1]\n{links}x' = -x + 0.001 * tanh(c50000) * x\nu = 0")
        }
        "matrix" => format!("state x[256]\nu = -0.1 * x[1]\n{}", rows("")),
        _ => format!("state x[256]\nu = -0.1 * x[1]\n{}", rows("sin")),
    };
    equations
        + "\ninput u\nperiod 0.1\nmisses at most 1 in 4\nsafe x in [-1, 1]\ninitial x in [-0.5, 0.5]"
}

fn measure(name: &str, seconds: f64) {
    let model = analyze(&text(name), &Environment::default())
        .model
        .expect("it is within the limits");
    let deadline = Instant::now() + Duration::from_secs_f64(seconds);
    let monitor = Monitor {
        deadline: Some(deadline),
        ..Monitor::default()
    };
    let outcome = Portfolio::default().verify(&model, &Options::default(), monitor);
    let late = deadline.elapsed();
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:"));
    let verdict = format!("{:?}", outcome.map(|outcome| outcome.verdict));
    println!(
        "{name}, {seconds} s: {late:.0?} late, peak {}; {verdict:.50}",
        peak.map_or("unknown", str::trim)
    );
}

fn main() {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    match &arguments[..] {
        [name, seconds] if MODELS.contains(&name.as_str()) => {
            measure(name, seconds.parse().expect("a time"))
        }
        // `cargo test --all-targets` starts this too, without arguments.
        [] => {}
        _ => {
            for case in MODELS
                .iter()
                .flat_map(|name| SECONDS.map(|seconds| [name, seconds]))
            {
                let program = std::env::current_exe().expect("it has a path");
                assert!(
                    std::process::Command::new(program)
                        .args(case)
                        .status()
                        .is_ok_and(|status| status.success())
                );
            }
        }
    }
}
