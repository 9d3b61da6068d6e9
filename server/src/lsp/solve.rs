//! What each task asks of the verifier.

use saw_grammar::internal::Override;
use saw_verifier::internal::{Coverage, Portfolio};
use saw_verifier::{Monitor, Options, Refusal};

use super::job::{Findings, Job, Task};
use super::progress::Advance;
use super::snapshot::Snapshot;
use crate::{analysis, tune};

/// Does a job's work. It is a parameter of the server so that a test can make it panic.
pub type Solver = fn(&mut Portfolio, &Job, Monitor, &dyn Fn(Advance)) -> Result<Findings, Refusal>;

pub fn solve(
    portfolio: &mut Portfolio,
    job: &Job,
    monitor: Monitor,
    report: &dyn Fn(Advance),
) -> Result<Findings, Refusal> {
    let model = job.snapshot.model().expect("a job's text has a model");
    let mut options = Options::default();
    options.effort = job.budget.effort;
    options.region = job.task == Task::Plot;
    let bounds = |coverage| portfolio.bounds(model, coverage, &options, monitor);
    Ok(match &job.task {
        Task::Margins => Findings::Bounds(bounds(Coverage::Limited)?),
        Task::Bounds => Findings::Bounds(bounds(Coverage::Everything)?),
        Task::Verify | Task::Plot => {
            Findings::Outcome(Box::new(portfolio.verify(model, &options, monitor)?))
        }
        Task::Sweep { longest } => {
            Findings::Rows(portfolio.sweep(model, *longest, &options, monitor)?)
        }
        Task::Tune { name, values } => {
            Findings::Tuning(tuning(job, name, values, &options, monitor, report))
        }
    })
}

/// The rows that were finished before any stop.
fn tuning(
    job: &Job,
    name: &str,
    values: &[f64],
    options: &Options,
    monitor: Monitor,
    report: &dyn Fn(Advance),
) -> Vec<tune::Row> {
    let quiet = Monitor {
        progress: None,
        ..monitor
    };
    let rows = values.iter().enumerate().map(|(done, &value)| {
        report(Advance::new(
            "trying values",
            done as f64 / values.len() as f64,
        ));
        row(&job.snapshot, name, value, options, quiet)
    });
    rows.take_while(|row| !row.is_cut_short && !job.is_halted())
        .collect()
}

fn row(
    snapshot: &Snapshot,
    name: &str,
    value: f64,
    options: &Options,
    monitor: Monitor,
) -> tune::Row {
    let analysis = match Override::decimal(name, value) {
        Ok(replacement) => snapshot.try_out(&snapshot.source, &[replacement]),
        Err(message) => return tune::Row::invalid(value, message),
    };
    match analysis::subject(&analysis) {
        Some(subject) => tune::row(value, &subject, options, monitor),
        None => {
            let problems = analysis.diagnostics.iter();
            tune::Row::rejected(value, problems.map(|it| (it.severity, &it.message)))
        }
    }
}
