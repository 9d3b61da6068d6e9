//! The limits on vectors and matrices, beside those of [`crate::limits`].

/// Entries in one matrix: enough for a square one over the most states and memories, twice over.
pub const MATRIX_ENTRIES: usize = 512 * 512;
