//! The released interface. It is frozen, and converts to and from the growing [`internal`] one.

mod conversion;
mod outline;

pub use outline::{Field, Outline, Statement, StatementKind, Symbol, SymbolKind, Token, TokenKind};

use crate::internal::{self, Environment, LoopAnalysis, LoopOutline, NameKind, StatementForm};
use crate::report::quote;
use crate::{Code, Diagnostic, Model, Span, Spelling, limits};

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
        diagnostics.insert(0, inexpressible(text, &outline, construct));
        diagnostics.truncate(limits::DIAGNOSTICS);
        diagnostics.sort_by_key(|diagnostic| (diagnostic.span.start, diagnostic.severity));
        None
    });
    Analysis {
        spelling,
        diagnostics,
        model,
        outline: outline.into(),
    }
}

fn inexpressible(text: &str, outline: &LoopOutline, construct: &str) -> Diagnostic {
    let mut states = outline
        .symbols
        .iter()
        .filter(|symbol| symbol.kind == NameKind::State);
    let is_limited = |clause: &(StatementForm, Span)| clause.0 == StatementForm::Safe;
    let Some(state) = states.find(|state| !state.clauses.iter().any(is_limited)) else {
        let message = format!("a `Model` cannot express {construct}");
        return Diagnostic::new(Code::Unsupported, Span::at(0), message)
            .with_hint("the `saw` program reads the whole language");
    };
    let message = format!("state {} has no safe range", quote(&state.name));
    let line = quote(&format!("safe {} in [-1, 1]", state.name));
    let edit = outline.add_safe_set(text, &[(&state.name, [-1.0, 1.0])]);
    Diagnostic::new(Code::MissingRange, state.declaration, message)
        .with_hint(format!("add a line such as {line}"))
        .with_fix(format!("Add {line}"), edit)
}

impl Analysis {
    /// Whether a symbol of this text can be renamed to `name`; if not, why.
    pub fn check_new_name(&self, name: &str) -> Result<(), String> {
        let mut symbols = self.outline.symbols.iter();
        let is_taken = symbols.any(|symbol| symbol.name == name);
        internal::check_new_name(name, is_taken, &self.outline.built_in_names)
    }
}
