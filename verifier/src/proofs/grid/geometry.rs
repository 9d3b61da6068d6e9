//! Uniform grids: numbering cells, and going between cells and coordinates.

use std::ops::Range;

use num_rational::BigRational;
use num_traits::{ToPrimitive, Zero};

use super::levels::{Levels, MAX_LEVELS};
use crate::numerics::{Ball, Extent, Interval, Lanes, Real};

/// Positions along an axis stay exact in doubles.
const MAX_COUNT: u64 = 1 << 40;
/// On a discrete axis, each value is within this many cells of the middle of one.
const CORE: f64 = 1e-9;

#[derive(Clone, Debug)]
pub struct Axis {
    pub count: u64,
    /// How far apart in number two neighbours along this axis are.
    pub stride: u64,
    pub extent: Extent,
    low: Ball<f64>,
    width: Ball<f64>,
    /// Cells per unit; zero on an axis that may have no width, which has one cell.
    density: Ball<f64>,
    /// The line that is exactly at zero, if there is one. Signs there decide many proofs.
    zero: Option<u64>,
    /// Whether runs are only ever at the middles of its cells. Such an axis is never cut.
    is_discrete: bool,
}

impl Axis {
    fn new(extent: Extent, count: u64, stride: u64) -> Axis {
        let length = extent.high.enclosure - extent.low.enclosure;
        let count = if length.lo > 0.0 { count } else { 1 };
        let cells = Interval::point(count as f64);
        let density = if length.lo > 0.0 {
            cells / length
        } else {
            Interval::ZERO
        };
        let (low, width) = (extent.low.enclosure.into(), (length / cells).into());
        let mut axis = Axis {
            count,
            stride,
            extent,
            low,
            width,
            density: density.into(),
            zero: None,
            is_discrete: false,
        };
        let origin = axis.exact_position(&BigRational::zero());
        axis.zero = origin
            .filter(BigRational::is_integer)
            .and_then(|line| line.to_u64());
        axis
    }

    /// The discrete axis with the fewest cells that has each of `values` at the middle of one.
    fn through(values: &[Interval]) -> Option<Axis> {
        let hull = values.iter().copied().reduce(Interval::hull)?;
        (2..=MAX_LEVELS as u64).find_map(|count| {
            let half = hull.radius() / (count - 1) as f64;
            let extent =
                Some(hull + Interval::new(-half, half)).filter(|range| range.is_defined())?;
            let axis = Axis {
                is_discrete: true,
                ..Axis::new(Extent::doubles(extent), count, 1)
            };
            let is_central = |&value: &Interval| {
                let position = axis.position(Ball::<f64>::from(value));
                (position - Ball::point(position.mid.floor() + 0.5)).size() < 0.5 * CORE
            };
            values.iter().all(is_central).then_some(axis)
        })
    }

    fn exact_position(&self, value: &BigRational) -> Option<BigRational> {
        let (low, high) = (
            self.extent.low.exact.as_ref()?,
            self.extent.high.exact.as_ref()?,
        );
        (low < high)
            .then(|| (value - low) * BigRational::from_integer(self.count.into()) / (high - low))
    }

    /// A cell's place along this axis.
    #[inline]
    pub fn index(&self, cell: u64) -> u64 {
        cell / self.stride % self.count
    }

    /// The line below cell `index`.
    pub fn line(&self, index: u64) -> Interval {
        let (low, high) = (self.extent.low.enclosure, self.extent.high.enclosure);
        let whole = |count: u64| Interval::point(count as f64);
        match index {
            0 => low,
            _ if index == self.count => high,
            _ if Some(index) == self.zero => Interval::ZERO,
            _ => (low * whole(self.count - index) + high * whole(index)) / whole(self.count),
        }
    }

    /// Holds all that runs can have in the cells `indices`.
    #[inline(always)]
    pub fn cells<L: Lanes>(&self, indices: L) -> Ball<L> {
        Ball::splat(self.low)
            + Ball::splat(self.width)
                * Ball::new(
                    indices + L::splat(0.5),
                    L::splat(if self.is_discrete { CORE } else { 0.5 }),
                )
    }

