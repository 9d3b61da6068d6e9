//! Proposes an ellipsoid around two others. Floating point: [`Cell::merge`] checks the result.

use super::cell::{Cell, inner, rounding, trace};
use super::tuning::TUNING;
use crate::numerics::{Lanes, round_up};

/// The centre of the smallest ball around two balls, with each shape's trace as its squared radius.
#[inline(always)]
pub fn propose_centre<L: Lanes>(first: &Cell<L>, second: &Cell<L>) -> Vec<L> {
    let size = first.centre.len();
    let mut centre = Vec::with_capacity(size);
    for (&from, &to) in first.centre.iter().zip(&second.centre) {
        centre.push(to - from);
    }
    let distance = round_up(inner(&centre, &centre)).sqrt();
    let excess = trace(&second.shape, size).sqrt() - trace(&first.shape, size).sqrt();
    let lean = (excess / distance)
        .at_least(L::splat(-1.0))
        .at_most(L::splat(1.0));
    for (entry, &from) in centre.iter_mut().zip(&first.centre) {
        *entry = from + *entry * (L::splat(0.5) + lean.times(0.5));
    }
    centre
}

/// For each lane, the places of the two cells whose merge is the narrowest, ascending.
#[inline(always)]
pub fn propose_pair<L: Lanes>(cells: &[Cell<L>]) -> [L; 2] {
    let size = cells[0].centre.len();
    let (mut least, mut pair, mut radii) = (
        L::splat(f64::INFINITY),
        [L::zero(), L::splat(1.0)],
        Vec::new(),
    );
    for (j, second) in cells.iter().enumerate() {
        radii.push(trace(&second.shape, size).sqrt());
        for (i, first) in cells[..j].iter().enumerate() {
            let mut squares = L::zero();
            for (&a, &b) in first.centre.iter().zip(&second.centre) {
                squares = squares + (a - b) * (a - b);
            }
            let cost = squares.sqrt() + radii[i] + radii[j];
            let cost = (first.live * second.live).select(cost, L::splat(-1.0));
            pair = [
                cost.if_less(least, L::splat(i as f64), pair[0]),
                cost.if_less(least, L::splat(j as f64), pair[1]),
            ];
            least = least.at_most(cost);
        }
    }
    pair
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
    let negligible =
        inner(matrix, matrix).times(TUNING.jacobi_tolerance.powi(2) / (size * size) as f64);
    for _ in 0..TUNING.jacobi_sweeps {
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
