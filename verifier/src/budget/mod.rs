//! Counting work, so that how far a verification gets does not depend on the machine.
//!
//! A unit is about a nanosecond of one core. Parallel work is summed at fixed points and charged
//! there, so the count does not depend on the threads either.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use rayon::prelude::*;

use crate::api::{Cause, Monitor, Progress, Verdict};

/// The work that an effort of 1 allows.
pub const DEFAULT_WORK: f64 = 10e9;

/// A look at the clock costs nothing beside this much work.
pub const WORK_PER_POLL: u64 = 20_000;

/// Progress is counted in this many parts, and reported when the count rises.
const PROGRESS_PARTS: f64 = 1000.0;

/// Why work ended early.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Halt {
    /// The allowance is used up.
    Spent,
    /// The caller cancelled, or its deadline passed.
    Stopped(Cause),
}

impl From<Halt> for Verdict {
    fn from(halt: Halt) -> Verdict {
        match halt {
            Halt::Spent => Verdict::unknown(Cause::Unsettled, None, true),
            Halt::Stopped(cause) => Verdict::unknown(cause, None, false),
        }
    }
}

/// The work done in one verification.
pub struct Meter<'a> {
    monitor: Monitor<'a>,
    spent: AtomicU64,
    reported: AtomicU64,
}

impl<'a> Meter<'a> {
    pub fn new(monitor: Monitor<'a>) -> Self {
        Meter {
            monitor,
            spent: AtomicU64::new(0),
            reported: AtomicU64::new(0),
        }
    }

    pub fn allow(&'a self, effort: f64) -> Budget<'a> {
        self.allow_work((effort * DEFAULT_WORK).min(1e17) as u64)
    }

    pub fn allow_work(&'a self, work: u64) -> Budget<'a> {
        Budget {
            meter: self,
            until: self.spent.load(Relaxed) + work,
        }
    }

    pub fn report(&self, stage: &'static str, fraction: f64) {
        let parts = (fraction.clamp(0.0, 1.0) * PROGRESS_PARTS) as u64;
        if let Some(progress) = self.monitor.progress
            && self.reported.fetch_max(parts, Relaxed) < parts
        {
            progress(Progress {
                stage,
                fraction: parts as f64 / PROGRESS_PARTS,
            });
        }
    }
}

/// Permission to work until the meter reaches some count.
#[derive(Clone, Copy)]
pub struct Budget<'a> {
    pub meter: &'a Meter<'a>,
    until: u64,
}

impl<'a> Budget<'a> {
    pub fn spent(self) -> u64 {
        self.meter.spent.load(Relaxed)
    }

    pub fn left(self) -> u64 {
        self.until.saturating_sub(self.spent())
    }

    /// A part of what is left.
    pub fn at_most(self, work: u64) -> Budget<'a> {
        Budget {
            until: self.spent() + work.min(self.left()),
            ..self
        }
    }

    /// Runs jobs side by side, each on a meter of its own with an equal part of what is left, and
    /// counts their work. The next charge tells whether to go on.
    pub fn share_out<T: Send, R: Send>(
        self,
        jobs: &mut [T],
        run: impl Fn(&mut T, Budget) -> R + Sync,
    ) -> Vec<R> {
        let part = self.left() / jobs.len() as u64;
        let metered = |job: &mut T| {
            let meter = Meter::new(self.meter.monitor);
            let result = run(job, meter.allow_work(part));
            self.meter
                .spent
                .fetch_add(meter.spent.into_inner(), Relaxed);
            result
        };
        match jobs {
            // A quick verification need never start a thread.
            [job] => vec![metered(job)],
            _ => jobs.par_iter_mut().with_max_len(1).map(metered).collect(),
        }
    }

    pub fn stop_cause(self) -> Option<Cause> {
        let monitor = self.meter.monitor;
        if monitor.cancel.is_some_and(|flag| flag.load(Relaxed)) {
            Some(Cause::Cancelled)
        } else {
            monitor.has_run_out().then_some(Cause::TimedOut)
        }
    }

    pub fn is_stopped(self) -> bool {
        self.stop_cause().is_some()
    }

    /// Whether a step of this much work is worth a look at the clock, and need not be taken.
    pub fn ends(self, work: u64) -> bool {
        work > WORK_PER_POLL && self.is_stopped()
    }

    /// Counts work that is done, and says whether to go on.
    pub fn charge(self, work: u64) -> Result<(), Halt> {
        self.meter.spent.fetch_add(work, Relaxed);
        match self.stop_cause() {
            Some(cause) => Err(Halt::Stopped(cause)),
            None if self.spent() > self.until => Err(Halt::Spent),
            None => Ok(()),
        }
    }
}