    /// Values in units of cells from the lower end.
    #[inline(always)]
    pub fn position<L: Lanes>(&self, values: Ball<L>) -> Ball<L> {
        (values - Ball::splat(self.low)) * Ball::splat(self.density)
    }

    /// The fewest cells that cover the positions `lo` to `hi` on the grid. Touching is not overlapping.
    #[inline]
    pub fn covering(&self, lo: f64, hi: f64) -> [u64; 2] {
        let top = self.count as i64 - 1;
        let first = (lo as i64).max(0).min(top);
        let whole = hi as i64;
        let last = if whole as f64 >= hi {
            whole.saturating_sub(1)
        } else {
            whole
        };
        [first as u64, last.max(first).min(top) as u64]
    }

    /// The fewest cells that cover a range on this axis: exactly so if all its ends are rational.
    pub fn cover(&self, range: &Extent) -> [u64; 2] {
        let position = |end: &Real| {
            let exact = end
                .exact
                .as_ref()
                .and_then(|value| self.exact_position(value));
            exact
                .and_then(|position| Some((position.floor().to_f64()?, position.ceil().to_f64()?)))
                .unwrap_or_else(|| {
                    // An undefined position stands for the whole axis: `max` and `min` drop the NaN.
                    let position = self.position(Ball::from(end.enclosure));
                    (position.lo().max(0.0), position.hi().min(self.count as f64))
                })
        };
        self.covering(position(&range.low).0, position(&range.high).1)
    }
}

/// A box of cells, by its lowest and highest corner.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Span {
    pub first: u64,
    pub last: u64,
}

/// Cells are numbered with the first axis fastest. The states come first, so a cell's number is
/// that of its states' cell plus an offset for the other axes.
#[derive(Clone, Debug)]
pub struct Grid {
    pub axes: Vec<Axis>,
    pub states: usize,
    pub total: u64,
}

impl Grid {
    /// `None` if the cells cannot be numbered.
    pub fn on(extents: Vec<Extent>, states: usize, counts: &[u64]) -> Option<Grid> {
        let axis = |(index, extent)| {
            let count = counts
                .get(index)
                .filter(|count| (1..=MAX_COUNT).contains(count))?;
            Some(Axis::new(extent, *count, 1))
        };
        Grid::of(
            extents
                .into_iter()
                .enumerate()
                .map(axis)
                .collect::<Option<_>>()?,
            states,
        )
    }

    fn of(mut axes: Vec<Axis>, states: usize) -> Option<Grid> {
        let mut total = 1u64;
        for axis in &mut axes {
            axis.stride = total;
            total = total
                .checked_mul(axis.count)
                .filter(|&total| total < 1 << 62)?;
        }
        Some(Grid {
            axes,
            states,
            total,
        })
    }

    /// The grid in which each axis that has `levels` is discrete, if they are evenly enough spaced.
    pub fn with_levels(self, levels: &[Levels]) -> Option<Grid> {
        let axis = |(axis, levels): (Axis, &Levels)| {
            levels.as_deref().and_then(Axis::through).unwrap_or(axis)
        };
        Grid::of(
            self.axes.into_iter().zip(levels).map(axis).collect(),
            self.states,
        )
    }

    pub fn is_same(&self, other: &Grid) -> bool {
        let [own, other] = [self, other].map(|grid| {
            grid.axes
                .iter()
                .map(|axis| (axis.count, &axis.extent, axis.is_discrete))
        });
        own.eq(other)
    }

    /// The grid with each cell cut in so many `parts` along each axis that has a width.
    pub fn refined(&self, parts: &[u64]) -> Option<Grid> {
        let cut = |(axis, &parts): (&Axis, &u64)| {
            let count =
                Some(axis.count.saturating_mul(parts)).filter(|&count| count <= MAX_COUNT)?;
            Some(if axis.is_discrete {
                axis.clone()
            } else {
                Axis::new(axis.extent.clone(), count, 1)
            })
        };
        Grid::of(
            self.axes
                .iter()
                .zip(parts)
                .map(cut)
                .collect::<Option<_>>()?,
            self.states,
        )
    }

    /// The number of cells of the states alone.
    pub fn state_cells(&self) -> u64 {
        self.axes
            .get(self.states)
            .map_or(self.total, |axis| axis.stride)
    }

