//! Bounds probes over all periods: period `k` by the tube `k` periods back on the start, and all
//! from some period on by the tube that far back on the tail.

use rayon::prelude::*;

use super::cell::{Cell, add_up};
use super::history::Histories;
use super::periods::Periods;
use super::probe::{Probe, most};
use super::tail::Tail;
use super::tube::{InLanes, LANES, Tube, in_lanes, with_offsets};
use super::tuning::TUNING;
use crate::budget::{Budget, Halt};
use crate::numerics::{Isa, Lanes, round_up};

/// The batches that run side by side. Work is charged after each such round.
const ROUND: usize = 4;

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
    /// What the tail gave, for all periods from `depth` on.
    pub tail: [f64; 2],
    pub depth: u64,
    /// If traced, the bounds by period.
    pub trace: Vec<[f64; 2]>,
    /// If traced, by period back and then by noise: what it adds while it is in `[0, 1]`.
    pub gains: Vec<[f64; 2]>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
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
    pub purpose: Purpose,
    pub isa: Isa,
}

impl Sweep<'_> {
    pub fn run(self, tasks: &[Task], budget: Budget) -> Result<Vec<Finding>, Halt> {
        let mut findings = Vec::with_capacity(tasks.len());
        for round in tasks.chunks(ROUND * LANES) {
            let allowed = budget.left() / round.len().div_ceil(LANES) as u64;
            let batch = |tasks| {
                in_lanes(
                    self.isa,
                    Batch {
                        sweep: self,
                        tasks,
                        allowed,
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

struct Batch<'a> {
    sweep: Sweep<'a>,
    tasks: &'a [Task<'a>],
    /// Past this much work, what is left gets the tail's bound, however large.
    allowed: u64,
    budget: Budget<'a>,
}

impl Batch<'_> {
    fn lanes<L: Lanes>(&self, value: impl Fn(usize, &Task) -> f64) -> L {
        L::from_fn(|lane| self.tasks.get(lane).map_or(0.0, |task| value(lane, task)))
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

impl InLanes for Batch<'_> {
    type Output = (Vec<Finding>, u64);

    fn run<L: Lanes>(self) -> Self::Output {
        let Sweep {
            periods,
            tail,
            horizon,
            purpose,
            ..
        } = self.sweep;
        let (traced, longest) = (
            purpose == Purpose::Trace,
            (TUNING.max_trace / (1 + periods.modes[0].assumed.len())) as u64,
        );
        let radius = round_up(tail.radius + periods.resting.radius());
        let mut tube = self.tube::<L>();
        let (bounds, none) = ([f64::MIN; 2], Vec::new);
        let blank = Finding {
            bounds,
            peaks_at: [0; 2],
            safe_before: u64::MAX,
            tail: bounds,
            depth: u64::MAX,
            trace: none(),
            gains: none(),
        };
        let (mut findings, mut first_term) = (vec![blank; self.tasks.len()], None);
        for depth in 0.. {
            let is_open = |finding: &Finding| finding.depth == u64::MAX;
            let counts = |task: &Task| {
                depth >= task.after
                    && horizon.is_none_or(|last| depth < last || task.probe.instant == 0.0)
            };
            let enough = [0, 1].map(|side| {
                self.lanes(|lane, task| match (counts(task), traced) {
                    (true, true) => f64::MIN,
                    (true, false) => task.goals[side].max(findings[lane].bounds[side]),
                    (false, _) => f64::INFINITY,
                })
            });
            let now = tube.at_start(enough);
            for (lane, finding) in findings
                .iter_mut()
                .enumerate()
                .filter(|(_, finding)| is_open(finding))
            {
                let now = if counts(&self.tasks[lane]) {
                    now.map(|bound| bound.lane(lane))
                } else {
                    bounds
                };
                finding.trace.extend(traced.then_some(now));
                finding.include(now, depth, self.tasks[lane].goals);
                finding.depth = if horizon == Some(depth) {
                    depth + 1
                } else {
                    u64::MAX
                };
            }
            let must_end = tube.work > self.allowed
                || (traced && depth >= longest)
                || self.budget.is_stopped();
            if depth % TUNING.tail_interval == 0 || must_end {
                let [low, high, term] = on_tail(&tube, periods, tail);
                let negligible = first_term
                    .get_or_insert(term)
                    .times(TUNING.negligible)
                    .at_least(L::splat(1e-28 * radius));
                for (lane, finding) in findings
                    .iter_mut()
                    .enumerate()
                    .filter(|(_, finding)| is_open(finding))
                {
                    let (task, later, term) = (
                        &self.tasks[lane],
                        [low.lane(lane), high.lane(lane)],
                        term.lane(lane),
                    );
                    let is_small =
                        term <= TUNING.tail_share * (finding.bounds[0] + finding.bounds[1]);
                    let fits = |side: usize| {
                        let (peak, goal) = (finding.bounds[side], task.goals[side]);
                        (is_small && peak > goal)
                            || (later[side] <= peak.max(goal) && (is_small || !traced))
                    };
                    let is_lost = !(finding.bounds[0] + finding.bounds[1] + term)
                        .lt(&f64::INFINITY)
                        || (purpose == Purpose::Verdict && finding.safe_before < u64::MAX);
                    if must_end
                        || is_lost
                        || (fits(0) && fits(1))
                        || (term <= negligible.lane(lane) && depth >= task.after)
                    {
                        (finding.tail, finding.depth) = (later, depth + 1);
                        let peaks_at = finding.peaks_at;
                        finding.include(later, (depth + 1).max(task.after), task.goals);
                        finding.peaks_at = peaks_at;
                    }
                }
            }
            let open = self.lanes::<L>(|lane, _| f64::from(is_open(&findings[lane])));
            if !open.any() {
                break;
            }
            tube.cells
                .iter_mut()
                .for_each(|(_, cell)| cell.live = cell.live * open);
            if traced {
                record_gains(&mut tube, periods, &mut findings);
            }
            tube.advance(|period| &period.known, radius);
        }
        (findings, tube.work)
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
}

/// Bounds `-q` and `q` for any sample in the tail's ball, and the part of that due to the ball.
fn on_tail<L: Lanes>(tube: &Tube<L>, periods: &Periods, tail: Tail) -> [L; 3] {
    tube.largest(
        #[inline(always)]
        |_, cell| {
            let term = round_up(cell.length(periods.moving).times(tail.radius));
            let [low, high] = with_offsets(cell, cell.over(&periods.resting));
            Some([add_up(low, term), add_up(high, term), term])
        },
    )
}

fn record_gains<L: Lanes>(tube: &mut Tube<L>, periods: &Periods, findings: &mut [Finding]) {
    for at in 0..periods.modes[0].assumed.len() {
        let mut gains = [L::zero(); 2];
        for period in &periods.modes {
            let pushes = &period.assumed[at].1;
            let own = tube.largest(
                #[inline(always)]
                |_, cell| Some(cell.over(pushes)),
            );
            gains = [0, 1].map(|side| super::cell::larger(gains[side], own[side]));
            tube.work +=
                (tube.cells.len() * (20 + pushes.rows.len() + periods.size.pow(2)) / 2) as u64;
        }
        for (lane, finding) in findings
            .iter_mut()
            .enumerate()
            .filter(|(_, finding)| finding.depth == u64::MAX)
        {
            finding.gains.push(gains.map(|gain| gain.lane(lane)));
        }
    }
}
