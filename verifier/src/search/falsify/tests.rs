//! The search on its own. Each run that it offers must pass the confirmation.

use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};

use saw_grammar::internal::{ControlLoop, Term};

use super::*;
use crate::api::Monitor;
use crate::proofs::confirm::confirm;
use crate::search::tests::{control_loop, with_problem};

const MILLISECOND: u64 = 1_000_000;

fn shared_model(name: &str) -> ControlLoop {
    let models = Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/models");
    control_loop(&std::fs::read_to_string(models.join(format!("{name}.txt"))).unwrap())
}

fn with_search<T>(model: &ControlLoop, task: impl FnOnce(&mut Search) -> T) -> T {
    with_problem(model, Monitor::default(), |problem, budget| {
        task(&mut Search::new(problem, Purpose::Falsify, budget))
    })
}

fn search(model: &ControlLoop, milliseconds: u64) -> Option<Candidate> {
    with_problem(model, Monitor::default(), |problem, budget| {
        Search::new(problem, Purpose::Falsify, budget).falsify(
            milliseconds * MILLISECOND,
            &mut |candidate| {
                assert!(
                    confirm(problem, candidate, budget).is_some(),
                    "{candidate:?}"
                );
                true
            },
        )
    })
}

#[track_caller]
fn found(text: &str) -> Candidate {
    search(&control_loop(text), 500).unwrap_or_else(|| panic!("nothing found in {text}"))
}

#[test]
fn the_unsafe_shared_models_fall_quickly() {
    for name in [
        "paper/bench3_as_printed",
        "edge/between_samples",
        "edge/blow_up",
        "edge/initial_outside",
        "edge/root_power",
        "edge/uncertain_gain",
        "ladder/cartpole_4_unsafe",
        "ladder/cartpole_linear_4_unsafe",
        "ladder/lane_3_unsafe",
        "ladder/pendulum_2_unsafe",
        "ladder/platoon_linear_9_unsafe",
        "ladder/quadrotor_linear_6_unsafe",
        "ladder/steering_2_unsafe",
    ] {
        assert!(search(&shared_model(name), 20).is_some(), "{name}");
    }
}

#[test]
fn nothing_is_offered_for_safe_models_that_start_on_the_boundary() {
    for name in ["paper/bench2", "paper/bench4", "paper/bench6"] {
        assert_eq!(search(&shared_model(name), 30), None, "{name}");
    }
}

/// Each safe range on the ladder is 1.5 times the widest run known.
#[test]
fn every_ladder_bound_falls_at_98_percent_of_its_reach() {
    for name in [
        "steering_2",
        "pendulum_2",
        "lane_3",
        "cartpole_4",
        "quadrotor_linear_6",
        "platoon_linear_9",
    ] {
        let model = shared_model(&format!("ladder/{name}"));
        for state in 0..model.states.len() {
            let mut twin = model.clone();
            let safe = twin.states[state].safe.as_mut().unwrap();
            let high = model.terms.exact(safe.high).unwrap();
            let tight = high * num_rational::BigRational::new(98.into(), 150.into());
            safe.high = twin.terms.push(Term::Number(tight));
            let bound = search(&twin, 200).map(|candidate| candidate.bound);
            assert_eq!(bound, Some(Bound::High(state)), "{name}");
        }
    }
}

/// The reach is `0.1 * coth(pi * 0.1 / (2 * sqrt(0.99)))`, or 0.6387.
#[test]
fn resonance_is_found_whatever_the_period() {
    for period in [0.02, 0.5, 10.0, 100.0] {
        let candidate = found(&format!(
            "state p, v; disturbance w in [-0.1, 0.1]; p' = v; v' = -p - 0.2 * v + w; period {period}; \
             misses at most 1 in 2; safe p in [-0.63, 0.63], v in [-9, 9]; initial p = 0, v = 0"
        ));
        assert!(candidate.scenario.misses.is_empty());
        assert!(candidate.scenario.disturbances[0].changes.len() < 25);
    }
}