    #[inline(always)]
    pub fn span(&self, ranges: impl Iterator<Item = [u64; 2]>) -> Span {
        let mut span = Span { first: 0, last: 0 };
        for (axis, [first, last]) in self.axes.iter().zip(ranges) {
            span.first += first * axis.stride;
            span.last += last * axis.stride;
        }
        span
    }

    pub fn ranges(&self, span: Span) -> impl Iterator<Item = [u64; 2]> + '_ {
        self.axes
            .iter()
            .map(move |axis| [axis.index(span.first), axis.index(span.last)])
    }

    pub fn size(&self, span: Span) -> u64 {
        self.ranges(span)
            .map(|[first, last]| last - first + 1)
            .product()
    }

    pub fn hull(&self, a: Span, b: Span) -> Span {
        self.span(
            self.ranges(a)
                .zip(self.ranges(b))
                .map(|(a, b)| [a[0].min(b[0]), a[1].max(b[1])]),
        )
    }

    /// Visits the cells of a span, a run of consecutive numbers at a time.
    #[inline(always)]
    pub fn rows(&self, span: Span, mut visit: impl FnMut(Range<u64>)) {
        let reach = span.last - span.first;
        let stride = match &self.axes[..] {
            [only] => only.count,
            [_, second] => second.stride,
            _ => return self.rows_below(self.axes.len() - 1, span.first, reach, &mut visit),
        };
        let (mut first, length) = (span.first, reach % stride + 1);
        while first <= span.last {
            visit(first..first + length);
            first += stride;
        }
    }

    fn rows_below(&self, axis: usize, first: u64, reach: u64, visit: &mut impl FnMut(Range<u64>)) {
        if axis == 0 {
            return visit(first..first + reach + 1);
        }
        let stride = self.axes[axis].stride;
        for layer in 0..=reach / stride {
            self.rows_below(axis - 1, first + layer * stride, reach % stride, visit);
        }
    }

    pub fn cells(&self, span: Span) -> Vec<u64> {
        let mut cells = Vec::new();
        self.rows(span, |row| cells.extend(row));
        cells
    }

    /// The cell of this grid that holds a cell of a refinement of it.
    pub fn parent(&self, finer: &Grid, cell: u64) -> u64 {
        let along = |(axis, fine): (&Axis, &Axis)| {
            fine.index(cell) / (fine.count / axis.count) * axis.stride
        };
        self.axes.iter().zip(&finer.axes).map(along).sum()
    }

    /// The cells of a refinement that make up a cell of this grid, along each axis.
    pub fn children<'a>(
        &'a self,
        finer: &'a Grid,
        cell: u64,
    ) -> impl Iterator<Item = [u64; 2]> + 'a {
        self.axes.iter().zip(&finer.axes).map(move |(axis, fine)| {
            let parts = fine.count / axis.count;
            [
                axis.index(cell) * parts,
                axis.index(cell) * parts + parts - 1,
            ]
        })
    }

    /// The cells that cover a box of states, along each state.
    pub fn cover(&self, block: &[Extent]) -> Vec<[u64; 2]> {
        self.axes
            .iter()
            .zip(block)
            .map(|(axis, range)| axis.cover(range))
            .collect()
    }

    /// What to add to a cell of the states to get those in which its runs start, given the starts of
    /// the `others` among the axes.
    pub fn start_offsets(&self, others: &[Extent]) -> Span {
        let others = self.axes[self.states..]
            .iter()
            .zip(others)
            .map(|(axis, start)| axis.cover(start));
        self.span(std::iter::repeat_n([0, 0], self.states).chain(others))
    }

    /// Holds the states of a cell.
    pub fn block(&self, cell: u64) -> Vec<Interval> {
        self.axes[..self.states]
            .iter()
            .map(|axis| {
                axis.line(axis.index(cell))
                    .hull(axis.line(axis.index(cell) + 1))
            })
            .collect()
    }

    /// The states at the middle of a cell.
    pub fn center(&self, cell: u64) -> Vec<f64> {
        self.block(cell).into_iter().map(Interval::mid).collect()
    }
}
