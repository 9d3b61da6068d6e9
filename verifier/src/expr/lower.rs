//! From a model's expressions to tape operations.

use saw_grammar::internal::{Binary, Term, Terms, Unary, Variable};
use saw_grammar::{ExprId, Range};

use super::{Builder, Op, Slot};
use crate::numerics::{DoubleDouble, Extent, Interval, Real, Smooth};

/// What the names in an expression stand for. One that is not bound is undefined, and so can never
/// be passed over.
#[derive(Clone, Default)]
pub struct Bindings {
    pub states: Vec<Slot>,
    pub memories: Vec<Slot>,
    pub inputs: Vec<Slot>,
    pub applied: Vec<Slot>,
    pub parameters: Vec<Slot>,
    pub disturbances: Vec<Slot>,
    /// Whole expressions that are already worked out.
    pub given: Vec<(ExprId, Slot)>,
    /// Whether this is the run without misses, in which `nominal(e)` is `e`.
    pub is_nominal: bool,
}

impl Bindings {
    fn variable(&self, variable: Variable) -> Option<Slot> {
        let (list, index) = match variable {
            Variable::State(index) => (&self.states, index),
            Variable::Memory(index) => (&self.memories, index),
            Variable::Input(index) => (&self.inputs, index),
            Variable::Applied(index) => (&self.applied, index),
            Variable::Parameter(index) => (&self.parameters, index),
            Variable::Disturbance(index) => (&self.disturbances, index),
        };
        list.get(index).copied()
    }
}

/// A model's expressions, with the value of each that is constant.
pub struct Lowering<'a> {
    pub terms: &'a Terms,
    constants: Vec<Option<DoubleDouble>>,
}

impl<'a> Lowering<'a> {
    pub fn new(terms: &'a Terms) -> Self {
        let mut constants: Vec<Option<DoubleDouble>> = Vec::with_capacity(terms.iter().len());
        let mut builder = Builder::default();
        for (_, term) in terms.iter() {
            let is_constant = term.operands().all(|id| constants[id.index()].is_some());
            constants.push(match term {
                Term::Number(value) => Some(Real::precise(value)),
                Term::Variable(_) => None,
                _ if !is_constant => None,
                _ => {
                    let mut slots: Vec<(ExprId, Slot)> = Vec::new();
                    for id in term.operands() {
                        slots.extend(
                            constants[id.index()].map(|value| (id, builder.constant(value))),
                        );
                    }
                    // One expression has one slot, so that `pi - pi` is exactly zero.
                    let slot = |id| {
                        slots
                            .iter()
                            .find(|pair| pair.0 == id)
                            .map_or(0, |pair| pair.1)
                    };
                    let bindings = Bindings {
                        is_nominal: true,
                        ..Bindings::default()
                    };
                    let folded = operation(&mut builder, term, &bindings, slot);
                    builder.precise_at(folded)
                }
            });
        }
        Lowering { terms, constants }
    }

    pub fn is_constant(&self, expr: ExprId) -> bool {
        self.constants[expr.index()].is_some()
    }

    /// The value of a constant expression.
    pub fn real(&self, expr: ExprId) -> Real {
        Real {
            enclosure: self.constants[expr.index()]
                .map_or(Interval::UNDEFINED, DoubleDouble::enclosure),
            exact: self.terms.exact(expr).cloned(),
        }
    }

    pub fn extent(&self, range: Range) -> Extent {
        Extent {
            low: self.real(range.low),
            high: self.real(range.high),
        }
    }

    /// Which terms `roots` are made of, looking inside none that `is_leaf`.
    pub fn reached(&self, roots: &[ExprId], is_leaf: impl Fn(ExprId) -> bool) -> Vec<bool> {
        let mut reached = vec![false; self.constants.len()];
        let mut pending = roots.to_vec();
        while let Some(id) = pending.pop() {
            if !std::mem::replace(&mut reached[id.index()], true) && !is_leaf(id) {
                pending.extend(self.terms[id].operands());
            }
        }
        reached
    }

