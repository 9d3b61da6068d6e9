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
mod outline;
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
pub fn analyze(text: &str) -> Analysis {
    analyze_with_tree(text).0
}

fn analyze_with_tree(text: &str) -> (Analysis, syntax::Tree) {
    let mut report = report::Report::default();
    let tree = parse::parse(text, &mut report);
    let (model, outline) = check::check(text, &tree, &mut report);
    let analysis = Analysis {
        spelling: tree.spelling,
        diagnostics: report.finish(),
        model,
        outline,
    };
    (analysis, tree)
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
    let (analysis, tree) = analyze_with_tree(text);
    let model = analysis.model.ok_or(analysis.diagnostics)?;
    let printed = print::print(text, &tree, &model, spelling.unwrap_or(tree.spelling));
    if printed.len() > limits::FILE_BYTES {
        let message = "in standard layout the file would be past the limit on its size";
        let error = Diagnostic::new(Code::Limit, Span::at(0), message);
        return Err(vec![
            error.with_hint("name repeated expressions with `let`"),
        ]);
    }
    Ok(printed)
}

impl Analysis {
    /// Whether a symbol of this text can be renamed to `name`; if not, why.
    pub fn check_new_name(&self, name: &str) -> Result<(), String> {
        let Outline {
            symbols, tokens, ..
        } = &self.outline;
        let shown = report::quote(name);
        let first = token::lex(name).next();
        if !first.is_some_and(|first| first.kind == token::Kind::Name && first.text(name) == name) {
            Err(format!(
                "{shown} is not a name: start with a letter or `_`, then use letters, \
                 digits, `_` and `.`"
            ))
        } else if symbols.iter().any(|symbol| symbol.name == name) {
            Err(format!("{shown} is already declared"))
        } else if check::PI_NAMES.contains(&name)
            && tokens.iter().any(|token| token.kind == TokenKind::Pi)
        {
            Err(format!(
                "{shown} would hide the constant π, which this model uses"
            ))
        } else {
            Ok(())
        }
    }
}
