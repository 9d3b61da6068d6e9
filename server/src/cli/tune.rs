//! `saw tune`.

use std::path::PathBuf;
use std::time::Instant;

use clap::{ValueHint, value_parser};
use saw_grammar::internal::Override;
use serde_json::{Value, json};

use super::loaded::Loaded;
use super::progress::Watch;
use super::settings::{Misses, Picture, VerifierArgs};
use super::table::{Table, TableFormat};
use super::{Ending, Stop};
use crate::tune::{self, DEFAULT_STEPS, MOST_STEPS, Row};
use crate::{data, plot, wording};

#[derive(clap::Args)]
pub struct TuneArgs {
    /// The model, or - for standard input
    #[arg(value_hint = ValueHint::FilePath)]
    file: PathBuf,

    /// A scalar `const` of the model
    name: String,

    /// The first value
    #[arg(value_parser = finite, allow_hyphen_values = true)]
    low: f64,

    /// The last value
    #[arg(value_parser = finite, allow_hyphen_values = true)]
    high: f64,

    /// How many values to try, with both ends
    #[arg(long, value_name = "N", default_value_t = DEFAULT_STEPS)]
    #[arg(value_parser = value_parser!(u32).range(1..=i64::from(MOST_STEPS)))]
    steps: u32,

    /// How to print the table
    #[arg(long, default_value = "human")]
    format: TableFormat,

    #[command(flatten)]
    picture: Picture,

    #[command(flatten)]
    misses: Misses,

    #[command(flatten)]
    settings: VerifierArgs,
}

pub fn run(args: &TuneArgs) -> Result<Ending, Stop> {
    let (started, settings) = (Instant::now(), &args.settings);
    if args.steps == 1 && args.low != args.high {
        return Err("`--steps 1` cannot take in both ends".to_owned().into());
    }
    let file = Loaded::alone(&args.file, settings, &args.misses);
    let model = file.subject().ok_or(Stop::Quietly)?.model;
    require_constant(&file, &args.name)?;
    settings.start_threads()?;

    let values = tune::values(args.low, args.high, args.steps);
    let (watch, data) = (Watch::new(values.len()), data::Cache::default());
    let rows = values.iter().enumerate().map(|(index, &value)| {
        let row = match with_value(&file, value, &data, args) {
            Ok(varied) => row(&varied, value, &watch, index, settings),
            Err(why) => Row::invalid(value, why),
        };
        watch.bar.complete(index);
        row
    });
    let rows: Vec<_> = rows.collect();
    watch.bar.hidden(|| ());
    if rows.iter().all(|row| row.verdict == "error") {
        let why = rows[0].message.as_deref().unwrap_or_default();
        return Err(format!("no value of `{}` can be verified: {why}", args.name).into());
    }

    let cut = rows.iter().filter(|row| row.is_cut_short).count();
    let checked = settings.checked(model);
    let table = Table {
        source: &file.source,
        model,
        checked,
        title: format!("the verdict and the least margin for each {}", args.name),
        text: wording::tuning_table(&args.name, &rows),
        keys: json!({ "name": args.name, "rows": rows.iter().map(Row::json).collect::<Value>() }),
        cut_short: (cut > 0).then(|| format!("at {cut} of {} values", rows.len())),
    };
    let status = table.print(args.format, started)?;
    let caveat = wording::caveat(model, checked);
    let draw = |theme| plot::tuning(&args.name, &rows, &caveat, theme);
    args.picture.save(draw)?;
    Ok(status)
}

fn require_constant(file: &Loaded, name: &str) -> Result<(), String> {
    let constants = file
        .analysis()
        .into_iter()
        .flat_map(|a| a.outline.tunable());
    let names: Vec<_> = constants.map(|constant| constant.name.as_str()).collect();
    let known = match names[..] {
        _ if names.contains(&name) => return Ok(()),
        [] => "the model has none".to_owned(),
        _ => format!("the model has {}", names.join(", ")),
    };
    Err(format!("`{name}` is not a scalar `const`; {known}"))
}

fn with_value(
    file: &Loaded,
    value: f64,
    data: &data::Cache,
    args: &TuneArgs,
) -> Result<Loaded, String> {
    let mut overrides = args.settings.overrides();
    overrides.push(Override::decimal(&args.name, value)?);
    let source = file.source.clone();
    Ok(Loaded::of(
        source,
        &overrides,
        data,
        &args.settings,
        &args.misses,
    ))
}

fn row(varied: &Loaded, value: f64, watch: &Watch, index: usize, settings: &VerifierArgs) -> Row {
    let Some(subject) = varied.subject() else {
        let problems = varied.problems.iter();
        return Row::rejected(value, problems.map(|it| (it.severity, &it.message)));
    };
    watch.over(index, &varied.source, settings, |monitor| {
        tune::row(value, &subject, &settings.options(), monitor)
    })
}

fn finite(text: &str) -> Result<f64, &'static str> {
    let value = text.parse().ok().filter(|value: &f64| value.is_finite());
    value.ok_or("expected a number, such as 2.5")
}
