//! The syntax tree, which both spellings share. It is flat, so no depth of input needs recursion.

use std::ops::RangeInclusive;

use crate::internal::{Binary, LoopStatement, NameKind, OnOverrun};
use crate::token::Lexeme;
use crate::{Actuation, Check, Field, OnMiss, Span, Spelling};

pub(crate) struct Tree {
    pub spelling: Spelling,
    /// With comments and line ends.
    pub tokens: Vec<Lexeme>,
    pub exprs: Arena,
    pub statements: Vec<LoopStatement>,
    /// Each with the index of its statement.
    pub clauses: Vec<(usize, Clause)>,
    /// The fields of a classic file.
    pub fields: Vec<Field>,
    /// What each line of a classic file holds in the standard layout: the header, the names, the
    /// expressions, and then pairs of numbers.
    pub rows: Vec<Span>,
    /// The entries of all written matrices, ascending.
    pub entries: Vec<Span>,
}

impl Tree {
    /// The entry of a matrix that starts with this token.
    pub fn entry_at(&self, token: Lexeme) -> Option<Span> {
        let found = self
            .entries
            .binary_search_by_key(&token.span.start, |entry| entry.start);
        Some(self.entries[found.ok()?])
    }

    pub fn starts_entry(&self, token: Lexeme) -> bool {
        self.entry_at(token).is_some()
    }

    pub fn push_statement(
        &mut self,
        statement: LoopStatement,
        clauses: impl IntoIterator<Item = Clause>,
    ) {
        let index = self.statements.len();
        self.statements.push(statement);
        self.clauses
            .extend(clauses.into_iter().map(|clause| (index, clause)));
    }
}

/// One fact that a statement gives. A name is kept as its span.
pub(crate) enum Clause {
    /// The target's index is the length of a vector.
    Declare(NameKind, Target, Definition),
    Equation(Target, ExprRef),
    Next(Target, ExprRef),
    Law(Target, ExprRef),
    /// With the time after which the limits hold.
    Safe(Vec<Limit>, Option<Time>),
    Initial(Target, Bounds),
    Period(Sampling),
    Horizon(Time),
    OnOverrun(OnOverrun),
    Step(Time),
    Constraint(Constraint),
    OnMiss(OnMiss),
    Actuation(Actuation),
    Check(Check),
    Grid(Vec<ExprRef>),
    /// The names in a malformed statement, so that they still count as used.
    Wreckage(ExprRef),
}

/// What a clause is about: a name, or one element of it.
#[derive(Clone, Copy)]
pub(crate) struct Target {
    pub name: Span,
    pub index: Option<ExprRef>,
    /// With the index.
    pub span: Span,
}

impl From<Span> for Target {
    fn from(name: Span) -> Self {
        Self {
            name,
            index: None,
            span: name,
        }
    }
}

/// An item of a `safe` statement.
#[derive(Clone, Copy)]
pub(crate) enum Limit {
    Range(ExprRef, Bounds),
    Comparison { lesser: ExprRef, greater: ExprRef },
}

#[derive(Clone, Copy)]
pub(crate) enum Definition {
    None,
    Value(ExprRef),
    Range(Bounds),
}

/// A range. A single value is both of its ends.
#[derive(Clone, Copy)]
pub(crate) struct Bounds {
    pub low: ExprRef,
    pub high: ExprRef,
    pub span: Span,
}

#[derive(Clone, Copy)]
pub(crate) struct Time {
    pub value: ExprRef,
    pub units_per_second: u32,
    /// With the unit.
    pub span: Span,
}

#[derive(Clone, Copy)]
pub(crate) enum Sampling {
    Period(Time),
    Rate { value: ExprRef, hertz_per_unit: u32 },
}

impl Sampling {
    pub fn value(self) -> ExprRef {
        let (Self::Period(Time { value, .. }) | Self::Rate { value, .. }) = self;
        value
    }
}

/// A miss constraint: its count, then its window.
#[derive(Clone, Copy)]
pub(crate) enum Constraint {
    Misses(ExprRef, ExprRef),
    MissesInARow(ExprRef),
    Meets(ExprRef, ExprRef),
    MeetsInARow(ExprRef, ExprRef),
}

/// An index into an [`Arena`].
pub(crate) type ExprRef = usize;

