//! The little dense linear algebra that runs need.

use super::dot;
use super::odometer::Odometer;

/// A square matrix.
#[derive(Clone, Debug)]
pub(super) struct Square {
    size: usize,
    /// Row after row.
    entries: Vec<f64>,
}

/// What a linear plant `x' = J x` does over some time `h`.
pub(super) struct Propagator {
    /// `exp(h J) - I`, which keeps the digits that `exp(h J)` would lose for slow modes.
    pub change: Square,
    /// The integral of `exp(s J)` from 0 to `h`. An affine plant moves by this times its rate.
    pub integral: Square,
}

impl Square {
    pub fn zero(size: usize) -> Square {
        let entries = vec![0.0; size * size];
        Square { size, entries }
    }

    pub fn rows(&self) -> impl Iterator<Item = &[f64]> {
        self.entries.chunks_exact(self.size)
    }

    pub fn row_mut(&mut self, row: usize) -> &mut [f64] {
        &mut self.entries[row * self.size..][..self.size]
    }

    /// The work of one product of two such matrices.
    pub fn product_work(&self) -> usize {
        40 + self.size * self.size * (4 + self.size / 3)
    }

    /// `factor * self + diagonal * I`.
    pub fn affine(mut self, factor: f64, diagonal: f64) -> Square {
        for (index, row) in self.entries.chunks_exact_mut(self.size).enumerate() {
            row.iter_mut().for_each(|entry| *entry *= factor);
            row[index] += diagonal;
        }
        self
    }

    /// `None` if the work is halted.
    pub fn times(&self, other: &Square, odometer: &mut Odometer) -> Option<Square> {
        let mut product = Square::zero(self.size);
        for (row, weights) in self.rows().enumerate() {
            other.add_rows(weights, product.row_mut(row));
        }
        odometer.add(self.product_work());
        (!odometer.halted()).then_some(product)
    }

    /// Adds the transpose times `weights` to `sum`.
    pub fn add_rows(&self, weights: &[f64], sum: &mut [f64]) {
        for (row, &weight) in self.rows().zip(weights) {
            if weight != 0.0 {
                sum.iter_mut().zip(row).for_each(|(s, r)| *s += weight * r);
            }
        }
    }

    /// Adds the matrix times `vector` to `sum`. Four rows at a time keep the CPU's adders busy.
    pub fn add_product(&self, vector: &[f64], sum: &mut [f64]) {
        for (sums, rows) in sum.chunks_mut(4).zip(self.entries.chunks(4 * self.size)) {
            let row = |index: usize| &rows[index.min(sums.len() - 1) * self.size..][..vector.len()];
            let (rows, mut parts) = ([row(0), row(1), row(2), row(3)], [0.0; 4]);
            for (column, value) in vector.iter().enumerate() {
                (0..4).for_each(|index| parts[index] += rows[index][column] * value);
            }
            sums.iter_mut()
                .zip(parts)
                .for_each(|(sum, part)| *sum += part);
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
    pub fn spectral_radius(&self, scales: &[f64], odometer: &mut Odometer) -> Option<f64> {
        let norm = self.norm(scales);
        if !norm.is_normal() {
            return Some(0.0);
        }
        let unit = self.clone().affine(1.0 / norm, 0.0);
        let power = (0..4).try_fold(unit, |power, _| power.times(&power, odometer))?;
        Some(norm * (0..4).fold(power.norm(scales), |root, _| root.sqrt()))
    }

    /// By scaling and squaring: a Taylor series of `terms` on a short time, which is then doubled
    /// (Moler and Van Loan, *Nineteen dubious ways to compute the exponential of a matrix*, 1978).
    pub fn motion(
        &self,
        duration: f64,
        scales: &[f64],
        terms: u32,
        odometer: &mut Odometer,
    ) -> Option<Propagator> {
        let (mut step, mut doublings) = (duration, 0);
        let norm = self.norm(scales);
        while norm * step > 0.5 && doublings < 200 {
            (step, doublings) = (step / 2.0, doublings + 1);
        }
        let mut series = self.clone().affine(step / f64::from(terms), 1.0);
        for term in (2..terms).rev() {
            series = self
                .times(&series, odometer)?
                .affine(step / f64::from(term), 1.0);
        }
        let mut integral = series.affine(step, 0.0);
        let mut change = self.times(&integral, odometer)?;
        for _ in 0..doublings {
            let twice = change.clone().affine(1.0, 2.0);
            (integral, change) = (
                integral.times(&twice, odometer)?,
                change.times(&twice, odometer)?,
            );
        }
        Some(Propagator { change, integral })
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
    triangles: Square,
    order: Vec<usize>,
}

impl Factors {
    pub fn solve(&self, right: &[f64], solution: &mut [f64]) {
        let Square { size, entries } = &self.triangles;
        let rows = || entries.chunks_exact(*size).enumerate();
        for (at, row) in rows() {
            solution[at] = right[self.order[at]] - dot(&row[..at], solution);
        }
        for (at, row) in rows().rev() {
            solution[at] = (solution[at] - dot(&row[at + 1..], &solution[at + 1..])) / row[at];
        }
    }
}
