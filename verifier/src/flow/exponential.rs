//! The validated exponential of a matrix and its integral, at lengths of time that double.
//!
//! Scaling and squaring: C. Moler and C. Van Loan, "Nineteen dubious ways to compute the exponential of
//! a matrix", 1978.

use super::tuning::MAX_STRIDE_ENTRIES;
use crate::budget::Budget;
use crate::numerics::{Ball, Matrix, round_up};

/// The series is summed where the scaled norm of `A t` is at most this.
const SMALL_NORM: f64 = 1.0 / 32.0;
const TERMS: usize = 9;
const MAX_HALVINGS: usize = 60;

/// What `x' = A x + b` does in some length of time `t`: `x(t) = x(0) + Ψ(t) x'(0)`.
#[derive(Clone)]
pub struct Stride {
    pub length: f64,
    /// `E(t) = exp(A t)`.
    pub exponential: Matrix,
    /// `Ψ(t)`, the integral of `E` from 0 to `t`.
    pub integral: Matrix,
    /// Bounds `|Ψ(s) - (s / t) Ψ(t)|` for `0 <= s <= t`.
    pub sag: Matrix,
}

impl Stride {
    /// By the Taylor series. `norm` bounds that of `A` in the units `scales`, and `norm length <= 1/2`.
    fn short(a: &Matrix, scales: &[f64], norm: f64, length: f64, budget: Budget) -> Option<Stride> {
        debug_assert!(norm * length <= 0.5);
        let size = a.columns();
        let step = a.scale(length);
        let mut term = Matrix::identity(size);
        let (mut exponential, mut mean, mut largest) = (term.clone(), term.clone(), term.clone());
        let mut tail = 2.0 * norm * length;
        for k in 1..=TERMS {
            if budget.is_stopped() {
                return None;
            }
            term = (&step * &term).map(|entry| entry.divide(k as f64));
            exponential = &exponential + &term;
            mean = &mean + &term.map(|entry| entry.divide((k + 1) as f64));
            largest = &largest + &term.sizes();
            tail *= norm * length / (k + 1) as f64;
        }
        // The terms left out fall by half or more each, so they sum to at most twice the first.
        let tail = Matrix::from_fn(size, size, |i, j| {
            Ball::new(0.0, round_up(tail * scales[i] / scales[j]))
        });
        Some(Stride {
            length,
            exponential: &exponential + &tail,
            integral: (&mean + &tail).scale(length),
            // Ψ'' = A E, and a function leaves its chord by at most t²/8 of its second derivative.
            sag: (&step.sizes() * &(&largest + &tail))
                .scale(length / 8.0)
                .sizes(),
        })
    }

    /// On the second half `Ψ(t + s) = Ψ(t) + E(t) Ψ(s)`. The two short chords leave the long one
    /// farthest where they meet.
    fn doubled(&self) -> Stride {
        let integral = &self.integral + &(&self.exponential * &self.integral);
        let at_middle = (&self.integral + &integral.scale(-0.5)).sizes();
        let halves = self
            .sag
            .zip(&(&self.exponential.sizes() * &self.sag), Ball::max);
        Stride {
            length: 2.0 * self.length,
            exponential: &self.exponential * &self.exponential,
            sag: (&at_middle + &halves).sizes(),
            integral,
        }
    }
}

/// Strides of `duration`, half of it, a quarter and so on: at least `least` halvings. `None` if `A`
/// is too large for that, or the verification was stopped.
pub fn strides(
    a: &Matrix,
    scales: &[f64],
    duration: f64,
    least: usize,
    budget: Budget,
) -> Option<Vec<Stride>> {
    let size = a.columns();
    let sums = (a * &Matrix::column(&scales[..size])).row_sums();
    let norm = sums
        .iter()
        .zip(scales)
        .fold(0.0, |norm: f64, (sum, scale)| {
            norm.max(round_up(sum / scale))
        });
    let length = |halvings: usize| duration / (1u64 << halvings) as f64;
    let halvings = (least..=MAX_HALVINGS.min(MAX_STRIDE_ENTRIES / (size * size).max(1)))
        .find(|&halvings| norm * length(halvings) <= SMALL_NORM)?;
    let mut strides = vec![Stride::short(a, scales, norm, length(halvings), budget)?];
    for shorter in 0..halvings {
        if budget.is_stopped() {
            return None;
        }
        strides.push(strides[shorter].doubled());
    }
    strides.reverse();
    Some(strides)
}
