//! The loop from sample to sample, in the coordinates of a frame: `next = map · y + push`.

use super::cell::{LinearMap, Support};
use super::frame::{GramianFrame, floats};
use super::motion::{ModeMotion, Motions, mode_of};
use super::tuning::TUNING;
use crate::budget::{Budget, Halt};
use crate::numerics::{Ball, Interval, Matrix, norm, round_up};

type Row = Vec<Ball<f64>>;

pub struct Period {
    pub map: LinearMap,
    /// All pushes.
    pub pushes: Support,
    /// Those when the assumed noises are zero.
    pub known: Support,
    /// By assumed noise: what it adds while it is in `[0, 1]`. One that adds only rounding errors
    /// counts among the known.
    pub assumed: Vec<Option<Support>>,
}

pub struct Periods {
    pub size: usize,
    /// The coordinates from this one on never change.
    pub moving: usize,
    /// The coordinates, from the axes and 1.
    to: Matrix,
    /// The axes and 1, from the coordinates and 1, as a product. The second factor is nearly the
    /// identity. It is applied last, as its radius would otherwise grow with the frame's condition.
    pub from: [Matrix; 2],
    pub modes: Vec<Period>,
    pub start: Support,
    /// The start, with zero for the coordinates that move.
    pub resting: Support,
}

fn support(rows: &[Row], ball: f64) -> Support {
    Support::new(
        &Matrix::from_fn(rows.len(), rows[0].len(), |i, j| rows[i][j]),
        ball,
    )
}

fn column(matrix: &Matrix, column: usize) -> Row {
    (0..matrix.rows())
        .map(|row| matrix[(row, column)])
        .collect()
}

fn length(row: &[Ball<f64>]) -> f64 {
    norm(row.iter().map(|entry| entry.size()))
}

/// The centre and the generators of a box of axes, with zero for the coordinates before `first`.
/// Those from `first` on must not depend on the axes before it.
fn block(to: &Matrix, ranges: &[Interval], first: usize) -> Vec<Row> {
    let middle = floats(to.columns(), 1, |i, _| {
        ranges.get(i).map_or(1.0, |range| range.mid())
    });
    let wide = ranges
        .iter()
        .enumerate()
        .skip(first)
        .filter(|(_, range)| range.lo != range.hi);
    let generators = wide.map(|(axis, range)| {
        column(to, axis)
            .iter()
            .map(|entry| entry.scale(range.radius()))
            .collect()
    });
    let mut rows: Vec<Row> = std::iter::once(column(&(to * &middle), 0))
        .chain(generators)
        .collect();
    rows.iter_mut()
        .for_each(|row| row[..first].fill(Ball::zero()));
    rows
}

impl Periods {
    /// `None` unless the frame is invertible, and keeps the frozen axes apart from the others.
    pub fn new(
        motions: &Motions,
        frame: &GramianFrame,
        start: &[Interval],
        budget: Budget,
    ) -> Result<Option<Periods>, Halt> {
        let (size, moving) = (motions.axes, motions.moving);
        // With `to · from = I - R`, the inverse is `from · (I + R + R² + …)`.
        let residual =
            (&(&frame.to * &frame.from) + &Matrix::identity(size).scale(-1.0)).row_sums();
        let is_apart = (moving..size).all(|i| (0..moving).all(|j| frame.to[(i, j)].mid == 0.0));
        let is_exact = [&frame.to, &frame.from].iter().all(|matrix| {
            matrix
                .entries(|entry| entry.rad)
                .iter()
                .all(|&rad| rad == 0.0)
        });
        if !(is_exact && is_apart && residual.iter().all(|&sum| sum < 0.5)) {
            return Ok(None);
        }
        let error = 2.0 * residual.into_iter().fold(0.0, f64::max);
        let near = floats(size + 1, size + 1, |i, j| match (i < size, j < size) {
            (true, true) => frame.from[(i, j)].mid,
            (true, false) => frame.origin[i],
            (false, _) => f64::from(i == j),
        });
        let correction = Matrix::from_fn(size + 1, size + 1, |i, j| {
            Ball::new(f64::from(i == j), if i.max(j) < size { error } else { 0.0 })
        });
        let from = [near, correction];
        let shift = floats(size, size + 1, |i, j| {
            if j < size {
                f64::from(i == j)
            } else {
                -frame.origin[i]
            }
        });
        let to = &frame.to * &shift;

        let period = |motion| Period::new(motions, motion, &to, &from, budget);
        let modes = motions.modes.iter().map(period).collect::<Result<_, _>>()?;
        let (start, resting) = (
            support(&block(&to, start, 0), 0.0),
            support(&block(&to, start, moving), 0.0),
        );
        Ok(Some(Periods {
            size,
            moving,
            to,
            from,
            modes,
            start,
            resting,
        }))
    }

    /// Starts from a part of the first start.
    pub fn narrow(&mut self, start: &[Interval]) {
        self.start = support(&block(&self.to, start, 0), 0.0);
    }

