//! The fast path for an affine plant: one validated matrix exponential serves every set.

use super::linear::{Launch, LinearFlow};
use super::tuning::NOISE_PARTS;
use super::{Forms, Path, Settings};
use crate::budget::Budget;
use crate::numerics::{Ball, Dot, Interval, Lanes, Matrix, round_up};
use crate::system::Plant;

/// A state's rate: its constant term, and a coefficient for some of the variables.
struct Rate {
    constant: Ball<f64>,
    terms: Vec<(usize, Ball<f64>)>,
}

pub struct AffineFlow {
    rates: Vec<Rate>,
    flow: LinearFlow,
    disturbances: usize,
    /// The disturbances' effect at the end is a sum of these vectors, each times something in
    /// `[-1, 1]`, to within `noise_rest`. That is far tighter than a box where it matters.
    pub noise: Vec<Vec<f64>>,
    noise_rest: Vec<f64>,
}

impl AffineFlow {
    /// `None` unless the plant is affine.
    pub fn new(
        plant: &Plant,
        duration: f64,
        settings: &Settings,
        budget: Budget,
    ) -> Option<AffineFlow> {
        if !plant.jacobian.affine {
            return None;
        }
        let (states, held, disturbances) =
            (plant.states, plant.variables, plant.disturbances.len());
        let mut origin = vec![Interval::ZERO; held];
        origin.extend(
            plant
                .disturbances
                .iter()
                .map(|range| Interval::point(range.mid)),
        );
        let (constants, slopes) = plant.jacobian.evaluate(&origin);
        let mut rates: Vec<Rate> = constants
            .into_iter()
            .map(|constant| Rate {
                constant: constant.into(),
                terms: Vec::new(),
            })
            .collect();
        for entry in plant
            .jacobian
            .entries
            .iter()
            .filter(|entry| entry.variable < held)
        {
            rates[entry.row]
                .terms
                .push((entry.variable, slopes[(entry.row, entry.variable)]));
        }
        let a = Matrix::from_fn(states, states, |i, j| slopes[(i, j)]);
        let g = Matrix::from_fn(states, disturbances, |i, j| {
            slopes[(i, held + j)].scale(plant.disturbances[j].rad)
        });
        let speeds: Vec<f64> = plant
            .rates
            .evaluate(&settings.domain)
            .into_iter()
            .map(Interval::magnitude)
            .collect();
        let flow = LinearFlow::new(&a, &g, &speeds, duration, settings, budget)?;
        let mut flow = AffineFlow {
            rates,
            flow,
            disturbances,
            noise: Vec::new(),
            noise_rest: Vec::new(),
        };
        flow.split_noise(duration, settings.precision);
        Some(flow)
    }

    /// On each part of the time, `∫ H w = M ∫ w + ∫ (H - M) w` for any constant `M`; near the mean of
    /// `H` the second term is small.
    fn split_noise(&mut self, duration: f64, precision: f64) {
        let responses = &self.flow.responses;
        let longest = responses
            .iter()
            .map(|response| response.length)
            .fold(0.0, f64::max);
        let part_length = (2.0 * longest).max(duration / (NOISE_PARTS * precision));
        let zero = Matrix::zero(self.rates.len(), self.disturbances);
        let mut rest = zero.clone();
        for part in responses
            .chunk_by(|a, b| (a.time / part_length).floor() == (b.time / part_length).floor())
        {
            let length = part.iter().fold(Ball::zero(), |length, response| {
                length + Ball::point(response.length)
            });
            let area = part.iter().fold(zero.clone(), |sum, response| {
                &sum + &(&response.start + &response.end).scale(0.5 * response.length)
            });
            let mean = area.map(|entry| Ball::point(entry.mid / length.mid));
            let vectors = mean.map(|entry| entry * length);
            rest = part
                .iter()
                .fold(rest, |rest, response| &rest + &response.area_around(&mean));
            rest = &rest + &vectors.map(|entry| Ball::point(entry.rad));
            self.noise.extend(
                (0..self.disturbances)
                    .map(|j| (0..self.rates.len()).map(|i| vectors[(i, j)].mid).collect()),
            );
        }
        self.noise_rest = rest.row_sums();
    }
}

pub struct AffineIntegrator<'a, L> {
    flow: &'a AffineFlow,

    velocity: Forms<L>,
    speeds: Vec<L>,
    /// All ones, as the disturbances' radii are part of the flow.
    noise: Vec<L>,
}

impl<'a, L: Lanes> AffineIntegrator<'a, L> {
    pub fn new(flow: &'a AffineFlow, columns: usize) -> Self {
        let states = flow.rates.len();
        AffineIntegrator {
            flow,
            velocity: Forms::new(states, columns),
            speeds: vec![L::zero(); states],
            noise: vec![L::splat(1.0); flow.disturbances],
        }
    }

    pub fn advance(&mut self, start: &Forms<L>, whole: bool, path: &mut Path<L>) {
        L::kernel(
            #[inline(always)]
            || {
                let AffineFlow {
                    flow, noise_rest, ..
                } = self.flow;
                path.restart(start);
                self.find_velocity(start);
                if whole {
                    path.push(start);
                }
                let launch = Launch {
                    start,
                    velocity: &self.velocity,
                    speeds: &self.speeds,
                    noise: &self.noise,
                };
                flow.trace(if whole { 0 } else { flow.len() - 1 }, &launch, path);
                for (error, &rest) in path.errors_without_noise.iter_mut().zip(noise_rest) {
                    *error = round_up(*error + L::splat(rest));
                }
                path.lengths = L::splat(path.len as f64);
                path.work = L::splat(((path.len + 1) * flow.work_per_node(start.columns())) as f64);
            },
        );
    }

    #[inline(always)]
    fn find_velocity(&mut self, start: &Forms<L>) {
        self.velocity.radii.copy_from_slice(&start.radii);
        for (state, Rate { constant, terms }) in self.flow.rates.iter().enumerate() {
            let mut value = Dot::new();
            for &(variable, coefficient) in terms {
                value.add(Ball::splat(coefficient), start.values[variable]);
            }
            let terms = terms.iter().map(
                #[inline(always)]
                |&(variable, coefficient)| (variable, Ball::splat(coefficient)),
            );
            self.velocity.set_combination(
                state,
                value.ball() + Ball::splat(*constant),
                terms,
                start,
            );
            self.speeds[state] = self.velocity.range(state).size();
        }
    }
}
