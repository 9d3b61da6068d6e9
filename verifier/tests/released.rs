//! A program written against the released interface. Its matches are exhaustive and its structs are
//! literals, so it stops compiling if that interface changes.

use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};
use std::time::{Duration, Instant};

use saw_grammar::{Check, MissConstraint, Model, analyze};
use saw_verifier::{
    Block, Bound, Cause, Cells, Counterexample, DomainFault, Method, Monitor, Obstacle, Options,
    Outcome, PaperCounts, PathCounts, Progress, Proof, Refusal, Run, RunPoint, Scenario, Signal,
    Tolerance, Verdict, Verifier, allows, constant_value, domain_faults, greedy_pattern,
    keeps_conditions, simulate, value_range,
};

/// A meet halves `x`, and a miss adds 1, so bursts of two take it towards 4.
fn model(limit: &str) -> Model {
    let text = format!(
        "state x\ninput u\nx' = 1 + u\nu = -1 - x / 2\nperiod 1\nmisses at most 2 in 3\nsafe x in [-1, {limit}]\ninitial x in [0, 1]\ngrid 40"
    );
    analyze(&text).model.unwrap()
}

fn describe(verdict: &Verdict) -> String {
    let limit = |bound: &Bound| match bound {
        Bound::Low(state) => format!("low {state}"),
        Bound::High(state) => format!("high {state}"),
        Bound::Condition(index) => format!("condition {index}"),
    };
    match verdict {
        Verdict::Safe(
            proof @ (Proof::Paper | Proof::Grid | Proof::RefinedGrid | Proof::Zonotopes),
        ) => proof.name().into(),
        Verdict::Safe(_) => "safe".into(),
        Verdict::Unsafe(Counterexample { bound, .. }) => limit(bound),
        Verdict::Unknown(Obstacle {
            cause,
            near,
            effort_spent,
            ..
        }) => match cause {
            Cause::MayCross(bound) => format!("{} near {near:?}", limit(bound)),
            Cause::Integration | Cause::Unsettled => format!("unknown, {effort_spent}"),
            Cause::Cancelled => "cancelled".into(),
            Cause::TimedOut => "timed out".into(),
            _ => "unknown".into(),
        },
    }
}

fn verify(
    model: &Model,
    choose: impl FnOnce(&mut Options),
    monitor: Monitor,
) -> Result<Outcome, Refusal> {
    let mut options = Options::default();
    choose(&mut options);
    Verifier::default().verify(model, &options, monitor)
}

#[test]
fn the_options_keep_their_defaults() {
    let Options {
        method,
        refine,
        counterexamples,
        region,
        path_counts,
        effort,
        simd,
        ..
    } = Options::default();
    let is_auto = match method {
        Method::Auto => true,
        Method::Paper => false,
    };
    assert!(
        is_auto && refine && counterexamples && simd && !region && !path_counts && effort == 1.0
    );
}

#[test]
fn a_counterexample_can_be_simulated() {
    let model = model("3.5");
    let Outcome {
        verdict,
        checked,
        proved_share,
        proved_box,
        ..
    } = verify(&model, |_| {}, Monitor::default()).unwrap();
    assert_eq!(
        (describe(&verdict), checked, proved_share, proved_box),
        ("high 0".into(), Check::Always, 0.0, None::<Block>)
    );
    let Verdict::Unsafe(Counterexample {
        scenario,
        time,
        periods,
        state,
        bound,
        ..
    }) = verdict
    else {
        unreachable!()
    };
    assert!(
        allows(&model.constraints, &scenario.misses) && state[0] > 3.5 && time <= periods as f64
    );
    let Run { exit, failed, .. } = simulate(&model, &scenario, periods, 1);
    assert_eq!((exit, failed), (Some((periods, bound)), false));
}

