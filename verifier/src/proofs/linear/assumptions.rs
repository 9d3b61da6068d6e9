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
use super::form::Symbol;
use super::limit::SafeLimit;
use super::march::{March, Operand, Sizes};
use super::probe::most;
use super::solver::{Aim, LinearSolver, Outlook, UNBOUNDED};
use super::sweep::{Finding, NOTHING, SweepKind};
use super::tail::Tail;
use super::tuning::TUNING;
use crate::budget::{Budget, Halt};
use crate::numerics::Interval;

/// The first range of a remainder. Gains are in units of it, so it cannot be zero.
const SEED: f64 = 1e-30;

#[derive(Default)]
pub struct Assumptions {
    /// By mode, operation and operand.
    operands: Vec<Vec<Vec<Operand>>>,
    /// How often the noises' ranges were raised.
    raises: usize,
    /// By watch: the width of its range at the level before, if that proved any.
    widths: Vec<f64>,
}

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
    ) -> Result<Outlook, Halt> {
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
            .flat_map(|(watch, probes)| probes.iter().map(|probe| watch.task(probe, NOTHING)));
        let mut findings = analysis
            .sweep(tail, self.level, SweepKind::Trace)
            .run(&tasks.collect::<Vec<_>>(), budget)?
            .into_iter();
        let findings: Vec<Vec<Finding>> = probes
            .iter()
            .map(|probes| findings.by_ref().take(probes.len()).collect())
            .collect();
        let mut march = March::new(&analysis.affine, &self.assumptions.operands, &findings);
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
        let mut largest = vec![NOTHING; self.watches.len()];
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
                return Ok(Outlook::Finished);
            };
            *analysis = raised;
            return Ok(Outlook::Open(budget.spent() - before));
        }
        if self.aim != Aim::Bounds && self.is_safe() {
            return Ok(Outlook::Finished);
        }
        if holds && self.split_facets() {
            return Ok(Outlook::Open(budget.spent() - before));
        }
        // Finer levels gain less and less, though not steadily.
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
        let goes_on = match holds {
            true => {
                self.assumptions.widths.is_empty()
                    || budget.spent() - before < TUNING.cheap_level
                    || gains.fold(0.0, f64::max) > TUNING.bounds_tolerance
            }
            false => self.level < TUNING.unproved_levels,
        };
        self.assumptions.widths = if holds { widths } else { Vec::new() };
        Ok(if goes_on {
            self.next_level(analysis)
        } else {
            Outlook::Finished
        })
    }
}

/// Whether a limit does not count yet.
pub fn is_idle(limit: &SafeLimit, bounds: &[[f64; 2]]) -> bool {
    limit
        .pieces
        .iter()
        .all(|piece| bounds[piece.watch] == NOTHING)
}
