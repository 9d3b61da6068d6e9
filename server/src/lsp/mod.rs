//! The language server.

/// Serves one editor on standard input and output.
pub fn run() -> std::process::ExitCode {
    std::process::ExitCode::FAILURE
}
