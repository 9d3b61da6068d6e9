//! The `saw` binary: command line and language server.

mod analysis;
mod cli;
mod csv;
mod data;
mod escape;
mod lines;
mod lsp;
mod margin;
mod plot;
mod replay;
mod subject;
mod sweep;
mod tune;
mod wording;

fn main() -> std::process::ExitCode {
    cli::run()
}
