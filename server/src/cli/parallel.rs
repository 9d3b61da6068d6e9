//! Work on several files at once, with the results in order.

use std::collections::BTreeMap;
use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;
use std::thread;

/// As much as the main thread has on most systems.
const STACK_BYTES: usize = 8 << 20;

/// Does jobs `0..jobs` and gives `take` each result in that order, until `take` fails. A job that
/// panics gives the panic's message.
///
/// The workers are plain threads. On the verifier's pool, a job that waits would steal from
/// another and spend its own time limit on that.
pub fn in_order<T: Send, E>(
    jobs: usize,
    workers: usize,
    work: impl Fn(usize) -> T + Sync,
    mut take: impl FnMut(usize, Result<T, String>) -> Result<(), E>,
) -> Result<(), E> {
    let guarded = |job| {
        panic::catch_unwind(AssertUnwindSafe(|| work(job))).map_err(|panic| {
            let text = panic.downcast_ref::<String>().map(String::as_str);
            let text = text.or(panic.downcast_ref::<&str>().copied());
            text.unwrap_or("no message").to_owned()
        })
    };
    let next = AtomicUsize::new(0);
    thread::scope(|scope| {
        let (sender, results) = mpsc::channel();
        for _ in 0..if workers > 1 { workers } else { 0 } {
            let (sender, next, guarded) = (sender.clone(), &next, &guarded);
            let worker = thread::Builder::new().stack_size(STACK_BYTES);
            // If no thread can be had, the loop below does the work itself.
            let _ = worker.spawn_scoped(scope, move || {
                loop {
                    let job = next.fetch_add(1, Ordering::Relaxed);
                    if job >= jobs || sender.send((job, guarded(job))).is_err() {
                        break;
                    }
                }
            });
        }
        drop(sender);

        let mut early = BTreeMap::new();
        for job in 0..jobs {
            while !early.contains_key(&job)
                && let Ok((other, result)) = results.recv()
            {
                early.insert(other, result);
            }
            take(job, early.remove(&job).unwrap_or_else(|| guarded(job)))?;
        }
        Ok(())
    })
}

#[cfg(test)]
mod tests {
    use std::sync::Barrier;

    use super::*;

    fn collect(
        jobs: usize,
        workers: usize,
        work: impl Fn(usize) -> usize + Sync,
    ) -> Vec<Result<usize, String>> {
        let mut results = Vec::new();
        let keep = |_, result| {
            results.push(result);
            Ok::<(), ()>(())
        };
        in_order(jobs, workers, work, keep).unwrap();
        results
    }

    #[test]
    fn a_slow_first_job_still_comes_first() {
        let last_has_begun = Barrier::new(2);
        let results = collect(4, 2, |job| {
            if job == 0 || job == 3 {
                last_has_begun.wait();
            }
            job * 10
        });
        assert_eq!(results, [Ok(0), Ok(10), Ok(20), Ok(30)]);
    }

    #[test]
    fn a_panic_spares_the_other_jobs() {
        for workers in [1, 3] {
            let results = collect(3, workers, |job| match job {
                1 => panic!("job {job} broke"),
                _ => job,
            });
            assert_eq!(results, [Ok(0), Err("job 1 broke".to_owned()), Ok(2)]);
        }
    }
}