    /// The mode of the period that is passed when an event is read, after one that was `last`.
    pub fn mode_back(&self, last: bool, missed: bool) -> usize {
        if self.recalls_event() {
            mode_of(4, missed, last)
        } else {
            mode_of(self.modes.len(), false, missed)
        }
    }

    /// Whether a period's mode depends on the event before it too.
    pub fn recalls_event(&self) -> bool {
        self.modes.len() > 2
    }
}

impl Period {
    fn new(
        motions: &Motions,
        motion: &ModeMotion,
        to: &Matrix,
        from: &[Matrix; 2],
        budget: Budget,
    ) -> Result<Period, Halt> {
        let size = motions.axes;
        let step = motion.step.after(to);
        let map = &(&step.variables * &from[0]) * &from[1];
        // The plant's noises move only states that flow, whose next values are where they end.
        let to = Matrix::from_fn(size, motions.variables.len(), |i, j| {
            if j < size { to[(i, j)] } else { Ball::zero() }
        });
        let (mut all, mut known) = (
            (vec![column(&map, size)], 0.0),
            (vec![column(&map, size)], 0.0),
        );
        let mut assumed = Vec::new();
        for (noise, &is_assumed) in motions.is_assumed.iter().enumerate() {
            let drive = Matrix::from_fn(motions.variables.len(), 1, |i, _| {
                motion.rates.noises[(i, noise)]
            });
            let (mut generators, mut ball) = integral(motion, &to, drive, budget)?;
            generators.push(column(&step.noises, noise));
            let is_zero = |row: &Row| row.iter().all(|entry| entry.mid == 0.0);
            ball = round_up(
                ball + generators
                    .extract_if(.., |row| is_zero(row))
                    .map(|row| length(&row))
                    .sum::<f64>(),
            );
            let is_apart = is_assumed && !generators.is_empty();
            let alone = || {
                let mut halves: Vec<Row> = generators
                    .iter()
                    .map(|row| row.iter().map(|entry| entry.scale(0.5)).collect())
                    .collect();
                halves.insert(
                    0,
                    (0..size)
                        .map(|i| halves.iter().fold(Ball::zero(), |sum, row| sum + row[i]))
                        .collect(),
                );
                support(&halves, ball)
            };
            assumed.extend(is_assumed.then(|| is_apart.then(alone)));
            for (rows, sum) in [&mut all, &mut known]
                .into_iter()
                .take(if is_apart { 1 } else { 2 })
            {
                rows.extend_from_slice(&generators);
                *sum = round_up(*sum + ball);
            }
        }
        budget.charge((4 * size + 2 * all.0.len()) as u64 * (size as u64 + 4).pow(2))?;
        let (pushes, known) = (support(&all.0, all.1), support(&known.0, known.1));
        Ok(Period {
            map: LinearMap::new(size, |i, j| map[(i, j)]),
            pushes,
            known,
            assumed,
        })
    }
}

/// Generators and a ball that hold `to · ∫ exp(A s) drive w(s) ds` over a period, for `|w| <= 1`.
///
/// On a piece of the period, `exp(A s) v = v + Ψ(s) A v` is a mix of its two ends, to within
/// `sag · |A v|`. The weights of each end integrate to half the piece's length.
fn integral(
    motion: &ModeMotion,
    to: &Matrix,
    drive: Matrix,
    budget: Budget,
) -> Result<(Vec<Row>, f64), Halt> {
    let (sizes, in_frame) = (to.sizes(), |vector: &Matrix| column(&(to * vector), 0));
    if column(&drive, 0)
        .iter()
        .all(|entry| entry.mid == 0.0 && entry.rad == 0.0)
    {
        return Ok((Vec::new(), 0.0));
    }
    let mean = length(&in_frame(&(&motion.strides[0].integral * &drive)));
    let (mut generators, mut ball, mut weight) = (Vec::new(), 0.0, 0.0);
    let (mut pending, mut last) = (vec![(0, drive.clone())], drive);
    while let Some((level, vector)) = pending.pop() {
        budget.charge(8 * (to.columns() as u64 + 8).pow(2))?;
        let stride = &motion.strides[level];
        let error = length(&column(
            &(&sizes * &(&stride.sag * &(&motion.rates.variables * &vector).sizes())),
            0,
        ));
        let is_fine = error <= TUNING.noise_tolerance * mean.max(length(&in_frame(&vector)));
        if let Some(half) = motion
            .strides
            .get(level + 1)
            .filter(|_| !is_fine && generators.len() < TUNING.max_pieces)
        {
            pending.extend([
                (level + 1, &half.exponential * &vector),
                (level + 1, vector),
            ]);
            continue;
        }
        generators.push(in_frame(
            &vector.scale(round_up(weight + stride.length / 2.0)),
        ));
        (weight, ball) = (stride.length / 2.0, round_up(ball + error * stride.length));
        last = &stride.exponential * &vector;
    }
    generators.push(in_frame(&last.scale(weight)));
    Ok((generators, ball))
}
