//! A quantity at some instants of a period, in terms of the sample before them.
//!
//! Let `F(s)` be the most that `q` is, over all runs, a time `s` into some period. It is the largest
//! free response plus `w(s) = ∫ Σ |row · exp(A t) · drive| dt`. Between two instants the free
//! response leaves its chord by at most `|row| · sag · |x'(0)|`, and `w` by at most a quarter of the
//! length times the spread of `w'`. So `F` is at most its larger end plus these two, the *slack*.
//! The speeds `|x'(0)|` are linear in the sample, so the tail's ball bounds them, and so does a sweep.

use super::cell::add_up;
use super::motion::{Motions, Rows};
use super::periods::Periods;
use super::tuning::TUNING;
use crate::budget::{Budget, Halt};
use crate::numerics::{Matrix, norm, round_up};

/// `±q <= offsets± ± direction · y` in one mode.
pub struct Root {
    pub direction: Vec<f64>,
    pub offsets: [f64; 2],
}

pub struct Probe {
    /// In periods since the sample.
    pub instant: f64,
    /// By mode. The offsets include the slack.
    pub roots: Vec<Root>,
    /// How far the quantity may go past the instants on either side of this one.
    pub slack: f64,
    /// Whether the period's own event makes no difference.
    pub ignores_event: bool,
}

/// `row · exp(A s)` for each mode, with a bound on `w(s)`.
#[derive(Clone)]
struct Instant {
    time: f64,
    rows: Vec<Matrix>,
    driven: Vec<f64>,
    slack: f64,
}

fn total(row: &Matrix) -> f64 {
    row.row_sums()[0]
}

/// The direction, the constant, and a bound on all else, for one of some rows in the coordinates.
fn split(rows: &Rows, row: usize, radius: f64) -> (Vec<f64>, f64, f64) {
    let (direction, constant) = rows
        .variables
        .row(row)
        .split_at(rows.variables.columns() - 1);
    let noises: f64 = rows.noises.row(row).iter().map(|entry| entry.size()).sum();
    let rest = norm(direction.iter().map(|entry| entry.rad)) * radius + constant[0].rad + noises;
    (
        direction.iter().map(|entry| entry.mid).collect(),
        constant[0].mid,
        round_up(rest),
    )
}

/// What is needed to place probes, for samples whose coordinates are no longer than `radius`.
pub struct Prober<'a> {
    motions: &'a Motions,
    radius: f64,
    /// By mode: the variables at the sample, from the coordinates and 1.
    enters: Vec<Rows>,
    /// By mode: a column that bounds the derivatives at the sample, without the plant's noises.
    speeds: Vec<Matrix>,
}

