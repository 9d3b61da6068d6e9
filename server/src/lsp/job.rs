//! A piece of background work, and what comes of it.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use saw_verifier::internal::QuantityBounds;
use saw_verifier::{Cause, Counterexample, Outcome, Refusal, Tolerance, Verdict};

use super::settings::Budget;
use super::snapshot::Snapshot;
use crate::tune;

pub type JobId = u64;

#[derive(Clone, Debug, PartialEq)]
pub enum Task {
    Verify,
    /// The bounds of what the safe set limits.
    Margins,
    /// The verdict and the least margin at each value of a constant.
    Tune {
        name: String,
        values: Vec<f64>,
    },
    /// A verification that also finds the whole proved region.
    Plot,
    /// The bounds of every state, memory and input.
    Bounds,
    Sweep {
        longest: u32,
    },
}

impl Task {
    pub const LANES: usize = 6;

    /// A document has at most one job in each lane, and the lowest lane goes first.
    pub fn lane(&self) -> usize {
        match self {
            Task::Verify => 0,
            Task::Margins => 1,
            Task::Tune { .. } => 2,
            Task::Plot => 3,
            Task::Bounds => 4,
            Task::Sweep { .. } => 5,
        }
    }

    /// An envelope shows what is limited, or else everything.
    pub fn for_envelope(snapshot: &Snapshot) -> Task {
        let outline = snapshot.outline();
        match outline.conditions.is_empty() && outline.state_limits.iter().all(Option::is_none) {
            true => Task::Bounds,
            false => Task::Margins,
        }
    }
}

pub struct Job {
    pub id: JobId,
    pub task: Task,
    /// A text that has a model.
    pub snapshot: Arc<Snapshot>,
    pub budget: Budget,
    /// Whether its result is no longer wanted.
    cancelled: AtomicBool,
    /// Whether the verifier should stop: for good, or to make way for another job.
    halted: AtomicBool,
}

impl Job {
    pub fn new(id: JobId, task: Task, snapshot: Arc<Snapshot>, budget: Budget) -> Self {
        let (cancelled, halted) = Default::default();
        Job {
            id,
            task,
            snapshot,
            budget,
            cancelled,
            halted,
        }
    }

    pub fn cancel(&self) {
        self.cancelled.store(true, Relaxed);
        self.make_way();
    }

    pub fn is_cancelled(&self) -> bool {
        self.cancelled.load(Relaxed)
    }

    pub fn make_way(&self) {
        self.halted.store(true, Relaxed);
    }

    pub fn resume(&self) {
        self.halted.store(self.is_cancelled(), Relaxed);
    }

    pub fn is_halted(&self) -> bool {
        self.halted.load(Relaxed)
    }

    pub fn halt_flag(&self) -> &AtomicBool {
        &self.halted
    }

    /// Whether its result holds for this text too. Two texts with one model may still depend on a
    /// constant in different ways, as `k` and `k^2` do where it is 1.
    pub fn is_about(&self, snapshot: &Snapshot) -> bool {
        let reads_text = matches!(self.task, Task::Tune { .. });
        self.snapshot.model() == snapshot.model()
            && !(reads_text && self.snapshot.source != snapshot.source)
    }
}

pub enum Findings {
    Outcome(Box<Outcome>),
    Rows(Vec<Tolerance>),
    Bounds(Vec<QuantityBounds>),
    Tuning(Vec<tune::Row>),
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

    pub fn counterexample(&self) -> Option<&Counterexample> {
        match &self.outcome()?.verdict {
            Verdict::Unsafe(run) => Some(run),
            Verdict::Safe(_) | Verdict::Unknown(_) => None,
        }
    }

    pub fn bounds(&self) -> &[QuantityBounds] {
        match &self.result {
            Ok(Findings::Bounds(bounds)) => bounds,
            _ => &[],
        }
    }

    /// Whether neither the time limit nor a crash cut it short.
    pub fn is_complete(&self) -> bool {
        match (&self.result, &self.job.task) {
            (Ok(Findings::Rows(rows)), Task::Sweep { longest }) => rows.len() == *longest as usize,
            (Ok(Findings::Tuning(rows)), Task::Tune { values, .. }) => rows.len() == values.len(),
            (Ok(Findings::Bounds(_)), _) => {
                let limit = self.job.budget.time_limit;
                limit.is_none_or(|limit| self.seconds < limit.as_secs_f64())
            }
            (Ok(Findings::Outcome(outcome)), _) => !matches!(
                &outcome.verdict,
                Verdict::Unknown(obstacle) if obstacle.cause == Cause::TimedOut
            ),
            (result, _) => matches!(result, Err(Failure::Refused(_))),
        }
    }

    /// Whether doing this task on this text with this budget could add nothing.
    pub fn settles(&self, task: &Task, snapshot: &Snapshot, budget: Budget) -> bool {
        let verdict = self.outcome().map(|outcome| &outcome.verdict);
        let decided = matches!(verdict, Some(Verdict::Safe(_) | Verdict::Unsafe(_)));
        let repeatable = self.is_complete() && self.job.budget.effort >= budget.effort;
        self.job.task == *task && self.job.is_about(snapshot) && (decided || repeatable)
    }
}
