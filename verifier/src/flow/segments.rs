//! Cutting a linear flow's time into segments on which runs are nearly straight: short ones while a
//! stiff mode dies out, and long ones after.

use super::Settings;
use super::exponential::{Stride, strides};
use super::tuning::{MAX_SEGMENT_ENTRIES, MAX_SEGMENTS, STRAIGHTNESS};
use crate::budget::Budget;
use crate::numerics::Matrix;

/// The time between two nodes, with `E` and `Ψ` at its start.
pub struct Segment {
    halvings: usize,
    start: f64,
    pub exponential: Matrix,
    pub integral: Matrix,
}

/// The response `H(s) = E(s) G` to the disturbances over one segment.
pub struct Response {
    pub time: f64,
    pub length: f64,
    pub start: Matrix,
    pub end: Matrix,
    /// Bounds how far it leaves its chord.
    sag: Matrix,
}

impl Response {
    /// Bounds `∫ |H - level|`. The absolute value of a chord is convex, so a trapezium covers it.
    pub fn area_around(&self, level: &Matrix) -> Matrix {
        let distance = |end: &Matrix| (end + &level.scale(-1.0)).sizes();
        (&(&distance(&self.start) + &distance(&self.end)).scale(0.5) + &self.sag).scale(self.length)
    }

    /// Bounds how far `∫ |H|` leaves its chord: a quarter of the length times the variation of `|H|`.
    pub fn sag_of_area(&self) -> Matrix {
        (&(&self.end + &self.start.scale(-1.0)).sizes() + &self.sag.scale(2.0))
            .scale(0.25 * self.length)
    }
}

pub struct Cutter<'a> {
    strides: Vec<Stride>,
    a: &'a Matrix,
    g: &'a Matrix,
    speeds: Matrix,
    scales: &'a [f64],
    budget: Budget<'a>,
}

impl<'a> Cutter<'a> {
    pub fn new(
        a: &'a Matrix,
        g: &'a Matrix,
        speeds: &[f64],
        duration: f64,
        settings: &'a Settings,
        budget: Budget<'a>,
    ) -> Option<Self> {
        let mut strides = strides(
            a,
            &settings.scales,
            duration,
            if settings.one_run {
                0
            } else {
                3 + (settings.precision as u32).ilog2().min(4) as usize
            },
            budget,
        )?;
        if settings.one_run {
            strides.truncate(1);
        }
        Some(Cutter {
            strides,
            a,
            g,
            speeds: Matrix::column(speeds),
            scales: &settings.scales,
            budget,
        })
    }

    pub fn stride(&self, segment: &Segment) -> &Stride {
        &self.strides[segment.halvings]
    }

    pub fn response(&self, segment: &Segment) -> Response {
        let stride = self.stride(segment);
        let start = &segment.exponential * self.g;
        let sag = &stride.sag * &(self.a * &start).sizes();
        Response {
            time: segment.start,
            length: stride.length,
            end: &stride.exponential * &start,
            start,
            sag,
        }
    }

    /// In order of time, and as straight as the precision asks or their number allows.
    pub fn segments(&self, precision: f64) -> Option<Vec<Segment>> {
        // The finest tolerance nearly always fits. Otherwise the least that does is found by halving.
        let (mut untried, mut doublings, mut best) = (0..32, 0, None);
        while !untried.is_empty() {
            match self.cut(STRAIGHTNESS / (precision * precision) * f64::from(1u32 << doublings)) {
                None => untried.start = doublings + 1,
                fitting => (untried.end, best) = (doublings, fitting),
            }
            doublings = (untried.start + untried.end) / 2;
        }
        best
    }

    fn is_straight(&self, segment: &Segment, tolerance: f64) -> bool {
        let small = |sag: Matrix, share: f64| {
            sag.row_sums()
                .iter()
                .zip(self.scales)
                .all(|(sum, scale)| *sum <= share * tolerance * scale)
        };
        let is_calm = || {
            let response = self.response(segment);
            segment.halvings > 0
                && small(response.sag_of_area(), 1.0)
                && small(response.sag.scale(response.length), 0.1)
        };
        small(
            &self.stride(segment).sag * &(&segment.exponential.sizes() * &self.speeds),
            1.0,
        ) && (self.g.columns() == 0 || is_calm())
    }

    /// `None` if that takes too many segments, or the verification was stopped.
    fn cut(&self, tolerance: f64) -> Option<Vec<Segment>> {
        let size = self.a.columns();
        let whole = Segment {
            halvings: 0,
            start: 0.0,
            exponential: Matrix::identity(size),
            integral: Matrix::zero(size, size),
        };
        let (mut pending, mut done) = (vec![whole], Vec::new());
        while let Some(segment) = pending.pop() {
            if self.budget.is_stopped() {
                return None;
            }
            let halvings = segment.halvings + 1;
            if halvings == self.strides.len() || self.is_straight(&segment, tolerance) {
                done.push(segment);
            } else if done.len() + pending.len()
                < (MAX_SEGMENT_ENTRIES / (size * size)).clamp(2, MAX_SEGMENTS)
            {
                let half = &self.strides[halvings];
                pending.push(Segment {
                    halvings,
                    start: segment.start + half.length,
                    exponential: &segment.exponential * &half.exponential,
                    integral: &segment.integral + &(&segment.exponential * &half.integral),
                });
                pending.push(Segment {
                    halvings,
                    ..segment
                });
            } else {
                return None;
            }
        }
        Some(done)
    }
}
