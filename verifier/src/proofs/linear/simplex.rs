//! Proposes the mix of a polytope's faces that bounds a direction best, by the dual simplex method.
//! Floating point: [`polytope`](super::polytope) checks the result.

use crate::numerics::inner;

/// `faces` has each normal and then its bound, and they lie in a box of this `radius`. It stops at a
/// bound below `enough`. Returns some faces' indices with their weights, and the pivots that it took.
pub fn propose_weights(
    faces: &[f64],
    normal: &[f64],
    radius: f64,
    enough: f64,
) -> (Vec<(usize, f64)>, usize) {
    let size = normal.len();
    // The basis begins as the faces of the box that the direction points to.
    let mut basis: Vec<(Option<usize>, f64)> = vec![(None, radius); size];
    let mut weights: Vec<f64> = normal.iter().map(|entry| entry.abs()).collect();
    let mut inverse: Vec<Vec<f64>> = (0..size)
        .map(|i| {
            (0..size)
                .map(|j| f64::from(i == j) * normal[i].signum())
                .collect()
        })
        .collect();
    let mut pivots = 0;
    while pivots < 20 * size
        && basis
            .iter()
            .zip(&weights)
            .map(|((_, bound), weight)| bound * weight)
            .sum::<f64>()
            >= enough
    {
        pivots += 1;
        let vertex: Vec<f64> = (0..size)
            .map(|j| {
                basis
                    .iter()
                    .zip(&inverse)
                    .map(|((_, bound), row)| bound * row[j])
                    .sum()
            })
            .collect();
        // The face that cuts the vertex off by the largest share of its bound comes in.
        let (mut most, mut entering) = (1e-9, (None, Vec::new()));
        for (index, face) in faces.chunks_exact(size + 1).enumerate() {
            let excess = inner(face, &vertex) - face[size];
            if excess > most * face[size].abs() {
                (most, entering) = (excess / face[size].abs(), (Some(index), face.to_vec()));
            }
        }
        if let Some(axis) = (0..size)
            .find(|&axis| entering.1.is_empty() && vertex[axis].abs() > radius * (1.0 + 1e-9))
        {
            entering.1 = (0..size)
                .map(|j| f64::from(j == axis) * vertex[axis].signum())
                .chain([radius])
                .collect();
        }
        let (index, face) = entering;
        let shares: Vec<f64> = inverse.iter().map(|row| inner(row, &face)).collect();
        let least = 1e-9 * shares.iter().fold(0.0, |most, share| share.abs().max(most));
        let ratio = |at: &usize| weights[*at] / shares[*at];
        let Some(leaving) = (0..size)
            .filter(|&at| shares[at] > least)
            .min_by(|a, b| ratio(a).total_cmp(&ratio(b)))
        else {
            break;
        };
        let (step, pivot): (f64, Vec<f64>) = (
            ratio(&leaving),
            inverse[leaving]
                .iter()
                .map(|entry| entry / shares[leaving])
                .collect(),
        );
        for ((row, weight), share) in inverse.iter_mut().zip(&mut weights).zip(&shares) {
            row.iter_mut()
                .zip(&pivot)
                .for_each(|(entry, other)| *entry -= share * other);
            *weight = (*weight - share * step).max(0.0);
        }
        (inverse[leaving], weights[leaving], basis[leaving]) = (pivot, step, (index, face[size]));
    }
    (
        basis
            .iter()
            .zip(weights)
            .filter_map(|((index, _), weight)| Some(((*index)?, weight)))
            .collect(),
        pivots,
    )
}
