//! What results are about: a model, and what its text calls things.

use saw_grammar::internal::ControlLoop;
use saw_verifier::Bound;
use saw_verifier::internal::{Quantity, QuantityBounds, constant_value};

/// A model, with the parts of its text that results quote.
#[derive(Clone)]
pub struct Subject<'a> {
    /// What was verified.
    pub model: &'a ControlLoop,
    /// Each of the model's further conditions, as written.
    pub conditions: Vec<Condition>,
}

/// What results call a condition of the safe set.
#[derive(Clone)]
pub struct Condition {
    /// All of it, as in `abs(x) <= 2`.
    pub label: String,
    /// The side that is limited, as in `abs(x)`.
    pub quantity: String,
}

/// What a quantity is called: by its name, or as the safe set writes it.
pub fn quantity(subject: &Subject, bounds: &QuantityBounds) -> String {
    let model = subject.model;
    let written = bounds.limits.iter().find_map(|limit| match limit {
        Some((Bound::Condition(index), _)) => Some(&subject.conditions[*index]),
        _ => None,
    });
    match (bounds.quantity, written) {
        (Quantity::State(index), _) => model.states[index].name.clone(),
        (Quantity::Memory(index), _) => model.memories[index].name.clone(),
        (Quantity::Input(index), _) => model.inputs[index].name.clone(),
        (Quantity::Side(_), Some(condition)) => condition.quantity.clone(),
        (Quantity::Excess(..), Some(condition)) => format!("excess of {}", condition.label),
        (Quantity::Side(_) | Quantity::Excess(..), None) => "a condition".to_owned(),
    }
}

/// The model's period, in seconds.
pub fn period(model: &ControlLoop) -> f64 {
    constant_value(model, model.period)
}
