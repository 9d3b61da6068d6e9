//! Scalar expressions while they are checked: shared, and folded where they are exact.

use std::hash::BuildHasher;

use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive, Zero};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::value::Matrix;
use crate::Span;
use crate::internal::{Binary, NameKind, Unary};

/// Floating-point constants this close, relative to their size, may be the same real number.
const ROUNDING: f64 = 1e-12;

pub(super) type Id = usize;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Operation {
    /// An index into the pool's numbers.
    Number(usize),
    Pi,
    /// An element of the binding at an index.
    Variable(NameKind, usize, usize),
    /// The actuator's value for an element of the input at an index.
    Applied(usize, usize),
    /// An `[a, b]` in an expression. The serial number keeps equal ranges apart.
    Unknown {
        low: Id,
        high: Id,
        serial: usize,
    },
    Unary(Unary, Id),
    Binary(Binary, Id, Id),
    If {
        lesser: Id,
        greater: Id,
        strict: bool,
        then: Id,
        otherwise: Id,
    },
    Nominal(Id),
}

impl Operation {
    pub fn operands(self) -> impl DoubleEndedIterator<Item = Id> {
        let operands = match self {
            Self::Number(_) | Self::Pi | Self::Variable(..) | Self::Applied(..) => [None; 4],
            Self::Unary(_, only) | Self::Nominal(only) => [Some(only), None, None, None],
            Self::Binary(_, low, high) | Self::Unknown { low, high, .. } => {
                [Some(low), Some(high), None, None]
            }
            Self::If {
                lesser,
                greater,
                then,
                otherwise,
                ..
            } => [lesser, greater, then, otherwise].map(Some),
        };
        operands.into_iter().flatten()
    }
}

/// Something that an expression passes on to all that is built on it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Mark {
    State,
    Memory,
    Input,
    Applied,
    Disturbance,
    Parameter,
    Nominal,
    /// `if`, `sign`, `floor` or `round` of something that varies.
    Jump,
    /// It may have no value.
    Partial,
    /// It can be seen to have no value, or none of a permitted size.
    Undefined,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Marks(u16);

impl Marks {
    pub fn has(self, mark: Mark) -> bool {
        self.0 & 1 << mark as u8 != 0
    }

    pub fn union(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    fn with(self, mark: Option<Mark>) -> Self {
        Self(self.0 | mark.map_or(0, |mark| 1 << mark as u8))
    }
}

pub(super) struct Shared {
    pub operation: Operation,
    /// Where it is first written.
    pub span: Span,
    /// Its value in floating point, if it is constant. It serves messages, and decides no verdict.
    pub constant: Option<f64>,
    pub marks: Marks,
}

#[derive(Default)]
pub(super) struct Pool {
    pub entries: Vec<Shared>,
    pub numbers: Vec<BigRational>,
    pub matrices: Vec<Matrix>,
    operations: FxHashMap<Operation, Id>,
    /// Numbers by a hash of numerator and denominator, or by the next free key after it. Hashing a
    /// ratio itself expands it as a continued fraction.
    number_ids: FxHashMap<u64, Id>,
}

impl Pool {
    pub fn number(&mut self, value: BigRational, span: Span) -> Id {
        self.number_near(value, None, span)
    }

    pub fn integer(&mut self, value: i64, span: Span) -> Id {
        self.number(BigRational::from_integer(value.into()), span)
    }

    /// Adds a number whose nearest double may be known already.
    pub fn number_near(&mut self, value: BigRational, nearest: Option<f64>, span: Span) -> Id {
        let parts = (value.numer(), value.denom());
        let mut key = FxBuildHasher.hash_one(parts);
        while let Some(&id) = self.number_ids.get(&key) {
            if self
                .exact(id)
                .is_some_and(|known| (known.numer(), known.denom()) == parts)
            {
                return self.mention(id, span);
            }
            key = key.wrapping_add(1);
        }
        let constant = nearest.or_else(|| value.to_f64());
        self.numbers.push(value);
        let id = self.push(Operation::Number(self.numbers.len() - 1), constant, span);
        self.number_ids.insert(key, id);
        id
    }

