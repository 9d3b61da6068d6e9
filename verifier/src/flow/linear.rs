//! The flow of `x' = A x + b + G w(t)`, computed once and then applied to any number of sets.
//!
//! A run is `x(t) = x(0) + Ψ(t) x'(0) + ∫ E(s) G w(t - s) ds`, where `x'(0)` is taken at `w = 0`.
//! Every node is computed from the start, so errors do not compound from one to the next.

use super::segments::{Cutter, Response};
use super::{Forms, Path, Settings};
use crate::budget::Budget;
use crate::numerics::{Ball, Lanes, Matrix, dot_error, round_up};

/// What takes the start to one node. The matrices are given row by row.
struct NodeMap {
    /// `Ψ` as exact numbers, and the error that they bring per unit of speed.
    integral: Vec<f64>,
    error: Vec<f64>,
    /// The bulge of the step to here: per unit of speed, and per unit of each `w`.
    sag: Vec<f64>,
    noise_sag: Vec<f64>,
    /// Bounds the effect of a unit of each `w` up to here.
    noise: Vec<f64>,
}

pub struct LinearFlow {
    states: usize,
    nodes: Vec<NodeMap>,
    /// Bounds `|Ψ|` throughout.
    farthest: Vec<f64>,
    pub responses: Vec<Response>,
}

/// The start of a flow: the states, and `x'(0)` with the largest size of each of its rows.
pub struct Launch<'a, L> {
    pub start: &'a Forms<L>,
    pub velocity: &'a Forms<L>,
    pub speeds: &'a [L],
    /// Bounds each `|w|`.
    pub noise: &'a [L],
}

impl LinearFlow {
    /// `speeds` are typical sizes of `x'`, and a typical `|w|` is 1. `None` if `A` is too large,
    /// or the verification was stopped.
    pub fn new(
        a: &Matrix,
        g: &Matrix,
        speeds: &[f64],
        duration: f64,
        settings: &Settings,
        budget: Budget,
    ) -> Option<LinearFlow> {
        let cutter = Cutter::new(a, g, speeds, duration, settings, budget)?;
        let states = a.columns();
        let mut flow = LinearFlow {
            states,
            nodes: Vec::new(),
            farthest: Vec::new(),
            responses: Vec::new(),
        };
        let nothing = Matrix::zero(states, g.columns());
        let (mut noise, mut farthest) = (nothing.clone(), Matrix::zero(states, states));
        for segment in cutter.segments(settings.precision)? {
            let (stride, response) = (cutter.stride(&segment), cutter.response(&segment));
            let integral = &segment.integral + &(&segment.exponential * &stride.integral);
            let sag = &stride.sag * &segment.exponential.sizes();
            noise = &noise + &response.area_around(&nothing);
            farthest = farthest.zip(
                &(&integral.sizes().zip(&segment.integral.sizes(), Ball::max) + &sag),
                Ball::max,
            );
            flow.nodes.push(NodeMap {
                integral: integral.entries(|entry| entry.mid),
                error: integral
                    .entries(|entry| round_up(entry.rad + dot_error(states + 1) * entry.mid.abs())),
                sag: sag.upper_bounds(),
                noise_sag: response.sag_of_area().upper_bounds(),
                noise: noise.upper_bounds(),
            });
            flow.responses.push(response);
        }
        flow.farthest = farthest.upper_bounds();
        Some(flow)
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    /// The work of one node in one lane.
    pub fn work_per_node(&self, columns: usize) -> usize {
        self.states * (self.states * (columns + 4) + 12) / 8
    }

    /// Bounds how far a state ever gets from its start, before [`round_up`].
    #[inline(always)]
    pub fn motion<L: Lanes>(&self, state: usize, speeds: &[L], noise: &[L]) -> L {
        weigh(&self.farthest, state, speeds)
            + weigh(&self.nodes[self.nodes.len() - 1].noise, state, noise)
    }

    /// Adds the nodes from `first` on to a path. Columns that the path does not have become error.
    /// [`Path::errors_without_noise`] is left without any.
    #[inline(always)]
    pub fn trace<L: Lanes>(&self, first: usize, launch: &Launch<L>, path: &mut Path<L>) {
        let Launch {
            start,
            velocity,
            speeds,
            noise,
        } = *launch;
        let (states, columns, kept) = (self.states, start.columns(), path.nodes.columns());
        for node in &self.nodes[first..] {
            let first_row = path.grow();
            for state in 0..states {
                let integral = &node.integral[state * states..][..states];
                let origin = start.values[state];
                let mut mid = origin.mid;
                let mut error = origin.rad
                    + (origin.mid.abs() + start.reach(state)).times(dot_error(states + 1))
                    + weigh(&node.error, state, speeds);
                for (rate, &weight) in velocity.values.iter().zip(integral) {
                    mid = mid + rate.mid.times(weight);
                    error = error + rate.rad.times(weight.abs());
                }
                let (row, mut reach) = (first_row + state, L::zero());
                for column in 0..columns {
                    let mut slope = start.slopes[state * columns + column];
                    for (other, &weight) in integral.iter().enumerate() {
                        slope = slope + velocity.slopes[other * columns + column].times(weight);
                    }
                    if column < kept {
                        path.nodes.slopes[row * kept + column] = slope;
                        reach = reach + slope.abs() * start.radii[column];
                    } else {
                        error = error + slope.abs() * start.radii[column];
                    }
                }
                path.errors_without_noise[state] = error;
                let error = error + weigh(&node.noise, state, noise);
                path.nodes.values[row] = Ball::new(mid, round_up(error));
                path.ranges[row] = Ball::new(mid, round_up(error + reach));
                if let Some(before) = row.checked_sub(states) {
                    path.bulges[before] = round_up(
                        weigh(&node.sag, state, speeds) + weigh(&node.noise_sag, state, noise),
                    );
                }
            }
        }
    }
}

/// A row of a matrix times a vector.
#[inline(always)]
fn weigh<L: Lanes>(matrix: &[f64], row: usize, vector: &[L]) -> L {
    let mut sum = L::zero();
    for (&weight, &entry) in matrix[row * vector.len()..].iter().zip(vector) {
        sum = sum + entry.times(weight);
    }
    sum
}