impl<'a> Prober<'a> {
    pub fn new(motions: &'a Motions, periods: &Periods, radius: f64) -> Prober<'a> {
        let (mut enters, mut speeds) = (Vec::new(), Vec::new());
        for motion in &motions.modes {
            let enter = Rows {
                variables: &(&motion.enter.variables * &periods.from[0]) * &periods.from[1],
                noises: motion.enter.noises.clone(),
            };
            let rates = enter.after(&motion.rates.variables);
            let speed = |row| {
                let (direction, constant, rest) = split(&rates, row, radius);
                round_up(norm(direction) * radius + constant.abs() + rest)
            };
            speeds.push(Matrix::column(
                &(0..motions.variables.len()).map(speed).collect::<Vec<_>>(),
            ));
            enters.push(enter);
        }
        Prober {
            motions,
            radius,
            enters,
            speeds,
        }
    }

    /// A probe at the samples for each of the `speeds`, in their order.
    pub fn speed_probes(&self, budget: Budget) -> Result<Vec<Probe>, Halt> {
        let mut probes = Vec::new();
        for rates in self
            .motions
            .modes
            .iter()
            .map(|motion| &motion.rates.variables)
        {
            for variable in 0..rates.rows() {
                let row = Matrix::from_fn(1, rates.columns(), |_, at| rates[(variable, at)]);
                probes.extend(self.probes(&row, None, budget)?);
            }
        }
        Ok(probes)
    }

    /// Takes what is proved of the [`Prober::speed_probes`], on both sides, in the periods that count.
    pub fn limit_speeds(&mut self, bounds: &[[f64; 2]]) {
        let by_mode = bounds.chunks_exact(self.motions.variables.len());
        assert_eq!(by_mode.len(), self.speeds.len());
        for (speeds, bounds) in self.speeds.iter_mut().zip(by_mode) {
            for (variable, &[below, above]) in bounds.iter().enumerate() {
                let speed = &mut speeds[(variable, 0)].mid;
                *speed = speed.min(most(below, above).max(0.0));
            }
        }
    }

    /// The probes of a row over the variables, at the samples alone, or else with a slack of about
    /// `tolerance` at most.
    pub fn probes(
        &self,
        row: &Matrix,
        tolerance: Option<f64>,
        budget: Budget,
    ) -> Result<Vec<Probe>, Halt> {
        let (motions, modes) = (self.motions, self.motions.modes.len());
        let reads = |at: usize| row[(0, at)].mid != 0.0 || row[(0, at)].rad != 0.0;
        let mut instants = vec![Instant {
            time: 0.0,
            rows: vec![row.clone(); modes],
            driven: vec![0.0; modes],
            slack: 0.0,
        }];
        let mut pending = Vec::from_iter(tolerance.map(|_| 0));
        while let Some(level) = pending.pop() {
            budget.charge(10 * modes as u64 * (row.columns() as u64 + 8).pow(2))?;
            let last = instants.len() - 1;
            let end = self.advance(&instants[last], level);
            let can_halve = last < TUNING.max_pieces
                && motions
                    .modes
                    .iter()
                    .all(|motion| level + 1 < motion.strides.len());
            if can_halve && Some(end.slack) > tolerance {
                pending.extend([level + 1; 2]);
            } else {
                instants[last].slack = most(instants[last].slack, end.slack);
                instants.push(end);
            }
        }
        // A quantity without jumps ends a period as it begins the next.
        let wraps = instants.len() > 1
            && (0..row.columns()).all(|at| motions.is_continuous[at] || !reads(at));
        if let Some(end) = instants.pop_if(|_| wraps) {
            instants[0].slack = most(instants[0].slack, end.slack);
        }
        let reads_held = (motions.axes + 1..row.columns()).any(reads);
        let probe = |instant: &Instant| Probe {
            instant: instant.time,
            roots: (0..modes).map(|mode| self.root(instant, mode)).collect(),
            slack: instant.slack,
            ignores_event: !reads_held && instant.time == 0.0,
        };
        Ok(instants.iter().map(probe).collect())
    }

    /// The end of the piece that begins at an instant, with the piece's slack.
    fn advance(&self, from: &Instant, level: usize) -> Instant {
        let length = self.motions.modes[0].strides[level].length;
        let mut end = Instant {
            time: from.time + length,
            slack: 0.0,
            ..from.clone()
        };
        for (mode, motion) in self.motions.modes.iter().enumerate() {
            let (row, stride, drive) = (
                &from.rows[mode],
                &motion.strides[level],
                &motion.rates.noises,
            );
            end.rows[mode] = row * &stride.exponential;
            let (first, last) = (row * drive, &end.rows[mode] * drive);
            let bend = total(
                &(&(&(row * &motion.rates.variables).sizes() * &stride.sag) * &drive.sizes()),
            );
            end.driven[mode] = round_up(
                from.driven[mode] + length * ((total(&first) + total(&last)) / 2.0 + bend),
            );
            let free = total(&(&(&row.sizes() * &stride.sag) * &self.speeds[mode]));
            let spread = total(&(&first + &last.scale(-1.0))) + 2.0 * bend;
            end.slack = most(end.slack, round_up(free + length * spread / 4.0));
        }
        end
    }

    fn root(&self, instant: &Instant, mode: usize) -> Root {
        let (direction, constant, rest) = split(
            &self.enters[mode].after(&instant.rows[mode]),
            0,
            self.radius,
        );
        let rest = round_up(rest + instant.driven[mode] + instant.slack);
        Root {
            direction,
            offsets: [add_up(-constant, rest), add_up(constant, rest)],
        }
    }
}

/// The larger, where NaN stands for no bound at all.
pub fn most(a: f64, b: f64) -> f64 {
    if a.is_nan() || b.is_nan() {
        f64::INFINITY
    } else {
        a.max(b)
    }
}