#[test]
fn starts_and_parameters_in_the_interior_are_found_and_rounded() {
    let candidate = found(
        "state x, a, b; parameter p in [-1, 1]; a' = 0; b' = 0; period 0.5; misses at most 1 in 2; \
         x' = -x + 1.01 * exp(-40 * ((a - 0.3)^2 + (b + a + 0.4)^2 + (p - 0.62)^2)); \
         safe x in [-1, 1], a in [-2, 2], b in [-2, 2]; initial x = 0, a in [-1, 1], b in [-1, 1]",
    );
    assert_eq!(candidate.scenario.start, [0.0, 0.3, -0.7]);
    assert_eq!(candidate.scenario.parameters, [0.62]);
}

/// A meet multiplies `x` by 0.5, plus noise of up to 0.05, so it approaches 0.1.
#[test]
fn sensor_noise_is_found() {
    let candidate = found(
        "state x; input u; disturbance n in [-0.1, 0.1]; x' = u; u = -(x + n); period 0.5; \
         misses at most 1 in 3; safe x in [-1, 0.098]; initial x = 0",
    );
    assert_eq!(candidate.scenario.disturbances[0].first, -0.1);
}

/// The law cancels `w` only if `w` stands still.
#[test]
fn a_disturbance_may_change_just_after_the_sample() {
    found(
        "state x; input u; disturbance w in [-1, 1]; x' = u + w; u = -x - w; period 1; \
         misses at most 0 in 1; safe x in [-1.98, 1.98]; initial x = 0",
    );
}

/// A meet brings `x` to rest, and a miss adds 1. The run takes 500 periods to arm.
#[test]
fn a_long_window_keeps_its_burst_for_when_it_hurts() {
    let candidate = found(
        "state x, arm; input u; x' = arm + u; arm' = 0.002 * (1 - arm); u = -x - arm; period 1; \
         misses at most 4 in 1000; safe x in [-1, 2.5], arm in [-1, 2]; initial x = 0, arm = 0",
    );
    assert!(candidate.scenario.misses.len() <= 4 && candidate.at > 400.0);
}

#[test]
fn slow_divergence_is_followed() {
    let candidate = found(
        "state p, v; p' = v; v' = -p + 0.001 * v * (1 - p^2); period 0.1; misses at most 1 in 2; \
         safe p in [-1, 1], v in [-1, 1]; initial p in [-0.1, 0.1], v in [-0.1, 0.1]",
    );
    assert!(candidate.at > 30_000.0);
}

#[test]
fn brief_and_shallow_exits_are_found() {
    // The orbit has radius 1.00005.
    found(
        "state p, v; p' = 7 * v; v' = -7 * p - 0.00001 * v; period 1; misses at most 1 in 2; \
         safe p in [-1, 1], v in [-2, 2]; initial p = 0, v = 1.00005",
    );
    // A spike that peaks at 0.25 within the first thousandth of a period.
    found(
        "state x, y; x' = 1000 * (y - x); y' = -2000 * y; period 1; misses at most 1 in 2; \
         safe x in [-1, 0.245], y in [-2, 2]; initial x = 0, y in [0, 1]",
    );
    // It starts on the boundary, and turns back at once.
    found(
        "state p, v; p' = v; v' = -p - 2 * v; period 1; misses at most 1 in 2; \
         safe p in [-1, 1], v in [-2, 2]; initial p in [0, 1], v in [-0.01, 0.01]",
    );
}

#[test]
fn conditions_are_broken_at_the_start_and_later() {
    let disc = "state x, y; y' = -y; period 0.1; misses at most 1 in 2; safe x in [-9, 9], y in [-9, 9]; \
                initial x in [0, 1], y in [0, 1]";
    let at_once = found(&format!(
        "{disc}; x' = -x; safe (x - 0.3)^2 + (y - 0.8)^2 >= 0.0001"
    ));
    assert_eq!(at_once.bound, Bound::Condition(0));
    assert!(found(&format!("{disc}; x' = 2 * y; safe x + y <= 2.95")).at > 0.0);
}

