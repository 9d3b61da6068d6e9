//! Which expressions a sample fixes for its period.
//!
//! These are the inputs and memories that the plant or the conditions read. A saturation written as
//! `v' = clamp(u, -1, 1)` is constant through a period too. Held as a whole, it is evaluated once,
//! and tightly, and the plant may turn out affine.

use saw_grammar::ExprId;
use saw_grammar::internal::{Binary, Term, Unary, Variable};

use crate::expr::Lowering;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Dependence {
    None,
    LinearInInputs,
    NonlinearInInputs,
    Other,
}

fn dependences(lowering: &Lowering) -> Vec<Dependence> {
    let mut found: Vec<Dependence> = Vec::new();
    let is_constant = |id| lowering.is_constant(id);
    for (id, term) in lowering.terms.iter() {
        let own = match *term {
            _ if is_constant(id) => Dependence::None,
            Term::Variable(Variable::Input(_))
            | Term::Unary(Unary::Neg, _)
            | Term::Binary(Binary::Add | Binary::Sub, ..) => Dependence::LinearInInputs,
            Term::Binary(Binary::Mul, a, _) if is_constant(a) => Dependence::LinearInInputs,
            Term::Binary(Binary::Mul | Binary::Div, _, b) if is_constant(b) => {
                Dependence::LinearInInputs
            }
            Term::Variable(_) | Term::Nominal(_) => Dependence::Other,
            _ => Dependence::NonlinearInInputs,
        };
        let operands = term.operands().map(|id| found[id.index()]);
        found.push(operands.fold(own, Dependence::max));
    }
    found
}

/// The held expressions that `derivatives` and `sides` are made of. Unless `is_nominal`, what is
/// inside `nominal` is left to the other run.
pub fn expressions(
    lowering: &Lowering,
    derivatives: &[ExprId],
    sides: &[ExprId],
    is_nominal: bool,
) -> Vec<ExprId> {
    let terms = lowering.terms;
    let outermost = |roots: &[ExprId], is_held: &dyn Fn(ExprId) -> bool| -> Vec<ExprId> {
        let is_leaf = |id| is_held(id) || (!is_nominal && matches!(terms[id], Term::Nominal(_)));
        let reached = lowering.reached(roots, is_leaf);
        let ids = terms.iter().map(|(id, _)| id);
        ids.filter(|&id| reached[id.index()] && is_held(id))
            .collect()
    };
    let is_kept = |id| {
        matches!(
            terms[id],
            Term::Variable(Variable::Input(_) | Variable::Memory(_))
        )
    };
    let dependences = dependences(lowering);
    let plain = outermost(derivatives, &is_kept);
    let whole = outermost(derivatives, &|id| {
        is_kept(id) || dependences[id.index()] == Dependence::NonlinearInInputs
    });
    // Several functions of one input would lose what ties them together.
    let mut held = if whole.len() <= plain.len() {
        whole
    } else {
        plain
    };
    for id in outermost(sides, &is_kept) {
        if !held.contains(&id) {
            held.push(id);
        }
    }
    held
}
