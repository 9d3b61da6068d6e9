//! The search's tuning values. They decide how soon a run is found, and never whether it counts.
//! An *excess* is how far a run is beyond a limit, where -1 is the middle of the initial set.

use super::solver::Accuracy;

/// For runs that people read: every printed digit is right.
pub const SIMULATION: Accuracy = Accuracy {
    tolerance: 1e-11,
    steps: 1_000_000,
    fenced: false,
};
/// For exploring: enough to rank runs. One that seems to break a limit is followed again.
pub const EXPLORATION: Accuracy = Accuracy {
    tolerance: 1e-5,
    steps: 5000,
    fenced: false,
};
/// After this many explicit steps at the edge of stability, implicit ones are cheaper.
pub const STIFF_STEPS: u32 = 4;
/// How many lengths of time an affine plant keeps its motion for: those of a period's slices, and
/// of halving one.
pub const REMEMBERED_LENGTHS: usize = 48;

/// The most that a mode may turn or decay in a slice, in radians or time constants. A peak between
/// two ends of slices is then at most 3% above them.
pub const TURN: f64 = 0.5;
/// The most equal slices for an oscillation, which a disturbance can pump, and for other motion.
pub const MOST_SLICES_FOR_RINGING: f64 = 256.0;
pub const MOST_SLICES_OTHERWISE: f64 = 8.0;
/// The shortest slice, in periods. It keeps instants exact in runs of any length.
pub const SHORTEST_SLICE: f64 = 1.0 / 1_048_576.0;

/// A run along a limit is not beyond it, though rounding may give it this excess.
pub const ROUNDING: f64 = 1e-12;
/// The least excess that is worth a confirmation.
pub const NOISE: f64 = 1e-10;
/// An excess that needs no further climbing.
pub const DECISIVE: f64 = 0.02;
/// An excess above this is further outside than a report needs, and may be near a blow-up.
pub const FAR_OUTSIDE: f64 = 0.5;
/// The excess that a simplified run keeps, so that a plot shows it.
pub const CLEAR: f64 = 2e-3;
/// A run that has grown by this factor diverges, and following it further tells nothing.
pub const DIVERGED: f64 = 1e9;
/// A value this much smaller than its scale is zero, since subnormal numbers are slow.
pub const NEGLIGIBLE: f64 = 1e-60;

/// The longest run in periods, the most numbers in its trace (32 MB), and the most in the longest
/// trials of all limits together (128 MB).
pub const MOST_PERIODS: usize = 1 << 17;
pub const MOST_TRACED: usize = 1 << 22;
pub const MOST_KEPT: usize = 1 << 24;
/// The corners that are tried first, and for how many periods. Most unsafe loops fail so.
pub const CORNERS: usize = 8;
pub const CORNER_PERIODS: usize = 16;
/// Long runs get one part in this many of the work, to find slow divergence.
pub const LONG_RUN_SHARE: u64 = 12;
/// The most patterns followed side by side, and the most states of the automaton that tells them
/// apart: enough for 3 misses in 10.
pub const BEAM_WIDTH: usize = 256;
pub const BEAM_CLASSES: usize = 130;

/// The work between two looks at the cancel flag and the clock.
pub const POLL_WORK: u64 = 200_000;
/// The least that a turn may overspend to finish what it began. It covers one matrix exponential
/// at the most states.
pub const OVERDRAFT: u64 = 500_000_000;
/// What a confirmation is taken to cost: once, and for each period.
pub const CONFIRMATION_WORK: (usize, usize) = (500_000, 20_000);
/// The work for each kind of simplification, and the attempts that it gets however long they take.
pub const STAGE_WORK: u64 = 4_000_000;
pub const STAGE_ATTEMPTS: usize = 3;

/// The runs of an estimate of the reach. Two dozen corners come within a factor of two of it.
pub const ESTIMATE_RUNS: usize = 24;
/// Such a run has settled once doubling its length widens no range by this share.
pub const SETTLED: f64 = 0.01;
