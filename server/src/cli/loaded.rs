//! From a file to a model with the command's overrides, and from there to the verifier.

use std::path::Path;

use saw_grammar::Code;
use saw_grammar::internal::{Environment, LoopAnalysis, Override};
use saw_verifier::{Monitor, Refusal};

use super::Stop;
use super::excerpt;
use super::files::{Source, Target};
use super::problem::{FileFault, FileProblem};
use super::progress::Watch;
use super::settings::{Misses, VerifierArgs};
use super::terminal::{self, Stream};
use crate::wording::Subject;
use crate::{analysis, data};

/// A file, as far as it could be understood.
pub struct Loaded {
    pub source: Source,
    pub problems: Vec<FileProblem>,
    /// Present only with a model.
    analysis: Option<LoopAnalysis>,
}

impl Loaded {
    pub fn new(target: &Target, settings: &VerifierArgs, misses: &Misses) -> Self {
        let (source, unread) = target.read();
        if let Some(problem) = unread {
            return Loaded::failed(source, problem);
        }
        let overrides = settings.overrides();
        Loaded::of(
            source,
            &overrides,
            &data::Cache::default(),
            settings,
            misses,
        )
    }

    /// A text that has been read, with these constants in place of its own.
    pub fn of(
        source: Source,
        overrides: &[Override],
        data: &data::Cache,
        settings: &VerifierArgs,
        misses: &Misses,
    ) -> Self {
        let reader = data.reader(Some(source.folder()), None);
        let load = |path: &str, name: Option<&str>| reader.load(path, name);
        let environment = Environment {
            load: &load,
            overrides,
        };
        let mut analysis = analysis::analyze_in(&source.text, &environment);
        let diagnostics = std::mem::take(&mut analysis.diagnostics).into_iter();
        let problems = diagnostics.map(|diagnostic| match diagnostic.code {
            Code::InvalidOverride => FileProblem::unplaced(diagnostic),
            _ => diagnostic.into(),
        });
        let mut problems: Vec<_> = problems.collect();
        let model = analysis.model.as_mut();
        let edited = model.map(|model| settings.edit(model, misses));
        let analysis = matches!(edited, Some(Ok(()))).then_some(analysis);
        let misfit = edited.and_then(Result::err);
        problems.extend(misfit.map(|why| FileProblem::of_file(FileFault::InvalidOption, why)));
        Loaded {
            source,
            problems,
            analysis,
        }
    }

    pub fn failed(source: Source, problem: FileProblem) -> Self {
        Loaded {
            source,
            problems: vec![problem],
            analysis: None,
        }
    }

    /// Loads a command's only file, and tells its problems on standard error.
    pub fn alone(path: &Path, settings: &VerifierArgs, misses: &Misses) -> Self {
        let loaded = Loaded::new(&Target::file(path), settings, misses);
        loaded.tell(&loaded.problems);
        loaded
    }

    pub fn subject(&self) -> Option<Subject<'_>> {
        analysis::subject(self.analysis.as_ref()?)
    }

    pub fn analysis(&self) -> Option<&LoopAnalysis> {
        self.analysis.as_ref()
    }

    /// A refusal of this file's model, as a problem.
    pub fn refused(&self, refusal: &Refusal) -> Option<FileProblem> {
        let diagnostic = analysis::refusal(self.analysis.as_ref()?, refusal);
        Some(FileProblem::unplaced(diagnostic))
    }

    /// Runs the verifier on a command's only file, and tells a refusal on standard error.
    pub fn verify_alone<T>(
        &self,
        settings: &VerifierArgs,
        work: impl FnOnce(Monitor) -> Result<T, Refusal>,
    ) -> Result<T, Stop> {
        settings.start_threads()?;
        self.watch_alone(settings, work)
    }

    /// As [`Loaded::verify_alone`], once the threads are started.
    pub fn watch_alone<T>(
        &self,
        settings: &VerifierArgs,
        work: impl FnOnce(Monitor) -> Result<T, Refusal>,
    ) -> Result<T, Stop> {
        let watch = Watch::new(1);
        let result = watch.over(0, &self.source, settings, work);
        watch.bar.complete(0);
        watch.bar.hidden(|| ());
        result.map_err(|refusal| {
            self.tell(self.refused(&refusal).as_slice());
            Stop::Quietly
        })
    }

    fn tell(&self, problems: &[FileProblem]) {
        terminal::aside(&excerpt::render(&self.source, problems, Stream::Err));
    }
}
