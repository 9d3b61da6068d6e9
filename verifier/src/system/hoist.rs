//! Moving nonlinear functions of the inputs from the plant into the control laws.
//!
//! A saturation written as `v' = clamp(u, -1, 1)` is constant through a period. As an input of its
//! own it is evaluated once, and tightly, and the plant may turn out affine. A term `g(u)` becomes
//! `s + g(0)` for a new input `s = g(law) - g(0)`. Then `s` is zero whenever the old inputs are, and
//! is stored and held along with them, so every run of the states is the same as before.

use std::borrow::Cow;

use num_rational::BigRational;
use num_traits::{Signed, Zero};
use saw_grammar::{ExprId, Exprs, Function, Input, Model, Node, Operator};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Kind {
    Constant,
    LinearInInputs,
    /// Of the inputs alone, and defined for all of them.
    Hoistable,
    Other,
}

fn operands(node: &Node) -> Vec<ExprId> {
    match *node {
        Node::Neg(a) | Node::Call(_, a) => vec![a],
        Node::Binary(_, a, b) => vec![a, b],
        _ => Vec::new(),
    }
}

fn with_operands(node: &Node, moved: impl Fn(ExprId) -> ExprId) -> Node {
    match *node {
        Node::Neg(a) => Node::Neg(moved(a)),
        Node::Call(function, a) => Node::Call(function, moved(a)),
        Node::Binary(operator, a, b) => Node::Binary(operator, moved(a), moved(b)),
        ref leaf => leaf.clone(),
    }
}

fn kinds(exprs: &Exprs) -> Vec<Kind> {
    let mut kinds: Vec<Kind> = Vec::new();
    for node in exprs.nodes() {
        let is_constant = |id: ExprId| kinds[id.index()] == Kind::Constant;
        let own = match *node {
            Node::Number(_)
            | Node::Pi
            | Node::Neg(_)
            | Node::Binary(Operator::Add | Operator::Sub, ..) => Kind::Constant,
            Node::Input(_) => Kind::LinearInInputs,
            Node::State(_) | Node::Parameter(_) | Node::Disturbance(_) => Kind::Other,
            _ if operands(node).into_iter().all(is_constant) => Kind::Constant,
            Node::Binary(Operator::Mul, a, b) if is_constant(a) || is_constant(b) => Kind::Constant,
            Node::Binary(Operator::Div, _, b) if is_constant(b) => Kind::Constant,
            Node::Binary(Operator::Pow, _, b)
                if exprs
                    .exact(b)
                    .is_some_and(|power| power.is_integer() && power.is_positive()) =>
            {
                Kind::Hoistable
            }
            Node::Binary(Operator::Div | Operator::Pow, ..)
            | Node::Call(Function::Log | Function::Sqrt | Function::Tan, _) => Kind::Other,
            _ => Kind::Hoistable,
        };
        kinds.push(
            operands(node)
                .into_iter()
                .map(|id| kinds[id.index()])
                .fold(own, Kind::max),
        );
    }
    kinds
}

/// A model with the same runs of its states. It is the same model unless that needs no more inputs.
pub fn hoisted(model: &Model) -> Cow<'_, Model> {
    let kinds = kinds(&model.exprs);
    // The largest hoistable terms of the plant, and the inputs that it still reads directly.
    let mut in_plant = vec![false; kinds.len()];
    model
        .states
        .iter()
        .for_each(|state| in_plant[state.derivative.index()] = true);
    let mut terms = Vec::new();
    for (id, node) in model.exprs.iter().rev() {
        if in_plant[id.index()]
            && (kinds[id.index()] == Kind::Hoistable || matches!(node, Node::Input(_)))
        {
            terms.push(id);
        } else if in_plant[id.index()] {
            operands(node)
                .into_iter()
                .for_each(|operand| in_plant[operand.index()] = true);
        }
    }
    if terms.len() > model.inputs.len()
        || terms
            .iter()
            .all(|term| kinds[term.index()] != Kind::Hoistable)
    {
        return Cow::Borrowed(model);
    }

    let mut result = model.clone();
    let zero = result.exprs.push(Node::Number(BigRational::zero()));
    let mut copy = |replacement: &mut dyn FnMut(&mut Exprs, ExprId) -> Option<ExprId>| {
        let mut copies: Vec<ExprId> = Vec::new();
        for (id, node) in model.exprs.iter() {
            let moved = with_operands(node, |operand| copies[operand.index()]);
            let copy = replacement(&mut result.exprs, id).unwrap_or_else(|| {
                if moved == *node {
                    id
                } else {
                    result.exprs.push(moved)
                }
            });
            copies.push(copy);
        }
        copies
    };
    let input_at = |id: ExprId| {
        if let Node::Input(index) = model.exprs[id] {
            Some(&model.inputs[index])
        } else {
            None
        }
    };
    let at_rest = copy(&mut |_, id| input_at(id).map(|_| zero));
    let at_law = copy(&mut |_, id| input_at(id).map(|input| input.law));
    let plant = copy(&mut |exprs, id| {
        let input = exprs.push(Node::Input(terms.iter().position(|&term| term == id)?));
        Some(exprs.push(Node::Binary(Operator::Add, input, at_rest[id.index()])))
    });
    let input = |term: &ExprId| Input {
        name: String::new(),
        law: result.exprs.push(Node::Binary(
            Operator::Sub,
            at_law[term.index()],
            at_rest[term.index()],
        )),
    };
    result.inputs = terms.iter().map(input).collect();
    result
        .states
        .iter_mut()
        .for_each(|state| state.derivative = plant[state.derivative.index()]);
    Cow::Owned(result)
}
