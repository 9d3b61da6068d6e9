//! Whose turn it is. All documents share one worker, so threads and memory stay bounded.
//!
//! The verifier cannot be paused, so a job makes way by stopping, and starts afresh later. Its turns
//! grow geometrically, which keeps the lost work within a small multiple of the job's own, while no
//! long job holds up a short one. This is a multilevel feedback queue.

use std::io;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::event::{Event, Events};
use super::job::Job;
use super::solve::Solver;
use super::worker::Worker;

/// Most verdicts come within this, and a wait of this length is hardly felt.
const FIRST_TURN: Duration = Duration::from_millis(250);
/// Each turn is this many times as long as the one before.
const GROWTH: u32 = 4;

pub struct Pool {
    worker: Worker,
    events: Events,
    /// The oldest first.
    waiting: Vec<Entry>,
    running: Option<(Entry, Instant)>,
}

struct Entry {
    job: Arc<Job>,
    /// How many turns have proved too short for it.
    level: u32,
}

impl Entry {
    fn turn(&self) -> Duration {
        FIRST_TURN.saturating_mul(GROWTH.saturating_pow(self.level))
    }

    /// The least goes first.
    fn rank(&self) -> (u32, usize) {
        (self.level, self.job.task.lane())
    }

    /// Within a document the order is strict: the verdict first, then what follows from it.
    fn precedes(&self, other: &Entry) -> bool {
        let (job, other) = (&self.job, &other.job);
        job.task.lane() < other.task.lane() && job.snapshot.uri == other.snapshot.uri
    }
}

impl Pool {
    pub fn new(solve: Solver, events: Events) -> io::Result<Self> {
        Ok(Pool {
            worker: Worker::spawn(solve, events.clone())?,
            events,
            waiting: Vec::new(),
            running: None,
        })
    }

    pub fn submit(&mut self, job: Arc<Job>) {
        self.waiting.push(Entry { job, level: 0 });
        self.review();
    }

    /// The worker is free again. If its job only made way, that waits for another turn.
    pub fn release(&mut self, made_way: bool) {
        if let Some((entry, _)) = self.running.take().filter(|_| made_way) {
            self.waiting.insert(0, entry);
        }
        self.review();
    }

    /// Gives a free worker the best job, or asks the running job to make way for a better one.
    pub fn review(&mut self) {
        self.waiting.retain(|entry| !entry.job.is_cancelled());
        if let Some((entry, started)) = &mut self.running {
            while started.elapsed() >= entry.turn() {
                entry.level += 1;
                let left = entry.turn().saturating_sub(started.elapsed());
                self.events.send_after(left, Event::TurnOver);
            }
        }
        let Some(best) = self.best() else {
            return;
        };
        if let Some((running, _)) = &self.running {
            let best = &self.waiting[best];
            if best.precedes(running) || best.rank() < running.rank() {
                running.job.make_way();
            }
        } else {
            let entry = self.waiting.remove(best);
            entry.job.resume();
            self.worker.submit(entry.job.clone());
            let started = Instant::now();
            self.events.send_after(entry.turn(), Event::TurnOver);
            self.running = Some((entry, started));
        }
    }

    /// Of equals, the newest: it is the one that the user is looking at.
    fn best(&self) -> Option<usize> {
        let running = self.running.iter().map(|(entry, _)| entry);
        let all = || self.waiting.iter().chain(running.clone());
        let mut order: Vec<usize> = (0..self.waiting.len()).rev().collect();
        order.sort_by_key(|&index| self.waiting[index].rank());
        let is_free = |&index: &usize| !all().any(|other| other.precedes(&self.waiting[index]));
        order.into_iter().find(is_free)
    }
}
