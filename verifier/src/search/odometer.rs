//! The count of work, which also says when to stop.

use super::tuning::POLL_WORK;
use crate::budget::Budget;

pub(super) struct Odometer<'a> {
    /// Only asked whether the caller has stopped the work. Charging it is the caller's task.
    budget: Budget<'a>,
    pub work: u64,
    /// Past this much work, every run fails where it stands.
    pub limit: u64,
    next_poll: u64,
    stopped: bool,
}

impl<'a> Odometer<'a> {
    pub fn new(budget: Budget<'a>) -> Self {
        Odometer {
            budget,
            work: 0,
            limit: u64::MAX,
            next_poll: 0,
            stopped: false,
        }
    }

    pub fn add(&mut self, work: usize) {
        self.work += work as u64;
    }

    /// Whether to give up. This is cheap enough for the innermost loops.
    pub fn halted(&mut self) -> bool {
        if self.work >= self.next_poll {
            self.next_poll = self.work + POLL_WORK;
            self.stopped = self.budget.is_stopped();
        }
        self.stopped || self.work > self.limit
    }
}
