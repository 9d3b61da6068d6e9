//! Limits that a clamp keeps by its form, as in `safe u in [-0.3, 0.3]` for `u = clamp(…, -0.3, 0.3)`.
//! They are met with no room to spare, so no enclosure that rounds could show them.

use saw_grammar::ExprId;
use saw_grammar::internal::{Binary, ControlLoop, SafeCondition, Term};

use super::period::origins;
use crate::expr::Lowering;
use crate::numerics::Real;

/// Choices are looked into this deep.
const DEPTH: usize = 8;

/// Whether a condition compares an input or a memory with a constant that none of its values passes.
pub fn keep(model: &ControlLoop, lowering: &Lowering, condition: &SafeCondition) -> bool {
    let SafeCondition {
        lesser, greater, ..
    } = *condition;
    [(lesser, greater, true), (greater, lesser, false)]
        .into_iter()
        .any(|(value, limit, is_upper)| {
            let Term::Variable(variable) = model.terms[value] else {
                return false;
            };
            let side = Side {
                lowering,
                limit,
                is_upper,
            };
            let keeps = |origin: Option<ExprId>| {
                origin.map_or(side.admits(&Real::double(0.0)), |it| side.bounds(it, DEPTH))
            };
            lowering.is_constant(limit)
                && origins(model, variable).is_some_and(|all| all.into_iter().all(keeps))
        })
}

struct Side<'a> {
    lowering: &'a Lowering<'a>,
    limit: ExprId,
    is_upper: bool,
}

impl Side<'_> {
    fn admits(&self, value: &Real) -> bool {
        let limit = self.lowering.real(self.limit);
        if self.is_upper {
            value.at_most(&limit)
        } else {
            limit.at_most(value)
        }
    }

    /// Whether an expression keeps the limit wherever it is defined.
    fn bounds(&self, expr: ExprId, depth: usize) -> bool {
        if self.lowering.is_constant(expr) {
            return expr == self.limit || self.admits(&self.lowering.real(expr));
        }
        let bounds = |operand| depth > 0 && self.bounds(operand, depth - 1);
        match (&self.lowering.terms[expr], self.is_upper) {
            (&Term::Binary(Binary::Min, a, b), true)
            | (&Term::Binary(Binary::Max, a, b), false) => bounds(a) || bounds(b),
            (&(Term::Binary(Binary::Min | Binary::Max, a, b) | Term::If(_, a, b)), _) => {
                bounds(a) && bounds(b)
            }
            _ => false,
        }
    }
}