#[test]
fn only_samples_count_when_the_model_says_so() {
    let mut model = shared_model("edge/between_samples");
    model.check = saw_grammar::Check::AtSamples;
    assert_eq!(search(&model, 20), None);
    let mut model = shared_model("paper/bench3_as_printed");
    model.check = saw_grammar::Check::AtSamples;
    assert_eq!(search(&model, 20).unwrap().at, 1.0);
}

#[test]
fn an_exit_is_found_just_before_a_domain_ends() {
    found(
        "state h; h' = -sqrt(h) - 1; period 5; misses at most 0 in 1; safe h in [0.001, 2]; initial h = 1",
    );
}

#[test]
fn a_refused_candidate_is_not_returned_and_calls_add_up() {
    let model = shared_model("ladder/lane_3_unsafe");
    let mut offers = 0;
    let mut refuse = |_: &Candidate| {
        offers += 1;
        false
    };
    assert_eq!(
        with_search(&model, |search| search
            .falsify(50 * MILLISECOND, &mut refuse)),
        None
    );
    assert!((2..100).contains(&offers), "{offers}");

    let piecewise = with_search(&model, |search| {
        (0..1000).find_map(|_| search.falsify(10_000, &mut |_| true))
    });
    assert!(piecewise.is_some());
    assert_eq!(piecewise, search(&model, 10));
}

#[test]
fn a_hint_leads_to_a_needle() {
    let model = control_loop(
        "state x, a; x' = max(0, 1 - 1e5 * abs(a - 0.4321)); a' = 0; period 1; misses at most 1 in 2; \
         safe x in [-1, 1], a in [-1, 2]; initial x = 0, a in [0, 1]",
    );
    let hint = Hint {
        target: None,
        start: vec![0.0, 0.432101],
        misses: vec![0, 1],
    };
    let candidate = with_search(&model, |search| {
        search.suggest([hint]);
        search.falsify(MILLISECOND, &mut |_| true)
    });
    assert_eq!(candidate.unwrap().scenario.start, [0.0, 0.4321]);
}

#[test]
fn slopes_agree_with_differences() {
    for extra in [
        "on miss zero",
        "on miss hold",
        "actuation delayed",
        "on miss hold; actuation delayed",
    ] {
        let model = control_loop(&format!(
            "state x, v; input u; disturbance w in [-1, 1]; parameter m in [1, 2]; x' = v; \
             v' = (sin(x) + u + w) / m; u = -3 * tanh(x + w) - m * v; period 0.05; misses at most 2 in 3; \
             safe x in [-9, 9], v in [-9, 9]; initial x in [0, 1], v in [0, 1]; {extra}"
        ));
        with_search(&model, |search| assert_slopes(&mut search.tracer, 3, extra));
    }
}

/// Compares the slopes of an objective after eight periods with differences.
fn assert_slopes(tracer: &mut Tracer, objective: usize, case: &str) {
    let mut trial = tracer.space.steady(tracer.space.middle(), 8);
    trial.misses = vec![1, 2, 5];
    tracer.follow(&trial, 8);
    let slopes = tracer
        .sensitivity(&trial, objective, tracer.completed())
        .by_values;
    let sampled = (0..=8).map(|period| tracer.space.place(period * tracer.space.slices()).start);
    for place in (0..tracer.space.axes).chain(sampled).collect::<Vec<_>>() {
        let [above, below] = [1e-4, -1e-4].map(|change| {
            let mut moved = trial.clone();
            moved.values[place] += change;
            tracer.follow(&moved, 8);
            tracer.objectives.excesses[objective]
        });
        let expected = (above - below) / 2e-4;
        assert!(
            (slopes[place] - expected).abs() <= 0.01 * expected.abs() + 1e-9,
            "{case}: {place}"
        );
    }
}

