//! The patterns of missed deadlines that a model allows.
//!
//! Every constraint still holds when a miss is turned into a meet. So a finite pattern can go on
//! for ever exactly if it can go on with meets alone, and that is what "allowed" means here: a
//! meet is never refused.

mod automaton;
mod blocks;
mod limit;
mod pattern;
mod rule;
#[cfg(test)]
mod tests;

pub(crate) use automaton::Automaton;
pub(crate) use blocks::{BlockCounts, BlockWindow};
pub use limit::implies;
pub(crate) use pattern::Pattern;
pub use pattern::{allows, greedy_pattern};
