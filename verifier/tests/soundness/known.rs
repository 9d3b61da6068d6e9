//! The models in `tests/models`, whose answers are known.

use std::path::Path;

use saw_grammar::internal::{ControlLoop, Term};
use saw_grammar::{Check, MissConstraint};
use saw_verifier::internal::Portfolio;
use saw_verifier::{Method, Monitor, Options, Outcome, Verdict};

use crate::oracle::{Adversary, Oracle, lone_provers, parse};

/// For each benchmark: the original tool's locally safe and safe cells, and the most cells that
/// densely sampled runs allow on its grid, at samples and always.
const BENCHMARKS: [(&str, [u64; 4]); 6] = [
    ("paper/bench1", [1908, 1622, 1652, 1612]),
    ("paper/bench2", [900, 900, 900, 900]),
    ("paper/bench3", [7054, 7054, 7054, 5830]),
    ("paper/bench4", [30, 30, 30, 30]),
    ("paper/bench5", [72, 72, 72, 72]),
    ("paper/bench6", [2500, 2500, 2500, 2500]),
];
const SAFE_EDGES: [&str; 8] = [
    "deadbeat",
    "negative_band",
    "no_input",
    "pendulum",
    "point_initial",
    "tight_minus",
    "tiny_units",
    "uneven_step",
];
const UNSAFE_EDGES: [&str; 5] = [
    "between_samples",
    "blow_up",
    "initial_outside",
    "root_power",
    "uncertain_gain",
];
const LADDER: [&str; 7] = [
    "steering_2",
    "pendulum_2",
    "lane_3",
    "cartpole_linear_4",
    "cartpole_4",
    "quadrotor_linear_6",
    "platoon_linear_9",
];

fn load_with(name: &str, change: impl FnOnce(&mut ControlLoop)) -> ControlLoop {
    let mut model = load(name);
    change(&mut model);
    model
}

fn load(name: &str) -> ControlLoop {
    let models = Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/models");
    parse(&std::fs::read_to_string(models.join(format!("{name}.txt"))).unwrap())
}

fn verify(model: &ControlLoop, choose: impl FnOnce(&mut Options)) -> Outcome {
    let mut options = Options::default();
    choose(&mut options);
    Portfolio::default()
        .verify(model, &options, Monitor::default())
        .unwrap()
}

fn by_paper(model: &ControlLoop) -> Outcome {
    verify(model, |options| options.method = Method::Paper)
}

fn on_own_grid(model: &ControlLoop) -> Outcome {
    verify(model, |options| {
        (options.refine, options.region) = (false, true)
    })
}

fn is_safe(outcome: &Outcome) -> bool {
    matches!(outcome.verdict, Verdict::Safe(_))
}

#[track_caller]
fn assert_safe(name: &str, model: &ControlLoop) {
    let outcome = verify(model, |_| {});
    assert!(is_safe(&outcome), "{name}: {:?}", outcome.verdict);
}

fn unsafe_names() -> Vec<String> {
    let edges = UNSAFE_EDGES.iter().map(|name| format!("edge/{name}"));
    let twins = LADDER.iter().map(|name| format!("ladder/{name}_unsafe"));
    edges
        .chain(twins)
        .chain(["paper/bench3_as_printed".into()])
        .collect()
}

#[test]
fn the_benchmarks_are_safe_from_their_grid_a_coarse_one_and_none() {
    for (name, _) in BENCHMARKS {
        let mut model = load(name);
        for grid in [model.grid.clone(), Some(vec![3; model.states.len()]), None] {
            model.grid = grid;
            assert_safe(&format!("{name} on {:?}", model.grid), &model);
        }
    }
}

#[test]
fn the_papers_method_proves_at_least_the_originals_cells() {
    for (name, [locally_safe, safe, ceiling, _]) in BENCHMARKS {
        let outcome = by_paper(&load(name));
        assert!(is_safe(&outcome), "{name}");
        assert!(
            outcome.paper.unwrap().locally_safe >= locally_safe,
            "{name}"
        );
        let cells = outcome.cells.unwrap().safe;
        assert!((safe..=ceiling).contains(&cells), "{name}: {cells}");
    }
}

#[test]
fn the_first_benchmark_gives_the_papers_counts() {
    let outcome = verify(&load("paper/bench1"), |options| {
        (options.method, options.path_counts) = (Method::Paper, true)
    });
    let (paper, cells) = (outcome.paper.unwrap(), outcome.cells.unwrap());
    assert_eq!((paper.locally_safe, cells.safe), (1908, 1622));
    let paths = paper.paths.unwrap();
    for (found, published) in [
        (paper.edges, 19_354),
        (paths.end_region, 1208),
        (paths.k_step_edges, 102_436),
    ] {
        assert!(
            found.abs_diff(published) <= published / 100,
            "{found} for {published}"
        );
    }
}

