//! What the portfolio adds to its provers, each against a calculation.

use saw_grammar::internal::{ControlLoop, Environment, analyze};
use saw_verifier::internal::{Portfolio, Provers};
use saw_verifier::{Monitor, Options, Verdict};

const NONE: Provers = Provers {
    grid: false,
    zonotopes: false,
    linear: false,
};
const GRID: Provers = Provers { grid: true, ..NONE };
const ZONOTOPES: Provers = Provers {
    zonotopes: true,
    ..NONE
};

/// A model whose statements are separated by "; ".
fn parse(text: &str) -> ControlLoop {
    let analysis = analyze(&text.replace("; ", "\n"), &Environment::default());
    let diagnostics = analysis.diagnostics;
    analysis
        .model
        .unwrap_or_else(|| panic!("{text}\n{diagnostics:?}"))
}

fn options(effort: f64, counterexamples: bool) -> Options {
    let mut options = Options::default();
    (options.effort, options.counterexamples) = (effort, counterexamples);
    options
}

/// With the search off, so that it cannot hide a faulty proof.
fn attempt(provers: Provers, text: &str) -> Verdict {
    let outcome = Portfolio::with_provers(provers).verify(
        &parse(text),
        &options(0.05, false),
        Monitor::default(),
    );
    outcome.unwrap().verdict
}

fn is_proved(provers: Provers, text: &str) -> bool {
    matches!(attempt(provers, text), Verdict::Safe(_))
}

#[test]
fn a_relay_with_hysteresis_is_proved_just_beyond_its_overshoot() {
    // It may be sampled just short of 1, and then runs on for that period and two misses: 1.3.
    let relay = |limit: f64| {
        format!(
            "state x; memory way; input u; x' = u; u = if(x < -1, 1, if(x < 1, way, -1)); next way = u; \
             period 0.1; on miss hold; misses at most 2 in 6; safe x in [-2, {limit}]; initial x in [-0.5, 0.5], way = 1"
        )
    };
    assert!(is_proved(GRID, &relay(1.32)));
    assert!(!is_proved(GRID, &relay(1.29)));
}

#[test]
fn a_limit_that_a_clamp_meets_exactly_is_proved() {
    let saturated = |rest: &str| {
        format!(
            "state x; input u; x' = -x + u; u = clamp(-3 * x, -0.3, 0.3); period 0.1; on miss hold; \
             misses at most 1 in 3; initial x in [-1, 1]; safe x in [-2, 2]; {rest}"
        )
    };
    for provers in [GRID, ZONOTOPES] {
        assert!(is_proved(provers, &saturated("safe u in [-0.3, 0.3]")));
        assert!(!is_proved(
            provers,
            &saturated("safe u in [-0.3, 0.2999999999999999999]")
        ));
        assert!(!is_proved(
            provers,
            &saturated("safe u in [-0.3, 0.3]; initial u = 0.31")
        ));
    }
}

#[test]
fn a_lagging_actuator_stays_within_a_clamp_that_is_held() {
    // The torque follows a command in [-1, 1], and the first one is -1 for over ten time constants.
    let lagging = |limit: f64, rest: &str| {
        format!(
            "state p, v, torque; input u; p' = v; v' = torque - 0.5 * v - 0.3 * sin(p); \
             torque' = 30 * (u - torque); u = clamp(-4 * p - 3 * v, -1, 1); period 0.05; on miss hold; \
             misses at most 2 in 10; safe p in [-2, 2], v in [-2, 2], torque in [-{limit}, {limit}]; \
             initial p in [-1, 1], v in [-0.5, 0.5], torque = 0; {rest}"
        )
    };
    assert!(is_proved(ZONOTOPES, &lagging(1.001, "")));
    assert!(!is_proved(ZONOTOPES, &lagging(0.999, "")));
    // Two misses hold it for 0.1 s: 1.1 (1 - e^-3) = 1.045.
    assert!(!is_proved(ZONOTOPES, &lagging(1.04, "initial u = 1.1")));
}

