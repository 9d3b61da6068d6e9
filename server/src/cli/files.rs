//! Finding and reading the models that a command names.

use std::collections::HashSet;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use saw_grammar::{Encoding, limits};

use super::folders;
use super::problem::{FileFault, FileProblem};
use crate::lines::Lines;
use crate::wording::count;

/// A file to work on, or a place where looking for files failed.
pub struct Target {
    pub path: PathBuf,
    fault: Option<FileProblem>,
}

/// The text of a model. It is empty if the file could not be read.
#[derive(Clone)]
pub struct Source {
    /// As given or as found; `-` is standard input.
    pub path: PathBuf,
    pub text: String,
    pub encoding: Encoding,
    lines: OnceLock<Lines>,
}

impl Target {
    pub fn file(path: impl Into<PathBuf>) -> Self {
        let (path, fault) = (path.into(), None);
        Target { path, fault }
    }

    /// The source, and the problem if there is no text to be had.
    pub fn read(&self) -> (Source, Option<FileProblem>) {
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
            lines: OnceLock::new(),
        }
    }

    pub fn is_stdin(&self) -> bool {
        self.path.as_os_str() == "-"
    }

    pub fn lines(&self) -> &Lines {
        self.lines.get_or_init(|| Lines::new(&self.text))
    }

    /// What its data files are relative to. For standard input that is the working folder.
    pub fn folder(&self) -> &Path {
        self.path.parent().unwrap_or(&self.path)
    }

    /// What messages call it.
    pub fn name(&self) -> String {
        match self.is_stdin() {
            true => "<stdin>".to_owned(),
            false => self.path.to_string_lossy().into_owned(),
        }
    }

    fn fill(&mut self) -> Result<(), FileProblem> {
        let bytes = self.bytes().map_err(|error| {
            let message = match self.path.is_dir() {
                true => "this is a folder, and the command takes one file".to_owned(),
                false => format!("cannot read the file: {error}"),
            };
            FileProblem::of_file(FileFault::Unreadable, message)
        })?;
        let decoded = saw_grammar::decode(&bytes).map_err(|error| FileProblem::unplaced(*error))?;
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

/// What some paths stand for.
#[derive(Default)]
pub struct Found {
    /// Each file once: in the order given, and by name within a folder.
    pub targets: Vec<Target>,
    /// The models in those folders that are passed over.
    pub ignored: Vec<PathBuf>,
}

pub fn find(paths: &[PathBuf]) -> Found {
    let mut found = Found::default();
    for path in paths {
        if path.as_os_str() != "-" && path.is_dir() {
            found.add_folder(path);
        } else {
            found.targets.push(Target::file(path));
        }
    }
    if paths.len() > 1 {
        let mut seen = HashSet::new();
        let mut is_new =
            |path: &PathBuf| seen.insert(fs::canonicalize(path).unwrap_or_else(|_| path.clone()));
        found.targets.retain(|target| is_new(&target.path));
        found.ignored.retain(is_new);
    }
    found
}

impl Found {
    fn add_folder(&mut self, folder: &Path) {
        let folders::Contents { kept, ignored } = folders::search(folder);
        let failed = |path, fault, message| Target {
            path,
            fault: Some(FileProblem::of_file(fault, message)),
        };
        if kept.is_empty() {
            let mut message = "found no `*.saw` file here".to_owned();
            if !ignored.is_empty() {
                message += &format!(", apart from {} hidden or ignored", ignored.len());
            }
            let target = failed(folder.to_owned(), FileFault::NoModel, message);
            self.targets.push(target);
        }
        let short = |path: PathBuf| path.strip_prefix(".").unwrap_or(&path).to_owned();
        let targets = kept.into_iter().map(|(path, error)| match error {
            None => Target::file(short(path)),
            Some(error) => {
                let message = format!("cannot search the folder: {error}");
                failed(path, FileFault::Unreadable, message)
            }
        });
        self.targets.extend(targets);
        self.ignored.extend(ignored.into_iter().map(short));
    }

    /// A sentence on the models that are passed over, if there are any.
    pub fn passed_over(&self) -> Option<String> {
        const NAMED: usize = 3;
        let names = self.ignored.iter().take(NAMED);
        let mut names: Vec<_> = names.map(|path| path.to_string_lossy()).collect();
        if self.ignored.len() > NAMED {
            names.push("...".into());
        }
        let models = count(self.ignored.len(), "hidden or ignored model");
        (!names.is_empty()).then(|| format!("passed over {models}: {}", names.join(", ")))
    }
}
