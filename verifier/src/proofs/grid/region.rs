//! Sets of cells of the states, as the user sees them.

use rustc_hash::FxHashMap;

use super::geometry::{Axis, Grid, Span};
use crate::api::{Block, Cells};
use crate::numerics::{Extent, Interval};
use crate::system::{Starts, outer};

pub fn cell_counts(grid: &Grid, safe: &[bool]) -> Cells {
    Cells {
        per_state: grid.axes[..grid.states]
            .iter()
            .map(|axis| axis.count as u32)
            .collect(),
        total: grid.state_cells(),
        safe: marked(safe).count() as u64,
    }
}

pub fn marked(flags: &[bool]) -> impl Iterator<Item = u64> + '_ {
    (0..)
        .zip(flags)
        .filter_map(|(cell, &flag)| flag.then_some(cell))
}

/// The given cells, ascending, as few boxes: runs along the first axis, stacked along the second.
/// Each is rounded inward, and left out if nothing remains.
pub fn boxes(grid: &Grid, cells: impl Iterator<Item = u64>) -> Vec<Block> {
    let states = &grid.axes[..grid.states];
    let mut runs: Vec<Span> = Vec::new();
    for cell in cells {
        match runs.last_mut() {
            Some(run) if run.last + 1 == cell && cell % states[0].count > 0 => run.last = cell,
            _ => runs.push(Span {
                first: cell,
                last: cell,
            }),
        }
    }
    if let Some(second) = states.get(1) {
        let mut stacks: Vec<Span> = Vec::new();
        let mut tops: FxHashMap<(u64, u64), usize> = FxHashMap::default();
        for run in runs {
            let below = (second.index(run.first) > 0)
                .then(|| (run.first - second.stride, run.last - second.stride));
            let stack = below
                .and_then(|below| tops.remove(&below))
                .unwrap_or_else(|| {
                    stacks.push(run);
                    stacks.len() - 1
                });
            stacks[stack].last = run.last;
            tops.insert((run.first, run.last), stack);
        }
        runs = stacks;
    }
    let inward = |(axis, [first, last]): (&Axis, [u64; 2])| {
        Some([axis.line(first).hi, axis.line(last + 1).lo]).filter(|[low, high]| low <= high)
    };
    runs.into_iter()
        .filter_map(|span| states.iter().zip(grid.ranges(span)).map(inward).collect())
        .collect()
}

/// The cells of the states that the initial set needs and that are not proved.
pub struct Gaps {
    pub grid: Grid,
    pub cells: Vec<u64>,
}

impl Gaps {
    /// The share of the initial set that is in the safe box and in no gap.
    pub fn proved_share(&self, starts: &Starts) -> f64 {
        let Some(inside) = &starts.inside else {
            return 0.0;
        };
        let open: f64 = self
            .cells
            .iter()
            .map(|&cell| starts.share(&self.grid.block(cell)))
            .sum();
        let share = starts.share(&outer(inside)) - open;
        // What is left by rounding is no share.
        if share < 1e-9 { 0.0 } else { share.min(1.0) }
    }

    /// Whether a box in the initial set shares no point with a gap, other than on the boundary
    /// between that gap and a cell that is proved.
    pub fn avoid(&self, block: &[Extent]) -> bool {
        let cover = self.grid.cover(block);
        // A flat side may lie on a line, and then it is not known which neighbour was needed.
        let widen = |(&[first, last], range): (&[u64; 2], &Extent)| {
            [
                first.saturating_sub(u64::from(!range.low.below(&range.high))),
                last,
            ]
        };
        let cover: Vec<[u64; 2]> = cover.iter().zip(block).map(widen).collect();
        let overlaps = |&cell: &u64| {
            self.grid
                .axes
                .iter()
                .zip(&cover)
                .all(|(axis, &[first, last])| (first..=last).contains(&axis.index(cell)))
        };
        !self.cells.iter().any(overlaps)
    }
}

/// The starts in a cell.
pub fn starts_in(grid: &Grid, cell: u64, inside: &[Extent]) -> Vec<Interval> {
    let within = |(cell, range): (Interval, &Extent)| {
        Some(cell.intersect(range.outer()))
            .filter(|both| both.is_defined())
            .unwrap_or(cell)
    };
    grid.block(cell)
        .into_iter()
        .zip(inside)
        .map(within)
        .collect()
}
