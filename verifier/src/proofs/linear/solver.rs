//! Bounds a loop's limits more tightly with each step.

use super::affine::AffineLoop;
use super::analysis::Analysis;
use super::assumptions::Assumptions;
use super::limit::{SafeLimit, Watch, limits};
use super::probe::Probe;
use super::refine::Refinement;
use super::sweep::{Finding, NOTHING, Task};
use super::tuning::TUNING;
use super::worst::WorstRun;
use crate::api::Cause;
use crate::budget::{Budget, Halt};
use crate::misses::greedy_pattern;
use crate::numerics::{Extent, Interval};
use crate::proofs::prover::{Hint, Problem};
use crate::system::outer;

/// Bounds on the negative and on the quantity, when nothing is known.
pub const UNBOUNDED: [f64; 2] = [f64::INFINITY; 2];

#[derive(Clone, Copy, PartialEq)]
pub enum Aim {
    /// That no excess is positive.
    Safety,
    /// The same, but only if the first sweep shows it.
    Glance,
    /// Bounds near the worst runs, and bands over time.
    Bounds,
}

/// What a step says of the next.
pub enum Outlook {
    /// Another step may help, and would take about this much work.
    Open(u64),
    /// The aim is met, or is out of reach.
    Finished,
}

pub struct LinearSolver<'a> {
    pub problem: Problem<'a>,
    pub aim: Aim,
    pub horizon: Option<u64>,
    /// By axis.
    pub start: Vec<Interval>,
    pub affine: AffineLoop,
    pub limits: Vec<SafeLimit>,
    /// By limit: an excess that is good enough.
    pub targets: Vec<Option<f64>>,
    pub watches: Vec<Watch>,
    /// By watch: what is proved.
    pub bounds: Vec<[f64; 2]>,
    /// By watch and side.
    pub worst: Vec<[Option<WorstRun>; 2]>,
    /// Consecutive stretches of periods, each with its first period and what is proved by watch.
    /// The last has no end.
    pub bands: Vec<(u64, Vec<[f64; 2]>)>,
    /// No excess is positive in the periods before this one.
    pub safe_before: u64,
    /// Why there are no bounds, while there are none.
    pub obstacle: Cause,
    pub analysis: Option<Analysis<'a>>,
    /// The coarsest level of histories that is worth a sweep.
    pub level: usize,
    favours_slow: bool,
    /// Whether some motion lasts so long that a bound near zero is not worth more care than another.
    is_slow: bool,
    pub refinement: Refinement,
    pub assumptions: Assumptions,
}

