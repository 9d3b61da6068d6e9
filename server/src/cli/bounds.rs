//! `saw bounds`.

use std::path::PathBuf;
use std::time::Instant;

use clap::ValueHint;
use saw_verifier::internal::{Coverage, Portfolio};
use serde_json::{Value, json};

use super::loaded::Loaded;
use super::settings::{MethodName, Misses, Picture, VerifierArgs};
use super::table::{Table, TableFormat};
use super::{Ending, Stop};
use crate::margin::{self, Margin};
use crate::{plot, wording};

#[derive(clap::Args)]
pub struct BoundsArgs {
    /// The model, or - for standard input
    #[arg(value_hint = ValueHint::FilePath)]
    file: PathBuf,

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

pub fn run(args: &BoundsArgs) -> Result<Ending, Stop> {
    let (started, settings) = (Instant::now(), &args.settings);
    if settings.method == MethodName::Paper {
        return Err("the paper's method gives no bounds".to_owned().into());
    }
    let file = Loaded::alone(&args.file, settings, &args.misses);
    let subject = file.subject().ok_or(Stop::Quietly)?;
    let (bounds, is_cut_short) = file.verify_alone(settings, |monitor| {
        let (model, options) = (subject.model, settings.options());
        let bounds = Portfolio::default().bounds(model, Coverage::Everything, &options, monitor)?;
        Ok((bounds, monitor.has_run_out()))
    })?;
    let margins = margin::of(&subject, &bounds);

    let table = Table {
        source: &file.source,
        model: subject.model,
        checked: settings.checked(subject.model),
        title: "how far each value can go".to_owned(),
        text: wording::bounds_table(&margins),
        keys: json!({ "bounds": margins.iter().map(entry).collect::<Value>() }),
        cut_short: is_cut_short.then(|| "before the bounds were as tight as they get".to_owned()),
    };
    let status = table.print(args.format, started)?;
    let draw = |theme| plot::envelope(&subject, None, &bounds, theme);
    args.picture.save(draw)?;
    Ok(status)
}

fn entry(margin: &Margin) -> Value {
    let tightest = margin.tightest_side();
    let is_finite = |range: &[f64; 2]| range.iter().all(|end| end.is_finite());
    let mut entry = json!({
        "name": margin.name,
        "proved": margin.proved.filter(is_finite),
        "reached": margin.reached,
        "limit": tightest.map(|_| margin.limit),
        "margin": tightest.and_then(|side| side.spare),
    });
    if margin.after > 0 {
        entry["after"] = wording::tidy(margin.after_seconds).into();
    }
    entry
}
