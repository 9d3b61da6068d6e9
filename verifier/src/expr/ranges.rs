//! The values of expressions over a box, for hovers, warnings and the bounds of stored inputs.

use saw_grammar::{ExprId, Function, Model, Node, Operator};

use crate::expr::{Inputs, Lowering, Op, Tape};
use crate::numerics::{Extent, Interval};

/// About 0.3 ms, as these answers are wanted while the user types.
const INTERACTIVE_WORK: u64 = 20_000;

/// An operation whose argument may leave its domain somewhere in the safe set.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct DomainFault {
    /// The call, division or power.
    pub operation: ExprId,
    /// What it needs, as in "`log` needs a positive argument".
    pub requirement: &'static str,
    /// An enclosure of that argument over the safe set.
    pub argument: [f64; 2],
}

/// The variables that a tape reads and that have some width in `domain`.
fn splittable(tape: &Tape, domain: &[Interval]) -> Vec<usize> {
    (0..domain.len())
        .filter(|&i| domain[i].lo < domain[i].hi && tape.ops.contains(&Op::Var(i)))
        .collect()
}

/// Encloses each output over `domain`, on as many equal parts of it as `work` allows.
pub(crate) fn enclose(tape: &Tape, domain: &[Interval], work: u64) -> Vec<Interval> {
    let mut parts = vec![domain.to_vec()];
    for axis in splittable(tape, domain).into_iter().cycle() {
        if 2 * parts.len() as u64 * (tape.work() + 10) > work {
            break;
        }
        parts = parts.iter().flat_map(|part| halves(part, axis)).collect();
    }
    let hull =
        |a: Vec<Interval>, b: Vec<Interval>| a.into_iter().zip(b).map(|(a, b)| a.hull(b)).collect();
    parts
        .iter()
        .map(|part| tape.evaluate(part))
        .reduce(hull)
        .unwrap_or_default()
}

pub(crate) fn halves(block: &[Interval], axis: usize) -> [Vec<Interval>; 2] {
    block[axis].halves().map(|half| {
        let mut part = block.to_vec();
        part[axis] = half;
        part
    })
}

/// A range for each variable over the safe set. An input's includes zero, which a miss may apply.
fn safe_domain(model: &Model, lowering: &Lowering) -> Vec<Interval> {
    let outer = |range| Extent::outer(&lowering.extent(range));
    let mut domain: Vec<Interval> = model.states.iter().map(|state| outer(state.safe)).collect();
    domain.extend(
        model
            .parameters
            .iter()
            .map(|parameter| outer(parameter.range)),
    );
    let first_input = domain.len();
    domain.extend(model.inputs.iter().map(|_| Interval::ZERO));
    domain.extend(
        model
            .disturbances
            .iter()
            .map(|disturbance| outer(disturbance.range)),
    );
    let laws: Vec<_> = model
        .inputs
        .iter()
        .map(|input| lowering.slot(input.law))
        .collect();
    let inputs = enclose(
        &lowering.builder.finish(&laws, false),
        &domain,
        INTERACTIVE_WORK / 4,
    );
    for (slot, range) in domain[first_input..].iter_mut().zip(inputs) {
        *slot = range.hull(Interval::ZERO);
    }
    domain
}

/// An enclosure of an expression's values over the safe set, if it is defined throughout.
pub fn value_range(model: &Model, expr: ExprId) -> Option<[f64; 2]> {
    let lowering = Lowering::new(model, Inputs::Variable);
    let tape = lowering.builder.finish(&[lowering.slot(expr)], false);
    let range = enclose(&tape, &safe_domain(model, &lowering), INTERACTIVE_WORK)[0];
    range.is_defined().then_some([range.lo, range.hi])
}

/// For an operation that is not defined everywhere: the operand that matters, and what it must be.
fn requirement(model: &Model, node: &Node) -> Option<(ExprId, &'static str)> {
    match *node {
        Node::Call(Function::Log, argument) => Some((argument, "`log` needs a positive argument")),
        Node::Call(Function::Sqrt, argument) => {
            Some((argument, "`sqrt` needs an argument that is not negative"))
        }
        Node::Call(Function::Tan, argument) => {
            Some((argument, "`tan` is undefined at odd multiples of pi / 2"))
        }
        Node::Binary(Operator::Div, _, divisor) => match model.exprs.exact(divisor) {
            Some(value) if !num_traits::Zero::is_zero(value) => None,
            _ => Some((divisor, "a divisor must not be zero")),
        },
        Node::Binary(Operator::Pow, base, exponent) => match model.exprs.exact(exponent) {
            Some(power) if power.is_integer() && !num_traits::Signed::is_negative(power) => None,
            Some(power) if power.is_integer() => {
                Some((base, "a negative power needs a base that is not zero"))
            }
            _ => Some((base, "a power that may not be whole needs a positive base")),
        },
        _ => None,
    }
}

/// The operations that the safe set may take outside their domain. Quick enough for each keystroke.
pub fn domain_faults(model: &Model) -> Vec<DomainFault> {
    let partial = |(operation, node)| Some((operation, requirement(model, node)?));
    let suspects: Vec<_> = model.exprs.iter().filter_map(partial).collect();
    if suspects.is_empty() {
        return Vec::new();
    }
    let lowering = Lowering::new(model, Inputs::Variable);
    let mut slots = Vec::new();
    for &(operation, (argument, _)) in &suspects {
        // A quotient is also undefined where its dividend is, which is no fault of the division.
        let other = match model.exprs[operation] {
            Node::Binary(_, left, right) => {
                if left == argument {
                    right
                } else {
                    left
                }
            }
            _ => argument,
        };
        slots.extend([operation, argument, other].map(|expr| lowering.slot(expr)));
    }
    let (tape, domain) = (
        lowering.builder.finish(&slots, false),
        safe_domain(model, &lowering),
    );
    let mut ranges = tape.evaluate(&domain);
    if !ranges.iter().all(|range| range.is_defined()) {
        ranges = enclose(&tape, &domain, INTERACTIVE_WORK);
    }
    let found = suspects.into_iter().zip(ranges.chunks(3));
    found
        .filter(|(_, ranges)| {
            !ranges[0].is_defined() && ranges[1].is_defined() && ranges[2].is_defined()
        })
        .map(|((operation, (_, requirement)), ranges)| DomainFault {
            operation,
            requirement,
            argument: [ranges[1].lo, ranges[1].hi],
        })
        .collect()
}
