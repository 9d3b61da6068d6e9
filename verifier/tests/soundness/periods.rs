//! Every way to handle a miss, against a simulator of one loop that follows the manual word for word.

use saw_verifier::internal::{ControllerStart, Portfolio, Provers, simulate};
use saw_verifier::{Monitor, Options, Scenario, Verdict};

use crate::oracle::{Oracle, lone_provers, parse};

const PERIOD: f64 = 0.25;
/// All patterns of this length are tried. The worst case comes in its first half.
const PERIODS: usize = 16;
const LOOP: &str = "
state x
memory z
input u
x' = 0.3 * x + u
u = -0.6 * x - 0.3 * z + 0.2 * applied(u)
next z = 0.5 * z + 0.4 * x + 0.1 * u
period 0.25
misses at most 2 in 6
initial x in [-0.5, 1], z in [-0.2, 0.1], u in [-0.1, 0.3]
";

#[derive(Clone, Copy, Debug)]
struct Mix {
    hold: bool,
    delayed: bool,
    skip: bool,
}

impl Mix {
    fn all() -> impl Iterator<Item = Mix> {
        (0..8).map(|bits| Mix {
            hold: bits & 1 > 0,
            delayed: bits & 2 > 0,
            skip: bits & 4 > 0,
        })
    }

    fn text(self, question: &str) -> String {
        let on_miss = if self.hold { "hold" } else { "zero" };
        let actuation = if self.delayed { "delayed" } else { "immediate" };
        let on_overrun = if self.skip { "skip" } else { "kill" };
        format!(
            "{LOOP}on miss {on_miss}\nactuation {actuation}\non overrun {on_overrun}\n{question}"
        )
    }

    /// `x`, `z` and the acting input at the start of each period. Within one, `x` is monotone.
    fn run(self, [mut x, mut z, mut actuator]: [f64; 3], pattern: u32) -> Vec<[f64; 3]> {
        let (growth, mut job, mut samples) = ((0.3 * PERIOD).exp(), None, Vec::new());
        for period in 0..=PERIODS {
            let (input, memory) = *job.get_or_insert_with(|| {
                let u = -0.6 * x - 0.3 * z + 0.2 * actuator;
                (u, 0.5 * z + 0.4 * x + 0.1 * u)
            });
            let meets = pattern >> period & 1 == 0;
            let delivered = match (meets, self.hold) {
                (true, _) => input,
                (false, true) => actuator,
                (false, false) => 0.0,
            };
            let acting = if self.delayed { actuator } else { delivered };
            samples.push([x, z, acting]);
            job = job.filter(|_| !meets && self.skip);
            z = if meets { memory } else { z };
            (x, actuator) = (growth * x + (growth - 1.0) / 0.3 * acting, delivered);
        }
        samples
    }

    /// The greatest value of something over all runs. The loop is linear, so corners are enough.
    fn worst(self, value: impl Fn(&[[f64; 3]]) -> f64) -> f64 {
        let corners = (0..8).map(|bits: usize| {
            [
                [-0.5, 1.0][bits & 1],
                [-0.2, 0.1][bits >> 1 & 1],
                [-0.1, 0.3][bits >> 2],
            ]
        });
        let runs =
            corners.flat_map(|start| patterns().map(move |pattern| self.run(start, pattern)));
        runs.map(|run| value(&run)).fold(f64::MIN, f64::max)
    }
}

/// A set bit is a miss.
fn patterns() -> impl Iterator<Item = u32> {
    (0..1 << PERIODS).filter(|pattern: &u32| {
        (0..PERIODS).all(|first| (pattern >> first & 0b11_1111).count_ones() <= 2)
    })
}

#[test]
fn the_simulator_and_the_oracle_agree_with_the_manual() {
    for mix in Mix::all() {
        let model = parse(&mix.text("safe x in [-9, 9]"));
        let controller = ControllerStart {
            memories: vec![-0.2],
            actuator: vec![0.3],
        };
        for pattern in patterns().step_by(97) {
            let misses = (0..PERIODS)
                .filter(|period| pattern >> period & 1 == 1)
                .collect();
            let scenario = Scenario {
                start: vec![0.9],
                misses,
                ..Scenario::default()
            };
            let (truth, run) = (
                mix.run([0.9, -0.2, 0.3], pattern),
                simulate(&model, &scenario, &controller, PERIODS, 1).unwrap(),
            );
            assert_eq!(run.points.len(), truth.len());
            for (point, truth) in run.points.iter().zip(&truth) {
                let found = [point.state[0], point.memories[0], point.inputs[0]];
                assert!(
                    (0..3).all(|i| (found[i] - truth[i]).abs() < 1e-7),
                    "{mix:?}, {pattern:b}: {point:?} for {truth:?}"
                );
            }
            let mut oracle = Oracle::new(&model, 16);
            assert_eq!(oracle.reach(&scenario, &controller, PERIODS as f64), Ok(()));
            assert!(
                (oracle.state()[0] - truth[PERIODS][0]).abs() < 1e-7,
                "{mix:?}, {pattern:b}"
            );
        }
    }
}

/// `question` has a limit for `L`.
fn assert_decided_within_a_percent(question: &str, value: fn(&[[f64; 3]]) -> f64) {
    for mix in Mix::all() {
        let worst = mix.worst(value);
        let model =
            |share: f64| parse(&mix.text(&question.replace('L', &format!("{:.9}", share * worst))));
        let verdict = |share, provers, search: bool| {
            let mut options = Options::default();
            (options.counterexamples, options.effort) = (search, if search { 1.0 } else { 0.003 });
            let outcome = Portfolio::with_provers(provers).verify(
                &model(share),
                &options,
                Monitor::default(),
            );
            outcome.unwrap().verdict
        };
        match [1.01, 0.99].map(|share| verdict(share, Provers::default(), true)) {
            [Verdict::Safe(_), Verdict::Unsafe(run)] => {
                assert_eq!(Oracle::new(&model(0.99), 64).replay(&run), Ok(()))
            }
            verdicts => panic!("{mix:?} around {worst}: {verdicts:?}"),
        }
        for provers in lone_provers() {
            assert!(
                !matches!(verdict(0.9999, provers, false), Verdict::Safe(_)),
                "{mix:?} by {provers:?}"
            );
        }
    }
}

fn highest(samples: &[[f64; 3]], value: impl Fn(&[f64; 3]) -> f64) -> f64 {
    samples.iter().map(value).fold(f64::MIN, f64::max)
}

#[test]
fn a_state_is_decided_within_a_percent_of_the_worst_pattern() {
    assert_decided_within_a_percent("safe x in [-4, L]", |run| highest(run, |[x, ..]| *x));
}

#[test]
fn an_input_is_decided_within_a_percent_of_the_worst_pattern() {
    assert_decided_within_a_percent("safe u >= -L", |run| highest(run, |[.., u]| -u));
}

#[test]
fn a_memory_is_decided_within_a_percent_between_two_times() {
    assert_decided_within_a_percent("safe z <= L after 2\nhorizon 3", |run| {
        highest(&run[8..=12], |[_, z, _]| *z)
    });
}
