//! What is wrong with a file: a diagnostic of its text, or a fault of the whole.

use saw_grammar::{Diagnostic, Label, Severity, Span};

#[derive(Clone)]
pub struct FileProblem {
    pub severity: Severity,
    pub code: &'static str,
    /// What the code stands for.
    pub summary: &'static str,
    pub message: String,
    /// Absent if the problem has no place in the text.
    pub span: Option<Span>,
    pub labels: Box<[Label]>,
    pub hint: Option<Box<str>>,
}

/// The errors that no text causes.
#[derive(Clone, Copy)]
pub enum FileFault {
    Unreadable,
    Unwritable,
    NoModel,
    InvalidOption,
    Internal,
}

impl FileProblem {
    pub fn of_file(fault: FileFault, message: String) -> Self {
        let (code, summary) = match fault {
            FileFault::Unreadable => ("unreadable", "A file or a folder cannot be read."),
            FileFault::Unwritable => ("unwritable", "A file cannot be replaced."),
            FileFault::NoModel => ("no-model", "A folder holds no model."),
            FileFault::InvalidOption => ("invalid-option", "An option does not fit the model."),
            FileFault::Internal => ("internal", "saw has a bug."),
        };
        FileProblem {
            severity: Severity::Error,
            code,
            summary,
            message,
            span: None,
            labels: Box::default(),
            hint: None,
        }
    }

    /// A diagnostic that may be about the whole file, which the empty span at its start means.
    pub fn unplaced(diagnostic: Diagnostic) -> Self {
        let span = Some(diagnostic.span).filter(|&span| span != Span::at(0));
        FileProblem {
            span,
            ..diagnostic.into()
        }
    }

    /// `error` or `warning`.
    pub fn severity_name(&self) -> &'static str {
        match self.severity {
            Severity::Error => "error",
            Severity::Warning => "warning",
        }
    }
}

impl From<Diagnostic> for FileProblem {
    fn from(diagnostic: Diagnostic) -> Self {
        FileProblem {
            severity: diagnostic.severity,
            code: diagnostic.code.as_str(),
            summary: diagnostic.code.summary(),
            message: diagnostic.message,
            span: Some(diagnostic.span),
            labels: diagnostic.labels.into(),
            hint: diagnostic.hint.map(Into::into),
        }
    }
}
