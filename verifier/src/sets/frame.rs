//! Coordinates along the principal axes of a cloud of vectors, in which a box around it is tight.
//!
//! Floating point proposes the frame. Soundness rests only on [`Frame::defect`].

use crate::numerics::{Ball, DOT_ERROR, Dot, round_up};

/// All matrices are square and given row by row. Constant axes are left as they are, exactly.
pub struct Frame {
    /// Takes a vector to its coordinates in the frame.
    pub into: Vec<f64>,
    /// Takes coordinates back. It is the inverse only up to rounding.
    pub back: Vec<f64>,
    /// Times `|v|`, bounds `|v - back · fl(into · v)|`, where `fl` is the rounded product.
    pub defect: Vec<f64>,
}

impl Frame {
    /// `moments` is the sum of `v vᵀ` over the cloud, and `scales` has a positive unit per axis.
    pub fn new(moments: &[f64], scales: &[f64], constant: &[bool]) -> Frame {
        let size = scales.len();
        let moving: Vec<usize> = (0..size).filter(|&axis| !constant[axis]).collect();
        let scaled = |i: usize, j: usize| moments[i * size + j] / scales[i] / scales[j];
        let vectors = eigenvectors(
            moving
                .iter()
                .map(|&i| moving.iter().map(|&j| scaled(i, j)).collect())
                .collect(),
        );
        let mut into: Vec<f64> = (0..size * size)
            .map(|at| f64::from(at / size == at % size))
            .collect();
        let mut back = into.clone();
        for (&coordinate, vector) in moving.iter().zip(&vectors) {
            for (&axis, &entry) in moving.iter().zip(vector) {
                into[coordinate * size + axis] = entry / scales[axis];
                back[axis * size + coordinate] = entry * scales[axis];
            }
        }
        Frame::of(into, back, size)
    }

    /// From two matrices that are about each other's inverse.
    pub fn of(into: Vec<f64>, back: Vec<f64>, size: usize) -> Frame {
        let defect = |at: usize| {
            let (row, column) = (at / size, at % size);
            let (mut product, mut magnitude) = (Dot::new(), 0.0);
            for k in 0..size {
                product.add_scaled(Ball::point(back[row * size + k]), into[k * size + column]);
                magnitude += (back[row * size + k] * into[k * size + column]).abs();
            }
            round_up(
                (product.ball() - Ball::point(f64::from(row == column))).size()
                    + DOT_ERROR * magnitude,
            )
        };
        Frame {
            defect: (0..size * size).map(defect).collect(),
            into,
            back,
        }
    }
}

/// Nearly orthonormal eigenvectors of a symmetric matrix, largest eigenvalue first, by Jacobi's method.
fn eigenvectors(mut matrix: Vec<Vec<f64>>) -> Vec<Vec<f64>> {
    let size = matrix.len();
    let mut vectors: Vec<Vec<f64>> = (0..size)
        .map(|i| (0..size).map(|j| f64::from(i == j)).collect())
        .collect();
    for _ in 0..12 {
        let mut rotated = false;
        for (p, q) in (0..size).flat_map(|p| (p + 1..size).map(move |q| (p, q))) {
            let (first, second, coupling) = (matrix[p][p], matrix[q][q], matrix[p][q]);
            let significant = coupling.abs() > 1e-7 * (first.abs() + second.abs());
            if !significant {
                continue;
            }
            rotated = true;
            let ratio = (second - first) / (2.0 * coupling);
            let tangent = ratio.signum() / (ratio.abs() + (ratio * ratio + 1.0).sqrt());
            let cosine = 1.0 / (tangent * tangent + 1.0).sqrt();
            let turn = |a: f64, b: f64| (cosine * (a - tangent * b), cosine * (tangent * a + b));
            for row in &mut matrix {
                (row[p], row[q]) = turn(row[p], row[q]);
            }
            for rows in [&mut matrix, &mut vectors] {
                let (above, below) = rows.split_at_mut(q);
                for (a, b) in above[p].iter_mut().zip(&mut below[0]) {
                    (*a, *b) = turn(*a, *b);
                }
            }
        }
        if !rotated {
            break;
        }
    }
    let mut order: Vec<usize> = (0..size).collect();
    order.sort_by(|&a, &b| matrix[b][b].total_cmp(&matrix[a][a]));
    order
        .into_iter()
        .map(|index| std::mem::take(&mut vectors[index]))
        .collect()
}
