//! Characters and operators from other languages, and what to write instead.

use std::borrow::Cow;

use crate::encoding::latin1_byte;
use crate::report::{Report, is_invisible, quote};
use crate::token::{Keyword, Kind, Lexeme};
use crate::{Code, Diagnostic, Edit, Span};

/// More errors than this in one statement are noise.
const MOST_PER_STATEMENT: usize = 3;

pub(super) fn report_foreign_comments(text: &str, tokens: &[Lexeme], report: &mut Report) {
    for token in tokens
        .iter()
        .filter(|token| token.kind == Kind::ForeignComment)
    {
        let mark = if token.text(text).starts_with('%') {
            "%"
        } else {
            "//"
        };
        let span = Span::new(token.span.start, token.span.start + mark.len());
        let error = Diagnostic::new(
            Code::UnexpectedCharacter,
            span,
            format!("unexpected `{mark}`"),
        );
        report.push(
            error
                .with_hint("a comment starts with `#`")
                .with_replacement("#"),
        );
    }
}

/// The tokens with each stray one dropped or replaced by what it stands for, and their errors.
pub(super) fn remove<'a>(text: &str, tokens: &'a [Lexeme]) -> (Cow<'a, [Lexeme]>, Vec<Diagnostic>) {
    let mut errors = Vec::new();
    if tokens.iter().all(|token| token.kind != Kind::Stray) {
        return (Cow::Borrowed(tokens), errors);
    }
    let mut clean = Vec::with_capacity(tokens.len());
    let mut in_run = false;
    for &token in tokens {
        if token.kind != Kind::Stray {
            clean.push(token);
        } else {
            if !in_run && errors.len() < MOST_PER_STATEMENT {
                errors.push(explain(text, token));
            }
            let meant = stand_in(token.text(text));
            clean.extend(meant.map(|(kind, ..)| Lexeme { kind, ..token }));
        }
        in_run = token.kind == Kind::Stray;
    }
    (Cow::Owned(clean), errors)
}

/// The token that a stray one surely means, its spelling, and why.
fn stand_in(stray: &str) -> Option<(Kind, &'static str, &'static str)> {
    const GROUPS: &str = "parentheses group an expression";
    Some(match stray {
        "**" => (Kind::Caret, "^", "a power is written `x^2`"),
        "==" => (Kind::Equals, "=", "one `=` is enough"),
        "&&" => (
            Kind::Keyword(Keyword::And),
            "and",
            "`and` joins two comparisons",
        ),
        "||" => (
            Kind::Keyword(Keyword::Or),
            "or",
            "`or` joins two comparisons",
        ),
        "{" => (Kind::OpenParen, "(", GROUPS),
        "}" => (Kind::CloseParen, ")", GROUPS),
        "`" | "´" | "‘" => (Kind::Prime, "'", "a derivative is marked with `'`"),
        _ => return None,
    })
}

/// Whether a stray character looks like half of one from a two-byte encoding, or like what an
/// editor shows for a byte that it cannot read.
fn is_misread(text: &str, token: Lexeme) -> bool {
    let is_high_byte = |character: char| !character.is_ascii() && latin1_byte(character).is_some();
    let stray = token.text(text);
    let has_partner = text[..token.span.start].ends_with(is_high_byte)
        || text[token.span.end..].starts_with(is_high_byte);
    // The second byte of a Greek letter in Big5 is ASCII.
    matches!(stray, "\u{FFFD}" | "£")
        || (stray.starts_with(is_high_byte) && has_partner && !matches!(stray, "²" | "³" | "°"))
}

pub(super) fn explain(text: &str, token: Lexeme) -> Diagnostic {
    let stray = token.text(text);
    let shown = match stray.chars().next() {
        Some('`') => "backtick".to_owned(),
        Some(first) if is_invisible(first) => format!("character U+{:04X}", u32::from(first)),
        _ => quote(stray),
    };
    if is_misread(text, token) {
        let message =
            format!("unexpected {shown}: the file may be in an encoding that is not read");
        return Diagnostic::new(Code::UnexpectedCharacter, token.span, message).with_hint(
            "save it as UTF-8; GBK, Big5, Shift-JIS and CP949 are taken for Latin-1, which garbles names",
        );
    }
    let error = Diagnostic::new(
        Code::UnexpectedCharacter,
        token.span,
        format!("unexpected {shown}"),
    );
    let line = text[..token.span.start].rsplit(['\n', '\r']).next();
    if stray == "!=" || (stray == "==" && line.is_some_and(|line| line.contains('('))) {
        return error.with_hint(
            "a test compares with `<`, `<=`, `>` or `>=`; near equality is `abs(a - b) <= 1e-9`",
        );
    }
    if let Some((_, meant, why)) = stand_in(stray) {
        return error.with_hint(why).with_replacement(meant);
    }
    let hint = match stray {
        "²" => {
            return error
                .with_hint("a power is written `x^2`")
                .with_replacement("^2");
        }
        "³" => {
            return error
                .with_hint("a power is written `x^3`")
                .with_replacement("^3");
        }
        "∈" => {
            return error
                .with_hint("a range is given as `x in [a, b]`")
                .with_replacement("in");
        }
        "|" => return error.with_hint("an absolute value is written `abs(x)`"),
        "±" => return error.with_hint("an unknown value in a range is written `[-0.1, 0.1]`"),
        "°" => return error.with_hint("angles are in radians: 30 degrees is `30 * pi / 180`"),
        ":" => return error.with_hint("an index picks one element; `(x[1], x[2])` stacks several"),
        "\"" | "“" | "”" => return error.with_hint("text stands between two `\"` on one line"),
        "@" => {
            return error
                .with_hint("`*` multiplies matrices too")
                .with_replacement("*");
        }
        "." if text[token.span.start..].starts_with("...") => {
            return error.with_hint(
                "write out every entry; a line continues by itself after a comma or an operator",
            );
        }
        "." if text[token.span.end..].starts_with(['*', '/', '^']) => {
            return error.with_hint("a scalar acts on each element with no `.`; multiply two vectors element by element as `(a[1] * b[1], a[2] * b[2])`");
        }
        ";" => "a statement ends with its line, and commas separate the items of a list",
        "\\" => "a line continues by itself after an operator or a comma, and inside brackets",
        _ => "remove it, or start a comment with `#`",
    };
    error
        .with_hint(hint)
        .with_fix("Remove it", Edit::new(token.span, ""))
}
