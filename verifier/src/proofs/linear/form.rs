//! Affine forms, and how they are read from a tape.

use std::collections::BTreeMap;

use crate::expr::{Op, Slot, Tape};
use crate::numerics::Interval;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Symbol {
    Axis(usize),
    One,
    Held(usize),
    /// A disturbance, or what an affine form leaves out of a nonlinear operation.
    Noise(usize),
    /// The value of a nonlinear operation on the tape that is being read.
    Operation(Slot),
}

/// A sum of symbols with factors, each of which is some number in its interval and not exactly zero.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Form(pub BTreeMap<Symbol, Interval>);

impl Form {
    pub fn of(symbol: Symbol, factor: Interval) -> Form {
        let mut form = Form::default();
        form.add_term(symbol, factor);
        form
    }

    pub fn add_term(&mut self, symbol: Symbol, factor: Interval) {
        let sum = self.take(symbol) + factor;
        if sum != Interval::ZERO {
            self.0.insert(symbol, sum);
        }
    }

    /// Removes a symbol, and returns its factor.
    pub fn take(&mut self, symbol: Symbol) -> Interval {
        self.0.remove(&symbol).unwrap_or(Interval::ZERO)
    }

    pub fn terms(&self) -> impl Iterator<Item = (Symbol, Interval)> {
        self.0.iter().map(|(&symbol, &factor)| (symbol, factor))
    }

    pub fn plus(mut self, factor: Interval, other: &Form) -> Form {
        other
            .terms()
            .for_each(|(symbol, own)| self.add_term(symbol, factor * own));
        self
    }

    pub fn times(&self, factor: Interval) -> Form {
        Form::default().plus(factor, self)
    }

    pub fn constant(&self) -> Option<Interval> {
        let is_constant = self.0.keys().all(|&symbol| symbol == Symbol::One);
        is_constant.then(|| self.value(|_| Interval::ONE))
    }

    pub fn value(&self, of: impl Fn(Symbol) -> Interval) -> Interval {
        self.terms().fold(Interval::ZERO, |sum, (symbol, factor)| {
            sum + factor * of(symbol)
        })
    }
}

/// A slot's value: its own form, plus earlier slots with factors.
#[derive(Clone, Default)]
pub struct Step {
    pub own: Form,
    pub operands: Vec<(Slot, Interval)>,
}

/// The slots of a tape as affine forms.
pub struct Reading {
    /// By slot. That of a nonlinear operation is [`Symbol::Operation`], until it is replaced.
    pub steps: Vec<Step>,
}

impl Reading {
    pub fn new(tape: &Tape, variable: impl Fn(usize) -> Form) -> Reading {
        let mut constants: Vec<Option<Interval>> = Vec::with_capacity(tape.ops.len());
        let mut steps = Vec::with_capacity(tape.ops.len());
        for (slot, &op) in tape.ops.iter().enumerate() {
            let own = |own| Step {
                own,
                operands: Vec::new(),
            };
            let sum = |operands: &[_]| Step {
                own: Form::default(),
                operands: operands.to_vec(),
            };
            let constant = |slot: Slot| constants[slot].unwrap_or(Interval::UNDEFINED);
            let step = match op {
                Op::Var(index) => own(variable(index)),
                _ if op.operands().all(|slot| constants[slot].is_some()) => {
                    own(Form::of(Symbol::One, op.interval(&[], constant)))
                }
                Op::Neg(a) => sum(&[(a, -Interval::ONE)]),
                Op::Add(a, b) => sum(&[(a, Interval::ONE), (b, Interval::ONE)]),
                Op::Sub(a, b) => sum(&[(a, Interval::ONE), (b, -Interval::ONE)]),
                Op::Mul(a, b) if constants[a].is_some() => sum(&[(b, constant(a))]),
                Op::Mul(a, b) if constants[b].is_some() => sum(&[(a, constant(b))]),
                _ => own(Form::of(Symbol::Operation(slot), Interval::ONE)),
            };
            constants.push(step.own.constant().filter(|_| step.operands.is_empty()));
            steps.push(step);
        }
        Reading { steps }
    }

    /// The slots of the nonlinear operations, ascending.
    pub fn operations(&self) -> Vec<Slot> {
        let is_nonlinear = |&slot: &Slot| {
            self.steps[slot]
                .own
                .0
                .contains_key(&Symbol::Operation(slot))
        };
        (0..self.steps.len()).filter(is_nonlinear).collect()
    }

    /// Works from the slot down to the variables, so that it visits only what the slot is made of.
    pub fn form(&self, slot: Slot) -> Form {
        let (mut form, mut pending) = (Form::default(), BTreeMap::from([(slot, Interval::ONE)]));
        while let Some((slot, weight)) = pending.pop_last() {
            form = form.plus(weight, &self.steps[slot].own);
            for &(operand, factor) in &self.steps[slot].operands {
                let sum = pending.entry(operand).or_insert(Interval::ZERO);
                *sum = *sum + weight * factor;
            }
        }
        form
    }
}
