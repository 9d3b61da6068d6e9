//! Which values of a loop are bounded, and loops with other limits on them.

use num_rational::BigRational;
use rustc_hash::FxHashMap;
use saw_grammar::internal::{ControlLoop, SafeCondition, Term, Variable};
use saw_grammar::{ExprId, Range};

use crate::api::{Bound, Coverage, Quantity, QuantityBounds};
use crate::expr::Lowering;

fn entry(quantity: Quantity, after: u64) -> QuantityBounds {
    QuantityBounds {
        quantity,
        after,
        limits: [None; 2],
        proved: None,
        reached: None,
        witnesses: [None, None],
        envelope: Vec::new(),
    }
}

/// The entries of [`Portfolio::bounds`](super::Portfolio::bounds) with their limits, before any work.
pub fn quantities(model: &ControlLoop, coverage: Coverage) -> Vec<QuantityBounds> {
    let lowering = Lowering::new(&model.terms);
    let states = (0..model.states.len()).map(Quantity::State);
    let memories = (0..model.memories.len()).map(Quantity::Memory);
    let inputs = (0..model.inputs.len()).map(Quantity::Input);
    let mut entries: Vec<_> = states
        .chain(memories)
        .chain(inputs)
        .map(|quantity| entry(quantity, 0))
        .collect();
    for limit in limits(model, &lowering) {
        let known = entries
            .iter()
            .position(|it| (it.quantity, it.after) == (limit.quantity, limit.after));
        let place = known.unwrap_or_else(|| {
            entries.push(entry(limit.quantity, limit.after));
            entries.len() - 1
        });
        let value = limit
            .value
            .map_or(0.0, |value| lowering.real(value).nearest());
        let tightest = &mut entries[place].limits[limit.side];
        if tightest.is_none_or(|(_, old)| [value > old, value < old][limit.side]) {
            *tightest = Some((limit.bound, value));
        }
    }
    match coverage {
        Coverage::Everything => {}
        Coverage::Limited => entries.retain(|entry| entry.limits != [None; 2]),
    }
    entries
}

/// One limit of the safe set, as a limit on a quantity.
pub struct QuantityLimit {
    pub bound: Bound,
    pub quantity: Quantity,
    pub after: u64,
    /// 0 for a lower limit and 1 for an upper.
    pub side: usize,
    /// A constant; `None` is zero.
    pub value: Option<ExprId>,
}

/// Without those that start after the horizon: they hold at no instant, so nothing bounds them.
pub fn limits(model: &ControlLoop, lowering: &Lowering) -> Vec<QuantityLimit> {
    let mut limits = Vec::new();
    for (index, state) in model.states.iter().enumerate() {
        let ends = state.safe.iter().flat_map(|safe| {
            [
                (Bound::Low(index), safe.low),
                (Bound::High(index), safe.high),
            ]
        });
        limits.extend(
            ends.enumerate()
                .map(|(side, (bound, value))| QuantityLimit {
                    bound,
                    quantity: Quantity::State(index),
                    after: 0,
                    side,
                    value: Some(value),
                }),
        );
    }
    let first = first_spellings(model, lowering);
    let named = |side: ExprId| match model.terms[side] {
        Term::Variable(Variable::State(index)) => Quantity::State(index),
        Term::Variable(Variable::Memory(index)) => Quantity::Memory(index),
        Term::Variable(Variable::Input(index)) => Quantity::Input(index),
        _ => Quantity::Side(first[&side]),
    };
    for (
        index,
        &SafeCondition {
            lesser,
            greater,
            after,
        },
    ) in model.conditions.iter().enumerate()
    {
        if model.horizon.is_some_and(|last| after > last) {
            continue;
        }
        let (quantity, side, value) = match [lesser, greater].map(|side| lowering.is_constant(side))
        {
            [true, true] => continue,
            [true, false] => (named(greater), 0, Some(lesser)),
            [false, true] => (named(lesser), 1, Some(greater)),
            [false, false] => (Quantity::Excess(first[&lesser], first[&greater]), 1, None),
        };
        limits.push(QuantityLimit {
            bound: Bound::Condition(index),
            quantity,
            after,
            side,
            value,
        });
    }
    limits
}

/// For each term in a condition, the first that is written alike.
fn first_spellings(model: &ControlLoop, lowering: &Lowering) -> FxHashMap<ExprId, ExprId> {
    let sides: Vec<_> = model
        .conditions
        .iter()
        .flat_map(|it| [it.lesser, it.greater])
        .collect();
    let is_read = lowering.reached(&sides, |_| false);
    let (mut first, mut spellings) = (FxHashMap::default(), FxHashMap::default());
    for (id, term) in model.terms.iter().filter(|(id, _)| is_read[id.index()]) {
        let spelling = term.map_operands(|operand| first[&operand]);
        first.insert(id, *spellings.entry(spelling).or_insert(id));
    }
    first
}

/// A loop that has the same runs as a model, and limits of our own in place of its safe set.
pub struct DerivedLoop(pub ControlLoop);

impl DerivedLoop {
    pub fn without_limits(model: &ControlLoop) -> DerivedLoop {
        let mut derived = ControlLoop {
            conditions: Vec::new(),
            grid: None,
            ..model.clone()
        };
        derived
            .states
            .iter_mut()
            .for_each(|state| state.safe = None);
        DerivedLoop(derived)
    }

    fn exactly(&mut self, range: [f64; 2]) -> Option<[ExprId; 2]> {
        let [low, high] = range.map(BigRational::from_float);
        Some([low?, high?].map(|end| self.0.terms.push(Term::Number(end))))
    }

    /// Adds two conditions: that a quantity is not below a range, and not above. `None`, and no
    /// change, unless the range is finite.
    pub fn add_conditions(
        &mut self,
        quantity: Quantity,
        after: u64,
        range: [f64; 2],
    ) -> Option<[Bound; 2]> {
        let [low, high] = self.exactly(range)?;
        let (value, first) = (
            quantity.expression(&mut self.0.terms),
            self.0.conditions.len(),
        );
        let conditions = [(low, value), (value, high)].map(|(lesser, greater)| SafeCondition {
            lesser,
            greater,
            after,
        });
        self.0.conditions.extend(conditions);
        Some([first, first + 1].map(Bound::Condition))
    }

    /// The same, but as a state's safe range where it can be one, which a grid needs.
    pub fn limit(&mut self, quantity: Quantity, after: u64, range: [f64; 2]) -> Option<[Bound; 2]> {
        match quantity {
            Quantity::State(state) if after == 0 && self.0.states[state].safe.is_none() => {
                let [low, high] = self.exactly(range)?;
                self.0.states[state].safe = Some(Range { low, high });
                Some([Bound::Low(state), Bound::High(state)])
            }
            _ => self.add_conditions(quantity, after, range),
        }
    }
}
