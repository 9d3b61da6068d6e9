//! The released interface. It is frozen, and converts to and from the growing [`internal`] one.

mod conversion;
mod outline;

pub use outline::{Field, Outline, Statement, StatementKind, Symbol, SymbolKind, Token, TokenKind};

use crate::internal::{self, Environment, LoopAnalysis};
use crate::{Code, Diagnostic, Model, Span, Spelling};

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

/// Parses and checks any text. Lines may end in LF, CRLF or CR. A text that needs more than a
/// [`Model`] can express gets an error.
pub fn analyze(text: &str) -> Analysis {
    let LoopAnalysis {
        spelling,
        mut diagnostics,
        model,
        outline,
    } = internal::analyze(text, &Environment::default());
    let model = model.as_ref().map(Model::try_from).transpose();
    let model = model.unwrap_or_else(|construct| {
        let message = format!("a `Model` cannot express {construct}");
        let error = Diagnostic::new(Code::Unsupported, Span::at(0), message);
        diagnostics.insert(
            0,
            error.with_hint("the `saw` program reads the whole language"),
        );
        None
    });
    Analysis {
        spelling,
        diagnostics,
        model,
        outline: outline.into(),
    }
}

impl Analysis {
    /// Whether a symbol of this text can be renamed to `name`; if not, why.
    pub fn check_new_name(&self, name: &str) -> Result<(), String> {
        let mut symbols = self.outline.symbols.iter();
        let is_taken = symbols.any(|symbol| symbol.name == name);
        internal::check_new_name(name, is_taken, &self.outline.tokens)
    }
}
