//! Watching and stopping a verification from outside.

use std::sync::atomic::AtomicBool;
use std::time::Instant;

/// How far a verification has come.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// What it is doing, in a few lower-case words.
    pub stage: &'static str,
    /// From 0 to 1, never falling. A verdict may come at any point.
    pub fraction: f64,
}

/// The caller's hold on a running verification. The default watches nothing and never stops it.
#[derive(Clone, Copy, Default)]
pub struct Monitor<'a> {
    /// Called now and then, from any thread.
    pub progress: Option<&'a (dyn Fn(Progress) + Sync)>,
    /// Once set, the verification soon ends with [`Cause::Cancelled`](crate::Cause::Cancelled).
    pub cancel: Option<&'a AtomicBool>,
    /// Once past, the verification soon ends with [`Cause::TimedOut`](crate::Cause::TimedOut).
    pub deadline: Option<Instant>,
}

impl Monitor<'_> {
    /// Whether the deadline has passed.
    #[doc(hidden)]
    pub fn has_run_out(self) -> bool {
        self.deadline
            .is_some_and(|deadline| deadline <= Instant::now())
    }
}
