//! A document's text, as the client counts its lines and columns.

use tower_lsp::lsp_types::{Position, Range, TextDocumentContentChangeEvent};

use crate::lines::{Lines, Place, Unit};

/// How a client counts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Counting {
    pub unit: Unit,
    /// Against the specification, a lone CR ends no line of a text that holds an LF.
    pub line_feeds_only: bool,
}

/// The translation between the byte offsets of one text and the client's positions.
pub struct Positions {
    lines: Lines,
    pub counting: Counting,
}

impl Positions {
    pub fn new(text: &str, counting: Counting) -> Self {
        let lines = match counting.line_feeds_only && text.contains('\n') {
            true => Lines::at_line_feeds(text),
            false => Lines::new(text),
        };
        Positions { lines, counting }
    }

    pub fn offset(&self, position: Position) -> usize {
        let (line, column) = (position.line as usize, position.character as usize);
        self.lines
            .offset(Place { line, column }, self.counting.unit)
    }

    pub fn position(&self, offset: usize) -> Position {
        let Place { line, column } = self.lines.place(offset, self.counting.unit);
        Position::new(line as u32, column as u32)
    }

    pub fn range(&self, bytes: std::ops::Range<usize>) -> Range {
        Range::new(self.position(bytes.start), self.position(bytes.end))
    }

    /// The bytes of the line that holds an offset, without its end.
    pub fn line_around(&self, offset: usize) -> std::ops::Range<usize> {
        self.lines.line(self.lines.line_at(offset))
    }
}

/// The server asks for whole texts, which cannot drift, but takes a change to a range too.
pub fn apply(text: &mut String, change: TextDocumentContentChangeEvent, counting: Counting) {
    let Some(range) = change.range else {
        *text = change.text;
        return;
    };
    let positions = Positions::new(text, counting);
    let [start, end] = [range.start, range.end].map(|end| positions.offset(end));
    text.replace_range(start.min(end)..start.max(end), &change.text);
}
