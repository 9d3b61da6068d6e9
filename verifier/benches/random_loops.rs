//! How many seeded random loops get decided, with every answer held to an independent simulation.
//!
//! `cargo bench -p saw-verifier --bench random_loops [-- [--counted] [--room=1.5] [FAMILY [COUNT [SEED]]]]`
//!
//! The families are `planar`, `small`, `larger` and `real`. With `--counted` each time limit becomes the
//! effort that should take as long, so that the result is the same on a busy machine.
//! Each undecided model is printed. A wrong answer panics.
#![allow(clippy::print_stdout)]

#[path = "../tests/soundness/loops/mod.rs"]
mod loops;
#[path = "../tests/soundness/oracle/mod.rs"]
mod oracle;

use std::time::Duration;

use loops::{Answer, Family, Means, planar_trial, reach_trial};
use saw_verifier::Verdict;

fn main() {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let words: Vec<&String> = arguments
        .iter()
        .filter(|word| !word.starts_with('-'))
        .collect();
    // `cargo test --all-targets` starts this too, without arguments.
    if words.is_empty() && !arguments.iter().any(|word| word == "--bench") {
        return;
    }
    let number = |at: usize| {
        words
            .get(at)
            .map(|word| word.parse::<usize>().expect("a count or a seed"))
    };
    let counted = arguments.iter().any(|word| word == "--counted");
    let room = arguments
        .iter()
        .find_map(|word| word.strip_prefix("--room="));
    let room = room.map_or(1.5, |text| text.parse().expect("a multiple of the reach"));
    let families = [
        ("planar", Family::Planar, 200, 2),
        ("small", Family::Small, 100, 2),
        ("larger", Family::Larger, 100, 10),
        ("real", Family::Real, 100, 2),
    ];
    for (name, family, count, seconds) in families {
        if words.first().is_none_or(|word| *word == name) {
            let seeds = number(2).unwrap_or(0) as u64..;
            measure(
                family,
                seeds,
                number(1).unwrap_or(count),
                seconds,
                counted,
                room,
            );
        }
    }
}

fn measure(
    family: Family,
    seeds: impl Iterator<Item = u64>,
    count: usize,
    seconds: u64,
    counted: bool,
    room: f64,
) {
    let time_limit = (!counted).then_some(Duration::from_secs(seconds));
    let means = Means {
        effort: if counted { seconds as f64 / 10.0 } else { 1.0 },
        doomed_effort: 0.02,
        time_limit,
        runs: 1000,
        room,
    };
    let trials = seeds.filter_map(|seed| {
        let answers = match family {
            Family::Planar => vec![planar_trial(seed, means)],
            _ => reach_trial(family, seed, means)?.into(),
        };
        for answer in answers.iter().filter(|answer| !answer.is_decided()) {
            println!("# {family:?} {seed}: {:?}\n{}", answer.verdict, answer.text);
        }
        Some(answers)
    });
    let trials: Vec<Vec<Answer>> = trials.take(count).collect();
    let roomy = format!("{room} times the reach");
    let safe_sets: &[&str] = match family {
        Family::Planar => &["a fixed safe set"],
        _ => &[&roomy, "just inside the reach"],
    };
    for (column, safe_set) in safe_sets.iter().enumerate() {
        let answers = || trials.iter().map(|trial| &trial[column]);
        let decided = answers().filter(|answer| answer.is_decided()).count();
        let safe = answers()
            .filter(|answer| matches!(answer.verdict, Verdict::Safe(_)))
            .count();
        let mut times: Vec<Duration> = answers().map(|answer| answer.time).collect();
        times.sort();
        let percentile = |share: usize| times.get(count * share / 100).copied().unwrap_or_default();
        println!(
            "{family:?}, {safe_set}: {decided} of {count} decided within {seconds} s each ({safe} safe, {} unsafe); \
             median {:.1?}, 90th percentile {:.1?}",
            decided - safe,
            percentile(50),
            percentile(90),
        );
    }
}
