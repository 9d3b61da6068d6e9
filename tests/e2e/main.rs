//! End-to-end tests, through the `saw` binary.

mod lsp;
mod cli;
mod support;
