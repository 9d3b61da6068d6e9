//! Matrices as MATLAB, Julia and Python write them, where white space may separate entries and a
//! line end rows. The grammar sees neither, so the separators that they stand for are put in.

use super::{decimal_comma, depth_after, is_code, keywords};
use crate::token::{Keyword, Kind, Lexeme};
use crate::{Code, Diagnostic, Edit, Fix, Span};

/// The place of the `[` in `const A = [`.
const OPENING: usize = 3;

/// For tokens that start with `const A = [`, how many there are up to and including the partner of
/// that bracket, if it comes before the next `=`.
pub(super) fn closed_length(text: &str, tokens: &[Lexeme]) -> Option<usize> {
    let mut code = tokens
        .iter()
        .enumerate()
        .filter(|(_, token)| is_code(token));
    let opener = keywords::statement_keyword(code.next()?.1.text(text));
    let head = code.by_ref().take(OPENING).map(|(_, token)| token.kind);
    if opener != Some(Keyword::Const) || !head.eq([Kind::Name, Kind::Equals, Kind::OpenBracket]) {
        return None;
    }
    let mut depth = 1;
    let (last, _) = code
        .take_while(|(_, token)| token.kind != Kind::Equals)
        .find(|(_, token)| {
            depth = depth_after(depth, token.kind);
            depth == 0
        })?;
    Some(last + 1)
}

/// The code of a `const` whose value starts with `[`, with every separator written out and none to
/// spare.
pub(super) fn punctuate(
    text: &str,
    code: &[Lexeme],
) -> Result<Option<Vec<Lexeme>>, Box<Diagnostic>> {
    let kind = |index: usize| code.get(index).map(|token| token.kind);
    let head = [Kind::Keyword(Keyword::Const), Kind::Name, Kind::Equals];
    if (0..OPENING).any(|index| kind(index) != Some(head[index])) {
        return Ok(None);
    }
    if kind(OPENING) != Some(Kind::OpenBracket) {
        return constructor(text, &code[OPENING..]).map_or(Ok(None), |error| Err(error.into()));
    }
    let has_row_brackets = kind(OPENING + 1) == Some(Kind::OpenBracket);
    let entry_depth = 1 + usize::from(has_row_brackets);

    let mut punctuated = Vec::with_capacity(2 * code.len());
    punctuated.extend(&code[..OPENING]);
    let (mut depth, mut is_spaced) = (0, false);
    for (index, &token) in code.iter().enumerate().skip(OPENING) {
        let previous = code[index - 1];
        let gap = &text[previous.span.end..token.span.start];
        let is_between_rows = has_row_brackets && depth == 1;
        let separator = match token.kind {
            _ if !previous.kind.ends_value() || depth > entry_depth => None,
            Kind::OpenBracket if is_between_rows => Some(Kind::Comma),
            Kind::Comma | Kind::Semicolon | Kind::CloseBracket => None,
            _ if gap.is_empty() || is_between_rows => None,
            _ if !has_row_brackets && gap.contains(['\n', '\r']) => Some(Kind::Semicolon),
            Kind::Plus | Kind::Minus => {
                let is_sign = code.get(index + 1).is_some_and(|&next| token.abuts(next));
                is_sign.then_some(Kind::Comma)
            }
            other => other.starts_value().then_some(Kind::Comma),
        };
        is_spaced |= separator == Some(Kind::Comma) && !is_between_rows;
        let span = Span::at(previous.span.end);
        punctuated.extend(separator.map(|kind| Lexeme { kind, span }));

        let is_spare = matches!(token.kind, Kind::Comma | Kind::Semicolon)
            && depth <= entry_depth
            && previous.kind.ends_value()
            && kind(index + 1) == Some(Kind::CloseBracket);
        let marked = match token.kind {
            Kind::OpenBracket if depth < entry_depth => Kind::OpenMatrix,
            Kind::Semicolon if is_between_rows => Kind::Comma,
            other => other,
        };
        if !is_spare {
            punctuated.push(Lexeme {
                kind: marked,
                ..token
            });
        }
        depth = depth_after(depth, token.kind);
        if depth == 0 {
            punctuated.extend(&code[index + 1..]);
            break;
        }
    }
    match is_spaced
        .then(|| comma_among_spaces(text, code, entry_depth))
        .flatten()
    {
        Some(error) => Err(error.into()),
        None => Ok(Some(punctuated)),
    }
}

/// The error for a value such as `np.array([1, 2])`.
fn constructor(text: &str, value: &[Lexeme]) -> Option<Diagnostic> {
    let [name, open, first, .., close] = value else {
        return None;
    };
    let kinds = [open.kind, first.kind, close.kind];
    let is_call = name.text(text).ends_with("array")
        && kinds == [Kind::OpenParen, Kind::OpenBracket, Kind::CloseParen];
    is_call.then(|| {
        let span = name.span.to(open.span);
        let mut error = Diagnostic::new(
            Code::Syntax,
            span,
            "a matrix needs only its square brackets",
        )
        .with_hint("write it like `const A = [[0, 1], [-2, -3]]`");
        let edits = vec![Edit::new(span, ""), Edit::new(close.span, "")];
        error.fixes.push(Fix {
            title: "Remove the call".to_owned(),
            edits,
        });
        error
    })
}

/// `[0,5 1,5]` is likelier two entries than four.
fn comma_among_spaces(text: &str, code: &[Lexeme], entry_depth: usize) -> Option<Diagnostic> {
    let mut depth = 0;
    code.windows(3).find_map(|triple| {
        depth = depth_after(depth, triple[0].kind);
        (depth == entry_depth).then(|| decimal_comma(text, triple))?
    })
}
