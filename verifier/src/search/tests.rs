//! Simulation against closed forms, and derivatives against differences.

use std::f64::consts::{E, PI};

use saw_grammar::internal::{ControlLoop, Environment, analyze};

use super::evaluator::Evaluator;
use super::{Run, estimate_reach, trace};
use crate::api::{Bound, ControllerStart, Monitor, Quantity, Scenario, Signal};
use crate::budget::{Budget, Meter};
use crate::numerics::Isa;
use crate::proofs::prover::Problem;
use crate::system::System;
use crate::{constant_value, keeps_conditions, parse, simulate};

/// A loop whose statements are separated by "; ".
pub fn control_loop(text: &str) -> ControlLoop {
    let analysis = analyze(&text.replace("; ", "\n"), &Environment::default());
    let diagnostics = analysis.diagnostics;
    analysis
        .model
        .unwrap_or_else(|| panic!("{text}\n{diagnostics:?}"))
}

pub(super) fn with_problem<T>(
    model: &ControlLoop,
    monitor: Monitor,
    task: impl FnOnce(Problem, Budget) -> T,
) -> T {
    let ((system, starts), meter) = (System::new(model).unwrap(), Meter::new(monitor));
    let problem = Problem {
        system: &system,
        starts: &starts,
        constraints: &model.constraints,
        isa: Isa::new(true),
    };
    task(problem, meter.allow(1.0))
}

/// A model with one state `x`, safe within 10, sampled every second.
fn one_state(rest: &str) -> saw_grammar::Model {
    parse(&format!(
        "state x; period 1; misses at most 1 in 2; safe x in [-10, 10]; initial x = 0; {rest}"
    ))
}

fn from(start: &[f64]) -> Scenario {
    Scenario {
        start: start.to_vec(),
        ..Scenario::default()
    }
}

fn first_states(run: &Run) -> Vec<f64> {
    run.points.iter().map(|point| point.state[0]).collect()
}

#[track_caller]
fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!(
        (found - expected).abs() <= tolerance,
        "{found} is not {expected}"
    );
}

#[test]
fn one_state_plants_follow_their_closed_forms() {
    for (rate, start, after_two) in [
        ("-x + 1", 3.0, 1.0 + 2.0 / (E * E)),
        ("-1e9 * (x - 2)", 1.0, 2.0),
        ("-x^3", 1.0, 0.2f64.sqrt()),
        ("x * (1 - x)", 0.5, 1.0 / (1.0 + 1.0 / (E * E))),
        ("x^0.5", 1.0, 4.0),
        ("x^-1", -1.0, -5f64.sqrt()),
        ("exp(-x)", 0.0, libm::log(3.0)),
        ("cos(x)^2", 0.0, libm::atan(2.0)),
        ("-clamp(x, -1, 1)", 2.0, 1.0 / E),
        ("-sqrt(abs(x))", 4.0, 1.0),
        ("-1e8 * (x^3 - 8)", -3.0, 2.0),
    ] {
        let run = simulate(&one_state(&format!("x' = {rate}")), &from(&[start]), 2, 3);
        assert!(!run.failed && run.exit.is_none(), "{rate}");
        assert_eq!(run.points.len(), 7);
        assert_near(run.points[6].state[0], after_two, 1e-8);
    }
}

#[test]
fn a_stiff_plant_follows_its_slow_manifold_in_any_units() {
    // `y = x^2` is invariant, and on it `x' = -x`.
    for unit in [1.0, 1e-9, 1e9] {
        let model = parse(&format!(
            "const k = {unit:e}; state x, y; x' = -x + (y / k - x^2); y' = k * (-1e7 * (y / k - x^2) - 2 * x^2); \
             period 1; misses at most 1 in 2; safe x in [-2, 2], y in [-2 * k, 2 * k]; initial x = 0, y = 0"
        ));
        let run = simulate(&model, &from(&[1.0, unit]), 3, 1);
        assert_near(run.points[3].state[0], libm::exp(-3.0), 1e-8);
        assert_near(run.points[3].state[1] / unit, libm::exp(-6.0), 1e-8);
    }
}

#[test]
fn hold_and_delay_give_the_inputs_worked_out_by_hand() {
    let scenario = Scenario {
        misses: vec![1],
        ..from(&[8.0])
    };
    for (statements, expected) in [
        ("on miss zero", [8.0, 4.0, 4.0, 2.0, 1.0]),
        ("on miss hold", [8.0, 4.0, 0.0, 0.0, 0.0]),
        ("actuation delayed", [8.0, 8.0, 4.0, 4.0, 2.0]),
        (
            "actuation delayed; on miss hold",
            [8.0, 8.0, 4.0, 0.0, -2.0],
        ),
    ] {
        let model = one_state(&format!("input u; x' = u; u = -x / 2; {statements}"));
        let run = simulate(&model, &scenario, 4, 1);
        assert_eq!(first_states(&run), expected, "{statements}");
        for (period, point) in run.points[..4].iter().enumerate() {
            assert_eq!(point.inputs, [expected[period + 1] - expected[period]]);
            assert_eq!((point.period, point.missed), (period, period == 1));
        }
    }
}

#[test]
fn the_plant_feels_each_change_and_the_law_only_the_sample() {
    let model =
        one_state("input u; disturbance w in [0, 4]; parameter p in [0, 9]; x' = u + w; u = p * w");
    let changes = vec![(0.3, 0.0), (1.0, 2.0), (1.25, 4.0)];
    let disturbances = vec![Signal {
        first: 1.0,
        changes,
    }];
    let scenario = Scenario {
        parameters: vec![0.5],
        disturbances,
        ..from(&[0.0])
    };
    let states = first_states(&simulate(&model, &scenario, 2, 1));
    assert_near(states[1], 0.8, 1e-14);
    assert_near(states[2], 5.3, 1e-14);
}

