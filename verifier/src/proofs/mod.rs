//! The methods that conclude `safe`, and the confirmation that concludes `unsafe`.

pub mod confirm;
pub mod grid;
pub mod linear;
pub mod proved_box;
pub mod prover;
pub mod zonotopes;
