//! The flow of an affine plant, computed once and then applied to any number of sets.
//!
//! With `x' = A x + (held terms) + G w(t)` and `|w| <= 1`, a run is
//! `x(t) = x(0) + Ψ(t) x'(0) + ∫ E(s) G w(t - s) ds`, where `x'(0)` is taken at `w = 0`. Every node
//! is computed from the start, so errors do not compound from one to the next.

use super::exponential::{Stride, strides};
use super::{Forms, Path, Settings};
use crate::numerics::{Ball, DOT_ERROR, Dot, Interval, Isa, Lanes, Matrix, round_up};
use crate::system::Plant;

const MAX_SEGMENTS: usize = 512;
/// The disturbances' effect is kept as a vector for each of up to 2^3 parts of the time.
const NOISE_HALVINGS: usize = 3;

/// The time between two nodes, and what holds at its start.
struct Segment {
    halvings: usize,
    start: f64,
    exponential: Matrix,
    integral: Matrix,
}

/// What takes the start to one node.
struct Node {
    /// `Ψ` as exact numbers, and the error that they bring per unit of speed.
    integral: Vec<f64>,
    error: Vec<f64>,
    /// The bulge of the step to here per unit of speed, and what the disturbances add to it.
    sag: Vec<f64>,
    noise_sag: Vec<f64>,
    /// Bounds the disturbances' effect up to here.
    noise: Vec<f64>,
}

pub struct AffineFlow {
    states: usize,
    /// Each state's rate: its constant term, and a coefficient for some of the variables.
    rates: Vec<(Ball<f64>, Vec<(usize, Ball<f64>)>)>,
    nodes: Vec<Node>,
    /// The disturbances' effect at the end is a sum of these vectors, each times something in
    /// `[-1, 1]`, to within `noise_rest`. That is far tighter than a box where it matters.
    pub noise: Vec<Vec<f64>>,
    noise_rest: Vec<f64>,
}

impl AffineFlow {
    /// `None` unless the plant is affine. `domain` has a typical range for each variable.
    pub fn new(
        plant: &Plant,
        duration: f64,
        domain: &[Interval],
        settings: &Settings,
    ) -> Option<AffineFlow> {
        if !plant.jacobian.affine {
            return None;
        }
        let (states, held, tape) = (plant.states, plant.variables, &plant.jacobian.tape);
        let mut origin = vec![Interval::ZERO; held];
        origin.extend(
            plant
                .disturbances
                .iter()
                .map(|range| Interval::point(range.mid)),
        );
        let mut values = Vec::new();
        tape.intervals(&origin, &mut values);
        let mut rates: Vec<_> = tape
            .outputs
            .iter()
            .map(|&slot| (Ball::from(values[slot]), Vec::new()))
            .collect();
        let mut dense = vec![vec![Ball::zero(); origin.len()]; states];
        for entry in &plant.jacobian.entries {
            dense[entry.row][entry.variable] = values[entry.slot].into();
            if entry.variable < held {
                rates[entry.row]
                    .1
                    .push((entry.variable, values[entry.slot].into()));
            }
        }
        let a = Matrix::from_fn(states, states, |i, j| dense[i][j]);
        let g = Matrix::from_fn(states, plant.disturbances.len(), |i, j| {
            dense[i][held + j].scale(plant.disturbances[j].rad)
        });

        let defined = |(range, &scale): (&Interval, &f64)| {
            if range.is_defined() {
                *range
            } else {
                Interval::new(-scale, scale)
            }
        };
        let domain: Vec<Interval> = domain.iter().zip(&settings.scales).map(defined).collect();
        let speeds: Vec<f64> = tape
            .evaluate(&domain)
            .into_iter()
            .map(Interval::magnitude)
            .collect();
        let strides = strides(
            &a,
            &settings.scales,
            duration,
            3 + (settings.precision.log2() as usize).min(4),
        )?;
        let cutter = Cutter {
            strides: &strides,
            a: &a,
            g: &g,
            speeds: Matrix::column(&speeds),
            scales: &settings.scales,
        };
        let first = 1e-3 / (settings.precision * settings.precision);
        let segments =
            (0..32).find_map(|doublings| cutter.cut(first * f64::from(1u32 << doublings)))?;

        let mut flow = AffineFlow {
            states,
            rates,
            nodes: Vec::new(),
            noise: Vec::new(),
            noise_rest: vec![0.0; states],
        };
        let responses: Vec<Response> = segments
            .iter()
            .map(|segment| cutter.response(segment))
            .collect();
        let mut noise = Matrix::zero(states, g.columns());
        for (segment, response) in segments.iter().zip(&responses) {
            let stride = &strides[segment.halvings];
            let integral = &segment.integral + &(&segment.exponential * &stride.integral);
            noise = &noise + &response.area_around(&Matrix::zero(states, g.columns()));
            let entries = |matrix: &Matrix, value: fn(&Ball<f64>) -> f64| {
                (0..states)
                    .flat_map(|row| matrix.row(row).iter().map(value))
                    .collect()
            };
            flow.nodes.push(Node {
                integral: entries(&integral, |entry| entry.mid),
                error: entries(&integral, |entry| {
                    round_up(entry.rad + DOT_ERROR * entry.mid.abs())
                }),
                sag: entries(&(&stride.sag * &segment.exponential.sizes()), |entry| {
                    round_up(entry.size())
                }),
                noise_sag: response.sag_of_area().row_sums(),
                noise: noise.row_sums(),
            });
        }
        flow.split_noise(&segments, &responses, duration);
        Some(flow)
    }

