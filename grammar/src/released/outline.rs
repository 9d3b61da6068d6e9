//! The released outline of a text, in which a newer statement is `Unknown`.

use crate::internal::{InitialSlot, replace_initial, token_at};
use crate::{Edit, ExprId, MissConstraint, Span};

/// The names, statements and tokens of a text in either spelling.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Outline {
    /// The declared names, in the order of the text.
    pub symbols: Vec<Symbol>,
    /// In the order of the text. Each line of a classic file has the kind that it converts to.
    pub statements: Vec<Statement>,
    /// In the order of the text, without brackets and commas. None spans two lines.
    pub tokens: Vec<Token>,
    /// The fields of a classic file, in the order of the text.
    pub fields: Vec<Field>,
    /// The text of each of the model's [`conditions`](crate::Model::conditions).
    pub conditions: Vec<Span>,
    /// Where each node of the model was first written.
    pub(crate) expr_spans: Vec<Span>,
    /// The names that a declaration would take from a built-in constant that the text uses.
    pub(crate) built_in_names: Vec<&'static str>,
    /// The places of the states in the initial set.
    pub(crate) initial_slots: Vec<InitialSlot>,
}

/// A declared name.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Symbol {
    /// As written.
    pub name: String,
    /// What it names.
    pub kind: SymbolKind,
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
    /// If there is a model: a state's derivative, an input's law, or what any other name stands
    /// for, provided that the model holds it. Exact constants are folded away: see `value`.
    pub expr: Option<ExprId>,
    /// The value of a `const`, or of a `let` that is constant, within rounding error.
    pub value: Option<f64>,
}

/// What a [`Symbol`] names.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs)]
pub enum SymbolKind {
    State,
    Input,
    Constant,
    Let,
    Disturbance,
    Parameter,
}

impl SymbolKind {
    /// The keyword that declares it.
    pub fn keyword(self) -> &'static str {
        match self {
            Self::State => "state",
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
#[non_exhaustive]
pub struct Statement {
    /// What it says.
    pub kind: StatementKind,
    /// From its first token to its last.
    pub span: Span,
}

/// What a [`Statement`] says.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum StatementKind {
    Declaration(SymbolKind),
    Equation,
    Law,
    Period,
    /// With its value, if that is valid.
    Constraint(Option<MissConstraint>),
    OnMiss,
    Actuation,
    Safe,
    Initial,
    Check,
    Grid,
    Step,
    /// Too malformed to tell.
    Unknown,
}

/// A token, classified for highlighting.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Token {
    /// Its part in the text.
    pub kind: TokenKind,
    /// Its place.
    pub span: Span,
}

/// The part that a [`Token`] plays.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TokenKind {
    /// A word that is a keyword where it stands.
    Keyword,
    /// `s`, `ms` or `us` after a time.
    Unit,
    /// A number without its sign.
    Number,
    /// An arithmetic operator, a comparison, `=` or `'`.
    Operator,
    /// The name in a call.
    Function,
    /// The built-in `pi`.
    Pi,
    /// A declaration or a use of this entry of [`Outline::symbols`].
    Symbol(usize),
    /// A name that is not declared.
    Unresolved,
    /// A `#` comment, or the title of a classic file.
    Comment,
    /// A `##` comment.
    DocComment,
}

/// A field of a classic file.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Field {
    /// The number, name or expression.
    pub span: Span,
    /// For an inlay hint in front of it, as in `period:` or `x1' =`. Empty for a name after the
    /// first of its kind.
    pub label: String,
    /// For a hover, as in "the lower end of the safe range of `x1`".
    pub meaning: String,
}

impl Outline {
    /// The symbol whose name a cursor touches.
    pub fn symbol_at(&self, offset: usize) -> Option<&Symbol> {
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
    pub fn statement_at(&self, offset: usize) -> Option<Statement> {
        let mut statements = self.statements.iter().copied();
        statements.find(|statement| statement.span.touches(offset))
    }

    /// The statements of the initial set, or its lines in a classic file. A text that has a model
    /// has at least one.
    pub fn initial_set(&self) -> Vec<Span> {
        let statements = self.statements.iter();
        let initial = statements.filter(|statement| statement.kind == StatementKind::Initial);
        initial.map(|statement| statement.span).collect()
    }

    /// Where an expression of this text's model was first written.
    pub fn span_of(&self, expr: ExprId) -> Option<Span> {
        self.expr_spans.get(expr.index()).copied()
    }

    /// The edits, ascending, that make the initial set a box: a finite `[low, high]` per state of
    /// the model. Each number is written as the shortest decimal that prints as it.
    pub fn replace_initial(&self, bounds: &[[f64; 2]]) -> Vec<Edit> {
        replace_initial(&self.initial_slots, bounds)
    }
}
