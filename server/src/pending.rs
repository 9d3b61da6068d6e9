//! Stands in for the verifier's bounds until they are there.

use saw_grammar::internal::ControlLoop;
use saw_verifier::internal::{Coverage, Portfolio, Quantity, QuantityBounds, constant_value};
use saw_verifier::{Bound, Monitor, Options, Refusal};

pub trait PendingBounds {
    fn bounds(
        &mut self,
        _: &ControlLoop,
        _: Coverage,
        _: &Options,
        _: Monitor,
    ) -> Result<Vec<QuantityBounds>, Refusal> {
        Err(Refusal::Unsupported("bounds"))
    }
}

impl PendingBounds for Portfolio {}

pub fn quantities(model: &ControlLoop, _: Coverage) -> Vec<QuantityBounds> {
    let entry = |quantity, limits| QuantityBounds {
        quantity,
        after: 0,
        limits,
        proved: None,
        reached: None,
        witnesses: [None, None],
        envelope: Vec::new(),
    };
    let states = model.states.iter().enumerate().map(|(at, state)| {
        let low = state
            .safe
            .map(|r| (Bound::Low(at), constant_value(model, r.low)));
        let high = state
            .safe
            .map(|r| (Bound::High(at), constant_value(model, r.high)));
        entry(Quantity::State(at), [low, high])
    });
    let memories = (0..model.memories.len()).map(Quantity::Memory);
    let others = memories.chain((0..model.inputs.len()).map(Quantity::Input));
    states.chain(others.map(|q| entry(q, [None; 2]))).collect()
}