pub(crate) enum ExprKind {
    Number(Span),
    Name(Span),
    /// A word in a malformed statement that may or may not be meant as a name.
    Mention(Span),
    Neg(ExprRef),
    Binary(Binary, ExprRef, ExprRef),
    Call(Span, Box<[ExprRef]>),
    Range(ExprRef, ExprRef),
    /// The value, and then its indices.
    Index(Box<[ExprRef]>),
    /// `(a, b)`.
    Stack(Box<[ExprRef]>),
    /// Its rows.
    Matrix(Vec<Vec<ExprRef>>),
    /// Quoted text. This and the next two stand only as arguments of a call.
    Text,
    Comparison {
        lesser: ExprRef,
        greater: ExprRef,
        strict: bool,
    },
    Junction(Connective, ExprRef, ExprRef),
    /// Stands for text whose error is already reported.
    Malformed(Box<[ExprRef]>),
}

impl ExprKind {
    /// In the order of the text.
    pub fn operands(&self) -> impl Iterator<Item = ExprRef> {
        let (pair, list, rows): (_, &[_], &[Vec<_>]) = match *self {
            Self::Number(_) | Self::Name(_) | Self::Mention(_) | Self::Text => {
                ([None; 2], &[], &[])
            }
            Self::Neg(only) => ([Some(only), None], &[], &[]),
            Self::Binary(_, one, other)
            | Self::Range(one, other)
            | Self::Junction(_, one, other)
            | Self::Comparison {
                lesser: one,
                greater: other,
                ..
            } => ([one.min(other), one.max(other)].map(Some), &[], &[]),
            Self::Call(_, ref list)
            | Self::Index(ref list)
            | Self::Stack(ref list)
            | Self::Malformed(ref list) => ([None; 2], list, &[]),
            Self::Matrix(ref rows) => ([None; 2], &[], rows),
        };
        let listed = list.iter().chain(rows.iter().flatten());
        pair.into_iter().flatten().chain(listed.copied())
    }
}

#[derive(Clone, Copy)]
pub(crate) enum Connective {
    And,
    Or,
}

/// One of `<`, `<=`, `>` and `>=`.
#[derive(Clone, Copy)]
pub(crate) struct Relation {
    pub ascends: bool,
    pub strict: bool,
}

pub(crate) struct Expr {
    pub kind: ExprKind,
    /// With any parentheses around it.
    pub span: Span,
    first: ExprRef,
}

/// Expressions in post-order: each is a run of nodes that ends with its root.
#[derive(Default)]
pub(crate) struct Arena {
    pub nodes: Vec<Expr>,
}

impl Arena {
    pub fn push(&mut self, kind: ExprKind, span: Span) -> ExprRef {
        let leftmost = kind.operands().next();
        let id = self.nodes.len();
        let first = leftmost.map_or(id, |operand| self[operand].first);
        self.nodes.push(Expr { kind, span, first });
        id
    }

    pub fn binary(&mut self, operator: Binary, left: ExprRef, right: ExprRef) -> ExprRef {
        let span = self[left].span.to(self[right].span);
        self.push(ExprKind::Binary(operator, left, right), span)
    }

    pub fn comparison(&mut self, left: ExprRef, relation: Relation, right: ExprRef) -> ExprRef {
        let Relation { ascends, strict } = relation;
        let (lesser, greater) = if ascends {
            (left, right)
        } else {
            (right, left)
        };
        let span = self[left].span.to(self[right].span);
        self.push(
            ExprKind::Comparison {
                lesser,
                greater,
                strict,
            },
            span,
        )
    }

    pub fn junction(&mut self, connective: Connective, left: ExprRef, right: ExprRef) -> ExprRef {
        let span = self[left].span.to(self[right].span);
        self.push(ExprKind::Junction(connective, left, right), span)
    }

    /// Lets an expression cover the parentheses or the plus sign around it.
    pub fn widen(&mut self, id: ExprRef, span: Span) -> ExprRef {
        self.nodes[id].span = span;
        id
    }

    pub fn malformed(&mut self, span: Span) -> ExprRef {
        self.push(ExprKind::Malformed(Box::default()), span)
    }

    /// A range that has no brackets of its own.
    pub fn between(&self, low: ExprRef, high: ExprRef) -> Bounds {
        Bounds {
            low,
            high,
            span: self[low].span.to(self[high].span),
        }
    }

    /// The nodes of an expression, operands first.
    pub fn subtree(&self, root: ExprRef) -> RangeInclusive<ExprRef> {
        self[root].first..=root
    }
}

impl std::ops::Index<ExprRef> for Arena {
    type Output = Expr;

    fn index(&self, id: ExprRef) -> &Expr {
        &self.nodes[id]
    }
}
