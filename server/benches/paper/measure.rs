//! The time and the peak memory of a process.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

use wait4::Wait4;

/// How [`saw`] measures.
pub const METHOD: &str = "Times are medians of the wall clock from start to exit, over at least \
    3 runs and 1 s.\nMemory is the greatest peak resident size of those runs.";

/// What a process did, and what that took.
pub struct Measurement {
    pub seconds: f64,
    pub bytes: u64,
    pub code: Option<i32>,
    pub stdout: String,
}

impl Measurement {
    pub fn time(&self) -> String {
        match self.seconds {
            ..0.01 => format!("{:.2} ms", self.seconds * 1e3),
            ..1.0 => format!("{:.1} ms", self.seconds * 1e3),
            _ => format!("{:.2} s", self.seconds),
        }
    }

    pub fn memory(&self) -> String {
        format!("{:.1} MB", self.bytes as f64 / 1e6)
    }

    /// The verdict of `saw check`.
    pub fn verdict(&self) -> String {
        let verdict = match self.code {
            Some(0) => "safe",
            Some(1) => "unsafe",
            Some(3) => "unknown",
            _ => "**error**",
        };
        verdict.to_owned()
    }

    /// The word that follows a label in the output.
    pub fn word_after(&self, label: &str) -> String {
        let rest = self.stdout.split_once(label).map(|(_, rest)| rest);
        let word = rest.and_then(|rest| rest.split_whitespace().next());
        word.unwrap_or("-").to_owned()
    }

    /// How many cells `saw check` proved safe.
    pub fn safe_cells(&self) -> String {
        self.word_after(" cells  ")
    }
}

/// A test model, such as `paper/bench1`.
pub fn model(name: &str) -> PathBuf {
    let path = Path::new("tests/models").join(name).with_extension("txt");
    std::path::absolute(path).expect("there is a working folder")
}

/// Measures `saw`, given its arguments with `FILE` for the model.
pub fn saw(arguments: &str, name: &str) -> Measurement {
    let folder = tempfile::tempdir().expect("a temporary folder can be made");
    let mut command = Command::new(env!("CARGO_BIN_EXE_saw"));
    command.current_dir(&folder).env("NO_COLOR", "1");
    for word in arguments.split_whitespace() {
        match word {
            "FILE" => command.arg(model(name)),
            _ => command.arg(word),
        };
    }
    let (mut runs, started) = (Vec::new(), Instant::now());
    while runs.len() < 3 || started.elapsed().as_secs_f64() < 1.0 {
        runs.push(once(&mut command));
    }
    runs.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
    let bytes = runs.iter().map(|run| run.bytes).max().unwrap_or(0);
    let median = runs.swap_remove(runs.len() / 2);
    Measurement { bytes, ..median }
}

/// Measures one run of a command.
pub fn once(command: &mut Command) -> Measurement {
    command.stdin(Stdio::null());
    command.stdout(Stdio::piped()).stderr(Stdio::null());
    let started = Instant::now();
    let mut child = command.spawn().expect("the command starts");
    let (mut pipe, mut output) = (child.stdout.take().expect("it is piped"), Vec::new());
    pipe.read_to_end(&mut output).expect("it can be read");
    let ended = child.wait4().expect("the command ends");
    Measurement {
        seconds: started.elapsed().as_secs_f64(),
        bytes: ended.rusage.maxrss,
        code: ended.status.code(),
        stdout: String::from_utf8_lossy(&output).into_owned(),
    }
}
