//! Bounds probes over all periods: period `k` by the tube `k` periods back on the start, and all
//! from some period on by the tube that far back on the tail.

use rayon::prelude::*;

use super::cell::{Cell, add_up, larger};
use super::history::Histories;
use super::periods::Periods;
use super::probe::{Probe, most};
use super::tail::Tail;
use super::tube::{LANES, LaneJob, Tube, in_lanes, with_offsets};
use super::tuning::TUNING;
use crate::budget::{Budget, Halt};
use crate::numerics::{Isa, Lanes, round_up};

/// The batches that run side by side. Work is charged after each such round.
const ROUND: usize = 4;

/// The bounds on no run at all.
pub const NOTHING: [f64; 2] = [f64::MIN; 2];

/// Pairs are for `-q` and for `q`.
#[derive(Clone, Copy)]
pub struct Task<'a> {
    pub probe: &'a Probe,
    /// The last events of the patterns that are meant, from the latest back.
    pub word: &'a [bool],
    /// The first period that counts.
    pub after: u64,
    /// No bound need be lower than this.
    pub goals: [f64; 2],
}

#[derive(Clone, Debug)]
pub struct Finding {
    pub bounds: [f64; 2],
    /// Where the bounds were highest before the tail.
    pub peaks_at: [u64; 2],
    /// The goals are met in all periods before this one.
    pub safe_before: u64,
    /// The last period that is bounded by itself.
    last: u64,
    /// What the tail gave, for all later periods.
    pub tail: [f64; 2],
    /// If traced, the bounds by period.
    pub trace: Vec<[f64; 2]>,
    /// If traced, by period back and then by noise: what it adds while it is in `[0, 1]`.
    pub gains: Vec<[f64; 2]>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum SweepKind {
    /// Only whether the goals are met.
    Verdict,
    /// Also by how much they are missed.
    Bounds,
    /// Also each period's bounds, until the tail adds little.
    Trace,
}

/// The bounds leave out the assumed noises before the last period and after the tail's depth.
#[derive(Clone, Copy)]
pub struct Sweep<'a> {
    pub periods: &'a Periods,
    pub histories: &'a Histories,
    pub tail: Tail,
    pub horizon: Option<u64>,
    pub purpose: SweepKind,
    pub isa: Isa,
}

impl Sweep<'_> {
    pub fn run(self, tasks: &[Task], budget: Budget) -> Result<Vec<Finding>, Halt> {
        let mut findings = Vec::with_capacity(tasks.len());
        let longest = (TUNING.max_trace
            / (1 + tasks.len() * (1 + self.periods.modes[0].assumed.len())))
            as u64;
        for round in tasks.chunks(ROUND * LANES) {
            // A sweep that uses up the budget is lost, and a trace has no earlier one to fall back on.
            let parts = round.len().div_ceil(LANES) as u64;
            let reserve = u64::from(self.purpose == SweepKind::Trace) * (budget.left() / 4);
            let allowed = (budget.left() - reserve) / parts;
            let batch = |tasks| {
                in_lanes(
                    self.isa,
                    TaskBatch {
                        sweep: self,
                        tasks,
                        allowed,
                        longest,
                        budget,
                    },
                )
            };
            let batches: Vec<_> = round.par_chunks(LANES).map(batch).collect();
            budget.charge(batches.iter().map(|(_, work)| work).sum())?;
            findings.extend(batches.into_iter().flat_map(|(findings, _)| findings));
        }
        Ok(findings)
    }
}

struct TaskBatch<'a> {
    sweep: Sweep<'a>,
    tasks: &'a [Task<'a>],
    /// Past this much work, what is left gets the tail's bound, however large.
    allowed: u64,
    /// The same past this depth, if it is traced.
    longest: u64,
    budget: Budget<'a>,
}

