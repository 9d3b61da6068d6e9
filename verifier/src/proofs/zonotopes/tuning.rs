//! The choices of the zonotope method. None of them bears on soundness.

use super::scheme::Kind::{Forgetting, Remembering, Round, Sliding};
use super::scheme::{Kind, SchemeLevel};

// Schemes.

/// The fields of each [`SchemeLevel`], by kind of join and then by cost.
const LEVELS: [(Kind, usize, f64, usize); 10] = [
    (Forgetting, 700, 1.0, 0),
    (Remembering, 1_500, 1.0, 50),
    (Sliding, 3_000, 2.0, 200),
    (Forgetting, 8_000, 2.0, 1_000),
    (Sliding, 12_000, 4.0, 5_000),
    (Remembering, 40_000, 4.0, 20_000),
    (Sliding, 40_000, 8.0, 100_000),
    (Forgetting, 60_000, 16.0, 100_000),
    (Round, 130, 1.0, 0),
    (Round, 1_000, 1.0, 0),
];
/// From this many axes on, a box loses so much that ellipsoids and long blocks beat a sliding one.
const MANY_AXES: usize = 4;
const WITH_FEW_AXES: [usize; 10] = [0, 1, 8, 2, 9, 3, 4, 5, 6, 7];
const WITH_MANY_AXES: [usize; 10] = [0, 8, 9, 1, 3, 5, 2, 7, 4, 6];

pub fn level(index: usize, axes: usize) -> Option<SchemeLevel> {
    let order = if axes < MANY_AXES {
        WITH_FEW_AXES
    } else {
        WITH_MANY_AXES
    };
    let (kind, nodes, precision, longest) = LEVELS[*order.get(index)?];
    Some(SchemeLevel {
        kind,
        nodes,
        precision,
        longest,
    })
}

/// The most states of a scheme's automaton.
pub fn automaton_states(kind: Kind, nodes: usize) -> usize {
    match kind {
        Forgetting => 4_000,
        Remembering | Sliding => nodes / 15,
        Round => nodes / 8,
    }
}

/// For a round scheme whose window is cut: its most states, and the most nodes of its tree by a count
/// that errs on the high side.
pub fn cut_window_sizes(nodes: usize) -> (usize, f64) {
    (20 + nodes / 32, 3.0 * nodes as f64)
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
/// After so many splits per state, a piece goes on to a level that costs little more than another round
/// of them.
pub fn most_rounds(level: usize, precedes_round: bool) -> Option<usize> {
    (level == 0).then_some(1).or(precedes_round.then_some(2))
}
/// Along one axis.
pub const MAX_SPLITS: u32 = 20;
/// Enough to keep a few threads busy, though some pieces fail at once.
pub const PIECES_AT_ONCE: usize = 8;
/// The most of the work for trying corners, apart from the first at each level.
pub const CORNER_SHARE: f64 = 0.1;

/// What an axis gains, beside its share of the influence, by not having been split. Influence is
/// measured to first order, and misses a width that does its harm through a product. A round scheme
/// also measures the blame for its errors, which counts this many times as much.
pub fn urgency(is_round: bool) -> f64 {
    if is_round { 0.1 } else { 0.5 }
}
pub const BLAME: f64 = 3.0;
/// A parameter's width never shrinks, so it is this many times as urgent.
pub const PARAMETER_URGENCY: f64 = 4.0;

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

/// The radii that are tried in turn.
pub const HAVEN_RADII: [f64; 9] = [1.55, 1.25, 1.0, 0.8, 0.62, 0.46, 0.32, 0.2, 0.1];
/// How much a vector's present size counts beside its future, in a haven's metric and in a join's.
pub const HAVEN_PRESENT: f64 = 0.3;
pub const JOIN_PRESENT: f64 = 0.003;
/// The metrics come from the slopes over this share of the reach, and from this many periods of the
/// densest misses, which must decay within so many doublings.
pub const SECANT_SHARE: f64 = 0.1;
pub const GRAMIAN_WORD: usize = 60;
pub const MAX_DOUBLINGS: usize = 14;
/// From this many time constants on, ellipsoids are given up unless they draw nearer to the rest, by
/// this factor each time that the periods grow by half.
pub const TRANSIENT: f64 = 3.0;
pub const APPROACH: f64 = 0.97;
/// The run to the loop's rest ends once doubling its length moves it by less than this share of the
/// reach, or after this much work.
pub const AT_REST: f64 = 0.02;
pub const REST_WORK: u64 = 30_000_000;
