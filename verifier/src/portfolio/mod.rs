//! Which methods run, in what order, and what is said beside the verdict.

mod bounds;
mod decide;
mod detached;
mod explain;
mod falsification;
mod focus;
mod scheduler;
mod sweep;
mod tuning;
mod verifier;

pub use bounds::quantities;
pub use decide::Provers;
pub use sweep::Tolerance;
pub use verifier::Portfolio;
