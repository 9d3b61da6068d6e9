//! The choices that trade time for tightness. No proof rests on any of them.

pub struct Tuning {
    /// A loop with more nonlinear operations in a period is left to the other methods.
    pub max_operations: usize,
    /// The most `abs` and `max` of a condition that are taken apart one after another.
    pub max_kinks: usize,
    /// The most forms of one condition, and the most pieces of one period.
    pub max_pieces: usize,
    /// A norm of more parts is bounded from their ranges, as its facets would be too many.
    pub max_norm: usize,
    /// The most facets of one norm.
    pub max_facets: usize,
    /// A facet that loses less than this share of the norm is not split.
    pub facet_tolerance: f64,

    /// The frame of a loop that does not settle, and has no horizon, fits this many periods.
    pub unsettled_periods: u64,
    /// How much a noise that lasts for a time constant counts in the frame, beside the start.
    pub noise_weight: f64,
    /// The same for a constant push of one mode, which acts only now and then.
    pub drift_weight: f64,
    /// Each axis is also moved on its own by this share of its variance, so that no direction is flat.
    pub gramian_floor: f64,
    /// A frame that favours slow motions is tried if no tail is found in this many time constants.
    pub first_patience: f64,
    /// The share of a disturbance's effect that may be lost in cutting the period into pieces.
    pub noise_tolerance: f64,

    /// The tail's peak may be this many times too high before it is bounded with care.
    pub tail_slack: f64,
    /// Enough to tell a contraction of 1e-6 a period from none.
    pub bisections: usize,
    /// A tube that has grown this many times will not come back.
    pub divergence: f64,
    /// The time constants for which the tail's search waits for a contraction.
    pub patience: f64,

    /// The periods between two trials of the tail.
    pub tail_interval: u64,
    /// A sweep without a goal ends when the tail adds this share of the range's width.
    pub tail_share: f64,
    /// A motion that lasts this many periods is costly to follow. Past them a trace takes less care, and
    /// ends at a larger share, which `bounds_tolerance` still covers.
    pub slow_periods: u64,
    pub slow_tail_share: f64,
    /// Any sweep ends when the tail adds this share of what it did at first.
    pub negligible: f64,
    /// About the most pairs of numbers that a sweep records: 150 MB.
    pub max_trace: usize,
    /// The most bands of an envelope.
    pub bands: usize,

    /// The states of the coarsest histories. Each level has three times as many.
    pub first_states: usize,
    /// A loop with a shorter time constant, in periods, feels a burst too much for the coarsest.
    pub fast_sampling: f64,
    /// With no more axes than this, fine histories cost little.
    pub small_loop: usize,
    /// The finest level, if memory allows.
    pub max_level: usize,
    /// Past this many, choosing which cells to merge takes longer than the merge.
    pub max_clusters: usize,
    /// The bytes that the cells of one tube may take.
    pub tube_memory: usize,
    /// Branching moves to a finer level if that leaves at most this share of the excess.
    pub level_gain: f64,
    /// The children of a branch, the least branches of one step, and the most of all: 30 MB.
    pub children: usize,
    pub branches: usize,
    pub max_branches: usize,
    /// The slack between instants in the first sweep, as a share of the quantity's size.
    pub first_slack: f64,
    /// In later sweeps, as a share of the room between the worst run and the goal.
    pub later_slack: f64,
    /// With more instants than this for each watch and speed, it pays to bound the speeds by a sweep.
    pub many_probes: usize,
    /// Bounds are tightened until they are within this share of the worst run.
    pub bounds_tolerance: f64,
    /// The share of that for each affine part of a condition that is evaluated on intervals.
    pub part_share: f64,

    /// A polytope is tried up to this many axes, time constant in periods, and automaton states.
    pub polytope_axes: usize,
    pub polytope_time: f64,
    pub polytope_states: usize,
    /// Its attempts in turn. Tighter faces are fewer, but use up the room below a goal. For bounds, a
    /// share of the way from the goal to the present bound is given up, as any gain is welcome.
    pub attempts: [(f64, f64); 6],

    /// The most passes of a search for the worst run, and the most states of its automaton.
    pub beam_passes: usize,
    pub beam_states: usize,
    /// It tries all patterns of this many last events.
    pub beam_exact: u64,
    /// The longest pattern that is tried for instability, and the length up to which all are.
    pub longest_cycle: usize,
    pub enumerated_cycle: usize,
    /// The work for that, and for the time up to which a loop without a tail is safe.
    pub diagnosis_work: u64,

    /// The most work that is announced for a step, and four times this for a nonlinear loop. The other
    /// methods would otherwise use up the budget before a long sweep, though they stand no chance.
    pub longest_wait: u64,

    /// The stretches of time with assumptions of their own.
    pub stretches: usize,
    /// An assumed range is this share wider than what was last proved of it.
    pub widening: f64,
    /// The most times that a stretch's assumptions are widened.
    pub max_widenings: usize,
    /// The tail assumes remainders this many times as large as were last found.
    pub headroom: f64,
    /// The most times that the tail's assumptions are raised.
    pub max_raises: usize,
    /// The finest level that is tried while the assumptions cannot be proved.
    pub unproved_levels: usize,
    /// After a level that took less work than this, the next is tried whatever it gained.
    pub cheap_level: u64,
}

pub const TUNING: Tuning = Tuning {
    max_operations: 200,
    max_kinks: 64,
    max_pieces: 1024,
    max_norm: 8,
    max_facets: 2048,
    facet_tolerance: 0.002,

    unsettled_periods: 16,
    noise_weight: 1.0,
    drift_weight: 0.2,
    gramian_floor: 1e-4,
    first_patience: 4.0,
    noise_tolerance: 0.001,

    tail_slack: 1.5,
    bisections: 24,
    divergence: 1e6,
    patience: 20.0,

    tail_interval: 4,
    tail_share: 0.003,
    slow_periods: 20_000,
    slow_tail_share: 0.014,
    negligible: 1e-12,
    max_trace: 1 << 23,
    bands: 400,

    first_states: 8,
    fast_sampling: 100.0,
    small_loop: 8,
    max_level: 12,
    max_clusters: 27,
    tube_memory: 50 << 20,
    level_gain: 0.6,
    children: 4,
    branches: 8,
    max_branches: 200_000,
    first_slack: 0.02,
    later_slack: 0.2,
    many_probes: 3,
    bounds_tolerance: 0.03,
    part_share: 0.25,

    polytope_axes: 12,
    polytope_time: 300.0,
    polytope_states: 200,
    attempts: [
        (2e-2, 0.0),
        (7e-3, 0.4),
        (2e-3, 0.2),
        (2e-3, 0.0),
        (7e-4, 0.0),
        (2e-4, 0.0),
    ],

    beam_passes: 6,
    beam_states: 20_000,
    beam_exact: 8,
    longest_cycle: 64,
    enumerated_cycle: 12,
    diagnosis_work: 200_000_000,

    longest_wait: 200_000_000,

    stretches: 128,
    widening: 0.005,
    max_widenings: 60,
    headroom: 1.3,
    max_raises: 6,
    unproved_levels: 2,
    cheap_level: 100_000_000,
};
