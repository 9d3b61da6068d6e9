//! The choices of the zonotope method. None of them bears on soundness.

use super::scheme::Kind::{Forgetting, Remembering, Sliding};
use super::scheme::{Kind, SchemeLevel};

// Schemes.

/// The fields of each [`SchemeLevel`], in order of cost.
const LEVELS: [(Kind, usize, f64, usize); 8] = [
    (Forgetting, 700, 1.0, 0),
    (Remembering, 1_500, 1.0, 50),
    (Sliding, 3_000, 2.0, 200),
    (Forgetting, 8_000, 2.0, 1_000),
    (Sliding, 12_000, 4.0, 5_000),
    (Remembering, 40_000, 4.0, 20_000),
    (Sliding, 40_000, 8.0, 100_000),
    (Forgetting, 60_000, 16.0, 100_000),
];
/// The order from this many axes on. There each join loses so much that long blocks beat a sliding one.
const MANY_AXES: usize = 4;
const WITH_MANY_AXES: [usize; 8] = [0, 1, 3, 5, 2, 7, 4, 6];

pub fn level(index: usize, axes: usize) -> Option<SchemeLevel> {
    let place = if axes < MANY_AXES {
        index
    } else {
        *WITH_MANY_AXES.get(index)?
    };
    let (kind, nodes, precision, longest) = *LEVELS.get(place)?;
    Some(SchemeLevel {
        kind,
        nodes,
        precision,
        longest,
    })
}

/// A whole tree is only longer than the usual if that lowers the rate of misses.
pub const USUAL_LENGTH: usize = 32;
pub const MAX_LENGTH: usize = 128;
/// The periods in a sliding block, unless the window is longer, and between two thinnings of its tree.
pub const SLIDING_LENGTH: usize = 60;
pub const THINNING: usize = 4;

// Pieces.

/// The work allowed for an attempt at the first level, per axis. It doubles with each level, and once
/// more whenever an attempt runs out.
pub const FIRST_ALLOWANCE: u64 = 40_000_000;
/// The levels whose successor costs little more than another round of splits.
pub const CHEAP_LEVELS: usize = 1;
/// Along one axis.
pub const MAX_SPLITS: u32 = 20;

/// For how long a costly level is worth using, after a failure in this period. Sets come closest to
/// the limits early, and the first level usually does for the decay.
pub fn critical_periods(failed_in: u64) -> u64 {
    2 * failed_in + 12
}

// One attempt.

/// The share of its largest extent by which a settled set is widened, at precision 1.
pub const WIDENING: f64 = 0.02;
/// So many proposed invariants are kept.
pub const MAX_INVARIANTS: usize = 3;
/// A size is news if it passes the peak, or the least since then, by this factor.
pub const NEWS: f64 = 1.05;
/// After news, the attempt may take this many times the work that it has taken so far.
pub const EXTENSION: u64 = 3;
/// Once the first allowance is gone, each new invariant is widened this many times as much as the last.
pub const BOLDER: f64 = 4.0;
pub const BOLDEST: f64 = 64.0;
/// Less work than this in one period is not worth waking threads for.
pub const PARALLEL_WORK: u64 = 300_000;
/// The most memory for the zonotopes of one period.
pub const MAX_BYTES: usize = 150 << 20;

// Havens.

/// The sizes that are tried, as shares of the runs' reach. One that is too large fails soon.
pub const HAVEN_SIZES: [f64; 5] = [0.6, 0.42, 0.28, 0.17, 0.09];
/// What the sets settle in is widened by this factor, so that they get into it.
pub const HAVEN_ROOM: f64 = 1.25;
/// The run to the loop's rest ends once doubling its length moves it by less than this share of the
/// reach, or after this much work.
pub const AT_REST: f64 = 0.02;
pub const REST_WORK: u64 = 30_000_000;
