//! `saw check`.

use std::num::NonZero;
use std::path::PathBuf;
use std::sync::atomic::Ordering;
use std::time::Instant;

use clap::ValueHint;
use saw_grammar::internal::ControlLoop;
use saw_verifier::internal::{Coverage, Portfolio};
use saw_verifier::{Method, Options, Outcome, Verdict};

use super::files::{self, Source, Target};
use super::loaded::Loaded;
use super::problem::{FileFault, FileProblem};
use super::progress::Watch;
use super::report::{Answer, Format, Report};
use super::settings::{MethodName, Misses, Picture, VerifierArgs};
use super::terminal::{self, Stream};
use super::{Ending, Stop, parallel};
use crate::wording::{self, Audience, Detail, Subject, count};
use crate::{plot, replay};

/// One verification can take several hundred megabytes, and already uses every core.
const MOST_FILES_AT_ONCE: usize = 4;

#[derive(clap::Args)]
pub struct CheckArgs {
    /// Files, folders to search for *.saw files, or - for standard input
    #[arg(required = true, value_name = "PATH", value_hint = ValueHint::AnyPath)]
    paths: Vec<PathBuf>,

    /// How to print the results
    #[arg(long, default_value = "human")]
    format: Format,

    /// Also compute the whole proved region, for the JSON
    #[arg(long)]
    region: bool,

    #[command(flatten)]
    picture: Picture,

    /// Draw the plane of these two states
    #[arg(long, value_name = "X,Y", requires = "plot")]
    axes: Option<String>,

    #[command(flatten)]
    misses: Misses,

    #[command(flatten)]
    settings: VerifierArgs,
}

pub fn run(args: &CheckArgs) -> Result<Ending, Stop> {
    let started = Instant::now();
    let found = files::find(&args.paths);
    let targets = &found.targets;
    if args.picture.plot.is_some() && targets.len() > 1 {
        let found = targets.len();
        return Err(format!("`--plot` draws one model, and there are {found} here").into());
    }
    args.settings.start_threads()?;

    let watch = Watch::new(targets.len());
    let mut reports = Vec::new();
    parallel::in_order(
        targets.len(),
        workers(targets.len(), &args.settings),
        |index| {
            let report = check(&targets[index], args, &watch, index);
            watch.bar.complete(index);
            // Rendered here, so that a panic in the rendering also stays with its file.
            (args.format.entry(&report), report)
        },
        |index, result| {
            let (entry, report) = result.unwrap_or_else(|panic| {
                watch.bar.complete(index);
                let report = crashed(&targets[index], &panic);
                (args.format.entry(&report), report)
            });
            reports.push(report);
            let printed = watch.bar.hidden(|| Stream::Out.write(entry));
            printed.inspect_err(|_| watch.cancel.store(true, Ordering::Relaxed))
        },
    )?;
    let seconds = started.elapsed().as_secs_f64();
    Stream::Out.write(args.format.closing(&reports, &found.ignored, seconds))?;
    if let Some(passed_over) = found.passed_over() {
        terminal::note(&passed_over);
    }

    if let [report] = &reports[..]
        && let (Some(answer), Some(subject)) = (&report.answer, report.file.subject())
    {
        draw(args, &report.file, &subject, &answer.outcome)?;
    }
    let statuses = reports.iter().map(Report::status);
    Ok(statuses.max().unwrap_or(Ending::Invalid))
}

fn draw(args: &CheckArgs, file: &Loaded, subject: &Subject, outcome: &Outcome) -> Result<(), Stop> {
    let (model, options) = (subject.model, args.settings.options());
    let mut bounds = Vec::new();
    if draws_envelope(args, model) {
        // A refusal to bound the model must not cost it its verdict's exit code.
        bounds = file.watch_alone(&args.settings, |monitor| {
            let found = Portfolio::default().bounds(model, Coverage::Limited, &options, monitor);
            Ok(found.unwrap_or_default())
        })?;
    }
    let axes = chosen_axes(args, model)?;
    args.picture.save(|theme| match bounds[..] {
        [] => plot::region(subject, outcome, axes, theme),
        _ => plot::envelope(subject, Some(outcome), &bounds, theme),
    })
}

