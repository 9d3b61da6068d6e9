//! Finding and reading the models that a command names.

use std::collections::HashSet;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use saw_grammar::{Encoding, limits};

use super::problem::{FileFault, Problem};

/// A file to work on, or a place where looking for files failed.
pub struct Target {
    pub path: PathBuf,
    fault: Option<Problem>,
}

/// The text of a model. It is empty if the file could not be read.
pub struct Source {
    /// As given or as found; `-` is standard input.
    pub path: PathBuf,
    pub text: String,
    pub encoding: Encoding,
}

impl Target {
    pub fn file(path: impl Into<PathBuf>) -> Self {
        let (path, fault) = (path.into(), None);
        Target { path, fault }
    }

    /// The source, and the problem if there is no text to be had.
    pub fn read(&self) -> (Source, Option<Problem>) {
        let mut source = Source::empty(&self.path);
        let problem = self.fault.clone().or_else(|| source.fill().err());
        (source, problem)
    }
}

impl Source {
    pub fn empty(path: &Path) -> Self {
        Source {
            path: path.to_owned(),
            text: String::new(),
            encoding: Encoding::Utf8 { mark: false },
        }
    }

    pub fn is_stdin(&self) -> bool {
        self.path.as_os_str() == "-"
    }

    /// What messages call it.
    pub fn name(&self) -> String {
        match self.is_stdin() {
            true => "<stdin>".to_owned(),
            false => self.path.to_string_lossy().into_owned(),
        }
    }

    fn fill(&mut self) -> Result<(), Problem> {
        let bytes = self.bytes().map_err(|error| {
            let message = match self.path.is_dir() {
                true => "this is a folder, and the command takes one file".to_owned(),
                false => format!("cannot read the file: {error}"),
            };
            Problem::of_file(FileFault::Unreadable, message)
        })?;
        let decoded = saw_grammar::decode(&bytes).map_err(|error| Problem::unplaced(*error))?;
        (self.text, self.encoding) = (decoded.text, decoded.encoding);
        Ok(())
    }

    /// Stops just past the limit, so that an endless input is refused like a large one.
    fn bytes(&self) -> io::Result<Vec<u8>> {
        let reader: Box<dyn Read> = match self.is_stdin() {
            true => Box::new(io::stdin().lock()),
            false => Box::new(File::open(&self.path)?),
        };
        let mut bytes = Vec::with_capacity(8 << 10);
        let enough = limits::FILE_BYTES as u64 + 1;
        reader.take(enough).read_to_end(&mut bytes)?;
        Ok(bytes)
    }
}

/// The files that paths stand for, each once: in the order given, and by name within a folder.
pub fn find(paths: &[PathBuf]) -> Vec<Target> {
    let mut targets = Vec::new();
    for path in paths {
        if path.as_os_str() != "-" && path.is_dir() {
            targets.extend(models_under(path));
        } else {
            targets.push(Target::file(path));
        }
    }
    if paths.len() > 1 {
        let mut seen = HashSet::new();
        targets.retain(|Target { path, .. }| {
            seen.insert(fs::canonicalize(path).unwrap_or_else(|_| path.clone()))
        });
    }
    targets
}

fn models_under(folder: &Path) -> Vec<Target> {
    // In a repository, ignore files above its root must not count. Outside one, all do.
    let absolute = fs::canonicalize(folder).unwrap_or_default();
    let in_repository = absolute.ancestors().any(|up| up.join(".git").exists());
    let mut walk = ignore::WalkBuilder::new(folder);
    walk.require_git(in_repository).git_global(false);
    walk.ignore(false).sort_by_file_name(Ord::cmp);

    let failed = |fault, message: String| Target {
        path: folder.to_owned(),
        fault: Some(Problem::of_file(fault, message)),
    };
    let mut targets = Vec::new();
    for entry in walk.build() {
        match entry.as_ref().map(|entry| entry.path()) {
            Ok(path) if is_model(path) => {
                targets.push(Target::file(path.strip_prefix(".").unwrap_or(path)));
            }
            Ok(_) => {}
            Err(error) if error.io_error().is_some() => {
                let message = format!("cannot search the folder: {error}");
                targets.push(failed(FileFault::Unreadable, message));
            }
            // Git too passes over a malformed pattern.
            Err(_) => {}
        }
    }
    if targets.is_empty() {
        let message = "found no `*.saw` file here, apart from any hidden or ignored ones";
        targets.push(failed(FileFault::NoModel, message.to_owned()));
    }
    targets
}

/// A broken link counts, so that it is reported. A pipe does not: reading it could wait for ever.
fn is_model(path: &Path) -> bool {
    let ending = path.extension().unwrap_or_default();
    ending.eq_ignore_ascii_case("saw") && path.metadata().map_or(true, |found| found.is_file())
}
