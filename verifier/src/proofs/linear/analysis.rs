//! What the sweeps of one loop share: its matrices, its histories by level, and its tail.

use saw_grammar::MissConstraint;

use super::affine::AffineLoop;
use super::form::Form;
use super::frame::GramianFrame;
use super::history::{Detail, Histories};
use super::instability::longest_window;
use super::limit::Watch;
use super::motion::Motions;
use super::periods::Periods;
use super::probe::{Probe, Prober};
use super::sweep::{NOTHING, Sweep, SweepKind, Task};
use super::tail::{Tail, TailSearch};
use super::tube::{LANES, in_lanes};
use super::tuning::TUNING;
use crate::budget::{Budget, Halt};
use crate::misses::greedy_pattern;
use crate::numerics::{Interval, Isa, norm, round_up};
use crate::proofs::prover::Problem;

pub struct Analysis<'a> {
    pub affine: AffineLoop,
    pub motions: Motions,
    pub periods: Periods,
    /// A value for each axis of `motions`, near which the loop comes to rest.
    pub origin: Vec<f64>,
    pub constraints: &'a [MissConstraint],
    pub horizon: Option<u64>,
    /// As [`GramianFrame::time_constant`].
    pub time_constant: Option<f64>,
    pub favours_slow: bool,
    /// From the coarsest, as far as they were asked for, each with about its number of cells.
    levels: Vec<(Histories, usize)>,
    pub tail: Option<Tail>,
    isa: Isa,
}

