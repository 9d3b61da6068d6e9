//! Following one box of starts until it breaks the safe set, passes the horizon, or returns inside
//! itself. The branches hold every run that has been safe so far and is not in the haven, whatever
//! [`Pacing`] proposes.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::branch::{BATCH, Batch, Branch, Worker, worker};
use super::cluster::subdivide;
use super::diagnosis::{Diagnosis, add_blame, add_influence};
use super::haven::Haven;
use super::invariant::Invariant;
use super::pacing::{Pacing, WorkLimit};
use super::rest::Rest;
use super::scheme::{History, Scheme};
use super::tuning::{BLAME, MAX_BYTES, MAX_INVARIANTS, PARALLEL_WORK, PIECES_AT_ONCE, THINNING};
use crate::api::Cause;
use crate::budget::{Budget, Halt};
use crate::flow::Dynamics;
use crate::numerics::{Interval, Wide};
use crate::sets::{Joiner, Zonotope};
use crate::system::Event;

/// Why an attempt ended without a proof.
pub enum Interruption {
    Failed(Diagnosis),
    Halted(Halt),
}

impl From<Halt> for Interruption {
    fn from(halt: Halt) -> Self {
        Interruption::Halted(halt)
    }
}

pub struct Flowpipe<'a> {
    dynamics: &'a Dynamics<'a>,
    scheme: &'a Scheme,
    haven: Option<&'a Haven>,
    /// A cheaper way to go on from some period, once the sets are clear of the limits.
    relief: Option<(u64, &'a Dynamics<'a>, &'a Scheme)>,
    /// Whether all limits hold from the start, and for ever.
    is_timeless: bool,
    branches: Vec<Branch>,
    joiner: Joiner,
    pacing: Pacing<'a>,
    /// Kept from period to period, as their buffers are costly to make.
    workers: Vec<Box<dyn Worker + 'a>>,
    work_per_batch: u64,
    /// The periods in which every run is shown to be safe.
    pub periods: u64,
    /// By axis, for a [`Diagnosis`].
    influence: Vec<f64>,
    blame: Vec<f64>,
}

impl<'a> Flowpipe<'a> {
    /// `start` is a box on the axes.
    pub fn new(
        dynamics: &'a Dynamics<'a>,
        scheme: &'a Scheme,
        start: &[Interval],
        haven: Option<&'a Haven>,
        limit: WorkLimit,
    ) -> Self {
        let (system, isa) = (dynamics.system, dynamics.settings.isa);
        let root = Branch {
            set: Zonotope::of_box(start, isa),
            history: History::default(),
            misses: 0,
        };
        Flowpipe {
            dynamics,
            scheme,
            joiner: Joiner::new(
                (0..start.len())
                    .map(|axis| system.is_constant(axis))
                    .collect(),
                scheme.precision,
                isa,
            ),
            pacing: Pacing::new(system, &root, scheme.precision, limit),
            haven: haven.filter(|haven| haven.serves(start, system)),
            relief: None,
            is_timeless: false,
            branches: vec![root],
            workers: Vec::new(),
            work_per_batch: 0,
            periods: 0,
            blame: vec![0.0; start.len()],
            influence: vec![0.0; start.len()],
        }
    }

    /// The haven's own runs, with all limits due from the start, and no horizon.
    pub fn of_haven(
        dynamics: &'a Dynamics<'a>,
        scheme: &'a Scheme,
        haven: &'a Haven,
        limit: WorkLimit,
    ) -> Self {
        let matters = |event: &Event| !event.missed() || dynamics.system.recalls_event();
        let root = |previous| Branch {
            set: haven.set.clone(),
            history: History::after(previous),
            misses: 0,
        };
        Flowpipe {
            is_timeless: true,
            branches: Event::BOTH.into_iter().filter(matters).map(root).collect(),
            ..Flowpipe::new(dynamics, scheme, &haven.base, Some(haven), limit)
        }
    }

    /// From `period` on, it goes on with other means.
    pub fn relieved(self, period: u64, dynamics: &'a Dynamics<'a>, scheme: &'a Scheme) -> Self {
        Flowpipe {
            relief: Some((period, dynamics, scheme)),
            ..self
        }
    }

