//! Text to syntax tree to checked model, for both spellings of the model language.
//!
//! [`decode`] turns the bytes of a file into text, and [`analyze`] turns any text into
//! diagnostics, an [`Outline`] for editors and, if it has no errors, a [`Model`].
//! [`format()`] and [`convert`] rewrite a text without changing its model.
//!
//! ```
//! let text = "
//!     state x
//!     input u
//!     x' = x + u
//!     u = -2 * x
//!     period 100 ms
//!     misses at most 1 in 5
//!     safe x in [-1, 1]
//!     initial x in [-0.5, 0.5]";
//! let model = saw_grammar::analyze(text).model.unwrap();
//! assert_eq!(model.exprs.exact(model.period).unwrap().to_string(), "1/10");
//! ```

mod check;
mod diagnostic;
mod encoding;
mod expr;
#[doc(hidden)]
pub mod internal;
pub mod limits;
mod model;
mod number;
mod parse;
mod print;
mod released;
mod report;
mod span;
mod syntax;
mod token;
pub mod vocabulary;

pub use diagnostic::{Code, Diagnostic, Fix, Label, Severity};
pub use encoding::{Decoded, Encoding, decode};
pub use expr::{ExprId, Exprs, Function, Node, Operator};
pub use model::{
    Actuation, Check, Condition, Input, MissConstraint, Model, OnMiss, Range, State, Uncertain,
};
pub use released::{
    Analysis, Field, Outline, Statement, StatementKind, Symbol, SymbolKind, Token, TokenKind,
    analyze,
};
pub use span::{Edit, Span};

/// The two ways to write a model.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Spelling {
    /// The original tool's format: bare fields in a fixed order.
    Classic,
    /// Statements with keywords, in any order.
    Extended,
}

/// The text in standard layout, with its spelling, comments, model and kind of line end.
/// A text with errors gives its diagnostics instead.
pub fn format(text: &str) -> Result<String, Vec<Diagnostic>> {
    rewrite(text, None)
}

/// The text in the extended language, with its comments and model; extended text is formatted.
/// A text with errors gives its diagnostics instead.
pub fn convert(text: &str) -> Result<String, Vec<Diagnostic>> {
    rewrite(text, Some(Spelling::Extended))
}

fn rewrite(text: &str, spelling: Option<Spelling>) -> Result<String, Vec<Diagnostic>> {
    let mut report = report::Report::default();
    let tree = parse::parse(text, &mut report);
    let (_, outline) = check::check(text, &tree, None, &mut report);
    if report.has_errors() {
        return Err(report.finish());
    }
    let printed = print::print(text, &tree, &outline, spelling.unwrap_or(tree.spelling));
    if printed.len() > limits::FILE_BYTES {
        let message = "in standard layout the file would be past the limit on its size";
        let error = Diagnostic::new(Code::Limit, Span::at(0), message);
        return Err(vec![
            error.with_hint("name repeated expressions with `let`"),
        ]);
    }
    Ok(printed)
}
