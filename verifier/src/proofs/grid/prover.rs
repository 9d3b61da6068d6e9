//! The default method on grids: one whole grid, then ever finer ones where starts are unproved.

use rustc_hash::FxHashMap;

use super::balance;
use super::dense::{Cache, Draft, MAX_CELLS};
use super::extents::extents;
use super::fixpoint::{Graph, escape, lost_states};
use super::geometry::Grid;
use super::levels;
use super::region::{Gaps, boxes, cell_counts, marked, starts_in};
use super::sets::{ALL, Set, Sets};
use super::sparse::{MAX_NODES, SparseGraph};
use super::tuning::{
    AUTOMATON_STATES, DEFAULT_CELLS, DEFAULT_TAPE_WORK, LARGE_AUTOMATON_STATES, WHOLE_LINE_CELLS,
};
use crate::api::{Block, Bound, Cause, Cells, Proof, Refusal};
use crate::budget::{Budget, Halt};
use crate::misses::Automaton;
use crate::numerics::{Extent, Interval};
use crate::proofs::prover::{Hint, Problem, ProofFailure, Prover, Standing};

/// A solved grid.
struct Level {
    grid: Grid,
    /// The node of each cell that has one, unless all do.
    numbers: Option<FxHashMap<u64, u32>>,
    /// By node.
    lost: Vec<Set>,
}

impl Level {
    fn node(&self, cell: u64) -> Option<usize> {
        self.numbers
            .as_ref()
            .map_or(Some(cell as usize), |numbers| {
                numbers.get(&cell).map(|&node| node as usize)
            })
    }
}

/// The box to lay a grid on, or else what rules a grid out. No graph here knows the time, or the
/// event before a period.
pub fn ground(problem: Problem) -> Result<Vec<Extent>, &'static str> {
    let (system, layout) = (problem.system, &problem.system.layout);
    if system.recalls_event() {
        return Err("`on overrun skip`");
    } else if system.last_onset() > 0 {
        return Err("`after`");
    }
    extents(problem).map_err(|axis| match axis {
        _ if axis < layout.declared => "a state that has no safe range",
        _ if axis < layout.states => "`nominal`",
        _ => "a memory or a stored input that has no bound over the safe set",
    })
}

pub struct GridProver<'a> {
    problem: Problem<'a>,
    cache: &'a mut Cache,
    first: Grid,
    refine: bool,
    sets: Sets,
    levels: Vec<Level>,
    /// Whether each cell of the states is safe on the first grid, once that is solved.
    safe: Option<Vec<bool>>,
    /// The cells of the states that each finer grid added.
    gains: Vec<(Grid, Vec<u64>)>,
    gaps: Option<Gaps>,
    /// Some cells of the last level, spread over those that it followed.
    samples: Vec<u64>,
    failure: Option<ProofFailure>,
}

impl<'a> GridProver<'a> {
    /// `hint` is the model's grid. `None` if there is no [`ground`] for one. A horizon is passed
    /// over, as what is safe for ever is safe up to it.
    pub fn new(
        problem: Problem<'a>,
        hint: Option<&[u32]>,
        refine: bool,
        cache: &'a mut Cache,
    ) -> Result<Option<Self>, Refusal> {
        let system = problem.system;
        let (axes, states) = (system.layout.axes(), system.layout.declared);
        let Ok(extents) = ground(problem) else {
            return Ok(None);
        };
        let levels = levels::of_axes(problem);
        let continuous = levels.iter().filter(|levels| levels.is_none()).count();
        let even = |cells: f64, axes: usize| {
            (libm::pow(cells, 1.0 / axes as f64).min(128.0) as u64 / 2 * 2).max(2)
        };
        let mut counts: Vec<u64> = match hint {
            Some(hint) => hint.iter().map(|&count| count.into()).collect(),
            None => {
                let affordable = DEFAULT_TAPE_WORK
                    / (system.modes[0].sample.work() + 30 * system.plants[0].rates.work()) as f64;
                vec![even(DEFAULT_CELLS.min(affordable), continuous); states]
            }
        };
        // The other axes get as many cells as a state, as far as that keeps the grid small.
        let room = if refine { 20_000.0 } else { 2_000_000.0 }
            / counts.iter().map(|&count| count as f64).product::<f64>();
        let finest = counts.iter().copied().max().unwrap_or(1);
        counts.resize(axes, finest.min(even(room, (continuous - states).max(1))));
        for (count, levels) in counts.iter_mut().zip(&levels) {
            *count = levels.as_ref().map_or(*count, |levels| levels.len() as u64);
        }
        if counts
            .iter()
            .try_fold(1u64, |total, &count| total.checked_mul(count))
            .is_none_or(|total| total > MAX_CELLS)
        {
            return Err(Refusal::TooManyCells(MAX_CELLS));
        }
        Ok(Grid::on(extents, states, &counts)
            .and_then(|grid| grid.with_levels(&levels))
            .map(|first| GridProver {
                problem,
                cache,
                first,
                refine,
                sets: Sets::new(Automaton::lean(problem.constraints, AUTOMATON_STATES)),
                levels: Vec::new(),
                safe: None,
                gains: Vec::new(),
                gaps: None,
                samples: Vec::new(),
                failure: None,
            }))
    }

