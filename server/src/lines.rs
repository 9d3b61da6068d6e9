//! Between byte offsets and lines and columns, for reports and editors alike.

use std::ops::Range;

use ropey::Rope;

/// What a column counts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Unit {
    Utf8,
    #[default]
    Utf16,
    Char,
}

/// A place in a text. Both counts start at 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Place {
    pub line: usize,
    pub column: usize,
}

/// An index of one text. A look-up takes logarithmic time, however long the line.
#[derive(Clone, Debug)]
pub struct Lines(Rope);

impl Lines {
    /// LF, CRLF and CR each end a line, as in the model language and in LSP.
    pub fn new(text: &str) -> Self {
        Lines(Rope::from_str(text))
    }

    /// For a viewer to which a CR without an LF is a character like any other.
    pub fn at_line_feeds(text: &str) -> Self {
        // A space counts as a CR does, in every unit.
        let lines = text.split("\r\n").map(|part| part.replace('\r', " "));
        Self::new(&lines.collect::<Vec<_>>().join("\r\n"))
    }

    /// The bytes of a line, without its end. Past the last line that is the end of the text.
    pub fn line(&self, line: usize) -> Range<usize> {
        let Some(whole) = self.0.get_line(line) else {
            return self.0.len_bytes()..self.0.len_bytes();
        };
        let backward = whole.bytes_at(whole.len_bytes()).reversed();
        let ending = backward.take_while(|byte| matches!(byte, b'\r' | b'\n'));
        let start = self.0.line_to_byte(line);
        start..start + whole.len_bytes() - ending.count()
    }

    /// The line that holds a byte offset.
    pub fn line_at(&self, offset: usize) -> usize {
        self.0.byte_to_line(offset.min(self.0.len_bytes()))
    }

    /// The place of a byte offset. One in a line's end, or past the text, means that end.
    pub fn place(&self, offset: usize, unit: Unit) -> Place {
        let line = self.line_at(offset);
        let bytes = self.line(line);
        let [start, here] =
            [bytes.start, offset.min(bytes.end)].map(|at| self.convert(at, Unit::Utf8, unit));
        let column = here - start;
        Place { line, column }
    }

    /// The byte offset of a place. One past the end of its line, or of the text, means that end.
    pub fn offset(&self, place: Place, unit: Unit) -> usize {
        let bytes = self.line(place.line);
        let [start, end] = [bytes.start, bytes.end].map(|at| self.convert(at, Unit::Utf8, unit));
        let count = start.saturating_add(place.column).min(end);
        self.convert(count, unit, Unit::Utf8)
    }

    /// A count from the start of the text, in another unit. Inside a character it means its start.
    fn convert(&self, count: usize, from: Unit, to: Unit) -> usize {
        let char = match from {
            Unit::Utf8 => self.0.byte_to_char(count),
            Unit::Utf16 => self.0.utf16_cu_to_char(count),
            Unit::Char => count,
        };
        match to {
            Unit::Utf8 => self.0.char_to_byte(char),
            Unit::Utf16 => self.0.char_to_utf16_cu(char),
            Unit::Char => char,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn at(line: usize, column: usize) -> Place {
        Place { line, column }
    }

    #[test]
    fn columns_follow_the_unit_after_every_kind_of_line_end() {
        let text = "é\nb\r\n\rθ😀x\n";
        let (lines, x) = (Lines::new(text), text.find('x').unwrap());
        for (unit, column) in [(Unit::Utf8, 6), (Unit::Utf16, 3), (Unit::Char, 2)] {
            assert_eq!(lines.place(x, unit), at(3, column));
            assert_eq!(lines.offset(at(3, column), unit), x);
        }
        let written = [0, 1, 2, 3, 4].map(|line| &text[lines.line(line)]);
        assert_eq!(written, ["é", "b", "", "θ😀x", ""]);
        assert_eq!(Lines::at_line_feeds(text).place(x, Unit::Char), at(2, 3));
    }

    #[test]
    fn places_out_of_reach_are_clamped() {
        let lines = Lines::new("ab\r\n😀");
        assert_eq!(lines.offset(at(0, usize::MAX), Unit::Utf16), 2);
        assert_eq!(lines.offset(at(1, 1), Unit::Utf16), 4, "inside a pair");
        assert_eq!(lines.offset(at(2, 0), Unit::Utf16), 8);
        assert_eq!(lines.place(3, Unit::Utf16), at(0, 2), "inside a line end");
        assert_eq!(lines.place(100, Unit::Utf16), at(1, 2));
    }
}
