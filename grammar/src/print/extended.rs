//! The layout of extended text. The author's line breaks stay.

use super::Line;
use super::matrix::{self, MatrixLine};
use super::spacing::Spacer;
use crate::parse::depth_after;
use crate::syntax::Tree;
use crate::token::Kind;

const CONTINUATION: &str = "    ";

pub(super) fn format(text: &str, tree: &Tree) -> Vec<Line> {
    let mut statements = tree
        .statements
        .iter()
        .map(|statement| statement.span)
        .peekable();
    let mut spacer = Spacer::default();
    let mut depth = 0;
    let mut lines = Vec::new();
    // The first line of the current statement, and those of its lines that hold entries.
    let (mut first_line, mut rows) = (0, Vec::new());
    for tokens in tree.tokens.split(|token| token.kind == Kind::Newline) {
        let Some(first) = tokens.first() else {
            lines.push(Line::default());
            continue;
        };
        while statements
            .next_if(|span| span.end <= first.span.start)
            .is_some()
        {}
        let continues = statements
            .peek()
            .is_some_and(|span| span.start < first.span.start);
        if !continues {
            lay_out(&mut rows, first_line, &mut lines);
            first_line = lines.len();
            spacer = Spacer::default();
        }
        let closes_all = depth == 1 && first.kind.closes();
        let indent = if continues && !closes_all {
            CONTINUATION
        } else {
            ""
        };

        let (code, comment) = match tokens {
            [code @ .., last] if last.kind == Kind::Comment => {
                (code, Some(last.text(text).trim_ascii_end().to_owned()))
            }
            _ => (tokens, None),
        };
        depth = code
            .iter()
            .fold(depth, |depth, token| depth_after(depth, token.kind));
        let code = match MatrixLine::new(text, tree, lines.len(), code, &mut spacer) {
            Some(row) => {
                rows.push(row);
                String::new()
            }
            None => format!("{indent}{}", spacer.line(text, code)),
        };
        lines.push(Line { code, comment });
    }
    lay_out(&mut rows, first_line, &mut lines);
    lines
}

fn lay_out(rows: &mut Vec<MatrixLine>, first_line: usize, lines: &mut [Line]) {
    for (number, code) in matrix::align(rows, first_line, CONTINUATION.len()) {
        lines[number].code = code;
    }
    rows.clear();
}
