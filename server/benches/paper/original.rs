//! The original tool: run here, or as recorded.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::measure::{self, Measurement};

/// Where [`RECORDED`] comes from.
pub const RECORDED_ON: &str =
    "CPU seconds recorded on a 2-core AMD EPYC (commit c46e35e, g++ -O3, one thread)";

/// The original's seconds and safe cells on each benchmark. The last time is approximate.
pub const RECORDED: [(f64, u32); 6] = [
    (67.0, 1622),
    (13.0, 900),
    (197.0, 7054),
    (36.0, 30),
    (5.6, 72),
    (800.0, 2500),
];

/// A build of the original, and the settings that it reads from its working folder.
pub struct Tool {
    binary: PathBuf,
    config: Vec<u8>,
}

impl Tool {
    pub fn new(binary: &Path, config: Option<&Path>) -> Self {
        let binary = fs::canonicalize(binary)
            .unwrap_or_else(|error| panic!("cannot find {}: {error}", binary.display()));
        let config = match config {
            Some(folder) if folder.is_dir() => folder.join("config.txt"),
            Some(file) => file.to_owned(),
            None => binary.with_file_name("config.txt"),
        };
        let config = fs::read(&config)
            .unwrap_or_else(|error| panic!("cannot read {}: {error}", config.display()));
        Tool { binary, config }
    }

    /// One run, since each takes from seconds to minutes.
    pub fn measure(&self, name: &str) -> Measurement {
        let folder = tempfile::tempdir().expect("a temporary folder can be made");
        let copied = fs::copy(measure::model(name), folder.path().join("model.txt"));
        let written = fs::write(folder.path().join("config.txt"), &self.config);
        copied.and(written).expect("the folder can be filled");
        let mut command = Command::new(&self.binary);
        let run = measure::once(command.current_dir(&folder).arg("model.txt"));
        assert!(
            run.stdout.contains("Result:"),
            "no result for {name}:\n{}",
            run.stdout
        );
        run
    }
}
