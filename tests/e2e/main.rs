//! End-to-end tests, through the `saw` binary.

mod cli;
mod lsp;
mod support;
