//! One period of a sampled system in floating point, forward and in reverse.
//!
//! A period is [`Simulator::sample`], any number of [`Simulator::advance`], and
//! [`Simulator::finish`]. All that it works on is in one slice, a *point*.

use std::ops::Range;

use super::all_finite;
use super::evaluator::Evaluator;
use super::odometer::Odometer;
use super::solver::{Accuracy, OdeSolver};
use crate::budget::Budget;
use crate::numerics::Interval;
use crate::system::{Mode, System, Update, scale};

/// The parts of a point, in order. A sample reads the first two and writes the rest.
#[derive(Clone, Debug)]
pub(super) struct Places {
    pub axes: usize,
    pub disturbances: Range<usize>,
    pub held: Range<usize>,
    /// What the axes that step will be at the next sample.
    pub updates: Range<usize>,
    pub inputs: Range<usize>,
}

impl Places {
    /// The length of a point.
    pub fn len(&self) -> usize {
        self.inputs.end
    }
}

pub(super) struct Simulator<'a> {
    pub system: &'a System,
    pub places: Places,
    pub solver: OdeSolver<'a>,
    /// By mode.
    pub samples: Vec<Evaluator>,
    pub conditions: Evaluator,
    /// A typical variation of each axis.
    pub scales: Vec<f64>,
    /// The axes that change at the end of a period.
    stepping: Vec<usize>,
}

impl<'a> Simulator<'a> {
    /// `typical` is a range for each axis, and sets the units of errors.
    pub fn new(
        system: &'a System,
        typical: &[Interval],
        accuracy: Accuracy,
        budget: Budget<'a>,
    ) -> Self {
        let layout = &system.layout;
        let moves = |axis| (0..system.modes.len()).any(|mode| !system.is_frozen(mode, axis));
        let stepping: Vec<_> = (0..layout.axes())
            .filter(|&axis| !system.flows(axis) && moves(axis))
            .collect();
        let mut end = layout.axes();
        let [disturbances, held, updates, inputs] = [
            layout.disturbances,
            layout.held,
            stepping.len(),
            layout.actuator.len(),
        ]
        .map(|count| {
            end += count;
            end - count..end
        });
        let read_by_sample: Vec<_> = (0..disturbances.end).collect();
        let sample = |mode: &Mode| {
            let updates = stepping
                .iter()
                .filter_map(|&axis| match mode.updates[axis] {
                    Update::Flow => None,
                    Update::Value(slot) => Some(slot),
                });
            let outputs = [&mode.held[..], &updates.collect::<Vec<_>>(), &mode.inputs].concat();
            Evaluator::new(&mode.sample, &outputs, &read_by_sample)
        };
        // The registers come last, unread, so that every place has its variable.
        let read_by_plant = [
            0..layout.common(),
            held.clone(),
            disturbances.clone(),
            layout.common()..layout.axes(),
        ];
        let read_by_plant: Vec<_> = read_by_plant.into_iter().flatten().collect();
        let scales: Vec<_> = typical.iter().map(|&range| 2.0 * scale(range)).collect();
        let (state_scales, conditions) =
            (scales[..layout.states].to_vec(), &system.conditions.tape);
        Simulator {
            system,
            solver: OdeSolver::new(
                system,
                &read_by_plant,
                state_scales,
                accuracy,
                Odometer::new(budget),
            ),
            samples: system.modes.iter().map(sample).collect(),
            conditions: Evaluator::new(conditions, &conditions.outputs, &read_by_plant),
            places: Places {
                axes: layout.axes(),
                disturbances,
                held,
                updates,
                inputs,
            },
            scales,
            stepping,
        }
    }

    /// The point that begins with these values, and the beginning of a run from it.
    pub fn start(&mut self, values: &[f64]) -> Vec<f64> {
        let mut point = values.to_vec();
        point.resize(self.places.len(), 0.0);
        self.solver.restart(&point);
        point
    }

    /// Returns whether all that the sample computes is defined.
    pub fn sample(&mut self, mode: usize, point: &mut [f64]) -> bool {
        let (read, written) = point.split_at_mut(self.places.held.start);
        self.samples[mode].eval_into(read, written);
        self.solver.odometer.add(self.samples[mode].work);
        all_finite(written)
    }

    /// As [`OdeSolver::advance`].
    pub fn advance(&mut self, mode: usize, point: &mut [f64], length: f64) -> bool {
        let plant = self.system.modes[mode].plant;
        self.solver
            .advance(plant, &mut point[..self.places.held.end], length)
    }

    pub fn finish(&self, point: &mut [f64]) {
        for (&axis, update) in self.stepping.iter().zip(self.places.updates.clone()) {
            point[axis] = point[update];
        }
    }

    /// Turns a gradient by the point after [`Simulator::sample`] into one by the point before.
    pub fn pull_back_sample(&mut self, mode: usize, point: &[f64], gradient: &mut [f64]) {
        let (read, written) = gradient.split_at_mut(self.places.held.start);
        self.samples[mode].eval(&point[..read.len()]);
        self.samples[mode].pull_back(written, read);
        self.solver.odometer.add(2 * self.samples[mode].work);
        written.fill(0.0);
    }

    /// Likewise for [`Simulator::advance`], whose run passes `midpoint`. `None` if the work is halted.
    pub fn pull_back_advance(
        &mut self,
        mode: usize,
        midpoint: &[f64],
        length: f64,
        gradient: &mut [f64],
    ) -> Option<()> {
        let (plant, read) = (self.system.modes[mode].plant, ..self.places.held.end);
        self.solver
            .pull_back(plant, &midpoint[read], length, &mut gradient[read])?;
        (!self.solver.odometer.halted()).then_some(())
    }

    /// Likewise for [`Simulator::finish`].
    pub fn pull_back_finish(&self, gradient: &mut [f64]) {
        for (&axis, update) in self.stepping.iter().zip(self.places.updates.clone()) {
            gradient[update] += std::mem::take(&mut gradient[axis]);
        }
    }

    /// Evaluates [`Simulator::conditions`] at a point that has been sampled.
    pub fn eval_conditions(&mut self, point: &[f64]) {
        if self.system.has_conditions() {
            self.conditions.eval(&point[..self.places.held.end]);
            self.solver.odometer.add(self.conditions.work);
        }
    }
}
