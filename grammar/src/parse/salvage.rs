//! Keeps what a malformed statement evidently says, so that its one error causes no others.

use super::depth_after;
use crate::Span;
use crate::internal::{NameKind, StatementForm};
use crate::syntax::{Arena, Clause, Definition, ExprKind, ExprRef, Target};
use crate::token::{Keyword, Kind, Lexeme, extent};

pub(super) fn clauses(kind: StatementForm, tokens: &[Lexeme], exprs: &mut Arena) -> Vec<Clause> {
    let subjects = subjects(kind, tokens);
    let is_subject = |span: &Span| {
        subjects
            .binary_search_by_key(span, |&(name, _)| name)
            .is_ok()
    };
    let wreckage = expression(tokens, is_subject, exprs);
    let equals = tokens.iter().position(|token| token.kind == Kind::Equals);
    let right_side = equals.and_then(|equals| tokens.get(equals + 1));
    let end = Span::at(extent(tokens).end);
    let value = exprs.malformed(right_side.map_or(end, |first| first.span.to(end)));
    let nothing = exprs.malformed(end);
    let bounds = exprs.between(nothing, nothing);

    let clause = |&(name, is_indexed): &(Span, bool)| {
        let index = is_indexed.then_some(nothing);
        let target = Target {
            index,
            ..name.into()
        };
        match kind {
            StatementForm::Declaration(kind @ (NameKind::Constant | NameKind::Let)) => {
                Clause::Declare(kind, name.into(), Definition::Value(value))
            }
            StatementForm::Declaration(kind) => Clause::Declare(kind, target, Definition::None),
            StatementForm::Equation => Clause::Equation(target, value),
            StatementForm::Next => Clause::Next(target, value),
            StatementForm::Law => Clause::Law(target, value),
            _ => Clause::Initial(target, bounds),
        }
    };
    subjects
        .iter()
        .map(clause)
        .chain([Clause::Wreckage(wreckage)])
        .collect()
}

/// The names that a statement is about, ascending, and whether an index follows each.
fn subjects(kind: StatementForm, tokens: &[Lexeme]) -> Vec<(Span, bool)> {
    let mut depth = 0;
    let mut in_value = false;
    let mut found = Vec::new();
    for (index, token) in tokens.iter().enumerate() {
        let next = tokens.get(index + 1).map(|next| next.kind);
        let before_range = matches!(next, Some(Kind::Keyword(Keyword::In) | Kind::OpenBracket));
        let is_subject = match kind {
            StatementForm::Equation | StatementForm::Law => index == 0,
            StatementForm::Next
            | StatementForm::Declaration(NameKind::Constant | NameKind::Let) => index == 1,
            StatementForm::Declaration(_) => depth == 0 && !in_value,
            StatementForm::Initial => !in_value && (before_range || next == Some(Kind::Equals)),
            _ => false,
        };
        if is_subject && token.kind == Kind::Name {
            let is_indexed = tokens
                .get(index + 1)
                .is_some_and(|&next| token.is_indexed_by(next));
            found.push((token.span, is_indexed));
        }
        depth = depth_after(depth, token.kind);
        in_value = (in_value || token.kind == Kind::Equals) && token.kind != Kind::Comma;
    }
    found
}

/// An expression of no value that holds the names among `tokens`, but for those to skip.
pub(super) fn expression(
    tokens: &[Lexeme],
    skip: impl Fn(&Span) -> bool,
    exprs: &mut Arena,
) -> ExprRef {
    let mut names = Vec::new();
    for (index, token) in tokens.iter().enumerate() {
        let next = tokens.get(index + 1).map(|next| next.kind);
        if token.kind != Kind::Name || next == Some(Kind::OpenParen) || skip(&token.span) {
            continue;
        }
        // Only a word between operators is surely meant as a name, and worth an error if unknown.
        let previous = tokens[..index].last().map(|previous| previous.kind);
        let is_operand = previous.is_some_and(|kind| kind.operator().is_some() || kind.opens())
            && next.is_none_or(|kind| {
                kind.closes() || (kind.operator().is_some() && kind != Kind::Equals)
            });
        let kind = if is_operand {
            ExprKind::Name
        } else {
            ExprKind::Mention
        };
        names.push(exprs.push(kind(token.span), token.span));
    }
    exprs.push(ExprKind::Malformed(names.into()), extent(tokens))
}
