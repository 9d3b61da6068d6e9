//! Models near the limits of size. `benches/large_models.rs` measures their time and memory.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Instant;

use saw_verifier::internal::{Coverage, Portfolio};
use saw_verifier::{Cause, Monitor, Options, Verdict};

use crate::oracle::{Oracle, parse};

/// `x` tends to about `level`, through a plant of 12,000 terms.
fn long_sum(level: f64) -> String {
    let terms = String::from_iter((1..=12_000).map(|i| format!(" + x / {}", 1_000_000 + i)));
    format!(
        "state x\nx' = {level} - x{terms}\nperiod 1\nmisses at most 0 in 1\nsafe x in [-1, 1]\ninitial x = 0"
    )
}

fn verdict(text: &str, monitor: Monitor) -> Verdict {
    Portfolio::default()
        .verify(&parse(text), &Options::default(), monitor)
        .unwrap()
        .verdict
}

#[test]
fn a_long_sum_is_decided_and_bounded() {
    assert!(matches!(
        verdict(&long_sum(0.98), Monitor::default()),
        Verdict::Safe(_)
    ));
    let text = long_sum(0.99);
    let Verdict::Unsafe(run) = verdict(&text, Monitor::default()) else {
        panic!("it tends to 1.002");
    };
    assert_eq!(Oracle::new(&parse(&text), 16).replay(&run), Ok(()));
    let bounds = Portfolio::default().bounds(
        &parse(&text),
        Coverage::Limited,
        &Options::default(),
        Monitor::default(),
    );
    let [_, high] = bounds.unwrap()[0].proved.unwrap();
    assert!((1.0019..1.1).contains(&high), "{high}");
}

#[test]
fn a_large_model_reports_progress_and_can_be_stopped() {
    let cause = |monitor| match verdict(
        &long_sum(0.98).replace("- x +", "- x + 0.001 * sin(9999 * x) +"),
        monitor,
    ) {
        Verdict::Unknown(obstacle) => obstacle.cause,
        decided => panic!("{decided:?}"),
    };
    assert_eq!(
        cause(Monitor {
            deadline: Some(Instant::now()),
            ..Monitor::default()
        }),
        Cause::TimedOut
    );
    let cancel = AtomicBool::new(true);
    assert_eq!(
        cause(Monitor {
            cancel: Some(&cancel),
            ..Monitor::default()
        }),
        Cause::Cancelled
    );
    let heard = AtomicBool::new(false);
    let progress = |_| heard.store(true, Relaxed);
    let monitor = Monitor {
        progress: Some(&progress),
        ..Monitor::default()
    };
    let bounds = Portfolio::default().bounds(
        &parse(&long_sum(0.5)),
        Coverage::Limited,
        &Options::default(),
        monitor,
    );
    assert!(bounds.is_ok());
    assert!(heard.load(Relaxed));
}

#[test]
fn the_most_variables_are_accepted() {
    // With late jobs and a twin, this has 767 values to carry from one sample to the next.
    let text = "state x\nmemory z[255]\nx' = 1\nnext z = 0.5 * z + x * z\non overrun skip\nperiod 1\nmisses at most 1 in 2\n\
        initial x = 0\nsafe x + nominal(z[1]) <= 0.5";
    assert!(matches!(
        verdict(text, Monitor::default()),
        Verdict::Unsafe(_)
    ));
}