    /// Succeeds if every run that starts safe stays safe for as long as the system asks.
    pub fn follow(&mut self, budget: Budget) -> Result<(), Interruption> {
        let system = self.dynamics.system;
        let (onset, horizon) = if self.is_timeless {
            (0, None)
        } else {
            (system.last_onset(), system.horizon)
        };
        let mut invariants: Vec<Invariant> = Vec::new();
        loop {
            self.note_blame(budget)?;
            if self.follow_block(horizon, budget)? {
                return Ok(());
            }
            if self.carry_over() {
                invariants.clear();
            }
            self.join(0, budget)?;
            if self.branches.is_empty() {
                return Ok(());
            }
            if let Some(rest) = self.round_rest() {
                if self
                    .pacing
                    .has_stalled(&self.branches, rest, self.periods, budget.spent())
                {
                    let branch = self.branches.swap_remove(0);
                    return Err(self.failure(&branch, Cause::Unsettled));
                }
                continue;
            }
            let closes = |invariant: &Invariant| {
                let mut branches = self.branches.iter();
                branches.all(|branch| invariant.contains(branch, &self.joiner, &self.pacing.units))
            };
            if invariants.iter().any(closes) {
                return Ok(());
            }
            let slack = self
                .pacing
                .widening(&self.branches, &self.joiner.constant, budget.spent());
            // Near the horizon, widening could only lose a proof that is about to end.
            let is_far = horizon.is_none_or(|horizon| horizon > 4 * self.periods);
            if let Some(slack) = slack.filter(|_| self.periods >= onset && is_far) {
                let isa = self.dynamics.settings.isa;
                invariants.truncate(MAX_INVARIANTS - 1);
                invariants.insert(
                    0,
                    Invariant::propose(&mut self.branches, slack, &mut self.joiner, isa),
                );
            }
        }
    }

