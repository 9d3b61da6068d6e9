//! Which methods run, in what order, and what is said beside the verdict.

mod decide;
mod scheduler;
pub mod verifier;
