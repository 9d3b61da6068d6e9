//! The choices of the grid methods. None of them bears on soundness.

/// A larger automaton is compressed at first, and tried whole only if refinement does not help.
pub const AUTOMATON_STATES: usize = 3_000;
pub const LARGE_AUTOMATON_STATES: usize = 50_000;
/// About how many cells a grid has when the model gives none, unless its formulas are so long that
/// they would take more than this work.
pub const DEFAULT_CELLS: f64 = 2_500.0;
pub const DEFAULT_TAPE_WORK: f64 = 500e6;
/// With one axis, a whole grid of up to this many cells is cheaper than following paths.
pub const WHOLE_LINE_CELLS: u64 = 1 << 17;

/// Registers are cut into cells, so a tight range is worth this much work in each mode.
pub const RANGE_WORK: u64 = 200_000;
/// A register's range may grow this often before it counts as unbounded.
pub const ROUNDS: usize = 4;

/// In cells: the spread from other axes above which a state waits, and the spread that a parameter or
/// register must cause to be cut.
pub const SWAMPED: f64 = 3.0;
pub const NOTICEABLE: f64 = 0.12;

/// The work between two looks at the budget, and what each look costs.
pub const BATCH_WORK: u64 = 40_000_000;
pub const BATCH_OVERHEAD: u64 = 6_000;
/// Less work than this is not worth waking threads for.
pub const PARALLEL_WORK: u64 = 700_000;

/// Fewer cells than this are not worth waking threads for.
pub const PARALLEL_CELLS: usize = 6_000;

/// An image larger than this is all error, and is left for a finer level.
pub const MAX_IMAGE: u64 = 20_000;

/// Larger graphs are not sharpened, nor kept for reuse.
pub const MAX_KEPT_CELLS: u64 = 300_000;
