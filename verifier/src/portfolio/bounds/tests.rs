//! Bounds against closed forms, and against the enumeration of all patterns.

use std::sync::Mutex;
use std::sync::atomic::AtomicBool;

use saw_grammar::MissConstraint;

use super::*;
use crate::api::Bound;
use crate::misses::allows;
use crate::search::tests::control_loop;
use crate::search::trace;

fn bounds_of(model: &ControlLoop, coverage: Coverage, monitor: Monitor) -> Vec<QuantityBounds> {
    let options = Options {
        effort: 0.2,
        ..Options::default()
    };
    Portfolio::default()
        .bounds(model, coverage, &options, monitor)
        .unwrap()
}

/// The true range lies between what is reached and what is proved, and near both. Each witness
/// gives its end in a simulation.
#[track_caller]
fn assert_brackets(model: &ControlLoop, entry: &QuantityBounds, truth: [f64; 2]) {
    let (reached, proved, width) = (
        entry.reached.unwrap(),
        entry.proved.unwrap(),
        truth[1] - truth[0],
    );
    for (side, outward) in [(0, -1.0), (1, 1.0)] {
        let [reached_past, proved_past] =
            [reached, proved].map(|range| outward * (range[side] - truth[side]) / width);
        assert!(
            (-0.005..1e-12).contains(&reached_past),
            "{entry:?} reaches {truth:?}"
        );
        assert!(
            (-1e-12..0.125).contains(&proved_past),
            "{entry:?} proves {truth:?}"
        );
        let Witness {
            scenario,
            controller,
            at,
        } = entry.witnesses[side].as_ref().unwrap();
        let parts = (0..20)
            .map(|bits| 1 << bits)
            .find(|&parts| (at * parts as f64).fract() == 0.0)
            .unwrap();
        let traced = trace(
            model,
            scenario,
            controller,
            &[entry.quantity],
            at.ceil() as usize,
            parts,
        )
        .unwrap();
        assert!(
            (traced.values[0][(at * parts as f64) as usize] - reached[side]).abs() < 1e-6 * width
        );
    }
}

/// `x` tends to the cube root of `w`. The safe set is wrong, and must not matter.
#[test]
fn a_nonlinear_plant_is_bounded_by_its_equilibria() {
    let model = control_loop(
        "state x; disturbance w in [-1, 8]; x' = w - x^3; period 0.1; misses at most 0 in 1; \
         safe x in [-0.5, 0.5], x^2 + x <= 3; initial x = 0",
    );
    let bounds = bounds_of(&model, Coverage::Everything, Monitor::default());
    assert_eq!(
        bounds[0].limits,
        [Some((Bound::Low(0), -0.5)), Some((Bound::High(0), 0.5))]
    );
    assert_brackets(&model, &bounds[0], [-1.0, 2.0]);
    assert_eq!(bounds[1].limits, [None, Some((Bound::Condition(0), 3.0))]);
    assert_brackets(&model, &bounds[1], [-0.25, 6.0]);
}

/// With `x' = u` each period is a straight line, so the samples hold the extremes.
#[test]
fn a_held_input_agrees_with_all_patterns() {
    let model = control_loop(
        "state x; input u; x' = u; u = -0.6 * x; period 1; on miss hold; misses at most 2 in 4; \
         safe x in [-9, 9]; initial x in [0.5, 1]",
    );
    let constraints = [MissConstraint::AtMost {
        misses: 2,
        window: 4,
    }];
    let mut truths = [[f64::MAX, f64::MIN]; 2];
    for pattern in 0..1 << 14 {
        let misses: Vec<usize> = (0..14)
            .filter(|period| pattern >> period & 1 == 1)
            .collect();
        for mut x in [0.5, 1.0]
            .into_iter()
            .filter(|_| allows(&constraints, &misses))
        {
            let mut u = 0.0;
            for period in 0..14 {
                u = if misses.contains(&period) {
                    u
                } else {
                    -0.6 * x
                };
                for (truth, value) in truths.iter_mut().zip([x, u]) {
                    *truth = [truth[0].min(value), truth[1].max(value)];
                }
                x += u;
            }
        }
    }
    let bounds = bounds_of(&model, Coverage::Everything, Monitor::default());
    assert_eq!(bounds[1].quantity, Quantity::Input(0));
    for (entry, truth) in bounds.iter().zip(truths) {
        assert_brackets(&model, entry, truth);
    }
    assert_eq!(
        bounds,
        bounds_of(&model, Coverage::Everything, Monitor::default())
    );
}

#[test]
fn an_unstable_loop_has_runs_and_no_proof() {
    let model = control_loop(
        "state x; x' = x; period 0.1; misses at most 0 in 1; safe x in [-9, 9]; initial x in [1, 2]",
    );
    let entry = &bounds_of(&model, Coverage::Limited, Monitor::default())[0];
    assert_eq!(entry.proved, None);
    assert!(
        entry
            .reached
            .is_some_and(|[low, high]| low == 1.0 && high > 1e6),
        "{entry:?}"
    );
}

#[test]
fn progress_rises_and_a_cancelled_call_claims_nothing() {
    let model = control_loop(
        "state x; x' = -x; period 1; misses at most 0 in 1; safe x in [-9, 9]; initial x in [1, 2]",
    );
    let seen = Mutex::new(Vec::new());
    let note = |progress: Progress| seen.lock().unwrap().push(progress.fraction);
    bounds_of(
        &model,
        Coverage::Limited,
        Monitor {
            progress: Some(&note),
            ..Monitor::default()
        },
    );
    let seen = seen.into_inner().unwrap();
    assert!(
        seen.len() >= 2 && seen.is_sorted() && seen.iter().all(|&fraction| fraction <= 1.0),
        "{seen:?}"
    );

    let cancel = AtomicBool::new(true);
    let stopped = bounds_of(
        &model,
        Coverage::Limited,
        Monitor {
            cancel: Some(&cancel),
            ..Monitor::default()
        },
    );
    assert_eq!(stopped, quantities(&model, Coverage::Limited));
}

