//! The files that commands write for other programs to open.

use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};
use std::{fs, io};

use tempfile::TempDir;
use tower_lsp::lsp_types::Url;

use super::snapshot::Snapshot;

const OUTDATED: &str = "Out of date: the model has changed.";

/// A private temporary folder, made when it is first needed.
#[derive(Default)]
pub struct Files(Mutex<Folder>);

#[derive(Default)]
enum Folder {
    #[default]
    Unmade,
    /// With each document's files that are still current.
    Made(TempDir, HashMap<Url, Vec<PathBuf>>),
    Removed,
}

impl Files {
    /// A document's files keep their paths, so that a viewer can reload them.
    pub fn write(&self, snapshot: &Snapshot, ending: &str, contents: &str) -> io::Result<PathBuf> {
        let mut root = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Folder::Unmade = *root {
            *root = Folder::Made(TempDir::with_prefix("saw-")?, HashMap::new());
        }
        let Folder::Made(root, current) = &mut *root else {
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
        let listed = current.entry(snapshot.uri.clone()).or_default();
        if !listed.contains(&path) {
            listed.push(path.clone());
        }
        Ok(path)
    }

    /// Marks a document's files as old, which a viewer that reloads them then shows.
    pub fn outdate(&self, uri: &Url) {
        if let Folder::Made(_, current) =
            &mut *self.0.lock().unwrap_or_else(PoisonError::into_inner)
        {
            for path in current.remove(uri).unwrap_or_default() {
                // The user may have moved it.
                let _ = mark(&path);
            }
        }
    }

    /// Removes the folder, even while a picture is still being drawn for it.
    pub fn remove(&self) {
        *self.0.lock().unwrap_or_else(PoisonError::into_inner) = Folder::Removed;
    }
}

/// Data for other programs is left as it is.
fn mark(path: &Path) -> io::Result<()> {
    let contents = fs::read_to_string(path)?;
    match path.extension().and_then(|ending| ending.to_str()) {
        Some("txt") => fs::write(path, format!("{OUTDATED}\n{contents}")),
        Some("svg") => {
            let picture = contents.trim_end().trim_end_matches("</svg>");
            let veil = r#"<rect width="100%" height="100%" fill="gray" opacity="0.8"/>"#;
            let style = r#"x="50%" y="40" text-anchor="middle" font-size="22" fill="white""#;
            fs::write(
                path,
                format!("{picture}{veil}<text {style}>{OUTDATED}</text></svg>\n"),
            )
        }
        _ => Ok(()),
    }
}