#[test]
fn the_parameter_studies_prove_at_least_the_originals_cells() {
    let with_misses = |misses, window| {
        load_with("paper/bench1", |model| {
            model.constraints = vec![MissConstraint::AtMost { misses, window }]
        })
    };
    let with_cells = |side| load_with("paper/bench3", |model| model.grid = Some(vec![side; 2]));
    let mut long_steps = load("paper/bench5");
    let step = num_rational::BigRational::new(3.into(), 10.into());
    long_steps.step = Some(long_steps.terms.push(Term::Number(step)));
    for (model, locally_safe, safe, proved) in [
        (with_misses(2, 9), 1816, 1816, true),
        (with_misses(3, 9), 1668, 1612, true),
        (with_cells(15), 127, 127, false),
        (with_cells(20), 246, 246, true),
        (long_steps, 72, 72, true),
    ] {
        let outcome = by_paper(&model);
        assert!(is_safe(&outcome) || !proved, "{safe}");
        assert!(
            outcome.paper.unwrap().locally_safe >= locally_safe,
            "{safe}"
        );
        assert!(outcome.cells.unwrap().safe >= safe, "{safe}");
        assert_safe("a study", &model);
    }
}

#[test]
fn no_grid_proves_more_than_its_ceiling_and_nothing_escapes_it() {
    let ceilings = BENCHMARKS
        .into_iter()
        .flat_map(|(name, [.., at_samples, always])| {
            [
                (name, Check::AtSamples, at_samples),
                (name, Check::Always, always),
            ]
        });
    let edges = [
        ("edge/uneven_step", Check::Always, 30),
        ("edge/pendulum", Check::AtSamples, 436),
    ];
    for (name, check, ceiling) in ceilings.chain(edges) {
        let model = load_with(name, |model| model.check = check);
        let outcome = on_own_grid(&model);
        assert!(is_safe(&outcome), "{name} {check:?}");
        let cells = outcome.cells.unwrap().safe;
        assert!(cells <= ceiling, "{name} {check:?}: {cells}");
        assert!(
            name != "paper/bench1" || cells >= 1600,
            "{check:?}: {cells}"
        );
        let excesses = Adversary::new(&model, 32, &outcome.region.unwrap(), 25).attack(300, 0.0);
        assert!(
            excesses.iter().all(|&excess| excess < 1e-9),
            "{name} {check:?}: {excesses:?}"
        );
    }
}

#[test]
fn the_safe_edge_models_are_proved() {
    for name in SAFE_EDGES {
        assert_safe(name, &load(&format!("edge/{name}")));
    }
    let at_samples = load_with("edge/between_samples", |model| {
        model.check = Check::AtSamples
    });
    assert_safe("between_samples", &at_samples);
    let band = on_own_grid(&load("edge/negative_band")).region.unwrap();
    let ends = || band.iter().flat_map(|block| block[0]);
    assert_eq!(
        (ends().reduce(f64::min), ends().reduce(f64::max)),
        (Some(-4.0), Some(-2.0))
    );
}

#[test]
fn the_ladder_is_proved() {
    for name in LADDER {
        assert_safe(name, &load(&format!("ladder/{name}")));
    }
}

#[test]
fn every_counterexample_replays() {
    for name in unsafe_names() {
        let model = load(&name);
        let outcome = verify(&model, |options| options.effort = 0.02);
        let Verdict::Unsafe(counterexample) = &outcome.verdict else {
            panic!("{name}: {:?}", outcome.verdict);
        };
        assert_eq!(
            Oracle::new(&model, 1024).replay(counterexample),
            Ok(()),
            "{name}"
        );
        if let Some(proved) = outcome.proved_box {
            let excesses = Adversary::new(&model, 16, &[proved], 60).attack(200, 0.0);
            assert!(
                excesses.iter().all(|&excess| excess < 1e-9),
                "{name}: {excesses:?}"
            );
        }
    }
}

#[test]
fn no_proof_succeeds_on_an_unsafe_model() {
    for name in unsafe_names().into_iter().chain(["edge/slow_drift".into()]) {
        let model = load(&name);
        let mut options = Options::default();
        (options.counterexamples, options.effort) = (false, 0.005);
        for provers in lone_provers() {
            let outcome =
                Portfolio::with_provers(provers).verify(&model, &options, Monitor::default());
            assert!(!is_safe(&outcome.unwrap()), "{name} by {provers:?}");
        }
        // The paper's method looks at samples only, and has no uncertain values.
        if model.states.len() <= 2
            && model.disturbances.is_empty()
            && name != "edge/between_samples"
        {
            assert!(!is_safe(&by_paper(&model)), "{name}");
        }
    }
}

#[test]
fn the_oracle_rejects_a_counterexample_that_was_tampered_with() {
    let model = load("ladder/pendulum_2_unsafe");
    let Verdict::Unsafe(real) = verify(&model, |options| options.effort = 0.02).verdict else {
        panic!("no counterexample");
    };
    let mut fakes = [real.clone(), real.clone(), real];
    fakes[0].scenario.misses.clear();
    fakes[1].scenario.start[0] *= 1.01;
    fakes[2].bound = saw_verifier::Bound::Low(0);
    for fake in &fakes {
        assert!(Oracle::new(&model, 64).replay(fake).is_err());
    }
}
