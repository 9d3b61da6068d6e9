//! Sets of points that proofs carry from one period to the next.

mod ellipsoid;
mod frame;
mod generators;
mod join;
#[cfg(test)]
mod tests;
mod zonotope;

pub use ellipsoid::Metric;
pub use join::{Joiner, Tag};
pub use zonotope::Zonotope;