impl TaskBatch<'_> {
    fn lanes<L: Lanes>(&self, value: impl Fn(usize, &Task) -> f64) -> L {
        L::from_fn(|lane| self.tasks.get(lane).map_or(0.0, |task| value(lane, task)))
    }

    /// Bounds the period that is as far from the start as the tube has come.
    fn include_start<L: Lanes>(&self, tube: &mut Tube<L>, depth: u64, findings: &mut [Finding]) {
        let (horizon, is_traced) = (self.sweep.horizon, self.sweep.purpose == SweepKind::Trace);
        let counts = |task: &Task| {
            depth >= task.after && (horizon != Some(depth) || task.probe.instant == 0.0)
        };
        let enough = [0, 1].map(|side| {
            self.lanes(|lane, task| match (counts(task), is_traced) {
                (true, true) if depth <= TUNING.slow_periods => f64::MIN,
                (true, true) => findings[lane].bounds[side],
                (true, false) => task.goals[side].max(findings[lane].bounds[side]),
                (false, _) => f64::INFINITY,
            })
        });
        let now = tube.at_start(enough);
        for (lane, finding) in open(findings, depth) {
            let now = if counts(&self.tasks[lane]) {
                now.map(|bound| bound.lane(lane))
            } else {
                NOTHING
            };
            finding.trace.extend(is_traced.then_some(now));
            finding.include(now, depth, self.tasks[lane].goals);
        }
    }

    fn tube<L: Lanes>(&self) -> Tube<'_, L> {
        let Sweep {
            periods, histories, ..
        } = self.sweep;
        let root = |mode: usize| Cell {
            centre: (0..periods.size)
                .map(|at| self.lanes(|_, task| task.probe.roots[mode].direction[at]))
                .collect(),
            shape: Vec::new(),
            offsets: [0, 1].map(|side| self.lanes(|_, task| task.probe.roots[mode].offsets[side])),
            live: self.lanes(|_, _| 1.0),
        };
        let words =
            std::array::from_fn(|lane| self.tasks.get(lane).map_or(&[][..], |task| task.word));
        Tube::new(
            periods,
            histories,
            words,
            &(0..periods.modes.len()).map(root).collect::<Vec<_>>(),
        )
    }
}

impl LaneJob for TaskBatch<'_> {
    type Output = (Vec<Finding>, u64);

    fn run<L: Lanes>(self) -> Self::Output {
        let Sweep {
            periods,
            tail,
            horizon,
            purpose,
            ..
        } = self.sweep;
        let is_traced = purpose == SweepKind::Trace;
        let radius = round_up(tail.radius + periods.resting.radius());
        let (mut tube, mut first_length) = (self.tube::<L>(), None);
        let mut findings = vec![Finding::default(); self.tasks.len()];
        for depth in 0.. {
            self.include_start(&mut tube, depth, &mut findings);
            let is_stopped = self.budget.is_stopped();
            let must_end =
                is_stopped || tube.work > self.allowed || (is_traced && depth >= self.longest);
            // The later radius can be far smaller, so a trace still waits a little for it.
            let last_wait = Some(tail.late.0)
                .filter(|&wait| is_traced && must_end && !is_stopped && wait <= depth / 8)
                .unwrap_or(0);
            if depth % TUNING.tail_interval == 0 || must_end {
                let [low, high, length] = at_rest(&tube, periods);
                let negligible = first_length
                    .get_or_insert(length)
                    .times(TUNING.negligible)
                    .at_least(L::splat(1e-28));
                for (lane, finding) in open(&mut findings, depth) {
                    let (task, length) = (&self.tasks[lane], length.lane(lane));
                    let must_end =
                        must_end || (length <= negligible.lane(lane) && depth >= task.after);
                    for (wait, radius) in [(0, tail.radius), tail.late] {
                        let term = round_up(length * radius);
                        let later = [low, high].map(|rest| add_up(rest.lane(lane), term));
                        if depth + wait < finding.last
                            && ((must_end && wait == last_wait)
                                || finding.may_end(later, term, depth, task, purpose))
                        {
                            (finding.last, finding.tail) = (depth + wait, later);
                        }
                    }
                }
            }
            for (_, finding) in open(&mut findings, depth).filter(|_| horizon == Some(depth)) {
                (finding.last, finding.tail) = (depth, NOTHING);
            }
            let is_open = self.lanes::<L>(|lane, _| f64::from(depth < findings[lane].last));
            if !is_open.any() {
                break;
            }
            tube.cells
                .iter_mut()
                .for_each(|(_, cell)| cell.live = cell.live * is_open);
            if is_traced {
                record_gains(&mut tube, periods, depth, &mut findings);
            }
            tube.advance(|period| &period.known, radius);
        }
        for (finding, task) in findings.iter_mut().zip(self.tasks) {
            let peaks_at = finding.peaks_at;
            finding.include(finding.tail, task.after.max(finding.last + 1), task.goals);
            finding.peaks_at = peaks_at;
        }
        (findings, tube.work)
    }
}

