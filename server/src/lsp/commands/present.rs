//! The result of each command.

use saw_verifier::internal::simulate;
use saw_verifier::{Outcome, Run, Verdict};
use serde_json::{Value, json};
use tower_lsp::jsonrpc::{Error, Result};

use crate::csv;
use crate::lsp::assessment;
use crate::lsp::job::{Findings, Finished, Task};
use crate::lsp::snapshot::Snapshot;
use crate::lsp::standing::Standing;
use crate::lsp::to_lsp::request_failed;
use crate::lsp::tolerances;
use crate::margin::{self, Margin};
use crate::plot::{self, Theme};
use crate::replay::{DEFAULT_POINTS, MOST_POINTS};
use crate::tune;
use crate::wording::{self, Subject};

/// A command's result, and the same as files: the end of each one's name, and its contents.
pub type Product = (Value, Vec<(&'static str, String)>);

/// What a result is made from.
pub struct Material<'a> {
    pub snapshot: &'a Snapshot,
    pub subject: Subject<'a>,
    /// The command's own work.
    pub finished: &'a Finished,
    /// The verdict that the document shows.
    pub verdict: Option<&'a Outcome>,
    pub axes: Option<[usize; 2]>,
    pub theme: Theme,
}

impl Material<'_> {
    fn margins(&self) -> Vec<Margin> {
        assessment::margins(&self.subject, self.finished.bounds(), self.verdict)
    }
}

pub fn plot(material: &Material) -> Result<Product> {
    let Material {
        subject,
        finished,
        theme,
        ..
    } = material;
    let outcome = finished.outcome().ok_or_else(Error::internal_error)?;
    let axes = material.axes.unwrap_or_else(|| plot::default_axes(outcome));
    let region = plot::region(subject, outcome, Some(axes), *theme);
    let run = finished.counterexample();
    let run = run.map(|run| plot::counterexample(subject, run, *theme));
    let states: Vec<_> = subject
        .model
        .states
        .iter()
        .map(|state| &state.name)
        .collect();
    let standing = Standing::after(finished);
    let result = json!({
        "state": standing.name(),
        "summary": standing.summary(material.snapshot),
        "states": states,
        "axes": Vec::from_iter(axes.into_iter().filter_map(|axis| states.get(axis))),
        "region": region,
        "counterexample": run,
    });
    let run = run.map(|picture| ("counterexample.svg", picture));
    Ok((
        result,
        [("region.svg", region)].into_iter().chain(run).collect(),
    ))
}

pub fn sweep(material: &Material) -> Result<Product> {
    let Ok(Findings::Rows(rows)) = &material.finished.result else {
        return Err(Error::internal_error());
    };
    let (mut rows, constraints) = (rows.clone(), &material.subject.model.constraints);
    if let Some(outcome) = material.verdict {
        tolerances::complete(&mut rows, constraints, &outcome.verdict);
    }
    let text = wording::sweep_table(&rows, constraints);
    let rows = rows.iter().map(|row| {
        json!({"window": row.window, "mostSafe": row.most_safe, "fewestUnsafe": row.fewest_unsafe})
    });
    let own = constraints
        .iter()
        .filter_map(|&own| tolerances::allowance(own));
    let own = own.map(|(misses, window)| json!({"window": window, "misses": misses}));
    let result = json!({
        "complete": material.finished.is_complete(),
        "rows": Value::from_iter(rows),
        "own": Value::from_iter(own),
        "text": text,
    });
    Ok((result, vec![("sweep.txt", text)]))
}

pub fn bounds(material: &Material) -> Result<Product> {
    let margins = material.margins();
    let text = wording::bounds_table(&margins);
    let rows = margins.iter().map(|margin| {
        json!({
            "name": margin.name,
            "proved": margin.proved,
            "reached": margin.reached,
            "limit": margin.limit,
        })
    });
    let result = json!({
        "complete": material.finished.is_complete(),
        "bounds": Value::from_iter(rows),
        "text": text,
    });
    Ok((result, vec![("bounds.txt", text)]))
}

pub fn envelope(material: &Material) -> Result<Product> {
    let bounds = material.finished.bounds();
    let picture = plot::envelope(&material.subject, material.verdict, bounds, material.theme);
    Ok((
        json!({"envelope": picture}),
        vec![("envelope.svg", picture)],
    ))
}

/// The counterexample, or else the run that comes closest to a limit.
pub fn run(material: &Material) -> Result<Product> {
    let Material { subject, theme, .. } = material;
    let (run, picture) = match material.verdict.map(|outcome| &outcome.verdict) {
        Some(Verdict::Unsafe(found)) => (
            plot::counterexample_run(subject.model, found),
            Some(plot::counterexample(subject, found, *theme)),
        ),
        _ => (closest_run(material), None),
    };
    let run = run.ok_or_else(|| request_failed("no run was found that comes near a limit"))?;
    let table = csv::run(subject.model, &run);
    let result = json!({"csv": table, "counterexample": picture});
    let picture = picture.map(|picture| ("counterexample.svg", picture));
    Ok((
        result,
        [("run.csv", table)].into_iter().chain(picture).collect(),
    ))
}

fn closest_run(material: &Material) -> Option<Run> {
    let bounds = material.finished.bounds();
    let margins = material.margins();
    let (_, side) = margin::tightest(&margins)?;
    let mut ends = bounds
        .iter()
        .flat_map(|bounds| bounds.limits.iter().zip(&bounds.witnesses));
    let (_, witness) =
        ends.find(|(limit, _)| limit.is_some_and(|(bound, _)| bound == side.bound))?;
    let (model, witness) = (material.subject.model, witness.as_ref()?);
    let periods = (witness.at.ceil() as usize).max(1);
    let points = DEFAULT_POINTS.min(MOST_POINTS / periods).max(1);
    simulate(
        model,
        &witness.scenario,
        &witness.controller,
        periods,
        points,
    )
    .ok()
}

pub fn tuning(material: &Material) -> Result<Product> {
    let finished = material.finished;
    let (Ok(Findings::Tuning(rows)), Task::Tune { name, .. }) =
        (&finished.result, &finished.job.task)
    else {
        return Err(Error::internal_error());
    };
    let model = material.subject.model;
    let picture = plot::tuning(
        name,
        rows,
        &wording::caveat(model, model.check),
        material.theme,
    );
    let text = wording::tuning_table(name, rows);
    let rows = rows.iter().map(tune::Row::json);
    let result = json!({
        "complete": finished.is_complete(),
        "name": name,
        "rows": Value::from_iter(rows),
        "text": text,
        "plot": picture,
    });
    Ok((result, vec![("tune.txt", text), ("tune.svg", picture)]))
}