impl<'a> Analysis<'a> {
    /// Of all that influences some forms, from a range per axis. `None` if it cannot be enclosed.
    pub fn new<'f>(
        problem: Problem<'a>,
        affine: &'f AffineLoop,
        forms: impl Iterator<Item = &'f Form>,
        start: &[Interval],
        horizon: Option<u64>,
        favours_slow: bool,
        budget: Budget,
    ) -> Result<Option<Analysis<'a>>, Halt> {
        let Some(motions) =
            Motions::new(problem.system, affine, &affine.influences(forms), budget)?
                .filter(|motions| motions.moving > 0)
        else {
            return Ok(None);
        };
        let never = &[MissConstraint::AtMostInARow { misses: 0 }];
        let (constraints, start) = (
            if affine.modes.len() == 1 {
                never
            } else {
                problem.constraints
            },
            motions.select(start),
        );
        let word = greedy_pattern(
            constraints,
            TUNING
                .longest_cycle
                .min(longest_window(constraints) as usize),
        );
        let frame = GramianFrame::new(&motions, &start, &word, horizon, favours_slow, budget)?;
        Ok(
            Periods::new(&motions, &frame, &start, budget)?.map(|periods| Analysis {
                affine: affine.clone(),
                motions,
                periods,
                origin: frame.origin,
                constraints,
                horizon,
                time_constant: frame.time_constant,
                favours_slow,
                levels: Vec::new(),
                tail: None,
                isa: problem.isa,
            }),
        )
    }

    /// Whether there are histories of this level, which is at most one past those asked for so far.
    pub fn has_level(&mut self, level: usize) -> bool {
        if level < self.levels.len() || level > TUNING.max_level {
            return level < self.levels.len();
        }
        let most = TUNING.tube_memory / (8 * LANES * (self.periods.size + 1).pow(2));
        let mut detail = match self.levels.last() {
            None => self.first_detail(),
            Some(_) if self.periods.modes.len() == 1 => return false,
            Some((last, _)) => self.finer(last),
        };
        let cells = Histories::new(self.constraints, detail).count_cells(most);
        if cells > most {
            if level > 0 {
                return false;
            }
            (detail.states, detail.meets) = (most / 2, 0);
        }
        self.levels
            .push((Histories::new(self.constraints, detail), cells.min(most)));
        true
    }

    /// A register's share of a direction is set by the events since it was last written. It is not
    /// worth telling those apart at first, unless noise enters through it, or the loop is small.
    fn first_detail(&self) -> Detail {
        let is_fast = self
            .time_constant
            .is_some_and(|time| time > TUNING.fast_sampling);
        let is_noisy = self.motions.modes.iter().any(|motion| {
            motion
                .step
                .noises
                .entries(|entry| entry.mid)
                .iter()
                .any(|&mid| mid != 0.0)
        });
        let meets = self.meets_to_forget();
        Detail {
            states: TUNING.first_states * if is_fast { 1 } else { 3 },
            events: meets.min(1),
            meets: if is_noisy || self.periods.size <= TUNING.small_loop {
                meets
            } else {
                0
            },
            clusters: 1,
        }
    }

    /// A meet writes all registers, though under skip from a job that began after the meet before.
    fn meets_to_forget(&self) -> u32 {
        let has_registers = self.motions.is_continuous[..self.motions.axes].contains(&false);
        if self.periods.recalls_event() {
            2
        } else {
            u32::from(has_registers)
        }
    }

    /// About three times the cells.
    fn finer(&self, histories: &Histories) -> Detail {
        let mut detail = histories.detail;
        if detail.meets < self.meets_to_forget() && !histories.is_exact() {
            detail.meets = self.meets_to_forget();
        } else if !histories.is_exact() {
            detail.states *= 3;
        } else if detail.clusters < TUNING.max_clusters {
            detail.clusters *= 3;
        } else {
            detail.events += 2;
        }
        detail
    }

    /// Looks for a tail with the histories of a level. Returns whether there is one now.
    pub fn find_tail(&mut self, level: usize, budget: Budget) -> Result<bool, Halt> {
        let patience = if self.favours_slow {
            TUNING.patience
        } else {
            TUNING.first_patience
        };
        let patience = 64 + (patience * self.time_constant.unwrap_or(0.0)) as u64;
        let search = TailSearch {
            periods: &self.periods,
            histories: &self.levels[level].0,
            horizon: self.horizon,
            patience,
            time_constant: self.time_constant.unwrap_or(1.0),
            budget,
        };
        self.tail = in_lanes(self.isa, search)?;
        Ok(self.tail.is_some())
    }

    /// About the work of a sweep of one batch at a level.
    pub fn work(&self, level: usize) -> u64 {
        let (size, cells) = (
            self.periods.size as f64,
            self.levels.get(level).map_or(1, |&(_, cells)| cells) as f64,
        );
        let depth =
            (4.0 * self.time_constant.unwrap_or(1e6)).min(self.horizon.unwrap_or(u64::MAX) as f64);
        let step = if self.periods.modes.len() == 1 {
            2.0 * size * size
        } else {
            3.0 * size * size * (size + 6.0)
        };
        (depth * cells * (1000.0 + step)) as u64
    }

    pub fn sweep(&self, tail: Tail, level: usize, purpose: SweepKind) -> Sweep<'_> {
        Sweep {
            periods: &self.periods,
            histories: &self.levels[level].0,
            tail,
            horizon: self.horizon,
            purpose,
            isa: self.isa,
        }
    }

    /// The probes of each watch, with a given slack or else one that suits its size.
    pub fn probes(
        &self,
        tail: Tail,
        watches: &[(&Watch, Option<f64>)],
        budget: Budget,
    ) -> Result<Vec<Vec<Probe>>, Halt> {
        let after = watches
            .iter()
            .map(|(watch, _)| watch.after)
            .min()
            .unwrap_or(0);
        let radius = round_up(tail.radius_from(after) + self.periods.resting.radius());
        let mut prober = Prober::new(&self.motions, &self.periods, radius);
        let place = |prober: &Prober| -> Result<Vec<Vec<Probe>>, Halt> {
            let own = |&(watch, slack): &(&Watch, _)| self.probes_of(prober, watch, slack, budget);
            watches.iter().map(own).collect()
        };
        let probes = place(&prober)?;
        let count: usize = probes.iter().map(Vec::len).sum();
        let speeds = self.motions.modes.len() * self.motions.variables.len();
        // A sweep leaves out assumed noises, so its bounds hold only for a loop that has none.
        if count <= TUNING.many_probes * (speeds + watches.len())
            || self.motions.is_assumed.contains(&true)
        {
            return Ok(probes);
        }
        // The ball can overstate a fast mode many times, and a sweep does not.
        let speed_probes = prober.speed_probes(budget)?;
        let task = |probe| Task {
            probe,
            word: &[],
            after,
            goals: NOTHING,
        };
        let tasks: Vec<Task> = speed_probes.iter().map(task).collect();
        let findings = self.sweep(tail, 0, SweepKind::Bounds).run(&tasks, budget)?;
        prober.limit_speeds(&Vec::from_iter(findings.iter().map(|found| found.bounds)));
        place(&prober)
    }

    fn probes_of(
        &self,
        prober: &Prober,
        watch: &Watch,
        slack: Option<f64>,
        budget: Budget,
    ) -> Result<Vec<Probe>, Halt> {
        let forms = std::slice::from_ref(&watch.form);
        let columns = self.motions.variables.len();
        let row = self.motions.rows(&self.affine, forms, columns).variables;
        let at_samples = prober.probes(&row, None, budget)?;
        if watch.at_samples {
            return Ok(at_samples);
        }
        let size = at_samples[0]
            .roots
            .iter()
            .map(|root| norm(root.direction.iter().copied()))
            .fold(0.0, f64::max);
        let slack = slack.unwrap_or(TUNING.first_slack * size);
        prober.probes(&row, Some(slack), budget)
    }
}
