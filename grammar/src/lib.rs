//! Text to syntax tree to checked model, for both spellings of the model language.
//!
//! [`decode`] turns the bytes of a file into text, and [`analyze`] turns any text into
//! diagnostics, an [`Outline`] for editors and, if it has no errors, a [`Model`].
//! [`format()`] and [`convert`] rewrite a text without changing its model.

mod diagnostic;
mod encoding;
mod expr;
pub mod limits;
mod model;
mod number;
mod outline;
mod span;
pub mod vocabulary;

pub use diagnostic::{Code, Diagnostic, Fix, Label, Severity};
pub use encoding::{Decoded, Encoding, decode};
pub use expr::{ExprId, Exprs, Function, Node, Operator};
pub use model::{
    Actuation, Check, Condition, Input, MissConstraint, Model, OnMiss, Range, State, Uncertain,
};
pub use outline::{Field, Outline, Statement, StatementKind, Symbol, SymbolKind, Token, TokenKind};
pub use span::{Edit, Span};

/// The two ways to write a model.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Spelling {
    /// The original tool's format: bare fields in a fixed order.
    Classic,
    /// Statements with keywords, in any order.
    Extended,
}

/// All that is known about a text.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Analysis {
    /// Decided by the text, never by a file's name.
    pub spelling: Spelling,
    /// In the order of the text.
    pub diagnostics: Vec<Diagnostic>,
    /// Present exactly when no diagnostic is an error.
    pub model: Option<Model>,
    /// As much as could be made out.
    pub outline: Outline,
}

/// Parses and checks any text. Lines may end in LF, CRLF or CR.
pub fn analyze(_text: &str) -> Analysis {
    todo!()
}

/// The text in standard layout, with its spelling, comments, model and kind of line end.
/// A text with errors gives its diagnostics instead.
pub fn format(_text: &str) -> Result<String, Vec<Diagnostic>> {
    todo!()
}

/// The text in the extended language, with its comments and model; extended text is formatted.
/// A text with errors gives its diagnostics instead.
pub fn convert(_text: &str) -> Result<String, Vec<Diagnostic>> {
    todo!()
}

impl Analysis {
    /// Whether a symbol of this text can be renamed to `name`; if not, why.
    pub fn check_new_name(&self, _name: &str) -> Result<(), String> {
        todo!()
    }
}
