//! Expressions while they are checked: shared, and folded where they are exact.

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{Pow, Signed, ToPrimitive, Zero};
use rustc_hash::FxHashMap;

use crate::internal::NameKind;
use crate::{Function, Operator, Span};

/// Past this many bits in the operands, an operation stays a node. It bounds the cost of folding.
const FOLDED_BITS: u64 = 1024;

/// Floating-point constants this close, relative to their size, may be the same real number.
const ROUNDING: f64 = 1e-12;

pub(super) type Id = usize;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Term {
    /// An index into the pool's numbers.
    Number(usize),
    Pi,
    /// A state, input, disturbance or parameter, by its place among those of its kind.
    Variable(NameKind, usize),
    /// An `[a, b]` in an expression. The offset in the text keeps equal ranges apart.
    Unknown {
        low: Id,
        high: Id,
        offset: usize,
    },
    Neg(Id),
    Call(Function, Id),
    Binary(Operator, Id, Id),
}

impl Term {
    pub fn operands(self) -> impl DoubleEndedIterator<Item = Id> {
        let operands = match self {
            Self::Number(_) | Self::Pi | Self::Variable(..) => [None, None],
            Self::Neg(only) | Self::Call(_, only) => [Some(only), None],
            Self::Binary(_, low, high) | Self::Unknown { low, high, .. } => [Some(low), Some(high)],
        };
        operands.into_iter().flatten()
    }
}

pub(super) struct Entry {
    pub term: Term,
    /// Where it is first written.
    pub span: Span,
    /// Its value in floating point, if it is constant.
    pub constant: Option<f64>,
    /// A bit for each kind of variable that it depends on.
    kinds: u8,
}

impl Entry {
    pub fn depends_on(&self, kind: NameKind) -> bool {
        self.kinds & 1 << kind as u8 != 0
    }
}

#[derive(Default)]
pub(super) struct Pool {
    pub entries: Vec<Entry>,
    pub numbers: Vec<BigRational>,
    terms: FxHashMap<Term, Id>,
    /// Keyed by numerator and denominator: hashing a ratio expands it as a continued fraction.
    number_indices: FxHashMap<(BigInt, BigInt), usize>,
}

impl Pool {
    pub fn number(&mut self, value: BigRational, span: Span) -> Id {
        let key = (value.numer().clone(), value.denom().clone());
        let index = *self.number_indices.entry(key).or_insert_with(|| {
            self.numbers.push(value);
            self.numbers.len() - 1
        });
        self.add(Term::Number(index), span)
    }

    pub fn add(&mut self, term: Term, span: Span) -> Id {
        if let Some(value) = self.fold(term) {
            return self.number(value, span);
        }
        let id = *self.terms.entry(term).or_insert(self.entries.len());
        if id < self.entries.len() {
            return self.mention(id, span);
        }
        let kinds = match term {
            Term::Variable(kind, _) => 1 << kind as u8,
            Term::Unknown { .. } => 1 << NameKind::Disturbance as u8,
            _ => term
                .operands()
                .fold(0, |kinds, operand| kinds | self[operand].kinds),
        };
        let constant = self.approximate(term, |operand| self[operand].constant);
        self.entries.push(Entry {
            term,
            span,
            constant,
            kinds,
        });
        id
    }

    /// Notes another place where an entry is written.
    pub fn mention(&mut self, id: Id, span: Span) -> Id {
        self.entries[id].span = self[id].span.min(span);
        id
    }

    pub fn exact(&self, id: Id) -> Option<&BigRational> {
        match self[id].term {
            Term::Number(index) => Some(&self.numbers[index]),
            _ => None,
        }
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

    /// A term's value in floating point, given those of its operands. Variables have none.
    pub fn approximate(&self, term: Term, value: impl Fn(Id) -> Option<f64>) -> Option<f64> {
        Some(match term {
            Term::Number(index) => self.numbers[index].to_f64()?,
            Term::Pi => std::f64::consts::PI,
            Term::Variable(..) | Term::Unknown { .. } => return None,
            Term::Neg(operand) => -value(operand)?,
            Term::Call(function, argument) => function.apply(value(argument)?),
            Term::Binary(operator, left, right) => operator.apply(value(left)?, value(right)?),
        })
    }

    /// The exact value of an operation that is defined and has only numbers as operands.
    fn fold(&self, term: Term) -> Option<BigRational> {
        let (operator, left, right) = match term {
            Term::Neg(operand) => return Some(-self.exact(operand)?.clone()),
            Term::Call(Function::Abs, argument) => return Some(self.exact(argument)?.abs()),
            Term::Binary(operator, left, right) => {
                (operator, self.exact(left)?, self.exact(right)?)
            }
            _ => return None,
        };
        let bits = |value: &BigRational| value.numer().bits() + value.denom().bits();
        if bits(left) + bits(right) > FOLDED_BITS {
            return None;
        }
        match operator {
            Operator::Add => Some(left + right),
            Operator::Sub => Some(left - right),
            Operator::Mul => Some(left * right),
            Operator::Div => (!right.is_zero()).then(|| left / right),
            Operator::Min => Some(left.min(right).clone()),
            Operator::Max => Some(left.max(right).clone()),
            Operator::Pow => {
                let exponent = right.to_i32().filter(|_| right.is_integer())?;
                let small = bits(left) * u64::from(exponent.unsigned_abs()) <= FOLDED_BITS;
                (small && (exponent >= 0 || !left.is_zero())).then(|| Pow::pow(left, exponent))
            }
        }
    }
}

impl std::ops::Index<Id> for Pool {
    type Output = Entry;

    fn index(&self, id: Id) -> &Entry {
        &self.entries[id]
    }
}
