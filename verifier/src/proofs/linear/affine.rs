//! A sampled system as affine forms, with a noise for each disturbance and each nonlinear operation.
//!
//! Every run of the system is a run of these forms for some values of the noises. A disturbance is
//! two noises: its value at the sample, and its course through the period, which one instant does
//! not bind. Only one mode acts in a period, so modes may share a noise for different operations.

use std::collections::BTreeSet;
use std::mem::discriminant;

use super::form::{Form, Reading, Step, Symbol};
use super::remainder::Tangent;
use super::tuning::TUNING;
use crate::expr::Tape;
use crate::numerics::Interval;
use crate::system::{System, Update};

#[derive(Clone, Copy)]
pub struct Noise {
    pub range: Interval,
    /// Whether it is a remainder whose range is only assumed. Such a range is symmetric.
    pub is_assumed: bool,
}

/// A nonlinear operation in one mode.
#[derive(Clone)]
pub struct Operation {
    pub noise: usize,
    pub tangent: Tangent,
    pub operands: Vec<Form>,
    /// Whether it is computed at the sample, or else by the plant.
    pub is_sampled: bool,
}

#[derive(Clone)]
pub struct AffineMode {
    /// Of the axes and the sampled noises.
    pub held: Vec<Form>,
    /// By state: of the axes, the held values and the plant's noises.
    pub rates: Vec<Form>,
    /// By axis: as the held values, or none for an axis that flows.
    pub updates: Vec<Option<Form>>,
    /// Each reads only the noises of those before it.
    pub operations: Vec<Operation>,
}

#[derive(Clone)]
pub struct AffineLoop {
    /// As the system numbers them, or only the first if nothing misses.
    pub modes: Vec<AffineMode>,
    pub noises: Vec<Noise>,
}

/// The symbol of one of the plant's variables, other than a disturbance.
pub fn plant_symbol(system: &System, variable: usize) -> Symbol {
    variable
        .checked_sub(system.layout.common())
        .map_or(Symbol::Axis(variable), Symbol::Held)
}

impl AffineLoop {
    /// The first `modes` of a system, with slopes from a value per axis. `None` if it has too many
    /// nonlinear operations, or an undefined constant.
    pub fn new(system: &System, modes: usize, reference: &[f64]) -> Option<AffineLoop> {
        let layout = &system.layout;
        let ranges = system.disturbances.iter().chain(&system.disturbances);
        let noises = ranges
            .map(|range| Noise {
                range: range.outer(),
                is_assumed: false,
            })
            .collect();
        let mut affine = AffineLoop {
            modes: Vec::new(),
            noises,
        };
        let mut usual_held = Vec::new();
        for (index, mode) in system.modes[..modes].iter().enumerate() {
            let mut operations = Vec::new();
            let noise = |index| Form::of(Symbol::Noise(index), Interval::ONE);
            let sampled = |variable: usize| match variable.checked_sub(layout.axes()) {
                Some(disturbance) => noise(disturbance),
                None => Form::of(Symbol::Axis(variable), Interval::ONE),
            };
            let sample = affine.read(
                &mode.sample,
                sampled,
                [reference, &[]],
                true,
                &mut operations,
            )?;
            let held: Vec<Form> = mode.held.iter().map(|&slot| sample.form(slot)).collect();
            if index == 0 {
                usual_held = held
                    .iter()
                    .map(|form| affine.usual(form, [reference, &[]]))
                    .collect();
            }
            let flowing = |variable: usize| match plant_symbol(system, variable) {
                Symbol::Held(at) if at >= layout.held => {
                    noise(layout.disturbances + at - layout.held)
                }
                Symbol::Held(at) if held[at].constant().is_some() => held[at].clone(),
                symbol => Form::of(symbol, Interval::ONE),
            };
            let tape = &system.plant(index).rates;
            let plant = affine.read(
                tape,
                flowing,
                [reference, &usual_held],
                false,
                &mut operations,
            )?;
            let update = |update: &Update| match *update {
                Update::Flow => None,
                Update::Value(slot) => Some(sample.form(slot)),
            };
            let rates = tape.outputs.iter().map(|&slot| plant.form(slot)).collect();
            let updates = mode.updates.iter().map(update).collect();
            affine.modes.push(AffineMode {
                held,
                rates,
                updates,
                operations,
            });
        }
        Some(affine)
    }

