//! The `saw simulate` command that replays a counterexample.

use std::path::Path;

use saw_grammar::internal::ControlLoop;
use saw_verifier::internal::{ControllerStart, simulate};
use saw_verifier::{Counterexample, Scenario};

use crate::escape;
use crate::wording::{exact, stretches};

/// The points per period of `saw simulate`, unless told otherwise.
pub const DEFAULT_POINTS: usize = 20;

/// The most points in one simulation.
pub const MOST_POINTS: usize = 2_000_000;

/// A run that takes more characters than this to spell out is searched for again instead. The
/// search counts work and not time, so it finds the same run. Shells limit a line's length too.
const LONGEST_RUN: usize = 400;

/// The arguments of the `saw check` call that a replay has to repeat.
#[derive(Default)]
pub struct Context {
    /// Those that edit the model.
    pub overrides: Vec<String>,
    /// Those that steer the search.
    pub search: Vec<String>,
}

/// The command, for a shell in the current folder. The path `-` is standard input.
pub fn command(
    path: &Path,
    model: &ControlLoop,
    run: &Counterexample,
    context: &Context,
) -> String {
    let mut file = path.as_os_str().as_encoded_bytes().to_vec();
    if file.starts_with(b"-") && file.len() > 1 {
        file.splice(0..0, *b"./");
    }
    let mut words = vec!["saw simulate".to_owned(), escape::shell(&file)];
    words.extend_from_slice(&context.overrides);

    let periods = run.periods.max(1);
    let spelt_out = scenario_arguments(&run.scenario, &run.controller);
    if spelt_out.len() <= LONGEST_RUN {
        words.push(format!("{spelt_out} --periods {periods}"));
    } else {
        words.push("--counterexample".to_owned());
        words.extend_from_slice(&context.search);
    }
    let points = points_that_show(model, run, periods);
    if points != DEFAULT_POINTS {
        words.push(format!("--points {points}"));
    }
    words.join(" ")
}

fn scenario_arguments(scenario: &Scenario, controller: &ControllerStart) -> String {
    let list = |values: &[f64]| values.iter().map(|&v| exact(v)).collect::<Vec<_>>();
    let mut text = format!("--start {}", list(&scenario.start).join(","));
    if !scenario.misses.is_empty() {
        let parts = stretches(&scenario.misses).map(|(first, last)| match last - first {
            0 => first.to_string(),
            1 => format!("{first},{last}"),
            _ => format!("{first}-{last}"),
        });
        text += &format!(" --miss-at {}", parts.collect::<Vec<_>>().join(","));
    }
    for (option, values) in [
        ("memories", &controller.memories),
        ("actuator", &controller.actuator),
        ("parameters", &scenario.parameters),
    ] {
        if !values.is_empty() {
            text += &format!(" --{option} {}", list(values).join(","));
        }
    }
    for signal in &scenario.disturbances {
        text += &format!(" --disturbance {}", exact(signal.first));
        for &(when, value) in &signal.changes {
            text += &format!(",{}:{}", exact(when), exact(value));
        }
    }
    text
}

/// Enough points per period for one to fall outside the safe set, however brief the excursion.
/// A counterexample's instant is a binary fraction of a period, so doubling comes to hit it.
fn points_that_show(model: &ControlLoop, run: &Counterexample, periods: usize) -> usize {
    let most = (MOST_POINTS / periods).max(1);
    let usual = DEFAULT_POINTS.min(most);
    let finer = std::iter::successors(Some(usual), |points| Some(points * 2));
    let mut affordable = finer.take_while(|&points| points <= most / 4);
    let shows = |&points: &usize| {
        simulate(model, &run.scenario, &run.controller, periods, points)
            .is_ok_and(|run| run.exit.is_some())
    };
    affordable.find(shows).unwrap_or(usual)
}
