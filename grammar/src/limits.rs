//! The largest model that is accepted. Past a limit there is a [`Code::Limit`](crate::Code) error.

/// The size of a file, in bytes. Reading one byte more is enough to have it refused.
pub const FILE_BYTES: usize = 4 << 20;

/// Names, numbers, operators, comments and line ends in a file.
pub const TOKENS: usize = 1_000_000;

/// Brackets inside one another.
pub const NESTING: usize = 20_000;

/// States and memories in a model together, with each element of a vector.
pub const STATES: usize = 256;

/// Inputs in a model.
pub const INPUTS: usize = 64;

/// Disturbances and parameters together, with each `[a, b]` in an expression.
pub const UNCERTAIN_VALUES: usize = 256;

/// Miss constraints in a model.
pub const CONSTRAINTS: usize = 64;

/// Periods in a miss constraint's window or burst.
pub const WINDOW: u32 = 100_000;

/// Cells along one state.
pub const CELLS_PER_STATE: u32 = 1_000_000;

/// Significant digits in a number.
pub const DIGITS: usize = 200;

/// The size of the exponent of a number in scientific notation.
pub const MAGNITUDE: u32 = 300;

/// Diagnostics reported for one text.
pub const DIAGNOSTICS: usize = 100;