    fn solve_whole(&mut self, grid: Grid, budget: Budget) -> Result<(), Halt> {
        let Problem { system, isa, .. } = self.problem;
        let (draft, patience) = if self.levels.is_empty() {
            let draft = self.cache.draft(
                system,
                grid.clone(),
                isa,
                budget,
                if self.refine { 0.3 } else { 0.9 },
            )?;
            // Refinement does more for a verdict than sharpening, which mostly adds to the region.
            let patience = (2 * draft.work)
                .clamp(10_000_000, if self.refine { 100_000_000 } else { u64::MAX });
            (draft, patience)
        } else {
            (
                Draft::new(system, grid.clone(), isa, budget, 0.0)?.into(),
                0,
            )
        };
        let (graph, lost) = draft.sharpened(system, isa, patience, budget, |graph| {
            lost_states(graph, &mut self.sets, budget)
        })?;
        let level = Level {
            grid,
            numbers: None,
            lost,
        };
        if self.levels.is_empty() {
            let offsets = level
                .grid
                .cells(level.grid.start_offsets(&self.problem.starts.others));
            let is_safe = |cell: u64| {
                offsets
                    .iter()
                    .all(|offset| !self.sets.contains(level.lost[(cell + offset) as usize], 0))
                    && self.keeps_conditions(&level.grid, cell)
            };
            self.safe = Some((0..level.grid.state_cells()).map(is_safe).collect());
        }
        let needed = self.needed(&level.grid);
        self.record(level, needed, &*graph, |node| node as u64, budget)
    }

    /// A graph vouches only for the starts in a cell that meet the conditions.
    fn keeps_conditions(&self, grid: &Grid, cell: u64) -> bool {
        let system = self.problem.system;
        !system.has_conditions() || system.doubtful_condition(&grid.block(cell)).is_none()
    }

    fn solve_reached(&mut self, grid: Grid, budget: Budget) -> Result<(), Halt> {
        let offsets = grid.start_offsets(&self.problem.starts.others);
        let gaps = self.gaps.as_ref().map_or(0, |gaps| gaps.cells.len() as u64);
        if (gaps << grid.states).saturating_mul(grid.size(offsets)) > MAX_NODES as u64 {
            return Err(Halt::Spent);
        }
        let (needed, offsets) = (self.needed(&grid), grid.cells(offsets));
        let starts: Vec<u64> = offsets
            .iter()
            .flat_map(|offset| needed.iter().map(move |cell| cell + offset))
            .collect();
        // A level takes over what the one before it knew, so the finest that has the cell knows most.
        let inherited = |fine: &Grid, cell: u64| {
            let known = |level: &Level| {
                level
                    .node(level.grid.parent(fine, cell))
                    .map(|node| level.lost[node])
            };
            self.levels.iter().rev().find_map(known).unwrap_or(ALL)
        };
        let mut graph = SparseGraph::explore(
            self.problem,
            grid.clone(),
            &starts,
            &inherited,
            &mut self.sets,
            budget,
        )?;
        let lost = lost_states(&graph, &mut self.sets, budget)?;
        let level = Level {
            grid,
            numbers: Some(std::mem::take(&mut graph.numbers)),
            lost,
        };
        self.record(level, needed, &graph, |node| graph.cell(node), budget)
    }