    /// Builds some expressions, and returns the slot of each.
    pub fn lower(&self, builder: &mut Builder, roots: &[ExprId], bindings: &Bindings) -> Vec<Slot> {
        const UNKNOWN: Slot = Slot::MAX;
        if roots.is_empty() {
            return Vec::new();
        }
        let mut slots = vec![UNKNOWN; self.constants.len()];
        for &(id, slot) in &bindings.given {
            slots[id.index()] = slot;
        }
        let needed = self.reached(roots, |id| {
            slots[id.index()] != UNKNOWN || self.is_constant(id)
        });
        for (id, term) in self.terms.iter() {
            if needed[id.index()] && slots[id.index()] == UNKNOWN {
                slots[id.index()] = match self.constants[id.index()] {
                    Some(value) => builder.constant(value),
                    None => operation(builder, term, bindings, |id| slots[id.index()]),
                };
            }
        }
        roots.iter().map(|id| slots[id.index()]).collect()
    }
}

fn operation(
    builder: &mut Builder,
    term: &Term,
    bindings: &Bindings,
    slot: impl Fn(ExprId) -> Slot,
) -> Slot {
    let known = match *term {
        Term::Number(ref value) => Some(builder.constant(Real::precise(value))),
        Term::Pi => Some(builder.constant(Interval::PI)),
        Term::Variable(variable) => bindings.variable(variable),
        Term::Unary(function, a) => Some(unary(builder, function, slot(a))),
        Term::Binary(operator, a, b) => Some(binary(builder, operator, slot(a), slot(b))),
        Term::If(test, then, otherwise) => {
            let (lesser, greater) = (slot(test.lesser), slot(test.greater));
            Some(builder.choose(lesser, greater, test.strict, slot(then), slot(otherwise)))
        }
        Term::Nominal(inner) => bindings.is_nominal.then(|| slot(inner)),
    };
    known.unwrap_or_else(|| builder.constant(Interval::UNDEFINED))
}

fn unary(builder: &mut Builder, function: Unary, a: Slot) -> Slot {
    match function {
        Unary::Neg => builder.neg(a),
        Unary::Abs => builder.abs(a),
        Unary::Sign => builder.sign(a),
        Unary::Floor => builder.floor(a),
        Unary::Round => builder.round(a),
        Unary::Asin => builder.asin(a),
        Unary::Acos => builder.acos(a),
        Unary::Sin => builder.call(Smooth::Sin, a),
        Unary::Cos => builder.call(Smooth::Cos, a),
        Unary::Tan => builder.call(Smooth::Tan, a),
        Unary::Atan => builder.call(Smooth::Atan, a),
        Unary::Tanh => builder.call(Smooth::Tanh, a),
        Unary::Exp => builder.call(Smooth::Exp, a),
        Unary::Log => builder.call(Smooth::Log, a),
        Unary::Sqrt => builder.call(Smooth::Sqrt, a),
    }
}

fn binary(builder: &mut Builder, operator: Binary, a: Slot, b: Slot) -> Slot {
    match operator {
        Binary::Add => builder.add(a, b),
        // `x - nominal(x)` is `x - (x + d)`, in which intervals would count `x` twice.
        Binary::Sub => match (surplus(builder, a, b), surplus(builder, b, a)) {
            (Some(rest), _) => rest,
            (_, Some(rest)) => builder.neg(rest),
            (None, None) => builder.sub(a, b),
        },
        Binary::Mul => builder.mul(a, b),
        Binary::Div => builder.div(a, b),
        Binary::Pow => builder.pow(a, b),
        Binary::Min => builder.min(a, b),
        Binary::Max => builder.max(a, b),
        Binary::Atan2 => builder.atan2(a, b),
    }
}

/// What is left of `sum` without `part`, if that is a variable and one of its two terms.
fn surplus(builder: &Builder, sum: Slot, part: Slot) -> Option<Slot> {
    match (builder.ops[sum], builder.ops[part]) {
        (Op::Add(a, b), Op::Var(_)) if a == part || b == part => Some(a + b - part),
        _ => None,
    }
}
