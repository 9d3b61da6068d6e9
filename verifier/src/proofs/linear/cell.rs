//! A bound on a quantity in terms of an earlier sample, carried backward and merged.
//!
//! A cell claims of some runs that `±q <= offset± ± centre·y + sqrt(yᵀ shape y)`, where `q` is the
//! quantity and `y` the loop at an earlier sample. Each lane holds a claim of its own. A linear map
//! acts exactly on this form, so nothing wraps, and rounding errors only add up.
//!
//! All arithmetic rounds to nearest. A sum of `k` products errs by at most [`rounding`]`(k)` of the sum
//! of their sizes, which Cauchy-Schwarz turns into norms, and each step adds that much. A shape is
//! positive semidefinite, so its trace bounds its norms. NaN or infinity reaches the offsets.

use super::join::propose_centre;
use crate::numerics::{
    Ball, Lanes, Matrix, add_to_diagonal, dominates, inner, norm, propose_shape, round_up,
    rounding, trace,
};

/// An upper bound on `a + b`.
#[inline(always)]
pub fn add_up<L: Lanes>(a: L, b: L) -> L {
    let sum = a + b;
    sum + sum.abs().times(2.0 * f64::EPSILON)
}

/// The larger, or NaN if either is not finite.
#[inline(always)]
pub fn larger<L: Lanes>(a: L, b: L) -> L {
    a.at_least(b) + (a - b).times(0.0)
}

#[inline(always)]
fn dot<L: Lanes>(row: &[f64], values: &[L]) -> L {
    let mut sum = L::zero();
    for (&factor, &value) in row.iter().zip(values) {
        sum = sum + value.times(factor);
    }
    sum
}

#[inline(always)]
fn root_up<L: Lanes>(square: L) -> L {
    round_up(round_up(square.abs()).sqrt())
}

/// `rows · shape · rowsᵀ`, exactly symmetric.
#[inline(always)]
fn congruence<L: Lanes>(rows: &[f64], shape: &[L], size: usize) -> Vec<L> {
    let count = rows.len() / size;
    let (mut image, mut half) = (vec![L::zero(); count * count], vec![L::zero(); size]);
    for (i, row) in rows.chunks_exact(size).enumerate() {
        for (entry, column) in half.iter_mut().zip(shape.chunks_exact(size)) {
            *entry = dot(row, column);
        }
        for (j, other) in rows.chunks_exact(size).take(i + 1).enumerate() {
            image[i * count + j] = dot(other, &half);
            image[j * count + i] = image[i * count + j];
        }
    }
    image
}

/// A set of points: a centre, plus each generator times `[-1, 1]`, plus a ball.
#[derive(Clone)]
pub struct Support {
    size: usize,
    /// The centre, and then the generators.
    pub rows: Vec<f64>,
    /// Also covers the rounding of products with the rows.
    ball: f64,
    /// No smaller than `y yᵀ` for any point, also after rounding in a product with a shape.
    moment: Vec<f64>,
}

impl Support {
    /// From the centre and the generators, in rows.
    pub fn new(rows: &Matrix, ball: f64) -> Support {
        let (size, all) = (rows.columns(), rows.entries(|entry| entry.mid));
        let errors = (0..rows.rows()).map(|row| norm(rows.row(row).iter().map(|entry| entry.rad)));
        let lengths: Vec<f64> = all
            .chunks(size)
            .map(|row| norm(row.iter().copied()))
            .collect();
        let length: f64 = lengths.iter().sum();
        let ball = round_up(ball + errors.sum::<f64>() + rounding(size + lengths.len()) * length);
        // By Cauchy-Schwarz, (Σ aᵢ)² <= (Σ λᵢ)(Σ aᵢ² / λᵢ) for any positive weights.
        let total = round_up(length + ball);
        let mut moment = vec![0.0; size * size];
        for (row, length) in all.chunks(size).zip(&lengths) {
            for (at, entry) in moment.iter_mut().enumerate() {
                *entry += total / length * row[at / size] * row[at % size];
            }
        }
        let floor = total * (ball + total * rounding(size * size + lengths.len()));
        add_to_diagonal(&mut moment, round_up(floor), size);
        Support {
            size,
            rows: all,
            ball,
            moment,
        }
    }

    /// No point is longer.
    pub fn radius(&self) -> f64 {
        root_up(trace(&self.moment, self.size))
    }
}

/// A matrix that is known to within a norm.
pub struct LinearMap {
    /// Its transpose, row by row.
    pub columns: Vec<f64>,
    /// Bounds the norm of the error, with that of rounding in a product with a unit vector.
    error: f64,
    /// Bounds the error of a congruence, relative to the trace.
    spread: f64,
}

impl LinearMap {
    pub fn new(size: usize, entry: impl Fn(usize, usize) -> Ball<f64>) -> LinearMap {
        let transpose = Matrix::from_fn(size, size, |i, j| entry(j, i));
        let columns = transpose.entries(|entry| entry.mid);
        let length = norm(columns.iter().copied());
        let error = round_up(norm(transpose.entries(|entry| entry.rad)) + rounding(size) * length);
        let spread = round_up(error * (2.0 * length + error));
        LinearMap {
            columns,
            error,
            spread,
        }
    }
}