    pub fn add(&mut self, operation: Operation, span: Span) -> Id {
        if let Some(value) = self.fold(operation) {
            let nearest = match operation {
                Operation::Unary(Unary::Neg, operand) => {
                    self[operand].constant.map(|size| 0.0 - size)
                }
                _ => None,
            };
            return self.number_near(value, nearest, span);
        }
        if let Some(branch) = self.decided_branch(operation) {
            return branch;
        }
        let id = *self
            .operations
            .entry(operation)
            .or_insert(self.entries.len());
        if id < self.entries.len() {
            return self.mention(id, span);
        }
        let constant = super::fold::approximate(operation, |operand| self[operand].constant);
        self.push(operation, constant, span)
    }

    fn push(&mut self, operation: Operation, constant: Option<f64>, span: Span) -> Id {
        let inherited = operation.operands().map(|operand| self[operand].marks);
        let is_undefined = constant.is_some_and(|value| !value.is_finite())
            || matches!(operation, Operation::Binary(Binary::Div, _, divisor) if self.is_zero(divisor))
            || matches!(operation, Operation::Binary(Binary::Atan2, y, x) if self.is_zero(y) && self.is_zero(x));
        let marks = inherited
            .fold(Marks::default(), Marks::union)
            .with(self.own_mark(operation))
            .with((is_undefined || !self.is_total(operation)).then_some(Mark::Partial))
            .with(is_undefined.then_some(Mark::Undefined));
        self.entries.push(Shared {
            operation,
            span,
            constant,
            marks,
        });
        self.entries.len() - 1
    }

    fn own_mark(&self, operation: Operation) -> Option<Mark> {
        let varies = |id: Id| self[id].constant.is_none();
        match operation {
            Operation::Variable(NameKind::State, ..) => Some(Mark::State),
            Operation::Variable(NameKind::Memory, ..) => Some(Mark::Memory),
            Operation::Variable(NameKind::Input, ..) => Some(Mark::Input),
            Operation::Variable(NameKind::Parameter, ..) => Some(Mark::Parameter),
            Operation::Variable(..) | Operation::Unknown { .. } => Some(Mark::Disturbance),
            Operation::Applied(..) => Some(Mark::Applied),
            Operation::Nominal(_) => Some(Mark::Nominal),
            Operation::Unary(Unary::Sign | Unary::Floor | Unary::Round, operand) => {
                varies(operand).then_some(Mark::Jump)
            }
            Operation::If {
                lesser, greater, ..
            } => (varies(lesser) || varies(greater)).then_some(Mark::Jump),
            Operation::Number(_) | Operation::Pi | Operation::Unary(..) | Operation::Binary(..) => {
                None
            }
        }
    }

    /// Whether it surely has a value wherever its operands have one.
    fn is_total(&self, operation: Operation) -> bool {
        use Unary::{Acos, Asin, Log, Sqrt, Tan};
        match operation {
            Operation::Unary(Tan | Asin | Acos | Log | Sqrt, _)
            | Operation::Binary(Binary::Atan2, ..) => false,
            Operation::Binary(Binary::Div, _, divisor) => {
                self.exact(divisor).is_some_and(|value| !value.is_zero())
            }
            Operation::Binary(Binary::Pow, _, exponent) => self
                .exact(exponent)
                .is_some_and(|value| value.is_integer() && value.is_positive()),
            _ => true,
        }
    }

    /// Notes another place where an entry is written.
    pub fn mention(&mut self, id: Id, span: Span) -> Id {
        self.entries[id].span = self[id].span.min(span);
        id
    }

    pub fn exact(&self, id: Id) -> Option<&BigRational> {
        match self[id].operation {
            Operation::Number(index) => Some(&self.numbers[index]),
            _ => None,
        }
    }

    /// Whether it is exactly zero.
    pub fn is_zero(&self, id: Id) -> bool {
        self.exact(id).is_some_and(Zero::is_zero)
    }

    /// Whether one constant is surely below another.
    pub fn is_below(&self, left: Id, right: Id) -> bool {
        match (
            self.exact(left).zip(self.exact(right)),
            self[left].constant.zip(self[right].constant),
        ) {
            (Some((left, right)), _) => left < right,
            (None, Some((left, right))) => right - left > ROUNDING * left.abs().max(right.abs()),
            (None, None) => false,
        }
    }
}

impl std::ops::Index<Id> for Pool {
    type Output = Shared;

    fn index(&self, id: Id) -> &Shared {
        &self.entries[id]
    }
}
