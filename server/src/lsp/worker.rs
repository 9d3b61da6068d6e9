//! The threads that run jobs.

use std::any::Any;
use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::Ordering;
use std::sync::{Arc, Mutex, PoisonError, mpsc};
use std::time::Instant;
use std::{io, thread};

use saw_verifier::internal::Portfolio;
use saw_verifier::{Monitor, Progress};

use super::event::{Event, Events};
use super::job::{Failure, Findings, Finished, Job, Solver};
use super::progress::percent;

/// Runs jobs one after another on one `Verifier`, which reuses what it can from the last. The
/// thread ends, and frees that, when the worker is dropped.
pub struct Worker(mpsc::Sender<Arc<Job>>);

impl Worker {
    pub fn spawn(solve: Solver, events: Events) -> io::Result<Self> {
        let (jobs, queue) = mpsc::channel::<Arc<Job>>();
        let thread = thread::Builder::new().name("saw-worker".into());
        thread.spawn(move || {
            let mut verifier = Portfolio::default();
            for job in queue
                .iter()
                .filter(|job| !job.cancel.load(Ordering::Relaxed))
            {
                let started = Instant::now();
                let result = run(solve, &mut verifier, &job, &events);
                let seconds = started.elapsed().as_secs_f64();
                events.send(Event::Finished(Box::new(Finished {
                    job,
                    result,
                    seconds,
                })));
            }
        })?;
        Ok(Worker(jobs))
    }

    pub fn submit(&self, job: Arc<Job>) {
        // The thread catches panics, so it outlives this sender.
        let _ = self.0.send(job);
    }
}

fn run(
    solve: Solver,
    verifier: &mut Portfolio,
    job: &Job,
    events: &Events,
) -> Result<Findings, Failure> {
    let reported = Mutex::new(None);
    let report = |progress: Progress| {
        let visible = Some((progress.stage, percent(progress)));
        let mut reported = reported.lock().unwrap_or_else(PoisonError::into_inner);
        if std::mem::replace(&mut *reported, visible) != visible {
            events.send(Event::Progressed(job.id, progress));
        }
    };
    let limit = job.budget.time_limit;
    let monitor = Monitor {
        progress: Some(&report),
        cancel: Some(&job.cancel),
        deadline: limit.and_then(|limit| Instant::now().checked_add(limit)),
    };
    // In a shared pool, a long job would keep a short one queued. With a pool each, the operating
    // system divides the cores between them.
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(threads())
        .build();
    let pool = pool.map_err(|error| Failure::Crashed(error.to_string()))?;
    let work = AssertUnwindSafe(|| pool.install(|| solve(verifier, job, monitor)));
    match panic::catch_unwind(work) {
        Ok(result) => result.map_err(Failure::Refused),
        Err(payload) => {
            // What it kept may be half written.
            *verifier = Portfolio::default();
            Err(Failure::Crashed(panic_message(&*payload)))
        }
    }
}

/// One core stays free for the editor and this server. With all of them busy, a keystroke waits
/// for the end of a time slice, which is many times as long as its analysis.
fn threads() -> usize {
    thread::available_parallelism().map_or(1, |cores| (cores.get() - 1).max(1))
}

fn panic_message(payload: &(dyn Any + Send)) -> String {
    let formatted = payload.downcast_ref::<String>().map(String::as_str);
    let message = formatted.or(payload.downcast_ref::<&str>().copied());
    let first_line = message.and_then(|message| message.lines().next());
    first_line.unwrap_or("no cause given").to_owned()
}
