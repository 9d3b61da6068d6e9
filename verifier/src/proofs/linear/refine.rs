//! Tightens the bounds of a linear loop: by more instants, by finer histories, and by branching on
//! the last events before the instant that is asked about.
//!
//! The branches of a probe always cover every allowed pattern, a quantity's bound is the largest of
//! its branches' bounds, and a branch keeps the least bound that any sweep of it or a parent gave.

use std::cell::OnceCell;

use rayon::prelude::*;

use super::analysis::Analysis;
use super::instability::longest_window;
use super::polytope::Polytope;
use super::probe::Probe;
use super::solver::{Aim, LinearSolver, Outlook, UNBOUNDED, during};
use super::sweep::{Finding, SweepKind, Task};
use super::tail::Tail;
use super::tube::LANES;
use super::tuning::TUNING;
use super::worst::Beam;
use crate::budget::{Budget, Halt};
use crate::misses::{Automaton, allows};
use crate::numerics::round_up;

#[derive(Clone)]
struct PatternBranch {
    watch: usize,
    probe: usize,
    word: Vec<bool>,
    bounds: [f64; 2],
    peaks_at: [u64; 2],
    safe_before: u64,
}

impl PatternBranch {
    /// How far it is past its goals, as a share of their size.
    fn excess(&self, goals: &[[f64; 2]]) -> f64 {
        let size = (self.bounds[0] + self.bounds[1])
            .abs()
            .clamp(f64::MIN_POSITIVE, f64::MAX);
        let excess = |side: usize| {
            if self.bounds[side] > goals[self.watch][side] {
                ((self.bounds[side] - goals[self.watch][side]) / size).clamp(1e-9, 1.0)
            } else {
                0.0
            }
        };
        excess(0).max(excess(1))
    }

    fn learn(&mut self, finding: &Finding) {
        self.bounds = [0, 1].map(|side| self.bounds[side].min(finding.bounds[side]));
        (self.peaks_at, self.safe_before) =
            (finding.peaks_at, self.safe_before.max(finding.safe_before));
    }
}

#[derive(Default)]
pub struct Refinement {
    /// By watch.
    probes: Vec<Vec<Probe>>,
    /// By watch: the slack that was last asked for.
    slacks: Vec<f64>,
    /// A branch per probe, for all patterns.
    roots: Vec<PatternBranch>,
    leaves: Vec<PatternBranch>,
    /// By watch: what the first sweep proved in each period, for bands.
    traces: Vec<Vec<Finding>>,
    /// The finest level at which the roots were swept.
    finest: usize,
    /// The work of finer levels, of branching and of the polytope, which take turns.
    spent: [u64; 3],
    /// With the goals that it is asked for, by watch.
    polytope: Option<(Polytope, Vec<[f64; 2]>)>,
    /// How many polytopes have failed.
    attempts: usize,
    /// The roots' excess at the level of the branching.
    excess: Option<f64>,
    automaton: OnceCell<Automaton>,
}

