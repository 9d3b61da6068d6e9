//! The whole language, for the other crates of this workspace. Nothing here is a stable interface.

mod analysis;
mod control_loop;
mod edits;
mod environment;
pub mod limits;
mod outline;
mod shape;
mod terms;

pub(crate) use analysis::check_new_name;
pub use analysis::{LoopAnalysis, analyze};
pub use control_loop::{
    ControlLoop, Evolution, LoopInput, LoopState, Memory, OnOverrun, SafeCondition,
};
pub(crate) use edits::replace_initial;
pub use environment::{Environment, LoadHook, Override, StoredMatrix};
pub(crate) use outline::{InitialSlot, token_at};
pub use outline::{LimitSite, LoopOutline, LoopStatement, LoopSymbol, NameKind, StatementForm};
pub use shape::Shape;
pub use terms::{Binary, Term, Terms, Test, Unary, Variable};
