//! The syntax tree, which both spellings share. It is flat, so no depth of input needs recursion.

use std::ops::RangeInclusive;

use crate::internal::{LoopStatement, NameKind};
use crate::token::Token;
use crate::{Actuation, Check, Field, OnMiss, Operator, Span, Spelling};

pub(crate) struct Tree {
    pub spelling: Spelling,
    /// With comments and line ends.
    pub tokens: Vec<Token>,
    pub exprs: Arena,
    pub statements: Vec<LoopStatement>,
    /// Each with the index of its statement.
    pub clauses: Vec<(usize, Clause)>,
    /// The fields of a classic file.
    pub fields: Vec<Field>,
    /// What each line of a classic file holds in the standard layout: the header, the names, the
    /// expressions, and then pairs of numbers.
    pub rows: Vec<Span>,
}

impl Tree {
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
    Declare(NameKind, Span, Definition),
    Equation(Span, ExprRef),
    Law(Span, ExprRef),
    Safe(Span, Bounds),
    Initial(Span, Bounds),
    Condition {
        lesser: ExprRef,
        greater: ExprRef,
    },
    Period(Time),
    Step(Time),
    Constraint(Constraint),
    OnMiss(OnMiss),
    Actuation(Actuation),
    Check(Check),
    Grid(Vec<ExprRef>),
    /// The names in a malformed statement, so that they still count as used.
    Wreckage(ExprRef),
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
    Binary(Operator, ExprRef, ExprRef),
    Call(Span, Box<[ExprRef]>),
    Range(ExprRef, ExprRef),
    /// Stands for text whose error is already reported.
    Malformed(Box<[ExprRef]>),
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
        let leftmost = match &kind {
            ExprKind::Number(_) | ExprKind::Name(_) | ExprKind::Mention(_) => None,
            ExprKind::Neg(left) | ExprKind::Binary(_, left, _) | ExprKind::Range(left, _) => {
                Some(left)
            }
            ExprKind::Call(_, operands) | ExprKind::Malformed(operands) => operands.first(),
        };
        let id = self.nodes.len();
        let first = leftmost.map_or(id, |&operand| self[operand].first);
        self.nodes.push(Expr { kind, span, first });
        id
    }

    pub fn binary(&mut self, operator: Operator, left: ExprRef, right: ExprRef) -> ExprRef {
        let span = self[left].span.to(self[right].span);
        self.push(ExprKind::Binary(operator, left, right), span)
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
