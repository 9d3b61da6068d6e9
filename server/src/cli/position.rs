//! From offsets to lines and columns.

/// A place in a text. Both counts start at 1, and columns count characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position {
    pub line: usize,
    pub column: usize,
}

impl Position {
    pub fn of(text: &str, offset: usize) -> Position {
        let before = &text[..offset];
        let ends = before.bytes().filter(|byte| matches!(byte, b'\n' | b'\r'));
        let line_start = before.rfind(['\n', '\r']).map_or(0, |end| end + 1);
        Position {
            line: 1 + ends.count() - before.matches("\r\n").count(),
            column: 1 + before[line_start..].chars().count(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn positions_count_characters_and_every_kind_of_line_end() {
        let text = "a\nb\r\nc\rθ😀x";
        let at = |line, column| Position { line, column };
        assert_eq!(Position::of(text, 0), at(1, 1));
        assert_eq!(Position::of(text, text.find('c').unwrap()), at(3, 1));
        assert_eq!(Position::of(text, text.find('x').unwrap()), at(4, 3));
    }
}
