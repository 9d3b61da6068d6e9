//! The little dense linear algebra that runs need.

use super::dot;

/// A square matrix.
#[derive(Clone, Debug)]
pub(super) struct Matrix {
    size: usize,
    /// Row after row.
    entries: Vec<f64>,
}

/// What a linear plant `x' = J x` does over some time `h`.
pub(super) struct Flow {
    /// `exp(h J) - I`, which keeps the digits that `exp(h J)` would lose for slow modes.
    pub change: Matrix,
    /// The integral of `exp(s J)` from 0 to `h`. An affine plant moves by this times its rate.
    pub integral: Matrix,
    /// How many matrix products it took.
    pub products: u64,
}

impl Matrix {
    pub fn zero(size: usize) -> Matrix {
        let entries = vec![0.0; size * size];
        Matrix { size, entries }
    }

    pub fn rows(&self) -> impl Iterator<Item = &[f64]> {
        self.entries.chunks_exact(self.size)
    }

    pub fn rows_mut(&mut self) -> impl Iterator<Item = &mut [f64]> {
        self.entries.chunks_exact_mut(self.size)
    }

    /// The work of one product of two such matrices.
    pub fn product_work(&self) -> u64 {
        (40 + self.size * self.size * (4 + self.size / 3)) as u64
    }

    /// `factor * self + diagonal * I`.
    pub fn affine(mut self, factor: f64, diagonal: f64) -> Matrix {
        for (index, row) in self.rows_mut().enumerate() {
            row.iter_mut().for_each(|entry| *entry *= factor);
            row[index] += diagonal;
        }
        self
    }

    pub fn times(&self, other: &Matrix) -> Matrix {
        let mut product = Matrix::zero(self.size);
        for (row, weights) in product.rows_mut().zip(self.rows()) {
            other.add_rows(weights, row);
        }
        product
    }

    /// Adds the transpose times `weights` to `sum`.
    pub fn add_rows(&self, weights: &[f64], sum: &mut [f64]) {
        for (row, &weight) in self.rows().zip(weights) {
            if weight != 0.0 {
                sum.iter_mut().zip(row).for_each(|(s, r)| *s += weight * r);
            }
        }
    }

    /// The smaller of the largest row sums in the states' own units and in units of `scales`.
    /// Either bounds the spectral radius.
    pub fn norm(&self, scales: &[f64]) -> f64 {
        let (mut plain, mut scaled) = (0.0f64, 0.0f64);
        for (row, own) in self.rows().zip(scales) {
            plain = plain.max(row.iter().map(|entry| entry.abs()).sum());
            let sizes = row.iter().zip(scales).map(|(entry, s)| entry.abs() * s);
            scaled = scaled.max(sizes.sum::<f64>() / own);
        }
        plain.min(scaled)
    }

    /// An estimate from above: the sixteenth root of the norm of the sixteenth power.
    pub fn spectral_radius(&self, scales: &[f64]) -> f64 {
        let norm = self.norm(scales);
        if !norm.is_normal() {
            return 0.0;
        }
        let unit = self.clone().affine(1.0 / norm, 0.0);
        let power = (0..4).fold(unit, |power, _| power.times(&power));
        norm * (0..4).fold(power.norm(scales), |root, _| root.sqrt())
    }

    /// By a Taylor series of `terms` on a short time, which is then doubled.
    pub fn flow(&self, duration: f64, scales: &[f64], terms: u32) -> Flow {
        let (mut step, mut doublings) = (duration, 0);
        let norm = self.norm(scales);
        while norm * step > 0.5 && doublings < 200 {
            (step, doublings) = (step / 2.0, doublings + 1);
        }
        let mut series = self.clone().affine(step / f64::from(terms), 1.0);
        for term in (2..terms).rev() {
            series = self.times(&series).affine(step / f64::from(term), 1.0);
        }
        let mut integral = series.affine(step, 0.0);
        let mut change = self.times(&integral);
        for _ in 0..doublings {
            let twice = change.clone().affine(1.0, 2.0);
            (integral, change) = (integral.times(&twice), change.times(&twice));
        }
        let products = u64::from(terms) + 2 * doublings;
        Flow {
            change,
            integral,
            products,
        }
    }

    /// Gaussian elimination with row exchanges. A singular matrix gives solutions that are not
    /// finite.
    pub fn factor(mut self) -> Factors {
        let size = self.size;
        let mut order: Vec<usize> = (0..size).collect();
        for column in 0..size {
            let height = |row: usize| self.entries[row * size + column].abs();
            let best = (column..size).max_by(|&a, &b| height(a).total_cmp(&height(b)));
            let best = best.unwrap_or(column);
            order.swap(column, best);
            (0..size).for_each(|at| self.entries.swap(column * size + at, best * size + at));
            let (above, below) = self.entries.split_at_mut((column + 1) * size);
            let pivot = &above[column * size..];
            for row in below.chunks_exact_mut(size) {
                let ratio = row[column] / pivot[column];
                row[column] = ratio;
                (column + 1..size).for_each(|at| row[at] -= ratio * pivot[at]);
            }
        }
        Factors {
            triangles: self,
            order,
        }
    }
}

/// A matrix as the product of two triangles, for solving.
pub(super) struct Factors {
    triangles: Matrix,
    order: Vec<usize>,
}

impl Factors {
    pub fn solve(&self, right: &[f64], solution: &mut [f64]) {
        let Matrix { size, entries } = &self.triangles;
        let rows = || entries.chunks_exact(*size).enumerate();
        for (at, row) in rows() {
            solution[at] = right[self.order[at]] - dot(&row[..at], solution);
        }
        for (at, row) in rows().rev() {
            solution[at] = (solution[at] - dot(&row[at + 1..], &solution[at + 1..])) / row[at];
        }
    }
}
