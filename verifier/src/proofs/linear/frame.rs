//! Proposes coordinates in which the runs fill about a unit ball around the origin. Merges are
//! tightest in them, and the loop contracts soonest. Any coordinates would be sound.
//!
//! The origin is the equilibrium, and the metric that of the controllability Gramian, which is summed
//! by doubling (Smith, "Matrix equation XA + BX = C", SIAM J. Appl. Math. 16, 1968).

use super::motion::{HALVINGS, ModeMotion, Motions, mode_of};
use super::tuning::TUNING;
use crate::budget::{Budget, Halt};
use crate::numerics::{Ball, Interval, Matrix, cholesky};

/// The coordinates are `to · (axes - origin)`.
pub struct GramianFrame {
    pub origin: Vec<f64>,
    pub to: Matrix,
    /// Nearly its inverse.
    pub from: Matrix,
    /// About how many periods the slowest motion takes to fall by a factor e, if it does.
    pub time_constant: Option<f64>,
}

pub fn floats(rows: usize, columns: usize, entry: impl Fn(usize, usize) -> f64) -> Matrix {
    Matrix::from_fn(rows, columns, |i, j| Ball::point(entry(i, j)))
}

fn product(left: &Matrix, right: &Matrix, budget: Budget) -> Result<Matrix, Halt> {
    budget.charge((left.columns() as u64 + 4).pow(3))?;
    Ok(left.rounded_product(right))
}

/// `map · shape · mapᵀ`, with the top left block of `map`.
fn image(map: &Matrix, shape: &Matrix, budget: Budget) -> Result<Matrix, Halt> {
    let size = shape.columns();
    let half = product(&floats(size, size, |i, j| map[(i, j)].mid), shape, budget)?;
    product(&half, &floats(size, size, |i, j| map[(j, i)].mid), budget)
}

/// By variable: how much further the plant's noises can move it in a period by changing than by staying
/// put, as they can if it oscillates in that time.
fn cancelled(motion: &ModeMotion, budget: Budget) -> Result<Vec<f64>, Halt> {
    let level = (motion.strides.len() - 1 - HALVINGS).min(TUNING.max_pieces.ilog2() as usize);
    let (stride, noises) = (&motion.strides[level], &motion.rates.noises);
    let mut push = product(&stride.integral, noises, budget)?;
    let (mut net, mut gross) = (push.clone(), push.sizes());
    for _ in 1..if noises.columns() > 0 { 1 << level } else { 0 } {
        push = product(&stride.exponential, &push, budget)?;
        (net, gross) = (&net + &push, &gross + &push.sizes());
    }
    let sums = gross.row_sums().into_iter().zip(net.row_sums());
    Ok(sums.map(|(gross, net)| gross - net).collect())
}

/// A pattern that repeats for ever.
struct Cycle<'a> {
    steps: Vec<&'a Matrix>,
    /// Of one round, two, four and so on.
    powers: Vec<Matrix>,
    decays: bool,
}

impl<'a> Cycle<'a> {
    fn new(
        motions: &'a Motions,
        word: &[bool],
        horizon: Option<u64>,
        budget: Budget,
    ) -> Result<Cycle<'a>, Halt> {
        let mode = |at: usize| {
            mode_of(
                motions.modes.len(),
                word[(at + word.len() - 1) % word.len()],
                word[at],
            )
        };
        let steps: Vec<&Matrix> = (0..word.len())
            .map(|at| &motions.modes[mode(at)].step.variables)
            .collect();
        let mut power = Matrix::identity(motions.axes + 1);
        for step in &steps {
            power = product(step, &power, budget)?;
        }
        let mut cycle = Cycle {
            steps,
            powers: Vec::new(),
            decays: false,
        };
        loop {
            let block = || (0..motions.moving).flat_map(|row| &power.row(row)[..motions.moving]);
            let trace: f64 = (0..motions.moving)
                .map(|axis| power[(axis, axis)].mid)
                .sum();
            cycle.decays = block().all(|entry| entry.mid.abs() < 1e-6);
            let square = product(&power, &power, budget)?;
            cycle.powers.push(std::mem::replace(&mut power, square));
            if cycle.decays {
                return Ok(cycle);
            }
            if !trace.abs().le(&1e6) || cycle.powers.len() > 40 {
                let longest = horizon.unwrap_or(TUNING.unsettled_periods) / word.len() as u64;
                cycle.powers.truncate(longest.max(1).ilog2() as usize);
                return Ok(cycle);
            }
        }
    }

    /// A decay to 1e-6 takes 14 time constants, and is noticed up to twice as late.
    fn time_constant(&self) -> f64 {
        let periods = (self.steps.len() as u64) << self.powers.len();
        (periods as f64 / if self.decays { 40.0 } else { 1.0 }).max(1.0)
    }

    /// The sum over all periods of what becomes of `forcing`.
    fn gramian(&self, forcing: &Matrix, budget: Budget) -> Result<Matrix, Halt> {
        let mut shape = forcing.clone();
        for power in &self.powers {
            shape = &shape + &image(power, &shape, budget)?;
        }
        let mut sum = shape.clone();
        for step in &self.steps {
            shape = image(step, &shape, budget)?;
            sum = &sum + &shape;
        }
        Ok(sum)
    }
}

