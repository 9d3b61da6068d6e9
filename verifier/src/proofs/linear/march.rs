//! Proves the assumed ranges of one stretch after another. [`super::assumptions`] has the argument.

use super::affine::{AffineLoop, Operation};
use super::cell::add_up;
use super::form::{Form, Symbol};
use super::limit::{AffinePiece, Watch};
use super::probe::most;
use super::solver::during;
use super::sweep::Finding;
use super::tuning::TUNING;
use crate::budget::{Budget, Halt};
use crate::numerics::{Interval, round_up};

/// By assumed noise: how far it goes below and above zero, in units of its range.
pub type Sizes = Vec<[f64; 2]>;

/// Some noises, and watched quantities with factors.
pub struct Operand {
    noises: Form,
    pieces: Vec<(Interval, AffinePiece)>,
}

impl Operand {
    pub fn new(form: &Form, at_samples: bool, watches: &mut Vec<Watch>) -> Operand {
        let (variables, noises) = form
            .terms()
            .partition(|(symbol, _)| matches!(symbol, Symbol::Axis(_) | Symbol::Held(_)));
        let (variables, noises) = (Form(variables), Form(noises));
        // Multiples of one variable share its watch.
        let parts = match variables.0.len() {
            0 | 1 => variables
                .terms()
                .map(|(symbol, factor)| (factor, Form::of(symbol, Interval::ONE)))
                .collect(),
            _ => vec![(Interval::ONE, variables)],
        };
        let piece = |(factor, form)| {
            (
                factor,
                AffinePiece::new(
                    watches,
                    Watch {
                        form,
                        after: 0,
                        at_samples,
                    },
                ),
            )
        };
        Operand {
            noises,
            pieces: parts.into_iter().map(piece).collect(),
        }
    }

    fn range(&self, bounds: &[[f64; 2]], noises: &[Interval]) -> Interval {
        let noises = self.noises.value(|symbol| {
            if let Symbol::Noise(noise) = symbol {
                noises[noise]
            } else {
                Interval::ONE
            }
        });
        self.pieces.iter().fold(noises, |sum, (factor, piece)| {
            sum + *factor * piece.range(bounds)
        })
    }
}

/// The stretches in order of time.
pub struct March<'a> {
    affine: &'a AffineLoop,
    /// By mode, operation and operand.
    operands: &'a [Vec<Vec<Operand>>],
    findings: &'a [Vec<Finding>],
    /// The periods of a stretch.
    pub length: u64,
    /// By watch, stretch of lags and assumed noise.
    gains: Vec<Vec<Sizes>>,
    /// By stretch, as far as the assumptions are proved.
    pub sizes: Vec<Sizes>,
    pub bounds: Vec<Vec<[f64; 2]>>,
}