impl LinearSolver<'_> {
    pub fn refine(
        &mut self,
        analysis: &mut Analysis,
        tail: Tail,
        budget: Budget,
    ) -> Result<Outlook, Halt> {
        let before = budget.spent();
        let is_fresh = self.refinement.probes.len() < self.watches.len();
        if is_fresh {
            let fresh: Vec<_> = (self.refinement.probes.len()..self.watches.len())
                .map(|watch| (watch, None))
                .collect();
            self.probe(analysis, tail, &fresh, budget)?;
        }
        let pieces: usize = self.limits.iter().map(|limit| limit.pieces.len()).sum();
        budget.charge(1000 * pieces as u64)?;
        let goals = self.goals();
        let is_met = self
            .bounds
            .iter()
            .zip(&goals)
            .all(|(bounds, goals)| bounds[0] <= goals[0] && bounds[1] <= goals[1]);
        let goes_on = !is_met
            && (self.split_facets()
                || self.aim != Aim::Glance
                    && (is_fresh
                        || self.find_worst(analysis, budget)?
                        || !self.is_refuted()
                            && (self.add_instants(analysis, tail, budget)?
                                || self.grow_polytope(analysis, tail, budget)?
                                || self.divide(analysis, tail, budget)?)));
        if self.aim == Aim::Bounds
            && self
                .bands
                .first()
                .is_none_or(|(_, bounds)| bounds.len() < self.refinement.traces.len())
        {
            self.bands = bands(&self.refinement.traces);
        }
        Ok(if goes_on {
            Outlook::Open(budget.spent() - before)
        } else {
            Outlook::Finished
        })
    }

    /// Forgets all that was proved, for another start within the first.
    pub fn forget(&mut self) {
        self.refinement = Refinement::default();
        self.bounds.fill(UNBOUNDED);
    }

    /// Places the probes of some watches anew, with a slack if one is given, and sweeps them.
    fn probe(
        &mut self,
        analysis: &Analysis,
        tail: Tail,
        watches: &[(usize, Option<f64>)],
        budget: Budget,
    ) -> Result<(), Halt> {
        let goals = self.goals();
        let slack = |watch: usize| {
            Some(TUNING.first_slack * (goals[watch][0] + goals[watch][1]) / 2.0)
                .filter(|slack| slack.is_finite() && *slack > 0.0)
        };
        let wanted: Vec<_> = watches
            .iter()
            .map(|&(watch, given)| (&self.watches[watch], given.or(slack(watch))))
            .collect();
        let probes = analysis.probes(tail, &wanted, budget)?;
        let (mut roots, mut tasks) = (Vec::new(), Vec::new());
        for (&(watch, _), probes) in watches.iter().zip(&probes) {
            for (probe, task) in probes
                .iter()
                .map(|probe| self.watches[watch].task(probe, goals[watch]))
                .enumerate()
            {
                roots.push(PatternBranch {
                    watch,
                    probe,
                    word: task.word.to_vec(),
                    bounds: UNBOUNDED,
                    peaks_at: [0; 2],
                    safe_before: 0,
                });
                tasks.push(task);
            }
        }
        let purpose = match self.aim {
            Aim::Glance => SweepKind::Verdict,
            Aim::Bounds if watches[0].1.is_none() => SweepKind::Trace,
            Aim::Bounds | Aim::Safety => SweepKind::Bounds,
        };
        let findings = analysis
            .sweep(tail, self.level, purpose)
            .run(&tasks, budget)?;
        let (state, count) = (&mut self.refinement, self.watches.len());
        state.probes.resize_with(count, Vec::new);
        state.traces.resize_with(count, Vec::new);
        state.slacks.resize(count, f64::INFINITY);
        for (root, finding) in roots.iter_mut().zip(findings) {
            root.learn(&finding);
            state.traces[root.watch].extend((purpose == SweepKind::Trace).then_some(finding));
        }
        for (&(watch, slack), probes) in watches.iter().zip(probes) {
            (state.probes[watch], state.slacks[watch]) = (probes, slack.unwrap_or(f64::INFINITY));
        }
        for branches in [&mut state.roots, &mut state.leaves] {
            branches.retain(|branch| watches.iter().all(|&(watch, _)| watch != branch.watch));
            branches.extend_from_slice(&roots);
        }
        self.conclude();
        Ok(())
    }

    fn conclude(&mut self) {
        for branches in [&self.refinement.roots, &self.refinement.leaves] {
            let mut bounds = vec![None::<[f64; 2]>; self.watches.len()];
            for branch in branches {
                let own = bounds[branch.watch].unwrap_or(branch.bounds);
                bounds[branch.watch] = Some([0, 1].map(|side| own[side].max(branch.bounds[side])));
            }
            for (known, new) in self.bounds.iter_mut().zip(bounds) {
                *known = [0, 1].map(|side| known[side].min(new.unwrap_or(UNBOUNDED)[side]));
            }
        }
        // Only the goals of a plain limit stay the same from one sweep to the next.
        let is_plain = |limit: &super::limit::SafeLimit| {
            limit.is_largest() || limit.upper(&self.bounds) <= 0.0
        };
        if self.aim != Aim::Bounds && self.limits.iter().all(is_plain) {
            let least = self
                .refinement
                .leaves
                .iter()
                .map(|leaf| leaf.safe_before)
                .min();
            // The first instant of a period also ends the one before.
            self.safe_before = self.safe_before.max(least.unwrap_or(0).saturating_sub(1));
        }
    }

    /// Looks for the worst run on each side that misses its goal and has none. Returns whether it did.
    fn find_worst(&mut self, analysis: &Analysis, budget: Budget) -> Result<bool, Halt> {
        let (goals, state) = (self.goals(), &self.refinement);
        let sides = (0..self.watches.len()).flat_map(|watch| [(watch, 0), (watch, 1)]);
        let sides = sides.filter(|&(watch, side)| {
            self.bounds[watch][side] > goals[watch][side] && self.worst[watch][side].is_none()
        });
        let highest = |(watch, side): (usize, usize)| {
            let value =
                |root: &PatternBranch| root.bounds[side] - state.probes[watch][root.probe].slack;
            Some((
                state
                    .roots
                    .iter()
                    .filter(|root| root.watch == watch)
                    .max_by(|a, b| value(a).total_cmp(&value(b)))?,
                side,
            ))
        };
        let mut wanted: Vec<(&PatternBranch, usize)> = sides.filter_map(highest).collect();
        wanted.sort_by(|a, b| b.0.excess(&goals).total_cmp(&a.0.excess(&goals)));
        wanted.truncate(4);
        if wanted.is_empty() {
            return Ok(false);
        }
        let automaton = state
            .automaton
            .get_or_init(|| Automaton::lean(analysis.constraints, TUNING.beam_states));
        let (watches, probes, allowed) = (
            &self.watches,
            &state.probes,
            TUNING.diagnosis_work.min(budget.left() / 8),
        );
        let search = |&(root, side): &(&PatternBranch, usize)| {
            let task = watches[root.watch].task(&probes[root.watch][root.probe], UNBOUNDED);
            let beam = Beam {
                periods: &analysis.periods,
                automaton,
                window: longest_window(analysis.constraints),
                horizon: analysis.horizon,
                task,
                side,
            };
            beam.search(root.peaks_at[side], allowed, budget)
        };
        let found: Vec<_> = wanted.par_iter().map(search).collect();
        budget.charge(found.iter().map(|(_, work)| work).sum())?;
        for ((root, side), (run, _)) in wanted.into_iter().zip(found) {
            self.worst[root.watch][side] = Some(run);
        }
        Ok(true)
    }

    /// Whether a run of the affine loop passes a limit, so that no bound will do.
    fn is_refuted(&self) -> bool {
        let passes = |limit| {
            self.worst_of(limit)
                .zip(limit.level(0.0))
                .is_some_and(|((value, _), level)| value > level)
        };
        self.aim == Aim::Safety && self.limits.iter().any(passes)
    }

    /// Probes more instants where their slack matters. Returns whether it did.
    fn add_instants(
        &mut self,
        analysis: &Analysis,
        tail: Tail,
        budget: Budget,
    ) -> Result<bool, Halt> {
        let (goals, state) = (self.goals(), &self.refinement);
        let finer = |watch: usize| {
            let sides = (0..2).filter(|&side| self.bounds[watch][side] > goals[watch][side]);
            let rooms = sides.filter_map(|side| {
                Some(goals[watch][side] - self.worst[watch][side].as_ref()?.value)
            });
            let wanted = TUNING.later_slack * rooms.reduce(f64::min)?;
            let slack = state.probes[watch]
                .iter()
                .map(|probe| probe.slack)
                .fold(0.0, f64::max);
            (wanted > 0.0 && 2.0 * wanted < slack.min(state.slacks[watch]))
                .then_some((watch, Some(wanted)))
        };
        let watches: Vec<_> = (0..self.watches.len()).filter_map(finer).collect();
        if !watches.is_empty() {
            self.probe(analysis, tail, &watches, budget)?;
        }
        Ok(!watches.is_empty())
    }

    /// Gives the polytope its turn, if that is due. Returns whether it was.
    fn grow_polytope(
        &mut self,
        analysis: &Analysis,
        tail: Tail,
        budget: Budget,
    ) -> Result<bool, Halt> {
        let (mut goals, periods, before) = (self.goals(), &analysis.periods, budget.spent());
        let state = &mut self.refinement;
        let due = (state.spent[0] + state.spent[1]).saturating_sub(state.spent[2]);
        let suits = periods.size <= TUNING.polytope_axes
            && analysis
                .time_constant
                .is_some_and(|time| time < TUNING.polytope_time);
        let Some(&(tightening, leeway)) = TUNING
            .attempts
            .get(state.attempts)
            .filter(|_| suits && due > 0)
        else {
            return Ok(false);
        };
        let (polytope, goals) = state.polytope.get_or_insert_with(|| {
            let mut polytope = Polytope::new(
                Automaton::lean(analysis.constraints, TUNING.polytope_states),
                tightening,
            );
            for (watch, side) in (0..goals.len()).flat_map(|watch| [(watch, 0), (watch, 1)]) {
                let goal = &mut goals[watch][side];
                if self.bounds[watch][side] <= *goal {
                    *goal = f64::INFINITY;
                } else {
                    if self.aim == Aim::Bounds {
                        *goal += leeway * (self.bounds[watch][side] - *goal);
                    }
                    state.probes[watch].iter().for_each(|probe| {
                        polytope.ask(periods, probe, side, *goal, self.watches[watch].after)
                    });
                }
            }
            (polytope, goals)
        });
        let is_proved = polytope.extend(
            periods,
            round_up(tail.radius + periods.resting.radius()),
            due,
            budget,
        )?;
        if is_proved == Some(true) {
            for (bound, goal) in self.bounds.iter_mut().flatten().zip(goals.iter().flatten()) {
                *bound = bound.min(*goal);
            }
        }
        if is_proved != Some(false) {
            (state.polytope, state.attempts) = (None, state.attempts + 1);
        }
        state.spent[2] += budget.spent() - before;
        Ok(true)
    }

    /// Sweeps the roots at a finer level, or else branches. Returns whether either was possible.
    fn divide(
        &mut self,
        analysis: &mut Analysis,
        tail: Tail,
        budget: Budget,
    ) -> Result<bool, Halt> {
        let (goals, before, finer) = (
            self.goals(),
            budget.spent(),
            self.refinement.finest.max(self.level) + 1,
        );
        let excess =
            |roots: &[PatternBranch]| roots.iter().map(|root| root.excess(&goals)).sum::<f64>();
        let is_open = |branch: &PatternBranch| {
            branch.excess(&goals) > 0.0
                && self.bounds[branch.watch]
                    .iter()
                    .zip(goals[branch.watch])
                    .any(|(&bound, goal)| bound > goal)
        };
        let (mut open, closed): (Vec<PatternBranch>, Vec<PatternBranch>) =
            self.refinement.roots.iter().cloned().partition(is_open);
        let [on_levels, on_branches, _] = self.refinement.spent;
        // A few events make no difference to a peak that builds up over many.
        let is_remote = open.iter().all(|root| {
            root.peaks_at
                .iter()
                .all(|&at| at as f64 > TUNING.fast_sampling)
        });
        let deepens = analysis.has_level(finer)
            && (is_remote
                || on_levels + analysis.work(finer) * open.len().div_ceil(LANES) as u64 / 4
                    <= on_branches);
        if deepens {
            let was = *self.refinement.excess.get_or_insert(excess(&open));
            self.sweep(analysis, tail, finer, &mut open, budget)?;
            let state = &mut self.refinement;
            let now = excess(&open);
            (state.finest, state.roots) = (finer, [open, closed].concat());
            if now <= TUNING.level_gain * was {
                (self.level, state.excess, state.leaves) = (finer, Some(now), state.roots.clone());
            }
        } else {
            let leaves = &mut self.refinement.leaves;
            leaves.sort_by_cached_key(|leaf| {
                if is_open(leaf) {
                    leaf.excess(&goals).to_bits()
                } else {
                    0
                }
            });
            let count = leaves
                .iter()
                .rev()
                .take(TUNING.branches.max(leaves.len() / 16))
                .take_while(|leaf| is_open(leaf))
                .count();
            let kept = leaves.len() - count;
            let mut children: Vec<PatternBranch> = leaves[kept..]
                .iter()
                .flat_map(|leaf| children(leaf, analysis))
                .collect();
            if children.len() == count || kept > TUNING.max_branches {
                return Ok(false);
            }
            self.sweep(analysis, tail, self.level, &mut children, budget)?;
            self.refinement.leaves.splice(kept.., children);
        }
        budget.charge(100 * self.refinement.leaves.len() as u64)?;
        self.refinement.spent[usize::from(!deepens)] += budget.spent() - before;
        self.conclude();
        Ok(true)
    }

    fn sweep(
        &self,
        analysis: &Analysis,
        tail: Tail,
        level: usize,
        branches: &mut [PatternBranch],
        budget: Budget,
    ) -> Result<(), Halt> {
        let (goals, probes) = (self.goals(), &self.refinement.probes);
        let task = |branch: &PatternBranch| (branch.watch, &probes[branch.watch][branch.probe]);
        let tasks: Vec<Task> = branches
            .iter()
            .map(|branch| {
                let (watch, probe) = task(branch);
                Task {
                    word: &branch.word,
                    ..self.watches[watch].task(probe, goals[watch])
                }
            })
            .collect();
        let findings = analysis
            .sweep(tail, level, SweepKind::Bounds)
            .run(&tasks, budget)?;
        branches
            .iter_mut()
            .zip(&findings)
            .for_each(|(branch, finding)| branch.learn(finding));
        Ok(())
    }
}

