//! Enclosures of given runs, against closed forms and plain recurrences.

use saw_grammar::internal::{Environment, analyze};

use super::*;
use crate::api::{Monitor, Signal};
use crate::budget::Meter;
use crate::numerics::Isa;
use crate::system::System;

/// The first condition's output in a run, and the work that took. Statements are separated by "; ".
fn enclosed(text: &str, scenario: &Scenario, at: f64) -> (Option<Interval>, u64) {
    let analysis = analyze(&text.replace("; ", "\n"), &Environment::default());
    let model = analysis
        .model
        .unwrap_or_else(|| panic!("{text}\n{:?}", analysis.diagnostics));
    let ((system, starts), meter) = (System::new(&model).unwrap(), Meter::new(Monitor::default()));
    let problem = Problem {
        system: &system,
        starts: &starts,
        constraints: &model.constraints,
        isa: Isa::new(true),
    };
    let budget = meter.allow(1.0);
    let outputs = enclose(problem, scenario, &ControllerStart::default(), at, budget);
    (outputs.map(|outputs| outputs[0]), budget.spent())
}

fn from(start: &[f64]) -> Scenario {
    Scenario {
        start: start.to_vec(),
        ..Scenario::default()
    }
}

/// The reference may be off by a thousandth of the width that is allowed.
#[track_caller]
fn assert_near(enclosure: Option<Interval>, truth: f64, width: f64) {
    let found = enclosure.expect("the run is enclosed");
    assert!(
        found.radius() < width && (found.mid() - truth).abs() <= found.radius() + 1e-3 * width,
        "{found:?} for {truth}"
    );
}

const SCALAR: &str = "state x; input u; period 0.2; misses at most 1 in 2; safe x in [-9, 9]; initial x in [-1, 1]; safe x + 0 * x^2 <= 0";

#[test]
fn terms_that_cancel_leave_a_tight_enclosure() {
    for zero in [
        "1e7 * ((x + 2)^4 - x^4 - 8 * x^3 - 24 * x^2 - 32 * x - 16)",
        "1e11 * ((x + 0.7)^3 - x^3 - 2.1 * x^2 - 1.47 * x - 0.343)",
        "1e9 * ((x / 3 + 1)^2 * (1 - x / 3)^2 - (1 - x^2 / 9)^2)",
    ] {
        let law = format!("{SCALAR}; u = 0.525 * x + {zero}");
        assert_near(
            enclosed(&format!("{law}; x' = u"), &from(&[1.0]), 17.0).0,
            1.105_f64.powi(17),
            1e-10,
        );
        let taylor = enclosed(
            &format!("{law}; x' = u * (sin(x)^2 + cos(x)^2)"),
            &from(&[1.0]),
            17.0,
        );
        assert_near(taylor.0, 1.105_f64.powi(17), 1e-6);
        let in_plant = format!("{SCALAR}; u = 0; x' = 0.5 * x + u + cos(x) * {zero}");
        assert_near(
            enclosed(&in_plant, &from(&[1.0]), 17.0).0,
            1.7_f64.exp(),
            1e-6,
        );
    }
}

#[test]
fn a_run_is_followed_through_jumps() {
    type Law = fn(f64) -> f64;
    let laws: [(&str, Law); 3] = [
        ("-0.7 * sign(x)", |x| -0.7 * x.signum()),
        ("-0.31 * floor(x / 0.07) - 0.013", |x| {
            -0.31 * (x / 0.07).floor() - 0.013
        }),
        ("if(x > 0, -sqrt(x), 0.3 - x)", |x| {
            if x > 0.0 { -x.sqrt() } else { 0.3 - x }
        }),
    ];
    for (text, law) in laws {
        let truth = (0..12).fold(0.9, |x, _| x + 0.2 * law(x));
        assert_near(
            enclosed(
                &format!("{SCALAR}; x' = u; u = {text}"),
                &from(&[0.9]),
                12.0,
            )
            .0,
            truth,
            1e-10,
        );
    }
}

#[test]
fn exact_values_decide_their_ties() {
    // The input acts in one period of four.
    let counter = "x' = u; memory n; next n = if(n >= 3, 0, n + 1); u = if(n < 3, 0, -x)";
    assert_near(
        enclosed(&format!("{SCALAR}; {counter}"), &from(&[0.9]), 40.0).0,
        0.9 * 0.8_f64.powi(10),
        1e-12,
    );
    let at_rest = enclosed(
        &format!("{SCALAR}; x' = u; u = 1 + sign(x)"),
        &from(&[0.0]),
        1.0,
    );
    assert_near(at_rest.0, 0.2, 1e-12);
}

#[test]
fn a_start_on_a_jump_is_enclosed_on_both_sides() {
    let text = format!("{SCALAR}; x' = 0.5 * x + u; u = -0.03 * floor(x / 0.01)");
    let found = enclosed(&text, &from(&[0.3]), 100.0).0.unwrap();
    assert!(found.magnitude() < 0.05, "{found:?}");
}