#[test]
fn a_cancelled_search_stops_within_a_run() {
    let terms: Vec<_> = (1..=2000).map(|i| format!("sin({i} * x) / 1e7")).collect();
    let model = control_loop(&format!(
        "state x; x' = -x + {}; period 1; misses at most 1 in 2; safe x in [-1, 1]; initial x = 0.5",
        terms.join(" + ")
    ));
    let cancel = AtomicBool::new(false);
    let monitor = Monitor {
        cancel: Some(&cancel),
        ..Monitor::default()
    };
    with_problem(&model, monitor, |problem, budget| {
        let mut search = Search::new(problem, Purpose::Falsify, budget);
        let trial = search.tracer.space.steady(vec![0.5], 1000);
        let before = search.tracer.work();
        cancel.store(true, Ordering::Relaxed);
        search.tracer.follow(&trial, 1000);
        assert_eq!(search.falsify(u64::MAX, &mut |_| true), None);
        assert!(search.tracer.work() - before < MILLISECOND);
    });
}

#[test]
fn extreme_models_keep_to_their_work() {
    let one_state = |rest: &str| format!("state x; input u; misses at most 3 in 100000; {rest}");
    let usual = "safe x in [-1, 1]; initial x in [-0.5, 0.5]";
    let mut texts = vec![
        one_state(&format!("x' = -x^3 + u; u = -x; period 1e-300; {usual}")),
        one_state(&format!("x' = -x^3 - x + u; u = 0; period 1e300; {usual}")),
        one_state(&format!(
            "x' = -1e300 * x + u; u = -x; period 1e300; {usual}"
        )),
        one_state(&format!("x' = -x / abs(x) + u; u = 0; period 1; {usual}")),
        one_state(&format!("x' = log(x - 2) + u; u = 0; period 1; {usual}")),
        one_state(&format!(
            "x' = -x + u; u = sqrt(-1 - x^2); period 1; {usual}"
        )),
        one_state(&format!(
            "x' = -x + u; u = 0; period 1; {usual}; safe log(x - 2) <= 0"
        )),
        one_state("x' = -x + u; u = 0; period 1; safe x in [0, 0]; initial x = 0"),
        one_state(
            "x' = -x^3 + u; u = 0; period 1; safe x in [-1e299, 1e299]; initial x in [-1e298, 1e298]",
        ),
        one_state("x' = u; u = -x; period 1; safe x in [-1e-299, 1e-299]; initial x = 1e-299"),
    ];
    let link = |i: usize| {
        let before = (i + 63) % 64;
        format!(
            "state x{i}; x{i}' = sin(x{before}) - 500 * x{i}; safe x{i} in [-1, 1]; initial x{i} in [0, 0.5]; "
        )
    };
    texts.push((0..64).map(link).collect::<String>() + "period 1; misses at most 1 in 2");
    for text in texts {
        let work = with_search(&control_loop(&text), |search| {
            assert_eq!(search.falsify(20 * MILLISECOND, &mut |_| false), None);
            search.tracer.work()
        });
        assert!(work < 100 * MILLISECOND, "{work}: {text}");
    }
}

#[test]
fn a_nonlinear_ringing_is_driven_within_a_period() {
    found(
        "state x, y; x' = 40 * y; y' = -40 * x - 8 * y + w - x^3; disturbance w in [-0.4, 0.4]; period 1; \
         misses at most 0 in 1; safe x in [-0.063, 0.063], y in [-1, 1]; initial x = 0, y = 0",
    );
}

/// Finds a run for `text` with `LIMIT` at `broken`, and none with it at `kept`.
#[track_caller]
fn found_only_below(text: &str, broken: f64, kept: f64) -> Candidate {
    let with = |limit: f64| text.replace("LIMIT", &limit.to_string());
    assert_eq!(search(&control_loop(&with(kept)), 10), None, "{text}");
    found(&with(broken))
}

