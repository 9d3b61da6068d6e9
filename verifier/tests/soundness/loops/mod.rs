//! Random loops, and the trials that hold the verifier's answers on them to the oracle.

mod design;
mod draw;

use std::time::{Duration, Instant};

use draw::Loop;
pub use draw::{Family, draw};
use saw_verifier::internal::{Portfolio, Provers};
use saw_verifier::{Block, Monitor, Options, Outcome, Verdict};

use crate::oracle::{Adversary, Oracle, lone_provers, parse};

/// An excess that the oracle's own error cannot explain.
const ESCAPE: f64 = 1e-6;
/// A loop that goes this far, in units of about its initial set, counts as divergent.
const FAR: f64 = 20.0;

/// How much to spend on each loop.
#[derive(Clone, Copy)]
pub struct Means {
    /// [`Options::effort`] for a verdict, and for a proof that must fail.
    pub effort: f64,
    pub doomed_effort: f64,
    pub time_limit: Option<Duration>,
    /// The adversary's runs.
    pub runs: usize,
    /// The width of a roomy safe set, as a multiple of the reach.
    pub room: f64,
}

/// A model, and what the verifier said.
pub struct Answer {
    pub text: String,
    pub verdict: Verdict,
    pub time: Duration,
}

impl Answer {
    pub fn is_decided(&self) -> bool {
        !matches!(self.verdict, Verdict::Unknown(_))
    }
}

/// Verifies a model, and panics if the oracle disagrees with anything in the outcome.
fn judge(drawn: &Loop, text: String, options: &Options, means: Means) -> Answer {
    judge_by(Provers::default(), drawn, text, options, means)
}

fn judge_by(
    provers: Provers,
    drawn: &Loop,
    text: String,
    options: &Options,
    means: Means,
) -> Answer {
    let model = parse(&text);
    let began = Instant::now();
    let deadline = means.time_limit.map(|limit| began + limit);
    let outcome = Portfolio::with_provers(provers).verify(
        &model,
        options,
        Monitor {
            deadline,
            ..Monitor::default()
        },
    );
    let time = began.elapsed();
    let Outcome {
        verdict,
        region,
        proved_box,
        ..
    } = outcome.unwrap_or_else(|refusal| panic!("{refusal}\n{text}"));

    let mut oracle = Oracle::new(&model, 32 * drawn.steps);
    if let Verdict::Unsafe(counterexample) = &verdict {
        oracle
            .replay(counterexample)
            .unwrap_or_else(|fault| panic!("{fault}\n{text}"));
    }
    let initial = matches!(verdict, Verdict::Safe(_)).then(|| oracle.initial_set());
    let claims: [Vec<Block>; 2] = [
        initial.or(proved_box).into_iter().collect(),
        region.unwrap_or_default(),
    ];
    for starts in claims.iter().filter(|starts| !starts.is_empty()) {
        let excesses =
            Adversary::new(&model, drawn.steps, starts, drawn.periods).attack(means.runs, 0.0);
        let escapes = excesses.iter().any(|&excess| excess > ESCAPE);
        assert!(
            !escapes,
            "a run escapes from proved starts, by {excesses:?}\n{text}"
        );
    }
    Answer {
        text,
        verdict,
        time,
    }
}

fn options(effort: f64) -> Options {
    let mut options = Options::default();
    options.effort = effort;
    options
}

/// Verifies a planar loop in a fixed safe set, and attacks the whole region proved.
pub fn planar_trial(seed: u64, means: Means) -> Answer {
    let drawn = draw(Family::Planar, seed);
    let mut limits = vec![2.0; drawn.bounds()];
    limits[4..].fill(7.5);
    let text = drawn.within(&limits);
    let mut with_region = options(means.doomed_effort);
    with_region.region = true;
    judge(&drawn, text.clone(), &with_region, means);
    judge(&drawn, text, &options(means.effort), means)
}

