//! A short run of the trials in `benches/random_loops.rs`. The trials themselves panic on a wrong
//! answer; these tests add that enough gets decided for that to mean something.

use saw_verifier::internal::Portfolio;
use saw_verifier::{Monitor, Options, Verdict};

use crate::loops::{Answer, Family, Means, planar_trial, reach_trial};
use crate::oracle::{lone_provers, parse};

const MEANS: Means = Means {
    effort: 0.03,
    doomed_effort: 0.005,
    time_limit: None,
    runs: 300,
    room: 1.5,
};

/// Asserts that at least so many answers are safe, and so many unsafe.
#[track_caller]
fn assert_decided(answers: &[Answer], safe: usize, refuted: usize) {
    let count =
        |wanted: fn(&Verdict) -> bool| answers.iter().filter(|a| wanted(&a.verdict)).count();
    let counts = [
        count(|verdict| matches!(verdict, Verdict::Safe(_))),
        count(|verdict| matches!(verdict, Verdict::Unsafe(_))),
    ];
    let unknown = answers.iter().filter(|answer| !answer.is_decided());
    let unknown: Vec<_> = unknown
        .map(|a| format!("{:?} after {:?}\n{}", a.verdict, a.time, a.text))
        .collect();
    assert!(
        counts[0] >= safe && counts[1] >= refuted,
        "{counts:?}\n{}",
        unknown.join("\n")
    );
}

#[test]
fn planar_loops_are_decided_and_nothing_escapes_their_regions() {
    let answers: Vec<Answer> = (0..12).map(|seed| planar_trial(seed, MEANS)).collect();
    assert_decided(&answers, 4, 4);
}

fn safe_only_beyond_the_reach(family: Family, loops: usize, proved: usize) -> Vec<Answer> {
    let trials = (0..).filter_map(|seed| reach_trial(family, seed, MEANS));
    let (roomy, tight): (Vec<_>, Vec<_>) = trials.take(loops).map(Into::into).unzip();
    assert_decided(&roomy, proved, 0);
    assert_decided(&tight, 0, loops);
    roomy
}

#[test]
fn small_loops_are_safe_only_beyond_their_reach() {
    let roomy = safe_only_beyond_the_reach(Family::Small, 12, 9);
    // The trials hold each prover to fail inside the reach, which means something only if it can succeed.
    let mut options = Options::default();
    (options.counterexamples, options.effort) = (false, MEANS.doomed_effort);
    for provers in lone_provers() {
        let proves = |answer: &&Answer| {
            let outcome = Portfolio::with_provers(provers).verify(
                &parse(&answer.text),
                &options,
                Monitor::default(),
            );
            matches!(outcome.unwrap().verdict, Verdict::Safe(_))
        };
        assert!(roomy.iter().filter(proves).count() >= 2, "{provers:?}");
    }
}

#[test]
fn real_loops_are_safe_only_beyond_their_reach() {
    safe_only_beyond_the_reach(Family::Real, 24, 14);
}

#[test]
fn larger_loops_are_safe_only_beyond_their_reach() {
    safe_only_beyond_the_reach(Family::Larger, 8, 4);
}
