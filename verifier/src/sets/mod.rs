//! Sets of points that proofs carry from one period to the next.

mod frame;
mod generators;
mod join;
mod zonotope;

pub use join::{Joiner, Tag};
pub use zonotope::Zonotope;
