//! The matrices that `load` reads from files, the same on the command line and in the editor.
//!
//! A model can name any path, and its diagnostics may end up in a public log. So no message quotes
//! a file that failed to parse, and no size that a file states is trusted.

mod delimited;
mod matlab;
mod numpy;
mod stamp;
mod stored;
#[cfg(test)]
mod tests;

use std::cell::RefCell;
use std::collections::HashMap;
use std::fs::{self, File};
use std::io::{BufReader, ErrorKind};
use std::path::{Component, Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use saw_grammar::internal::StoredMatrix;

pub use stamp::Stamp;
use stored::Fault;

/// The size of a data file. Only the matrix that is asked for is held in memory.
const FILE_BYTES: u64 = 256 << 20;

/// The cache starts afresh past this many matrices, so that a long session does not grow.
const CACHED_MATRICES: usize = 256;

/// A file, and the name of a matrix in it.
type Key = (PathBuf, Option<String>);
type Entries = HashMap<Key, (Stamp, Result<StoredMatrix, Fault>)>;

/// What has been read, for as long as its file stays the same.
#[derive(Default)]
pub struct Cache(Mutex<Entries>);

/// Serves the `load` calls of one text.
pub struct Reader<'a> {
    cache: &'a Cache,
    folder: Option<&'a Path>,
    confined_to: Option<&'a [PathBuf]>,
    stamps: RefCell<Vec<Stamp>>,
}

impl Cache {
    /// Paths are relative to `folder`, which a text that was never saved does not have. If
    /// `confined_to` is given, no file outside those folders is read.
    pub fn reader<'a>(
        &'a self,
        folder: Option<&'a Path>,
        confined_to: Option<&'a [PathBuf]>,
    ) -> Reader<'a> {
        Reader {
            cache: self,
            folder,
            confined_to,
            stamps: RefCell::default(),
        }
    }

    fn matrix(&self, stamp: &Stamp, name: Option<&str>) -> Result<StoredMatrix, Fault> {
        let key = (stamp.path.clone(), name.map(str::to_owned));
        if let Some((_, found)) = self.entries().get(&key).filter(|(then, _)| then == stamp) {
            return found.clone();
        }
        let is_settled = stamp.is_settled();
        let found = read(&stamp.path, name);
        if is_settled && !matches!(found, Err(Fault::Unreadable(_))) {
            let mut entries = self.entries();
            if entries.len() >= CACHED_MATRICES {
                entries.clear();
            }
            entries.insert(key, (stamp.clone(), found.clone()));
        }
        found
    }

    fn entries(&self) -> MutexGuard<'_, Entries> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Reader<'_> {
    /// The matrix of a `load` call, or the message to show at it.
    pub fn load(&self, written: &str, name: Option<&str>) -> Result<StoredMatrix, String> {
        let found = self.locate(Path::new(written)).and_then(|path| {
            let stamp = Stamp::of(path);
            let mut stamps = self.stamps.borrow_mut();
            if !stamps.contains(&stamp) {
                stamps.push(stamp.clone());
            }
            self.cache.matrix(&stamp, name)
        });
        found.map_err(|fault| fault.message(written, name))
    }

    /// The files that the calls so far depend on, missing ones too.
    pub fn files_read(&self) -> Vec<Stamp> {
        self.stamps.borrow().clone()
    }

    fn locate(&self, written: &Path) -> Result<PathBuf, Fault> {
        let path = match self.folder {
            Some(folder) => folder.join(written),
            None if written.is_absolute() => written.to_owned(),
            None => return Err(Fault::NoFolder),
        };
        match self.confined_to {
            Some(folders) if !folders.iter().any(|folder| is_inside(&path, folder)) => {
                Err(Fault::Outside)
            }
            _ => Ok(path),
        }
    }
}

/// Whether a path is inside a folder, both as it is written and with its links followed. The first
/// test touches no file, so it neither tells what exists outside nor contacts a network share.
fn is_inside(path: &Path, folder: &Path) -> bool {
    let Ok(real_folder) = fs::canonicalize(folder) else {
        return false;
    };
    let mut plain = PathBuf::new();
    for part in path.components() {
        match part {
            Component::ParentDir => _ = plain.pop(),
            other => plain.push(other),
        }
    }
    if !plain.starts_with(folder) && !plain.starts_with(&real_folder) {
        return false;
    }
    // A missing file is judged by the nearest thing above it that exists.
    let mut existing = path.ancestors().filter(|up| up.symlink_metadata().is_ok());
    let real = existing.next().and_then(|up| fs::canonicalize(up).ok());
    real.is_some_and(|real| real.starts_with(&real_folder))
}

fn read(path: &Path, name: Option<&str>) -> Result<StoredMatrix, Fault> {
    let ending = path.extension().unwrap_or_default().to_ascii_lowercase();
    match (ending.to_str().unwrap_or_default(), name) {
        ("mat", _) => matlab::read(open(path)?, name),
        ("npz", _) => numpy::read_archive(open(path)?, name),
        ("npy", None) => numpy::read_array(open(path)?),
        ("csv" | "tsv" | "txt", None) => delimited::read(open(path)?),
        ("npy" | "csv" | "tsv" | "txt", Some(_)) => Err(Fault::NeedsNoName),
        ("pkl" | "pickle", _) => Err(Fault::Pickle),
        _ => Err(Fault::UnknownEnding),
    }
}

/// Looks before it opens, since opening a pipe waits for a writer.
fn open(path: &Path) -> Result<BufReader<File>, Fault> {
    let unreadable = |error: std::io::Error| match error.kind() {
        ErrorKind::NotFound => Fault::Missing,
        _ => Fault::Unreadable(error.to_string()),
    };
    let found = fs::metadata(path).map_err(unreadable)?;
    if !found.is_file() {
        return Err(Fault::NotRegular);
    } else if found.len() > FILE_BYTES {
        return Err(Fault::LargeFile(FILE_BYTES));
    }
    File::open(path).map(BufReader::new).map_err(unreadable)
}
