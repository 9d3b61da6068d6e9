//! The progress bar, on a terminal only and only once the wait is long enough to notice.

use std::io::{IsTerminal, stderr};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use saw_verifier::Progress;

use crate::escape;

const PATIENCE: Duration = Duration::from_millis(250);
const STEPS: f64 = 1000.0;

pub struct Bar {
    /// When to appear, if at all.
    due: Option<Instant>,
    state: Mutex<State>,
}

struct State {
    /// How far each file has come.
    fractions: Vec<f64>,
    shown: Option<ProgressBar>,
}

impl Bar {
    pub fn new(files: usize) -> Self {
        let (fractions, shown) = (vec![0.0; files], None);
        Bar {
            due: stderr().is_terminal().then(|| Instant::now() + PATIENCE),
            state: Mutex::new(State { fractions, shown }),
        }
    }

    pub fn is_wanted(&self) -> bool {
        self.due.is_some()
    }

    pub fn advance(&self, file: usize, name: &str, progress: Progress) {
        if self.due.is_none_or(|due| Instant::now() < due) {
            return;
        }
        let State { fractions, shown } = &mut *self.lock();
        fractions[file] = progress.fraction;
        let bar = shown.get_or_insert_with(|| {
            let style = ProgressStyle::with_template("[{bar:24}] {percent:>3}% {wide_msg}");
            let style = style.expect("the template is valid").progress_chars("=> ");
            ProgressBar::new(STEPS as u64).with_style(style)
        });
        let done = fractions.iter().sum::<f64>() / fractions.len() as f64;
        bar.set_position((done * STEPS) as u64);
        bar.set_message(format!("{}: {}", escape::line(name), progress.stage));
    }

    pub fn complete(&self, file: usize) {
        self.lock().fractions[file] = 1.0;
    }

    /// Takes the bar off the screen for `print`. It returns with the next advance.
    pub fn hidden<T>(&self, print: impl FnOnce() -> T) -> T {
        let mut state = self.lock();
        if let Some(bar) = state.shown.take() {
            bar.finish_and_clear();
        }
        print()
    }

    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
