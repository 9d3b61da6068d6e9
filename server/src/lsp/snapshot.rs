//! One version of a document, analysed.

use std::panic;

use saw_grammar::internal::{ControlLoop, LoopAnalysis, LoopOutline, StatementForm};
use saw_grammar::{Code, Diagnostic, Span};
use tower_lsp::lsp_types::Url;

use super::text::{Counting, Positions};
use crate::analysis;
use crate::wording::Subject;

/// It never changes, so background work can hold it while the user types on.
pub struct Snapshot {
    pub uri: Url,
    pub version: i32,
    pub positions: Positions,
    pub source: String,
    pub analysis: LoopAnalysis,
}

impl Snapshot {
    pub fn new(uri: Url, version: i32, source: String, counting: Counting) -> Self {
        let analysed = panic::catch_unwind(|| analysis::analyze(&source));
        let analysis = analysed.unwrap_or_else(|_| unanalysable());
        Snapshot {
            uri,
            version,
            positions: Positions::new(&source, counting),
            source,
            analysis,
        }
    }

    /// The file's name, or else the last part of the URI.
    pub fn name(&self) -> String {
        let path = self
            .uri
            .to_file_path()
            .unwrap_or_else(|()| self.uri.path().into());
        path.file_name()
            .unwrap_or_default()
            .to_string_lossy()
            .into()
    }

    pub fn model(&self) -> Option<&ControlLoop> {
        self.analysis.model.as_ref()
    }

    pub fn outline(&self) -> &LoopOutline {
        &self.analysis.outline
    }

    pub fn subject(&self) -> Option<Subject<'_>> {
        analysis::subject(&self.source, &self.analysis)
    }

    pub fn slice(&self, span: Span) -> &str {
        &self.source[span.range()]
    }

    /// The whole lines that a span touches, without the last line end.
    pub fn lines_of(&self, span: Span) -> Span {
        let [first, last] = [span.start, span.end].map(|end| self.positions.line_around(end));
        Span::new(first.start, last.end.max(span.end))
    }

    /// Where the verdict goes: the first unbroken run of the initial set's statements.
    pub fn verdict_span(&self) -> Option<Span> {
        let statements = self.outline().statements.iter();
        statements
            .skip_while(|statement| statement.kind != StatementForm::Initial)
            .take_while(|statement| statement.kind == StatementForm::Initial)
            .map(|statement| statement.span)
            .reduce(Span::to)
    }
}

/// Stands in after a panic, so that what was said of the previous text is still withdrawn.
fn unanalysable() -> LoopAnalysis {
    let mut analysis = analysis::analyze("");
    let message = "saw crashed while it read this text, which is a fault in saw";
    analysis.diagnostics = vec![Diagnostic::new(Code::Syntax, Span::at(0), message)];
    analysis
}
