//! End-to-end tests, through the `saw` binary.

mod cli;
mod constructs;
mod examples;
mod lsp;
mod support;
