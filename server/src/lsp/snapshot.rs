//! One version of a document, analysed.

use std::panic::{self, AssertUnwindSafe};
use std::sync::Arc;

use saw_grammar::internal::{
    ControlLoop, LimitSite, LoopAnalysis, LoopOutline, Override, StatementForm,
};
use saw_grammar::{Code, Diagnostic, Span};
use saw_verifier::Bound;
use tower_lsp::lsp_types::Url;

use super::sources::Sources;
use super::text::{Counting, Positions};
use crate::analysis;
use crate::data::Stamp;
use crate::wording::Subject;

/// It never changes, so background work can hold it while the user types on.
pub struct Snapshot {
    pub uri: Url,
    pub version: i32,
    pub positions: Positions,
    pub source: String,
    pub analysis: LoopAnalysis,
    /// The data files, as the analysis found them.
    data: Vec<Stamp>,
    sources: Arc<Sources>,
}

impl Snapshot {
    pub fn new(
        uri: Url,
        version: i32,
        source: String,
        counting: Counting,
        sources: Arc<Sources>,
    ) -> Self {
        let path = uri.to_file_path().ok();
        let analyse = AssertUnwindSafe(|| sources.analyze(path.as_deref(), &source, &[]));
        let (analysis, data) =
            panic::catch_unwind(analyse).unwrap_or_else(|_| (unanalysable(), Vec::new()));
        Snapshot {
            uri,
            version,
            positions: Positions::new(&source, counting),
            source,
            analysis,
            data,
            sources,
        }
    }

    /// The snapshot of a later text of the same document.
    pub fn successor(&self, version: i32, source: String) -> Self {
        let (uri, sources) = (self.uri.clone(), self.sources.clone());
        Snapshot::new(uri, version, source, self.positions.counting, sources)
    }

    /// What the document would mean with another text, or other constants.
    pub fn try_out(&self, text: &str, overrides: &[Override]) -> LoopAnalysis {
        let path = self.uri.to_file_path().ok();
        self.sources.analyze(path.as_deref(), text, overrides).0
    }

    pub fn loads_data(&self) -> bool {
        !self.data.is_empty()
    }

    pub fn is_data_current(&self) -> bool {
        self.data.iter().all(Stamp::is_current)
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
        analysis::subject(&self.analysis)
    }

    pub fn slice(&self, span: Span) -> &str {
        &self.source[span.range()]
    }

    /// The whole lines that a span touches, without the last line end.
    pub fn lines_of(&self, span: Span) -> Span {
        let [first, last] = [span.start, span.end].map(|end| self.positions.line_around(end));
        Span::new(first.start, last.end.max(span.end))
    }

    /// Whether all that is wrong is that statements have not been written yet.
    pub fn is_incomplete(&self) -> bool {
        let mut errors = self
            .analysis
            .diagnostics
            .iter()
            .filter(|fault| fault.is_error());
        self.model().is_none() && errors.all(is_omission)
    }

    /// Where a limit of the model is written.
    pub fn limit_site(&self, bound: Bound) -> Option<&LimitSite> {
        let outline = self.outline();
        let end = |state: usize, end: usize| Some(&outline.state_limits.get(state)?.as_ref()?[end]);
        match bound {
            Bound::Low(state) => end(state, 0),
            Bound::High(state) => end(state, 1),
            Bound::Condition(index) => outline.conditions.get(index),
        }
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

/// Whether an error is about a statement that is still to be written.
pub fn is_omission(error: &Diagnostic) -> bool {
    use Code::*;
    matches!(
        error.code,
        EmptyModel
            | MissingState
            | MissingEquation
            | MissingLaw
            | MissingRange
            | MissingPeriod
            | MissingConstraint
    )
}

/// Stands in after a panic, so that what was said of the previous text is still withdrawn.
fn unanalysable() -> LoopAnalysis {
    let mut analysis = analysis::analyze("");
    let message = "saw crashed while it read this text, which is a fault in saw";
    analysis.diagnostics = vec![Diagnostic::new(Code::Syntax, Span::at(0), message)];
    analysis
}
