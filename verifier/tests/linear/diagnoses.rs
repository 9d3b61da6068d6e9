//! What is said of a loop that is not proved.

use saw_verifier::{Bound, Cause, Obstacle, Verdict};

use crate::EFFORT;
use crate::reference::prove;

fn obstacle(text: &str) -> Obstacle {
    match prove(text, EFFORT).verdict {
        Verdict::Unknown(obstacle) => obstacle,
        other => panic!("{other:?}"),
    }
}

/// A meet halves the state, and a miss doubles it.
fn doubling(constraint: &str) -> String {
    format!(
        "state x; input u; next x = 2 * x + u; u = -1.5 * x; period 1; {constraint}; safe x in [-1000, 1000]; initial x in [-1, 1]"
    )
}

#[test]
fn an_unstable_pattern_is_given_with_its_growth() {
    let instability = prove(&doubling("misses at most 3 in 5"), EFFORT)
        .instability
        .expect("it doubles in five periods");
    let misses = instability.pattern.iter().filter(|&&missed| missed).count() as i32;
    let (length, growth) = (instability.pattern.len() as i32, instability.growth);
    assert!(5 * misses <= 3 * length && growth > 1.0);
    assert!(
        (growth / 2f64.powi(2 * misses - length) - 1.0).abs() < 1e-6,
        "{instability:?}"
    );
}

#[test]
fn a_loop_on_the_edge_is_not_called_unstable() {
    assert_eq!(
        prove(&doubling("misses at most 1 in 2"), 0.02).instability,
        None
    );
}

#[test]
fn an_unstable_loop_is_safe_for_a_while() {
    // Bursts of three make 2^3 by period 3, and twice as much five periods later: 1024 at period 38.
    let until = obstacle(&doubling("misses at most 3 in 5")).safe_until;
    assert!(
        until.is_some_and(|until| (16.0..38.0).contains(&until)),
        "{until:?}"
    );
}

#[test]
fn the_limit_that_is_crossed_is_named_with_the_time() {
    // 1 - exp(-t) passes 0.9 at t = 2.303.
    let obstacle = obstacle(
        "state x, y; x' = -x; y' = 1 - y; period 0.01; misses at most 0 in 1; safe x in [-1, 1], y in [-1, 0.9]; initial x = 0.5, y = 0",
    );
    assert_eq!(obstacle.cause, Cause::MayCross(Bound::High(1)));
    assert!(
        obstacle
            .safe_until
            .is_some_and(|until| (2.25..2.303).contains(&until)),
        "{obstacle:?}"
    );
}
