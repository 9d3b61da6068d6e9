//! The `saw` binary: command line and language server.

fn main() {}
