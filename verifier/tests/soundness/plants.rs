//! Larger plants that each strain one part of the proof. All but the cascade are under LQR, and
//! their safe sets are at least 1.2 times the widest run that a random search found.

use saw_verifier::internal::Portfolio;
use saw_verifier::{Monitor, Options, Verdict};

use crate::oracle::{Adversary, Oracle, parse};

/// `steps` is how many the oracle needs in a period.
fn assert_proved(text: &str, steps: usize) {
    assert_proved_with(text, steps, 1.0);
}

fn assert_proved_with(text: &str, steps: usize, effort: f64) {
    let (model, mut options) = (parse(text), Options::default());
    options.effort = effort;
    let outcome = Portfolio::default().verify(&model, &options, Monitor::default());
    let verdict = outcome.unwrap().verdict;
    assert!(matches!(verdict, Verdict::Safe(_)), "{verdict:?}");
    let starts = [Oracle::new(&model, 1).initial_set()];
    let excesses = Adversary::new(&model, steps, &starts, 40).attack(40, 0.0);
    assert!(excesses.iter().all(|&excess| excess < 1e-9), "{excesses:?}");
}

#[test]
fn saturation_is_proved() {
    assert_proved(include_str!("plants/quadrotor.saw"), 2);
    assert_proved(include_str!("plants/vertical_takeoff.saw"), 2);
}

#[test]
fn products_of_states_are_proved() {
    assert_proved(include_str!("plants/satellite.saw"), 2);
}

#[test]
fn stiff_and_badly_scaled_plants_are_proved() {
    assert_proved(include_str!("plants/motor.saw"), 2048);
    assert_proved(include_str!("plants/hydraulic_ram.saw"), 32);
}

#[test]
fn a_slow_loop_is_followed_until_it_settles() {
    assert_proved(include_str!("plants/crane.saw"), 1);
}

#[test]
fn a_long_window_takes_little_work() {
    assert_proved_with(include_str!("plants/rare_bursts.saw"), 1, 0.025);
}

#[test]
fn bounds_that_rest_on_each_other_are_proved() {
    assert_proved(include_str!("plants/cascade.saw"), 4);
}