impl GramianFrame {
    /// `start` has a range per axis of `motions`, and `word` is a typical round of misses. To favour
    /// slow motions, the Gramian is taken as the forcing of another. A merge then spares them more, so
    /// that the tube contracts where it would not, but an early peak is bounded less tightly.
    pub fn new(
        motions: &Motions,
        start: &[Interval],
        word: &[bool],
        horizon: Option<u64>,
        favours_slow: bool,
        budget: Budget,
    ) -> Result<GramianFrame, Halt> {
        let (axes, moving) = (motions.axes, motions.moving);
        let mut cycles = vec![Cycle::new(motions, &[false], horizon, budget)?];
        if word.contains(&true) {
            cycles.push(Cycle::new(motions, word, horizon, budget)?);
        }
        let time = cycles.iter().map(Cycle::time_constant).fold(1.0, f64::max);
        // Where the moving axes come to rest, as a function of the others and 1.
        let limit = cycles[0].powers.last().filter(|_| cycles[0].decays);
        let rest = |i: usize, j: usize| {
            limit.map_or(if j == axes { start[i].mid() } else { 0.0 }, |limit| {
                limit[(i, j)].mid
            })
        };
        let middle = |j: usize| start.get(j).map_or(1.0, |range| range.mid());
        let at_rest = |i| {
            if i < moving {
                (moving..=axes).map(|j| rest(i, j) * middle(j)).sum()
            } else {
                middle(i)
            }
        };
        let origin: Vec<f64> = (0..=axes).map(at_rest).collect();

        let mut forcing = vec![0.0; moving * moving];
        let mut force = |weight: f64, push: &dyn Fn(usize) -> f64| {
            let push: Vec<f64> = (0..moving).map(|axis| weight * push(axis)).collect();
            forcing
                .iter_mut()
                .enumerate()
                .for_each(|(at, entry)| *entry += push[at / moving] * push[at % moving]);
        };
        force(1.0, &|i| start[i].mid() - origin[i]);
        for (j, range) in start.iter().enumerate() {
            force(range.radius(), &|i| {
                if j < moving {
                    f64::from(i == j)
                } else {
                    rest(i, j)
                }
            });
        }
        let weight = TUNING.noise_weight * time / (motions.modes.len() as f64).sqrt();
        for motion in &motions.modes {
            let (moved, driven) = (
                &motion.step.variables * &Matrix::column(&origin),
                &motion.strides[0].integral * &motion.rates.noises,
            );
            force(TUNING.drift_weight * weight, &|i| {
                moved[(i, 0)].mid - origin[i]
            });
            for noise in 0..driven.columns() {
                force(weight, &|i| {
                    motion.step.noises[(i, noise)].mid + driven[(i, noise)].mid
                });
            }
            for (axis, &size) in cancelled(motion, budget)?[..moving].iter().enumerate() {
                force(weight, &|i| if i == axis { size } else { 0.0 });
            }
        }
        let gramian = |forcing: &Matrix| {
            let add =
                |sum, cycle: &Cycle| Ok(&sum + &cycle.gramian(forcing, budget)?.scale(1.0 / time));
            cycles.iter().try_fold(Matrix::zero(moving, moving), add)
        };
        let mut shape = floats(moving, moving, |i, j| forcing[i * moving + j]);
        let bare = gramian(&shape)?.entries(|entry| entry.mid);
        let least = 1e-24 * bare.iter().fold(1e-60, |most, entry| entry.max(most));
        (0..moving).for_each(|i| {
            shape[(i, i)].mid += TUNING.gramian_floor
                * Some(bare[i * moving + i])
                    .filter(|&own| own > 1e-60)
                    .unwrap_or(least)
        });
        let shape = (0..=u8::from(favours_slow)).try_fold(shape, |shape, _| gramian(&shape))?;
        let lower = cholesky(&shape.entries(|entry| entry.mid), moving);

        let unit = |j: usize| {
            start[j]
                .radius()
                .max(1e-6 * start[j].magnitude())
                .max(1e-30)
        };
        let from = floats(axes, axes, |i, j| match (i < moving, j < moving) {
            (true, true) => lower[i * moving + j],
            (true, false) => rest(i, j) * unit(j),
            (false, _) => f64::from(i == j) * unit(i),
        });
        let time_constant = cycles.iter().all(|cycle| cycle.decays).then_some(time);
        Ok(GramianFrame {
            origin,
            to: inverse(&from, moving),
            from,
            time_constant,
        })
    }
}

/// Of a matrix that is lower triangular once the axes from `moving` on are put first.
fn inverse(matrix: &Matrix, moving: usize) -> Matrix {
    let size = matrix.columns();
    let mut columns = vec![vec![0.0; size]; size];
    for (j, column) in columns.iter_mut().enumerate() {
        for i in (moving..size).chain(0..moving) {
            let known: f64 = matrix
                .row(i)
                .iter()
                .zip(&*column)
                .map(|(entry, value)| entry.mid * value)
                .sum();
            column[i] = (f64::from(i == j) - known) / matrix[(i, i)].mid;
        }
    }
    floats(size, size, |i, j| columns[j][i])
}