#[test]
fn a_curved_limit_is_not_lost_to_the_corners_of_a_box() {
    // A box turns, and its corners stay at 1.25. Those of the box around it reach 2.25.
    let turning = |limit: f64| {
        format!(
            "state x, y; x' = -y; y' = x; period 0.02; misses at most 0 in 1; horizon 3; \
             safe x^2 + y^2 <= {limit}; initial x in [-1, 1], y in [-0.5, 0.5]"
        )
    };
    assert!(is_proved(ZONOTOPES, &turning(1.3)));
    assert!(!is_proved(ZONOTOPES, &turning(1.249)));
}

#[test]
fn a_decay_under_dense_misses_is_followed_into_a_haven() {
    // Simulated runs take `a` to 1.004. Joins in boxes take it past 1.3.
    let chain = |limit: f64| {
        format!(
            "state a, b, c, d; input u; a' = b; b' = c - 0.5 * b * abs(b); c' = d; d' = u; \
             u = -(a + 3.1 * b + 4.2 * c + 3.1 * d); period 0.02; misses at most 2 in 5; \
             safe a in [-{limit}, {limit}]; \
             initial a in [-0.3, 0.3], b in [-0.3, 0.3], c in [-0.3, 0.3], d in [-0.3, 0.3]"
        )
    };
    assert!(is_proved(ZONOTOPES, &chain(1.2)));
    assert!(!is_proved(ZONOTOPES, &chain(1.0)));
}

const PENDULUM: &str = "state a, w; input u; a' = w; w' = 4.9 * sin(a) + u; u = -14 * a - 5 * w; \
    period 0.1; misses at most 2 in 8; initial a in [-0.3, 0.3], w in [-0.5, 0.5]";

#[test]
fn more_room_or_no_range_loses_no_proof() {
    for safe in [
        "a in [-0.8, 0.8], w in [-2, 2]",
        "a in [-0.8, 0.8], w in [-2000, 2000]",
        "a in [-0.8, 0.8]",
    ] {
        for provers in [GRID, ZONOTOPES] {
            assert!(
                is_proved(provers, &format!("{PENDULUM}; safe {safe}")),
                "{safe} by {provers:?}"
            );
        }
    }
}

#[test]
fn a_slow_drift_is_followed_out_of_any_haven() {
    // `y` tends to 0.5, and passes 0.45 after 46 s, long after the pendulum has come to rest.
    let drifting = |limit: f64| {
        format!(
            "{PENDULUM}; state y; y' = 0.05 * (0.5 - y); initial y = 0; safe a in [-0.6, 0.6], y in [-1, {limit}]"
        )
    };
    assert!(is_proved(ZONOTOPES, &drifting(0.55)));
    assert!(!is_proved(ZONOTOPES, &drifting(0.45)));
}

#[test]
fn an_unknown_verdict_says_for_how_long_safety_is_proved() {
    let text = "state x; x' = 0.1; period 0.25; misses at most 0 in 1; safe x in [-1, 1]; initial x in [-0.5, 0]";
    for provers in [ZONOTOPES, Provers::default()] {
        let Verdict::Unknown(obstacle) = attempt(provers, text) else {
            panic!("it leaves after 10 s");
        };
        assert!(
            obstacle
                .safe_until
                .is_some_and(|time| (9.5..=10.0).contains(&time)),
            "{obstacle:?}"
        );
    }
}

#[test]
fn a_sweep_says_no_less_than_the_verdict() {
    let model = parse(&format!("{PENDULUM}; safe a in [-0.8, 0.8], w in [-2, 2]"));
    let mut portfolio = Portfolio::with_provers(ZONOTOPES);
    let mut is_safe = |effort| {
        let outcome = portfolio.verify(&model, &options(effort, false), Monitor::default());
        matches!(outcome.unwrap().verdict, Verdict::Safe(_))
    };
    // Just enough for the verdict, and so far too little for one row's share.
    let effort = (0..16)
        .map(|doublings| 1e-4 * f64::from(1 << doublings))
        .find(|&effort| is_safe(effort))
        .unwrap();
    assert!(!is_safe(effort / 4.0));
    let rows = portfolio
        .sweep(&model, 9, &options(effort, false), Monitor::default())
        .unwrap();
    assert!(
        rows[7..].iter().all(|row| row.most_safe >= Some(2)),
        "{rows:?}"
    );
}
