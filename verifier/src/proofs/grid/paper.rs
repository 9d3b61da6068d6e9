//! The published method: blocks of `K` periods, and safety at sampling instants.

use std::collections::VecDeque;
use std::ops::Range;

use rayon::prelude::*;
use saw_grammar::internal::ControlLoop;
use saw_grammar::{Actuation, MissConstraint, Model, OnMiss};

use super::dense::{Cache, DenseGraph, MAX_CELLS};
use super::extents::extents;
use super::fixpoint::Graph;
use super::geometry::Grid;
use super::paths::count_paths;
use super::region::{Gaps, boxes, cell_counts, marked};
use super::tuning::PARALLEL_CELLS;
use crate::api::{Cause, Options, Outcome, PaperCounts, Proof, Refusal, Verdict};
use crate::budget::{Budget, Halt};
use crate::proofs::proved_box;
use crate::proofs::prover::{Problem, ProofFailure};
use crate::system::Event;

/// Cells are handed to threads in chunks of this many.
const CHUNK: usize = 1 << 10;

/// At most `misses` in each block of `periods`.
#[derive(Clone, Copy)]
pub struct Blocks {
    pub misses: u32,
    pub periods: u32,
}

fn blocks(model: &ControlLoop) -> Result<Blocks, Refusal> {
    // Whatever the language has gained or gains is refused here.
    let model = Model::try_from(model).map_err(Refusal::NotInPaper)?;
    let refused = [
        (!model.parameters.is_empty(), "parameters"),
        (model.on_miss == OnMiss::Hold, "`on miss hold`"),
        (model.actuation == Actuation::Delayed, "`actuation delayed`"),
        (
            !model.conditions.is_empty(),
            "safe conditions other than ranges",
        ),
        (model.constraints.len() > 1, "more than one miss constraint"),
    ];
    match (
        refused.into_iter().find(|(present, _)| *present),
        model.constraints.first(),
    ) {
        (Some((_, construct)), _) => Err(Refusal::NotInPaper(construct)),
        (None, Some(&MissConstraint::AtMost { misses, window })) => Ok(Blocks {
            misses,
            periods: window,
        }),
        (None, _) => Err(Refusal::NotInPaper(
            "a constraint on misses or meets in a row",
        )),
    }
}

/// Most rows are far too short for a vectorised loop.
#[inline(always)]
fn least_of(row: &[u32]) -> u32 {
    match row.len() {
        length @ 1..=3 => row[0].min(row[length / 2]).min(row[length - 1]),
        _ => row.iter().copied().fold(u32::MAX, u32::min),
    }
}

/// For each cell, the fewest misses with which a path of one block meets a missing edge or ends in
/// a `bad` cell; one more than a block allows if there is none.
fn fewest_misses(
    graph: &DenseGraph,
    blocks: Blocks,
    bad: &[bool],
    budget: Budget,
) -> Result<Vec<u32>, Halt> {
    let never = blocks.misses + 1;
    let mut ahead: Vec<u32> = bad.iter().map(|&bad| if bad { 0 } else { never }).collect();
    let mut now = ahead.clone();
    for _ in 0..blocks.periods {
        let update = |(chunk, now): (usize, &mut [u32])| {
            let mut work = 0;
            for (cell, now) in (chunk * CHUNK..).zip(now) {
                let mut least = |event| {
                    let mut least = never;
                    let has_edge = graph.successors(cell, event, |row| {
                        work += 3 + row.len() as u64 / 2;
                        least = least.min(least_of(&ahead[row]));
                    });
                    if has_edge { least } else { 0 }
                };
                let meeting = least(Event::Meet);
                *now = if meeting <= 1 {
                    meeting
                } else {
                    meeting.min(least(Event::Miss) + 1)
                };
            }
            work
        };
        budget.charge(if now.len() < PARALLEL_CELLS {
            update((0, &mut now))
        } else {
            now.par_chunks_mut(CHUNK)
                .enumerate()
                .filter(|_| !budget.is_stopped())
                .map(update)
                .sum()
        })?;
        if now == ahead {
            break;
        }
        std::mem::swap(&mut now, &mut ahead);
    }
    Ok(ahead)
}

/// Zero for the cells that are safe for ever, one for the others that are locally safe, and for the
/// rest more, the fewer misses it takes to fail.
pub(super) fn losses(graph: &DenseGraph, blocks: Blocks, budget: Budget) -> Result<Vec<u32>, Halt> {
    let local = fewest_misses(graph, blocks, &vec![false; graph.len()], budget)?;
    let mut bad: Vec<bool> = local
        .iter()
        .map(|&misses| misses <= blocks.misses)
        .collect();
    let mut grew = bad.contains(&true);
    while std::mem::take(&mut grew) {
        let fewest = fewest_misses(graph, blocks, &bad, budget)?;
        for (bad, misses) in bad.iter_mut().zip(fewest) {
            grew |= misses <= blocks.misses && !std::mem::replace(bad, true);
        }
    }
    Ok(local
        .into_iter()
        .zip(bad)
        .map(|(misses, bad)| u32::from(bad) + blocks.misses + 1 - misses)
        .collect())
}

