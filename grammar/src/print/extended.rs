//! The layout of extended text. The author's line breaks stay.

use super::Line;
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
        lines.push(Line {
            code: format!("{indent}{}", spacer.line(text, code)),
            comment,
        });
    }
    lines
}
