//! Which methods run, in what order, and what is said beside the verdict.

mod contest;
mod decide;
pub mod proved_box;
pub mod verifier;