#[test]
fn limits_on_one_value_share_an_entry_with_the_tightest() {
    let model = control_loop(
        "state x, y; x' = -x; y' = -y; period 1; misses at most 0 in 1; initial x = 0, y = 0; \
         safe x in [-9, 9], y in [-9, 9], x + y <= 2, -3 <= x + y, x + y <= 1, x <= 4, x <= y + 1",
    );
    let entries = quantities(&model, Coverage::Limited);
    let limits: Vec<_> = entries
        .iter()
        .map(|entry| entry.limits.map(|limit| limit.map(|it| it.1)))
        .collect();
    assert_eq!(
        limits,
        [
            [Some(-9.0), Some(4.0)],
            [Some(-9.0), Some(9.0)],
            [Some(-3.0), Some(1.0)],
            [None, Some(0.0)]
        ]
    );
}

#[test]
fn facts_are_intersected_where_they_overlap() {
    let band = |periods, range| Band { periods, range };
    let mut facts = Facts::new(2, None);
    facts.add(band([0.0, 5.0], [-1.0, 3.0]));
    assert_eq!(facts.lasting, [f64::NEG_INFINITY, f64::INFINITY]);
    facts.add_lasting([-2.0, 2.0]);
    facts.add(band([7.0, 9.0], [-5.0, 5.0]));
    assert_eq!(facts.lasting, [-2.0, 2.0]);
    assert_eq!(
        facts.envelope(),
        [
            band([2.0, 5.0], [-1.0, 2.0]),
            band([5.0, f64::INFINITY], [-2.0, 2.0])
        ]
    );
}

/// `x` falls from 2 towards 1 as `1 + exp(-t)`, and from 0 it rises as `1 - exp(-t)`.
#[test]
fn the_envelope_of_a_linear_loop_follows_its_closed_form() {
    let model =
        control_loop("state x; x' = 1 - x; period 0.1; misses at most 0 in 1; initial x in [0, 2]");
    let entry = &bounds_of(&model, Coverage::Everything, Monitor::default())[0];
    assert_brackets(&model, entry, [0.0, 2.0]);
    assert!(
        entry
            .envelope
            .windows(2)
            .all(|pair| pair[0].periods[1] == pair[1].periods[0])
    );
    assert_eq!(entry.envelope[0].periods[0], 0.0);
    assert_eq!(entry.envelope.last().unwrap().periods[1], f64::INFINITY);
    for Band { periods, range } in &entry.envelope {
        let distance = libm::exp(-0.1 * periods[0]);
        assert!(
            range[0] <= 1.0 - distance && range[1] >= 1.0 + distance,
            "{periods:?} {range:?}"
        );
    }
    let [low, high] = entry.envelope.last().unwrap().range;
    assert!(high - low < 1.0, "{:?}", entry.envelope);
}

/// `slow` takes millions of periods to decay, far more than the work allows to follow.
#[test]
fn a_slow_value_does_not_cost_a_quick_one_its_bounds() {
    let model = control_loop(
        "state quick, slow; next quick = 1 - quick / 2; next slow = 0.999999 * slow; period 1; \
         misses at most 0 in 1; initial quick = 0, slow in [1, 2]",
    );
    let options = Options {
        effort: 0.002,
        ..Options::default()
    };
    let bounds = Portfolio::default()
        .bounds(&model, Coverage::Everything, &options, Monitor::default())
        .unwrap();
    let [low, high] = bounds[0].proved.unwrap();
    assert!(
        (-0.01..=0.0).contains(&low) && (1.0..1.01).contains(&high),
        "{bounds:?}"
    );
    let [low, high] = bounds[1].proved.unwrap();
    assert!(low <= 0.0 && high >= 2.0, "{bounds:?}");
}

/// Each period halves `x` and adds up to 1, and the memory lags one period behind.
#[test]
fn onsets_and_the_horizon_limit_the_time_that_counts() {
    let model = control_loop(
        "state x; memory z; disturbance w in [0, 1]; next x = x / 2 + w; next z = x; period 1; \
         misses at most 0 in 1; horizon 4; initial x in [-64, 0]; safe x >= -99 after 3",
    );
    let bounds = bounds_of(&model, Coverage::Everything, Monitor::default());
    assert_eq!(
        bounds.iter().map(|entry| entry.after).collect::<Vec<_>>(),
        [0, 0, 3]
    );
    for (entry, truth) in bounds
        .iter()
        .zip([[-64.0, 1.875], [-64.0, 1.75], [-8.0, 1.875]])
    {
        assert_brackets(&model, entry, truth);
    }
}

/// The long runs of a chaotic loop cannot be enclosed, and its short ones must still count.
#[test]
fn a_run_that_is_too_long_to_enclose_gives_way_to_shorter_ones() {
    let model = control_loop(
        "state x, sum; next x = 3.9 * x * (1 - x); next sum = sum + x; period 1; misses at most 0 in 1; \
         initial x in [0.2, 0.3], sum = 0; safe sum <= 1",
    );
    let entry = &bounds_of(&model, Coverage::Limited, Monitor::default())[0];
    assert!(
        entry
            .reached
            .is_some_and(|[low, high]| low == 0.0 && high > 10.0),
        "{entry:?}"
    );
    assert_eq!(entry.proved, None);
}