/// The first meet delivers `z + 1`. A miss before it holds the actuator's start.
#[test]
fn the_controller_starts_anywhere_in_its_ranges() {
    let text = "state x; memory z; input u; next x = 0; u = z + 1; next z = 0; period 1; on miss hold; \
                misses at most 1 in 9; initial x = 0, z in [-1, 2], u in [-5, 1]";
    let high = found_only_below(&format!("{text}; safe u <= LIMIT"), 2.99, 3.0);
    assert_eq!((high.at, &high.controller.memories[..]), (0.0, &[2.0][..]));
    let low = found_only_below(&format!("{text}; safe u >= LIMIT"), -4.99, -5.0);
    assert_eq!(
        (
            low.at,
            &low.scenario.misses[..],
            &low.controller.actuator[..]
        ),
        (0.0, &[0][..], &[-5.0][..])
    );
}

/// `x` counts periods, so `x - u` is the age of what acts. With two misses in a row that is at most
/// 2 under `kill`. Under `skip` a result is 2 periods old when it comes, and may be held for 2 more.
#[test]
fn a_late_job_delivers_what_it_sampled() {
    for (overrun, age) in [("kill", 2.0), ("skip", 4.0)] {
        let text = format!(
            "state x; input u; next x = x + 1; u = x; period 1; on miss hold; on overrun {overrun}; \
             misses at most 2 in a row; horizon 20; initial x = 0; safe x - u <= LIMIT"
        );
        found_only_below(&text, age - 0.5, age);
    }
}

/// The same in continuous time: the age is at its highest just before a sample.
#[test]
fn a_limit_that_jumps_is_watched_up_to_the_sample() {
    let text = "state x; input u; x' = 1; u = x; period 1; on miss hold; misses at most 1 in 3; horizon 9; \
                initial x = 0; safe x - u <= LIMIT";
    assert!(found_only_below(text, 1.99, 2.0).at.fract() > 0.99);
}

#[test]
fn limits_hold_from_their_onset_to_the_horizon() {
    let decay = "state x; next x = x / 2; period 1; misses at most 0 in 1; initial x in [0, 1024]";
    let late = found_only_below(&format!("{decay}; safe x <= LIMIT after 7"), 7.9, 8.0);
    assert_eq!(late.at, 7.0);
    let ramp = "state x; x' = 1; period 1; misses at most 0 in 1; initial x = 0; horizon 100";
    assert!(found_only_below(&format!("{ramp}; safe x <= LIMIT"), 99.9, 100.0).at <= 100.0);
}

/// A meet halves `x`, and a miss leaves it. Two misses at the start cost the most.
#[test]
fn the_distance_from_the_run_without_misses_is_raised() {
    let text = "state x; input u; x' = u; u = -x / 2; period 1; misses at most 2 in 100; initial x in [-4, 8]; \
                safe x - nominal(x) <= LIMIT";
    let candidate = found_only_below(text, 5.99, 6.0);
    assert_eq!(
        (
            &candidate.scenario.start[..],
            &candidate.scenario.misses[..]
        ),
        (&[8.0][..], &[0, 1][..])
    );
}

/// The relay moves `x` by 0.25 a period towards zero, and each miss carries it on.
#[test]
fn a_switching_law_is_driven_past_its_threshold() {
    let text = "state x; input u; x' = u; u = if(x < 0, 0.25, -0.25); period 1; on miss hold; \
                misses at most 2 in 5; initial x in [-0.1, 0.1]; safe x <= LIMIT";
    found_only_below(text, 0.74, 0.75);
}

#[test]
fn slopes_pass_through_memories_late_jobs_and_the_twin() {
    for extra in [
        "on overrun kill",
        "on overrun skip; on miss hold",
        "on overrun skip; actuation delayed",
    ] {
        let model = control_loop(&format!(
            "state x, y; memory z; input u; disturbance w in [-1, 1]; x' = sin(y) + u + w; next y = 0.9 * y + x * u; \
             u = atan2(z, 2 + x) - 0.3 * applied(u) - x; next z = asin(z / 2) + u + w; period 0.05; \
             misses at most 2 in 3; initial x in [0, 1], y in [0, 1], z in [0, 1], u in [0, 1]; \
             safe x - nominal(y) + z * u <= 9; {extra}"
        ));
        with_search(&model, |search| assert_slopes(&mut search.tracer, 0, extra));
    }
}
