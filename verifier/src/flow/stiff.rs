//! Long steps for a plant whose stiffness is in its linear part, such as a fast actuator that drives
//! nonlinear mechanics. Taylor steps would have to be as short as the fastest mode.
//!
//! For a fixed matrix `A`, a run obeys `x' = f(x(0)) + A (x - x(0)) + r(t)`, which is a linear flow
//! with a disturbance `r`. As long as `|x - x(0)| <= M`, the mean value theorem gives
//! `|r| <= |J - A| M + F`, with `J` the Jacobian over that box and `F` the true disturbances' part. If
//! the flow then moves less than the guess `M`, the run has no first time of moving further.
//!
//! Conservative linearisation: M. Althoff, O. Stursberg and M. Buss, "Reachability analysis of
//! nonlinear systems with uncertain parameters using conservative linearization", 2008.

use super::linear::{Launch, LinearFlow};
use super::secants::Secants;
use super::tuning::{STIFF_RATE, STIFF_STEPS};
use super::{Forms, Path, Settings};
use crate::budget::Budget;
use crate::numerics::{Ball, Interval, Lanes, Matrix, round_up};
use crate::system::Plant;

pub struct StiffFlow {
    a: Matrix,
    flow: LinearFlow,
    steps: usize,
    /// The size of `r` in each state's equation that the flow counts as 1; a power of two.
    units: Vec<f64>,
}

impl StiffFlow {
    /// For a whole period. `None` unless the plant is stiff, and only in its linear part.
    pub fn new(plant: &Plant, settings: &Settings, budget: Budget) -> Option<StiffFlow> {
        let (
            states,
            Settings {
                domain,
                scales,
                precision,
                ..
            },
        ) = (plant.states, settings);
        let steps = ((STIFF_STEPS * precision) as usize).next_power_of_two();
        let middle: Vec<Interval> = domain
            .iter()
            .map(|range| Interval::point(range.mid()))
            .collect();
        let (at_middle, overall) = (
            plant.jacobian.evaluate(&middle).1,
            plant.jacobian.evaluate(domain).1,
        );
        let a = Matrix::from_fn(states, states, |i, j| Ball::point(at_middle[(i, j)].mid));
        // Neither measure depends on the states' units.
        let pairs = || (0..states).flat_map(|i| (0..states).map(move |j| (i, j)));
        let fastest = pairs()
            .map(|(i, j)| (a[(i, j)].mid * a[(j, i)].mid).abs().sqrt())
            .fold(0.0, f64::max);
        let varies = (0..states).any(|i| overall[(i, i)].rad > 0.3 * steps as f64);
        if fastest < STIFF_RATE * precision
            || varies
            || !a.row_sums().iter().all(|sum| sum.is_finite())
        {
            return None;
        }
        let units: Vec<f64> = scales[..states]
            .iter()
            .map(|&scale| libm::scalbn(1.0, libm::ilogb(scale) - 8))
            .collect();
        let g = Matrix::from_fn(states, states, |i, j| {
            Ball::point(if i == j { units[i] } else { 0.0 })
        });
        let speeds: Vec<f64> = (0..states)
            .map(|i| {
                at_middle
                    .row(i)
                    .iter()
                    .zip(scales)
                    .map(|(slope, scale)| slope.size() * scale)
                    .sum()
            })
            .collect();
        let flow = LinearFlow::new(&a, &g, &speeds, 1.0 / steps as f64, settings, budget)?;
        Some(StiffFlow {
            a,
            flow,
            steps,
            units,
        })
    }
}

pub struct StiffIntegrator<'a, L> {
    plant: &'a Plant,
    flow: &'a StiffFlow,

    /// With one more column per variable, for its error: as a column, a fast mode's error decays.
    current: Forms<L>,
    velocity: Forms<L>,
    variables: Vec<Ball<L>>,
    values: Vec<Ball<L>>,
    secants: Option<Secants<'a, L>>,
    /// How far each variable is from its centre.
    radii: Vec<L>,
    rates: Vec<Ball<L>>,
    speeds: Vec<L>,
    /// `M`, and the bound on `r` in the flow's units.
    motion: Vec<L>,
    residual: Vec<L>,
    tape_work: usize,
}

impl<'a, L: Lanes> StiffIntegrator<'a, L> {
    pub fn new(plant: &'a Plant, flow: &'a StiffFlow, columns: usize, settings: &Settings) -> Self {
        let secants = Secants::new(plant, settings.shells);
        let (columns, per_state) = (columns + plant.variables, vec![L::zero(); plant.states]);
        StiffIntegrator {
            plant,
            flow,
            current: Forms::new(plant.variables, columns),
            velocity: Forms::new(plant.states, columns),
            variables: vec![Ball::zero(); plant.variables + plant.disturbances.len()],
            values: vec![Ball::zero(); plant.jacobian.tape.ops.len()],
            rates: vec![Ball::zero(); plant.states],
            speeds: per_state.clone(),
            motion: per_state.clone(),
            residual: per_state,
            tape_work: (4 * plant.jacobian.tape.work() + secants.as_ref().map_or(0, Secants::work))
                as usize,
            secants,
            radii: vec![L::zero(); plant.variables],
        }
    }