    /// On each part of the time, `∫ H w = M ∫ w + ∫ (H - M) w` for any constant `M`; near the mean of
    /// `H` the second term is small.
    fn split_noise(&mut self, segments: &[Segment], responses: &[Response], duration: f64) {
        let coarsest = segments
            .iter()
            .map(|segment| segment.halvings)
            .min()
            .unwrap_or(0);
        let length = duration / f64::from(1u32 << coarsest.saturating_sub(1).min(NOISE_HALVINGS));
        let pairs: Vec<_> = segments.iter().zip(responses).collect();
        let zero = Matrix::zero(self.states, responses[0].start.columns());
        let mut rest = zero.clone();
        for part in
            pairs.chunk_by(|a, b| (a.0.start / length).floor() == (b.0.start / length).floor())
        {
            let area = part.iter().fold(zero.clone(), |sum, (_, response)| {
                &sum + &(&response.start + &response.end).scale(0.5 * response.length)
            });
            let mean = area.map(|entry| Ball::point(entry.mid / length));
            let vectors = mean.scale(length);
            rest = part.iter().fold(rest, |rest, (_, response)| {
                &rest + &response.area_around(&mean)
            });
            rest = &rest + &vectors.map(|entry| Ball::point(entry.rad));
            self.noise.extend(
                (0..zero.columns())
                    .map(|j| (0..self.states).map(|i| vectors[(i, j)].mid).collect()),
            );
        }
        self.noise_rest = rest.row_sums();
    }
}

/// The response `H(s) = E(s) G` to the disturbances over one segment.
struct Response {
    length: f64,
    start: Matrix,
    end: Matrix,
    /// Bounds how far it leaves its chord.
    sag: Matrix,
}

impl Response {
    /// Bounds `∫ |H - level|`. The absolute value of a chord is convex, so a trapezium covers it.
    fn area_around(&self, level: &Matrix) -> Matrix {
        let distance = |end: &Matrix| (end + &level.scale(-1.0)).sizes();
        (&(&distance(&self.start) + &distance(&self.end)).scale(0.5) + &self.sag).scale(self.length)
    }

    /// Bounds how far `∫ |H|` leaves its chord: a quarter of the length times the variation of `|H|`.
    fn sag_of_area(&self) -> Matrix {
        (&(&self.end + &self.start.scale(-1.0)).sizes() + &self.sag.scale(2.0))
            .scale(0.25 * self.length)
    }
}

/// Cuts the time into segments on which runs are nearly straight: short ones while a stiff mode
/// dies out, and long ones after.
struct Cutter<'a> {
    strides: &'a [Stride],
    a: &'a Matrix,
    g: &'a Matrix,
    speeds: Matrix,
    scales: &'a [f64],
}

impl Cutter<'_> {
    fn response(&self, segment: &Segment) -> Response {
        let stride = &self.strides[segment.halvings];
        let start = &segment.exponential * self.g;
        let sag = &stride.sag * &(self.a * &start).sizes();
        Response {
            length: stride.length,
            end: &stride.exponential * &start,
            start,
            sag,
        }
    }

    fn is_straight(&self, segment: &Segment, tolerance: f64) -> bool {
        let sag =
            &self.strides[segment.halvings].sag * &(&segment.exponential.sizes() * &self.speeds);
        let small = |sums: Vec<f64>, share: f64| {
            sums.iter()
                .zip(self.scales)
                .all(|(sum, scale)| *sum <= share * tolerance * scale)
        };
        small(sag.row_sums(), 1.0)
            && (self.g.columns() == 0
                || segment.halvings > 0 && {
                    let response = self.response(segment);
                    small(response.sag_of_area().row_sums(), 1.0)
                        && small(response.sag.scale(response.length).row_sums(), 0.1)
                })
    }

    /// `None` if that takes too many segments.
    fn cut(&self, tolerance: f64) -> Option<Vec<Segment>> {
        let size = self.a.columns();
        let whole = Segment {
            halvings: 0,
            start: 0.0,
            exponential: Matrix::identity(size),
            integral: Matrix::zero(size, size),
        };
        let (mut pending, mut done) = (vec![whole], Vec::new());
        while let Some(segment) = pending.pop() {
            let halvings = segment.halvings + 1;
            if halvings == self.strides.len() || self.is_straight(&segment, tolerance) {
                done.push(segment);
            } else if done.len() + pending.len() < MAX_SEGMENTS {
                let half = &self.strides[halvings];
                pending.push(Segment {
                    halvings,
                    start: segment.start + half.length,
                    exponential: &segment.exponential * &half.exponential,
                    integral: &segment.integral + &(&segment.exponential * &half.integral),
                });
                pending.push(Segment {
                    halvings,
                    ..segment
                });
            } else {
                return None;
            }
        }
        Some(done)
    }
}

