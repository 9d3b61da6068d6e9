//! The states that the safe set says nothing about.

use saw_grammar::internal::{ControlLoop, Term, Variable};

use super::stretches;

/// Those with no safe range that no condition reads, ascending.
pub fn unlimited_states(model: &ControlLoop) -> Vec<usize> {
    let mut is_limited: Vec<_> = model.states.iter().map(|s| s.safe.is_some()).collect();
    if !is_limited.contains(&false) {
        return Vec::new();
    }
    let mut is_read = vec![false; model.terms.iter().len()];
    for condition in &model.conditions {
        is_read[condition.lesser.index()] = true;
        is_read[condition.greater.index()] = true;
    }
    for (id, term) in model.terms.iter().rev() {
        if is_read[id.index()] {
            term.operands().for_each(|of| is_read[of.index()] = true);
            if let Term::Variable(Variable::State(state)) = *term {
                is_limited[state] = true;
            }
        }
    }
    (0..is_limited.len()).filter(|&s| !is_limited[s]).collect()
}

/// Their names, with neighbours in a vector as in `x[1] to x[24]`.
pub fn list(model: &ControlLoop, states: &[usize]) -> String {
    let mut parts = Vec::new();
    for (first, last) in stretches(states) {
        let names: Vec<_> = model.states[first..=last]
            .iter()
            .map(|s| &*s.name)
            .collect();
        for vector in names.chunk_by(|a, b| a.split('[').next() == b.split('[').next()) {
            parts.push(match vector {
                [first, _, .., last] => format!("{first} to {last}"),
                _ => vector.join(", "),
            });
        }
    }
    parts.join(", ")
}
