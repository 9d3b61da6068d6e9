//! A piece of background work, and what comes of it.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use saw_verifier::internal::Portfolio;
use saw_verifier::{Cause, Monitor, Options, Outcome, Refusal, Tolerance, Verdict};

use super::settings::Budget;
use super::snapshot::Snapshot;

pub type JobId = u64;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Task {
    Verify,
    /// A verification that also finds the whole proved region.
    Plot,
    Sweep {
        longest: u32,
    },
}

impl Task {
    pub const LANES: usize = 3;

    /// A document runs one job at a time in each lane, so no plot or sweep delays a verdict.
    pub fn lane(self) -> usize {
        match self {
            Task::Verify => 0,
            Task::Plot => 1,
            Task::Sweep { .. } => 2,
        }
    }
}

pub struct Job {
    pub id: JobId,
    pub task: Task,
    /// A text that has a model.
    pub snapshot: Arc<Snapshot>,
    pub budget: Budget,
    pub cancel: AtomicBool,
}

impl Job {
    /// Whether its result holds for this text too.
    pub fn is_about(&self, snapshot: &Snapshot) -> bool {
        self.snapshot.model() == snapshot.model()
    }
}

pub enum Findings {
    Outcome(Box<Outcome>),
    Rows(Vec<Tolerance>),
}

pub enum Failure {
    Refused(Refusal),
    Crashed(String),
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Failure::Refused(refusal) => write!(f, "{refusal}"),
            Failure::Crashed(cause) => write!(f, "the verifier crashed: {cause}"),
        }
    }
}

pub struct Finished {
    pub job: Arc<Job>,
    pub result: Result<Findings, Failure>,
    pub seconds: f64,
}

impl Finished {
    pub fn outcome(&self) -> Option<&Outcome> {
        match &self.result {
            Ok(Findings::Outcome(outcome)) => Some(outcome),
            _ => None,
        }
    }

    /// Whether neither the time limit nor a crash cut it short.
    pub fn is_complete(&self) -> bool {
        match (&self.result, self.job.task) {
            (Ok(Findings::Rows(rows)), Task::Sweep { longest }) => rows.len() == longest as usize,
            (Ok(Findings::Outcome(outcome)), _) => !matches!(
                &outcome.verdict,
                Verdict::Unknown(obstacle) if obstacle.cause == Cause::TimedOut
            ),
            (result, _) => matches!(result, Err(Failure::Refused(_))),
        }
    }

    /// Whether doing this task on this text with this budget could add nothing.
    pub fn settles(&self, task: Task, snapshot: &Snapshot, budget: Budget) -> bool {
        let verdict = self.outcome().map(|outcome| &outcome.verdict);
        let decided = matches!(verdict, Some(Verdict::Safe(_) | Verdict::Unsafe(_)));
        let repeatable = self.is_complete() && self.job.budget.effort == budget.effort;
        self.job.task == task && self.job.is_about(snapshot) && (decided || repeatable)
    }
}

/// Does a job's work. It is a parameter of the server so that a test can make it panic.
pub type Solver = fn(&mut Portfolio, &Job, Monitor) -> Result<Findings, Refusal>;

pub fn solve(verifier: &mut Portfolio, job: &Job, monitor: Monitor) -> Result<Findings, Refusal> {
    let model = job.snapshot.model().expect("a job's text has a model");
    let mut options = Options::default();
    options.effort = job.budget.effort;
    options.region = job.task == Task::Plot;
    Ok(match job.task {
        Task::Sweep { longest } => {
            Findings::Rows(verifier.sweep(model, longest, &options, monitor)?)
        }
        _ => Findings::Outcome(Box::new(verifier.verify(model, &options, monitor)?)),
    })
}
