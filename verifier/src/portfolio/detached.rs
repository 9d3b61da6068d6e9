//! Working on a very large model in a thread of its own. Every method looks at its budget between
//! its steps, but one pass over such a model can take longer than a caller should wait to stop.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Arc, Mutex};
use std::time::Instant;

use saw_grammar::internal::ControlLoop;

use super::tuning::{GRACE, LARGE_PRODUCT, LARGE_TERMS, LARGE_VARIABLES, POLL};
use crate::api::{Cause, Monitor, Progress};
use crate::budget::Meter;

/// Held while a large model is worked on, so that the memory of several never adds up.
static TURN: Mutex<()> = Mutex::new(());

enum Message<T> {
    Progress(Progress),
    Done(T),
}

pub fn is_large(model: &ControlLoop) -> bool {
    let lists = [
        model.states.len(),
        model.memories.len(),
        model.parameters.len(),
        model.disturbances.len(),
    ];
    let (terms, variables) = (model.terms.iter().len(), lists.iter().sum::<usize>());
    terms > LARGE_TERMS || variables > LARGE_VARIABLES || terms * variables > LARGE_PRODUCT
}

/// The result of `work`, or else why the caller no longer waits. The work then ends by itself.
pub fn run<T: Send + 'static>(
    monitor: Monitor,
    work: impl FnOnce(Monitor) -> T + Send + 'static,
) -> Result<T, Cause> {
    let ((sender, receiver), cancel) = (channel(), Arc::new(AtomicBool::new(false)));
    let (flag, deadline, threads) = (
        cancel.clone(),
        monitor.deadline,
        rayon::current_num_threads(),
    );
    let worker = std::thread::spawn(move || {
        let _turn = TURN.lock();
        let progress = |progress| drop(sender.send(Message::Progress(progress)));
        let monitor = Monitor {
            progress: Some(&progress),
            cancel: Some(&flag),
            deadline,
        };
        if Meter::new(monitor).allow(1.0).is_stopped() {
            return;
        }
        // The caller may be all that its own pool has.
        let result = match rayon::ThreadPoolBuilder::new().num_threads(threads).build() {
            Ok(pool) => pool.install(|| work(monitor)),
            Err(_) => work(monitor),
        };
        drop(sender.send(Message::Done(result)));
    });
    let (meter, mut stopped) = (Meter::new(monitor), None);
    loop {
        let message = receiver.recv_timeout(POLL);
        stopped = stopped.or_else(|| Some((meter.allow(1.0).stop_cause()?, Instant::now())));
        cancel.store(matches!(stopped, Some((Cause::Cancelled, _))), Relaxed);
        match (message, stopped) {
            (Ok(Message::Done(result)), _) => return Ok(result),
            (_, Some((cause, since))) if since.elapsed() > GRACE => return Err(cause),
            (Ok(Message::Progress(progress)), _) => {
                monitor.progress.iter().for_each(|report| report(progress))
            }
            (Err(RecvTimeoutError::Timeout), _) => {}
            (Err(RecvTimeoutError::Disconnected), Some((cause, _))) => return Err(cause),
            (Err(RecvTimeoutError::Disconnected), None) => {
                std::panic::resume_unwind(worker.join().expect_err("it ends early only by a panic"))
            }
        }
    }
}
