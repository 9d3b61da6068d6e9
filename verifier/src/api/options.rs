//! What a caller may choose about a verification. The grid, the miss constraints and when safety
//! is checked belong to the model: override them there.

/// Which question is asked, and how.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Method {
    /// The true sliding window, with counterexamples and refinement.
    #[default]
    Auto,
    /// The published method: the model's grid, blocks of `K` periods, sampling instants only.
    Paper,
}

/// Start from [`Options::default`] and set what differs.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// The method.
    pub method: Method,
    /// Whether a proof may use more than the model's uniform grid.
    pub refine: bool,
    /// Whether to search for a counterexample. Without that the verdict is never `unsafe`.
    pub counterexamples: bool,
    /// Whether to compute [`Outcome::region`](crate::Outcome::region).
    pub region: bool,
    /// Whether [`Method::Paper`] also counts its `K`-step graph, which no verdict needs.
    pub path_counts: bool,
    /// The allowed work, as a multiple of the default (10 to 20 seconds). Work is counted, not
    /// timed, so a verdict is the same on every machine.
    pub effort: f64,
    /// Whether to use the CPU's widest vector instructions. Results are the same either way.
    pub simd: bool,
}

impl Default for Options {
    fn default() -> Self {
        Options {
            method: Method::Auto,
            refine: true,
            counterexamples: true,
            region: false,
            path_counts: false,
            effort: 1.0,
            simd: true,
        }
    }
}
