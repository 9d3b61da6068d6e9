//! `saw simulate`.

mod scenario;

use std::path::PathBuf;

use clap::{ValueHint, value_parser};
use saw_grammar::internal::ControlLoop;
use saw_verifier::internal::{ControllerStart, Coverage, Portfolio, Witness, simulate};
use saw_verifier::{Run, Scenario, Verdict};

use super::loaded::Loaded;
use super::settings::{Misses, Picture, VerifierArgs};
use super::terminal::{self, Stream};
use super::{Ending, Stop};
use crate::replay::{DEFAULT_POINTS, MOST_POINTS};
use crate::wording::{self, Subject, count, rounded};
use crate::{csv, margin, plot};

const DEFAULT_PERIODS: u64 = 50;

/// The middle of the initial set is often an equilibrium.
const AT_REST: &str = "nothing moves, as the run starts at rest; \
    give a `--start`, or follow the run that comes closest to a limit with `--worst`";

#[derive(clap::Args)]
pub struct SimulateArgs {
    /// The model, or - for standard input
    #[arg(value_hint = ValueHint::FilePath)]
    file: PathBuf,

    #[command(flatten)]
    scenario: scenario::ScenarioArgs,

    /// Follow the counterexample that `saw check` finds with the same verification options
    #[arg(long, conflicts_with = "scenario")]
    counterexample: bool,

    /// Follow the run that `saw bounds` finds to come closest to a limit
    #[arg(long, conflicts_with_all = ["scenario", "counterexample"])]
    worst: bool,

    /// How many periods to follow; 50 by default, or as many as the run or the model needs
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..))]
    periods: Option<u32>,

    /// Points per period; 20 by default
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..))]
    points: Option<u32>,

    #[command(flatten)]
    picture: Picture,

    #[command(flatten)]
    misses: Misses,

    #[command(flatten)]
    settings: VerifierArgs,
}

pub fn run(args: &SimulateArgs) -> Result<Ending, Stop> {
    let file = Loaded::alone(&args.file, &args.settings, &args.misses);
    let subject = file.subject().ok_or(Stop::Quietly)?;
    let model = subject.model;
    let (scenario, controller, periods) = course(args, &file, &subject)?;
    let points = points(args, periods)?;
    for liberty in scenario::liberties(model, &scenario, &controller) {
        terminal::warning(&liberty);
    }

    let run = simulate(model, &scenario, &controller, periods, points)
        .map_err(|refusal| refusal.to_string())?;
    let advice = is_at_rest(&run).then_some(AT_REST);
    if args.picture.plot.is_none() {
        Stream::Out.write(csv::header(model))?;
        let mut parts = run.points.chunks(4096).map(csv::rows);
        parts.try_for_each(|rows| Stream::Out.write(rows))?;
    }
    let (ending, title) = (ending(&subject, &run, periods), title(&subject, &run));
    drop(run);
    args.picture.save(|theme| {
        let (course, heading) = ((&scenario, &controller), (title.as_str(), advice));
        plot::simulation(&subject, course, [periods, points], heading, theme)
    })?;
    terminal::note(&ending);
    advice.inspect(|advice| terminal::note(advice));
    Ok(Ending::Success)
}

/// The run that the options ask for, and for how many periods.
fn course(
    args: &SimulateArgs,
    file: &Loaded,
    subject: &Subject,
) -> Result<(Scenario, ControllerStart, usize), Stop> {
    let (model, asked) = (subject.model, args.periods.map(|periods| periods as usize));
    let (scenario, controller, needed) = if args.counterexample {
        counterexample(file, subject, &args.settings)?
    } else if args.worst {
        let run = worst(file, subject, &args.settings)?;
        let needed = usual_periods(model).max(run.at.ceil() as usize);
        (run.scenario, run.controller, needed)
    } else {
        let periods = asked.unwrap_or(args.scenario.periods_named().max(usual_periods(model)));
        // A length past the limit is refused before a pattern is spelt out for it.
        points(args, periods)?;
        let scenario = args.scenario.resolve(model, periods)?;
        (scenario, args.scenario.controller(model)?, periods)
    };
    Ok((scenario, controller, asked.unwrap_or(needed.max(1))))
}

