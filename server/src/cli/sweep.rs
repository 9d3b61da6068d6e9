//! `saw sweep`.

use std::path::PathBuf;
use std::time::Instant;

use clap::{ValueEnum, ValueHint, value_parser};
use saw_grammar::Check;
use saw_verifier::internal::Portfolio;
use serde_json::json;

use super::report::{JSON_VERSION, microseconds};
use super::session::Loaded;
use super::settings::{MethodName, Misses, Settings};
use super::terminal::{self, Stream};
use super::{Status, Stop};
use crate::{escape, wording};

#[derive(clap::Args)]
pub struct Args {
    /// The model, or - for standard input
    #[arg(value_hint = ValueHint::FilePath)]
    file: PathBuf,

    /// The longest window, in periods
    #[arg(long, short = 'k', value_name = "K", default_value_t = 10)]
    #[arg(value_parser = value_parser!(u32).range(1..=1000))]
    max_window: u32,

    /// How to print the table
    #[arg(long, default_value = "human")]
    format: Format,

    #[command(flatten)]
    settings: Settings,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    Human,
    Json,
}

pub fn run(args: &Args) -> Result<Status, Stop> {
    let (started, settings) = (Instant::now(), &args.settings);
    let file = Loaded::alone(&args.file, settings, &Misses::default());
    let model = file.subject().ok_or(Stop::Quietly)?.model;
    let rows = file.verify_alone(settings, |monitor| {
        Portfolio::default().sweep(model, args.max_window, &settings.options(), monitor)
    })?;
    let complete = rows.len() == args.max_window as usize;
    let checked = match settings.method {
        MethodName::Auto => model.check,
        MethodName::Paper => Check::AtSamples,
    };

    Stream::Out.write(match args.format {
        Format::Human => {
            let name = escape::line(&file.source.name());
            let when = wording::caveat(checked);
            let table = wording::sweep_table(&rows);
            format!("{name}: misses tolerated in any window of periods{when}\n\n{table}")
        }
        Format::Json => {
            let rows = rows.iter().map(|row| {
                json!({
                    "window": row.window,
                    "most_safe": row.most_safe,
                    "fewest_unsafe": row.fewest_unsafe,
                })
            });
            let document = json!({
                "version": JSON_VERSION,
                "path": args.file.to_string_lossy(),
                "checked": wording::checked_name(checked),
                "complete": complete,
                "rows": rows.collect::<Vec<_>>(),
                "seconds": microseconds(started.elapsed().as_secs_f64()),
            });
            escape::json(&format!("{document}\n"))
        }
    })?;
    if complete {
        return Ok(Status::Success);
    }
    let (done, wanted) = (rows.len(), args.max_window);
    terminal::warning(&format!(
        "the time limit ran out after {done} of {wanted} windows"
    ));
    Ok(Status::Unknown)
}
