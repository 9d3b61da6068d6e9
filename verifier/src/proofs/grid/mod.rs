//! Proofs on grids, after Huang, Chang, Lin and Zhu, "SAW: A Tool for Safety Analysis of
//! Weakly-Hard Systems", CAV 2020.
//!
//! The axes are cut into closed cells. For a cell and an event, an edge leads to a box of cells that
//! covers every state one period later; there is no edge if a run may break the safe set. Each run
//! of the loop is then shadowed by a path in this graph, so a cell is safe if no allowed path from it
//! meets a missing edge.

mod balance;
mod dense;
mod extents;
mod fixpoint;
mod geometry;
mod image;
mod levels;
mod mapping;
mod paper;
mod paths;
mod prover;
mod region;
mod sets;
mod sparse;
#[cfg(test)]
mod tests;
mod tuning;

pub use dense::Cache;
pub use extents::extents;
pub use levels::continuous_axes;
pub use paper::verify_as_published;
pub use prover::{GridProver, ground};
