//! `saw sweep`.

use std::path::PathBuf;
use std::time::Instant;

use clap::{ValueHint, value_parser};
use saw_verifier::internal::Portfolio;
use serde_json::{Value, json};

use super::loaded::Loaded;
use super::settings::{Misses, VerifierArgs};
use super::table::{Table, TableFormat};
use super::{Ending, Stop};
use crate::sweep::{DEFAULT_WINDOW, LONGEST_WINDOW};
use crate::wording;

#[derive(clap::Args)]
pub struct SweepArgs {
    /// The model, or - for standard input
    #[arg(value_hint = ValueHint::FilePath)]
    file: PathBuf,

    /// The longest window, in periods
    #[arg(long, short = 'k', value_name = "K", default_value_t = DEFAULT_WINDOW)]
    #[arg(value_parser = value_parser!(u32).range(1..=i64::from(LONGEST_WINDOW)))]
    max_window: u32,

    /// How to print the table
    #[arg(long, default_value = "human")]
    format: TableFormat,

    #[command(flatten)]
    settings: VerifierArgs,
}

pub fn run(args: &SweepArgs) -> Result<Ending, Stop> {
    let (started, settings) = (Instant::now(), &args.settings);
    let file = Loaded::alone(&args.file, settings, &Misses::default());
    let model = file.subject().ok_or(Stop::Quietly)?.model;
    let rows = file.verify_alone(settings, |monitor| {
        Portfolio::default().sweep(model, args.max_window, &settings.options(), monitor)
    })?;
    let entries = rows.iter().map(|row| {
        json!({
            "window": row.window,
            "most_safe": row.most_safe,
            "fewest_unsafe": row.fewest_unsafe,
        })
    });
    let (done, wanted) = (rows.len(), args.max_window as usize);
    let table = Table {
        source: &file.source,
        model,
        checked: settings.checked(model),
        title: "misses tolerated in any window of periods".to_owned(),
        text: wording::sweep_table(&rows, &model.constraints),
        keys: json!({ "rows": entries.collect::<Value>() }),
        cut_short: (done < wanted).then(|| format!("after {done} of {wanted} windows")),
    };
    table.print(args.format, started)
}
