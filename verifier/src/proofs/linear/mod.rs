//! Loops that are affine in each mode, and nonlinear ones near such a loop.
//!
//! Each limit's normal is carried backward, from the instant that is asked about to the start. The
//! initial set and the disturbances then enter exactly, through their support functions (Le Guernic
//! and Girard, "Reachability analysis of linear systems using support functions", 2010). Only the
//! differences between patterns are enclosed, in ellipsoids.
//!
//! A system becomes forms (`affine`, `limit`), then matrices (`motion`, `periods`, `probe`). A `tube`
//! of cells gives the `tail`, and with that a `sweep` bounds all periods. `refine` tightens a linear
//! loop's bounds, and `assumptions` adds a nonlinear loop's remainders.
//!
//! These files only propose, in floating point: `frame`, `join`, `simplex`, `worst` and `tuning`.

mod affine;
mod analysis;
mod assumptions;
mod cell;
mod form;
mod frame;
mod history;
mod instability;
mod join;
mod limit;
mod march;
mod motion;
mod periods;
mod polytope;
mod probe;
mod prover;
mod refine;
mod remainder;
mod simplex;
mod solver;
mod suprema;
mod sweep;
mod tail;
mod tube;
mod tuning;
mod worst;

pub use prover::{LinearProver, unstable_pattern};
pub use suprema::suprema;
