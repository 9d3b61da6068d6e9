//! The lexer, which both spellings share. It never fails, and drops nothing but spaces.
//!
//! Long tokens are finished by callbacks and spaces are tokens too, because logos turns loops
//! over several states, and skipping, into recursion in an unoptimised build.

use logos::{Lexer, Logos};

use crate::Span;

/// What may stand for a minus sign: the hyphen, and the dashes that a PDF holds in its place.
pub(crate) const MINUS_SIGNS: [char; 8] = ['-', '−', '‐', '‑', '‒', '–', '—', '－'];

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    #[regex(r"[ \t]+")]
    #[regex(r"[\x0B\x0C\x1A\u{85}\u{A0}\u{2000}-\u{200B}]")]
    #[regex(r"[\u{2028}\u{2029}\u{202F}\u{205F}\u{2060}\u{3000}\u{FEFF}]")]
    Space,
    #[regex(r"\n|\r\n?")]
    Newline,
    #[token("#", rest_of_line)]
    Comment,
    /// A comment in the style of C or MATLAB: an error, but its words are left alone.
    #[regex("//|%", rest_of_line)]
    ForeignComment,
    #[regex(r"[\p{L}_]", rest_of_name)]
    Name,
    #[regex(r"[0-9]+\.?[0-9]*|\.[0-9]+", exponent)]
    Number,
    #[token("+")]
    Plus,
    #[regex("[-−‐‑‒–—－]")]
    Minus,
    #[regex("[*×·⋅∗]")]
    Star,
    #[regex("[/÷∕]")]
    Slash,
    #[token("^")]
    Caret,
    #[token("(")]
    OpenParen,
    #[token(")")]
    CloseParen,
    #[token("[")]
    OpenBracket,
    #[token("]")]
    CloseBracket,
    #[token(",")]
    Comma,
    #[token("=")]
    Equals,
    #[regex("['′’]")]
    Prime,
    #[regex("<=|≤")]
    LessEqual,
    #[regex(">=|≥")]
    GreaterEqual,
    #[token("<")]
    Less,
    #[token(">")]
    Greater,
    #[token(";")]
    Semicolon,
    /// Between double quotes on one line. A backslash is itself, as in a Windows path.
    #[token("\"", rest_of_text)]
    Text,
    /// Anything else.
    #[regex(r"\*\*|==|!=|&&|\|\|")]
    Stray,
    /// A `[` that the parser found directly after a value.
    OpenIndex,
    /// A `[` that the parser found to start a matrix, or a row of one.
    OpenMatrix,
    /// A name that the parser found where a keyword can stand.
    Keyword(Keyword),
    /// The whole line above a classic header.
    Title,
}

/// A word with a meaning in some position. Anywhere else it is an ordinary name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Keyword {
    State,
    Memory,
    Next,
    Rate,
    Horizon,
    Input,
    Const,
    Let,
    Disturbance,
    Parameter,
    Period,
    Misses,
    Meets,
    On,
    Actuation,
    Safe,
    Initial,
    Check,
    Grid,
    Step,
    In,
    At,
    Most,
    Least,
    A,
    Row,
    Miss,
    Zero,
    Hold,
    Immediate,
    Delayed,
    Always,
    Samples,
    Overrun,
    Kill,
    Skip,
    After,
    And,
    Or,
    /// A unit of time, by how many make a second.
    Unit(u32),
    /// A unit of rate, by how many hertz it makes.
    Hertz(u32),
}

/// A token as the lexer gives it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Lexeme {
    pub kind: Kind,
    pub span: Span,
}

impl Lexeme {
    pub fn text(self, text: &str) -> &str {
        &text[self.span.range()]
    }

    /// Whether `next` follows with no space between.
    pub fn abuts(self, next: Self) -> bool {
        self.span.end == next.span.start
    }

    /// Whether `next` opens an index on it, as in `x[1]`.
    pub fn is_indexed_by(self, next: Self) -> bool {
        next.kind == Kind::OpenBracket
            && (self.kind == Kind::Name || self.kind.closes())
            && self.abuts(next)
    }
}

