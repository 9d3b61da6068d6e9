//! `saw simulate`.

mod scenario;

use std::path::PathBuf;

use clap::{ValueHint, value_parser};
use saw_grammar::internal::ControlLoop;
use saw_verifier::internal::{Portfolio, simulate};
use saw_verifier::{Run, Scenario, Verdict};

use super::session::Loaded;
use super::settings::{Misses, Picture, Settings};
use super::terminal::{self, Stream};
use super::{Status, Stop};
use crate::plot;
use crate::replay::{DEFAULT_POINTS, MOST_POINTS};
use crate::wording::{self, Subject, count, exact, rounded};

const DEFAULT_PERIODS: usize = 50;

#[derive(clap::Args)]
pub struct Args {
    /// The model, or - for standard input
    #[arg(value_hint = ValueHint::FilePath)]
    file: PathBuf,

    #[command(flatten)]
    scenario: scenario::Args,

    /// Follow the counterexample that `saw check` finds with the same verification options
    #[arg(long, conflicts_with = "scenario")]
    counterexample: bool,

    /// How many periods to follow; 50 by default, or as many as the run needs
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
    settings: Settings,
}

pub fn run(args: &Args) -> Result<Status, Stop> {
    let file = Loaded::alone(&args.file, &args.settings, &args.misses);
    let subject = file.subject().ok_or(Stop::Quietly)?;
    let model = subject.model;
    let asked = args.periods.map(|periods| periods as usize);
    let (scenario, periods, points) = if args.counterexample {
        let (scenario, needed) = counterexample(&file, &subject, &args.settings)?;
        let periods = asked.unwrap_or(needed.max(1));
        (scenario, periods, points(args, periods)?)
    } else {
        let periods = asked.unwrap_or(args.scenario.periods_named().max(DEFAULT_PERIODS));
        let points = points(args, periods)?;
        (args.scenario.resolve(model, periods)?, periods, points)
    };
    for liberty in scenario::liberties(model, &scenario) {
        terminal::warning(&liberty);
    }

    let run = simulate(model, &scenario, &Default::default(), periods, points)
        .map_err(|refusal| refusal.to_string())?;
    let ending = ending(&subject, &run, periods);
    if args.picture.plot.is_none() {
        print_csv(model, &run)?;
    }
    args.picture.save(|theme| plot::run(&subject, run, theme))?;
    terminal::note(&ending);
    Ok(Status::Success)
}

fn points(args: &Args, periods: usize) -> Result<usize, String> {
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
    settings: &Settings,
) -> Result<(Scenario, usize), Stop> {
    let outcome = file.verify_alone(settings, |monitor| {
        Portfolio::default().verify(subject.model, &settings.options(), monitor)
    })?;
    let headline = wording::headline(subject, &outcome);
    match outcome.verdict {
        Verdict::Unsafe(run) => Ok((run.scenario, run.periods)),
        _ => Err(format!("there is no counterexample to follow; the model is {headline}").into()),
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
    ending += wording::caveat(subject.model.check);
    if run.failed {
        let time = time(run.points.len().saturating_sub(1));
        ending += &format!("; after t = {time} s it overflows or leaves a function's domain");
    }
    ending
}

fn print_csv(model: &ControlLoop, run: &Run) -> Result<(), Stop> {
    let states = model.states.iter().map(|state| state.name.clone());
    let inputs = model.inputs.iter().map(|input| input.name.clone());
    let names: Vec<_> = states.chain(inputs).collect();
    let fixed = ["time", "period", "missed"].map(|column| {
        // A state may have any name, and the columns must differ.
        let mut column = column.to_owned();
        while names.contains(&column) {
            column.insert(0, '_');
        }
        column
    });
    Stream::Out.write(format!("{},{}\n", fixed.join(","), names.join(",")))?;
    for points in run.points.chunks(4096) {
        let mut rows = String::new();
        for point in points {
            let (time, missed) = (rounded(point.time, 15), u8::from(point.missed));
            rows += &format!("{time},{},{missed}", point.period);
            for &value in point.state.iter().chain(&point.inputs) {
                rows += ",";
                rows += &exact(value);
            }
            rows += "\n";
        }
        Stream::Out.write(rows)?;
    }
    Ok(())
}
