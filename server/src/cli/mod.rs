//! The command line: a module for each command, and what they share.

mod args;
mod bounds;
mod check;
mod files;
mod folders;
mod original;
mod parallel;
mod position;
mod problem;
mod progress;
mod report;
mod rewrite;
mod session;
mod settings;
mod simulate;
mod sweep;
mod table;
mod terminal;
mod tune;

use std::ffi::{OsStr, OsString};
use std::path::Path;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use args::{Cli, Command};
use terminal::Stream;

/// How a command ended. With several files the greatest counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    Success,
    Unknown,
    /// A model is unsafe, or under `fmt --check` not formatted.
    Failed,
    Invalid,
}

/// Why a command stopped short. Each gives [`Status::Invalid`].
enum Stop {
    /// For a reason still to be told.
    Because(String),
    /// For a reason that has been told, or with nobody left to tell.
    Quietly,
}

impl From<String> for Stop {
    fn from(reason: String) -> Self {
        Stop::Because(reason)
    }
}

/// Does what the process's arguments ask.
pub fn run() -> ExitCode {
    let args: Vec<OsString> = std::env::args_os().collect();
    let ended = match args.get(1..).unwrap_or_default() {
        [file] if names_a_file(file) => original::run(Path::new(file)),
        [file, ..] if names_a_file(file) => Err(Stop::Because(
            "`saw FILE` takes one file and no options; for more, use `saw check`".to_owned(),
        )),
        _ => match Cli::try_parse_from(args) {
            Ok(Cli { command, color }) => {
                terminal::choose_colour(color);
                match command {
                    Command::Lsp { client_process, .. } => return crate::lsp::run(client_process),
                    Command::Check(args) => check::run(&args),
                    Command::Fmt(args) => rewrite::format(&args),
                    Command::Convert { file } => rewrite::convert(&file),
                    Command::Bounds(args) => bounds::run(&args),
                    Command::Tune(args) => tune::run(&args),
                    Command::Sweep(args) => sweep::run(&args),
                    Command::Simulate(args) => simulate::run(&args),
                    Command::Completions { shell } => completions(shell),
                }
            }
            Err(help) if help.print().is_ok() && !help.use_stderr() => Ok(Status::Success),
            Err(_) => Err(Stop::Quietly),
        },
    };
    if let Err(Stop::Because(reason)) = &ended {
        terminal::error(reason);
    }
    ExitCode::from(match ended.unwrap_or(Status::Invalid) {
        Status::Success => 0,
        Status::Failed => 1,
        Status::Invalid => 2,
        Status::Unknown => 3,
    })
}

/// Whether a first argument is meant as a file. A misspelt command is left for clap to correct.
fn names_a_file(argument: &OsStr) -> bool {
    let word = argument.to_string_lossy();
    if word.starts_with('-') || word == "help" || Command::has_subcommand(&word) {
        return word == "-";
    }
    word.contains(['.', '/', '\\']) || Path::new(argument).exists()
}

fn completions(shell: clap_complete::Shell) -> Result<Status, Stop> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "saw", &mut script);
    Stream::Out.write(script)?;
    Ok(Status::Success)
}
