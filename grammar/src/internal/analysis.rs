//! From a text to all that is known about it.

use super::{ControlLoop, Environment, LoopOutline};
use crate::{Diagnostic, Spelling, check, parse, report, token};

/// All that is known about a text.
#[derive(Clone, Debug, PartialEq)]
pub struct LoopAnalysis {
    /// Decided by the text, never by a file's name.
    pub spelling: Spelling,
    /// In the order of the text.
    pub diagnostics: Vec<Diagnostic>,
    /// Present exactly when no diagnostic is an error.
    pub model: Option<ControlLoop>,
    /// As much as could be made out.
    pub outline: LoopOutline,
}

/// Parses and checks any text. Lines may end in LF, CRLF or CR.
pub fn analyze(text: &str, environment: &Environment) -> LoopAnalysis {
    let mut report = report::Report::default();
    let tree = parse::parse(text, &mut report);
    let (model, outline) = check::check(text, &tree, Some(environment), &mut report);
    LoopAnalysis {
        spelling: tree.spelling,
        diagnostics: report.finish(),
        model,
        outline,
    }
}

impl LoopAnalysis {
    /// Whether a symbol of this text can be renamed to `name`; if not, why.
    pub fn check_new_name(&self, name: &str) -> Result<(), String> {
        let mut symbols = self.outline.symbols.iter();
        let is_taken = symbols.any(|symbol| symbol.name == name);
        check_new_name(name, is_taken, &self.outline.built_in_names)
    }
}

pub(crate) fn check_new_name(
    name: &str,
    is_taken: bool,
    built_in_names: &[&str],
) -> Result<(), String> {
    let shown = report::quote(name);
    let first = token::lex(name).next();
    if !first.is_some_and(|first| first.kind == token::Kind::Name && first.text(name) == name) {
        Err(format!(
            "{shown} is not a name: start with a letter or `_`, then use letters, \
                 digits, `_` and `.`"
        ))
    } else if is_taken {
        Err(format!("{shown} is already declared"))
    } else if built_in_names.contains(&name) {
        let constant = if name == "period" {
            "the period"
        } else {
            "the constant π"
        };
        Err(format!(
            "{shown} would hide {constant}, which this model uses"
        ))
    } else {
        Ok(())
    }
}
