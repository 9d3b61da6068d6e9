//! The whole language, for the other crates of this workspace. Nothing here is a stable interface.

mod control_loop;
mod terms;

pub use control_loop::{
    ControlLoop, Evolution, LoopInput, LoopState, Memory, OnOverrun, SafeCondition,
};
pub use terms::{Binary, Term, Terms, Test, Unary, Variable};
