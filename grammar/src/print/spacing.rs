//! The standard spelling of tokens, and the spaces between them.

use crate::token::{Keyword, Kind, Lexeme, MINUS_SIGNS};

/// Writes tokens one after another, also across the lines of a statement.
#[derive(Default)]
pub(super) struct Spacer {
    previous: Option<Kind>,
    /// Whether the next token follows with no space.
    tight: bool,
}

impl Spacer {
    pub fn line(&mut self, text: &str, tokens: &[Lexeme]) -> String {
        let mut line = String::new();
        for (index, token) in tokens.iter().enumerate() {
            let kind = token.kind;
            let is_call = kind == Kind::OpenParen && self.previous == Some(Kind::Name);
            let is_index = index > 0 && tokens[index - 1].is_indexed_by(*token);
            let clings = is_call
                || is_index
                || kind.closes()
                || matches!(
                    kind,
                    Kind::Comma | Kind::Semicolon | Kind::Prime | Kind::Caret
                );
            if index > 0 && !self.tight && !clings {
                line.push(' ');
            }
            let is_function = tokens
                .get(index + 1)
                .is_some_and(|next| next.kind == Kind::OpenParen);
            match kind {
                Kind::Name if is_function => line += &token.text(text).to_ascii_lowercase(),
                _ => write(&mut line, text, *token),
            }
            let is_sign = matches!(kind, Kind::Plus | Kind::Minus)
                && !self.previous.is_some_and(Kind::ends_value);
            self.tight = is_sign || kind.opens() || kind == Kind::Caret;
            self.previous = Some(kind);
        }
        line
    }
}

pub(super) fn write(line: &mut String, text: &str, token: Lexeme) {
    let source = token.text(text);
    match token.kind {
        Kind::Prime => line.push('\''),
        Kind::Keyword(Keyword::Unit(1_000_000)) => *line += "us",
        Kind::Keyword(Keyword::Hertz(1)) => *line += "Hz",
        Kind::Keyword(Keyword::Hertz(_)) => *line += "kHz",
        Kind::Keyword(_) => *line += &source.to_ascii_lowercase(),
        Kind::Number => *line += &source.replace(MINUS_SIGNS, "-"),
        kind => *line += kind.operator().unwrap_or(source),
    }
}
