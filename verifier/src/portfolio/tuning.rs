//! How work is shared between the methods. None of it bears on soundness.

/// From this many axes on a grid is slower than zonotopes. With more, the model's own is not used.
pub const GRID_AXES: usize = 3;
/// With more axes than this a grid is hopeless.
pub const MAX_GRID_AXES: usize = 5;

/// A method's place in the queue.
#[derive(Clone, Copy)]
pub struct Priority {
    /// The expected work of its first step.
    pub first_step: u64,
    /// How much its work counts against it.
    pub handicap: u64,
}

/// The cost of a grid grows with each axis, and its chances fall.
pub fn grid(axes: usize) -> Priority {
    Priority {
        first_step: 10_000_000,
        handicap: if axes < GRID_AXES {
            1
        } else {
            2 * axes as u64 - 3
        },
    }
}

pub fn zonotopes(axes: usize) -> Priority {
    Priority {
        first_step: 1_000_000,
        handicap: if axes < GRID_AXES { 3 } else { 1 },
    }
}

/// Its first step only sets the matrices up, and tells what a sweep will cost. On a nonlinear loop it
/// waits for the zonotopes' first attempt, which is quicker wherever it succeeds, and its later steps
/// seldom help.
pub fn linear(is_affine: bool) -> Priority {
    Priority {
        first_step: if is_affine { 300_000 } else { 1_000_000 },
        handicap: if is_affine { 2 } else { 4 },
    }
}
/// A prover that is all but exact on a problem has no handicap, and the others this much more.
pub const OUTCLASSED: u64 = 10;

/// Each turn of the search is as long as all before it. Most counterexamples come at once, so it
/// gets less than a prover.
pub const SEARCH: Priority = Priority {
    first_step: 300_000,
    handicap: 3,
};
/// A grid on a safe box this many times as wide as the initial set, along every state, may be slow
/// and tell nothing. So the search first gets this much work.
pub const SPARSE_STARTS: f64 = 20.0;
pub const EARLY_SEARCH: u64 = 2_000_000;
/// The most hints that wait for the search's next turn.
pub const MAX_HINTS: usize = 8;

// Shares of the allowed work.

/// For the first grid, when it goes before everything else.
pub fn first_grid_share(axes: usize) -> f64 {
    if axes < GRID_AXES { 0.5 } else { 0.2 }
}
/// With no prover left, the search goes on until it has had this much. Without refinement a quick
/// answer is wanted.
pub fn search_share(refine: bool) -> f64 {
    if refine { 0.125 } else { 0.01 }
}
/// For a proved box, once the verdict is known.
pub fn box_share(axes: usize) -> f64 {
    axes.min(4) as f64 / 120.0
}
/// For a pattern that makes the loop unstable, unless a prover has found one.
pub const INSTABILITY_SHARE: f64 = 0.001;
/// Of what is left, for one step, so that a long one cannot shut the others out.
pub const STEP_SHARE: f64 = 0.75;
/// For a grid that the caller insists on.
pub const OWN_GRID_SHARE: f64 = 60.0;
/// For each constraint of a sweep.
pub const SWEEP_SHARE: f64 = 0.03;

// Taking units from simulated runs.

/// The work for those runs. It is small beside that of any proof by zonotopes.
pub const ESTIMATE_WORK: u64 = 3_000_000;
/// The work for them if a state has no range, so that nothing else gives its units.
pub const BLIND_ESTIMATE_WORK: u64 = 40_000_000;
/// A safe range that is this many times as wide as the runs says little about them.
pub const ROOMY: f64 = 4.0;
/// The runs' range times this is typical. A few runs fall short of the worst, and enclosures go beyond it.
pub const TYPICAL_WIDTH: f64 = 2.0;

// Very large models.

/// Past any of these, one pass over a model or its derivatives may take a tenth of a second.
pub const LARGE_TERMS: usize = 20_000;
pub const LARGE_VARIABLES: usize = 80;
pub const LARGE_PRODUCT: usize = 500_000;
/// How often their caller looks at its monitor, and how long it then waits for what is known so far.
pub const POLL: std::time::Duration = std::time::Duration::from_millis(10);
pub const GRACE: std::time::Duration = std::time::Duration::from_millis(80);
