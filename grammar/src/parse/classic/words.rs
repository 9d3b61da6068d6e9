//! A classic file as lines, and as words between white space.

use num_traits::ToPrimitive;

use crate::parse::is_code;
use crate::token::{Kind, Lexeme, extent};
use crate::{Span, number};

/// Tokens with no space between them.
#[derive(Clone, Copy)]
pub(super) struct Word<'a> {
    pub tokens: &'a [Lexeme],
    /// From this word on, without the comment.
    pub rest_of_line: &'a [Lexeme],
    pub starts_line: bool,
}

impl Word<'_> {
    pub fn span(&self) -> Span {
        extent(self.tokens)
    }

    pub fn ends_line(&self) -> bool {
        self.tokens.len() == self.rest_of_line.len()
    }

    pub fn is_name(&self) -> bool {
        matches!(self.tokens, [only] if only.kind == Kind::Name)
    }

    pub fn is_unsigned_number(&self) -> bool {
        matches!(self.tokens, [only] if only.kind == Kind::Number)
    }

    pub fn is_number(&self) -> bool {
        self.is_unsigned_number()
            || matches!(self.tokens, [sign, digits]
                if matches!(sign.kind, Kind::Plus | Kind::Minus) && digits.kind == Kind::Number)
    }

    /// Its value if it is a whole number that is not negative; huge ones saturate.
    pub fn whole(&self, text: &str) -> Option<usize> {
        let digits = self
            .tokens
            .last()
            .filter(|_| self.is_number() && self.tokens[0].kind != Kind::Minus)?;
        let value = number::parse(text, digits.span).ok()?;
        value
            .is_integer()
            .then(|| value.to_usize().unwrap_or(usize::MAX))
    }
}

/// The code of each line that has any.
pub(super) fn lines(tokens: &[Lexeme]) -> impl Iterator<Item = &[Lexeme]> {
    tokens
        .split(|token| !is_code(token))
        .filter(|line| !line.is_empty())
}

pub(super) fn words(line: &[Lexeme]) -> impl Iterator<Item = Word<'_>> {
    line.chunk_by(|left, right| left.abuts(*right))
        .scan(0, |start, tokens| {
            let word = Word {
                tokens,
                rest_of_line: &line[*start..],
                starts_line: *start == 0,
            };
            *start += tokens.len();
            Some(word)
        })
}

/// The words up to the first line end.
pub(super) fn first_line<'a>(words: &'a [Word<'a>]) -> &'a [Word<'a>] {
    let last = words.iter().position(Word::ends_line);
    &words[..last.map_or(words.len(), |last| last + 1)]
}

pub(super) fn span_of(words: &[Word]) -> Option<Span> {
    Some(words.first()?.span().to(words.last()?.span()))
}

/// Whether a line is several numbers that make no expression, as `1 -2` does.
pub(super) fn are_bare_numbers(line: &[Word]) -> bool {
    line.iter().all(Word::is_number) && line.iter().skip(1).any(Word::is_unsigned_number)
}

/// Whether a line is more like an expression than like numbers with a slip in them.
pub(super) fn is_formula(line: &[Word]) -> bool {
    let tokens = line.first().map_or(&[][..], |word| word.rest_of_line);
    let side_by_side = |pair: &[Lexeme]| {
        pair[0].kind.ends_value() && matches!(pair[1].kind, Kind::Name | Kind::Number)
    };
    tokens
        .iter()
        .any(|token| matches!(token.kind, Kind::Name | Kind::Star | Kind::OpenBracket))
        && !tokens.windows(2).any(side_by_side)
}
