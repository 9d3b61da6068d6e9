//! Dense matrices of balls.

use std::ops::{Add, Index, IndexMut, Mul};

use super::{Ball, Isa, dot_error, round_up};

#[derive(Clone, Debug)]
pub struct Matrix {
    rows: usize,
    columns: usize,
    /// Row by row.
    entries: Vec<Ball<f64>>,
}

impl Matrix {
    pub fn from_fn(
        rows: usize,
        columns: usize,
        mut entry: impl FnMut(usize, usize) -> Ball<f64>,
    ) -> Matrix {
        let entries = (0..rows * columns)
            .map(|at| entry(at / columns, at % columns))
            .collect();
        Matrix {
            rows,
            columns,
            entries,
        }
    }

    pub fn zero(rows: usize, columns: usize) -> Matrix {
        Matrix::from_fn(rows, columns, |_, _| Ball::zero())
    }

    pub fn identity(size: usize) -> Matrix {
        Matrix::from_fn(size, size, |i, j| Ball::point(f64::from(i == j)))
    }

    pub fn column(values: &[f64]) -> Matrix {
        Matrix::from_fn(values.len(), 1, |i, _| Ball::point(values[i]))
    }

    pub fn rows(&self) -> usize {
        self.rows
    }

    pub fn transposed(&self) -> Matrix {
        Matrix::from_fn(self.columns, self.rows, |i, j| self[(j, i)])
    }

    pub fn columns(&self) -> usize {
        self.columns
    }

    pub fn row(&self, row: usize) -> &[Ball<f64>] {
        &self.entries[row * self.columns..][..self.columns]
    }

    pub fn map(&self, entry: impl Fn(Ball<f64>) -> Ball<f64>) -> Matrix {
        Matrix {
            entries: self.entries.iter().map(|&ball| entry(ball)).collect(),
            ..*self
        }
    }

    pub fn zip(&self, other: &Matrix, entry: impl Fn(Ball<f64>, Ball<f64>) -> Ball<f64>) -> Matrix {
        debug_assert_eq!((self.rows, self.columns), (other.rows, other.columns));
        let pairs = self.entries.iter().zip(&other.entries);
        Matrix {
            entries: pairs.map(|(&a, &b)| entry(a, b)).collect(),
            ..*self
        }
    }

    pub fn scale(&self, factor: f64) -> Matrix {
        self.map(|ball| ball.scale(factor))
    }

    /// The product in floating point, for what is only proposed.
    pub fn rounded_product(&self, other: &Matrix) -> Matrix {
        (self * other).map(|entry| Ball::point(entry.mid))
    }

    /// Upper bounds on the entries' absolute values, as exact numbers.
    pub fn sizes(&self) -> Matrix {
        self.map(|ball| Ball::point(round_up(ball.size())))
    }

    /// Something of each entry, row by row.
    pub fn entries(&self, value: impl Fn(Ball<f64>) -> f64) -> Vec<f64> {
        self.entries.iter().map(|&ball| value(ball)).collect()
    }

    /// Upper bounds on the entries' absolute values, row by row.
    pub fn upper_bounds(&self) -> Vec<f64> {
        self.entries(|ball| round_up(ball.size()))
    }

    /// An upper bound on each row's sum of absolute values.
    pub fn row_sums(&self) -> Vec<f64> {
        let sum = |row| round_up(self.row(row).iter().map(|ball| ball.size()).sum());
        (0..self.rows).map(sum).collect()
    }
}

impl Index<(usize, usize)> for Matrix {
    type Output = Ball<f64>;
    fn index(&self, (row, column): (usize, usize)) -> &Ball<f64> {
        &self.entries[row * self.columns + column]
    }
}

impl IndexMut<(usize, usize)> for Matrix {
    fn index_mut(&mut self, (row, column): (usize, usize)) -> &mut Ball<f64> {
        &mut self.entries[row * self.columns + column]
    }
}

impl Add for &Matrix {
    type Output = Matrix;
    fn add(self, other: &Matrix) -> Matrix {
        self.zip(other, |a, b| a + b)
    }
}

impl Mul for &Matrix {
    type Output = Matrix;
    /// S. M. Rump, "Fast and parallel interval arithmetic", 1999.
    fn mul(self, other: &Matrix) -> Matrix {
        debug_assert_eq!(self.columns, other.rows);
        let (width, rounding) = (other.columns, dot_error(self.columns));
        let mids = other.entries(|entry| entry.mid);
        // The last term covers an underflow here, which the other factor would multiply.
        let errors = other.entries(|entry| entry.rad + rounding * entry.mid.abs() + 1e-150);
        let sizes = other.entries(Ball::size);
        let mut entries = Vec::with_capacity(self.rows * width);
        let (mut mid, mut rad) = (vec![0.0; width], vec![0.0; width]);
        Isa::new(true).vectorize(
            #[inline(always)]
            || {
                for row in 0..self.rows {
                    mid.fill(0.0);
                    rad.fill(0.0);
                    for (k, a) in self.row(row).iter().enumerate() {
                        let [mids, errors, sizes] =
                            [&mids, &errors, &sizes].map(|all| &all[k * width..][..width]);
                        let (mid, rad) = (&mut mid[..width], &mut rad[..width]);
                        for j in 0..width {
                            mid[j] += a.mid * mids[j];
                            rad[j] += a.mid.abs() * errors[j] + a.rad * sizes[j];
                        }
                    }
                    entries.extend(
                        mid.iter()
                            .zip(&rad)
                            .map(|(&mid, &rad)| Ball::new(mid, round_up(rad) + 0.0 * mid)),
                    );
                }
            },
        );
        Matrix {
            rows: self.rows,
            columns: width,
            entries,
        }
    }
}
