//! A model's constants and conditions in floating point, apart from any run.

use num_traits::ToPrimitive;
use saw_grammar::ExprId;
use saw_grammar::internal::{ControlLoop, Term, Variable};

use super::evaluator::{Evaluator, nearest};
use crate::expr::{Bindings, Builder, Lowering};

/// For each of `states`, whether it keeps those of the model's further conditions that hold from
/// the start and read only states and parameters. A condition that is undefined is not kept.
pub fn keeps_conditions(model: &ControlLoop, parameters: &[f64], states: &[Vec<f64>]) -> Vec<bool> {
    let mut is_static: Vec<bool> = Vec::new();
    for (_, term) in model.terms.iter() {
        is_static.push(match term {
            Term::Variable(variable) => {
                matches!(variable, Variable::State(_) | Variable::Parameter(_))
            }
            Term::Nominal(_) => false,
            _ => term.operands().all(|id| is_static[id.index()]),
        });
    }
    let lasting = model
        .conditions
        .iter()
        .filter(|condition| condition.after == 0);
    let pairs = lasting.map(|condition| [condition.lesser, condition.greater]);
    let sides: Vec<_> = pairs
        .filter(|pair| pair.iter().all(|id| is_static[id.index()]))
        .flatten()
        .collect();

    let places: Vec<_> = (0..model.states.len() + model.parameters.len()).collect();
    let (mut builder, mut bindings) = (Builder::default(), Bindings::default());
    bindings.states = places
        .iter()
        .map(|&place| builder.variable(place))
        .collect();
    bindings.parameters = bindings.states.split_off(model.states.len());
    let slots = Lowering::new(&model.terms).lower(&mut builder, &sides, &bindings);
    let tape = builder.finish(&slots, false);
    let (mut evaluator, mut values) = (
        Evaluator::new(&tape, &tape.outputs, &places),
        vec![0.0; sides.len()],
    );
    let keeps = |state: &Vec<f64>| {
        evaluator.eval_into(&[state, parameters].concat(), &mut values);
        values.chunks(2).all(|pair| pair[0] <= pair[1])
    };
    states.iter().map(keeps).collect()
}

/// The double nearest to a constant expression, or within rounding error of it.
pub fn constant_value(model: &ControlLoop, expr: ExprId) -> f64 {
    match model.terms.exact(expr) {
        Some(value) => value.to_f64().unwrap_or(f64::NAN),
        None => nearest(Lowering::new(&model.terms).real(expr).enclosure),
    }
}