    /// What ellipsoids are measured from, if the joins are such.
    fn round_rest(&self) -> Option<&'a Rest> {
        self.haven
            .filter(|_| self.scheme.is_round)
            .map(|haven| &haven.rest)
    }

    /// Returns whether all runs are past the horizon or in the haven.
    fn follow_block(&mut self, horizon: Option<u64>, budget: Budget) -> Result<bool, Interruption> {
        for period in 0..self.scheme.length {
            if self.relief.is_some_and(|(from, ..)| self.periods >= from) {
                break;
            }
            if self.pacing.limit.is_spent(budget.spent()) {
                return Err(Halt::Spent.into());
            }
            if let Some(wanted) = self
                .scheme
                .thin_to
                .filter(|_| period > 0 && period % THINNING == 0)
            {
                self.join(wanted, budget)?;
                if self.branches.is_empty() {
                    return Ok(true);
                }
            }
            self.advance(budget)?;
            if horizon.is_some_and(|horizon| self.periods > horizon) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Gives each branch the history that it begins the next block with. Returns whether that block
    /// has another scheme.
    fn carry_over(&mut self) -> bool {
        let relief = self.relief.take_if(|(from, ..)| self.periods >= *from);
        for Branch { history, .. } in &mut self.branches {
            *history = if relief.is_some() {
                history.forgotten()
            } else {
                self.scheme.carried(*history)
            };
        }
        if let Some((_, dynamics, scheme)) = relief {
            (self.dynamics, self.scheme) = (dynamics, scheme);
            self.workers.clear();
        }
        relief.is_some()
    }

    /// From one branch of each block in turn. A haven is never split, and needs none.
    fn note_blame(&mut self, budget: Budget) -> Result<(), Halt> {
        let Some(rest) = self.round_rest().filter(|_| !self.is_timeless) else {
            return Ok(());
        };
        if self.workers.is_empty() {
            self.workers.push(worker(self.dynamics));
        }
        let branch =
            &self.branches[self.periods as usize / self.scheme.length % self.branches.len()];
        budget.charge(add_blame(
            &mut self.blame,
            branch,
            self.dynamics,
            &mut *self.workers[0],
            &rest.joins,
            &self.joiner.constant,
            budget,
        ))
    }

    /// Takes every branch one period on, with each event that its history allows.
    fn advance(&mut self, budget: Budget) -> Result<(), Interruption> {
        let branches = std::mem::take(&mut self.branches);
        let set = &branches[branches.len() - 1].set;
        if 2 * branches.len() * size_of::<Wide>() * (set.shared.chunks.len() + set.own.chunks.len())
            > MAX_BYTES
        {
            return Err(Halt::Spent.into());
        }
        let (dynamics, constant) = (self.dynamics, &self.joiner.constant);
        let period = if self.is_timeless {
            u64::MAX
        } else {
            self.periods
        };
        let mut allowed = vec![(Event::Meet, Vec::new()); dynamics.system.modes.len()];
        for (branch, event) in branches
            .iter()
            .flat_map(|branch| Event::BOTH.map(|event| (branch, event)))
        {
            let (own, parents) = &mut allowed[dynamics.system.mode(branch.history.previous, event)];
            *own = event;
            parents.extend(
                self.scheme
                    .next(branch.history, event.missed())
                    .map(|next| (branch, next)),
            );
        }
        let mut batches = Vec::new();
        for (mode, &(event, ref parents)) in allowed.iter().enumerate() {
            batches.extend(parents.chunks(BATCH).map(|parents| Batch {
                period,
                mode,
                event,
                parents,
            }));
        }
        let is_parallel = self.work_per_batch * batches.len() as u64 >= PARALLEL_WORK;
        let steppers = dynamics.footprint.steppers()
            / if self.scheme.is_round {
                PIECES_AT_ONCE
            } else {
                1
            };
        let share = batches.len().div_ceil(if is_parallel {
            (2 * rayon::current_num_threads()).min(steppers.max(1))
        } else {
            1
        });
        while self.workers.len() * share < batches.len() {
            self.workers.push(worker(dynamics));
        }
        // What is left out once stopped is never read: the charge below fails.
        let run = |(worker, batches): (&mut Box<dyn Worker + 'a>, &[Batch])| {
            let wanted = batches
                .iter()
                .take_while(|_| !is_parallel || !budget.is_stopped());
            wanted
                .map(|&batch| worker.step(batch, constant, budget))
                .collect::<Vec<_>>()
        };
        let results = if is_parallel {
            let shares = self.workers.par_iter_mut().zip(batches.par_chunks(share));
            shares.flat_map_iter(run).collect()
        } else {
            run((&mut self.workers[0], &batches))
        };
        let work: u64 = results.iter().map(|(_, work)| work).sum();
        self.work_per_batch = work / batches.len() as u64;
        budget.charge(work)?;
        assert_eq!(results.len(), batches.len());
        for (child, verdict) in results.into_iter().flat_map(|(children, _)| children) {
            self.pacing.note(&child.set);
            if let Err(cause) = verdict {
                return Err(self.failure(&child, cause));
            }
            self.branches.push(child);
        }
        self.periods += 1;
        Ok(())
    }

    fn failure(&mut self, branch: &Branch, cause: Cause) -> Interruption {
        let mut influence = std::mem::take(&mut self.influence);
        add_influence(
            &mut influence,
            &branch.set,
            &self.joiner,
            &self.pacing.units,
        );
        let (total, blamed) = (
            influence.iter().sum::<f64>(),
            self.blame.iter().sum::<f64>(),
        );
        if blamed > 0.0 {
            for (influence, blame) in influence.iter_mut().zip(&self.blame) {
                *influence += BLAME * total * blame / blamed;
            }
        }
        Interruption::Failed(Diagnosis::new(
            branch,
            cause,
            self.periods + 1,
            &self.joiner,
            influence,
        ))
    }

    /// Joins the branches with the same history, in several groups if that leaves fewer than `wanted`.
    /// Those that are then in the haven are dropped.
    fn join(&mut self, wanted: usize, budget: Budget) -> Result<(), Halt> {
        let (branches, units) = (std::mem::take(&mut self.branches), &self.pacing.units);
        let passes = if wanted > 0 { 6 } else { 3 };
        budget.charge(
            branches
                .iter()
                .map(|branch| passes * branch.set.work())
                .sum::<u64>()
                + 40 * units.len().pow(3) as u64,
        )?;
        add_influence(&mut self.influence, &branches[0].set, &self.joiner, units);
        let mut groups: BTreeMap<History, Vec<Zonotope>> = BTreeMap::new();
        for branch in branches {
            groups.entry(branch.history).or_default().push(branch.set);
        }
        let (mut histories, mut groups): (Vec<History>, Vec<_>) = groups.into_iter().unzip();
        // On a line a join is exact, so nothing is gained by keeping sets apart.
        if wanted > groups.len() && units.len() > 1 {
            let parts = subdivide(groups, wanted, units);
            (histories, groups) = parts
                .into_iter()
                .map(|(group, sets)| (histories[group], sets))
                .unzip();
        }
        let sets = match self.round_rest() {
            Some(rest) => {
                let (sets, work): (Vec<_>, Vec<u64>) =
                    groups.iter().map(|group| rest.joins.join(group)).unzip();
                budget.charge(work.iter().sum())?;
                sets
            }
            None => self.joiner.join(groups, units),
        };
        let is_home = |set: &Zonotope| {
            self.haven
                .is_some_and(|haven| haven.contains(set, &self.joiner.constant))
        };
        let joined = histories
            .into_iter()
            .zip(sets)
            .filter(|(_, set)| !is_home(set));
        self.branches = joined
            .map(|(history, set)| Branch {
                set,
                history,
                misses: 0,
            })
            .collect();
        Ok(())
    }
}
