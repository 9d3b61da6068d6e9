//! The `saw` binary: command line and language server.

mod analysis;
mod cli;
mod data;
mod escape;
mod lines;
mod lsp;
mod plot;
mod replay;
mod wording;

fn main() -> std::process::ExitCode {
    cli::run()
}
