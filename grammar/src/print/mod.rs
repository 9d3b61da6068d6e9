//! Prints a text without errors in standard layout. It works on the tokens, so no comment is lost
//! and numbers and parentheses stay as they were written.

mod classic;
mod extended;
mod matrix;
mod spacing;

use crate::Spelling;
use crate::internal::LoopOutline;
use crate::syntax::Tree;
use crate::token::line_end;

/// Code wider than this does not push the comments of its neighbours to the right.
const ALIGNED_WIDTH: usize = 60;

#[derive(Clone, Default)]
struct Line {
    code: String,
    comment: Option<String>,
}

impl Line {
    fn code(code: String) -> Self {
        Self {
            code,
            comment: None,
        }
    }

    fn is_blank(&self) -> bool {
        self.code.is_empty() && self.comment.is_none()
    }

    /// The width of its code, if it has a comment to align with the others of its paragraph.
    fn aligned_width(&self) -> Option<usize> {
        self.comment.as_ref()?;
        let width = self.code.chars().count();
        (width <= ALIGNED_WIDTH && !self.code.trim().is_empty()).then_some(width)
    }
}

/// Only a classic text can be printed in the other spelling.
pub(crate) fn print(text: &str, tree: &Tree, outline: &LoopOutline, spelling: Spelling) -> String {
    let mut lines = match (tree.spelling, spelling) {
        (Spelling::Extended, _) => extended::format(text, tree),
        (Spelling::Classic, Spelling::Classic) => classic::format(text, tree, outline),
        (Spelling::Classic, Spelling::Extended) => classic::convert(text, tree, outline),
    };
    lines.dedup_by(|line, above| line.is_blank() && above.is_blank());
    lines.pop_if(|last| last.is_blank());
    let start = lines.iter().take_while(|line| line.is_blank()).count();

    let newline = line_end(text);
    let mut printed = String::with_capacity(text.len());
    for paragraph in lines[start..].split_inclusive(Line::is_blank) {
        let width = paragraph
            .iter()
            .filter_map(Line::aligned_width)
            .max()
            .unwrap_or(0);
        for Line { code, comment } in paragraph {
            match comment {
                Some(comment) if code.trim().is_empty() => printed += &format!("{code}{comment}"),
                Some(comment) => printed += &format!("{code:width$}  {comment}"),
                None => printed += code,
            }
            printed += newline;
        }
    }
    printed
}
