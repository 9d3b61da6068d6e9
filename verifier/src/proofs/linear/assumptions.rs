//! A nonlinear loop as a linear one that its remainders disturb.
//!
//! Time is cut into stretches, of which the last has no end. For each, assume a range for every
//! quantity that a nonlinear operation reads, and bound the remainders over those. A quantity is
//! then at most what the sweep gave, plus each earlier period's remainders times that lag's gains.
//! If this is strictly inside what was assumed, no run can be the first to leave: samples depend
//! only on the past, and the plant moves continuously. The sweeps themselves count on the remainders
//! staying within their noises' ranges, which is checked in the same way.

use super::affine::{AffineLoop, Operation};
use super::analysis::Analysis;
use super::cell::add_up;
use super::form::{Form, Symbol};
use super::limit::{AffinePiece, Watch};
use super::probe::most;
use super::solver::{Aim, LinearSolver, Stand, UNBOUNDED, during};
use super::sweep::{Finding, SweepKind};
use super::tail::Tail;
use super::tuning::TUNING;
use crate::budget::{Budget, Halt};
use crate::numerics::{Interval, round_up};

/// The first range of a remainder. Gains are in units of it, so it cannot be zero.
const SEED: f64 = 1e-30;

/// Some noises, and watched quantities with factors.
struct Operand {
    noises: Form,
    pieces: Vec<(Interval, AffinePiece)>,
}

#[derive(Default)]
pub struct Assumptions {
    /// By mode, operation and operand.
    operands: Vec<Vec<Vec<Operand>>>,
    /// How often the noises' ranges were raised.
    raises: usize,
    /// By watch: the width of its range at the level before, if that proved any.
    widths: Vec<f64>,
}

/// By assumed noise: how far it goes below and above zero, in units of its range.
type Sizes = Vec<[f64; 2]>;

impl<'a> LinearSolver<'a> {
    /// Takes the slopes where the loop comes to rest, by Newton's method, and watches the operands.
    pub fn linearise(&mut self, budget: Budget) -> Result<(), Halt> {
        let mut reference: Vec<f64> = self.start.iter().map(|range| range.mid()).collect();
        for _ in 0..3 {
            let Some(analysis) = self.analyse(budget)? else {
                break;
            };
            let before = reference.clone();
            for (symbol, &value) in analysis.motions.variables.iter().zip(&analysis.origin) {
                if let Symbol::Axis(axis) = *symbol {
                    reference[axis] = value;
                }
            }
            match AffineLoop::new(self.problem.system, self.affine.modes.len(), &reference) {
                Some(affine) if reference != before => self.affine = affine,
                _ => break,
            }
        }
        for noise in self
            .affine
            .noises
            .iter_mut()
            .filter(|noise| noise.is_assumed)
        {
            noise.range = Interval::new(-SEED, SEED);
        }
        let mut operands = |operation: &Operation| {
            let needed = operation.operands.iter();
            needed
                .map(|form| Operand::new(form, operation.is_sampled, &mut self.watches))
                .collect()
        };
        self.assumptions.operands = self
            .affine
            .modes
            .iter()
            .map(|mode| mode.operations.iter().map(&mut operands).collect())
            .collect();
        self.bounds.resize(self.watches.len(), UNBOUNDED);
        self.worst.resize(self.watches.len(), [None, None]);
        Ok(())
    }

