//! The fixed points against brute force over all miss patterns, on small random graphs.

use std::collections::BTreeSet;

use fastrand::Rng;
use saw_grammar::MissConstraint;

use super::dense::{DenseGraph, Edge};
use super::fixpoint::{escape, lost_states};
use super::geometry::{Grid, Span};
use super::paper::{Blocks, losses};
use super::paths::count_paths;
use super::region::boxes;
use super::sets::Sets;
use crate::api::{Cause, Monitor};
use crate::budget::Meter;
use crate::misses::Automaton;
use crate::numerics::{Extent, Interval, Isa, Real};

/// By cell and by whether the period misses.
type Successors = Vec<[Option<Vec<usize>>; 2]>;

fn grid(counts: &[u64]) -> Grid {
    let extents = counts
        .iter()
        .map(|&count| Extent::doubles(Interval::new(0.0, count as f64)))
        .collect();
    Grid::on(extents, counts.len(), counts).unwrap()
}

/// Meets tend towards cell 0 and misses away from it, so that some cells are safe and some not.
fn random_graph(rng: &mut Rng) -> (DenseGraph, Successors) {
    let counts = [&[40][..], &[7, 6], &[4, 1, 9], &[3, 4, 4]][rng.usize(..4)];
    let grid = grid(counts);
    let place = |cell: u64| -> Vec<u64> {
        counts
            .iter()
            .scan(cell, |rest, count| {
                Some(std::mem::replace(rest, *rest / count) % count)
            })
            .collect()
    };
    let mut edges = [Vec::new(), Vec::new()];
    let mut successors = vec![[None, None]; grid.total as usize];
    for (cell, missed) in (0..grid.total).flat_map(|cell| [(cell, 0), (cell, 1)]) {
        let range = |(index, &count): (u64, &u64)| {
            let first = if missed == 1 {
                index + u64::from(rng.u8(..3) == 0)
            } else {
                index.saturating_sub(rng.u64(1..3))
            };
            [first, first + u64::from(rng.u8(..3) == 0)].map(|end| end.min(count - 1))
        };
        let ranges: Vec<[u64; 2]> = place(cell).into_iter().zip(counts).map(range).collect();
        let exists = rng.u64(..3 * grid.total) >= cell * (missed as u64 + 1) / 2;
        let inside = |&other: &u64| {
            place(other)
                .iter()
                .zip(&ranges)
                .all(|(index, [first, last])| (first..=last).contains(&index))
        };
        successors[cell as usize][missed] = exists.then(|| {
            (0..grid.total)
                .filter(inside)
                .map(|other| other as usize)
                .collect()
        });
        edges[missed].push(Edge::new(if exists {
            Ok(grid.span(ranges.into_iter()))
        } else {
            Err(Cause::Integration)
        }));
    }
    (DenseGraph { grid, edges }, successors)
}

/// Where a pattern can take a cell, unless it meets a missing edge.
fn follow(
    successors: &Successors,
    cell: usize,
    pattern: impl Iterator<Item = bool>,
) -> Option<BTreeSet<usize>> {
    pattern
        .into_iter()
        .try_fold(BTreeSet::from([cell]), |cells, missed| {
            let next: Option<Vec<_>> = cells
                .iter()
                .map(|&cell| successors[cell][usize::from(missed)].clone())
                .collect();
            Some(next?.into_iter().flatten().collect())
        })
}

/// Tries every path, remembering the last `window` periods bit by bit.
fn is_safe(successors: &Successors, cell: usize, misses: u32, window: u32) -> bool {
    let (mut seen, mut pending) = (BTreeSet::new(), vec![(cell, 0u32)]);
    while let Some((cell, history)) = pending.pop() {
        for missed in 0..2 {
            let history = (history << 1 | missed) % (1 << window);
            if history.count_ones() <= misses {
                let Some(next) = &successors[cell][missed as usize] else {
                    return false;
                };
                pending.extend(
                    next.iter()
                        .map(|&next| (next, history))
                        .filter(|&pair| seen.insert(pair)),
                );
            }
        }
    }
    true
}

