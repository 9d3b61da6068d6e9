//! The time and the peak memory of a process.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::OnceLock;
use std::time::Instant;

use wait4::Wait4;

/// How [`saw`] measures.
pub const METHOD: &str = "Times are medians of the wall clock from start to exit, over at least \
    3 runs and 1 s.\nMemory is the greatest peak resident size of those runs.";

static PROGRAM: OnceLock<PathBuf> = OnceLock::new();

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

    /// The output of `--format json`.
    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.stdout).unwrap_or_default()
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

/// Has every table time this program.
pub fn choose_program(program: &Path) {
    PROGRAM.get_or_init(|| absolute(program));
}

/// The `saw` that the tables time.
pub fn program() -> &'static Path {
    PROGRAM.get_or_init(|| env!("CARGO_BIN_EXE_saw").into())
}

pub fn absolute(path: &Path) -> PathBuf {
    let found = path.canonicalize();
    found.unwrap_or_else(|error| panic!("cannot find {}: {error}", path.display()))
}

/// Measures `saw` on a test model, given its arguments with `FILE` for the model.
pub fn saw(arguments: &str, name: &str) -> Measurement {
    let [run] = in_turns([program()], arguments, &model(name));
    run
}

/// Measures programs in turns, so that a change in the machine's load meets them all alike.
pub fn in_turns<const N: usize>(
    programs: [&Path; N],
    arguments: &str,
    model: &Path,
) -> [Measurement; N] {
    let folder = tempfile::tempdir().expect("a temporary folder can be made");
    let mut contestants = programs.map(|program| {
        let mut command = Command::new(program);
        command.current_dir(&folder).env("NO_COLOR", "1");
        // Cargo sets this, and the loader would search its folders for every library.
        command.env_remove("LD_LIBRARY_PATH");
        for word in arguments.split_whitespace() {
            match word {
                "FILE" => command.arg(model),
                _ => command.arg(word),
            };
        }
        (command, Vec::new())
    });
    let started = Instant::now();
    while contestants[0].1.len() < 3 || started.elapsed().as_secs_f64() < N as f64 {
        for (command, runs) in &mut contestants {
            runs.push(once(command));
        }
    }
    contestants.map(|(_, mut runs)| {
        runs.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
        let bytes = runs.iter().map(|run| run.bytes).max().unwrap_or(0);
        let median = runs.swap_remove(runs.len() / 2);
        Measurement { bytes, ..median }
    })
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