/// Up to the horizon, or else well into the time for which every limit holds.
fn usual_periods(model: &ControlLoop) -> usize {
    let latest = model.conditions.iter().map(|limit| limit.after).max();
    let settled = latest.unwrap_or(0).saturating_mul(2).max(DEFAULT_PERIODS);
    model.horizon.unwrap_or(settled).min(MOST_POINTS as u64) as usize
}

fn is_at_rest(run: &Run) -> bool {
    let mut pairs = run.points.windows(2);
    !run.failed && pairs.all(|pair| pair[0].state == pair[1].state)
}

fn points(args: &SimulateArgs, periods: usize) -> Result<usize, String> {
    let most = MOST_POINTS / periods;
    let usual = DEFAULT_POINTS.min(most).max(1);
    match args.points.map_or(usual, |points| points as usize) {
        points if points <= most => Ok(points),
        points => Err(format!(
            "{} of {} are past the limit of {MOST_POINTS} points in a run",
            count(periods, "period"),
            count(points, "point")
        )),
    }
}

/// The scenario that the verifier refutes the model with, and how many periods it takes.
fn counterexample(
    file: &Loaded,
    subject: &Subject,
    settings: &VerifierArgs,
) -> Result<(Scenario, ControllerStart, usize), Stop> {
    let outcome = file.verify_alone(settings, |monitor| {
        Portfolio::default().verify(subject.model, &settings.options(), monitor)
    })?;
    let headline = wording::headline(subject, &outcome);
    match outcome.verdict {
        Verdict::Unsafe(run) => Ok((run.scenario, run.controller, run.periods)),
        _ => Err(format!("there is no counterexample to follow; the model is {headline}").into()),
    }
}

fn worst(file: &Loaded, subject: &Subject, settings: &VerifierArgs) -> Result<Witness, Stop> {
    let bounds = file.verify_alone(settings, |monitor| {
        Portfolio::default().bounds(
            subject.model,
            Coverage::Limited,
            &settings.options(),
            monitor,
        )
    })?;
    let margins = margin::of(subject, &bounds);
    let witness = margin::tightest_first(&margins).first().and_then(|&at| {
        let side = margins[at].tightest_side()?;
        bounds[at].witnesses[usize::from(side.is_upper)].clone()
    });
    let why = match bounds[..] {
        [] => "the model has no limit for a run to come close to",
        _ => "no run towards a limit could be confirmed",
    };
    witness.ok_or_else(|| why.to_owned().into())
}

fn title(subject: &Subject, run: &Run) -> String {
    match run.exit {
        Some((_, bound)) => format!("a run that breaks {}", wording::bound(subject, bound)),
        None if run.failed => "a run that overflows or leaves a function's domain".to_owned(),
        None => "a run that stays in the safe set".to_owned(),
    }
}

fn ending(subject: &Subject, run: &Run, periods: usize) -> String {
    let time = |index: usize| rounded(run.points.get(index).map_or(0.0, |point| point.time), 6);
    let mut ending = match run.exit {
        Some((index, bound)) => {
            let (bound, time) = (wording::bound(subject, bound), time(index));
            format!("the run leaves the safe set: it breaks {bound} at t = {time} s")
        }
        None if run.failed => "the run stays in the safe set as far as it goes".to_owned(),
        None => format!(
            "the run stays in the safe set for {}",
            count(periods, "period")
        ),
    };
    ending += &wording::caveat(subject.model, subject.model.check);
    if run.failed {
        let time = time(run.points.len().saturating_sub(1));
        ending += &format!("; after t = {time} s it overflows or leaves a function's domain");
    }
    ending
}