#[test]
fn the_sliding_window_agrees_with_brute_force() {
    let (mut rng, meter, mut tally) = (Rng::with_seed(6), Meter::new(Monitor::default()), [0; 2]);
    for _ in 0..150 {
        let (graph, successors) = random_graph(&mut rng);
        let window = rng.u32(1..10);
        let misses = rng.u32(0..=window.min(4));
        let constraints = [MissConstraint::AtMost { misses, window }];
        let [mut exact, mut compressed] =
            [1000, 12].map(|states| Sets::new(Automaton::new(&constraints, states)));
        let [lost, lost_compressed] = [&mut exact, &mut compressed]
            .map(|sets| lost_states(&graph, sets, meter.allow(1.0)).unwrap());
        for cell in 0..successors.len() {
            let safe = is_safe(&successors, cell, misses, window);
            tally[usize::from(safe)] += 1;
            assert_eq!(
                !exact.contains(lost[cell], 0),
                safe,
                "cell {cell} with {misses} in {window}"
            );
            assert!(safe || compressed.contains(lost_compressed[cell], 0));
            assert!(
                safe || escape(&graph, &exact, &lost, cell)
                    .is_some_and(|escape| crate::misses::allows(&constraints, &escape.misses))
            );
        }
    }
    assert!(tally.iter().all(|&count| count > 1000), "{tally:?}");
}

#[test]
fn the_published_method_agrees_with_brute_force() {
    let (mut rng, meter, mut tally) = (Rng::with_seed(7), Meter::new(Monitor::default()), [0; 3]);
    for _ in 0..150 {
        let (graph, successors) = random_graph(&mut rng);
        let periods = rng.u32(1..7);
        let blocks = Blocks {
            misses: rng.u32(0..=periods.min(3)),
            periods,
        };
        let ends_of = |cell: usize| -> Option<BTreeSet<usize>> {
            let patterns =
                (0u32..1 << periods).filter(|pattern| pattern.count_ones() <= blocks.misses);
            let ends: Option<Vec<_>> = patterns
                .map(|pattern| {
                    follow(
                        &successors,
                        cell,
                        (0..periods).map(|period| pattern >> period & 1 == 1),
                    )
                })
                .collect();
            Some(ends?.into_iter().flatten().collect())
        };
        let ends: Vec<_> = (0..successors.len()).map(ends_of).collect();
        let mut safe: Vec<bool> = ends.iter().map(Option::is_some).collect();
        while let Some(cell) = (0..safe.len())
            .find(|&cell| safe[cell] && ends[cell].iter().flatten().any(|&end| !safe[end]))
        {
            safe[cell] = false;
        }
        for (cell, loss) in losses(&graph, blocks, meter.allow(1.0))
            .unwrap()
            .into_iter()
            .enumerate()
        {
            assert_eq!((loss == 0, loss <= 1), (safe[cell], ends[cell].is_some()));
            tally[loss.min(2) as usize] += 1;
        }
        let sources: Vec<u64> = (0..graph.grid.total)
            .filter(|&cell| ends[cell as usize].is_some())
            .collect();
        let counts =
            count_paths(&graph, blocks, &sources, Isa::new(true), meter.allow(1.0)).unwrap();
        let all_ends = ends.iter().flatten().flatten();
        assert_eq!(
            (counts.k_step_edges, counts.end_region),
            (
                all_ends.clone().count() as u64,
                all_ends.collect::<BTreeSet<_>>().len() as u64
            )
        );
    }
    assert!(tally.iter().all(|&count| count > 100), "{tally:?}");
}

#[test]
fn decimal_ends_on_grid_lines_need_no_further_cell() {
    let range = |low, high| Extent {
        low: Real::decimal(low),
        high: Real::decimal(high),
    };
    let grid = Grid::on(vec![range(-2.0, 2.0)], 1, &[100]).unwrap();
    assert_eq!(grid.cover(&[range(-1.56, 1.32)]), [[11, 82]]);
    assert_eq!(
        grid.cover(&[range(-1.560_000_000_000_001, 1.320_000_000_000_001)]),
        [[10, 83]]
    );
    assert_eq!(grid.cover(&[range(2.0, 2.0)]), [[99, 99]]);
    assert_eq!(grid.axes[0].line(50), Interval::ZERO);
}

#[test]
fn merged_boxes_hold_just_the_given_cells() {
    let mut rng = Rng::with_seed(8);
    for counts in [&[9][..], &[5, 6], &[3, 2, 4], &[1, 5]] {
        let grid = grid(counts);
        let cells: Vec<u64> = (0..grid.total).filter(|_| rng.u8(..4) > 0).collect();
        let span = |block: &Vec<[f64; 2]>| -> Span {
            grid.span(
                block
                    .iter()
                    .map(|&[low, high]| [low as u64, high as u64 - 1]),
            )
        };
        let mut covered: Vec<u64> = boxes(&grid, cells.iter().copied())
            .iter()
            .flat_map(|block| grid.cells(span(block)))
            .collect();
        covered.sort_unstable();
        assert_eq!(covered, cells);
    }
}