    /// The cells of the states on a new level that hold unproved starts, ascending.
    fn needed(&self, grid: &Grid) -> Vec<u64> {
        let Some(inside) = &self.problem.starts.inside else {
            return Vec::new();
        };
        let cover = grid.cover(inside);
        let Some(gaps) = &self.gaps else {
            return grid.cells(grid.span(cover.into_iter()));
        };
        let mut needed = Vec::new();
        for &gap in &gaps.cells {
            // Where the two do not overlap they touch, and the nearest child holds the starts there.
            let shared = |([first, last], cover): ([u64; 2], &[u64; 2])| {
                cover.map(|index| index.clamp(first, last))
            };
            let span = grid.span(gaps.grid.children(grid, gap).zip(&cover).map(shared));
            grid.rows(span, |row| needed.extend(row));
        }
        needed.sort_unstable();
        needed
    }

    /// Sorts the needed cells of a solved level into gains and gaps, and notes why a gap is one.
    fn record(
        &mut self,
        level: Level,
        needed: Vec<u64>,
        graph: &impl Graph,
        cell_of: impl Fn(usize) -> u64,
        budget: Budget,
    ) -> Result<(), Halt> {
        let Problem { system, starts, .. } = self.problem;
        let (grid, inside) = (&level.grid, starts.inside.as_deref().unwrap_or_default());
        let offsets = grid.cells(grid.start_offsets(&self.problem.starts.others));
        let lost_node = |cell: u64| {
            let mut nodes = offsets
                .iter()
                .map(|offset| level.node(cell + offset).expect("every start has a node"));
            nodes.find(|&node| self.sets.contains(level.lost[node], 0))
        };
        let broken = |cell: u64| {
            system
                .has_conditions()
                .then(|| system.doubtful_condition(&starts_in(grid, cell, inside)))
                .flatten()
        };
        let work = needed.len() as u64 * if system.has_conditions() { 1000 } else { 20 };
        let (gained, open): (Vec<u64>, Vec<u64>) = needed
            .into_iter()
            .partition(|&cell| lost_node(cell).is_none() && broken(cell).is_none());
        // The gap farthest out is the likeliest to hold a real counterexample.
        let outwardness = |&cell: &u64| -> u64 {
            grid.axes[..grid.states]
                .iter()
                .map(|axis| (2 * axis.index(cell) + 1).abs_diff(axis.count) * 1024 / axis.count)
                .sum()
        };
        if let Some(gap) = open.iter().copied().max_by_key(outwardness) {
            let start: Vec<f64> = starts_in(grid, gap, inside)
                .into_iter()
                .map(Interval::mid)
                .collect();
            let found =
                lost_node(gap).and_then(|node| escape(graph, &self.sets, &level.lost, node));
            let (cause, near, misses) = match (found, broken(gap)) {
                (Some(escape), _) => (
                    escape.cause,
                    grid.center(cell_of(escape.node)),
                    escape.misses,
                ),
                (None, Some(condition)) => (
                    Cause::MayCross(Bound::Condition(condition)),
                    start.clone(),
                    Vec::new(),
                ),
                (None, None) => (Cause::Unsettled, start.clone(), Vec::new()),
            };
            self.failure = Some(ProofFailure {
                cause,
                near: Some(near),
                hint: Some(Hint {
                    start,
                    misses,
                    target: None,
                }),
            });
        }
        // The step is odd and near the golden ratio, so that the samples do not line up with an axis.
        self.samples = (1..=8)
            .map(|index| cell_of(index * ((graph.len() * 618 / 1000) | 1) % graph.len()))
            .collect();
        if self.gaps.is_some() {
            self.gains.push((grid.clone(), gained));
        }
        self.gaps = Some(Gaps {
            grid: grid.clone(),
            cells: open,
        });
        self.levels.push(level);
        // The level stands, whatever is left of the budget.
        budget.charge(work).or_else(|halt| {
            if halt == Halt::Spent {
                Ok(())
            } else {
                Err(halt)
            }
        })
    }

