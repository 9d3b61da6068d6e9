//! A short run of the trials in `benches/random_loops.rs`. The trials themselves panic on a wrong
//! answer; these tests add that enough gets decided for that to mean something.

use saw_verifier::Verdict;

use crate::loops::{Answer, Family, Means, planar_trial, reach_trial};

const MEANS: Means = Means {
    effort: 0.03,
    doomed_effort: 0.005,
    time_limit: None,
    runs: 300,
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

fn safe_only_beyond_the_reach(family: Family, loops: usize, proved: usize) {
    let trials = (0..).filter_map(|seed| reach_trial(family, seed, MEANS));
    let (roomy, tight): (Vec<_>, Vec<_>) = trials.take(loops).map(Into::into).unzip();
    assert_decided(&roomy, proved, 0);
    assert_decided(&tight, 0, loops);
}

#[test]
fn small_loops_are_safe_only_beyond_their_reach() {
    safe_only_beyond_the_reach(Family::Small, 12, 9);
}

#[test]
fn larger_loops_are_safe_only_beyond_their_reach() {
    safe_only_beyond_the_reach(Family::Larger, 8, 4);
}
