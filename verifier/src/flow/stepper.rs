//! One period of the closed loop: sample, apply or store the inputs, and integrate.

use super::law::Sampler;
use super::{Flow, Forms, Integrator, Path, Reach, Settings};
use crate::budget::Budget;
use crate::numerics::{Ball, Isa, Lanes};
use crate::system::{Event, Source, System};

/// What all threads share to step a system at some precision.
pub struct Dynamics<'a> {
    pub system: &'a System,
    pub settings: Settings,
    flows: [Flow; 2],
}

impl<'a> Dynamics<'a> {
    pub fn new(system: &'a System, precision: f64, isa: Isa, budget: Budget) -> Self {
        Dynamics::with(system, Settings::new(system, precision, isa), budget)
    }

    /// For sets that span much of the safe box, where the plant's curvature is the main error.
    pub fn for_wide_sets(system: &'a System, precision: f64, isa: Isa, budget: Budget) -> Self {
        let settings = Settings {
            shells: 4,
            ..Settings::new(system, precision, isa)
        };
        Dynamics::with(system, settings, budget)
    }

    fn with(system: &'a System, settings: Settings, budget: Budget) -> Self {
        let flows = system
            .plants
            .each_ref()
            .map(|plant| Flow::for_sets(plant, &settings, budget));
        Dynamics {
            system,
            settings,
            flows,
        }
    }

    /// As [`Flow::noise`].
    pub fn noise(&self, event: Event) -> &[Vec<f64>] {
        self.flows[event as usize].noise()
    }
}

/// Its forms have a column per axis. Where the laws are not affine there is one more per input,
/// for the law's error, which moves all states together.
pub struct Stepper<'a, L> {
    pub system: &'a System,
    pub isa: Isa,
    sampler: Sampler<'a, L>,
    integrators: [Integrator<'a, L>; 2],
    sampled: Vec<Ball<L>>,
    /// A row per state, parameter and input, as they are when the period begins.
    pub start: Forms<L>,
    pub path: Path<L>,
    /// A row per axis, one period later.
    pub end: Forms<L>,
    pub event: Event,
}

impl<'a, L: Lanes> Stepper<'a, L> {
    pub fn new(dynamics: &'a Dynamics<'a>) -> Self {
        let (system, settings) = (dynamics.system, &dynamics.settings);
        let columns = system.axes()
            + if system.has_affine_laws() {
                0
            } else {
                system.inputs
            };
        let mut sampled = vec![Ball::zero(); system.plants[0].variables];
        sampled.extend(
            system.plants[0]
                .disturbances
                .iter()
                .map(|&range| Ball::splat(range)),
        );
        let integrator = |event: Event| {
            Integrator::new(
                system.plant(event),
                &dynamics.flows[event as usize],
                columns,
                settings,
            )
        };
        Stepper {
            system,
            isa: settings.isa,
            sampler: Sampler::new(&system.laws, system.ranges.len()),
            integrators: Event::BOTH.map(integrator),
            sampled,
            start: Forms::new(system.plants[0].variables, columns),
            path: Path::new(system.states, columns),
            end: Forms::new(system.axes(), columns),
            event: Event::Meet,
        }
    }

    /// Encloses one period from the box `axes`. Unless `whole`, the path may be just its end.
    pub fn step(
        &mut self,
        event: Event,
        axes: &[Ball<L>],
        true_reach: Option<Reach<L>>,
        whole: bool,
        budget: Budget,
    ) {
        self.begin(event, axes, true_reach);
        let start = &self.start;
        // The columns past the axes are the laws' errors, of which only the box is known.
        let with_errors = |slopes: &[L]| {
            let (own, errors) = slopes.split_at(axes.len());
            let errors = errors.iter().zip(&start.radii[axes.len()..]);
            errors.fold(
                true_reach.map_or(L::splat(f64::INFINITY), |reach| reach(own)),
                |sum, (slope, &radius)| sum + slope.abs() * radius,
            )
        };
        self.integrators[event as usize].advance(
            start,
            true_reach.and(Some(&with_errors)),
            whole,
            &mut self.path,
            budget,
        );
        self.finish();
    }

    /// Sets the disturbances of a system that has them constant, for the laws and the plant.
    pub fn set_disturbances(&mut self, values: impl Iterator<Item = Ball<L>>) {
        for (variable, value) in (self.system.ranges.len() + self.system.inputs..).zip(values) {
            self.sampled[variable] = value;
            self.start.set_constant(variable, value);
        }
    }

    /// Takes the sample, and fills in `start`.
    pub fn begin(&mut self, event: Event, axes: &[Ball<L>], true_reach: Option<Reach<L>>) {
        let system = self.system;
        let fixed = system.ranges.len();
        self.event = event;
        if system.computed(event) == Source::Law {
            self.sampled[..fixed].copy_from_slice(&axes[..fixed]);
            self.sampler.sample(&self.sampled, true_reach);
        }
        L::kernel(
            #[inline(always)]
            || {
                self.start.radii.fill(L::zero());
                for (axis, ball) in axes.iter().enumerate() {
                    self.start.radii[axis] = ball.rad;
                    if axis < fixed {
                        self.start.set_coordinate(axis, ball.mid, axis);
                    }
                }
                for input in 0..system.inputs {
                    set_input(
                        &mut self.start,
                        &self.sampler,
                        system.applied(event),
                        input,
                        fixed,
                        axes,
                    );
                }
                self.end.radii.copy_from_slice(&self.start.radii);
                for input in 0..axes.len() - fixed {
                    set_input(
                        &mut self.end,
                        &self.sampler,
                        system.computed(event),
                        input,
                        fixed,
                        axes,
                    );
                }
            },
        );
    }

    /// Fills in `end` from the end of the path.
    pub fn finish(&mut self) {
        let (system, fixed) = (self.system, self.system.ranges.len());
        L::kernel(
            #[inline(always)]
            || {
                for state in 0..system.states {
                    self.end
                        .copy_row(state, &self.path.nodes, self.path.end() + state);
                }
                for parameter in system.states..fixed {
                    self.end.copy_row(parameter, &self.start, parameter);
                }
            },
        );
    }

    /// Fills in the path of the last step, if only its end is known.
    pub fn trace(&mut self, budget: Budget) {
        if self.path.len == 1 {
            let work = self.path.work;
            self.integrators[self.event as usize].advance(
                &self.start,
                None,
                true,
                &mut self.path,
                budget,
            );
            // Whether this was needed depends on the other lanes, and the count must not.
            self.path.work = work;
        }
    }

    /// The work of the last step in one lane.
    pub fn work(&self, lane: usize) -> u64 {
        self.path.work.lane(lane) as u64
            + if self.event == Event::Meet {
                self.sampler.work
            } else {
                0
            }
    }
}

#[inline(always)]
fn set_input<L: Lanes>(
    forms: &mut Forms<L>,
    sampler: &Sampler<L>,
    source: Source,
    input: usize,
    fixed: usize,
    axes: &[Ball<L>],
) {
    let row = fixed + input;
    match source {
        Source::Zero => forms.set_constant(row, Ball::zero()),
        Source::Stored => forms.set_coordinate(row, axes[row].mid, row),
        Source::Law => {
            let (value, slopes) = sampler.input(input);
            if forms.columns() > axes.len() {
                forms.set_coordinate(row, value.mid, axes.len() + input);
                forms.radii[axes.len() + input] = value.rad;
            } else {
                forms.set_constant(row, value);
            }
            for (slope, &from) in forms.row_mut(row).iter_mut().zip(slopes) {
                *slope = from;
            }
        }
    }
}
