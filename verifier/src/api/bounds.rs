//! How far the values of a loop can go, whatever its safe set says.

use saw_grammar::ExprId;
use saw_grammar::internal::{Binary, Term, Terms, Variable};

use super::{Bound, ControllerStart, Scenario};

/// A value that a run has at every instant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quantity {
    /// A state of the plant.
    State(usize),
    /// A memory of the controller.
    Memory(usize),
    /// An input, as it acts on the plant.
    Input(usize),
    /// The side of a safe condition that is not constant.
    Side(ExprId),
    /// The lesser side of a safe condition minus the greater, where neither is constant.
    Excess(ExprId, ExprId),
}

impl Quantity {
    /// Its value as a safe condition would read it, added to the model's `terms` if need be.
    pub(crate) fn expression(self, terms: &mut Terms) -> ExprId {
        match self {
            Quantity::State(index) => terms.push(Term::Variable(Variable::State(index))),
            Quantity::Memory(index) => terms.push(Term::Variable(Variable::Memory(index))),
            Quantity::Input(index) => terms.push(Term::Variable(Variable::Input(index))),
            Quantity::Side(side) => side,
            Quantity::Excess(lesser, greater) => {
                terms.push(Term::Binary(Binary::Sub, lesser, greater))
            }
        }
    }
}

/// Which quantities to bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Coverage {
    /// Each state, memory and input, and then each other quantity that the safe set limits.
    Everything,
    /// Those that the safe set limits.
    Limited,
}

/// How far a quantity goes while the model asks for safety: from `after` to the horizon, and at
/// all instants or at samples. Pairs are the lower end and the upper.
#[derive(Clone, Debug, PartialEq)]
pub struct QuantityBounds {
    /// What is bounded.
    pub quantity: Quantity,
    /// The period from which on it is. Limits from another period on get an entry of their own.
    pub after: u64,
    /// The tightest limit on each side, with its value to the nearest double.
    pub limits: [Option<(Bound, f64)>; 2],
    /// No run leaves this range, which is rounded outward.
    pub proved: Option<[f64; 2]>,
    /// Confirmed runs attain both ends, which are rounded inward.
    pub reached: Option<[f64; 2]>,
    /// The run that attains each end of `reached`.
    pub witnesses: [Option<Witness>; 2],
    /// Proved ranges for consecutive stretches of time. It is empty if none is known.
    pub envelope: Vec<Band>,
}

/// A run, and an instant in it.
#[derive(Clone, Debug, PartialEq)]
pub struct Witness {
    /// The run.
    pub scenario: Scenario,
    /// Where its controller starts.
    pub controller: ControllerStart,
    /// The instant, in periods since the start.
    pub at: f64,
}

/// A range that no run leaves during a stretch of time.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Band {
    /// The stretch, in periods since the start. The last may end at infinity.
    pub periods: [f64; 2],
    /// Rounded outward.
    pub range: [f64; 2],
}
