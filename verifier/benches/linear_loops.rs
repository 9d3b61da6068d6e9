//! How near to their reach seeded random linear loops are proved: 3 to 12 states, 5 Hz to 1 kHz,
//! windows up to 5 in 20, and all strategies. The reach is that of an independent search, and a loop
//! in which that search diverges is passed over.
//!
//! `cargo bench -p saw-verifier --bench linear_loops [-- COUNT [SEED]]`
//!
//! Each model that is not proved is printed. A wrong answer panics.
#![allow(clippy::print_stdout)]

#[path = "../tests/linear/reference/mod.rs"]
mod reference;

use std::time::Instant;

use reference::{Kind, LinearLoop, parse, prove};
use saw_verifier::internal::Portfolio;
use saw_verifier::{Monitor, Options, Verdict};

const ROOMY: f64 = 1.05;
const TIGHT: f64 = 0.999;

fn main() {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    // `cargo test --all-targets` starts this too, without arguments.
    if arguments.is_empty() {
        return;
    }
    let mut numbers = arguments.iter().filter_map(|word| word.parse::<u64>().ok());
    let (count, first) = (
        numbers.next().unwrap_or(100) as usize,
        numbers.next().unwrap_or(0),
    );
    let with_reach = |seed| {
        let drawn = LinearLoop::draw(Kind::Typical, seed);
        Some((
            seed,
            drawn.trials(&drawn.reach(drawn.states)?, ROOMY, TIGHT),
        ))
    };
    let (mut proved, mut times) = (0, Vec::new());
    for (seed, [roomy, tight]) in (first..).filter_map(with_reach).take(count) {
        let (model, began) = (parse(&roomy), Instant::now());
        let outcome = Portfolio::default().verify(&model, &Options::default(), Monitor::default());
        times.push(began.elapsed());
        match outcome.expect("a valid model").verdict {
            Verdict::Safe(_) => proved += 1,
            Verdict::Unsafe(_) => {
                println!("# {seed}: unsafe, so the reference fell short\n{roomy}")
            }
            Verdict::Unknown(obstacle) => println!("# {seed}: {obstacle:?}\n{roomy}"),
        }
        assert!(
            !matches!(prove(&tight, 1.0).verdict, Verdict::Safe(_)),
            "wrongly safe, seed {seed}:\n{tight}"
        );
    }
    times.sort();
    let percentile = |share: usize| {
        times
            .get(count.saturating_sub(1) * share / 100)
            .copied()
            .unwrap_or_default()
    };
    println!(
        "{proved} of {count} proved at {ROOMY} times their reach, and none at {TIGHT} times; \
         median {:.1?}, 90th percentile {:.1?}, longest {:.1?}",
        percentile(50),
        percentile(90),
        percentile(100),
    );
}