#[test]
fn a_long_run_of_many_states_does_not_wrap() {
    // A chain of 24 masses, which is pushed, and pulled back by a late controller.
    let (masses, periods, h) = (24, 100_000, 1e-4);
    let mut text = format!(
        "input u; disturbance w in [-1, 1]; period {h}; on miss hold; misses at most 3 in 10"
    );
    for i in 0..masses {
        let [left, right] = [i.max(1) - 1, (i + 1).min(masses - 1)];
        let force = if i == 0 { "+ u + w" } else { "" };
        text += &format!(
            "; state p{i}; state v{i}; p{i}' = v{i}; v{i}' = 900 * (p{left} - 2 * p{i} + p{right}) - 0.05 * v{i} {force}"
        );
        text += &format!(
            "; initial p{i} in [-1, 1], v{i} = 0; safe p{i} in [-9, 9], v{i} in [-99, 99]"
        );
    }
    text += "; u = -50 * p0 - v0; safe p3 + p7 <= 0";
    let mut scenario = from(&[0.0; 48]);
    scenario.start[10] = 1.0;
    scenario.misses = (0..periods)
        .filter(|period| period % 11 < 3 && period % 7001 > 30)
        .collect();
    let changes = (1..20).map(|turn| (f64::from(turn * 4999), f64::from(turn % 2)));
    scenario.disturbances = vec![Signal {
        first: 0.0,
        changes: changes.collect(),
    }];

    let (mut x, mut u) = (scenario.start.clone(), 0.0);
    for period in 0..periods {
        if scenario.misses.binary_search(&period).is_err() {
            u = -50.0 * x[0] - x[1];
        }
        // The Taylor series of the solution.
        let (mut term, mut force) = (x.clone(), u + scenario.disturbances[0].at(period as f64));
        for order in 1..7 {
            let pull = |i: usize| {
                term[2 * (i.max(1) - 1)] - 2.0 * term[2 * i] + term[2 * (i + 1).min(masses - 1)]
            };
            let rates = |i: usize| {
                [
                    term[2 * i + 1],
                    900.0 * pull(i) - 0.05 * term[2 * i + 1] + f64::from(i == 0) * force,
                ]
            };
            term = (0..masses)
                .flat_map(rates)
                .map(|rate| rate * h / f64::from(order))
                .collect();
            x.iter_mut().zip(&term).for_each(|(x, term)| *x += term);
            force = 0.0;
        }
    }
    let (found, work) = enclosed(&text, &scenario, periods as f64);
    assert_near(found, x[6] + x[14], 1e-4);
    assert!(work < 1_000_000_000, "{work}");
}

#[test]
fn a_long_nonlinear_run_does_not_wrap() {
    // The pendulum keeps its energy.
    let text = "state a; state w; a' = w; w' = -sin(a); period 0.05; misses at most 0 in 1; initial a = 1, w = 0; \
        safe a in [-2, 2], w in [-2, 2]; safe w^2 / 2 - cos(a) <= 0";
    assert_near(
        enclosed(text, &from(&[1.0, 0.0]), 5000.0).0,
        -1.0_f64.cos(),
        1e-4,
    );
}

#[test]
fn a_nonlinear_plant_may_turn_many_times_in_a_period() {
    // On a circle of radius r it turns at the rate 60 + r², and a push moves the circle's centre.
    let text = "state x, y; disturbance w in [0, 1]; let rate = 60 + (x - w)^2 + y^2; x' = rate * y; \
        y' = -rate * (x - w); period 1; misses at most 0 in 1; initial x = 1, y = 0; safe x <= 0";
    let mut scenario = from(&[1.0, 0.0]);
    scenario.disturbances = vec![Signal {
        first: 0.0,
        changes: vec![(1.40625, 0.5)],
    }];
    for at in [0.0625, 0.90625, 1.0, 1.40625] {
        assert_near(enclosed(text, &scenario, at).0, (61.0 * at).cos(), 1e-4);
    }
    let (sin, cos) = (61.0 * 1.40625_f64).sin_cos();
    let (x, y) = (cos - 0.5, -sin);
    let (sin, cos) = ((60.0 + x * x + y * y) * 1.5).sin_cos();
    assert_near(
        enclosed(text, &scenario, 2.90625).0,
        0.5 + x * cos + y * sin,
        1e-3,
    );
}

#[test]
fn only_a_run_of_the_model_is_enclosed() {
    let text = format!("{SCALAR}; x' = u; u = 1");
    let missing = |misses: &[usize]| Scenario {
        misses: misses.to_vec(),
        ..from(&[0.0])
    };
    assert_near(enclosed(&text, &missing(&[0, 2]), 3.5).0, 0.3, 1e-12);
    for (scenario, at) in [
        (missing(&[0, 1]), 3.0),
        (missing(&[2, 0]), 3.0),
        (from(&[1.5]), 3.0),
        (from(&[0.0]), -1.0),
    ] {
        assert_eq!(enclosed(&text, &scenario, at).0, None, "{scenario:?}");
    }
    assert_eq!(
        enclosed(&format!("{text}; check at samples"), &from(&[0.0]), 0.5).0,
        None
    );
}
