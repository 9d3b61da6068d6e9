//! Sets as affine forms, and paths as chains of them.

use crate::numerics::{Ball, Dot, Lanes, round_up};

/// For some offsets `d` with `|d[j]| <= radii[j]`, the same for all rows, the quantity of row `i`
/// lies in `values[i] + Σ slopes[i][j] d[j]`. The slopes are exact; all error is in the balls.
#[derive(Clone)]
pub struct Forms<L> {
    pub radii: Vec<L>,
    pub values: Vec<Ball<L>>,
    /// Row by row.
    pub slopes: Vec<L>,
}

impl<L: Lanes> Forms<L> {
    pub fn new(rows: usize, columns: usize) -> Self {
        Forms {
            radii: vec![L::zero(); columns],
            values: vec![Ball::zero(); rows],
            slopes: vec![L::zero(); rows * columns],
        }
    }

    #[inline(always)]
    pub fn columns(&self) -> usize {
        self.radii.len()
    }

    #[inline(always)]
    pub fn row(&self, row: usize) -> &[L] {
        &self.slopes[row * self.columns()..][..self.columns()]
    }

    #[inline(always)]
    pub fn row_mut(&mut self, row: usize) -> &mut [L] {
        let columns = self.columns();
        &mut self.slopes[row * columns..][..columns]
    }

    /// How far the offsets can move a row, before [`round_up`].
    #[inline(always)]
    pub fn reach(&self, row: usize) -> L {
        let mut reach = L::zero();
        for (&slope, &radius) in self.row(row).iter().zip(&self.radii) {
            reach = reach + slope.abs() * radius;
        }
        reach
    }

    /// Every value of a row.
    #[inline(always)]
    pub fn range(&self, row: usize) -> Ball<L> {
        Ball::new(
            self.values[row].mid,
            round_up(self.values[row].rad + self.reach(row)),
        )
    }

    /// Makes a row a constant.
    #[inline(always)]
    pub fn set_constant(&mut self, row: usize, value: Ball<L>) {
        self.values[row] = value;
        self.row_mut(row).fill(L::zero());
    }

    /// Makes a row `center + d[column]`.
    #[inline(always)]
    pub fn set_coordinate(&mut self, row: usize, center: L, column: usize) {
        self.set_constant(row, Ball::point(center));
        self.row_mut(row)[column] = L::splat(1.0);
    }

    /// Makes a row `value` plus a combination of the slopes of some rows of `source`, whose radii
    /// must be the same.
    #[inline(always)]
    pub fn set_combination(
        &mut self,
        row: usize,
        value: Ball<L>,
        terms: impl Iterator<Item = (usize, Ball<L>)> + Clone,
        source: &Forms<L>,
    ) {
        let (columns, mut error) = (self.columns(), L::zero());
        for column in 0..columns {
            let mut slope = Dot::new();
            for (source_row, factor) in terms.clone() {
                slope.add_scaled(factor, source.slopes[source_row * columns + column]);
            }
            let slope = slope.ball();
            self.slopes[row * columns + column] = slope.mid;
            error = error + slope.rad * source.radii[column];
        }
        self.values[row] = value.widen(error);
    }

    #[inline(always)]
    pub fn copy_row(&mut self, row: usize, source: &Forms<L>, source_row: usize) {
        self.values[row] = source.values[source_row];
        for (slope, &from) in self.row_mut(row).iter_mut().zip(source.row(source_row)) {
            *slope = from;
        }
    }
}

/// The states at some instants, from the start of a stretch of time to its end.
///
/// Between nodes `k` and `k + 1`, each run stays within `bulge(k)` of a mix `(1 - t) a + t b` of a
/// point `a` of the one node and a point `b` of the other.
pub struct Path<L> {
    pub states: usize,
    /// The number of nodes in use. If it is 1, only the end is known.
    pub len: usize,
    /// A row per node and state.
    pub nodes: Forms<L>,
    /// [`Forms::range`] of each row.
    pub ranges: Vec<Ball<L>>,
    /// By step and state.
    pub bulges: Vec<L>,
    /// The errors of the last node, less what [`Flow::noise`](super::Flow::noise) stands for.
    pub errors_without_noise: Vec<L>,
    /// How many nodes each lane needed. The rest repeat its end.
    pub lengths: L,
    pub work: L,
    /// The lanes that failed because the run from the centre went far away.
    pub escaped: L,
}

impl<L: Lanes> Path<L> {
    pub fn new(states: usize, columns: usize) -> Self {
        Path {
            states,
            len: 0,
            nodes: Forms::new(0, columns),
            ranges: Vec::new(),
            bulges: Vec::new(),
            errors_without_noise: vec![L::zero(); states],
            lengths: L::zero(),
            work: L::zero(),
            escaped: L::zero(),
        }
    }

    #[inline(always)]
    pub fn restart(&mut self, start: &Forms<L>) {
        self.len = 0;
        self.escaped = L::zero();
        self.nodes.radii.copy_from_slice(&start.radii);
    }

    /// Adds a node, to be filled in, and returns its first row.
    #[inline(always)]
    pub fn grow(&mut self) -> usize {
        self.len += 1;
        if self.ranges.len() < self.len * self.states {
            self.reserve(2 * self.len * self.states);
        }
        self.end()
    }

    fn reserve(&mut self, rows: usize) {
        self.nodes.values.resize(rows, Ball::zero());
        self.nodes
            .slopes
            .resize(rows * self.nodes.columns(), L::zero());
        self.ranges.resize(rows, Ball::zero());
        self.bulges.resize(rows, L::zero());
    }

    /// Adds a node that is the first rows of `forms`.
    #[inline(always)]
    pub fn push(&mut self, forms: &Forms<L>) {
        let first = self.grow();
        for state in 0..self.states {
            self.nodes.copy_row(first + state, forms, state);
            self.ranges[first + state] = forms.range(state);
        }
    }

    /// Makes it a path that says nothing.
    pub fn abandon(&mut self, start: &Forms<L>) {
        let undefined = L::splat(f64::NAN);
        self.restart(start);
        self.push(start);
        self.push(start);
        self.nodes.values.fill(Ball::new(undefined, undefined));
        self.ranges.fill(Ball::new(undefined, undefined));
        self.errors_without_noise.fill(undefined);
        self.lengths = L::splat(2.0);
    }

    /// The first row of the last node.
    #[inline(always)]
    pub fn end(&self) -> usize {
        (self.len - 1) * self.states
    }

    #[inline(always)]
    pub fn fill_hull(&self, hull: &mut [Ball<L>]) {
        for (state, range) in hull.iter_mut().enumerate() {
            *range = self.hull(state);
        }
    }

    /// Every value of a state along a whole path.
    #[inline(always)]
    pub fn hull(&self, state: usize) -> Ball<L> {
        let mut before = self.ranges[state];
        let (mut lo, mut hi, mut poison) = (before.mid, before.mid, before.poison());
        for step in 0..self.len - 1 {
            let (after, bulge) = (
                self.ranges[(step + 1) * self.states + state],
                self.bulges[step * self.states + state],
            );
            lo = lo.at_most((before.mid - before.rad).at_most(after.mid - after.rad) - bulge);
            hi = hi.at_least((before.mid + before.rad).at_least(after.mid + after.rad) + bulge);
            poison = poison + (after.size() + bulge).times(0.0);
            before = after;
        }
        // Each end took two roundings, of numbers no larger than the ends.
        let hull = Ball::between(lo, hi);
        hull.widen(poison + hull.size().times(2.0 * f64::EPSILON))
    }
}