    /// The grid after a level, unless there is none.
    fn finer(&self, level: &Level, budget: Budget) -> Option<Grid> {
        let cut = |parts: &[u64]| {
            level
                .grid
                .refined(parts)
                .filter(|grid| grid.total > level.grid.total)
        };
        // The balance is judged on a few cells only, so now and then every axis is cut regardless.
        let balanced = (!self.levels.len().is_multiple_of(4)).then(|| {
            cut(&balance::parts(
                self.problem,
                &level.grid,
                &self.samples,
                budget,
            ))
        });
        balanced
            .flatten()
            .or_else(|| cut(&vec![2; level.grid.axes.len()]))
    }

    /// Once, when a few levels have failed: goes on with an automaton that is closer to the truth.
    fn try_larger_automaton(&mut self) {
        let patience = if self.first.axes.len() == 1 { 9 } else { 5 };
        if self.levels.len() == patience && !self.sets.automaton.is_exact() {
            let exact = Some(Automaton::lean(
                self.problem.constraints,
                LARGE_AUTOMATON_STATES,
            ))
            .filter(Automaton::is_exact);
            self.sets = Sets::new(
                exact.unwrap_or_else(|| Automaton::new(self.problem.constraints, AUTOMATON_STATES)),
            );
            self.levels
                .iter_mut()
                .for_each(|level| level.lost.fill(ALL));
        }
    }
}

impl Prover for GridProver<'_> {
    fn stage(&self) -> &'static str {
        if self.levels.is_empty() {
            "mapping cells"
        } else {
            "refining the grid"
        }
    }

    fn step(&mut self, budget: Budget) -> Result<Standing, Halt> {
        let spent = budget.spent();
        self.try_larger_automaton();
        match self.levels.last().map(|level| self.finer(level, budget)) {
            None => self.solve_whole(self.first.clone(), budget)?,
            Some(None) => return Ok(Standing::Stuck),
            Some(Some(grid)) if grid.axes.len() == 1 && grid.total <= WHOLE_LINE_CELLS => {
                self.solve_whole(grid, budget)?
            }
            Some(Some(grid)) => self.solve_reached(grid, budget)?,
        }
        Ok(
            if self.gaps.as_ref().is_some_and(|gaps| gaps.cells.is_empty()) {
                Standing::Proved(if self.levels.len() == 1 {
                    Proof::Grid
                } else {
                    Proof::RefinedGrid
                })
            } else if self.refine {
                Standing::Open(
                    (budget.spent() - spent) << self.first.states.max(self.first.axes.len().min(2)),
                )
            } else {
                Standing::Stuck
            },
        )
    }

    fn failure(&self) -> Option<&ProofFailure> {
        self.failure.as_ref()
    }

    fn cells(&self) -> Option<Cells> {
        Some(cell_counts(&self.first, self.safe.as_ref()?))
    }

    fn share(&self) -> f64 {
        self.gaps
            .as_ref()
            .map_or(0.0, |gaps| gaps.proved_share(self.problem.starts))
    }

    fn region(&self) -> Vec<Block> {
        let mut region = self
            .safe
            .as_ref()
            .map_or_else(Vec::new, |safe| boxes(&self.first, marked(safe)));
        for (grid, cells) in &self.gains {
            region.extend(boxes(
                grid,
                cells
                    .iter()
                    .copied()
                    .filter(|&cell| self.keeps_conditions(grid, cell)),
            ));
        }
        region
    }

    fn proves(&mut self, block: &[Extent], budget: Budget) -> bool {
        self.gaps.as_ref().is_some_and(|gaps| {
            budget.charge(20_000 + 5 * gaps.cells.len() as u64).is_ok() && gaps.avoid(block)
        })
    }
}
