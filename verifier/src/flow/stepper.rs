//! One period of a sampled system: take the sample, integrate the plant, and update the axes.

use super::sampler::Sampler;
use super::{Flow, Footprint, Forms, Integrator, Path, Reach, Settings};
use crate::budget::Budget;
use crate::expr::{Op, Slot};
use crate::numerics::{Ball, ForLanes, Isa, Lanes, MAX_TERMS};
use crate::system::{ClampedRanges, Mode, System, Update, affine_slots};

/// What all threads share to step a system at some precision.
pub struct Dynamics<'a> {
    pub system: &'a System,
    pub settings: Settings,
    pub footprint: Footprint,
    /// If it is known where the runs start.
    pub clamped: Option<ClampedRanges>,
    /// By plant.
    flows: Vec<Flow>,
}

impl<'a> Dynamics<'a> {
    pub fn new(system: &'a System, precision: f64, isa: Isa, budget: Budget) -> Self {
        Dynamics::with(system, Settings::new(system, precision, isa), budget)
    }

    /// For sets that span much of the safe box, where the plant's curvature is the main error.
    pub fn for_wide_sets(system: &'a System, precision: f64, isa: Isa, budget: Budget) -> Self {
        let settings = Settings {
            shells: super::tuning::SHELLS,
            ..Settings::new(system, precision, isa)
        };
        Dynamics::with(system, settings, budget)
    }

    fn with(system: &'a System, settings: Settings, budget: Budget) -> Self {
        let flow = |plant| Flow::for_sets(plant, &settings, budget);
        let flows = system.plants.iter().map(flow).collect();
        Dynamics {
            system,
            settings,
            footprint: Footprint::of(system),
            clamped: None,
            flows,
        }
    }

    /// Builds something that steps this system, in as many lanes as its size allows.
    pub fn with_lanes<J: ForLanes>(&self, job: J) -> J::Output {
        if self.footprint.allows_lanes() {
            self.settings.isa
        } else {
            Isa::new(false)
        }
        .with_lanes(job)
    }

    /// As [`Flow::noise`].
    pub fn noise(&self, mode: usize) -> &[Vec<f64>] {
        self.flows[self.system.modes[mode].plant].noise()
    }
}

/// Where a held value or an update comes from.
#[derive(Clone, Copy)]
enum Source {
    Axis(usize),
    Constant(Ball<f64>),
    /// An output of the sample's tape, with the column of its error unless it is affine.
    Computed(usize, Option<usize>),
}

/// A mode, sorted into what is copied and what must be computed.
struct Wiring<'a, L> {
    sampler: Option<Sampler<'a, L>>,
    held: Vec<Source>,
    /// By axis; `None` where it flows.
    updates: Vec<Option<Source>>,
    /// The output whose error each column after the axes stands for.
    errors: Vec<usize>,
}

impl<'a, L: Lanes> Wiring<'a, L> {
    fn new(mode: &'a Mode, axes: usize) -> Self {
        let tape = &mode.sample;
        let (affine, mut errors, mut computes) = (affine_slots(tape, axes), Vec::new(), false);
        let mut source = |slot: Slot| match tape.ops[slot] {
            Op::Var(axis) if axis < axes => Source::Axis(axis),
            Op::Const(_, value) => Source::Constant(value),
            _ => {
                computes = true;
                let output = tape.outputs.iter().take_while(|&&it| it != slot).count();
                if !affine[slot] && !errors.contains(&output) {
                    errors.push(output);
                }
                let error = errors.iter().position(|&it| it == output);
                Source::Computed(output, error.map(|place| axes + place))
            }
        };
        let held = mode.held.iter().map(|&slot| source(slot)).collect();
        let update = |update: &Update| match *update {
            Update::Flow => None,
            Update::Value(slot) => Some(source(slot)),
        };
        let updates = mode.updates.iter().map(update).collect();
        // Only the axes that some operation reads need slopes.
        let read = tape.ops.iter().flat_map(|op| op.operands());
        let columns = read.filter_map(|slot| match tape.ops[slot] {
            Op::Var(axis) if axis < axes => Some(axis + 1),
            _ => None,
        });
        Wiring {
            sampler: computes.then(|| Sampler::new(tape, columns.max().unwrap_or(1))),
            held,
            updates,
            errors,
        }
    }

    #[inline(always)]
    fn set(&self, forms: &mut Forms<L>, row: usize, source: Source, axes: &[Ball<L>]) {
        match (source, &self.sampler) {
            (Source::Axis(axis), _) => forms.set_coordinate(row, axes[axis].mid, axis),
            (Source::Constant(value), _) => forms.set_constant(row, Ball::splat(value)),
            (Source::Computed(..), None) => unreachable!("a mode that computes has a sampler"),
            (Source::Computed(output, error), Some(sampler)) => {
                let (value, slopes) = sampler.input(output);
                match error {
                    Some(column) => forms.set_coordinate(row, value.mid, column),
                    None => forms.set_constant(row, value),
                }
                for (slope, &from) in forms.row_mut(row).iter_mut().zip(slopes) {
                    *slope = from;
                }
            }
        }
    }
}

/// Its forms have a column per axis, and one more for the error of each value that a sample computes
/// and that is not affine. Such an error moves all that reads the value together.
pub struct Stepper<'a, L> {
    pub system: &'a System,
    pub isa: Isa,
    pub clamped: Option<&'a ClampedRanges>,
    /// By mode, and by plant.
    wirings: Vec<Wiring<'a, L>>,
    integrators: Vec<Integrator<'a, L>>,
    /// The axes and the disturbances at the sample.
    sampled: Vec<Ball<L>>,
    /// A row per state, parameter and held value, as they are when the period begins.
    pub start: Forms<L>,
    pub path: Path<L>,
    /// A row per axis, one period later.
    pub end: Forms<L>,
    pub mode: usize,
    /// About what a step costs, however easy.
    least_work: u64,
}