    /// A form's value at a reference for the axes and one for the held values.
    fn usual(&self, form: &Form, [axes, held]: [&[f64]; 2]) -> f64 {
        let value = |symbol| match symbol {
            Symbol::Axis(axis) => axes[axis],
            Symbol::Held(at) => held[at],
            Symbol::Noise(noise) => self.noises[noise].range.mid(),
            Symbol::One | Symbol::Operation(_) => 1.0,
        };
        form.value(|symbol| Interval::point(value(symbol))).mid()
    }

    /// Reads a tape, and replaces each nonlinear operation by its tangent and a noise.
    fn read(
        &mut self,
        tape: &Tape,
        variable: impl Fn(usize) -> Form,
        reference: [&[f64]; 2],
        is_sampled: bool,
        operations: &mut Vec<Operation>,
    ) -> Option<Reading> {
        let mut reading = Reading::new(tape, variable);
        let slots = reading.operations();
        if operations.len() + slots.len() > TUNING.max_operations {
            return None;
        }
        for slot in slots {
            let op = tape.ops[slot];
            let operands: Vec<Form> = op.operands().map(|slot| reading.form(slot)).collect();
            let at: Vec<f64> = operands
                .iter()
                .map(|form| self.usual(form, reference))
                .collect();
            let is_constant: Vec<bool> = operands
                .iter()
                .map(|form| form.constant().is_some())
                .collect();
            let tangent = Tangent::new(op, &at, &is_constant);
            let fixed = tangent.fixed_remainder();
            let is_twin = |other: &&Operation| {
                (other.is_sampled, &other.operands, other.tangent.slopes)
                    == (is_sampled, &operands, tangent.slopes)
                    && discriminant(&other.tangent.op) == discriminant(&op)
                    && other.tangent.fixed_remainder() == fixed
                    && operations.iter().all(|own| own.noise != other.noise)
            };
            let twin = self
                .modes
                .iter()
                .flat_map(|mode| &mode.operations)
                .find(is_twin);
            let noise = twin.map_or(self.noises.len(), |twin| twin.noise);
            if twin.is_none() {
                self.noises.push(Noise {
                    range: fixed.unwrap_or(Interval::ZERO),
                    is_assumed: fixed.is_none(),
                });
            }
            let mut own = Form::of(Symbol::One, tangent.constant);
            own.add_term(Symbol::Noise(noise), Interval::ONE);
            let slopes = op.operands().zip(tangent.slopes.map(Interval::point));
            reading.steps[slot] = Step {
                own,
                operands: slopes.collect(),
            };
            operations.push(Operation {
                noise,
                tangent,
                operands,
                is_sampled,
            });
        }
        let is_defined = |step: &Step| step.own.terms().all(|(_, factor)| factor.is_defined());
        reading.steps.iter().all(is_defined).then_some(reading)
    }

    /// Whether these are the system's own runs, and no more.
    pub fn is_exact(&self) -> bool {
        self.modes.iter().all(|mode| mode.operations.is_empty())
    }

    /// The axes and held values that some forms read, directly or in time, and [`Symbol::One`].
    /// The others cannot matter to them, however they grow.
    pub fn influences<'a>(&'a self, forms: impl Iterator<Item = &'a Form>) -> BTreeSet<Symbol> {
        let (mut found, mut pending) = (BTreeSet::from([Symbol::One]), forms.collect::<Vec<_>>());
        while let Some(form) = pending.pop() {
            for &symbol in form.0.keys() {
                let modes = self.modes.iter();
                match symbol {
                    Symbol::Axis(axis) if found.insert(symbol) => {
                        pending.extend(modes.map(|mode| {
                            mode.updates[axis]
                                .as_ref()
                                .unwrap_or_else(|| &mode.rates[axis])
                        }));
                    }
                    Symbol::Held(at) if found.insert(symbol) => {
                        pending.extend(modes.map(|mode| &mode.held[at]))
                    }
                    _ => {}
                }
            }
        }
        found
    }
}
