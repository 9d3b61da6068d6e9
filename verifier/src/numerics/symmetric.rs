//! Symmetric matrices, row by row, as the shapes of ellipsoids. Only [`dominates`] concludes.

use super::{Lanes, round_up};

/// What is left off the diagonal in [`propose_shape`], as a share of the matrix, and the most sweeps
/// of rotations.
const JACOBI_TOLERANCE: f64 = 0.01;
const JACOBI_SWEEPS: usize = 4;

/// Twice the relative error of a sum of this many products, with room for a few more operations.
pub fn rounding(terms: usize) -> f64 {
    (terms + 8) as f64 * f64::EPSILON
}

/// An upper bound on the Euclidean norm.
pub fn norm(values: impl IntoIterator<Item = f64>) -> f64 {
    round_up(round_up(values.into_iter().map(|x| x * x).sum::<f64>()).sqrt())
}

#[inline(always)]
pub fn inner<L: Lanes>(left: &[L], right: &[L]) -> L {
    let mut sum = L::zero();
    for (&a, &b) in left.iter().zip(right) {
        sum = sum + a * b;
    }
    sum
}

#[inline(always)]
pub fn trace<L: Lanes>(matrix: &[L], size: usize) -> L {
    let mut sum = L::zero();
    for &entry in matrix.iter().step_by(size + 1) {
        sum = sum + entry;
    }
    sum
}

pub fn add_to_diagonal(matrix: &mut [f64], value: f64, size: usize) {
    matrix
        .iter_mut()
        .step_by(size + 1)
        .for_each(|entry| *entry += value);
}

/// The mask of `upper - lower` being positive definite, even after errors of a few roundings in
/// `lower`, which is semidefinite. If Cholesky's factorisation runs to its end, it is exact for a
/// matrix within `rounding(size)` of the trace, so that much is taken off first (Rump, "Verification
/// of positive definiteness", BIT 46, 2006).
#[inline(always)]
pub fn dominates<L: Lanes>(upper: &[L], lower: &[L], size: usize) -> L {
    let shift = round_up((trace(upper, size).abs() + trace(lower, size)).times(rounding(size)));
    let (mut factor, mut holds) = (vec![L::zero(); size * size], L::splat(1.0));
    for j in 0..size {
        let (own, later) = factor[j * size..].split_at_mut(size);
        let pivot = upper[j * size + j] - lower[j * size + j] - shift - inner(&own[..j], own);
        holds = holds * L::zero().less(pivot);
        let reciprocal = L::splat(1.0) / pivot.sqrt();
        for (row, i) in later.chunks_exact_mut(size).zip(j + 1..) {
            let entry = upper[j * size + i] - lower[j * size + i];
            row[j] = (entry - inner(&own[..j], row)) * reciprocal;
        }
    }
    holds
}

/// `(P + Q + |P - Q|) / 2`, the matrix of least trace above both, and a margin for rounding.
#[inline(always)]
pub fn propose_shape<L: Lanes>(first: &[L], second: &[L], size: usize) -> Vec<L> {
    let mut difference = Vec::with_capacity(size * size);
    for (&a, &b) in first.iter().zip(second) {
        difference.push(a - b);
    }
    let basis = diagonalise(&mut difference, size);
    // By Gershgorin's theorem, a row's sum also covers what is left off the diagonal.
    let mut shape = vec![L::zero(); size * size];
    for (row, vector) in difference.chunks_exact(size).zip(basis.chunks_exact(size)) {
        let mut weight = L::zero();
        for entry in row {
            weight = weight + entry.abs();
        }
        for (i, row) in shape.chunks_exact_mut(size).enumerate() {
            let factor = weight * vector[i];
            for (entry, &other) in row[..=i].iter_mut().zip(vector) {
                *entry = *entry + factor * other;
            }
        }
    }
    let margin =
        round_up((trace(first, size) + trace(second, size)).times(rounding(size))).times(16.0);
    for i in 0..size {
        for j in 0..=i {
            let at = i * size + j;
            shape[at] = (shape[at] + first[at] + second[at]).times(0.5);
            shape[j * size + i] = shape[at];
        }
        shape[i * size + i] = shape[i * size + i] + margin;
    }
    shape
}

/// Cyclic Jacobi rotations, until little is left off the diagonal. Returns the new basis, in rows.
#[inline(always)]
fn diagonalise<L: Lanes>(matrix: &mut [L], size: usize) -> Vec<L> {
    let mut basis = vec![L::zero(); size * size];
    basis
        .iter_mut()
        .step_by(size + 1)
        .for_each(|entry| *entry = L::splat(1.0));
    let negligible = inner(matrix, matrix).times(JACOBI_TOLERANCE.powi(2) / (size * size) as f64);
    for _ in 0..JACOBI_SWEEPS {
        let mut is_diagonal = true;
        for p in 0..size {
            for q in p + 1..size {
                let coupling = matrix[p * size + q];
                if negligible.less(coupling * coupling).any() {
                    is_diagonal = false;
                    rotate(matrix, &mut basis, size, p, q);
                }
            }
        }
        if is_diagonal {
            break;
        }
    }
    basis
}

#[inline(always)]
fn rotate<L: Lanes>(matrix: &mut [L], basis: &mut [L], size: usize, p: usize, q: usize) {
    let (coupling, first, second) = (
        matrix[p * size + q],
        matrix[p * size + p],
        matrix[q * size + q],
    );
    let gap = (second - first).times(0.5);
    let divisor = gap.abs() + (gap * gap + coupling * coupling + L::splat(1e-300)).sqrt();
    let tan = gap.if_less(L::zero(), -coupling, coupling) / divisor;
    let cos = L::splat(1.0) / (L::splat(1.0) + tan * tan).sqrt();
    let sin = tan * cos;
    for rows in [&mut *matrix, basis] {
        let (upper, lower) = rows.split_at_mut(q * size);
        for (a, b) in upper[p * size..][..size].iter_mut().zip(lower) {
            (*a, *b) = (cos * *a - sin * *b, sin * *a + cos * *b);
        }
    }
    (matrix[p * size + p], matrix[q * size + q]) =
        (first - tan * coupling, second + tan * coupling);
    (matrix[p * size + q], matrix[q * size + p]) = (L::zero(), L::zero());
    for k in 0..size {
        (matrix[k * size + p], matrix[k * size + q]) = (matrix[p * size + k], matrix[q * size + k]);
    }
}

/// A lower triangular `L` with `L Lᵀ` about the matrix, which may be nearly singular.
pub fn cholesky(matrix: &[f64], size: usize) -> Vec<f64> {
    let mut lower = vec![0.0; size * size];
    for i in 0..size {
        for j in 0..=i {
            let rest = matrix[i * size + j] - inner(&lower[i * size..][..j], &lower[j * size..]);
            lower[i * size + j] = if i == j {
                rest.max(1e-12 * matrix[i * size + i]).sqrt()
            } else {
                rest / lower[j * size + j]
            };
        }
    }
    lower
}
