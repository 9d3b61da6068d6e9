//! The error of a computed run, as an ellipsoid. Unlike a box, it does not grow when it turns.
//!
//! A. Neumaier, "The wrapping effect, ellipsoid arithmetic, stability and confidence regions", 1993.

use crate::numerics::{Ball, Matrix, round_up};

/// The points `c + d` of a box with the centre `c` for which `(l · d)² <= lᵀ shape l` for every `l`.
pub struct Ellipsoid<'a> {
    /// A radius of zero stays zero where it can, as only an exact value decides a tie.
    pub block: Vec<Ball<f64>>,
    /// Its entries are exact.
    shape: Matrix,
    /// A positive unit per axis. Any would be sound.
    scales: &'a [f64],
}

impl<'a> Ellipsoid<'a> {
    pub fn around(block: &[Ball<f64>], scales: &'a [f64]) -> Self {
        let (shape, origin) = (
            Matrix::zero(block.len(), block.len()),
            vec![Ball::zero(); block.len()],
        );
        Ellipsoid {
            block: origin,
            shape: shape.clone(),
            scales,
        }
        .mapped(block, &shape)
    }

    pub fn is_defined(&self) -> bool {
        self.block.iter().all(|ball| ball.size().is_finite())
    }

    /// Of one call to [`Ellipsoid::mapped`].
    pub fn work(&self) -> u64 {
        (self.block.len() as u64 + 10).pow(3)
    }

    /// The image under any map that takes `c + d` into `center + slopes d`.
    pub fn mapped(&self, center: &[Ball<f64>], slopes: &Matrix) -> Self {
        let (size, scales) = (center.len(), self.scales);
        let exact = slopes.map(|slope| Ball::point(slope.mid));
        let moved = &(&exact * &self.shape) * &exact.transposed();
        let spread = |row: usize, part: fn(Ball<f64>) -> f64| {
            spread(center[row], slopes.row(row), &self.block, part)
        };
        let errors: Vec<f64> = (0..size)
            .map(|row| spread(row, |slope| slope.rad))
            .collect();
        let widths: Vec<f64> = (0..size)
            .map(|i| round_up(round_up(moved[(i, i)].size()).sqrt()))
            .collect();

        // By Cauchy and Schwarz, (Σ a)² <= (Σ w) (Σ a² / w) for any positive weights. There is one
        // term for the moved ellipsoid and one for the error along each axis. These weights give the
        // least trace.
        let own = (0..size)
            .map(|i| (widths[i] / scales[i]).powi(2))
            .sum::<f64>()
            .sqrt()
            .max(f64::MIN_POSITIVE);
        let weights: Vec<f64> = (0..size).map(|i| round_up(errors[i] / scales[i])).collect();
        let total = round_up(own + weights.iter().sum::<f64>());
        let mut shape = moved.scale(round_up(total / own));
        for i in 0..size {
            // The entries' radii go to the diagonal, as 2 |a b| <= t a² + b² / t for any t > 0.
            let radii = (0..size)
                .map(|j| 0.5 * (shape[(i, j)].rad + shape[(j, i)].rad) * (widths[i] / widths[j]));
            let error = errors[i] * round_up(errors[i] * round_up(total / weights[i]));
            shape[(i, i)].mid = round_up(shape[(i, i)].mid.abs() + radii.sum::<f64>() + error);
        }
        let range = |i: usize| {
            let radius = round_up(shape[(i, i)].mid.sqrt());
            Ball::new(
                center[i].mid,
                spread(i, Ball::size).min(radius) + 0.0 * radius,
            )
        };
        Ellipsoid {
            block: (0..size).map(range).collect(),
            shape: shape.map(|entry| Ball::point(entry.mid)),
            scales,
        }
    }
}

/// Bounds the radius of `value` plus some `part` of each slope times the radius of its variable. It
/// is exactly zero if every term is. The slope of an exact variable need not be defined.
pub fn spread(
    value: Ball<f64>,
    slopes: &[Ball<f64>],
    block: &[Ball<f64>],
    part: fn(Ball<f64>) -> f64,
) -> f64 {
    let terms = slopes
        .iter()
        .zip(block)
        .map(|(&slope, ball)| (part(slope), ball.rad));
    let terms = terms.filter(|&(slope, radius)| slope != 0.0 && radius != 0.0);
    let sum = terms
        .map(|(slope, radius)| slope * radius)
        .reduce(|sum, term| sum + term);
    sum.map_or(value.rad, |sum| round_up(value.rad + sum))
}
