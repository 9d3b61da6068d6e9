//! Proposes the pattern that takes a probe farthest. Floating point: it proves nothing.
//!
//! A beam of patterns grows backward, each with its exact direction. They compete by what they make
//! of the previous best run's sample at that depth, so each pass improves on the one before.

use rustc_hash::FxHashMap;

use super::cell::{Cell, Support};
use super::motion::mode_of;
use super::periods::Periods;
use super::sweep::Task;
use super::tuning::TUNING;
use crate::budget::Budget;
use crate::misses::Automaton;
use crate::numerics::inner;

#[derive(Clone, Debug)]
pub struct WorstRun {
    pub value: f64,
    /// From the first period to the one that is asked about; `true` is a miss.
    pub pattern: Vec<bool>,
    /// In periods.
    pub at: f64,
}

struct BeamEntry {
    cell: Cell<f64>,
    state: usize,
    /// The last events read, a bit each.
    recent: u64,
    link: usize,
    score: f64,
}

pub struct Beam<'a> {
    pub periods: &'a Periods,
    pub automaton: &'a Automaton,
    /// The longest window.
    pub window: u32,
    pub horizon: Option<u64>,
    pub task: Task<'a>,
    pub side: usize,
}

impl Beam<'_> {
    /// Looks around the period `peak`. Also returns its work, which is about `allowed` at most.
    pub fn search(&self, peak: u64, allowed: u64, budget: Budget) -> (WorstRun, u64) {
        let first = WorstRun {
            value: f64::MIN,
            pattern: vec![false; peak as usize + 1],
            at: peak as f64 + self.task.probe.instant,
        };
        let (mut best, mut work) = (first.clone(), 0);
        // Each ascent can end in a local peak: one begins blind, and one from the run without misses.
        for mut samples in [Vec::new(), self.samples(&first.pattern)] {
            let (mut value, mut around) = (f64::MIN, peak);
            for _ in 0..TUNING.beam_passes {
                let run = self.pass(&samples, around, &mut work, allowed, budget);
                if run.value <= value + 1e-4 * run.value.abs() {
                    break;
                }
                (value, around, samples) = (
                    run.value,
                    peak.max(run.at as u64),
                    self.samples(&run.pattern),
                );
                if value > best.value {
                    best = run;
                }
            }
        }
        (best, work)
    }

    fn sign(&self) -> f64 {
        2.0 * self.side as f64 - 1.0
    }

    fn root(&self, mode: usize) -> Cell<f64> {
        let (probe, root) = (self.task.probe, &self.task.probe.roots[mode]);
        Cell {
            centre: root.direction.clone(),
            shape: Vec::new(),
            offsets: root.offsets.map(|offset| offset - probe.slack),
            live: 1.0,
        }
    }

    /// The samples of the worst run with a pattern, from the last back to the first.
    fn samples(&self, pattern: &[bool]) -> Vec<Vec<f64>> {
        let (periods, last) = (self.periods, pattern.len() - 1);
        let mode = |at: usize| mode_of(periods.modes.len(), at > 0 && pattern[at - 1], pattern[at]);
        let mut cells = vec![self.root(mode(last))];
        for period in (0..last).rev().map(|at| &periods.modes[mode(at)]) {
            cells.push(cells[cells.len() - 1].earlier(&period.map, &period.known, 0.0));
        }
        let farthest = |set: &Support, cell: &Cell<f64>| {
            let mut point = set.rows[..periods.size].to_vec();
            for generator in set.rows.chunks(periods.size).skip(1) {
                let sign = self.sign() * inner(generator, &cell.centre).signum();
                point
                    .iter_mut()
                    .zip(generator)
                    .for_each(|(entry, step)| *entry += sign * step);
            }
            point
        };
        let mut samples = vec![farthest(&periods.start, &cells[last])];
        for at in 0..last {
            let period = &periods.modes[mode(at)];
            let mut next = farthest(&period.known, &cells[last - at - 1]);
            for (column, value) in period.map.columns.chunks(periods.size).zip(&samples[at]) {
                next.iter_mut()
                    .zip(column)
                    .for_each(|(entry, factor)| *entry += factor * value);
            }
            samples.push(next);
        }
        samples.reverse();
        samples
    }

    fn pass(
        &self,
        samples: &[Vec<f64>],
        around: u64,
        work: &mut u64,
        allowed: u64,
        budget: Budget,
    ) -> WorstRun {
        let (periods, ahead) = (self.periods, u64::from(self.periods.recalls_event()));
        let last = self.horizon.map_or(u64::MAX, |horizon| {
            horizon.saturating_sub(u64::from(self.task.probe.instant > 0.0))
        });
        let last = last.min(around + around / 4 + 2 * u64::from(self.window.min(64)));
        let mut paths = vec![BeamEntry {
            cell: self.root(0),
            state: 0,
            recent: 0,
            link: 0,
            score: 0.0,
        }];
        let (mut links, mut best) = (vec![(0, false)], (f64::MIN, 0, 0));
        let (window, mut price) = ((1 << (self.window - 1).min(63)) - 1, 0.0);
        for read in 0..=last + ahead {
            let (depth, mut places, mut next) = (
                read.saturating_sub(ahead),
                FxHashMap::default(),
                Vec::<(BeamEntry, bool)>::new(),
            );
            let (mut gain, mut meet) = (0.0f64, 0.0);
            for (path, missed) in paths.iter().flat_map(|path| [(path, false), (path, true)]) {
                let Some(state) = self.automaton.next(path.state, missed) else {
                    continue;
                };
                let mode = periods.mode_back(path.recent & 1 == 1, missed);
                let period = &periods.modes[mode];
                let cell = if depth == 0 {
                    self.root(mode)
                } else {
                    path.cell.earlier(&period.map, &period.known, 0.0)
                };
                let value = cell.offsets[self.side] + cell.over(&periods.start)[self.side];
                if value > best.0
                    && read >= ahead
                    && depth >= self.task.after
                    && !(ahead == 1 && missed)
                {
                    links.push((path.link, missed));
                    best = (value, depth, links.len() - 1);
                }
                let score = samples.get(depth as usize).map_or(value, |sample| {
                    cell.offsets[self.side] + self.sign() * inner(&cell.centre, sample)
                });
                let recent = path.recent << 1 | u64::from(missed);
                let misses = recent & window;
                let key = if read < TUNING.beam_exact {
                    (0, recent)
                } else {
                    (
                        misses.count_ones(),
                        (recent.trailing_ones() << 2) as u64 | recent & 3,
                    )
                };
                // A miss is paid off as it leaves the window, at the price that one is worth now.
                (gain, meet) = (if missed { gain.max(score - meet) } else { gain }, score);
                let ages = (0..64 - misses.leading_zeros()).filter(|age| misses >> age & 1 == 1);
                let score = score
                    - price
                        * ages
                            .map(|age| f64::from(self.window - 1 - age))
                            .sum::<f64>();
                let (child, place) = (
                    (
                        BeamEntry {
                            cell,
                            state,
                            recent,
                            link: path.link,
                            score,
                        },
                        missed,
                    ),
                    *places.entry(key).or_insert(next.len()),
                );
                match next.get_mut(place) {
                    Some(rival) if score > rival.0.score => *rival = child,
                    Some(_) => {}
                    None => next.push(child),
                }
                *work += 150
                    + (periods.size.pow(2) + periods.start.rows.len() + period.known.rows.len())
                        as u64
                        / 2;
            }
            let link = |(path, missed): (BeamEntry, bool)| {
                links.push((path.link, missed));
                BeamEntry {
                    link: links.len() - 1,
                    ..path
                }
            };
            (paths, price) = (
                next.into_iter().map(link).collect(),
                gain / f64::from(self.window),
            );
            if *work > allowed || budget.is_stopped() {
                break;
            }
        }
        let (value, depth, link) = best;
        let events = std::iter::successors(Some(links[link]), |&(earlier, _)| Some(links[earlier]))
            .map(|(_, missed)| missed);
        WorstRun {
            value,
            pattern: events
                .skip(ahead as usize)
                .take(depth as usize + 1)
                .collect(),
            at: depth as f64 + self.task.probe.instant,
        }
    }
}