fn draws_envelope(args: &CheckArgs, model: &ControlLoop) -> bool {
    let is_chosen = args.axes.is_some() || args.settings.method == MethodName::Paper;
    args.picture.plot.is_some() && !is_chosen && plot::prefers_envelope(model)
}

fn workers(files: usize, settings: &VerifierArgs) -> usize {
    if files == 1 {
        return 1;
    }
    let cores = || std::thread::available_parallelism().map_or(1, NonZero::get);
    let threads = settings.threads.map_or_else(cores, usize::from);
    threads.min(files).min(MOST_FILES_AT_ONCE)
}

fn check(target: &Target, args: &CheckArgs, watch: &Watch, index: usize) -> Report {
    let started = Instant::now();
    let mut file = Loaded::new(target, &args.settings, &args.misses);
    let answer = answer(&file, args, watch, index).unwrap_or_else(|problem| {
        file.problems.extend(problem);
        None
    });
    Report {
        file,
        answer,
        seconds: started.elapsed().as_secs_f64(),
    }
}

/// The verdict in words, if the file has a model.
fn answer(
    file: &Loaded,
    args: &CheckArgs,
    watch: &Watch,
    index: usize,
) -> Result<Option<Answer>, Option<FileProblem>> {
    let Some(subject) = file.subject() else {
        return Ok(None);
    };
    let model = subject.model;
    chosen_axes(args, model).map_err(|why| FileProblem::of_file(FileFault::InvalidOption, why))?;
    let options = options(args, model);
    let verified = watch.over(index, &file.source, &args.settings, |monitor| {
        Portfolio::default().verify(model, &options, monitor)
    });
    let outcome = verified.map_err(|refusal| file.refused(&refusal))?;

    let mut details = wording::details(&subject, &outcome, Audience::CommandLine(&options));
    let mut add = |label, text| details.push(Detail { label, text });
    if let Verdict::Unsafe(run) = &outcome.verdict {
        let context = args.settings.replay_context(&args.misses);
        let command = replay::command(&file.source.path, model, run, &context);
        add("replay", command);
        if file.source.is_stdin() {
            let reminder = "the replay reads this same model from standard input";
            add("note", reminder.to_owned());
        }
    }
    if let (true, Some(region)) = (args.region, &outcome.region) {
        let size = count(region.len(), "part");
        add("region", format!("{size}, listed by `--format json`"));
    }
    Ok(Some(Answer {
        reason: wording::reason(&subject, &outcome),
        details,
        lists_region: args.region,
        outcome,
    }))
}

fn options(args: &CheckArgs, model: &ControlLoop) -> Options {
    let mut options = args.settings.options();
    options.region = args.region || (args.picture.plot.is_some() && !draws_envelope(args, model));
    options.path_counts = args.format == Format::Json && options.method == Method::Paper;
    options
}

fn chosen_axes(args: &CheckArgs, model: &ControlLoop) -> Result<Option<[usize; 2]>, String> {
    let Some(text) = &args.axes else {
        return Ok(None);
    };
    let names: Vec<_> = model.states.iter().map(|s| s.name.as_str()).collect();
    let place = |name: &str| names.iter().position(|&state| state == name.trim());
    match text.split(',').map(place).collect::<Vec<_>>()[..] {
        [Some(across), Some(up)] if across != up => Ok(Some([across, up])),
        _ => Err(format!(
            "`--axes` needs two different states, and the model has {}",
            wording::listed(names.into_iter().map(str::to_owned).collect())
        )),
    }
}

fn crashed(target: &Target, panic: &str) -> Report {
    let message = format!("saw crashed on this model, which is a bug in saw: {panic}");
    let problem = FileProblem::of_file(FileFault::Internal, message);
    Report {
        file: Loaded::failed(Source::empty(&target.path), problem),
        answer: None,
        seconds: 0.0,
    }
}
