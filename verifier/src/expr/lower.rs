//! From a model's expressions to tape operations.
//!
//! Variables are numbered states first, then parameters, inputs and disturbances.

use saw_grammar::{ExprId, Function, Model, Node, Operator, Range};

use super::{Builder, Slot};
use crate::numerics::{Extent, Interval, Real, Smooth};

/// What an input stands for.
#[derive(Clone, Copy, PartialEq)]
pub enum Inputs {
    Variable,
    /// As on a miss, which lets terms and whole derivatives fold to exactly zero.
    Zero,
}

/// Every expression of a model, on one builder.
pub struct Lowering<'a> {
    model: &'a Model,
    pub builder: Builder,
    slots: Vec<Slot>,
}

impl<'a> Lowering<'a> {
    pub fn new(model: &'a Model, inputs: Inputs) -> Self {
        let first_parameter = model.states.len();
        let first_input = first_parameter + model.parameters.len();
        let first_disturbance = first_input + model.inputs.len();
        let mut builder = Builder::default();
        let mut slots: Vec<Slot> = Vec::with_capacity(model.exprs.nodes().len());
        for node in model.exprs.nodes() {
            let slot = match *node {
                Node::Number(ref value) => {
                    builder.constant(Real::rational(value.clone()).enclosure)
                }
                Node::Pi => builder.constant(Interval::PI),
                Node::State(index) => builder.variable(index),
                Node::Parameter(index) => builder.variable(first_parameter + index),
                Node::Input(_) if inputs == Inputs::Zero => builder.number(0.0),
                Node::Input(index) => builder.variable(first_input + index),
                Node::Disturbance(index) => builder.variable(first_disturbance + index),
                Node::Neg(a) => builder.neg(slots[a.index()]),
                Node::Call(function, a) => call(&mut builder, function, slots[a.index()]),
                Node::Binary(operator, a, b) => {
                    binary(&mut builder, operator, slots[a.index()], slots[b.index()])
                }
            };
            slots.push(slot);
        }
        Lowering {
            model,
            builder,
            slots,
        }
    }

    pub fn slot(&self, expr: ExprId) -> Slot {
        self.slots[expr.index()]
    }

    /// The value of a constant expression.
    pub fn real(&self, expr: ExprId) -> Real {
        Real {
            enclosure: self
                .builder
                .constant_at(self.slot(expr))
                .unwrap_or(Interval::UNDEFINED),
            exact: self.model.exprs.exact(expr).cloned(),
        }
    }

    pub fn extent(&self, range: Range) -> Extent {
        Extent {
            low: self.real(range.low),
            high: self.real(range.high),
        }
    }
}

fn call(builder: &mut Builder, function: Function, argument: Slot) -> Slot {
    let smooth = match function {
        Function::Abs => return builder.abs(argument),
        Function::Sin => Smooth::Sin,
        Function::Cos => Smooth::Cos,
        Function::Tan => Smooth::Tan,
        Function::Atan => Smooth::Atan,
        Function::Tanh => Smooth::Tanh,
        Function::Exp => Smooth::Exp,
        Function::Log => Smooth::Log,
        Function::Sqrt => Smooth::Sqrt,
    };
    builder.call(smooth, argument)
}

fn binary(builder: &mut Builder, operator: Operator, a: Slot, b: Slot) -> Slot {
    match operator {
        Operator::Add => builder.add(a, b),
        Operator::Sub => builder.sub(a, b),
        Operator::Mul => builder.mul(a, b),
        Operator::Div => builder.div(a, b),
        Operator::Pow => builder.pow(a, b),
        Operator::Min => builder.min(a, b),
        Operator::Max => builder.max(a, b),
    }
}
