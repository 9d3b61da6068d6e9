//! Text to syntax tree to checked model, for both spellings of the model language.

mod expr;
mod model;

pub use expr::{ExprId, Exprs, Function, Node, Operator};
pub use model::{
    Actuation, Check, Condition, Input, MissConstraint, Model, OnMiss, Range, State, Uncertain,
};
