//! The values of a model's expressions over its safe set, for hovers and for warnings about domains.

use saw_grammar::ExprId;
use saw_grammar::internal::{Binary, ControlLoop, Term, Unary};

use crate::expr::ranges::enclose;
use crate::expr::{Bindings, Builder, Lowering, Tape};
use crate::numerics::Interval;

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

/// Expressions as functions of the states, parameters, disturbances and inputs, with a range for each
/// of those over the safe set. What nothing limits is undefined. An input's range includes zero and
/// the actuator's start, which a miss may apply.
fn over_safe_set(model: &ControlLoop, exprs: &[ExprId]) -> (Tape, Vec<Interval>) {
    let (lowering, mut builder, mut domain) =
        (Lowering::new(&model.terms), Builder::default(), Vec::new());
    let outer = |range| lowering.extent(range).outer();
    let mut declare = |builder: &mut Builder, ranges: &mut dyn Iterator<Item = Interval>| {
        let first = domain.len();
        domain.extend(ranges);
        (first..domain.len())
            .map(|index| builder.variable(index))
            .collect()
    };
    let safe = model.states.iter().map(|state| state.safe);
    let mut bindings = Bindings {
        states: declare(
            &mut builder,
            &mut safe.map(|safe| safe.map_or(Interval::UNDEFINED, outer)),
        ),
        parameters: declare(
            &mut builder,
            &mut model.parameters.iter().map(|it| outer(it.range)),
        ),
        disturbances: declare(
            &mut builder,
            &mut model.disturbances.iter().map(|it| outer(it.range)),
        ),
        ..Bindings::default()
    };
    let laws: Vec<_> = model.inputs.iter().map(|input| input.law).collect();
    let laws = lowering.lower(&mut builder, &laws, &bindings);
    let computed = enclose(&builder.finish(&laws, false), &domain, INTERACTIVE_WORK / 4);
    for (input, range) in model.inputs.iter().zip(computed) {
        bindings.inputs.push(builder.variable(domain.len()));
        domain.push(
            input
                .initial
                .map(outer)
                .into_iter()
                .fold(range.hull(Interval::ZERO), Interval::hull),
        );
    }
    bindings.applied = bindings.inputs.clone();
    let slots = lowering.lower(&mut builder, exprs, &bindings);
    (builder.finish(&slots, false), domain)
}

/// An enclosure of an expression's values over the safe set, if it is defined and bounded there.
pub fn value_range(model: &ControlLoop, expr: ExprId) -> Option<[f64; 2]> {
    let (tape, domain) = over_safe_set(model, &[expr]);
    let range = enclose(&tape, &domain, INTERACTIVE_WORK)[0];
    range.is_defined().then_some([range.lo, range.hi])
}

/// For an operation that is not defined everywhere: the operand that matters, and what it must be.
fn requirement(model: &ControlLoop, term: &Term) -> Option<(ExprId, &'static str)> {
    match *term {
        Term::Unary(Unary::Log, argument) => Some((argument, "`log` needs a positive argument")),
        Term::Unary(Unary::Sqrt, argument) => {
            Some((argument, "`sqrt` needs an argument that is not negative"))
        }
        Term::Unary(Unary::Tan, argument) => {
            Some((argument, "`tan` is undefined at odd multiples of pi / 2"))
        }
        Term::Unary(Unary::Asin | Unary::Acos, argument) => {
            Some((argument, "`asin` and `acos` need an argument from -1 to 1"))
        }
        Term::Binary(Binary::Div, _, divisor) => match model.terms.exact(divisor) {
            Some(value) if !num_traits::Zero::is_zero(value) => None,
            _ => Some((divisor, "a divisor must not be zero")),
        },
        Term::Binary(Binary::Pow, base, exponent) => match model.terms.exact(exponent) {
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
pub fn domain_faults(model: &ControlLoop) -> Vec<DomainFault> {
    // A branch of `if` need only be defined where it is taken, which a box does not tell.
    let mut guarded = vec![false; model.terms.iter().len()];
    for (id, term) in model.terms.iter().rev() {
        if guarded[id.index()] {
            term.operands()
                .for_each(|operand| guarded[operand.index()] = true);
        } else if let Term::If(_, then, otherwise) = *term {
            (guarded[then.index()], guarded[otherwise.index()]) = (true, true);
        }
    }
    let partial = |(operation, term)| Some((operation, requirement(model, term)?));
    let unguarded = model.terms.iter().filter(|(id, _)| !guarded[id.index()]);
    let suspects: Vec<_> = unguarded.filter_map(partial).collect();
    if suspects.is_empty() {
        return Vec::new();
    }
    // A quotient is also undefined where its dividend is, which is no fault of the division.
    let with_operands = |&(operation, (argument, _)): &(ExprId, (ExprId, _))| {
        let other = model.terms[operation].operands().find(|&id| id != argument);
        [operation, argument, other.unwrap_or(argument)]
    };
    let exprs: Vec<_> = suspects.iter().flat_map(with_operands).collect();
    let (tape, domain) = over_safe_set(model, &exprs);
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