/// Why a cell is not safe: the nearest missing edge among the unsafe cells that it leads to.
fn failure(graph: &DenseGraph, losses: &[u32], gap: usize) -> ProofFailure {
    let mut seen = vec![false; graph.len()];
    let mut queue = VecDeque::from([gap]);
    while let Some(cell) = queue.pop_front() {
        for event in Event::BOTH {
            let visit =
                |row: Range<usize>| {
                    queue.extend(row.filter(|&next| {
                        losses[next] > 0 && !std::mem::replace(&mut seen[next], true)
                    }))
                };
            if !graph.successors(cell, event, visit) {
                return ProofFailure {
                    cause: graph.cause(cell, event),
                    near: Some(graph.grid.center(cell as u64)),
                    hint: None,
                };
            }
        }
    }
    ProofFailure {
        cause: Cause::Unsettled,
        near: Some(graph.grid.center(gap as u64)),
        hint: None,
    }
}

/// `problem` must be checked at samples. `extra` is the work allowed for what no verdict needs.
pub fn verify_as_published(
    model: &ControlLoop,
    problem: Problem,
    options: &Options,
    cache: &mut Cache,
    budget: Budget,
    extra: u64,
) -> Result<Outcome, Refusal> {
    let blocks = blocks(model)?;
    let Problem {
        system,
        starts,
        isa,
        ..
    } = problem;
    let counts: Vec<u64> = model
        .grid
        .as_ref()
        .ok_or(Refusal::NoGrid)?
        .iter()
        .map(|&count| count.into())
        .collect();
    let grid = extents(problem)
        .ok()
        .and_then(|extents| Grid::on(extents, counts.len(), &counts))
        .filter(|grid| grid.total <= MAX_CELLS)
        .ok_or(Refusal::TooManyCells(MAX_CELLS))?;
    let solved = cache
        .draft(system, grid, isa, budget, 0.9)
        .and_then(|draft| {
            draft.sharpened(
                system,
                isa,
                20 * draft.work.max(5_000_000),
                budget,
                |graph| losses(graph, blocks, budget),
            )
        });
    let (graph, losses) = match solved {
        Ok(solved) => solved,
        Err(halt) => return Ok(Outcome::bare(halt.into(), system.check)),
    };
    let grid = &graph.grid;
    let [safe, locally_safe] = [0, 1].map(|worst| {
        losses
            .iter()
            .map(|&loss| loss <= worst)
            .collect::<Vec<bool>>()
    });
    let mut needed = starts.inside.as_ref().map_or_else(Vec::new, |inside| {
        grid.cells(grid.span(grid.cover(inside).into_iter()))
    });
    needed.retain(|&cell| !safe[cell as usize]);
    let gaps = Gaps {
        grid: grid.clone(),
        cells: needed,
    };
    let verdict = match (starts.overhang, gaps.cells.first()) {
        (Some(bound), _) => Verdict::unknown(Cause::MayCross(bound), None, false),
        (None, Some(&gap)) => failure(&graph, &losses, gap as usize).verdict(false),
        (None, None) => Verdict::Safe(Proof::Paper),
    };
    let mut outcome = Outcome::bare(verdict, system.check);
    let budget = budget.at_most(extra);
    if !matches!(outcome.verdict, Verdict::Safe(_)) {
        outcome.proved_share = gaps.proved_share(starts);
        outcome.proved_box = proved_box::find(problem, &mut |block| {
            budget.charge(5 * gaps.cells.len() as u64).is_ok() && gaps.avoid(block)
        });
    }
    let mut edges = 0;
    for cell in 0..graph.len() {
        for event in Event::BOTH {
            graph.successors(cell, event, |row| edges += row.len() as u64);
        }
    }
    let sources: Vec<u64> = marked(&locally_safe).collect();
    outcome.cells = Some(cell_counts(grid, &safe));
    outcome.region = options.region.then(|| boxes(grid, marked(&safe)));
    outcome.paper = Some(PaperCounts {
        edges,
        locally_safe: sources.len() as u64,
        locally_safe_region: options.region.then(|| boxes(grid, sources.iter().copied())),
        paths: options
            .path_counts
            .then(|| count_paths(&graph, blocks, &sources, isa, budget))
            .flatten(),
    });
    Ok(outcome)
}