/// Those that follow the tube to this depth, with their lanes.
fn open(findings: &mut [Finding], depth: u64) -> impl Iterator<Item = (usize, &mut Finding)> {
    findings
        .iter_mut()
        .enumerate()
        .filter(move |(_, finding)| depth <= finding.last)
}

impl Default for Finding {
    fn default() -> Finding {
        Finding {
            bounds: NOTHING,
            peaks_at: [0; 2],
            safe_before: u64::MAX,
            last: u64::MAX,
            tail: NOTHING,
            trace: Vec::new(),
            gains: Vec::new(),
        }
    }
}

impl Finding {
    fn include(&mut self, bounds: [f64; 2], period: u64, goals: [f64; 2]) {
        for side in 0..2 {
            let bound = most(self.bounds[side], bounds[side]);
            if bound > self.bounds[side] {
                (self.bounds[side], self.peaks_at[side]) = (bound, period);
            }
            if bound > goals[side] {
                self.safe_before = self.safe_before.min(period);
            }
        }
    }

    /// Whether nothing is gained by going on, if the tail gives `later`, of which its ball adds `term`.
    fn may_end(
        &self,
        later: [f64; 2],
        term: f64,
        depth: u64,
        task: &Task,
        purpose: SweepKind,
    ) -> bool {
        let width = self.bounds[0] + self.bounds[1];
        let share = if purpose == SweepKind::Trace && depth > TUNING.slow_periods {
            TUNING.slow_tail_share
        } else {
            TUNING.tail_share
        };
        let is_small = term <= share * width;
        let fits = |side: usize| {
            let (peak, goal) = (self.bounds[side], task.goals[side]);
            (is_small && peak > goal)
                || (later[side] <= peak.max(goal) && (is_small || purpose != SweepKind::Trace))
        };
        let is_lost = !(width + term).lt(&f64::INFINITY)
            || (purpose == SweepKind::Verdict && self.safe_before < u64::MAX);
        is_lost || (fits(0) && fits(1))
    }
}

/// Bounds `-q` and `q` where the moving coordinates are zero, and what each unit of their length adds.
fn at_rest<L: Lanes>(tube: &Tube<L>, periods: &Periods) -> [L; 3] {
    tube.largest(
        #[inline(always)]
        |_, cell| {
            let [low, high] = with_offsets(cell, cell.over(&periods.resting));
            Some([low, high, cell.length(periods.moving)])
        },
    )
}

fn record_gains<L: Lanes>(
    tube: &mut Tube<L>,
    periods: &Periods,
    depth: u64,
    findings: &mut [Finding],
) {
    for at in 0..periods.modes[0].assumed.len() {
        let mut gains = [L::zero(); 2];
        for pushes in periods
            .modes
            .iter()
            .filter_map(|period| period.assumed[at].as_ref())
        {
            let own = tube.largest(
                #[inline(always)]
                |_, cell| Some(cell.over(pushes)),
            );
            gains = [0, 1].map(|side| larger(gains[side], own[side]));
            tube.work +=
                (tube.cells.len() * (20 + pushes.rows.len() + periods.size.pow(2)) / 2) as u64;
        }
        open(findings, depth + 1)
            .for_each(|(lane, finding)| finding.gains.push(gains.map(|gain| gain.lane(lane))));
    }
}
