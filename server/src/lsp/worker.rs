//! The threads that run jobs.

use std::any::Any;
use std::io;
use std::panic::{self, AssertUnwindSafe};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Instant;

use rayon::{ThreadPool, ThreadPoolBuilder};
use saw_verifier::internal::Portfolio;
use saw_verifier::{Monitor, Progress};

use super::event::{Event, Events};
use super::job::{Failure, Findings, Finished, Job};
use super::progress::Advance;
use super::solve::Solver;

/// Runs one job at a time, on a `Portfolio` that reuses what it can from the last.
pub struct Worker {
    threads: ThreadPool,
    portfolio: Arc<Mutex<Portfolio>>,
    solve: Solver,
    events: Events,
}

impl Worker {
    pub fn spawn(solve: Solver, events: Events) -> io::Result<Self> {
        let threads = ThreadPoolBuilder::new()
            .num_threads(thread_count())
            .thread_name(|_| "saw-worker".into());
        Ok(Worker {
            threads: threads.build().map_err(io::Error::other)?,
            portfolio: Arc::default(),
            solve,
            events,
        })
    }

    /// Starts a job. The next must wait for its `Finished` or `MadeWay`.
    pub fn submit(&self, job: Arc<Job>) {
        let (portfolio, solve, events) = (self.portfolio.clone(), self.solve, self.events.clone());
        self.threads.spawn(move || {
            let started = Instant::now();
            let mut portfolio = portfolio.lock().unwrap_or_else(PoisonError::into_inner);
            let result = run(solve, &mut portfolio, &job, &events);
            drop(portfolio);
            let seconds = started.elapsed().as_secs_f64();
            events.send(match job.is_halted() {
                true => Event::MadeWay,
                false => Event::Finished(Box::new(Finished {
                    job,
                    result,
                    seconds,
                })),
            });
        });
    }
}

fn run(
    solve: Solver,
    portfolio: &mut Portfolio,
    job: &Job,
    events: &Events,
) -> Result<Findings, Failure> {
    let reported = Mutex::new(None);
    let advance = |advance: Advance| {
        let mut reported = reported.lock().unwrap_or_else(PoisonError::into_inner);
        if reported.replace(advance) != Some(advance) {
            events.send(Event::Progressed(job.id, advance));
        }
    };
    let report = |progress: Progress| advance(Advance::new(progress.stage, progress.fraction));
    let limit = job.budget.time_limit;
    let monitor = Monitor {
        progress: Some(&report),
        cancel: Some(job.halt_flag()),
        deadline: limit.and_then(|limit| Instant::now().checked_add(limit)),
    };
    match panic::catch_unwind(AssertUnwindSafe(|| {
        solve(portfolio, job, monitor, &advance)
    })) {
        Ok(result) => result.map_err(Failure::Refused),
        Err(payload) => {
            // What it kept may be half written.
            *portfolio = Portfolio::default();
            Err(Failure::Crashed(panic_message(&*payload)))
        }
    }
}

/// One core stays free for the editor and this server. With all of them busy, a keystroke waits
/// for the end of a time slice, which is many times as long as its analysis.
fn thread_count() -> usize {
    std::thread::available_parallelism().map_or(1, |cores| (cores.get() - 1).max(1))
}

fn panic_message(payload: &(dyn Any + Send)) -> String {
    let formatted = payload.downcast_ref::<String>().map(String::as_str);
    let message = formatted.or(payload.downcast_ref::<&str>().copied());
    let first_line = message.and_then(|message| message.lines().next());
    first_line.unwrap_or("no cause given").to_owned()
}
