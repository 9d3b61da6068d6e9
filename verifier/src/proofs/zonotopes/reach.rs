//! Following one box of starts until it breaks the safe set or returns inside itself.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::anchor::Anchor;
use super::branch::{BATCH, Branch, Worker, worker};
use super::cluster::subdivide;
use super::patience::Patience;
use super::scheme::{History, Scheme, THINNING};
use crate::api::{Bound, Cause};
use crate::budget::{Budget, Halt};
use crate::flow::Dynamics;
use crate::numerics::{Interval, Wide};
use crate::sets::Joiner;
use crate::sets::Zonotope;
use crate::system::Event;

/// The share of its largest extent by which a settled set is widened, at precision 1.
const WIDENING: f64 = 0.02;
const MAX_ANCHORS: usize = 3;
/// Less work than this in one period is not worth waking threads for.
const PARALLEL_WORK: u64 = 300_000;
/// The most memory for the zonotopes of one period.
const MAX_BYTES: usize = 150 << 20;

/// A batch of branches, each with the history that the event gives it.
type Job<'a> = (Event, &'a [(&'a Branch, History)]);

/// How an attempt failed.
pub struct Failure {
    pub cause: Cause,
    pub near: Vec<f64>,
    /// The misses since the last join, which are only part of the pattern.
    pub misses: Vec<usize>,
    /// For each axis, the side of the starting box that pushes towards the bound: -1 or 1.
    pub worst_side: Vec<f64>,
    /// For each axis, how much its width at the start went on to matter.
    pub influence: Vec<f64>,
}

pub struct Reach<'a> {
    dynamics: &'a Dynamics<'a>,
    scheme: &'a Scheme,
    joiner: Joiner,
    /// Kept from period to period, as their buffers are costly to make.
    workers: Vec<Box<dyn Worker + 'a>>,
    work_per_job: u64,
    periods: usize,
    /// The start's centre, and the largest distance from it along each axis so far: the unit in
    /// which sets are compared, as a safe range may be far wider than any run.
    origin: Vec<f64>,
    extents: Vec<f64>,
    influence: Vec<f64>,
}

impl<'a> Reach<'a> {
    /// Whether every run that starts safe in `start`, a box on the axes, stays safe for ever.
    /// It gives up after the work in `allowance`, unless the sets still grow or shrink.
    pub fn attempt(
        dynamics: &'a Dynamics<'a>,
        scheme: &'a Scheme,
        start: &[Interval],
        allowance: u64,
        budget: Budget,
    ) -> Result<Result<(), Failure>, Halt> {
        let (system, isa) = (dynamics.system, dynamics.settings.isa);
        let set = Zonotope::of_box(start, isa);
        let constant = (0..start.len()).map(|axis| {
            Event::BOTH
                .into_iter()
                .all(|event| system.is_frozen(event, axis))
        });
        let mut reach = Reach {
            dynamics,
            scheme,
            joiner: Joiner::new(constant.collect(), scheme.precision, isa),
            workers: Vec::new(),
            work_per_job: 0,
            periods: 0,
            origin: set.center.clone(),
            extents: (0..start.len())
                .map(|axis| 1e-7 * system.scales[axis] + set.radius[axis])
                .collect(),
            influence: vec![0.0; start.len()],
        };
        let mut branches = vec![Branch {
            set,
            history: History::default(),
            misses: 0,
        }];
        let (mut checkpoint, mut earlier_hull) = (1, hull(&branches));
        let mut anchors: Vec<Anchor> = Vec::new();
        let mut patience = Patience::new(budget.spent(), allowance);
        loop {
            for period in 0..scheme.length {
                if patience.is_spent(budget.spent()) {
                    return Err(Halt::Spent);
                }
                if let Some(wanted) = scheme
                    .thin_to
                    .filter(|_| period > 0 && period % THINNING == 0)
                {
                    branches = reach.join(branches, wanted, budget)?;
                }
                branches = match reach.advance(&branches, budget)? {
                    Ok(next) => next,
                    Err(failure) => return Ok(Err(failure)),
                };
            }
            branches
                .iter_mut()
                .for_each(|branch| branch.history = scheme.carried(branch.history));
            branches = reach.join(branches, 0, budget)?;
            if anchors.iter().any(|anchor| {
                branches
                    .iter()
                    .all(|branch| anchor.contains(branch, &reach.joiner, &reach.extents))
            }) {
                return Ok(Ok(()));
            }
            // Sets are compared at growing intervals, so that slow dynamics do not pass for settled.
            if reach.periods == checkpoint * scheme.length {
                let (hull, slack) = (hull(&branches), reach.slack());
                patience.observe(budget.spent(), reach.size(&hull));
                let drift = |axis: usize| {
                    (hull[axis].lo - earlier_hull[axis].lo)
                        .abs()
                        .max((hull[axis].hi - earlier_hull[axis].hi).abs())
                };
                if (0..slack.len())
                    .all(|axis| reach.joiner.constant[axis] || drift(axis) <= 2.0 * slack[axis])
                {
                    let boldness = if anchors.is_empty() {
                        1.0
                    } else {
                        patience.embolden(budget.spent())
                    };
                    let slack = slack.iter().map(|side| boldness * side).collect();
                    anchors.truncate(MAX_ANCHORS - 1);
                    anchors.insert(0, Anchor::set(&mut branches, slack, &mut reach.joiner, isa));
                }
                (checkpoint, earlier_hull) = (checkpoint + 1 + checkpoint / 3, hull);
            }
        }
    }

    /// The sum of a box's radii, each in its axis' scale.
    fn size(&self, hull: &[Interval]) -> f64 {
        let moving = (0..hull.len()).filter(|&axis| !self.joiner.constant[axis]);
        moving
            .map(|axis| hull[axis].radius() / self.dynamics.system.scales[axis])
            .sum()
    }

    fn slack(&self) -> Vec<f64> {
        let share = WIDENING / self.scheme.precision;
        self.extents
            .iter()
            .zip(&self.joiner.constant)
            .map(|(extent, &constant)| if constant { 0.0 } else { share * extent })
            .collect()
    }

    /// Takes every branch one period on, with each event that its history allows.
    fn advance(
        &mut self,
        branches: &[Branch],
        budget: Budget,
    ) -> Result<Result<Vec<Branch>, Failure>, Halt> {
        let set = &branches[branches.len() - 1].set;
        if 2 * branches.len() * size_of::<Wide>() * (set.shared.chunks.len() + set.own.chunks.len())
            > MAX_BYTES
        {
            return Err(Halt::Spent);
        }
        let allowed = Event::BOTH.map(|event| {
            branches
                .iter()
                .filter_map(|branch| {
                    Some((branch, self.scheme.next(branch.history, event.missed())?))
                })
                .collect::<Vec<_>>()
        });
        let jobs: Vec<_> = Event::BOTH
            .into_iter()
            .flat_map(|event| {
                allowed[event as usize]
                    .chunks(BATCH)
                    .map(move |parents| (event, parents))
            })
            .collect();
        let (dynamics, constant) = (self.dynamics, &self.joiner.constant);
        let is_parallel = self.work_per_job * jobs.len() as u64 >= PARALLEL_WORK;
        let shares = if is_parallel {
            2 * rayon::current_num_threads()
        } else {
            1
        };
        let share = jobs.len().div_ceil(shares);
        while self.workers.len() * share < jobs.len() {
            self.workers.push(worker(dynamics));
        }
        let run = |(worker, jobs): (&mut Box<dyn Worker + 'a>, &[Job])| {
            let step =
                |&(event, parents): &(Event, _)| worker.step(event, parents, constant, budget);
            jobs.iter().map(step).collect::<Vec<_>>()
        };
        let results = if is_parallel {
            let shares = self.workers.par_iter_mut().zip(jobs.par_chunks(share));
            shares.flat_map_iter(run).collect()
        } else {
            run((&mut self.workers[0], &jobs))
        };
        let work: u64 = results.iter().map(|(_, work)| work).sum();
        self.work_per_job = work / jobs.len() as u64;
        budget.charge(work)?;
        self.periods += 1;
        let mut next = Vec::with_capacity(allowed[0].len() + allowed[1].len());
        for (child, verdict) in results.into_iter().flat_map(|(children, _)| children) {
            for (axis, extent) in self.extents.iter_mut().enumerate() {
                *extent = extent.max(
                    (child.set.center[axis] - self.origin[axis]).abs() + child.set.radius[axis],
                );
            }
            if let Err(cause) = verdict {
                return Ok(Err(self.failure(&child, cause)));
            }
            next.push(child);
        }
        Ok(Ok(next))
    }

    fn failure(&mut self, branch: &Branch, cause: Cause) -> Failure {
        let set = &branch.set;
        let mut near = set.center[..self.dynamics.system.states].to_vec();
        let mut worst_side = vec![1.0; self.origin.len()];
        if let Cause::MayCross(bound @ (Bound::Low(state) | Bound::High(state))) = cause {
            let sign = if bound == Bound::Low(state) {
                -1.0
            } else {
                1.0
            };
            for place in 0..set.shared.count {
                let side = sign * set.shared.get(place, state).signum();
                near.iter_mut()
                    .enumerate()
                    .for_each(|(row, value)| *value += side * set.shared.get(place, row));
                if let Some(tag) = self.joiner.tags.get(place).filter(|tag| tag.join == 0) {
                    worst_side[tag.index] = side;
                }
            }
        }
        self.note_influence(set);
        let misses = (0..128)
            .rev()
            .filter(|age| branch.misses >> age & 1 == 1)
            .map(|age| self.periods - 1 - age)
            .collect();
        Failure {
            cause,
            near,
            misses,
            worst_side,
            influence: self.influence.clone(),
        }
    }

    fn note_influence(&mut self, set: &Zonotope) {
        for (place, tag) in self
            .joiner
            .tags
            .iter()
            .enumerate()
            .take_while(|(_, tag)| tag.join == 0)
        {
            self.influence[tag.index] += self
                .extents
                .iter()
                .enumerate()
                .filter(|&(row, _)| !self.joiner.constant[row])
                .map(|(row, extent)| set.shared.get(place, row).abs() / extent)
                .sum::<f64>();
        }
    }

    /// Joins the branches with the same history, in several groups if that leaves fewer than `wanted`.
    fn join(
        &mut self,
        branches: Vec<Branch>,
        wanted: usize,
        budget: Budget,
    ) -> Result<Vec<Branch>, Halt> {
        let passes = if wanted > 0 { 6 } else { 3 };
        budget.charge(
            branches
                .iter()
                .map(|branch| passes * branch.set.work())
                .sum::<u64>()
                + 40 * self.origin.len().pow(3) as u64,
        )?;
        self.note_influence(&branches[0].set);
        let mut groups: BTreeMap<History, Vec<Zonotope>> = BTreeMap::new();
        for branch in branches {
            groups.entry(branch.history).or_default().push(branch.set);
        }
        let (mut histories, mut groups): (Vec<History>, Vec<_>) = groups.into_iter().unzip();
        // On a line a join is exact, so nothing is gained by keeping sets apart.
        if wanted > groups.len() && self.origin.len() > 1 {
            let parts = subdivide(groups, wanted, &self.extents);
            (histories, groups) = parts
                .into_iter()
                .map(|(group, sets)| (histories[group], sets))
                .unzip();
        }
        let sets = self.joiner.join(groups, &self.extents);
        Ok(histories
            .into_iter()
            .zip(sets)
            .map(|(history, set)| Branch {
                set,
                history,
                misses: 0,
            })
            .collect())
    }
}

fn hull(branches: &[Branch]) -> Vec<Interval> {
    let along = |axis| {
        branches
            .iter()
            .map(|branch| branch.set.range(axis).interval(0))
            .reduce(Interval::hull)
    };
    (0..branches[0].set.center.len())
        .filter_map(along)
        .collect()
}
