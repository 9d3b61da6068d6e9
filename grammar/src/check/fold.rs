//! The value of an operation: exactly where its operands are numbers, and else approximately.

use num_rational::BigRational;
use num_traits::{Pow, Signed, ToPrimitive, Zero};

use super::pool::{Id, Operation, Pool};
use crate::internal::{Binary, Unary};

/// Past this many bits in the operands, an operation stays a node. It bounds the cost of folding.
pub(super) const FOLDED_BITS: u64 = 1024;

pub(super) fn bits(value: &BigRational) -> u64 {
    value.numer().bits() + value.denom().bits()
}

impl Pool {
    /// The exact value of an operation that is defined and has only numbers as operands.
    pub(super) fn fold(&self, operation: Operation) -> Option<BigRational> {
        match operation {
            Operation::Unary(function, argument) => fold_unary(function, self.exact(argument)?),
            Operation::Binary(operator, left, right) => {
                fold_binary(operator, self.exact(left)?, self.exact(right)?)
            }
            _ => None,
        }
    }

    /// The branch that an `if` takes, if its test compares two exact numbers.
    pub(super) fn decided_branch(&self, operation: Operation) -> Option<Id> {
        let Operation::If {
            lesser,
            greater,
            strict,
            then,
            otherwise,
        } = operation
        else {
            return None;
        };
        let (lesser, greater) = (self.exact(lesser)?, self.exact(greater)?);
        let holds = if strict {
            lesser < greater
        } else {
            lesser <= greater
        };
        Some(if holds { then } else { otherwise })
    }
}

fn fold_unary(function: Unary, argument: &BigRational) -> Option<BigRational> {
    match function {
        Unary::Neg => Some(-argument.clone()),
        Unary::Abs => Some(argument.abs()),
        Unary::Sign => Some(argument.signum()),
        Unary::Floor => Some(argument.floor()),
        Unary::Round => Some(argument.round()),
        _ => None,
    }
}

fn fold_binary(operator: Binary, left: &BigRational, right: &BigRational) -> Option<BigRational> {
    if bits(left) + bits(right) > FOLDED_BITS {
        return None;
    }
    match operator {
        Binary::Add => Some(left + right),
        Binary::Sub => Some(left - right),
        Binary::Mul => Some(left * right),
        Binary::Div => (!right.is_zero()).then(|| left / right),
        Binary::Min => Some(left.min(right).clone()),
        Binary::Max => Some(left.max(right).clone()),
        Binary::Pow => {
            let exponent = right.to_i32().filter(|_| right.is_integer())?;
            let small = bits(left) * u64::from(exponent.unsigned_abs()) <= FOLDED_BITS;
            (small && (exponent >= 0 || !left.is_zero())).then(|| Pow::pow(left, exponent))
        }
        Binary::Atan2 => None,
    }
}

/// The value in floating point, given those of the operands: close, but no bound.
pub(super) fn approximate(operation: Operation, value: impl Fn(Id) -> Option<f64>) -> Option<f64> {
    Some(match operation {
        Operation::Number(_)
        | Operation::Variable(..)
        | Operation::Applied(..)
        | Operation::Unknown { .. } => return None,
        Operation::Pi => std::f64::consts::PI,
        Operation::Nominal(operand) => value(operand)?,
        Operation::Unary(function, argument) => apply_unary(function, value(argument)?),
        Operation::Binary(operator, left, right) => {
            apply_binary(operator, value(left)?, value(right)?)
        }
        Operation::If {
            lesser,
            greater,
            strict,
            then,
            otherwise,
        } => {
            let (lesser, greater) = (value(lesser)?, value(greater)?);
            let (then, otherwise) = (value(then)?, value(otherwise)?);
            let holds = if strict {
                lesser < greater
            } else {
                lesser <= greater
            };
            if holds { then } else { otherwise }
        }
    })
}

fn apply_unary(function: Unary, argument: f64) -> f64 {
    match function {
        Unary::Neg => -argument,
        Unary::Sin => argument.sin(),
        Unary::Cos => argument.cos(),
        Unary::Tan => argument.tan(),
        Unary::Asin => argument.asin(),
        Unary::Acos => argument.acos(),
        Unary::Atan => argument.atan(),
        Unary::Tanh => argument.tanh(),
        Unary::Exp => argument.exp(),
        Unary::Log => argument.ln(),
        Unary::Sqrt => argument.sqrt(),
        Unary::Abs => argument.abs(),
        Unary::Sign if argument == 0.0 => 0.0,
        Unary::Sign => argument.signum(),
        Unary::Floor => argument.floor(),
        Unary::Round => argument.round(),
    }
}

fn apply_binary(operator: Binary, left: f64, right: f64) -> f64 {
    match operator {
        Binary::Add => left + right,
        Binary::Sub => left - right,
        Binary::Mul => left * right,
        Binary::Div => left / right,
        Binary::Pow => left.powf(right),
        Binary::Min => left.min(right),
        Binary::Max => left.max(right),
        Binary::Atan2 => left.atan2(right),
    }
}
