//! Checked scalar expressions, in a flat arena so that no depth of nesting needs recursion.

use num_rational::BigRational;

use crate::ExprId;

/// A value that an expression reads, by its place in a list of the [`ControlLoop`](super::ControlLoop).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Variable {
    /// A state of the plant.
    State(usize),
    /// A memory of the controller. It changes at the end of a period.
    Memory(usize),
    /// In the plant and the safe set, the input as it acts. In a memory's next value, the input
    /// that the same job computed.
    Input(usize),
    /// `applied(u)`: the actuator's value at the sample. Only laws and memories read it.
    Applied(usize),
    /// An unknown value that may change at any instant.
    Disturbance(usize),
    /// An unknown value that is fixed for a run.
    Parameter(usize),
}

/// A function of one argument.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs)]
pub enum Unary {
    Neg,
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Tanh,
    Exp,
    Log,
    Sqrt,
    Abs,
    /// -1, 0 or 1.
    Sign,
    Floor,
    /// Takes halves away from zero.
    Round,
}

/// An operation on two values. `clamp(x, a, b)` is `min(max(x, a), b)`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs)]
pub enum Binary {
    Add,
    Sub,
    Mul,
    Div,
    /// Any base for a constant whole exponent. Otherwise the base must be positive, or zero
    /// under a positive exponent.
    Pow,
    Min,
    Max,
    /// `atan2(y, x)`, in (-π, π]. It is undefined at the origin.
    Atan2,
}

/// `lesser < greater`, or `lesser <= greater` unless it is strict.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs)]
pub struct Test {
    pub lesser: ExprId,
    pub greater: ExprId,
    pub strict: bool,
}

/// One operation. Constants, `let` names, vectors and matrices are already written out.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Term {
    /// An exact number: a decimal from the text, a stored double, or arithmetic on such numbers.
    Number(BigRational),
    /// The constant π.
    Pi,
    /// A value that changes between runs or within one.
    Variable(Variable),
    /// A function applied to its argument.
    Unary(Unary, ExprId),
    /// An operator applied to its left and right operands.
    Binary(Binary, ExprId, ExprId),
    /// The first value if the test holds, or else the second. The other need not be defined.
    /// `and` and `or` are written out as one choice inside another.
    If(Test, ExprId, ExprId),
    /// The value in the run with the same start, parameters and disturbances that never misses.
    /// Only safe conditions hold it.
    Nominal(ExprId),
}

impl Term {
    /// The expressions that it is made of.
    pub fn operands(&self) -> impl DoubleEndedIterator<Item = ExprId> + use<> {
        let operands = match *self {
            Self::Number(_) | Self::Pi | Self::Variable(_) => [None; 4],
            Self::Unary(_, only) | Self::Nominal(only) => [Some(only), None, None, None],
            Self::Binary(_, left, right) => [Some(left), Some(right), None, None],
            Self::If(test, then, otherwise) => {
                [test.lesser, test.greater, then, otherwise].map(Some)
            }
        };
        operands.into_iter().flatten()
    }

    /// The same operation on other operands.
    pub fn map_operands(&self, mut moved: impl FnMut(ExprId) -> ExprId) -> Term {
        match *self {
            Self::Number(_) | Self::Pi | Self::Variable(_) => self.clone(),
            Self::Unary(function, only) => Self::Unary(function, moved(only)),
            Self::Nominal(only) => Self::Nominal(moved(only)),
            Self::Binary(operator, left, right) => {
                Self::Binary(operator, moved(left), moved(right))
            }
            Self::If(test, then, otherwise) => {
                let test = Test {
                    lesser: moved(test.lesser),
                    greater: moved(test.greater),
                    ..test
                };
                Self::If(test, moved(then), moved(otherwise))
            }
        }
    }
}

/// All the expressions of a loop. A term's operands come before it, and may be shared.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Terms {
    terms: Vec<Term>,
}

impl Terms {
    /// Adds a term whose operands are already here.
    pub fn push(&mut self, term: Term) -> ExprId {
        self.terms.push(term);
        ExprId::at(self.terms.len() - 1)
    }

    /// Every term with its id, operands first.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = (ExprId, &Term)> + ExactSizeIterator {
        let numbered = self.terms.iter().enumerate();
        numbered.map(|(index, term)| (ExprId::at(index), term))
    }

    /// The value of an expression that is an exact number.
    pub fn exact(&self, id: ExprId) -> Option<&BigRational> {
        match &self[id] {
            Term::Number(value) => Some(value),
            _ => None,
        }
    }
}

impl std::ops::Index<ExprId> for Terms {
    type Output = Term;

    fn index(&self, id: ExprId) -> &Term {
        &self.terms[id.index()]
    }
}
