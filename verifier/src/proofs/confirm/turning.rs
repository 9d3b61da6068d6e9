//! Following a nonlinear plant that turns many times in a period.
//!
//! A Taylor step keeps its error in a box, which grows each time that it turns. So such a period is cut
//! into pieces, and the error after each becomes offsets of its own, which later steps carry linearly.

use super::tuning::{MAX_ERROR_OFFSETS, PIECE_GROWTH};
use crate::flow::Forms;
use crate::numerics::{Ball, Interval, round_up};
use crate::system::Plant;

/// A power of two, in periods. Any would be sound.
pub fn piece_length(plant: &Plant, variables: &Forms<f64>, disturbances: &[Ball<f64>]) -> f64 {
    if plant.jacobian.affine {
        return 1.0;
    }
    let held = &variables.values[..plant.variables - disturbances.len()];
    let point = held.iter().chain(disturbances);
    let point: Vec<_> = point.map(|ball| Interval::point(ball.mid)).collect();
    let (_, slopes) = plant.jacobian.evaluate(&point);
    // A box grows at about the largest eigenvalue of the couplings' sizes, found by the power method.
    let (mut sides, mut growth) = (vec![1.0; plant.states], 1.0);
    const ROUNDS: i32 = 8;
    for round in 0..2 * ROUNDS {
        let widened = |i: usize| {
            let couplings = (0..plant.states).filter(|&j| j != i);
            couplings.fold(sides[i], |sum, j| sum + slopes[(i, j)].size() * sides[j])
        };
        let next: Vec<f64> = (0..plant.states).map(widened).collect();
        let total: f64 = next.iter().sum();
        sides = next.iter().map(|side| side / total).collect();
        growth *= if round < ROUNDS { 1.0 } else { total };
    }
    let rate = libm::pow(growth, 1.0 / f64::from(ROUNDS)) - 1.0;
    let wanted = ((rate / PIECE_GROWTH).ceil() as usize).min(MAX_ERROR_OFFSETS / plant.states);
    1.0 / wanted.next_power_of_two() as f64
}

/// The same set, in which the error of each of the first `rows` is one more offset.
pub fn with_errors_as_offsets(forms: &Forms<f64>, rows: usize) -> Forms<f64> {
    let columns = forms.columns();
    let mut wider = Forms::new(forms.values.len(), columns + rows);
    wider.radii[..columns].copy_from_slice(&forms.radii);
    for (row, &value) in forms.values.iter().enumerate() {
        if row < rows && value.rad != 0.0 {
            wider.set_coordinate(row, value.mid, columns + row);
            wider.radii[columns + row] = value.rad;
        } else {
            wider.values[row] = value;
        }
        wider.row_mut(row)[..columns].copy_from_slice(forms.row(row));
    }
    wider
}

/// A set that holds it, with only its first offsets. The others count as error again.
pub fn with_first_offsets(forms: Forms<f64>, columns: usize) -> Forms<f64> {
    if forms.columns() == columns {
        return forms;
    }
    let mut narrower = Forms::new(forms.values.len(), columns);
    narrower.radii.copy_from_slice(&forms.radii[..columns]);
    for (row, &value) in forms.values.iter().enumerate() {
        let (kept, dropped) = forms.row(row).split_at(columns);
        let terms = dropped.iter().zip(&forms.radii[columns..]);
        let terms = terms.filter(|(slope, _)| **slope != 0.0);
        let errors = terms.map(|(slope, radius)| slope.abs() * radius);
        let radius = errors.fold(value.rad, |sum, error| round_up(sum + error));
        narrower.values[row] = Ball::new(value.mid, radius);
        narrower.row_mut(row).copy_from_slice(kept);
    }
    narrower
}
