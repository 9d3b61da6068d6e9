//! Enclosing sets in ellipsoids.
//!
//! After different misses, sets differ by a factor. A box around that difference acts on the next
//! block as a disturbance of its own, and can outweigh a slow decay. An ellipsoid around the sets
//! is hardly larger than their union, so a decay stays a decay.
//!
//! A shape `Q` stands for the points whose coordinates `y` have `(ℓ·y)² <= ℓᵀ Q ℓ` for every `ℓ`. For a
//! sum of sets, `(Σ aᵢ)² <= (Σ sᵢ)(Σ aᵢ² / sᵢ)` gives a shape with any positive weights (Kurzhanski and
//! Vályi, "Ellipsoidal Calculus for Estimation and Control", 1997).

use super::frame::Frame;
use super::generators::Generators;
use super::join::middle;
use super::zonotope::Zonotope;
use crate::numerics::{
    DOT_ERROR, Isa, Lanes, Wide, add_to_diagonal, cholesky, dominates, inner, norm, propose_shape,
    round_up, rounding, trace,
};

/// A proposed cover gains this share of its trace, so that it also holds the shapes that nearly fit.
const MARGIN: f64 = 1e-4;
/// More would move the middle of a join little.
const MIDDLE_STEPS: u32 = 14;

/// Lengths on the moving axes: that of `v` is `‖into · v‖`. Shapes are in those coordinates.
pub struct Metric {
    moving: Vec<usize>,
    /// Its rows and columns for constant axes are zero.
    frame: Frame,
    isa: Isa,
}

impl Metric {
    /// Squared lengths are about `vᵀ weights v`, on the axes that are not constant.
    pub fn new(constant: &[bool], weights: &[f64], isa: Isa) -> Metric {
        let axes = constant.len();
        let moving: Vec<usize> = (0..axes).filter(|&axis| !constant[axis]).collect();
        let (size, lower) = (moving.len(), cholesky(weights, moving.len()));
        let (mut into, mut back) = (vec![0.0; axes * axes], vec![0.0; axes * axes]);
        for (j, &axis) in moving.iter().enumerate() {
            let mut inverse = vec![0.0; size];
            for i in j..size {
                let known = inner(&lower[i * size..][..i], &inverse);
                inverse[i] = (f64::from(i == j) - known) / lower[i * size + i];
                into[axis * axes + moving[i]] = lower[i * size + j];
                back[axis * axes + moving[i]] = inverse[i];
            }
        }
        Metric {
            moving,
            frame: Frame::of(into, back, axes),
            isa,
        }
    }

    pub fn measures(&self, axis: usize) -> bool {
        self.moving.contains(&axis)
    }

    /// Whether a set is within `radius` of a point, along the moving axes.
    pub fn is_within(&self, set: &Zonotope, point: &[f64], radius: f64) -> bool {
        let (offset, size) = (self.deviation(set, point, None), self.moving.len());
        let ball = diagonal((radius * radius).next_down(), size);
        dominates(&ball, &self.shape(&offset), size) == 1.0
    }

    /// About the sum of some generators' lengths.
    pub fn length(&self, generators: &Generators) -> f64 {
        let seen = generators.transformed(&self.frame.into, self.isa);
        let chunks = seen.chunks.chunks_exact(seen.rows);
        chunks.map(|chunk| inner(chunk, chunk).sqrt().total()).sum()
    }

    /// A measure of how far a set is from a point, to tell whether it draws nearer.
    pub fn remoteness(&self, set: &Zonotope, point: &[f64]) -> f64 {
        norm(self.shape(&self.deviation(set, point, None))).sqrt()
    }

    /// A set around the points within `radius` of `base`, which has only shared generators.
    pub fn ball(&self, base: Zonotope, radius: f64) -> Zonotope {
        let rows = self.frame.back.chunks_exact(base.center.len());
        let lengths: Vec<f64> = rows.map(|row| norm(row.iter().copied())).collect();
        // In units of these lengths, `v` is at most the radius plus its slip. If the slip is at most
        // half the largest entry of `v`, that is at most twice the radius.
        let is_small = |&row: &usize| self.slip(row, &lengths) <= 0.5 * lengths[row];
        let most = if self.moving.iter().all(is_small) {
            2.0 * radius
        } else {
            f64::NAN
        };
        let sizes: Vec<f64> = lengths
            .iter()
            .map(|length| round_up(most * length))
            .collect();
        self.add_ellipsoid(base, &diagonal(radius, self.moving.len()), &sizes)
    }

