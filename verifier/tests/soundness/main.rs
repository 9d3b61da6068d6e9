//! The verifier's answers, against known answers and against an
//! independent simulation.

mod bounds;
mod faults;
mod known;
mod large;
mod loops;
mod oracle;
mod periods;
mod plants;
mod random;
mod traps;
mod wild;
