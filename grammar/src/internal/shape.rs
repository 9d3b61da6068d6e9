//! The size of a value.

/// A scalar is 1 by 1, and a vector is a column.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub struct Shape {
    pub rows: usize,
    pub columns: usize,
}

impl Shape {
    /// One row and one column.
    pub const SCALAR: Self = Self::column(1);

    /// One column.
    pub const fn column(rows: usize) -> Self {
        Self { rows, columns: 1 }
    }

    /// The number of its elements.
    pub fn size(self) -> usize {
        self.rows.saturating_mul(self.columns)
    }
}

/// As in "a matrix of 2 by 3".
impl std::fmt::Display for Shape {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match (self.rows, self.columns) {
            (1, 1) => write!(formatter, "a scalar"),
            (rows, 1) => write!(formatter, "a column of {rows}"),
            (1, columns) => write!(formatter, "a row of {columns}"),
            (rows, columns) => write!(formatter, "a matrix of {rows} by {columns}"),
        }
    }
}