impl<'a> March<'a> {
    pub fn new(
        affine: &'a AffineLoop,
        operands: &'a [Vec<Vec<Operand>>],
        findings: &'a [Vec<Finding>],
    ) -> March<'a> {
        let noises = affine
            .noises
            .iter()
            .filter(|noise| noise.is_assumed)
            .count();
        let depth = findings
            .iter()
            .flatten()
            .map(|finding| finding.trace.len())
            .fold(1, usize::max);
        let length = depth.div_ceil(TUNING.stretches);
        let gains = |findings: &Vec<Finding>| {
            let mut gains = vec![vec![[0.0; 2]; noises]; depth.div_ceil(length)];
            for (lags, own) in findings
                .iter()
                .flat_map(|finding| finding.gains.chunks(noises * length).enumerate())
            {
                for (noise, side) in (0..noises).flat_map(|noise| [(noise, 0), (noise, 1)]) {
                    let sum = own
                        .iter()
                        .skip(noise)
                        .step_by(noises)
                        .map(|gain| most(gain[side], 0.0))
                        .sum();
                    gains[lags][noise][side] = most(gains[lags][noise][side], round_up(sum));
                }
            }
            gains
        };
        let gains = findings.iter().map(gains).collect();
        March {
            affine,
            operands,
            findings,
            length: length as u64,
            gains,
            sizes: Vec::new(),
            bounds: Vec::new(),
        }
    }

    /// Returns whether the assumptions of every stretch are proved.
    pub fn run(&mut self, horizon: Option<u64>, budget: Budget) -> Result<bool, Halt> {
        let (count, noises) = (self.gains[0].len(), self.gains[0][0].len());
        for stretch in (0..=count)
            .take((horizon.unwrap_or(u64::MAX) / self.length).min(count as u64) as usize + 1)
        {
            // The first instant of a period also ends the one before.
            let (first, last) = (
                stretch as u64 * self.length,
                if stretch == count {
                    u64::MAX
                } else {
                    (stretch as u64 + 1) * self.length
                },
            );
            let linear: Vec<[f64; 2]> = self
                .findings
                .iter()
                .map(|findings| during(findings.iter(), first, last))
                .collect();
            self.sizes
                .push(self.sizes.last().cloned().unwrap_or(vec![[0.0; 2]; noises]));
            let Some(proved) = self.settle(&linear, stretch == count, budget)? else {
                self.sizes.pop();
                return Ok(false);
            };
            self.bounds.push(proved);
        }
        Ok(true)
    }

    /// The remainders along the linear loop's runs.
    pub fn guess(&self) -> Vec<Sizes> {
        let linear = |stretch: u64| {
            self.findings
                .iter()
                .map(|findings| {
                    during(
                        findings.iter(),
                        stretch * self.length,
                        (stretch + 1) * self.length,
                    )
                })
                .collect::<Vec<_>>()
        };
        (0..self.gains[0].len() as u64)
            .filter_map(|stretch| self.remainders(&linear(stretch)))
            .collect()
    }

    /// Widens the latest stretch's assumptions until they are proved.
    fn settle(
        &mut self,
        linear: &[[f64; 2]],
        is_last: bool,
        budget: Budget,
    ) -> Result<Option<Vec<[f64; 2]>>, Halt> {
        let (stretch, mut proved) = (self.sizes.len() - 1, self.disturbed(linear, is_last));
        for _ in 0..TUNING.max_widenings {
            budget.charge((self.sizes[0].len() * (3000 + 2 * linear.len() * stretch)) as u64)?;
            let widen = |bounds: &[f64; 2]| {
                bounds.map(|bound| {
                    (bound + TUNING.widening * (bounds[0] + bounds[1]).max(0.0)).next_up()
                })
            };
            let assumed: Vec<[f64; 2]> = proved.iter().map(widen).collect();
            let Some(sizes) = self.remainders(&assumed) else {
                break;
            };
            self.sizes[stretch] = sizes;
            proved = self.disturbed(linear, is_last);
            if proved
                .iter()
                .flatten()
                .zip(assumed.iter().flatten())
                .all(|(proved, assumed)| proved < assumed)
            {
                return Ok(Some(proved));
            }
        }
        Ok(None)
    }

    /// The remainders' sizes if each watch is within bounds, unless one may be undefined.
    fn remainders(&self, bounds: &[[f64; 2]]) -> Option<Sizes> {
        let noises = &self.affine.noises;
        let mut hulls = vec![Interval::ZERO; noises.len()];
        for (mode, operands) in self.affine.modes.iter().zip(self.operands) {
            let mut ranges: Vec<Interval> = noises.iter().map(|noise| noise.range).collect();
            for (Operation { noise, tangent, .. }, operands) in mode.operations.iter().zip(operands)
            {
                ranges[*noise] = tangent.remainder(
                    &operands
                        .iter()
                        .map(|operand| operand.range(bounds, &ranges))
                        .collect::<Vec<_>>(),
                );
                hulls[*noise] = hulls[*noise].hull(ranges[*noise]);
            }
        }
        let assumed = noises
            .iter()
            .zip(hulls)
            .filter(|(noise, _)| noise.is_assumed);
        let sizes = assumed.map(|(noise, hull)| hull / Interval::point(noise.range.hi));
        sizes
            .map(|size| size.is_defined().then_some([-size.lo, size.hi]))
            .collect()
    }

    /// Bounds for the latest stretch. A lag of stretch `j` leads from stretch `i` back to `i - j` or
    /// the one before, and from the last stretch to any of the later ones too.
    fn disturbed(&self, linear: &[[f64; 2]], is_last: bool) -> Vec<[f64; 2]> {
        let (mut added, mut sizes) = (vec![[0.0; 2]; linear.len()], Sizes::new());
        for (lags, source) in (0..self.sizes.len())
            .rev()
            .enumerate()
            .take(self.gains[0].len())
        {
            if !is_last || lags == 0 {
                sizes.clone_from(&self.sizes[source]);
            }
            for (size, earlier) in sizes.iter_mut().zip(&self.sizes[source.saturating_sub(1)]) {
                *size = [size[0].max(earlier[0]), size[1].max(earlier[1])];
            }
            for (sum, gains) in added.iter_mut().zip(&self.gains) {
                for (gain, size) in gains[lags].iter().zip(&sizes) {
                    *sum = [
                        sum[0] + gain[0] * size[1] + gain[1] * size[0],
                        sum[1] + gain[1] * size[1] + gain[0] * size[0],
                    ];
                }
            }
        }
        let add = |linear: f64, added: f64| {
            if linear == f64::MIN {
                linear
            } else {
                add_up(linear, round_up(added))
            }
        };
        linear
            .iter()
            .zip(added)
            .map(|(linear, added)| [0, 1].map(|side| add(linear[side], added[side])))
            .collect()
    }
}
