//! An affine loop as matrices that enclose what each mode does in one period.
//!
//! The *variables* are the axes that move, those that never do, the number 1, and the held values.
//! Each noise is scaled to `[-1, 1]`, and its middle counts as a constant.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::affine::{AffineLoop, AffineMode};
use super::form::{Form, Symbol};
use crate::budget::{Budget, Halt};
use crate::flow::{Stride, strides};
use crate::numerics::{Ball, Interval, Matrix};
use crate::system::{System, scale};

/// The least number of times that a period can be halved.
pub const HALVINGS: usize = 5;

/// Rows that are affine in some variables and the noises.
#[derive(Clone)]
pub struct Rows {
    pub variables: Matrix,
    pub noises: Matrix,
}

impl Rows {
    pub fn after(&self, left: &Matrix) -> Rows {
        Rows {
            variables: left * &self.variables,
            noises: left * &self.noises,
        }
    }
}

pub struct ModeMotion {
    /// The variables at the sample, from the axes and 1.
    pub enter: Rows,
    /// Their derivatives.
    pub rates: Rows,
    /// For a period, half of it, and so on.
    pub strides: Arc<Vec<Stride>>,
    /// The next axes and 1, from the axes and 1, apart from what the plant's noises add.
    pub step: Rows,
}

pub struct Motions {
    pub variables: Vec<Symbol>,
    pub axes: usize,
    pub moving: usize,
    /// By variable: whether it has no jump at a sample.
    pub is_continuous: Vec<bool>,
    /// By noise.
    pub is_assumed: Vec<bool>,
    pub modes: Vec<ModeMotion>,
}

impl Motions {
    /// On a set of symbols that nothing else influences. `None` if a plant is too stiff or too large.
    pub fn new(
        system: &System,
        affine: &AffineLoop,
        kept: &BTreeSet<Symbol>,
        budget: Budget,
    ) -> Result<Option<Motions>, Halt> {
        let is_moving = |symbol: &Symbol| matches!(*symbol, Symbol::Axis(axis) if !(0..affine.modes.len()).all(|mode| system.is_frozen(mode, axis)));
        let (mut variables, others): (Vec<Symbol>, Vec<Symbol>) =
            kept.iter().copied().partition(is_moving);
        let moving = variables.len();
        variables.extend(others);
        let is_continuous = |symbol: &Symbol| match *symbol {
            Symbol::Axis(axis) => system.flows(axis) || !is_moving(symbol),
            other => other == Symbol::One,
        };
        let mut motions = Motions {
            axes: kept.range(..Symbol::One).count(),
            is_continuous: variables.iter().map(is_continuous).collect(),
            is_assumed: affine.noises.iter().map(|noise| noise.is_assumed).collect(),
            modes: Vec::new(),
            variables,
            moving,
        };
        for mode in &affine.modes {
            let Some(motion) = motions.motion(system, affine, mode, budget)? else {
                return Ok(None);
            };
            motions.modes.push(motion);
        }
        Ok(Some(motions))
    }

