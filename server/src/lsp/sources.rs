//! The data files that documents load.

use std::path::{Path, PathBuf};

use saw_grammar::internal::{Environment, LoopAnalysis, Override};

use crate::analysis;
use crate::data::{Cache, Stamp};

/// All documents share it, and background work too.
#[derive(Default)]
pub struct Sources {
    cache: Cache,
    /// In a workspace that is not trusted: its folders, outside which no file is read.
    confinement: Option<Vec<PathBuf>>,
}

impl Sources {
    pub fn new(confinement: Option<Vec<PathBuf>>) -> Self {
        let cache = Cache::default();
        Sources { cache, confinement }
    }

    /// Analyses the text of the file at `path`, and tells which data files that depends on.
    pub fn analyze(
        &self,
        path: Option<&Path>,
        text: &str,
        overrides: &[Override],
    ) -> (LoopAnalysis, Vec<Stamp>) {
        let folder = path.and_then(Path::parent);
        let reader = self.cache.reader(folder, self.confinement.as_deref());
        let load = &|path: &str, name: Option<&str>| reader.load(path, name);
        let analysis = analysis::analyze_in(text, &Environment { load, overrides });
        (analysis, reader.files_read())
    }
}
