//! What is wrong with a text, where, and how to mend it.

use crate::{Edit, Span};

/// Whether a diagnostic stands in the way of a model.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Severity {
    /// The text has no model.
    Error,
    /// The text has a meaning, but perhaps not the intended one.
    Warning,
}

/// One fault in a text.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnostic {
    /// Follows from the code.
    pub severity: Severity,
    /// The kind of fault.
    pub code: Code,
    /// One line, in lower case and with no full stop. Source text stands in backticks.
    pub message: String,
    /// Where the fault is; empty where something is missing.
    pub span: Span,
    /// Other places that explain it.
    pub labels: Vec<Label>,
    /// What to do about it.
    pub hint: Option<String>,
    /// Alternative repairs, the likeliest first.
    pub fixes: Vec<Fix>,
}

/// A second place that a [`Diagnostic`] points to.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Label {
    /// The place.
    pub span: Span,
    /// Its part in the fault.
    pub message: String,
}

/// A repair that an editor can offer.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fix {
    /// For a menu, as in "Change to `friction`".
    pub title: String,
    /// In ascending order, without overlap.
    pub edits: Vec<Edit>,
}

impl Diagnostic {
    /// A diagnostic with no labels, hint or fixes.
    pub fn new(code: Code, span: Span, message: impl Into<String>) -> Self {
        Self {
            severity: code.severity(),
            code,
            message: message.into(),
            span,
            labels: Vec::new(),
            hint: None,
            fixes: Vec::new(),
        }
    }

    /// Adds a second place.
    pub fn with_label(mut self, span: Span, message: impl Into<String>) -> Self {
        let message = message.into();
        self.labels.push(Label { span, message });
        self
    }

    /// Sets the hint.
    pub fn with_hint(mut self, hint: impl Into<String>) -> Self {
        self.hint = Some(hint.into());
        self
    }

    /// Adds a repair of one edit.
    pub(crate) fn with_fix(mut self, title: impl Into<String>, edit: Edit) -> Self {
        let (title, edits) = (title.into(), vec![edit]);
        self.fixes.push(Fix { title, edits });
        self
    }

    /// Whether it stands in the way of a model.
    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }
}

macro_rules! codes {
    ($($variant:ident $name:literal $severity:ident $summary:literal,)*) => {
        /// A kind of fault. Scripts may depend on the names.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Code {
            $(#[doc = $summary] $variant,)*
        }

        impl Code {
            /// Every code.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// The stable name, as in `unknown-name`.
            pub fn as_str(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }

            /// The severity of every diagnostic with this code.
            pub fn severity(self) -> Severity {
                match self {
                    $(Self::$variant => Severity::$severity,)*
                }
            }

            /// One sentence on what the code stands for.
            pub fn summary(self) -> &'static str {
                match self {
                    $(Self::$variant => $summary,)*
                }
            }
        }
    };
}

codes! {
    NotText "not-text" Error "The file is not text in a known encoding.",
    Limit "limit" Error "The model is past one of the stated limits.",
    EmptyModel "empty-model" Error "The file holds no model.",
    UnexpectedCharacter "unexpected-character" Error "A character has no meaning in a model.",
    Syntax "syntax" Error "A statement or an expression is malformed.",
    UnclosedBracket "unclosed-bracket" Error "A bracket has no partner.",
    MissingOperator "missing-operator" Error "Two values stand side by side, as in `2x`.",
    DecimalComma "decimal-comma" Error "A number is written with a comma, as in `0,2`.",
    ClassicField "classic-field" Error "A classic file lacks the field that belongs at this place.",
    TrailingText "trailing-text" Error "A classic file goes on after its last range.",
    UnknownName "unknown-name" Error "A name is not declared.",
    UnknownFunction "unknown-function" Error "A call names no known function.",
    ArgumentCount "argument-count" Error "A function has too many or too few arguments.",
    Duplicate "duplicate" Error "A name or a setting is given twice.",
    Cycle "cycle" Error "A `const` or a `let` depends on itself.",
    WrongKind "wrong-kind" Error "A statement is about a name of the wrong kind.",
    MissingState "missing-state" Error "The model declares no state.",
    MissingEquation "missing-equation" Error "A state or a memory has no equation.",
    MissingLaw "missing-law" Error "An input has no control law.",
    MissingRange "missing-range" Error "A state lacks a range.",
    MissingPeriod "missing-period" Error "The model has no period.",
    MissingConstraint "missing-constraint" Error "The model has no miss constraint.",
    InputInLaw "input-in-law" Error "A control law uses an input.",
    NotConstant "not-constant" Error "A value that must be constant is not.",
    InvalidCondition "invalid-condition" Error "A safe condition uses a disturbance.",
    UndefinedValue "undefined-value" Error "A constant expression has no value, as in `1 / 0`.",
    ReversedRange "reversed-range" Error "A range's lower end is above its upper end.",
    InvalidCount "invalid-count" Error "A count is not a whole number in its range.",
    CountOverWindow "count-over-window" Error "A miss constraint counts more periods than its window has.",
    NotPositive "not-positive" Error "A time or a rate is not positive.",
    Unsupported "unsupported" Error "The chosen method cannot be applied to this model.",
    InitialOutsideSafe "initial-outside-safe" Warning "The initial set reaches outside the safe set.",
    Domain "domain" Warning "The safe set may take a function outside its domain.",
    UnusedConstant "unused-constant" Warning "A constant is never used.",
    UnusedLet "unused-let" Warning "A named expression is never used.",
    UnusedInput "unused-input" Warning "An input acts on no state.",
    UnusedDisturbance "unused-disturbance" Warning "A disturbance is never used.",
    UnusedParameter "unused-parameter" Warning "A parameter is never used.",
    InvalidOverride "invalid-override" Error "A value is set for a name that is not a scalar `const`.",
    ShapeMismatch "shape-mismatch" Error "The shapes of vectors or matrices do not fit.",
    InvalidIndex "invalid-index" Error "An index names no element.",
    InvalidArgument "invalid-argument" Error "A function gets the wrong kind of argument.",
    Misplaced "misplaced" Error "A memory, `applied`, `nominal` or a jump stands where it cannot.",
    NotWholePeriods "not-whole-periods" Error "A time is not a whole number of periods.",
    LoadFailed "load-failed" Error "A data file gives no matrix of finite numbers.",
    UnusedMemory "unused-memory" Warning "A memory is never read.",
    AfterHorizon "after-horizon" Warning "A limit starts to hold only after the horizon.",
}

impl std::fmt::Display for Code {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(self.as_str())
    }
}