#[derive(Clone)]
pub struct Cell<L> {
    pub centre: Vec<L>,
    /// Row by row, or empty for zero.
    pub shape: Vec<L>,
    /// For `-q` and for `q`.
    pub offsets: [L; 2],
    /// The mask of the lanes in which it stands for any runs.
    pub live: L,
}

impl<L: Lanes> Cell<L> {
    /// Bounds on the claim's terms other than the offsets, over a set.
    #[inline(always)]
    pub fn over(&self, set: &Support) -> [L; 2] {
        let (centre, generators) = set.rows.split_at(set.size);
        let mut spread = root_up(inner(&self.centre, &self.centre)).times(set.ball);
        for generator in generators.chunks_exact(set.size) {
            spread = spread + dot(generator, &self.centre).abs();
        }
        let spread = round_up(spread + root_up(dot(&set.moment, &self.shape)));
        let middle = dot(centre, &self.centre);
        [add_up(-middle, spread), add_up(middle, spread)]
    }

    /// As [`Cell::over`], but slower, and tighter for a wide shape.
    ///
    /// The terms are `a·s + sqrt(sᵀ F s)` for signs `s`, as a convex function peaks at a corner, and
    /// `sqrt(x) <= t / 2 + x / 2t`. Start from the signs `σ` of `a`. Turning sign `i` loses `2 |aᵢ|`,
    /// and adds to `sᵀ F s` at most four times the negative terms `σᵢ σⱼ Fᵢⱼ` of its row.
    #[inline(always)]
    pub fn closely_over(&self, set: &Support) -> [L; 2] {
        let mut bounds = self.over(set);
        if self.shape.is_empty() {
            return bounds;
        }
        let (size, one) = (set.size, L::splat(1.0));
        let form = congruence(&set.rows, &self.shape, size);
        let (mut slopes, mut signs) = (Vec::new(), Vec::new());
        for row in set.rows.chunks_exact(size) {
            slopes.push(dot(row, &self.centre));
            signs.push(slopes[signs.len()].if_less(L::zero(), -one, one));
        }
        let (count, width) = (slopes.len(), root_up(trace(&self.shape, size)));
        let length = root_up(inner(&self.centre, &self.centre)) + width;
        let error =
            round_up((width * width).times(set.radius().powi(2) * rounding(2 * size + 4 * count)));
        let (mut spread, mut simple) = (length.times(set.ball), error);
        for slope in &slopes[1..] {
            spread = spread + slope.abs();
        }
        for entry in &form {
            simple = simple + entry.abs();
        }
        let simple = root_up(simple);
        let mut gains = vec![L::zero(); count];
        for (bound, side) in bounds.iter_mut().zip([-one, one]) {
            signs[0] = side * signs[0].abs();
            let mut base = error;
            for ((row, &sign), gain) in form.chunks_exact(count).zip(&signs).zip(&mut gains) {
                let (mut sum, mut negative) = (L::zero(), L::zero());
                for (&entry, &other) in row.iter().zip(&signs) {
                    let term = entry * other * sign;
                    (sum, negative) = (sum + term, negative - term.at_most(L::zero()));
                }
                (base, *gain) = (base + sum, round_up(negative.times(4.0)));
            }
            let mut least = simple;
            for share in [0.7, 0.4, 0.2, 0.0] {
                let twice = simple.times(share).at_least(root_up(base)).times(2.0);
                let mut sum = twice.times(0.25) + base.abs() / twice;
                let reciprocal = round_up(one / twice);
                for (&gain, slope) in gains.iter().zip(&slopes).skip(1) {
                    sum = sum + (gain * reciprocal - slope.abs().times(2.0)).at_least(L::zero());
                }
                least = least.at_most(sum);
            }
            *bound = bound.at_most(add_up(side * slopes[0], round_up(spread + least)));
        }
        bounds
    }

    /// Bounds the claim's terms for a unit vector in the first `moving` coordinates.
    #[inline(always)]
    pub fn length(&self, moving: usize) -> L {
        let mut squares = L::zero();
        for row in self.shape.chunks_exact(self.centre.len()).take(moving) {
            squares = squares + inner(&row[..moving], row);
        }
        let centre = &self.centre[..moving];
        round_up(root_up(inner(centre, centre)) + root_up(root_up(squares)))
    }

