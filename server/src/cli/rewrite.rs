//! `saw fmt` and `saw convert`.

use std::fs;
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

use clap::ValueHint;
use saw_grammar::Diagnostic;

use super::excerpt;
use super::files::{self, Source, Target};
use super::problem::{FileFault, FileProblem};
use super::terminal::{self, Stream};
use super::{Ending, Stop};
use crate::escape;

#[derive(clap::Args)]
pub struct FmtArgs {
    /// Files, folders to search for *.saw files, or - to print standard input formatted
    #[arg(required = true, value_name = "PATH", value_hint = ValueHint::AnyPath)]
    paths: Vec<PathBuf>,

    /// Change nothing, and exit with 1 if a file is not formatted
    #[arg(long)]
    check: bool,
}

pub fn format(args: &FmtArgs) -> Result<Ending, Stop> {
    let mut worst = Ending::Success;
    // The files are formatted even if nobody reads the list of them.
    let mut printed = Ok(());
    let found = files::find(&args.paths);
    for target in &found.targets {
        let (status, output) = format_one(target, args.check);
        worst = worst.max(status);
        printed = printed.and_then(|()| Stream::Out.write(output));
    }
    if let Some(passed_over) = found.passed_over() {
        terminal::note(&passed_over);
    }
    printed.map(|()| worst)
}

pub fn convert(path: &Path) -> Result<Ending, Stop> {
    let converted = rewritten(&Target::file(path), saw_grammar::convert);
    let (_, text) = converted.ok_or(Stop::Quietly)?;
    // A valid model has control characters only in its comments, so its meaning is kept.
    Stream::Out.write(escape::lines(&text))?;
    Ok(Ending::Success)
}

/// How one file fared, and what to print for it.
fn format_one(target: &Target, check: bool) -> (Ending, Vec<u8>) {
    let Some((source, text)) = rewritten(target, saw_grammar::format) else {
        return (Ending::Invalid, Vec::new());
    };
    let listed = |how| format!("{}: {how}\n", escape::line(&source.name())).into_bytes();
    let bytes = source.encoding.encode(&text);
    if source.is_stdin() && !check && io::stdout().is_terminal() {
        (Ending::Success, escape::lines(&text).into_bytes())
    } else if source.is_stdin() && !check {
        (Ending::Success, bytes)
    } else if text == source.text {
        (Ending::Success, Vec::new())
    } else if check {
        (Ending::Failed, listed("not formatted"))
    } else if let Err(error) = replace(&source.path, &bytes) {
        let message = format!("cannot replace the file, so it is unchanged: {error}");
        tell(
            &source,
            &[FileProblem::of_file(FileFault::Unwritable, message)],
        );
        (Ending::Invalid, Vec::new())
    } else {
        (Ending::Success, listed("formatted"))
    }
}

/// A file and its new text. Whatever prevents that is told on standard error.
fn rewritten(
    target: &Target,
    rewrite: fn(&str) -> Result<String, Vec<Diagnostic>>,
) -> Option<(Source, String)> {
    let (source, unread) = target.read();
    let problems = match unread.map_or_else(|| Ok(rewrite(&source.text)), Err) {
        Ok(Ok(text)) => return Some((source, text)),
        Ok(Err(diagnostics)) => diagnostics.into_iter().map(FileProblem::from).collect(),
        Err(problem) => vec![problem],
    };
    tell(&source, &problems);
    None
}

fn tell(source: &Source, problems: &[FileProblem]) {
    terminal::aside(&excerpt::render(source, problems, Stream::Err));
}

/// Swaps in new contents at one stroke, so that a crash leaves either the old or the new.
fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    // A link must stay a link, so it is the file behind it that changes.
    let path = fs::canonicalize(path)?;
    let old = fs::metadata(&path)?;
    if !old.is_file() || old.permissions().readonly() {
        return Err(io::Error::other("it is read-only, or not a plain file"));
    }
    let mut new = tempfile::NamedTempFile::new_in(path.parent().unwrap_or(&path))?;
    new.write_all(bytes)?;
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        // Not everybody may give a file away; it is then theirs, as after any editor's save.
        let _ = fchown(new.as_file(), Some(old.uid()), Some(old.gid()));
    }
    new.as_file().set_permissions(old.permissions())?;
    new.as_file().sync_all()?;
    new.persist(&path)?;
    Ok(())
}