    /// One set around several, and the work that this took.
    ///
    /// It keeps the middle of their centres and of their first generators, one per axis: those of the
    /// start. All else goes into the ellipsoid. The members agree on their constant axes, and only
    /// those generators have entries there, so nothing is left over on these.
    pub fn join(&self, members: &[Zonotope]) -> (Zonotope, u64) {
        let (base, size) = (self.middle(members), self.moving.len());
        let (mut shapes, mut sizes) = (Vec::new(), vec![0.0f64; base.center.len()]);
        for member in members {
            let deviation = self.deviation(member, &base.center, Some(&base.shared));
            for (axis, size) in sizes.iter_mut().enumerate() {
                *size = size.max(round_up(deviation.range(axis).size()));
            }
            shapes.push(self.shape(&deviation));
        }
        let (factor, steps) = propose_cover(&mut shapes, size);
        // No more than `factor · factorᵀ`.
        let row = |i: usize| &factor[i * size..][..size];
        let mut cover: Vec<f64> = (0..size * size)
            .map(|at| inner(row(at / size), row(at % size)))
            .collect();
        let error = round_up(rounding(size) * trace(&cover, size));
        add_to_diagonal(&mut cover, -error, size);
        if !shapes
            .iter()
            .all(|shape| dominates(&cover, shape, size) == 1.0)
        {
            sizes.fill(f64::NAN);
        }
        let work = members.iter().map(|member| member.work()).sum::<u64>()
            + steps * 20 * size.pow(3) as u64;
        (self.add_ellipsoid(base, &factor, &sizes), work)
    }

    fn middle(&self, members: &[Zonotope]) -> Zonotope {
        let axes = members[0].center.len();
        let kept = |member: &Zonotope| {
            assert!(
                member.shared.count >= axes,
                "the start's generators are kept"
            );
            let mut columns = Generators::new(axes);
            (0..axes).for_each(|index| columns.push(|row| member.shared.get(index, row)));
            columns.push(|row| member.center[row]);
            columns
        };
        let all: Vec<Generators> = members.iter().map(kept).collect();
        let middle = self.propose_middle(&all, members);
        let mut shared = Generators::new(axes);
        (0..axes).for_each(|index| shared.push(|row| middle.get(index, row)));
        let center = (0..axes).map(|row| middle.get(axes, row)).collect();
        Zonotope::new(center, shared, vec![0.0; axes], self.isa)
    }

    /// Steps towards whichever member reaches furthest, as for the smallest ball around balls (Bădoiu and
    /// Clarkson, "Smaller core-sets for balls", 2003). Where all agree it is exact.
    fn propose_middle(&self, columns: &[Generators], members: &[Zonotope]) -> Generators {
        let seen = |generators: &Generators| generators.transformed(&self.frame.into, self.isa);
        let ball = |(columns, member): (&Generators, &Zonotope)| {
            let round = seen(&member.round);
            (
                seen(columns),
                norm(self.moving.iter().map(|&row| round.row_length(row))),
            )
        };
        let balls: Vec<(Generators, f64)> = columns.iter().zip(members).map(ball).collect();
        let mut trial = middle(columns.iter());
        let mut best = (f64::INFINITY, trial.clone());
        for step in 0..if members.len() > 1 { MIDDLE_STEPS } else { 0 } {
            let at = seen(&trial);
            let reaches = balls.iter().map(|(own, radius)| radius + own.distance(&at));
            let (reach, furthest) = reaches.zip(columns).fold((0.0, &columns[0]), |most, own| {
                if own.0 > most.0 { own } else { most }
            });
            if reach < best.0 {
                best = (reach, trial.clone());
            }
            for (entry, &other) in trial.chunks.iter_mut().zip(&furthest.chunks) {
                *entry = *entry + (other - *entry).times(0.6 / f64::from(2 + step));
            }
        }
        best.1
    }

    /// What a set adds to a centre and to its first generators, up to one rounding in each entry.
    fn deviation(&self, set: &Zonotope, center: &[f64], shared: Option<&Generators>) -> Zonotope {
        let mut deviation = set.clone();
        for (entry, own) in deviation.center.iter_mut().zip(center) {
            *entry -= own;
        }
        let chunks = shared.iter().flat_map(|shared| &shared.chunks);
        for (entry, &own) in deviation.shared.chunks.iter_mut().zip(chunks) {
            *entry = *entry - own;
        }
        deviation.measure(self.isa);
        deviation
    }