    /// As [`Cell::length`], but by bisection on the shape's largest eigenvalue.
    #[inline(always)]
    pub fn close_length(&self, moving: usize, bisections: usize) -> L {
        let (mut block, mut trial) = (Vec::new(), vec![L::zero(); moving * moving]);
        for row in self.shape.chunks_exact(self.centre.len()).take(moving) {
            block.extend_from_slice(&row[..moving]);
        }
        let (mut low, mut high) = (L::zero(), root_up(inner(&block, &block)));
        for _ in 0..bisections {
            let middle = (low + high).times(0.5);
            trial
                .iter_mut()
                .step_by(moving + 1)
                .for_each(|entry| *entry = middle);
            let holds = dominates(&trial, &block, moving);
            (low, high) = (holds.select(low, middle), holds.select(middle, high));
        }
        round_up(root_up(high) + root_up(inner(&self.centre, &self.centre)))
    }

    /// The claim one period earlier, where `y = map · earlier + push` for some push in the set, and
    /// `earlier` is no longer than `radius`. A cell whose centre is zero needs no radius.
    #[inline(always)]
    pub fn earlier(&self, map: &LinearMap, pushes: &Support, radius: f64) -> Cell<L> {
        let size = self.centre.len();
        let mut centre = Vec::with_capacity(size);
        for column in map.columns.chunks_exact(size) {
            centre.push(dot(column, &self.centre));
        }
        let mut shape = Vec::new();
        if !self.shape.is_empty() {
            shape = congruence(&map.columns, &self.shape, size);
            let floor = round_up(trace(&self.shape, size).times(map.spread));
            for entry in shape.iter_mut().step_by(size + 1) {
                *entry = add_up(*entry, floor);
            }
        }
        let error = round_up(root_up(inner(&self.centre, &self.centre)).times(map.error * radius));
        let mut offsets = self.over(pushes);
        for (offset, &before) in offsets.iter_mut().zip(&self.offsets) {
            *offset = add_up(before, add_up(*offset, error));
        }
        Cell {
            centre,
            shape,
            offsets,
            live: self.live,
        }
    }

    /// A shape with which the claim holds around another centre. For the step `d` and any `ε > 0`,
    /// `(|d·y| + sqrt(yᵀ E y))² <= (1 + 1 / ε)(d·y)² + (1 + ε) yᵀ E y`.
    #[inline(always)]
    fn shape_around(&self, centre: &[L]) -> Vec<L> {
        let (size, one) = (centre.len(), L::splat(1.0));
        let mut step = Vec::with_capacity(size);
        for (&own, &other) in self.centre.iter().zip(centre) {
            step.push(own - other);
        }
        let ratio = root_up(inner(&step, &step)) / root_up(trace(&self.shape, size));
        let (keep, add) = (one + ratio, one + one / ratio);
        let mut shape = self.shape.clone();
        shape.resize(size * size, L::zero());
        for (row, &first) in shape.chunks_exact_mut(size).zip(&step) {
            for (entry, &second) in row.iter_mut().zip(&step) {
                *entry = keep * *entry + add * (first * second);
            }
        }
        shape
    }

    /// Takes the other's claim in the lanes of a mask.
    #[inline(always)]
    fn adopt(&mut self, other: &Cell<L>, mask: L) {
        if !mask.any() {
            return;
        }
        self.shape
            .resize(self.shape.len().max(other.shape.len()), L::zero());
        for (own, theirs) in [
            (&mut self.centre[..], &other.centre[..]),
            (&mut self.shape, &other.shape),
            (&mut self.offsets, &other.offsets),
        ] {
            for (at, entry) in own.iter_mut().enumerate() {
                *entry = mask.select(theirs.get(at).copied().unwrap_or(L::zero()), *entry);
            }
        }
    }

    /// Trades claims in the lanes of a mask.
    #[inline(always)]
    pub fn trade(&mut self, other: &mut Cell<L>, mask: L) {
        let length = self.shape.len().max(other.shape.len());
        self.shape.resize(length, L::zero());
        other.shape.resize(length, L::zero());
        for (own, theirs) in [
            (&mut self.centre[..], &mut other.centre[..]),
            (&mut self.shape, &mut other.shape),
            (&mut self.offsets, &mut other.offsets),
            (
                std::slice::from_mut(&mut self.live),
                std::slice::from_mut(&mut other.live),
            ),
        ] {
            for (a, b) in own.iter_mut().zip(theirs) {
                (*a, *b) = (mask.select(*b, *a), mask.select(*a, *b));
            }
        }
    }

    /// Makes the claim hold for the other's runs too. The new centre and shape are only proposed.
    #[inline(always)]
    pub fn merge(&mut self, mut other: Cell<L>) {
        self.adopt(&other, self.live.less(other.live));
        other.adopt(self, other.live.less(self.live));
        let (size, centre) = (self.centre.len(), propose_centre(self, &other));
        let (first, second) = (self.shape_around(&centre), other.shape_around(&centre));
        let shape = propose_shape(&first, &second, size);
        let holds = dominates(&shape, &first, size) * dominates(&shape, &second, size);
        for (own, theirs) in self.offsets.iter_mut().zip(other.offsets) {
            *own = holds.select(larger(*own, theirs), L::splat(f64::NAN));
        }
        (self.centre, self.shape, self.live) = (centre, shape, self.live.at_least(other.live));
    }
}
