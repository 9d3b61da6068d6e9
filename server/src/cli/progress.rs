//! Watching verifications. The bar shows on a terminal only, once the wait is long enough to notice.

use std::collections::BTreeMap;
use std::io::{IsTerminal, stderr};
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use saw_verifier::{Monitor, Progress};

use super::files::Source;
use super::settings::VerifierArgs;
use crate::escape;

const PATIENCE: Duration = Duration::from_millis(250);
const TICK: Duration = Duration::from_millis(100);
const STEPS: f64 = 1000.0;

/// A command's hold on its verifications.
pub struct Watch {
    pub bar: ProgressLine,
    pub cancel: AtomicBool,
}

impl Watch {
    pub fn new(files: usize) -> Self {
        Watch {
            bar: ProgressLine::new(files),
            cancel: AtomicBool::new(false),
        }
    }

    /// Runs the verifier on one of the files, whose time limit starts now.
    pub fn over<T>(
        &self,
        index: usize,
        source: &Source,
        settings: &VerifierArgs,
        work: impl FnOnce(Monitor) -> T,
    ) -> T {
        let name = source.name();
        let show = |progress: Progress| {
            self.bar
                .advance(index, &name, progress.stage, progress.fraction)
        };
        self.bar.advance(index, &name, "verifying", 0.0);
        let timeout = settings.timeout;
        work(Monitor {
            progress: self.bar.is_wanted().then_some(&show),
            cancel: Some(&self.cancel),
            deadline: timeout.and_then(|limit| Instant::now().checked_add(limit)),
        })
    }
}

/// Empty, and with no thread, unless standard error is a terminal.
pub struct ProgressLine(Option<Arc<Mutex<State>>>);

struct State {
    /// How far each file has come.
    fractions: Vec<f64>,
    /// What is being done to each file that is under way.
    captions: BTreeMap<usize, String>,
    shown: Option<ProgressBar>,
}

impl ProgressLine {
    pub fn new(files: usize) -> Self {
        if !stderr().is_terminal() {
            return ProgressLine(None);
        }
        let state = Arc::new(Mutex::new(State {
            fractions: vec![0.0; files],
            captions: BTreeMap::new(),
            shown: None,
        }));
        // The verifier can be silent for seconds, so drawing cannot wait for its reports.
        let watched = Arc::downgrade(&state);
        let _ = thread::Builder::new().spawn(move || {
            thread::sleep(PATIENCE);
            while watched.upgrade().map(|state| lock(&state).draw()).is_some() {
                thread::sleep(TICK);
            }
        });
        ProgressLine(Some(state))
    }

    pub fn is_wanted(&self) -> bool {
        self.0.is_some()
    }

    pub fn advance(&self, file: usize, name: &str, stage: &str, fraction: f64) {
        if let Some(mut state) = self.0.as_deref().map(lock) {
            state.fractions[file] = fraction;
            let caption = format!("{}: {stage}", escape::line(name));
            state.captions.insert(file, caption);
        }
    }

    pub fn complete(&self, file: usize) {
        if let Some(mut state) = self.0.as_deref().map(lock) {
            state.fractions[file] = 1.0;
            state.captions.remove(&file);
        }
    }

    /// Takes the bar off the screen for `print`. It returns if a file is still under way.
    pub fn hidden<T>(&self, print: impl FnOnce() -> T) -> T {
        let mut state = self.0.as_deref().map(lock);
        if let Some(bar) = state.as_mut().and_then(|state| state.shown.take()) {
            bar.finish_and_clear();
        }
        print()
    }
}

impl State {
    fn draw(&mut self) {
        let Some((_, caption)) = self.captions.first_key_value() else {
            return;
        };
        let bar = self.shown.get_or_insert_with(|| {
            let template = "{spinner} [{bar:24}] {percent:>3}% {wide_msg}";
            let style = ProgressStyle::with_template(template).expect("the template is valid");
            let style = style.progress_chars("=> ").tick_chars(r"-\|/ ");
            ProgressBar::new(STEPS as u64).with_style(style)
        });
        let done = self.fractions.iter().sum::<f64>() / self.fractions.len() as f64;
        bar.set_message(caption.clone());
        bar.update(|progress| progress.set_pos((done * STEPS) as u64));
    }
}

fn lock(state: &Mutex<State>) -> MutexGuard<'_, State> {
    state.lock().unwrap_or_else(PoisonError::into_inner)
}
