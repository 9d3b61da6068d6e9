//! Proofs by carrying sets forward, for loops with too many states or too short a period for a grid,
//! after Girard, "Reachability of Uncertain Linear Systems Using Zonotopes", HSCC 2005.
//!
//! A set of starts is a zonotope. It is followed through every allowed miss pattern of a block of
//! periods, a tree of zonotopes that are all checked for safety. At the end of the block the leaves
//! are joined, and the next block begins. Once the sets have settled they are widened a little; if a
//! later block ends inside that widened set, every block after it does too, and the proof is complete.
//! Where a window has too many patterns, similar branches are also joined along the way.
//!
//! If that fails, a `haven` is sought around the loop's rest. The runs then need only be followed into
//! it, and their joins may be ellipsoids, which lose far less under fast sampling.

mod branch;
mod cluster;
mod diagnosis;
mod flowpipe;
mod haven;
mod invariant;
mod pacing;
mod piece;
mod prover;
mod rest;
mod scheme;
mod tuning;

pub use prover::ZonotopeProver;
