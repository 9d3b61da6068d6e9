//! The command line: a module for each command, and what they share.

mod args;
mod bounds;
mod check;
mod excerpt;
mod files;
mod folders;
mod loaded;
mod original;
mod parallel;
mod position;
mod problem;
mod progress;
mod report;
mod rewrite;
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

use args::{Cli, CliCommand};
use terminal::Stream;

/// How a command ended. With several files the greatest counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Ending {
    Success,
    Unknown,
    /// A model is unsafe, or under `fmt --check` not formatted.
    Failed,
    Invalid,
}

/// Why a command stopped short. Each gives [`Ending::Invalid`].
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
                    CliCommand::Lsp { client_process, .. } => {
                        return crate::lsp::run(client_process);
                    }
                    CliCommand::Check(args) => check::run(&args),
                    CliCommand::Fmt(args) => rewrite::format(&args),
                    CliCommand::Convert { file } => rewrite::convert(&file),
                    CliCommand::Bounds(args) => bounds::run(&args),
                    CliCommand::Tune(args) => tune::run(&args),
                    CliCommand::Sweep(args) => sweep::run(&args),
                    CliCommand::Simulate(args) => simulate::run(&args),
                    CliCommand::Completions { shell } => completions(shell),
                }
            }
            Err(help) if help.print().is_ok() && !help.use_stderr() => Ok(Ending::Success),
            Err(_) => Err(Stop::Quietly),
        },
    };
    if let Err(Stop::Because(reason)) = &ended {
        terminal::error(reason);
    }
    ExitCode::from(match ended.unwrap_or(Ending::Invalid) {
        Ending::Success => 0,
        Ending::Failed => 1,
        Ending::Invalid => 2,
        Ending::Unknown => 3,
    })
}

/// Whether a first argument is meant as a file. A misspelt command is left for clap to correct.
fn names_a_file(argument: &OsStr) -> bool {
    let word = argument.to_string_lossy();
    if word.starts_with('-') || word == "help" || CliCommand::has_subcommand(&word) {
        return word == "-";
    }
    word.contains(['.', '/', '\\']) || Path::new(argument).exists()
}

fn completions(shell: clap_complete::Shell) -> Result<Ending, Stop> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "saw", &mut script);
    Stream::Out.write(script)?;
    Ok(Ending::Success)
}