/// Verifies a loop with its safe set at [`Means::room`] times the reach, and with one bound just
/// inside that reach. Returns both answers, or nothing if the loop diverges.
pub fn reach_trial(family: Family, seed: u64, means: Means) -> Option<[Answer; 2]> {
    let drawn = draw(family, seed);
    let reach = reach(&drawn, means.runs)?;
    // Each pair of ends grows about its middle. The condition has no other end.
    let widths = reach
        .chunks(2)
        .flat_map(|ends| vec![ends.iter().sum::<f64>().abs().max(0.1); ends.len()]);
    let widths: Vec<f64> = widths.collect();
    let grown = |by: f64| {
        reach
            .iter()
            .zip(&widths)
            .map(|(end, width)| end + by * width)
            .collect::<Vec<_>>()
    };
    let roomy = judge(
        &drawn,
        drawn.within(&grown((means.room - 1.0) / 2.0)),
        &options(means.effort),
        means,
    );

    // A bound that the initial set itself attains would fall without any dynamics.
    let at_start = reach_within(&drawn, 0, 60);
    let mut bounds = (0..reach.len()).map(|bound| (bound + seed as usize) % reach.len());
    let is_limited = |bound: usize| drawn.unlimited != Some(bound / 2);
    let bound = bounds
        .find(|&bound| is_limited(bound) && reach[bound] - at_start[bound] > 1e-4 * widths[bound]);
    let bound = bound.unwrap_or(0);
    let mut limits = grown(1.0);
    if seed % 2 == 1 {
        // Starts on the boundary are proved by signs, which is another argument to test.
        let ends = (0..reach.len() / 2 * 2).filter(|&end| reach[end] <= at_start[end]);
        ends.for_each(|end| limits[end] = reach[end] + if widths[end] > 0.1 { 0.0 } else { 0.1 });
    }
    limits[bound] = (reach[bound] - 0.001 * widths[bound])
        .max(at_start[bound].min(reach[bound] - 1e-4 * widths[bound]));
    let text = drawn.within(&limits);
    // The search would find the run first, and so hide a faulty proof.
    let mut proofs_only = options(means.doomed_effort);
    proofs_only.counterexamples = false;
    let refute = |provers, options: &Options| {
        let answer = judge_by(provers, &drawn, text.clone(), options, means);
        assert!(
            !matches!(answer.verdict, Verdict::Safe(_)),
            "wrongly {:?}\n{text}",
            answer.verdict
        );
        answer
    };
    for provers in lone_provers() {
        refute(provers, &proofs_only);
    }
    Some([roomy, refute(Provers::default(), &options(means.effort))])
}

/// The greatest value found for each of the limits of [`Loop::within`], unless the loop diverges.
fn reach(drawn: &Loop, runs: usize) -> Option<Vec<f64>> {
    let reach = reach_within(drawn, drawn.periods, runs);
    let settled = |later: Vec<f64>| {
        later
            .iter()
            .zip(&reach)
            .all(|(late, early)| *late < early + 0.1 * early.abs() + 0.02)
    };
    let bounded = reach.iter().all(|&end| end < FAR / 4.0);
    (bounded && settled(reach_within(drawn, 4 * drawn.periods, runs / 10))).then_some(reach)
}

fn reach_within(drawn: &Loop, periods: usize, runs: usize) -> Vec<f64> {
    // Only the reach over the loop's own horizon has to be accurate.
    let checked_above = if periods == drawn.periods {
        f64::MIN
    } else {
        f64::MAX
    };
    let model = parse(&drawn.limited(&vec![FAR; drawn.bounds()], None));
    let starts = [Oracle::new(&model, 1).initial_set()];
    let excesses =
        Adversary::new(&model, drawn.steps, &starts, periods).attack(runs, checked_above);
    let width = |bound: usize| {
        if bound < 2 * model.states.len() {
            2.0 * FAR
        } else {
            1.0
        }
    };
    excesses
        .iter()
        .enumerate()
        .map(|(bound, excess)| FAR + excess * width(bound))
        .collect()
}
