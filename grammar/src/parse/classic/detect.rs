//! Tells a classic file from an extended one, and finds its title.

use super::words::{Word, words};
use crate::parse::extended::starts_statement;
use crate::parse::matrix;
use crate::report::Report;
use crate::token::{Kind, Lexeme, extent};
use crate::{Code, Diagnostic, Edit, Span};

/// How far down a header is looked for. Only one title line is valid; the rest get an error that
/// says so, rather than one for each line of a file read in the wrong spelling.
const LINES_SEARCHED: usize = 12;

/// The lines of text above the header, if the file is classic.
pub(in crate::parse) fn detect(text: &str, tokens: &[Lexeme]) -> Option<Vec<Span>> {
    // The rows of a matrix look like a header, but nothing in a classic file closes a title's `[`.
    if matrix::closed_length(text, tokens).is_some_and(|length| spans_lines(&tokens[..length])) {
        return None;
    }
    let lines: Vec<&[Lexeme]> = tokens
        .split(|token| matches!(token.kind, Kind::Newline | Kind::Comment))
        .filter(|line| !line.is_empty())
        .take(LINES_SEARCHED)
        .collect();
    // Other numbers side by side are never extended text, whatever stands above them.
    let is_header = |from: usize| {
        let words = lines[from..].iter().flat_map(|line| {
            let comment = line
                .iter()
                .position(|token| token.kind == Kind::ForeignComment);
            words(&line[..comment.unwrap_or(line.len())])
        });
        lines[from][0].kind == Kind::Number
            && words.take(3).filter(Word::is_unsigned_number).count() == 3
    };
    let starts_with_number = |index: usize| {
        lines[index][0].kind == Kind::Number
            || words(lines[index]).take(1).any(|word| word.is_number())
    };
    let early = || 0..lines.len().min(2);
    let mut prose = (0..lines.len())
        .take_while(|&index| index == 0 || !starts_statement(text, lines[index - 1]));
    let header = early().find(|&index| is_header(index)).or_else(|| {
        prose.find(|&index| {
            if index < 2 {
                starts_with_number(index)
            } else {
                is_header(index)
            }
        })
    })?;
    Some(lines[..header].iter().map(|line| extent(line)).collect())
}

/// Whether a line ends after the first `[`.
fn spans_lines(tokens: &[Lexeme]) -> bool {
    let mut inside = tokens
        .iter()
        .skip_while(|token| token.kind != Kind::OpenBracket);
    inside.any(|token| token.kind == Kind::Newline)
}

/// Makes one token of each title line.
pub(in crate::parse) fn mark_titles(
    titles: &[Span],
    tokens: &mut Vec<Lexeme>,
    report: &mut Report,
) {
    for (index, &span) in titles.iter().enumerate() {
        let start = tokens.partition_point(|token| token.span.start < span.start);
        let length = tokens[start..]
            .iter()
            .take_while(|token| token.kind != Kind::Newline)
            .count();
        let span = extent(&tokens[start..start + length]);
        tokens.splice(
            start..start + length,
            [Lexeme {
                kind: Kind::Title,
                span,
            }],
        );
        if index > 0 {
            let message = "expected the number of states, found a second line of text";
            report.push(
                Diagnostic::new(Code::ClassicField, span, message)
                    .with_hint(
                        "only one title line may stand above the header; start the others with `#`",
                    )
                    .with_fix("Make it a comment", Edit::new(Span::at(span.start), "# ")),
            );
        }
    }
}
