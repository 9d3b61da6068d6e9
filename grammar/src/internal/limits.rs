//! The limits on vectors and matrices, beside those of [`crate::limits`].

/// Entries in one matrix: enough for a square one over the most states and memories, twice over.
pub const MATRIX_ENTRIES: usize = 512 * 512;

/// Operations on the elements of vectors and matrices that a text may ask for. One on long exact
/// numbers counts as several. It bounds the time and the memory of an analysis.
pub const ELEMENT_OPERATIONS: usize = 2_000_000;

/// Conditions that limits on vectors are written out to.
pub const ELEMENT_CONDITIONS: usize = 4_096;

/// Calls of `load` in a text.
pub const LOADS: usize = 256;

/// Periods up to the horizon, or up to an `after`.
pub const PERIODS: usize = 1_000_000_000;