pub struct AffineIntegrator<'a, L> {
    flow: &'a AffineFlow,
    isa: Isa,
    /// `x'(0)`, and the largest size of each of its rows.
    velocity: Forms<L>,
    speeds: Vec<L>,
}

impl<'a, L: Lanes> AffineIntegrator<'a, L> {
    pub fn new(flow: &'a AffineFlow, isa: Isa) -> Self {
        AffineIntegrator {
            flow,
            isa,
            velocity: Forms::new(0, 0),
            speeds: vec![L::zero(); flow.states],
        }
    }

    pub fn advance(&mut self, start: &Forms<L>, whole: bool, path: &mut Path<L>) {
        if self.velocity.values.is_empty() {
            self.velocity = Forms::new(self.flow.states, start.columns());
        }
        self.isa.run::<L, _>(
            #[inline(always)]
            || {
                path.restart(start);
                self.find_velocity(start);
                let nodes = &self.flow.nodes;
                if whole {
                    path.push(start);
                }
                for node in &nodes[if whole { 0 } else { nodes.len() - 1 }..] {
                    self.reach(node, start, path);
                }
                let states = self.flow.states;
                path.lengths = L::splat(path.len as f64);
                path.work = L::splat(
                    ((path.len + 1) * states * (states * (start.columns() + 4) + 12) / 8) as f64,
                );
            },
        );
    }

    #[inline(always)]
    fn find_velocity(&mut self, start: &Forms<L>) {
        self.velocity.radii.copy_from_slice(&start.radii);
        for (state, (constant, terms)) in self.flow.rates.iter().enumerate() {
            let mut value = Dot::new();
            for &(variable, coefficient) in terms {
                value.add(Ball::splat(coefficient), start.values[variable]);
            }
            let mut error = L::zero();
            for column in 0..start.columns() {
                let mut slope = Dot::new();
                for &(variable, coefficient) in terms {
                    slope.add_scaled(Ball::splat(coefficient), start.row(variable)[column]);
                }
                let slope = slope.ball();
                self.velocity.row_mut(state)[column] = slope.mid;
                error = error + slope.rad * start.radii[column];
            }
            self.velocity.values[state] = (value.ball() + Ball::splat(*constant)).widen(error);
            self.speeds[state] = self.velocity.range(state).size();
        }
    }

    #[inline(always)]
    fn reach(&self, node: &Node, start: &Forms<L>, path: &mut Path<L>) {
        let (states, columns) = (self.flow.states, start.columns());
        let first = path.grow();
        for state in 0..states {
            let span = state * states..(state + 1) * states;
            let (integral, errors, sags) = (
                &node.integral[span.clone()],
                &node.error[span.clone()],
                &node.sag[span],
            );
            let origin = start.values[state];
            let mut mid = origin.mid;
            let mut error = origin.rad + (origin.mid.abs() + start.reach(state)).times(DOT_ERROR);
            let mut bulge = L::splat(node.noise_sag[state]);
            for other in 0..states {
                let velocity = self.velocity.values[other];
                mid = mid + velocity.mid.times(integral[other]);
                error = error
                    + velocity.rad.times(integral[other].abs())
                    + self.speeds[other].times(errors[other]);
                bulge = bulge + self.speeds[other].times(sags[other]);
            }
            let (row, mut reach) = (first + state, L::zero());
            for column in 0..columns {
                let mut slope = start.slopes[state * columns + column];
                for (other, &weight) in integral.iter().enumerate() {
                    slope = slope + self.velocity.slopes[other * columns + column].times(weight);
                }
                path.nodes.slopes[row * columns + column] = slope;
                reach = reach + slope.abs() * start.radii[column];
            }
            path.errors_without_noise[state] =
                round_up(error + L::splat(self.flow.noise_rest[state]));
            let error = error + L::splat(node.noise[state]);
            path.nodes.values[row] = Ball::new(mid, round_up(error));
            path.ranges[row] = Ball::new(mid, round_up(error + reach));
            if let Some(before) = row.checked_sub(states) {
                path.bulges[before] = round_up(bulge);
            }
        }
    }
}
