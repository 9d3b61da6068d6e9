//! The verifier's answers, through its public interface, against known answers and against an
//! independent simulation.

mod known;
mod loops;
mod oracle;
mod plants;
mod random;
mod traps;
mod wild;
