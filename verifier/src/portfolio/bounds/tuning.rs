//! How the work for bounds is shared. None of it bears on soundness. Shares are of the work that
//! a verification is allowed.

/// For the simulated runs that give the search its units.
pub const ESTIMATE_SHARE: f64 = 0.002;
/// The most for the search, and for the enclosures of what it finds.
pub const SEARCH_SHARE: f64 = 0.15;
pub const ENCLOSURE_SHARE: f64 = 0.3;
/// The search's first round, for each end of a range: enough for a few climbs in each era.
pub const FIRST_SEARCH: u64 = 4_000_000;
/// A gain of less than this share of a range does not show in a report.
pub const LEAST_GAIN: f64 = 0.001;

/// For the method for linear loops, which goes first. It stops by itself once it is near the runs.
pub const LINEAR_SHARE: f64 = 0.5;
/// Other methods seldom beat it on a linear loop that it bounds with this much slack, and then get this
/// part of their shares.
pub const SERVED_SLACK: f64 = 3.0;
pub const AFTER_LINEAR: f64 = 0.1;
/// A proved range that is this much wider than the runs is not worth another method.
pub const GOOD_SLACK: f64 = 0.05;

/// An attempt to prove ranges that are wider than those reached.
#[derive(Clone, Copy)]
pub struct Widening {
    /// What each end gains, as a share of half the width.
    pub slack: f64,
    pub share: f64,
}

const fn widening(slack: f64, share: f64) -> Widening {
    Widening { slack, share }
}

/// A failure costs its whole share, so the first attempt is one that usually succeeds and is good
/// enough to design by. Those after it are a bonus, and get little.
pub const USUAL: Widening = widening(0.22, 0.8);
pub const TIGHTER: [Widening; 2] = [widening(0.1, 0.08), widening(0.03, 0.04)];
/// If that fails: any bound at all, and then better ones.
pub const LOOSE: Widening = widening(3.0, 0.25);
pub const LESS_LOOSE: [Widening; 2] = [widening(1.0, 0.15), widening(0.5, 0.15)];
/// How often an attempt is repeated after a run has passed its limits, or without a quantity that
/// stood in its way.
pub const RETRIES: usize = 3;
/// A quantity that no run moves is given this share of its size, or of 1, as half its width.
pub const LEAST_WIDTH: f64 = 1e-6;
/// An instant in seconds is rounded to whole parts of a period, of which that has this many.
pub const GRAIN: f64 = (1u64 << 30) as f64;