/// Branches that fix some earlier events too, in all allowed ways. A meet is always allowed, and
/// also stands for the time before the start.
fn children(parent: &PatternBranch, analysis: &Analysis) -> Vec<PatternBranch> {
    let is_allowed = |word: &Vec<bool>| {
        allows(
            analysis.constraints,
            &(0..word.len()).filter(|&at| word[at]).collect::<Vec<_>>(),
        )
    };
    let mut words = std::collections::VecDeque::from([parent.word.clone()]);
    for _ in 0..TUNING.children * longest_window(analysis.constraints).min(1 << 10) as usize {
        if let Some(word) = (words.len() < TUNING.children)
            .then(|| words.pop_front())
            .flatten()
        {
            words.extend(
                [false, true]
                    .map(|missed| [&word[..], &[missed]].concat())
                    .into_iter()
                    .filter(is_allowed),
            );
        }
    }
    words
        .into_iter()
        .map(|word| PatternBranch {
            word,
            ..parent.clone()
        })
        .collect()
}

/// Stretches that grow longer with time, as most happens early.
fn bands(traces: &[Vec<Finding>]) -> Vec<(u64, Vec<[f64; 2]>)> {
    let end = traces
        .iter()
        .flatten()
        .map(|finding| finding.trace.len() as u64)
        .max()
        .unwrap_or(0);
    let next = |&first: &u64| {
        (first < end).then(|| (first + 1 + 8 * first / TUNING.bands as u64).min(end))
    };
    // The first instant of a period also ends the one before.
    let band = |first| {
        traces
            .iter()
            .map(|findings| during(findings.iter(), first, next(&first).unwrap_or(u64::MAX)))
            .collect()
    };
    std::iter::successors(Some(0), next)
        .map(|first| (first, band(first)))
        .collect()
}