    fn motion(
        &self,
        system: &System,
        affine: &AffineLoop,
        mode: &AffineMode,
        budget: Budget,
    ) -> Result<Option<ModeMotion>, Halt> {
        let size = self.variables.len();
        let work = 40 * (size as u64 + 4).pow(3);
        if work > budget.left() {
            return Ok(None);
        }
        let by_variable = |columns, form: &dyn Fn(Symbol) -> Option<Form>| {
            let forms: Vec<Form> = self
                .variables
                .iter()
                .map(|&symbol| form(symbol).unwrap_or_default())
                .collect();
            self.rows(affine, &forms, columns)
        };
        let enter = by_variable(self.axes + 1, &|symbol| match symbol {
            Symbol::Held(at) => Some(mode.held[at].clone()),
            _ => Some(Form::of(symbol, Interval::ONE)),
        });
        let rates = by_variable(size, &|symbol| match symbol {
            Symbol::Axis(axis) => mode.rates.get(axis).cloned(),
            _ => None,
        });
        let update = |symbol| match symbol {
            Symbol::Axis(axis) => mode.updates[axis].clone(),
            // A held value does not outlast its period.
            Symbol::Held(_) => Some(Form::default()),
            _ => Some(Form::of(symbol, Interval::ONE)),
        };
        let updates = by_variable(self.axes + 1, &update);

        let entries = |rows: &Rows| {
            (0..size)
                .flat_map(|row| rows.variables.row(row).to_vec())
                .collect::<Vec<_>>()
        };
        let twin = self
            .modes
            .iter()
            .find(|other| entries(&other.rates) == entries(&rates));
        let unit = |&symbol: &Symbol| match symbol {
            Symbol::Axis(axis) => scale(system.typical.axes[axis]),
            Symbol::Held(at) => scale(system.typical.plant[system.layout.common() + at]),
            _ => 1.0,
        };
        let scales = balanced(&rates.variables, self.variables.iter().map(unit).collect());
        let shared = twin.map(|twin| twin.strides.clone());
        let strides = shared
            .or_else(|| strides(&rates.variables, &scales, 1.0, HALVINGS, budget).map(Arc::new));
        budget.charge(work)?;
        Ok(strides.map(|strides| {
            let flowed = enter.after(&strides[0].exponential);
            let flows: Vec<bool> = self
                .variables
                .iter()
                .map(|&symbol| update(symbol).is_none())
                .collect();
            let pick = |flowed: &Matrix, updated: &Matrix| {
                Matrix::from_fn(self.axes + 1, flowed.columns(), |i, j| {
                    if flows[i] {
                        flowed[(i, j)]
                    } else {
                        updated[(i, j)]
                    }
                })
            };
            let step = Rows {
                variables: pick(&flowed.variables, &updates.variables),
                noises: pick(&flowed.noises, &updates.noises),
            };
            ModeMotion {
                enter,
                rates,
                strides,
                step,
            }
        }))
    }

    /// Forms that read only the first `columns` variables, and noises.
    pub fn rows(&self, affine: &AffineLoop, forms: &[Form], columns: usize) -> Rows {
        let factor =
            |row: usize, symbol| forms[row].0.get(&symbol).copied().unwrap_or(Interval::ZERO);
        let middle = |symbol| match symbol {
            Symbol::Noise(noise) => Interval::point(affine.noises[noise].range.mid()),
            other => Interval::point(f64::from(other == Symbol::One)),
        };
        debug_assert!(forms.iter().flat_map(|form| form.0.keys()).all(|symbol| {
            matches!(symbol, Symbol::Noise(_)) || self.variables[..columns].contains(symbol)
        }));
        Rows {
            variables: Matrix::from_fn(forms.len(), columns, |row, column| {
                match self.variables[column] {
                    Symbol::One => Ball::from(forms[row].value(middle)),
                    symbol => Ball::from(factor(row, symbol)),
                }
            }),
            noises: Matrix::from_fn(forms.len(), affine.noises.len(), |row, noise| {
                Ball::from(
                    factor(row, Symbol::Noise(noise))
                        * Interval::point(affine.noises[noise].range.radius()),
                )
            }),
        }
    }

    /// The ranges of the axes that are kept, from one for each of the system's.
    pub fn select(&self, block: &[Interval]) -> Vec<Interval> {
        let range = |symbol: &Symbol| {
            if let Symbol::Axis(axis) = *symbol {
                Some(block[axis])
            } else {
                None
            }
        };
        self.variables.iter().filter_map(range).collect()
    }
}

/// Units in which a matrix is small, so that its exponential needs few squarings. Any would be sound
/// (Osborne, "On pre-conditioning of matrices", 1960).
fn balanced(matrix: &Matrix, mut units: Vec<f64>) -> Vec<f64> {
    for i in (0..8 * units.len()).map(|turn| turn % matrix.rows()) {
        let entry = |i: usize, j: usize| {
            if i == j {
                0.0
            } else {
                matrix[(i, j)].mid.abs() * units[j] / units[i]
            }
        };
        let [row, column] = [
            (0..units.len()).map(|j| entry(i, j)).sum::<f64>(),
            (0..units.len()).map(|j| entry(j, i)).sum(),
        ];
        units[i] *= (row.max(0.1) / column.max(0.1)).sqrt();
    }
    units
}

/// The mode of a period, as the system numbers `count` of them. Only four depend on `previous`.
pub fn mode_of(count: usize, previous: bool, missed: bool) -> usize {
    (2 * usize::from(previous) + usize::from(missed)) % count
}
