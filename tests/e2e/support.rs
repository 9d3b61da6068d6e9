//! Running the binary, in a folder of the test's own.

use std::ffi::OsStr;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};
use std::{fmt, fs};

use serde_json::Value;
use tempfile::TempDir;

/// A path in the repository, such as `tests/models/paper/bench1.txt`.
pub fn repo_path(relative: &str) -> PathBuf {
    let server = Path::new(env!("CARGO_MANIFEST_DIR"));
    server.parent().unwrap().join(relative)
}

/// The text of a test model, such as `paper/bench1`.
pub fn model_text(name: &str) -> String {
    fs::read_to_string(repo_path(&format!("tests/models/{name}.txt"))).unwrap()
}

/// The binary, free of the caller's colour settings.
pub fn saw() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_saw"));
    for variable in ["NO_COLOR", "CLICOLOR", "CLICOLOR_FORCE"] {
        command.env_remove(variable);
    }
    command
}

/// What `saw check --format json` says of this text: the one entry of `files`.
pub fn check_text(text: &str, options: &[&str]) -> Value {
    let sandbox = Sandbox::with("model.saw", text);
    let ran = sandbox.run([&["check", "--format", "json", "model.saw"], options].concat());
    ran.json()["files"][0].take()
}

/// A temporary working folder.
pub struct Sandbox(TempDir);

impl Sandbox {
    /// An empty one.
    pub fn new() -> Self {
        Sandbox(TempDir::new().unwrap())
    }

    /// One that holds a single file.
    pub fn with(name: &str, contents: impl AsRef<[u8]>) -> Self {
        let sandbox = Self::new();
        sandbox.write(name, contents);
        sandbox
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    /// Writes a file, and the folders above it.
    pub fn write(&self, name: impl AsRef<Path>, contents: impl AsRef<[u8]>) {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, contents).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// The binary, set to run here.
    pub fn command(&self, args: impl IntoIterator<Item: AsRef<OsStr>>) -> Command {
        let mut command = saw();
        command.current_dir(self.0.path()).args(args);
        command
    }

    pub fn run(&self, args: impl IntoIterator<Item: AsRef<OsStr>>) -> Ran {
        self.command(args).output().unwrap().into()
    }

    /// Runs with this text on standard input.
    pub fn pipe(&self, input: &str, args: impl IntoIterator<Item: AsRef<OsStr>>) -> Ran {
        feed(&mut self.command(args), input)
    }
}

/// Runs a command with this text on standard input.
pub fn feed(command: &mut Command, input: &str) -> Ran {
    command.stdin(Stdio::piped());
    command.stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    // A command that refuses its arguments ends without reading.
    let _ = child.stdin.take().unwrap().write_all(input.as_bytes());
    child.wait_with_output().unwrap().into()
}

/// A finished process. It displays as its exit code and both streams, for snapshots.
pub struct Ran {
    /// `None` if a signal ended it.
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Ran {
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|error| panic!("{error}\n{self}"))
    }
}

impl From<Output> for Ran {
    fn from(output: Output) -> Self {
        Ran {
            code: output.status.code(),
            stdout: String::from_utf8(output.stdout).unwrap(),
            stderr: String::from_utf8(output.stderr).unwrap(),
        }
    }
}

impl fmt::Display for Ran {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.code {
            Some(code) => writeln!(f, "exit code {code}")?,
            None => writeln!(f, "ended by a signal")?,
        }
        write!(f, "--- stdout\n{}--- stderr\n{}", self.stdout, self.stderr)
    }
}