#[test]
fn the_exit_honours_conditions_and_check() {
    let swing = "state p, v; p' = v; v' = -p; period pi; misses at most 0 in 1; \
                 safe p in [-2, 2], v in [-2, 2]; safe v >= -0.9; initial p = 1, v = 0";
    let run = simulate(&parse(swing), &from(&[1.0, 0.0]), 2, 4);
    assert_eq!(run.exit, Some((2, Bound::Condition(0))));
    assert_near(run.points[2].time, PI / 2.0, 1e-15);
    let at_samples = parse(&format!("{swing}; check at samples"));
    assert_eq!(simulate(&at_samples, &from(&[1.0, 0.0]), 2, 4).exit, None);
}

#[test]
fn runs_that_cannot_go_on_fail() {
    let blow_up = simulate(&one_state("x' = x^2"), &from(&[3.0]), 5, 1);
    assert!(blow_up.failed);
    assert_eq!(blow_up.exit, Some((1, Bound::High(0))));
    let last = &blow_up.points[1];
    assert_near(last.state[0], 1.0 / (1.0 / 3.0 - last.time), 1e-7);

    for rest in [
        "x' = max(log(x), -1) - 1",
        "x' = -x / abs(x)",
        "input u; x' = u - 1; u = 0.1 * sqrt(x)",
    ] {
        let run = simulate(&one_state(rest), &from(&[0.5]), 1000, 1);
        assert!(
            run.failed && run.exit.is_none() && run.points.len() <= 2,
            "{rest}"
        );
    }
    assert!(simulate(&one_state("x' = 1000 * x"), &from(&[1.0]), 5, 1).failed);
}

#[test]
fn undefined_conditions_are_not_kept() {
    let model = one_state("x' = -x; parameter p in [1, 2]; safe sqrt(x) <= p");
    let states = [-1.0, 1.0, 4.0, 5.0].map(|x| vec![x]);
    assert_eq!(
        keeps_conditions(&model, &[2.0], &states),
        [false, true, true, false]
    );
}

#[test]
fn constants_have_their_values() {
    let model = parse(
        "state x; x' = 0; period 0.1; misses at most 0 in 1; safe x in [-pi / 4, 2^0.5]; initial x = 0",
    );
    assert_eq!(constant_value(&model, model.period), 0.1);
    assert_eq!(constant_value(&model, model.states[0].safe.low), -PI / 4.0);
    assert_near(
        constant_value(&model, model.states[0].safe.high),
        2f64.sqrt(),
        1e-15,
    );
}

#[test]
fn derivatives_agree_with_differences() {
    for rate in [
        "sin(x) * cos(x) - tan(x)",
        "atan(x) / tanh(x)",
        "exp(x) + log(x) * sqrt(x)",
        "abs(-x) + x^x + x^-3 + 2^x",
        "min(x, x^2) + 3 * max(x, x^2)",
    ] {
        let (system, _) = System::new(&(&one_state(&format!("x' = {rate}"))).into()).unwrap();
        let rates = &system.plants[0].rates;
        let mut tape = Evaluator::new(rates, &rates.outputs, &[0]);
        let [above, below, _] = [0.70001, 0.69999, 0.7].map(|x| {
            tape.eval(&[x]);
            tape.outputs().sum::<f64>()
        });
        let mut gradient = [0.0];
        tape.pull_back(&[1.0], &mut gradient);
        assert_near(gradient[0], (above - below) / 2e-5, 1e-6);
    }
}

/// The swing has radius 1 in `p` and 3 in `v`, and `w` takes `x` to 5.
#[test]
fn the_estimate_finds_the_reach_whatever_the_safe_set() {
    let [tight, roomy] = [1.1, 1e6].map(|safe| {
        let model = control_loop(&format!(
            "state p, v, x; disturbance w in [-0.1, 0.5]; p' = v; v' = -9 * p; x' = w - 0.1 * x; period 0.1; \
             misses at most 1 in 2; safe p in [-{safe}, {safe}], v in [-{safe}, {safe}], x in [-{safe}, {safe}]; \
             initial p in [0, 1], v = 0, x = 0"
        ));
        with_problem(&model, Monitor::default(), |problem, budget| estimate_reach(problem, budget.at_most(20_000_000)))
    });
    assert_eq!(tight, roomy);
    for (range, [low, high]) in tight.iter().zip([[-1.0, 1.0], [-3.0, 3.0], [-1.0, 5.0]]) {
        assert_near(range.lo, low, 0.02);
        assert_near(range.hi, high, 0.02);
    }
}

#[test]
fn a_trace_has_the_values_that_hold_from_each_point_on() {
    let model = (&one_state("input u; x' = u; u = -x / 2")).into();
    let scenario = Scenario {
        misses: vec![1],
        ..from(&[8.0])
    };
    let quantities = [Quantity::Input(0), Quantity::State(0)];
    let traced = trace(
        &model,
        &scenario,
        &ControllerStart::default(),
        &quantities,
        2,
        2,
    )
    .unwrap();
    assert_eq!(
        traced.values,
        [[-4.0, -4.0, 0.0, 0.0, -2.0], [8.0, 6.0, 4.0, 4.0, 4.0]]
    );
    assert_eq!(traced.run.exit, None);
}