    pub fn assume_and_prove(
        &mut self,
        analysis: &mut Analysis<'a>,
        tail: Tail,
        budget: Budget,
    ) -> Result<Stand, Halt> {
        let before = budget.spent();
        let probes = analysis.probes(
            tail,
            &self
                .watches
                .iter()
                .map(|watch| (watch, None))
                .collect::<Vec<_>>(),
            budget,
        )?;
        let tasks = self
            .watches
            .iter()
            .zip(&probes)
            .flat_map(|(watch, probes)| {
                probes.iter().map(|probe| watch.task(probe, [f64::MIN; 2]))
            });
        let mut findings = analysis
            .sweep(tail, self.level, SweepKind::Trace)
            .run(&tasks.collect::<Vec<_>>(), budget)?
            .into_iter();
        let findings: Vec<Vec<Finding>> = probes
            .iter()
            .map(|probes| findings.by_ref().take(probes.len()).collect())
            .collect();
        let mut march = March::new(&analysis.affine, &self.assumptions, &findings);
        let is_complete = march.run(self.horizon, budget)?;
        // Until the frame knows of the remainders, their gains may be far too large.
        let first_guess = (!is_complete && self.assumptions.raises == 0).then(|| march.guess());
        let March {
            sizes,
            bounds,
            length,
            ..
        } = march;

        let is_within = |sizes: &Sizes| sizes.iter().flatten().all(|&size| size <= 1.0);
        let valid = sizes.iter().take_while(|sizes| is_within(sizes)).count();
        let is_safe = |bounds: &Vec<[f64; 2]>| {
            self.limits
                .iter()
                .all(|limit| is_idle(limit, bounds) || limit.upper(bounds) <= 0.0)
        };
        self.safe_before = self.safe_before.max(
            length
                * bounds[..valid]
                    .iter()
                    .take_while(|bounds| is_safe(bounds))
                    .count() as u64,
        );
        let mut largest = vec![[f64::MIN; 2]; self.watches.len()];
        for (known, own) in bounds.iter().flat_map(|bounds| bounds.iter().enumerate()) {
            largest[known] = [0, 1].map(|side| most(largest[known][side], own[side]));
        }
        let holds = is_complete && valid == sizes.len();
        if holds {
            for (known, new) in self.bounds.iter_mut().zip(largest) {
                *known = [0, 1].map(|side| known[side].min(new[side]));
            }
            self.bands = (0..).map(|stretch| stretch * length).zip(bounds).collect();
        } else if let Some(sizes) = first_guess
            .or(is_complete.then_some(sizes))
            .filter(|_| self.assumptions.raises < TUNING.max_raises)
        {
            self.assumptions.raises += 1;
            for (at, noise) in self
                .affine
                .noises
                .iter_mut()
                .filter(|noise| noise.is_assumed)
                .enumerate()
            {
                let size = sizes.iter().flat_map(|sizes| sizes[at]).fold(0.0, f64::max);
                noise.range = noise.range * Interval::point((TUNING.headroom * size).max(1.0));
            }
            let Some(raised) = self.analyse(budget)? else {
                return Ok(Stand::Finished);
            };
            *analysis = raised;
            return Ok(Stand::Open(budget.spent() - before));
        }
        if self.aim != Aim::Bounds && self.is_safe() {
            return Ok(Stand::Finished);
        }
        if holds && self.split_facets() {
            return Ok(Stand::Open(budget.spent() - before));
        }
        // Finer levels gain less and less.
        let widths = self
            .bounds
            .iter()
            .map(|bounds| bounds[0] + bounds[1])
            .collect::<Vec<_>>();
        let gains = self
            .assumptions
            .widths
            .iter()
            .zip(&widths)
            .map(|(before, now)| 1.0 - now / before);
        let has_helped = match holds {
            true => {
                self.assumptions.widths.is_empty()
                    || gains.fold(0.0, f64::max) > TUNING.bounds_tolerance
            }
            false => self.level < TUNING.unproved_levels,
        };
        self.assumptions.widths = if holds { widths } else { Vec::new() };
        Ok(if has_helped {
            self.next_level(analysis)
        } else {
            Stand::Finished
        })
    }
}

/// Whether a limit does not count yet.
pub fn is_idle(limit: &super::limit::SafeLimit, bounds: &[[f64; 2]]) -> bool {
    limit
        .pieces
        .iter()
        .all(|piece| bounds[piece.watch] == [f64::MIN; 2])
}

impl Operand {
    fn new(form: &Form, at_samples: bool, watches: &mut Vec<Watch>) -> Operand {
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
struct March<'a> {
    affine: &'a AffineLoop,
    assumptions: &'a Assumptions,
    findings: &'a [Vec<Finding>],
    /// The periods of a stretch.
    length: u64,
    /// By watch, stretch of lags and assumed noise.
    gains: Vec<Vec<Sizes>>,
    /// By stretch, as far as the assumptions are proved.
    sizes: Vec<Sizes>,
    bounds: Vec<Vec<[f64; 2]>>,
}

impl<'a> March<'a> {
    fn new(
        affine: &'a AffineLoop,
        assumptions: &'a Assumptions,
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
            assumptions,
            findings,
            length: length as u64,
            gains,
            sizes: Vec::new(),
            bounds: Vec::new(),
        }
    }

    /// Returns whether the assumptions of every stretch are proved.
    fn run(&mut self, horizon: Option<u64>, budget: Budget) -> Result<bool, Halt> {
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
    fn guess(&self) -> Vec<Sizes> {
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
        for (mode, operands) in self.affine.modes.iter().zip(&self.assumptions.operands) {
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
