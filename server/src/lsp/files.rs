//! The files that commands write for other programs to open.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};
use std::{fs, io};

use tempfile::TempDir;

use super::snapshot::Snapshot;

/// A private temporary folder, made when it is first needed.
#[derive(Default)]
pub struct Files(Mutex<Folder>);

#[derive(Default)]
enum Folder {
    #[default]
    Unmade,
    Made(TempDir),
    Removed,
}

impl Files {
    /// A document's files keep their paths, so that a viewer can reload them.
    pub fn write(&self, snapshot: &Snapshot, ending: &str, contents: &str) -> io::Result<PathBuf> {
        let mut root = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Folder::Unmade = *root {
            *root = Folder::Made(TempDir::with_prefix("saw-")?);
        }
        let Folder::Made(root) = &*root else {
            return Err(io::Error::other("the server is ending"));
        };
        let mut document = DefaultHasher::new();
        snapshot.uri.hash(&mut document);
        let folder = root.path().join(format!("{:x}", document.finish()));
        fs::create_dir_all(&folder)?;
        let name = snapshot.name();
        let stem = name
            .chars()
            .take_while(|&c| c.is_alphanumeric() || "-_".contains(c));
        let path = folder.join(format!("{}.{ending}", stem.take(40).collect::<String>()));
        fs::write(&path, contents)?;
        Ok(path)
    }

    /// Removes the folder, even while a picture is still being drawn for it.
    pub fn remove(&self) {
        *self.0.lock().unwrap_or_else(PoisonError::into_inner) = Folder::Removed;
    }
}
