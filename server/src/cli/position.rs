//! Lines and columns as reports count them.

use crate::lines::{Lines, Unit};

/// A place in a text. Both counts start at 1, and columns count characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position {
    pub line: usize,
    pub column: usize,
}

impl Position {
    pub fn of(lines: &Lines, offset: usize) -> Position {
        let place = lines.place(offset, Unit::Char);
        Position {
            line: place.line + 1,
            column: place.column + 1,
        }
    }
}
