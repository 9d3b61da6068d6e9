//! The layout of a written matrix: entries in columns, on the lines that the author gave them.

use super::spacing::Spacer;
use crate::syntax::Tree;
use crate::token::{Kind, Lexeme};

/// Anything wider does not push its neighbours to the right.
const WIDEST_ENTRY: usize = 40;

/// A line that holds entries.
pub(super) struct MatrixLine {
    /// Its place among the lines of the text.
    pub number: usize,
    /// What stands before the first entry.
    lead: String,
    /// Each entry, and the punctuation after it.
    cells: Vec<(String, String)>,
}

impl MatrixLine {
    /// `None` if no entry starts among these tokens.
    pub fn new(
        text: &str,
        tree: &Tree,
        number: usize,
        code: &[Lexeme],
        spacer: &mut Spacer,
    ) -> Option<Self> {
        let first = code.iter().position(|&token| tree.starts_entry(token))?;
        let mut lead = spacer.line(text, &code[..first]);
        if code[..first]
            .last()
            .is_some_and(|token| token.kind != Kind::OpenBracket)
        {
            lead.push(' ');
        }
        let cell = |tokens: &[Lexeme]| {
            // An entry's sign is no subtraction, and its `(` no call.
            *spacer = Spacer::default();
            let end = tree.entry_at(tokens[0]).map_or(0, |entry| entry.end);
            let (entry, marks) =
                tokens.split_at(tokens.partition_point(|token| token.span.end <= end));
            let entry = spacer.line(text, entry);
            let marks: String = marks.iter().map(|mark| mark.text(text)).collect();
            (entry, marks.replace('[', " ["))
        };
        let cells = code[first..].chunk_by(|_, &next| !tree.starts_entry(next));
        Some(Self {
            number,
            lead,
            cells: cells.map(cell).collect(),
        })
    }
}

/// The code of the lines of one matrix. `indent` is the least that a line after the first gets.
pub(super) fn align(
    lines: &[MatrixLine],
    first_number: usize,
    indent: usize,
) -> impl Iterator<Item = (usize, String)> {
    let width = |text: &str| text.chars().count();
    let lead_width = |line: &MatrixLine| {
        width(&line.lead)
            + if line.number == first_number {
                0
            } else {
                indent
            }
    };
    let margin = lines.iter().map(lead_width).max().unwrap_or(0);
    let mut widths: Vec<usize> = Vec::new();
    for line in lines {
        widths.resize(widths.len().max(line.cells.len()), 0);
        for (widest, (entry, _)) in widths.iter_mut().zip(&line.cells) {
            *widest = width(entry).min(WIDEST_ENTRY).max(*widest);
        }
    }
    lines.iter().map(move |line| {
        let mut code = match line.number == first_number {
            true => line.lead.clone(),
            false => format!("{:>1$}", line.lead, margin.min(WIDEST_ENTRY)),
        };
        for (index, ((entry, marks), &width)) in line.cells.iter().zip(&widths).enumerate() {
            let gap = if index == 0 || code.ends_with('[') {
                ""
            } else {
                " "
            };
            code += &format!("{gap}{entry:>width$}{marks}");
        }
        (line.number, code)
    })
}