#[test]
fn a_scenario_can_be_written_out() {
    let text = "state x\ndisturbance w in [0, 2]\nparameter p in [1, 3]\nx' = p * w + 0 * log(x + 1)\nperiod 0.5\n\
        misses at most 1 in 2\nsafe x in [-2, 9], x * p <= 6\ninitial x = 0";
    let model = analyze(text).model.unwrap();
    let signal = Signal {
        first: 1.0,
        changes: vec![(1.0, 2.0)],
    };
    assert_eq!([signal.at(0.5), signal.at(1.0)], [1.0, 2.0]);
    let pattern: Vec<bool> = greedy_pattern(
        &[MissConstraint::AtMost {
            misses: 1,
            window: 2,
        }],
        2,
    );
    let misses = (0..2).filter(|&period| pattern[period]).collect();
    let scenario = Scenario {
        start: vec![0.0],
        misses,
        parameters: vec![2.0],
        disturbances: vec![signal],
    };
    let RunPoint {
        time,
        period,
        missed,
        state,
        inputs,
        ..
    } = &simulate(&model, &scenario, 2, 2).points[3];
    assert!(
        (*time, *period, *missed, inputs.len()) == (0.75, 1, false, 0)
            && (state[0] - 2.0).abs() < 1e-9
    );

    assert_eq!(
        keeps_conditions(&model, &[2.0], &[vec![2.0], vec![4.0]]),
        [true, false]
    );
    assert_eq!(constant_value(&model, model.period), 0.5);
    assert_eq!(
        value_range(&model, model.conditions[0].lesser),
        Some([-6.0, 27.0])
    );
    let [
        DomainFault {
            operation,
            requirement,
            argument,
            ..
        },
    ] = domain_faults(&model)[..]
    else {
        panic!("one fault")
    };
    assert!(
        requirement.contains("log")
            && argument == [-1.0, 10.0]
            && value_range(&model, operation).is_none()
    );
}

#[test]
fn the_papers_method_counts_its_cells() {
    let choose = |options: &mut Options| {
        (options.method, options.region, options.path_counts) = (Method::Paper, true, true)
    };
    let mut model = model("9");
    let Outcome {
        cells,
        paper,
        region,
        ..
    } = verify(&model, choose, Monitor::default()).unwrap();
    let Cells {
        per_state,
        total,
        safe,
        ..
    } = cells.unwrap();
    let PaperCounts {
        edges,
        locally_safe,
        locally_safe_region,
        paths,
        ..
    } = paper.unwrap();
    let PathCounts {
        end_region,
        k_step_edges,
        ..
    } = paths.unwrap();
    assert_eq!((per_state, total), (vec![40], 40));
    assert!(0 < safe && safe <= locally_safe && locally_safe < edges && end_region <= k_step_edges);
    assert_eq!(region, locally_safe_region);

    model.grid = None;
    let refusal = verify(&model, choose, Monitor::default()).unwrap_err();
    let detail = match &refusal {
        Refusal::NotInPaper(construct) => construct.to_string(),
        Refusal::NoGrid => "no grid".into(),
        Refusal::TooManyCells(limit) => u64::to_string(limit),
        Refusal::TooManyVariables(limit) => usize::to_string(limit),
        Refusal::BadConstant(what) => String::clone(what),
        other => (other as &dyn std::error::Error).to_string(),
    };
    assert_eq!(detail, "no grid");
}

#[test]
fn a_monitor_hears_progress_and_stops_the_work() {
    let (reports, cancel) = (AtomicU32::new(0), AtomicBool::new(true));
    let progress = |Progress {
                        stage, fraction, ..
                    }| {
        assert!(!stage.is_empty() && (0.0..=1.0).contains(&fraction));
        reports.fetch_add(1, Relaxed);
    };
    let monitor = Monitor {
        progress: Some(&progress),
        cancel: None,
        deadline: Some(Instant::now() + Duration::from_secs(3600)),
    };
    let rows = Verifier::default()
        .sweep(&model("4.5"), 4, &Options::default(), monitor)
        .unwrap();
    let Tolerance {
        window,
        most_safe,
        fewest_unsafe,
        ..
    } = rows[3];
    assert_eq!((window, most_safe, fewest_unsafe), (4, Some(2), Some(3)));
    assert!(reports.load(Relaxed) > 0);
    for (cancel, deadline, answer) in [
        (Some(&cancel), None, "cancelled"),
        (None, Some(Instant::now()), "timed out"),
    ] {
        let outcome = verify(
            &model("4.5"),
            |_| {},
            Monitor {
                progress: None,
                cancel,
                deadline,
            },
        );
        assert_eq!(describe(&outcome.unwrap().verdict), answer);
    }
}

#[test]
fn the_released_examples_keep_their_verdicts() {
    let benchmarks = (1..=6).map(|number| format!("bench{number}.saw"));
    let others = [
        "classic.txt",
        "cruise_control.saw",
        "pendulum.saw",
        "reactor.saw",
        "robot_joint.saw",
        "water_tank.saw",
    ];
    for name in benchmarks.chain(others.map(String::from)) {
        let text =
            std::fs::read_to_string(format!("{}/../examples/{name}", env!("CARGO_MANIFEST_DIR")))
                .unwrap();
        let verdict = verify(&analyze(&text).model.unwrap(), |_| {}, Monitor::default())
            .unwrap()
            .verdict;
        assert!(matches!(verdict, Verdict::Safe(_)), "{name}: {verdict:?}");
    }
}