    /// A lane that fails ends undefined.
    pub fn advance(&mut self, start: &Forms<L>, path: &mut Path<L>, budget: Budget) {
        L::kernel(
            #[inline(always)]
            || {
                let (plant, StiffFlow { flow, steps, .. }) = (self.plant, self.flow);
                path.restart(start);
                path.push(start);
                for _ in 0..*steps {
                    if budget.ends(self.tape_work as u64) {
                        return path.abandon(start);
                    }
                    self.load(start, path);
                    self.find_velocity();
                    self.bound_residual();
                    let launch = Launch {
                        start: &self.current,
                        velocity: &self.velocity,
                        speeds: &self.speeds,
                        noise: &self.residual,
                    };
                    flow.trace(0, &launch, path);
                }
                for state in 0..plant.states {
                    path.errors_without_noise[state] = path.nodes.values[path.end() + state].rad;
                }
                path.lengths = L::splat(path.len as f64);
                let step_work = self.tape_work + 4 * flow.work_per_node(self.current.columns());
                path.work = L::splat(
                    (steps * step_work + path.len * flow.work_per_node(self.current.columns()))
                        as f64,
                );
            },
        );
    }

    /// Takes the states from the end of the path, and the other variables from the start.
    #[inline(always)]
    fn load(&mut self, start: &Forms<L>, path: &Path<L>) {
        let columns = start.columns();
        self.current.radii[..columns].copy_from_slice(&start.radii);
        for variable in 0..self.plant.variables {
            let (forms, row) = if variable < self.plant.states {
                (&path.nodes, path.end() + variable)
            } else {
                (start, variable)
            };
            self.current
                .set_coordinate(variable, forms.values[row].mid, columns + variable);
            self.current.row_mut(variable)[..columns].copy_from_slice(forms.row(row));
            self.current.radii[columns + variable] = forms.values[row].rad;
        }
    }

    /// `f(x(0))` in mean-value form, with the disturbances at their middle.
    #[inline(always)]
    fn find_velocity(&mut self) {
        let Plant {
            jacobian,
            variables: held,
            disturbances,
            ..
        } = self.plant;
        self.variables[..*held].copy_from_slice(&self.current.values);
        for (variable, range) in self.variables[*held..].iter_mut().zip(disturbances) {
            *variable = Ball::point(L::splat(range.mid));
        }
        jacobian.tape.balls(&self.variables, &mut self.values);
        for (rate, &slot) in self.rates.iter_mut().zip(&jacobian.tape.outputs) {
            *rate = self.values[slot];
        }
        for (variable, radius) in self.radii.iter_mut().enumerate() {
            *radius = self.current.reach(variable);
        }
        let slopes = self.secants.as_mut().map(
            #[inline(always)]
            |secants| secants.enclose(&self.variables, &self.radii),
        );
        for variable in 0..*held {
            self.variables[variable] = self.current.range(variable);
        }
        jacobian.tape.balls(&self.variables, &mut self.values);
        let slopes = slopes.unwrap_or(&self.values);
        self.velocity.radii.copy_from_slice(&self.current.radii);
        for (state, &rate) in self.rates.iter().enumerate() {
            let own = jacobian
                .row(state)
                .iter()
                .filter(|entry| entry.variable < *held);
            self.velocity.set_combination(
                state,
                rate,
                own.map(
                    #[inline(always)]
                    |entry| (entry.variable, slopes[entry.slot]),
                ),
                &self.current,
            );
            self.speeds[state] = self.velocity.range(state).size();
        }
    }

    /// Guesses `M` from the Jacobian over the start, and confirms it with that over the whole step.
    /// Where it does not hold the residual becomes undefined, and with it the path.
    #[inline(always)]
    fn bound_residual(&mut self) {
        let (
            Plant {
                jacobian,
                states,
                variables: held,
                disturbances,
                ..
            },
            flow,
        ) = (self.plant, &self.flow.flow);
        self.residual.fill(L::zero());
        for round in 0..3 {
            if round > 0 {
                self.estimate_residual();
            }
            for state in 0..*states {
                self.motion[state] = round_up(
                    flow.motion(state, &self.speeds, &self.residual).times(1.2)
                        + L::splat(1e-12 * self.flow.units[state]),
                );
            }
            if round == 1 {
                self.evaluate_over_step(*held, disturbances);
            }
        }
        self.evaluate_over_step(*held, disturbances);
        self.estimate_residual();
        let mut poison = L::zero();
        for (state, &rate) in jacobian.tape.outputs.iter().enumerate() {
            let moved = round_up(flow.motion(state, &self.speeds, &self.residual));
            poison = poison
                + moved.if_less(self.motion[state], L::zero(), L::splat(f64::NAN))
                + self.values[rate].poison();
        }
        self.residual.iter_mut().for_each(
            #[inline(always)]
            |residual| *residual = *residual + poison,
        );
    }

    #[inline(always)]
    fn evaluate_over_step(&mut self, held: usize, disturbances: &[Ball<f64>]) {
        for (state, &motion) in self.motion.iter().enumerate() {
            self.variables[state] = self.current.range(state).widen(motion);
        }
        for (variable, &range) in self.variables[held..].iter_mut().zip(disturbances) {
            *variable = Ball::splat(range);
        }
        self.plant
            .jacobian
            .tape
            .balls(&self.variables, &mut self.values);
    }

    /// `|J - A| M + F`. Where `J` has no entry, neither has `A`.
    #[inline(always)]
    fn estimate_residual(&mut self) {
        let Plant {
            jacobian,
            states,
            variables: held,
            disturbances,
            ..
        } = self.plant;
        for (state, residual) in self.residual.iter_mut().enumerate() {
            let mut bound = L::zero();
            for entry in jacobian.row(state) {
                let slope = self.values[entry.slot];
                if entry.variable < *states {
                    bound = bound
                        + (slope - Ball::splat(self.flow.a[(state, entry.variable)])).size()
                            * self.motion[entry.variable];
                } else if entry.variable >= *held {
                    bound = bound + slope.size().times(disturbances[entry.variable - held].rad);
                }
            }
            *residual = round_up(bound.times(1.0 / self.flow.units[state]));
        }
    }
}
