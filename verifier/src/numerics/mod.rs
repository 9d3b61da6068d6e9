//! Arithmetic that encloses the exact result.
//!
//! [`Interval`] is tight and keeps exact results exact, which sign tests need. [`Ball`] is a
//! little wider, but has no branches, so it runs in SIMD lanes. Both round to nearest and widen
//! afterwards: no rounding mode is touched, and no result depends on the CPU.

mod ball;
mod double_double;
mod elementary;
mod interval;
mod isa;
mod jumps;
mod lanes;
mod matrix;
mod real;
mod symmetric;
#[cfg(test)]
mod tests;

pub use ball::{Ball, DOT_ERROR, Dot, MAX_TERMS, dot_error, round_up};
pub use double_double::DoubleDouble;
pub use elementary::Smooth;
pub use interval::Interval;
pub use isa::{ForLanes, Isa};
pub use jumps::Stair;
pub use lanes::{Lanes, Wide};
pub use matrix::Matrix;
pub use real::{Extent, Real};
pub use symmetric::{
    add_to_diagonal, cholesky, dominates, inner, norm, propose_shape, rounding, trace,
};
