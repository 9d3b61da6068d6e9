//! Tests of the model language through the crate's public interface.

mod diagnostics;
mod invariants;
mod limits;
mod loops;
mod matrices;
mod meaning;
mod outline;
mod properties;
mod released;
mod rewriting;
mod saved_files;
mod support;