    /// A shape that holds a deviation. It is not finite if that is undefined.
    fn shape(&self, set: &Zonotope) -> Vec<f64> {
        let (axes, size, into) = (set.center.len(), self.moving.len(), &self.frame.into);
        let mut center = Generators::new(axes);
        center.push(|row| set.center[row]);
        let [center, shared, own, round] = [&center, &set.shared, &set.own, &set.round]
            .map(|generators| generators.transformed(into, self.isa));
        // A ball holds `rest`, and the rounding of the deviation and of its coordinates.
        let error = |axis: usize| set.rest[axis] + 2.0 * DOT_ERROR * set.range(axis).size();
        let ball = norm(into.chunks_exact(axes).map(|row| {
            round_up(
                (0..axes)
                    .map(|axis| row[axis].abs() * error(axis))
                    .sum::<f64>(),
            )
        }));
        // Each part's length is its weight. The round generators are one part.
        let round_weight = norm(self.moving.iter().map(|&row| round.row_length(row)));
        let (mut sums, mut weights) = (vec![Wide::zero(); size * size], Wide::zero());
        self.isa.vectorize(
            #[inline(always)]
            || {
                for generators in [&center, &shared, &own] {
                    for chunk in generators.chunks.chunks_exact(axes) {
                        let weight = round_up(inner(chunk, chunk).sqrt());
                        weights = weights + weight;
                        self.add_moments(&mut sums, chunk, weight);
                    }
                }
                for chunk in round.chunks.chunks_exact(axes) {
                    self.add_moments(&mut sums, chunk, Wide::splat(round_weight));
                }
            },
        );
        let total = round_up(weights.total() + round_weight + ball);
        let entry = |i: usize, j: usize| total * sums[i.max(j) * size + i.min(j)].total();
        let mut shape: Vec<f64> = (0..size * size)
            .map(|at| entry(at / size, at % size))
            .collect();
        let rounded = rounding(shared.count + own.count + round.count) * trace(&shape, size);
        add_to_diagonal(&mut shape, round_up(total * ball + rounded), size);
        shape
    }

    /// Adds the lower half of `g gᵀ / weight`.
    #[inline(always)]
    fn add_moments(&self, sums: &mut [Wide], chunk: &[Wide], weight: Wide) {
        for (i, sums) in sums.chunks_exact_mut(self.moving.len()).enumerate() {
            let first = chunk[self.moving[i]] / weight;
            for (sum, &row) in sums.iter_mut().zip(&self.moving[..=i]) {
                *sum = *sum + first * chunk[row];
            }
        }
    }

    /// Bounds a row of `v - back · into · v`, from bounds on `|v|`.
    fn slip(&self, row: usize, sizes: &[f64]) -> f64 {
        let defects = &self.frame.defect[row * sizes.len()..];
        round_up(
            self.moving
                .iter()
                .map(|&axis| defects[axis] * sizes[axis])
                .sum(),
        )
    }

    /// Adds to `base` each `v` with coordinates `factor · η`, where `‖η‖ <= 1` and `|v| <= sizes`.
    fn add_ellipsoid(&self, mut base: Zonotope, factor: &[f64], sizes: &[f64]) -> Zonotope {
        let (axes, size, back) = (sizes.len(), self.moving.len(), &self.frame.back);
        let mut columns = Generators::new(axes);
        for j in 0..size {
            let place = |axis| self.moving.binary_search(&axis);
            columns.push(|axis| place(axis).map_or(0.0, |i| factor[i * size + j]));
        }
        let lengths: Vec<f64> = (0..axes).map(|row| columns.row_length(row)).collect();
        base.round = columns.transformed(back, self.isa);
        for &row in &self.moving {
            let product = |k: usize| back[row * axes + k].abs() * lengths[k];
            let rounded = DOT_ERROR * (0..axes).map(product).sum::<f64>();
            base.rest[row] = round_up(self.slip(row, sizes) + rounded);
        }
        base.measure(self.isa);
        base
    }
}

/// A factor of a shape above all others, and how many of them it had to be widened for.
fn propose_cover(shapes: &mut [Vec<f64>], size: usize) -> (Vec<f64>, u64) {
    let widened = |mut shape: Vec<f64>| {
        let margin = MARGIN * trace(&shape, size) / size as f64;
        add_to_diagonal(&mut shape, margin, size);
        shape
    };
    shapes.sort_by(|a, b| trace(b, size).total_cmp(&trace(a, size)));
    let (mut cover, mut steps) = (widened(shapes[0].clone()), 1);
    for shape in &shapes[1..] {
        if dominates(&cover, shape, size) != 1.0 {
            (cover, steps) = (widened(propose_shape(&cover, shape, size)), steps + 1);
        }
    }
    (cholesky(&cover, size), steps)
}

fn diagonal(value: f64, size: usize) -> Vec<f64> {
    let mut matrix = vec![0.0; size * size];
    add_to_diagonal(&mut matrix, value, size);
    matrix
}
