//! How a run is followed. None of it bears on soundness.

/// Rates that round by more than this, relative to their scale, come near a Taylor step's tolerance.
pub const COARSE_ROUNDING: f64 = 1e-12;

/// An affine run that would take more work than this period by period goes by products, which are
/// less exact.
pub const LONG_RUN: u64 = 20_000_000;
/// A product whose relative error passes this is not used: its halves are applied one by one. A
/// thousand such errors are still below the six digits of a report.
pub const PRODUCT_TOLERANCE: f64 = 1e-9;
/// The entries of all the products that are remembered: 64 MB.
pub const MAX_PRODUCT_ENTRIES: usize = 1 << 22;

/// A period is cut so that a box of errors grows by at most this power of e in a piece, as far as about
/// this many offsets allow.
pub const PIECE_GROWTH: f64 = 4.0;
pub const MAX_ERROR_OFFSETS: usize = 128;