impl<'a, L: Lanes> Stepper<'a, L> {
    pub fn new(dynamics: &'a Dynamics<'a>) -> Self {
        let (system, settings) = (dynamics.system, &dynamics.settings);
        let axes = system.layout.axes();
        let wirings: Vec<_> = system
            .modes
            .iter()
            .map(|mode| Wiring::new(mode, axes))
            .collect();
        let errors = wirings.iter().map(|wiring| wiring.errors.len());
        let columns = axes + errors.max().unwrap_or(0);
        let disturbances = system
            .disturbances
            .iter()
            .map(|range| Ball::splat(range.outer().into()));
        let integrator = |(plant, flow)| Integrator::new(plant, flow, columns, settings);
        assert!(
            axes <= MAX_TERMS,
            "the bounds on rounding do not cover longer sums"
        );
        let samplers = wirings.iter().flat_map(|wiring| &wiring.sampler);
        Stepper {
            least_work: samplers.map(|sampler| sampler.work).sum::<u64>() + axes.pow(3) as u64,
            system,
            isa: settings.isa,
            clamped: dynamics.clamped.as_ref(),
            wirings,
            integrators: system
                .plants
                .iter()
                .zip(&dynamics.flows)
                .map(integrator)
                .collect(),
            sampled: vec![Ball::zero(); axes]
                .into_iter()
                .chain(disturbances)
                .collect(),
            start: Forms::new(system.plants[0].variables, columns),
            path: Path::new(system.layout.states, columns),
            end: Forms::new(axes, columns),
            mode: 0,
        }
    }

    /// Encloses one period from the box `axes`. Unless `whole`, the path may be just its end.
    pub fn step(
        &mut self,
        mode: usize,
        axes: &[Ball<L>],
        true_reach: Option<Reach<L>>,
        whole: bool,
        budget: Budget,
    ) {
        if budget.ends(self.least_work) {
            self.path.abandon(&self.start);
            return self.end.values.fill(self.path.ranges[0]);
        }
        self.begin(mode, axes, true_reach);
        let start = &self.start;
        // The columns past the axes are the sample's errors, of which only the box is known.
        let with_errors = |slopes: &[L]| {
            let (own, errors) = slopes.split_at(axes.len());
            let errors = errors.iter().zip(&start.radii[axes.len()..]);
            errors.fold(
                true_reach.map_or(L::splat(f64::INFINITY), |reach| reach(own)),
                |sum, (slope, &radius)| sum + slope.abs() * radius,
            )
        };
        self.integrators[self.system.modes[mode].plant].advance(
            start,
            true_reach.and(Some(&with_errors)),
            whole,
            &mut self.path,
            budget,
        );
        self.finish();
    }

    /// Takes the sample. That fills in `start`, and `end` for the axes that do not flow.
    fn begin(&mut self, mode: usize, axes: &[Ball<L>], true_reach: Option<Reach<L>>) {
        let (wiring, common) = (&mut self.wirings[mode], self.system.layout.common());
        debug_assert!(!axes.iter().any(|ball| ball.rad.less(L::zero()).any()));
        self.mode = mode;
        if let Some(sampler) = &mut wiring.sampler {
            self.sampled[..axes.len()].copy_from_slice(axes);
            sampler.sample(&self.sampled, true_reach);
        }
        L::kernel(
            #[inline(always)]
            || {
                self.start.radii.fill(L::zero());
                for (axis, ball) in axes.iter().enumerate() {
                    self.start.radii[axis] = ball.rad;
                    if axis < common {
                        self.start.set_coordinate(axis, ball.mid, axis);
                    }
                }
                if let Some(sampler) = &wiring.sampler {
                    for (place, &output) in wiring.errors.iter().enumerate() {
                        self.start.radii[axes.len() + place] = sampler.input(output).0.rad;
                    }
                }
                self.end.radii.copy_from_slice(&self.start.radii);
                for (index, &source) in wiring.held.iter().enumerate() {
                    wiring.set(&mut self.start, common + index, source, axes);
                }
                for (axis, &update) in wiring.updates.iter().enumerate() {
                    if let Some(source) = update {
                        wiring.set(&mut self.end, axis, source, axes);
                    }
                }
            },
        );
    }

    /// Fills in the rest of `end` from the end of the path.
    fn finish(&mut self) {
        let updates = &self.wirings[self.mode].updates;
        L::kernel(
            #[inline(always)]
            || {
                for (state, update) in updates[..self.path.states].iter().enumerate() {
                    if update.is_none() {
                        self.end
                            .copy_row(state, &self.path.nodes, self.path.end() + state);
                    }
                }
            },
        );
    }

    /// A plain range of a slot of the last sample, if that was computed. It may be tighter than its form.
    pub fn sampled_range(&self, slot: Slot) -> Option<Ball<L>> {
        Some(self.wirings[self.mode].sampler.as_ref()?.range(slot))
    }

    /// Fills in the path of the last step, if only its end is known.
    pub fn trace(&mut self, budget: Budget) {
        if self.path.len == 1 {
            let (work, plant) = (self.path.work, self.system.modes[self.mode].plant);
            self.integrators[plant].advance(&self.start, None, true, &mut self.path, budget);
            // Whether this was needed depends on the other lanes, and the count must not.
            self.path.work = work;
        }
    }

    /// The work of the last step in one lane.
    pub fn work(&self, lane: usize) -> u64 {
        let sampler = self.wirings[self.mode].sampler.as_ref();
        self.path.work.lane(lane) as u64 + sampler.map_or(0, |sampler| sampler.work)
    }
}
