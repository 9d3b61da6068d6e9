//! Models made of arbitrary expressions. They reach the simplifications, kinks and domains that
//! sensible loops never do.

use fastrand::Rng;
use saw_grammar::internal::{Environment, analyze};
use saw_verifier::internal::Portfolio;
use saw_verifier::{Monitor, Options, Verdict};

use crate::oracle::{Adversary, Oracle, lone_provers};

fn pick<'a>(rng: &mut Rng, choices: &[&'a str]) -> &'a str {
    choices[rng.u32(..choices.len() as u32) as usize]
}

/// Forms that only a law or a next value may have.
const JUMPS: [&str; 8] = [
    "sign(A - 0.13)",
    "floor(3 * A + 0.13) / 3",
    "round(3 * A + 0.13) / 3",
    "if(A < 0.13, B, A)",
    "if(A >= B + 0.13, A, 0.5)",
    "if(A > 0.13 and B < 0.6, 1, -A)",
    "if(A > 0, sqrt(A), B)",
    "atan2(A + 0.13, B - 0.3) / 3",
];

fn expression(rng: &mut Rng, names: &[&str], depth: u32) -> String {
    if depth == 0 {
        let numbers = ["0", "1", "0.1", "0.5", "2", "(-0.3)", "(pi / 4)"];
        let leaves = if rng.u32(..4) == 0 { &numbers } else { names };
        return pick(rng, leaves).into();
    }
    #[rustfmt::skip]
    let form = pick(rng, &[
        "A + B", "A - B", "A * B", "A * A", "A - A", "-A", "A / (2 + B)", "A^2", "A^3", "A^0", "(2 + A)^-2",
        "(2 + A)^0.3", "abs(A)^1.5", "2^A", "min(A, B)", "max(A, B)", "max(A, A)", "clamp(A, -0.3, B)", "abs(A)",
        "sin(3 * A)", "cos(A)", "tan(A / 2)", "atan(A)", "tanh(3 * A)", "exp(A)", "log(2 + A)", "sqrt(1.5 + A)",
        "asin(A / 3)", "acos(A / 3)", "atan2(A, 2 + B)",
    ]);
    fill(rng, form, names, depth)
}

fn fill(rng: &mut Rng, form: &str, names: &[&str], depth: u32) -> String {
    let shallower = rng.u32(..depth);
    let [a, b] = [depth - 1, shallower].map(|depth| format!("({})", expression(rng, names, depth)));
    form.replace('A', &a).replace('B', &b)
}

fn model_text(seed: u64) -> String {
    let rng = &mut Rng::with_seed(seed);
    let states = &["x", "y"][..1 + usize::from(seed.is_multiple_of(3))];
    let (declaration, uncertain) = [
        ("", "x"),
        ("", "x"),
        ("disturbance w in [-0.2, 0.5]", "w"),
        ("parameter p in [-0.2, 0.5]", "p"),
    ][rng.u32(..4) as usize];
    let mut sensed = [states, &[uncertain]].concat();
    let felt = [&sensed[..], &["u"]].concat();
    let mut lines = vec![declaration.to_string(), "input u".into()];
    let sampled = |rng: &mut Rng, names: &[&str]| match rng.usize(..2 * JUMPS.len()) {
        jump if jump < JUMPS.len() => fill(rng, JUMPS[jump], names, 2),
        _ => expression(rng, names, 2),
    };
    if rng.u32(..4) == 0 {
        sensed.extend(["z", "applied(u)"]);
        lines.push(format!(
            "memory z\nnext z = 0.3 * ({})",
            sampled(rng, &[&sensed[..], &["u"]].concat())
        ));
        lines.push(
            pick(
                rng,
                &[
                    "",
                    "initial z in [0, 0.2], u = 0.1",
                    "safe z in [-0.5, 0.5]",
                ],
            )
            .into(),
        );
    }
    for state in states {
        let (pull, rest) = (pick(rng, &["0", "1", "1", "3"]), expression(rng, &felt, 2));
        lines.push(match rng.u32(..6) {
            0 => format!(
                "state {state}\nnext {state} = 0.5 * {state} + 0.2 * u + 0.3 * ({})",
                sampled(rng, &felt)
            ),
            _ => format!("state {state}\n{state}' = -{pull} * {state} + 0.5 * u + 0.6 * ({rest})"),
        });
        let safe = pick(rng, &["-1, 1", "0, 1", "-pi / 4, pi / 4", "-0.3, 0.7"]);
        let initial = pick(rng, &[safe, "0, 0.5", "0.1, 0.1", "0, 0"]);
        lines.push(format!(
            "safe {state} in [{safe}]\ninitial {state} in [{initial}]"
        ));
    }
    lines.push(format!("u = -x + 0.5 * ({})", sampled(rng, &sensed)));
    if rng.u32(..4) == 0 {
        let names = [states, &[pick(rng, &["x", "u", "nominal(x)"])]].concat();
        let (rest, onset) = (expression(rng, &names, 2), pick(rng, &["", "", " after 2"]));
        lines.push(format!("safe x + 0.3 * ({rest}) <= 0.8{onset}"));
    }
    for choices in [
        &["period 0.2", "period 0.5", "period 1"][..],
        &[
            "misses at most 1 in 3",
            "misses at most 2 in a row",
            "meets at least 2 in a row in 5",
        ],
        &["", "", "on miss hold"],
        &["", "", "", "on overrun skip"],
        &["", "", "", "horizon 3"],
        &["", "", "", "actuation delayed"],
        &["", "", "check at samples"],
    ] {
        lines.push(pick(rng, choices).into());
    }
    lines.join("\n")
}

#[test]
fn nothing_escapes_the_regions_of_arbitrary_models() {
    let (mut safe, mut refuted) = (0, 0);
    // More are tried with `WILD_MODELS=5000`.
    let count = std::env::var("WILD_MODELS").map_or(120, |count| count.parse().unwrap());
    for seed in 0..count {
        let text = model_text(seed);
        // An undefined constant is an error of the language.
        let Some(model) = analyze(&text, &Environment::default()).model else {
            continue;
        };
        let mut options = Options::default();
        (options.effort, options.region) = (0.003, true);
        // Every other model goes to one prover, with no search to answer first.
        options.counterexamples = seed % 2 == 0;
        let lone = lone_provers()[usize::from(seed % 4 == 1)];
        let outcome = Portfolio::with_provers(if options.counterexamples {
            Default::default()
        } else {
            lone
        })
        .verify(&model, &options, Monitor::default())
        .unwrap();
        let mut oracle = Oracle::new(&model, 4096);
        let mut starts = outcome.region.unwrap_or_default();
        match &outcome.verdict {
            Verdict::Safe(_) => {
                safe += 1;
                starts.push(oracle.initial_set());
            }
            Verdict::Unsafe(counterexample) => {
                refuted += 1;
                assert_eq!(oracle.replay(counterexample), Ok(()), "\n{text}");
            }
            Verdict::Unknown(_) => {}
        }
        if !starts.is_empty() {
            let excesses = Adversary::new(&model, 16, &starts, 15).attack(150, 0.0);
            assert!(
                excesses.iter().all(|&excess| excess < 1e-6),
                "{excesses:?}\n{text}"
            );
        }
    }
    assert!(safe >= 15 && refuted >= 15, "{safe} safe, {refuted} unsafe");
}
