//! Which axes the next grid should cut finer. Any choice would be sound.
//!
//! An image is as wide as the cell's widths make it. Cutting a state finer is wasted while the other
//! axes spread its image over many cells anyway, and cutting a parameter or a register is wasted
//! while it hardly spreads any.

use super::geometry::Grid;
use super::image::mode_of;
use super::tuning::{NOTICEABLE, SWAMPED};
use crate::budget::Budget;
use crate::flow::{Dynamics, Stepper};
use crate::numerics::Ball;
use crate::proofs::prover::Problem;
use crate::system::Event;

/// Into how many parts to cut each axis, judged at a few cells.
pub fn parts(problem: Problem, grid: &Grid, samples: &[u64], budget: Budget) -> Vec<u64> {
    let (states, axes) = (grid.states, grid.axes.len());
    if axes == 1 || samples.is_empty() {
        return vec![2; axes];
    }
    let dynamics = Dynamics::new(problem.system, 1.0, problem.isa, budget);
    let mut stepper = Stepper::<f64>::new(&dynamics);
    // By state and axis, the mean over the samples and events.
    let mut spreads = vec![vec![0.0; axes]; states];
    for (&cell, mode) in samples
        .iter()
        .flat_map(|cell| Event::BOTH.map(|event| (cell, mode_of(problem.system, event))))
    {
        let boxes: Vec<Ball<f64>> = grid
            .axes
            .iter()
            .map(|axis| axis.cells(axis.index(cell) as f64))
            .collect();
        stepper.step(mode, &boxes, None, false, budget);
        for (state, spreads) in spreads.iter_mut().enumerate() {
            for (axis, spread) in spreads
                .iter_mut()
                .enumerate()
                .filter(|&(axis, _)| axis != state)
            {
                let own = stepper.end.row(state)[axis].abs() * boxes[axis].rad / boxes[state].rad;
                *spread += if own.is_finite() {
                    own / (2 * samples.len()) as f64
                } else {
                    0.0
                };
            }
        }
    }
    let mut cut: Vec<bool> = spreads
        .iter()
        .map(|spreads| spreads.iter().sum::<f64>() < SWAMPED)
        .collect();
    cut.extend((states..axes).map(|axis| spreads.iter().any(|spreads| spreads[axis] > NOTICEABLE)));
    // Large spreads that no choice of widths can remove must not stop the states from being cut.
    if !cut.contains(&true) {
        cut.fill(true);
    }
    cut.into_iter().map(|cut| 1 + u64::from(cut)).collect()
}
