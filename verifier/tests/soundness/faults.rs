//! Models that once got a wrong answer, or none.

use saw_verifier::internal::Portfolio;
use saw_verifier::{Monitor, Options, Verdict};

use crate::oracle::{Oracle, parse};

fn verdict(text: &str, effort: f64) -> Verdict {
    let mut options = Options::default();
    options.effort = effort;
    let outcome = Portfolio::default().verify(&parse(text), &options, Monitor::default());
    outcome.unwrap().verdict
}

#[test]
fn a_power_with_a_huge_exponent_is_accurate() {
    let verdicts = [
        include_str!("faults/power_called_safe.saw"),
        include_str!("faults/power_called_unsafe.saw"),
    ]
    .map(|text| verdict(text, 0.01));
    assert!(
        matches!(verdicts, [Verdict::Unsafe(_), Verdict::Safe(_)]),
        "{verdicts:?}"
    );
}

#[test]
fn plain_counterexamples_are_found_at_once() {
    for text in [
        include_str!("faults/cancelling_law.saw"),
        include_str!("faults/roomy_box.saw"),
    ] {
        let Verdict::Unsafe(run) = verdict(text, 0.01) else {
            panic!("no counterexample in\n{text}");
        };
        assert_eq!(Oracle::new(&parse(text), 1024).replay(&run), Ok(()));
    }
}

#[test]
fn a_roomy_box_or_a_switched_plant_loses_no_proof() {
    for text in [
        include_str!("faults/wider_is_worse.saw"),
        include_str!("faults/switched_link.saw"),
    ] {
        let verdict = verdict(text, 1.0);
        assert!(matches!(verdict, Verdict::Safe(_)), "{verdict:?}\n{text}");
    }
}

#[test]
fn a_sweep_agrees_with_the_verdict() {
    let text = include_str!("faults/sweep_disagrees.saw");
    assert!(matches!(verdict(text, 1.0), Verdict::Safe(_)));
    let rows = Portfolio::default().sweep(&parse(text), 5, &Options::default(), Monitor::default());
    assert!(rows.unwrap()[4].most_safe >= Some(1));
}
