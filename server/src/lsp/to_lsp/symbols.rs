//! The kinds of names and tokens, in outlines, completion lists and highlighting.

use saw_grammar::internal::LoopSymbol;
use saw_grammar::internal::NameKind::{
    Constant, Disturbance, Input, Let, Memory, Parameter, State,
};
use saw_grammar::{Span, Token, TokenKind};
use tower_lsp::lsp_types::{
    CompletionItemKind, DocumentSymbol, DocumentSymbolResponse, Position, Range, SemanticToken,
    SemanticTokenModifier, SemanticTokenType, SemanticTokens, SemanticTokensLegend,
    SymbolInformation, SymbolKind,
};

use super::ToLsp;
use crate::lsp::features::completion::ItemKind;

/// Standard types only, which every theme colours.
const TYPES: [SemanticTokenType; 10] = [
    SemanticTokenType::KEYWORD,
    SemanticTokenType::TYPE,
    SemanticTokenType::NUMBER,
    SemanticTokenType::OPERATOR,
    SemanticTokenType::FUNCTION,
    SemanticTokenType::COMMENT,
    SemanticTokenType::VARIABLE,
    SemanticTokenType::PROPERTY,
    SemanticTokenType::PARAMETER,
    SemanticTokenType::MACRO,
];

const DECLARATION: u32 = 1;
const READONLY: u32 = 1 << 1;
const DOCUMENTATION: u32 = 1 << 2;
const BUILT_IN: u32 = 1 << 3;

pub fn token_legend() -> SemanticTokensLegend {
    SemanticTokensLegend {
        token_types: TYPES.into(),
        token_modifiers: vec![
            SemanticTokenModifier::DECLARATION,
            SemanticTokenModifier::READONLY,
            SemanticTokenModifier::DOCUMENTATION,
            SemanticTokenModifier::DEFAULT_LIBRARY,
        ],
    }
}

pub fn completion_kind(kind: ItemKind) -> CompletionItemKind {
    match kind {
        ItemKind::Name(Input) => CompletionItemKind::PROPERTY,
        ItemKind::Name(Constant) => CompletionItemKind::VALUE,
        ItemKind::Name(_) => CompletionItemKind::VARIABLE,
        ItemKind::Function => CompletionItemKind::FUNCTION,
        ItemKind::Keyword => CompletionItemKind::KEYWORD,
        ItemKind::Template => CompletionItemKind::SNIPPET,
    }
}

fn symbol_kind(symbol: &LoopSymbol) -> SymbolKind {
    match symbol.kind {
        State | Memory => SymbolKind::VARIABLE,
        Input => SymbolKind::PROPERTY,
        Constant => SymbolKind::CONSTANT,
        Let => SymbolKind::FUNCTION,
        Disturbance | Parameter => SymbolKind::FIELD,
    }
}

impl ToLsp<'_> {
    #[expect(deprecated, reason = "both structs have a field of that name")]
    pub fn symbols(self) -> DocumentSymbolResponse {
        let symbols = self.snapshot.outline().symbols.iter();
        let nested = |symbol: &LoopSymbol| DocumentSymbol {
            name: symbol.name.clone(),
            detail: Some(symbol.kind.keyword().into()),
            kind: symbol_kind(symbol),
            // Editors nest names whose ranges overlap, as those of `state x, v` would.
            range: self.range(match symbol.kind {
                State | Input => symbol.declaration,
                _ => symbol
                    .declaration
                    .to(symbol.definition.unwrap_or(symbol.declaration)),
            }),
            selection_range: self.range(symbol.declaration),
            children: None,
            tags: None,
            deprecated: None,
        };
        let flat = |symbol: &LoopSymbol| SymbolInformation {
            name: symbol.name.clone(),
            kind: symbol_kind(symbol),
            location: self.location(symbol.declaration),
            container_name: None,
            tags: None,
            deprecated: None,
        };
        match self.declared.symbol_tree {
            true => DocumentSymbolResponse::Nested(symbols.map(nested).collect()),
            false => DocumentSymbolResponse::Flat(symbols.map(flat).collect()),
        }
    }

    /// The tokens of the whole text, or those that reach into a part of it.
    pub fn tokens(self, part: Option<Span>) -> SemanticTokens {
        let tokens = self.snapshot.outline().tokens.iter();
        let is_wanted = |token: &&Token| {
            part.is_none_or(|part| token.span.start < part.end && part.start < token.span.end)
        };
        let mut previous = Position::default();
        let data = tokens.filter(is_wanted).filter_map(|&token| {
            let (token_type, token_modifiers_bitset) = self.classify(token)?;
            let Range { start, end } = self.range(token.span);
            let before = std::mem::replace(&mut previous, start);
            let delta_line = start.line - before.line;
            Some(SemanticToken {
                delta_line,
                delta_start: start.character - if delta_line == 0 { before.character } else { 0 },
                length: end.character - start.character,
                token_type: TYPES.iter().position(|known| *known == token_type)? as u32,
                token_modifiers_bitset,
            })
        });
        SemanticTokens {
            result_id: None,
            data: data.collect(),
        }
    }

    fn classify(self, token: Token) -> Option<(SemanticTokenType, u32)> {
        Some(match token.kind {
            TokenKind::Keyword => (SemanticTokenType::KEYWORD, 0),
            TokenKind::Unit => (SemanticTokenType::TYPE, 0),
            TokenKind::Number => (SemanticTokenType::NUMBER, 0),
            TokenKind::Operator => (SemanticTokenType::OPERATOR, 0),
            TokenKind::Function => (SemanticTokenType::FUNCTION, BUILT_IN),
            TokenKind::Pi => (SemanticTokenType::VARIABLE, READONLY | BUILT_IN),
            TokenKind::Comment => (SemanticTokenType::COMMENT, 0),
            TokenKind::DocComment => (SemanticTokenType::COMMENT, DOCUMENTATION),
            TokenKind::Unresolved => return None,
            TokenKind::Symbol(index) => {
                let symbol = self.snapshot.outline().symbols.get(index)?;
                let declares = if symbol.declaration == token.span {
                    DECLARATION
                } else {
                    0
                };
                match symbol.kind {
                    State | Memory => (SemanticTokenType::VARIABLE, declares),
                    Input => (SemanticTokenType::PROPERTY, declares),
                    Constant => (SemanticTokenType::VARIABLE, declares | READONLY),
                    Let => (SemanticTokenType::MACRO, declares),
                    Disturbance => (SemanticTokenType::PARAMETER, declares),
                    Parameter => (SemanticTokenType::PARAMETER, declares | READONLY),
                }
            }
        })
    }
}
