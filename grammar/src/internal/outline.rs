//! What an editor needs to know about a text, however far it is from a model.

use std::ops::Range;
use std::sync::Arc;

use super::Shape;
use crate::{ExprId, Field, MissConstraint, Span, Token, TokenKind};

/// The names, statements and tokens of a text in either spelling.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct LoopOutline {
    /// The declared names, in the order of the text.
    pub symbols: Vec<LoopSymbol>,
    /// In the order of the text. Each line of a classic file has the kind that it converts to.
    pub statements: Vec<LoopStatement>,
    /// In the order of the text, without brackets and commas. None spans two lines.
    pub tokens: Vec<Token>,
    /// The fields of a classic file, in the order of the text.
    pub fields: Vec<Field>,
    /// If there is a model: for each state with a safe range, its lower limit and its upper.
    pub state_limits: Vec<Option<[LimitSite; 2]>>,
    /// One for each of the model's conditions.
    pub conditions: Vec<LimitSite>,
    /// Whether the text calls `load`, with success or not.
    pub loads_data: bool,
    /// Where each node of the model was first written.
    pub(crate) expr_spans: Vec<Span>,
    /// The names that a declaration would take from a built-in constant that the text uses.
    pub(crate) built_in_names: Vec<&'static str>,
    /// The places of the states in the initial set.
    pub(crate) initial_slots: Vec<InitialSlot>,
}

/// A declared name.
#[derive(Clone, Debug, PartialEq)]
pub struct LoopSymbol {
    /// As written.
    pub name: String,
    /// What it names.
    pub kind: NameKind,
    /// The shape of its value, unless an error hides it.
    pub shape: Option<Shape>,
    /// Each equation and range of it or of one of its elements, from the name on, ascending.
    pub clauses: Vec<(StatementForm, Span)>,
    /// The name in its declaration.
    pub declaration: Span,
    /// The whole declaring statement.
    pub statement: Span,
    /// Every other place where the name stands, ascending.
    pub references: Vec<Span>,
    /// The `##` lines above the declaration, without their marks.
    pub doc: Option<String>,
    /// The right side of a state's equation, an input's law, a `const` or a `let`; the `[a, b]` of
    /// a disturbance or a parameter.
    pub definition: Option<Span>,
    /// A state's safe range: `[a, b]`, or the two numbers of a classic file.
    pub safe: Option<Span>,
    /// A state's initial range, likewise, or its initial value.
    pub initial: Option<Span>,
    /// If there is a model: a scalar's equation or law, or what any other scalar name stands
    /// for, provided that the model holds it. Exact constants are folded away: see `value`.
    pub expr: Option<ExprId>,
    /// The value of a `const`, or of a `let` that is constant, within rounding error.
    pub value: Option<f64>,
    /// Likewise the entries of a constant vector or matrix, row by row.
    pub entries: Option<Arc<[f64]>>,
}

/// What a [`LoopSymbol`] names.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs)]
pub enum NameKind {
    State,
    Memory,
    Input,
    Constant,
    Let,
    Disturbance,
    Parameter,
}

impl NameKind {
    /// The keyword that declares it.
    pub fn keyword(self) -> &'static str {
        match self {
            Self::State => "state",
            Self::Memory => "memory",
            Self::Input => "input",
            Self::Constant => "const",
            Self::Let => "let",
            Self::Disturbance => "disturbance",
            Self::Parameter => "parameter",
        }
    }
}

/// A statement, without the comments around it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LoopStatement {
    /// What it says.
    pub kind: StatementForm,
    /// From its first token to its last.
    pub span: Span,
}

/// What a [`LoopStatement`] says.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum StatementForm {
    Declaration(NameKind),
    Equation,
    Next,
    Law,
    /// `period` or `rate`.
    Period,
    Horizon,
    /// With its value, if that is valid.
    Constraint(Option<MissConstraint>),
    OnMiss,
    OnOverrun,
    Actuation,
    Safe,
    Initial,
    Check,
    Grid,
    Step,
    /// Too malformed to tell.
    Unknown,
}

/// Where one limit of the safe set is written, and what to call it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LimitSite {
    /// The range with its subject, or the comparison. Several limits may share it.
    pub span: Span,
    /// The side that does the limiting, such as the `1` of `x in [-1, 1]`.
    pub bound: Span,
    /// On one line and without its `after`, as in `x[2] <= 1`.
    pub label: String,
    /// The side that is limited, as in `x[2]`.
    pub quantity: String,
}

/// The text that gives the initial range of a state, or of all the elements of one.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct InitialSlot {
    pub states: Range<usize>,
    pub name: String,
    /// What follows the state's name, or the two numbers of a classic file.
    pub span: Span,
    pub classic: bool,
}

impl LoopOutline {
    /// The symbol whose name a cursor touches.
    pub fn symbol_at(&self, offset: usize) -> Option<&LoopSymbol> {
        match self.token_at(offset)?.kind {
            TokenKind::Symbol(index) => self.symbols.get(index),
            _ => None,
        }
    }

    /// The token that a cursor touches; of two, the one that is not an operator.
    pub fn token_at(&self, offset: usize) -> Option<Token> {
        token_at(&self.tokens, offset)
    }

    /// The statement that a cursor touches.
    pub fn statement_at(&self, offset: usize) -> Option<LoopStatement> {
        let mut statements = self.statements.iter().copied();
        statements.find(|statement| statement.span.touches(offset))
    }

    /// The statements of the initial set, or its lines in a classic file. A text that has a model
    /// has at least one.
    pub fn initial_set(&self) -> Vec<Span> {
        let statements = self.statements.iter();
        let initial = statements.filter(|statement| statement.kind == StatementForm::Initial);
        initial.map(|statement| statement.span).collect()
    }

    /// Where an expression of this text's model was first written.
    pub fn span_of(&self, expr: ExprId) -> Option<Span> {
        self.expr_spans.get(expr.index()).copied()
    }

    /// The constants that an [`Override`](super::Override) can replace.
    pub fn tunable(&self) -> impl Iterator<Item = &LoopSymbol> {
        let symbols = self.symbols.iter();
        symbols.filter(|symbol| symbol.kind == NameKind::Constant && symbol.value.is_some())
    }
}

pub(crate) fn token_at(tokens: &[Token], offset: usize) -> Option<Token> {
    let first = tokens.partition_point(|token| token.span.end < offset);
    let touched = tokens[first..].iter().copied();
    touched
        .take_while(|token| token.span.touches(offset))
        .max_by_key(|token| token.kind != TokenKind::Operator)
}
