//! A document's text, and the translation between byte offsets and the client's positions.

use ropey::Rope;
use tower_lsp::lsp_types::{Position, Range, TextDocumentContentChangeEvent};

/// The unit in which the client counts columns.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Encoding {
    Utf8,
    #[default]
    Utf16,
    Utf32,
}

impl Encoding {
    /// The columns that a text takes up.
    pub fn width(self, text: &str) -> u32 {
        (match self {
            Encoding::Utf8 => text.len(),
            Encoding::Utf16 => text.encode_utf16().count(),
            Encoding::Utf32 => text.chars().count(),
        }) as u32
    }
}

#[derive(Clone)]
pub struct Text {
    rope: Rope,
    encoding: Encoding,
}

impl Text {
    pub fn new(text: &str, encoding: Encoding) -> Self {
        let rope = Rope::from_str(text);
        Text { rope, encoding }
    }

    pub fn contents(&self) -> String {
        String::from(&self.rope)
    }

    pub fn apply(&mut self, change: &TextDocumentContentChangeEvent) {
        let Some(range) = change.range else {
            self.rope = Rope::from_str(&change.text);
            return;
        };
        let (start, end) = (self.char_at(range.start), self.char_at(range.end));
        let (start, end) = (start.min(end), start.max(end));
        self.rope.remove(start..end);
        self.rope.insert(start, &change.text);
    }

    /// The byte offset of a position. One past the end of its line, or of the text, means that end.
    pub fn offset(&self, position: Position) -> usize {
        self.rope.char_to_byte(self.char_at(position))
    }

    pub fn position(&self, offset: usize) -> Position {
        let char = self.rope.byte_to_char(offset.min(self.rope.len_bytes()));
        let line = self.rope.char_to_line(char);
        let column = self.units_before(char) - self.units_before(self.rope.line_to_char(line));
        Position::new(line as u32, column as u32)
    }

    pub fn range(&self, bytes: std::ops::Range<usize>) -> Range {
        Range::new(self.position(bytes.start), self.position(bytes.end))
    }

    fn char_at(&self, position: Position) -> usize {
        let Some(line) = self.rope.get_line(position.line as usize) else {
            return self.rope.len_chars();
        };
        let ending = line.chars_at(line.len_chars()).reversed();
        let ending = ending.take_while(|c| matches!(c, '\r' | '\n')).count();
        let start = self.rope.line_to_char(position.line as usize);
        let end = start + line.len_chars() - ending;
        let units = self
            .units_before(start)
            .saturating_add(position.character as usize);
        let units = units.min(self.units_before(end));
        match self.encoding {
            Encoding::Utf8 => self.rope.byte_to_char(units),
            Encoding::Utf16 => self.rope.utf16_cu_to_char(units),
            Encoding::Utf32 => units,
        }
    }

    fn units_before(&self, char: usize) -> usize {
        match self.encoding {
            Encoding::Utf8 => self.rope.char_to_byte(char),
            Encoding::Utf16 => self.rope.char_to_utf16_cu(char),
            Encoding::Utf32 => char,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_follow_the_encoding() {
        let source = "a\rb\r\nθ😀x\n";
        let x = source.find('x').unwrap();
        for (encoding, column) in [
            (Encoding::Utf8, 6),
            (Encoding::Utf16, 3),
            (Encoding::Utf32, 2),
        ] {
            let text = Text::new(source, encoding);
            assert_eq!(encoding.width("θ😀"), column);
            assert_eq!(text.position(x), Position::new(2, column));
            assert_eq!(text.offset(Position::new(2, column)), x);
        }
    }

    #[test]
    fn positions_out_of_reach_are_clamped() {
        let text = Text::new("ab\r\n😀", Encoding::Utf16);
        assert_eq!(text.offset(Position::new(0, u32::MAX)), 2);
        assert_eq!(
            text.offset(Position::new(1, 1)),
            4,
            "inside a surrogate pair"
        );
        assert_eq!(text.offset(Position::new(2, 0)), 8);
        assert_eq!(text.position(100), Position::new(1, 2));
    }
}
