//! Builds the outline. Names are resolved from the tokens, so malformed statements count too.

use super::Checker;
use super::export::Exported;
use super::scope::Binding;
use crate::internal::{InitialSlot, LimitSite, Shape};
use crate::internal::{LoopOutline, LoopSymbol, NameKind};
use crate::syntax::Definition;
use crate::token::{Keyword, Kind};
use crate::{Span, Spelling, Token, TokenKind};

/// Each name of a declaration gets a copy of its doc comment, so the length is bounded.
const DOC_CHARACTERS: usize = 4_000;

impl Checker<'_> {
    pub(super) fn outline(self, exported: Option<&Exported>) -> LoopOutline {
        let bindings = self.scope.bindings.iter();
        let mut symbols: Vec<LoopSymbol> = bindings
            .map(|binding| self.symbol(binding, exported))
            .collect();
        let mut tokens = Vec::with_capacity(self.tree.tokens.len());
        for (index, token) in self.tree.tokens.iter().enumerate() {
            let Some(kind) = self.classify(index) else {
                continue;
            };
            if let TokenKind::Symbol(symbol) = kind
                && symbols[symbol].declaration != token.span
            {
                symbols[symbol].references.push(token.span);
            }
            tokens.push(Token {
                kind,
                span: token.span,
            });
        }
        let states = self.scope.of_kind(NameKind::State);
        LoopOutline {
            symbols,
            tokens,
            fields: self.tree.fields.clone(),
            state_limits: self
                .scope
                .of_kind(NameKind::State)
                .map(|state| self.state_limits(state))
                .collect(),
            conditions: self
                .conditions
                .iter()
                .map(|condition| self.condition_site(condition.span))
                .collect(),
            loads: Vec::new(),
            expr_spans: exported
                .map(|exported| exported.spans.clone())
                .unwrap_or_default(),
            initial_slots: states
                .filter_map(|state| self.initial_slot(state))
                .collect(),
            statements: self.statements,
        }
    }

    fn state_limits(&self, state: &Binding) -> Option<[LimitSite; 2]> {
        let range = state.range?;
        let [low, high] = range.value?;
        Some([(">=", low), ("<=", high)].map(|(relation, end)| {
            let limit = crate::number::display(self.pool[end].constant.unwrap_or_default());
            LimitSite {
                span: range.span,
                bound: range.span,
                label: format!("{} {relation} {limit}", state.name),
                quantity: state.name.to_owned(),
            }
        }))
    }

    fn condition_site(&self, span: Span) -> LimitSite {
        let words: Vec<_> = self.source(span).split_whitespace().collect();
        LimitSite {
            span,
            bound: span,
            label: words.join(" "),
            quantity: words.join(" "),
        }
    }

    fn classify(&self, index: usize) -> Option<TokenKind> {
        let token = self.tree.tokens[index];
        let text = token.text(self.text);
        Some(match token.kind {
            Kind::Name => {
                // Inside brackets a line may end between a function and its arguments.
                let statement_end = || {
                    let later = self
                        .statements
                        .partition_point(|statement| statement.span.start <= token.span.start);
                    later
                        .checked_sub(1)
                        .map_or(0, |own| self.statements[own].span.end)
                };
                let mut rest = self.tree.tokens[index + 1..].iter();
                let next = rest.find(|next| !matches!(next.kind, Kind::Newline | Kind::Comment));
                match self.scope.find(text) {
                    _ if next.is_some_and(|next| {
                        next.kind == Kind::OpenParen && next.span.end <= statement_end()
                    }) =>
                    {
                        TokenKind::Function
                    }
                    Some(symbol) => TokenKind::Symbol(symbol),
                    None if self.scope.is_pi(text) => TokenKind::Pi,
                    None => TokenKind::Unresolved,
                }
            }
            Kind::Keyword(Keyword::Unit(_)) => TokenKind::Unit,
            Kind::Keyword(_) => TokenKind::Keyword,
            Kind::Number => TokenKind::Number,
            Kind::Comment if text.starts_with("##") => TokenKind::DocComment,
            Kind::Comment | Kind::ForeignComment | Kind::Title => TokenKind::Comment,
            Kind::Prime => TokenKind::Operator,
            other => other.operator().map(|_| TokenKind::Operator)?,
        })
    }

    fn symbol(&self, binding: &Binding, exported: Option<&Exported>) -> LoopSymbol {
        let statement = self.statements[binding.statement].span;
        let definition = match binding.definition {
            Definition::None => binding.formula.map(|formula| formula.span),
            Definition::Value(value) => Some(self.span(value)),
            Definition::Range(bounds) => Some(bounds.span),
        };
        let meaning = binding
            .formula
            .map_or(binding.value, |formula| formula.value);
        let written = |span: Option<Span>| span.filter(|span| span.start < span.end);
        let is_state = binding.kind == NameKind::State;
        LoopSymbol {
            name: binding.name.to_owned(),
            kind: binding.kind,
            shape: Some(Shape::SCALAR),
            declaration: binding.span,
            statement,
            references: Vec::new(),
            doc: self
                .doc_above(binding.span)
                .or_else(|| self.doc_above(statement)),
            definition: written(definition),
            safe: written(binding.range.filter(|_| is_state).map(|range| range.span)),
            initial: written(binding.initial.map(|initial| initial.span)),
            expr: exported
                .zip(meaning)
                .and_then(|(exported, id)| exported.places[id]),
            value: binding.value.and_then(|id| self.pool[id].constant),
        }
    }

    /// The `##` lines directly above a span that starts its line.
    fn doc_above(&self, span: Span) -> Option<String> {
        let tokens = &self.tree.tokens;
        let mut above = &tokens[..tokens.partition_point(|token| token.span.start < span.start)];
        let mut lines = Vec::new();
        while let [earlier @ .., comment, newline] = above
            && newline.kind == Kind::Newline
            && comment.kind == Kind::Comment
            && earlier
                .last()
                .is_none_or(|token| token.kind == Kind::Newline)
            && let Some(line) = comment.text(self.text).strip_prefix("##")
            && lines.len() < DOC_CHARACTERS
        {
            lines.push(line.strip_prefix(' ').unwrap_or(line).trim_end());
            above = earlier;
        }
        let characters = lines
            .iter()
            .rev()
            .flat_map(|line| line.chars().chain(['\n']));
        let doc: String = characters.take(DOC_CHARACTERS).collect();
        // A rule of `#` signs is decoration.
        doc.contains(|character: char| character != '#' && !character.is_whitespace())
            .then(|| doc.trim().to_owned())
    }

    fn initial_slot(&self, state: &Binding) -> Option<InitialSlot> {
        let initial = state.initial.filter(|initial| initial.value.is_some())?;
        let classic = self.tree.spelling == Spelling::Classic;
        let start = if classic {
            initial.span.start
        } else {
            initial.subject.end
        };
        Some(InitialSlot {
            state: state.ordinal,
            span: Span::new(start, initial.span.end),
            classic,
        })
    }
}
