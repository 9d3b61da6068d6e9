//! Builds the outline. Names are resolved from the tokens, so malformed statements count too.

use super::Checker;
use super::export::Exported;
use super::scope::{Binding, Given, PI_NAMES};
use super::value::Value;
use crate::internal::{InitialSlot, LoopOutline, LoopSymbol, NameKind};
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
        let mut built_in_names: Vec<&'static str> = Vec::new();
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
            if kind == TokenKind::Pi && !built_in_names.contains(&token.text(self.text)) {
                built_in_names.extend(match token.text(self.text) {
                    "period" => &["period"][..],
                    _ => &PI_NAMES,
                });
            }
            tokens.push(Token {
                kind,
                span: token.span,
            });
        }
        // Only with a model has every limit its values.
        let limited = self
            .scope
            .elements(NameKind::State)
            .filter(|_| exported.is_some());
        let state_limits =
            limited.map(|(_, _, state)| Some(state.limits?.map(|end| self.site(end))));
        let conditions = self
            .conditions
            .iter()
            .map(|condition| self.site(condition.origin));
        let states = self.scope.of_kind(NameKind::State);
        LoopOutline {
            symbols,
            tokens,
            fields: self.tree.fields.clone(),
            state_limits: state_limits.collect(),
            conditions: conditions.collect(),
            expr_spans: exported
                .map(|exported| exported.spans.clone())
                .unwrap_or_default(),
            built_in_names,
            initial_slots: states.flat_map(|state| self.initial_slots(state)).collect(),
            loads_data: self.loads_data,
            statements: self.statements,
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
                        next.kind == Kind::OpenParen
                            && next.span.end <= statement_end()
                            && !self.tree.starts_entry(*next)
                    }) =>
                    {
                        TokenKind::Function
                    }
                    Some(symbol) => TokenKind::Symbol(symbol),
                    None if self.scope.is_pi(text) || text == "period" => TokenKind::Pi,
                    None => TokenKind::Unresolved,
                }
            }
            Kind::Keyword(Keyword::Unit(_) | Keyword::Hertz(_)) => TokenKind::Unit,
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
        let element = binding.elements.first();
        let formula = whole(element.and_then(|element| element.formula));
        let definition = match binding.definition {
            Definition::None => formula.map(|formula| formula.span),
            Definition::Value(value) => Some(self.span(value)),
            Definition::Range(bounds) => Some(bounds.span),
        };
        let scalar = binding.value.and_then(Value::scalar);
        let meaning = match element.and_then(|element| element.formula) {
            Some(formula) => scalar.and(formula.value),
            None => scalar,
        };
        let written = |span: Option<Span>| span.filter(|span| span.start < span.end);
        let range = |given| written(whole::<[usize; 2]>(given).map(|range| range.span));
        let is_state = binding.kind == NameKind::State;
        LoopSymbol {
            name: binding.name.to_owned(),
            kind: binding.kind,
            shape: binding.value.map(|value| self.pool.shape(value)),
            clauses: binding.clauses.clone(),
            declaration: binding.span,
            statement,
            references: Vec::new(),
            doc: self
                .doc_above(binding.span)
                .or_else(|| self.doc_above(statement)),
            definition: written(definition),
            safe: range(
                element
                    .filter(|_| is_state)
                    .and_then(|element| element.range),
            ),
            initial: range(element.and_then(|element| element.initial)),
            expr: exported
                .zip(meaning)
                .and_then(|(exported, id)| exported.places[id]),
            value: scalar.and_then(|id| self.pool[id].constant),
            entries: binding.value.and_then(|value| self.pool.constants(value)),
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

    fn initial_slots(&self, state: &Binding) -> impl Iterator<Item = InitialSlot> {
        let classic = self.tree.spelling == Spelling::Classic;
        state
            .elements
            .iter()
            .enumerate()
            .filter_map(move |(place, element)| {
                let initial = element.initial.filter(|initial| initial.value.is_some())?;
                let places = match initial.is_whole {
                    true => (place == 0).then_some(0..state.elements.len())?,
                    false => place..place + 1,
                };
                let start = if classic {
                    initial.span.start
                } else {
                    initial.subject.end
                };
                Some(InitialSlot {
                    states: state.first_index + places.start..state.first_index + places.end,
                    name: state.name.to_owned(),
                    span: Span::new(start, initial.span.end),
                    classic,
                })
            })
    }
}

/// What is given to a name as a whole, and not to one of its elements.
fn whole<T>(given: Option<Given<T>>) -> Option<Given<T>> {
    given.filter(|given| given.is_whole)
}