impl<'a> LinearSolver<'a> {
    /// For the limits whose index is `wanted`, from a box of declared states. `None` if the method
    /// does not apply.
    pub fn new(
        problem: Problem<'a>,
        block: &[Extent],
        aim: Aim,
        wanted: impl Fn(usize) -> bool,
    ) -> Option<LinearSolver<'a>> {
        let (system, start) = (problem.system, outer(&problem.starts.on_axes(block)));
        let misses = system.misses_matter() && greedy_pattern(problem.constraints, 1)[0];
        let reference: Vec<f64> = start.iter().map(|range| range.mid()).collect();
        let mut watches = Vec::new();
        let limits = limits(system, wanted, &mut watches);
        if limits.is_empty() {
            return None;
        }
        Some(LinearSolver {
            problem,
            aim,
            horizon: system.horizon,
            affine: AffineLoop::new(
                system,
                if misses { system.modes.len() } else { 1 },
                &reference,
            )?,
            targets: vec![(aim != Aim::Bounds).then_some(0.0); limits.len()],
            bounds: vec![UNBOUNDED; watches.len()],
            worst: vec![[None, None]; watches.len()],
            start,
            limits,
            watches,
            bands: Vec::new(),
            safe_before: 0,
            obstacle: Cause::Unsettled,
            analysis: None,
            level: 0,
            favours_slow: false,
            is_slow: false,
            refinement: Refinement::default(),
            assumptions: Assumptions::default(),
        })
    }

    /// Whether no excess is positive.
    pub fn is_safe(&self) -> bool {
        self.doubtful().is_none()
    }

    /// The first limit that may be passed. One with a run that passes it goes first.
    pub fn doubtful(&self) -> Option<&SafeLimit> {
        let doubtful = || {
            self.limits
                .iter()
                .filter(|limit| limit.upper(&self.bounds) > 0.0)
        };
        doubtful()
            .find(|limit| {
                self.worst_of(limit)
                    .is_some_and(|(value, _)| limit.level(0.0) < Some(value))
            })
            .or(doubtful().next())
    }

    /// The worst run known of any of a limit's pieces, with the piece's value.
    pub fn worst_of(&self, limit: &SafeLimit) -> Option<(f64, &WorstRun)> {
        let runs = limit.pieces.iter().filter_map(|piece| {
            let run = self.worst[piece.watch][piece.side].as_ref()?;
            Some((run.value + piece.constant.mid(), run))
        });
        runs.max_by(|a, b| a.0.total_cmp(&b.0))
    }

    pub fn hint(&self, limit: &SafeLimit) -> Option<Hint> {
        let (_, run) = self.worst_of(limit)?;
        let misses = (0..run.pattern.len())
            .filter(|&period| run.pattern[period])
            .collect();
        Some(Hint {
            start: Vec::new(),
            misses,
            target: Some((limit.bound, run.at)),
        })
    }

    pub fn step(&mut self, budget: Budget) -> Result<Outlook, Halt> {
        let is_nonlinear = self.affine.noises.iter().any(|noise| noise.is_assumed);
        let Some(mut analysis) = self.analysis.take() else {
            if is_nonlinear {
                self.linearise(budget)?;
            }
            self.analysis = self.analyse(budget)?;
            return Ok(match &mut self.analysis {
                Some(analysis) if analysis.time_constant.is_some() || self.horizon.is_some() => {
                    self.is_slow = analysis.time_constant > Some(TUNING.slow_periods as f64);
                    analysis.has_level(0);
                    Outlook::Open(analysis.work(0) * (1 + self.watches.len() as u64 / 4))
                }
                Some(_) => Outlook::Finished,
                None => {
                    self.obstacle = Cause::Integration;
                    Outlook::Finished
                }
            });
        };
        let outlook = self.tighten(&mut analysis, is_nonlinear, budget);
        self.analysis = Some(analysis);
        outlook
    }

    fn tighten(
        &mut self,
        analysis: &mut Analysis<'a>,
        is_nonlinear: bool,
        budget: Budget,
    ) -> Result<Outlook, Halt> {
        if analysis.tail.is_none() {
            // A new analysis builds its levels anew, and may have room for fewer than the last.
            if !(0..=self.level).all(|level| analysis.has_level(level)) {
                return Ok(Outlook::Finished);
            }
            analysis.find_tail(self.level, budget)?;
        }
        match analysis.tail {
            None if !self.favours_slow => {
                self.favours_slow = true;
                let Some(other) = self.analyse(budget)? else {
                    return Ok(Outlook::Finished);
                };
                *analysis = other;
                Ok(Outlook::Open(analysis.work(self.level)))
            }
            None => Ok(self.next_level(analysis)),
            Some(tail) if is_nonlinear => self.assume_and_prove(analysis, tail, budget),
            Some(tail) => self.refine(analysis, tail, budget),
        }
    }

    pub fn next_level(&mut self, analysis: &mut Analysis) -> Outlook {
        if self.aim == Aim::Glance || !analysis.has_level(self.level + 1) {
            return Outlook::Finished;
        }
        self.level += 1;
        Outlook::Open(analysis.work(self.level))
    }

    /// An operation's operands are kept even if no limit depends on them, as it must stay defined.
    pub fn analyse(&self, budget: Budget) -> Result<Option<Analysis<'a>>, Halt> {
        let operations = self.affine.modes.iter().flat_map(|mode| &mode.operations);
        let forms = self
            .watches
            .iter()
            .map(|watch| &watch.form)
            .chain(operations.flat_map(|operation| &operation.operands));
        Analysis::new(
            self.problem,
            &self.affine,
            forms,
            &self.start,
            self.horizon,
            self.favours_slow,
            budget,
        )
    }

    /// How high each limit's pieces may be, where that can be told.
    pub fn levels(&self) -> Vec<Option<f64>> {
        let level = |(limit, target): (&SafeLimit, &Option<f64>)| {
            let given = limit.level(target.unwrap_or(f64::MIN))?;
            if self.aim != Aim::Bounds {
                return Some(given);
            }
            let reached = self
                .worst_of(limit)
                .map_or(given, |(value, _)| value.max(given));
            let rooms = limit
                .pieces
                .iter()
                .map(|piece| self.room(piece.watch, reached - piece.constant.mid()));
            Some(reached + rooms.fold(0.0, f64::max))
        };
        self.limits.iter().zip(&self.targets).map(level).collect()
    }

    /// How far a bound may be from a value that is reached: less if that is near zero.
    fn room(&self, watch: usize, reached: f64) -> f64 {
        let half = (self.bounds[watch][0] + self.bounds[watch][1]).abs() / 2.0;
        if half.is_finite() {
            let least = if self.is_slow { half } else { half / 4.0 };
            TUNING.bounds_tolerance * reached.abs().max(least).min(half)
        } else {
            0.0
        }
    }

    /// By watch: the bounds that are good enough.
    pub fn goals(&self) -> Vec<[f64; 2]> {
        let mut goals = vec![UNBOUNDED; self.watches.len()];
        for (limit, level) in self.limits.iter().zip(self.levels()) {
            if self.aim != Aim::Bounds && limit.upper(&self.bounds) <= 0.0 {
                continue;
            }
            for (piece, side) in limit
                .pieces
                .iter()
                .flat_map(|piece| [(piece, 0), (piece, 1)])
            {
                let goal = match (level, &self.worst[piece.watch][side]) {
                    (Some(_), _) if side != piece.side => continue,
                    (Some(level), _) => (Interval::point(level / piece.scale) - piece.constant)
                        .lo
                        .max(f64::MIN),
                    (None, Some(run)) => {
                        run.value + self.room(piece.watch, run.value) * TUNING.part_share
                    }
                    (None, None) => f64::MIN,
                };
                goals[piece.watch][side] = goals[piece.watch][side].min(goal);
            }
        }
        goals
    }

    /// Splits the facets of norms that are in doubt. Returns whether there were any.
    pub fn split_facets(&mut self) -> bool {
        let mut has_split = false;
        for (at, level) in self.levels().into_iter().enumerate() {
            let limit = &mut self.limits[at];
            // No facet needs to be below what one of the corners may reach.
            let corners = limit
                .pieces
                .iter()
                .map(|piece| piece.upper(&self.bounds) / piece.scale);
            let level = level
                .unwrap_or(f64::INFINITY)
                .max(corners.fold(0.0, f64::max) * (1.0 + TUNING.facet_tolerance));
            has_split |= limit.split_facets(level, &self.bounds, &mut self.watches);
            self.bounds.resize(self.watches.len(), UNBOUNDED);
        }
        self.worst.resize(self.watches.len(), [None, None]);
        has_split
    }
}

impl Watch {
    /// For all patterns. Where the period's own event makes no difference, a meet forbids the least.
    pub fn task<'a>(&self, probe: &'a Probe, goals: [f64; 2]) -> Task<'a> {
        Task {
            probe,
            word: if probe.ignores_event { &[false] } else { &[] },
            after: self.after,
            goals,
        }
    }
}

/// What some findings prove from one period to another, both included.
pub fn during<'f>(findings: impl Iterator<Item = &'f Finding>, first: u64, last: u64) -> [f64; 2] {
    let mut bounds = NOTHING;
    for finding in findings {
        let traced = finding
            .trace
            .iter()
            .take((last as usize).saturating_add(1))
            .skip(first as usize);
        for own in traced.chain((last >= finding.trace.len() as u64).then_some(&finding.tail)) {
            bounds = [0, 1].map(|side| super::probe::most(bounds[side], own[side]));
        }
    }
    bounds
}