impl Kind {
    /// Whether a value can end with it, so that a `-` after it is a subtraction.
    pub fn ends_value(self) -> bool {
        matches!(self, Self::Name | Self::Number) || self.closes()
    }

    /// Whether a value can start with it, signs aside.
    pub fn starts_value(self) -> bool {
        matches!(self, Self::Name | Self::Number) || self.opens()
    }

    pub fn compares(self) -> bool {
        matches!(
            self,
            Self::Less | Self::LessEqual | Self::Greater | Self::GreaterEqual
        )
    }

    pub fn opens(self) -> bool {
        matches!(
            self,
            Self::OpenParen | Self::OpenBracket | Self::OpenIndex | Self::OpenMatrix
        )
    }

    pub fn closes(self) -> bool {
        matches!(self, Self::CloseParen | Self::CloseBracket)
    }

    /// The standard spelling of an operator that takes two sides.
    pub fn operator(self) -> Option<&'static str> {
        Some(match self {
            Self::Plus => "+",
            Self::Minus => "-",
            Self::Star => "*",
            Self::Slash => "/",
            Self::Caret => "^",
            Self::Equals => "=",
            Self::Less => "<",
            Self::Greater => ">",
            Self::LessEqual => "<=",
            Self::GreaterEqual => ">=",
            _ => return None,
        })
    }
}

pub(crate) fn lex(text: &str) -> impl Iterator<Item = Lexeme> {
    let tokens = Kind::lexer(text).spanned().map(|(kind, range)| Lexeme {
        kind: kind.unwrap_or(Kind::Stray),
        span: Span::new(range.start, range.end),
    });
    tokens.filter(|token| token.kind != Kind::Space)
}

/// The span of a run of tokens that is not empty.
pub(crate) fn extent(tokens: &[Lexeme]) -> Span {
    tokens[0].span.to(tokens[tokens.len() - 1].span)
}

/// The line end that a text uses first.
pub(crate) fn line_end(text: &str) -> &'static str {
    match text
        .find(['\r', '\n'])
        .map(|start| &text.as_bytes()[start..])
    {
        Some([b'\r', b'\n', ..]) => "\r\n",
        Some([b'\r', ..]) => "\r",
        _ => "\n",
    }
}

fn take_while(lexer: &mut Lexer<Kind>, keep: impl Fn(char) -> bool) {
    let rest = lexer.remainder();
    lexer.bump(rest.find(|next| !keep(next)).unwrap_or(rest.len()));
}

fn rest_of_line(lexer: &mut Lexer<Kind>) {
    take_while(lexer, |next| next != '\n' && next != '\r');
}

/// A quote that has no partner on its line is a stray one.
fn rest_of_text(lexer: &mut Lexer<Kind>) -> bool {
    let rest = lexer.remainder();
    let end = rest.find(['"', '\n', '\r']);
    let end = end.filter(|&end| rest[end..].starts_with('"'));
    end.inspect(|end| lexer.bump(end + 1)).is_some()
}

fn rest_of_name(lexer: &mut Lexer<Kind>) {
    // Superscripts are left out, so that `x²` is not taken for a name.
    take_while(lexer, |next| {
        next.is_alphabetic()
            || matches!(next, '0'..='9' | '_' | '.' | '₀'..='₉' | '\u{300}'..='\u{36F}')
    });
}

fn exponent(lexer: &mut Lexer<Kind>) {
    let rest = lexer.remainder();
    let Some(signed) = rest.strip_prefix(['e', 'E']) else {
        return;
    };
    let unsigned = signed
        .strip_prefix(MINUS_SIGNS)
        .or(signed.strip_prefix('+'));
    let digits = unsigned.unwrap_or(signed);
    if digits.starts_with(|next: char| next.is_ascii_digit()) {
        lexer.bump(rest.len() - digits.len());
        take_while(lexer, |next| next.is_ascii_digit());
    }
}
