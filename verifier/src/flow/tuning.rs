//! How the integrators trade accuracy for work and memory. None of it bears on soundness.

// Taylor steps.

/// At precision 1, the error that a step may add, as a share of the set's size. A single run takes
/// thousands of steps, so its share is far smaller.
pub const ERROR_SHARE: f64 = 0.01;
pub const ONE_RUN_ERROR_SHARE: f64 = 1e-4;
/// A stretch of time is given up after this many attempts at a step, or this much work. A plant that
/// needs more is too stiff or too large for any proof to finish.
pub const MAX_ATTEMPTS: usize = 20_000;
pub const MAX_TAYLOR_WORK: u64 = 200_000_000;
/// A set that gets this many scales from the typical range will not come back.
pub const ESCAPE: f64 = 200.0;
/// For wide sets. More shells would take little more off the error.
pub const SHELLS: usize = 4;
/// Lines are also tried on wide sets, if the rates have at most this many operations times variables.
pub const MAX_LINE_SLOPES: usize = 20_000;

// Linear flows.

/// At precision 1, how far a run may leave a segment's chord, in scales: well below a grid's cell.
pub const STRAIGHTNESS: f64 = 1e-3;
/// At precision 1, the disturbances' effect is kept as a vector for each of up to this many parts of
/// the time. Each is a generator that zonotopes must carry.
pub const NOISE_PARTS: f64 = 8.0;
/// At precision 1: the steps of a stiff plant in a period, and the rate of its fastest mode, per
/// period, from which they are worth their larger error.
pub const STIFF_STEPS: f64 = 4.0;
pub const STIFF_RATE: f64 = 15.0;

// Samples.

/// A strong curve is cut into this many parts, for a tighter line, unless the sample has so many
/// calls that this would be most of the work.
pub const CURVE_PARTS: usize = 8;
pub const MAX_CAREFUL_CALLS: u64 = 100;

// Conditions.

/// The most parts of a box on which a curved condition is evaluated.
pub const CONDITION_PARTS: usize = 64;

// Memory.

/// For the steppers of one method together. With the system, the sets and the search, a verification
/// then stays under 1 GB.
pub const MAX_STEPPER_BYTES: usize = 250 << 20;
/// A stepper that would take more than this with vector instructions has only one lane.
pub const MAX_WIDE_BYTES: usize = 64 << 20;
/// The slopes in one lane of a path, and of a sample: 4 and 8 MB.
pub const MAX_PATH_SLOPES: usize = 1 << 19;
pub const MAX_SAMPLE_SLOPES: usize = 1 << 20;
/// The segments of a linear flow, and the entries of one matrix in all of them together.
pub const MAX_SEGMENTS: usize = 512;
pub const MAX_SEGMENT_ENTRIES: usize = 200_000;
/// The entries of one matrix in all strides together. They have three: 200 MB.
pub const MAX_STRIDE_ENTRIES: usize = 1 << 22;
