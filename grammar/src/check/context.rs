//! What an expression may depend on, by where it stands.

use super::Checker;
use super::pool::{Mark, Operation};
use super::scope::noun;
use super::value::Value;
use crate::internal::{Binary, NameKind, Unary};
use crate::report::quote;
use crate::syntax::{ExprKind, ExprRef};
use crate::{Code, Diagnostic, number};

#[derive(Clone, Copy)]
pub(super) enum Context {
    Anything,
    Derivative,
    /// The next value of a state.
    DiscretePlant,
    Law,
    /// The next value of a memory.
    Update,
    Condition,
    /// The argument of `nominal`.
    Nominal,
    /// With what must be constant, as in "the period".
    Constant(&'static str),
}

impl Context {
    fn forbidden(self) -> &'static [Mark] {
        use Mark::*;
        match self {
            Self::Anything => &[],
            Self::Derivative => &[Memory, Applied, Nominal, Jump],
            Self::DiscretePlant => &[Memory, Applied, Nominal],
            Self::Law => &[Nominal, Input],
            Self::Update | Self::Nominal => &[Nominal],
            Self::Condition => &[Disturbance, Applied, Jump],
            Self::Constant(_) => &[State, Memory, Input, Applied, Disturbance, Parameter],
        }
    }
}

impl Checker<'_> {
    /// The value of a lowered expression, unless it has none or depends on something that it must
    /// not.
    pub(super) fn admit(&mut self, root: ExprRef, context: Context) -> Option<Value> {
        let value = self.values[root]?;
        let marks = self.pool.marks(value);
        let mut offences = [Mark::Undefined].iter().chain(context.forbidden());
        let Some(&mark) = offences.find(|&&mark| marks.has(mark)) else {
            return Some(value);
        };
        let culprit = self.source_of(mark, root);
        let error = match mark {
            Mark::Undefined => self.undefined(culprit),
            _ => Some(self.misplaced(culprit, mark, context)),
        };
        self.values[root] = None;
        self.fail(error?)
    }

    /// The first expression within `root` that has a mark which none of its own operands has.
    fn source_of(&self, mark: Mark, root: ExprRef) -> ExprRef {
        let has_mark =
            |expr: ExprRef| self.values[expr].is_some_and(|value| self.pool.marks(value).has(mark));
        let (mut culprit, mut pending) = (root, vec![root]);
        while let Some(expr) = pending.pop() {
            if has_mark(expr) {
                culprit = expr;
                pending.clear();
            } else if !self.is_test(expr) {
                continue;
            }
            let start = pending.len();
            pending.extend(self.tree.exprs[expr].kind.operands());
            pending[start..].reverse();
        }
        culprit
    }

    fn undefined(&self, culprit: ExprRef) -> Option<Diagnostic> {
        let (pool, span) = (&self.pool, self.span(culprit));
        let is_undefined = |&id: &usize| pool[id].marks.has(Mark::Undefined);
        let mut id = pool.elements(self.values[culprit]?).find(is_undefined)?;
        while let Some(operand) = pool[id].operation.operands().find(is_undefined) {
            id = operand;
        }
        let shown = quote(self.source(span));
        let reason = match pool[id].operation {
            Operation::Binary(Binary::Div, _, divisor) if pool[divisor].constant == Some(0.0) => {
                "it divides by zero"
            }
            Operation::Unary(Unary::Log, _) => "`log` needs a positive argument",
            Operation::Unary(Unary::Sqrt, _) => "`sqrt` needs an argument that is not negative",
            Operation::Unary(Unary::Asin | Unary::Acos, _) => {
                "`asin` and `acos` need an argument from -1 to 1"
            }
            Operation::Binary(Binary::Atan2, ..) => "the origin has no angle",
            Operation::Binary(Binary::Pow, base, _) if pool.is_zero(base) => {
                "zero has no negative power"
            }
            _ if pool[id].constant.is_some_and(f64::is_nan) => {
                "a negative number has only whole powers"
            }
            _ => {
                let error = Diagnostic::new(Code::Limit, span, format!("{shown} is too large"));
                return Some(error.with_hint(number::magnitude_hint()));
            }
        };
        Some(
            Diagnostic::new(Code::UndefinedValue, span, format!("{shown} has no value"))
                .with_hint(reason),
        )
    }

    fn misplaced(&self, culprit: ExprRef, mark: Mark, context: Context) -> Diagnostic {
        let kind = &self.tree.exprs[culprit].kind;
        let (span, binding) = match *kind {
            ExprKind::Name(span) => (span, self.scope.find(self.source(span))),
            _ => (self.span(culprit), None),
        };
        let binding = binding.map(|index| &self.scope.bindings[index]);
        let shown = quote(self.source(span));
        let fact = match (binding, mark) {
            (Some(binding), _) if binding.kind != NameKind::Let => {
                format!("{shown} is {}", noun(binding.kind))
            }
            (_, Mark::Jump) => format!("{shown} jumps"),
            (None, Mark::Disturbance) => format!("{shown} may change at any instant"),
            (None, Mark::Applied) => format!("{shown} is the actuator's value at the sample"),
            (None, _) => format!("{shown} belongs to the run that never misses"),
            (Some(_), _) => format!("{shown} depends on {}", subject(mark)),
        };
        let (code, rule, hint) = rule(context, mark);
        let error = Diagnostic::new(code, span, format!("{rule}, but {fact}")).with_hint(hint);
        match (binding, kind) {
            (Some(binding), _) => error.with_label(binding.span, "declared here"),
            (None, ExprKind::Range(..)) if self.scope.has_vectors() => {
                error.with_hint(self.row_hint(span))
            }
            (None, _) => error,
        }
    }
}

fn subject(mark: Mark) -> &'static str {
    match mark {
        Mark::State => "a state",
        Mark::Memory => "a memory",
        Mark::Input => "an input",
        Mark::Applied => "`applied`",
        Mark::Disturbance => "a disturbance",
        Mark::Parameter => "a parameter",
        Mark::Nominal => "`nominal`",
        Mark::Jump | Mark::Partial | Mark::Undefined => "such a value",
    }
}

/// The code, the rule and the hint for a mark that a context forbids.
fn rule(context: Context, mark: Mark) -> (Code, String, &'static str) {
    let (code, rule, hint) = match (context, mark) {
        (Context::Constant(what), _) => {
            let hint = "use numbers and constants here; `let` names an expression that varies, \
                        and `parameter` a value that is fixed but unknown";
            return (Code::NotConstant, format!("{what} must be constant"), hint);
        }
        (Context::Nominal, _) => (
            Code::Misplaced,
            "`nominal` cannot stand inside `nominal`",
            "remove the inner one",
        ),
        (_, Mark::Nominal) => (
            Code::Misplaced,
            "`nominal` stands only in `safe`",
            "limit the deviation, as in `safe abs(x - nominal(x)) <= 0.1`",
        ),
        (Context::Law, _) => (
            Code::InputInLaw,
            "a control law cannot use an input",
            "`applied(u)` is the actuator's value at the sample, and a `memory` keeps an earlier \
             result; name with `let` what two laws share",
        ),
        (Context::Condition, Mark::Disturbance) => (
            Code::InvalidCondition,
            "a safe condition cannot use a disturbance",
            "widen the condition by the disturbance's range; a fixed unknown value is a `parameter`",
        ),
        (Context::Condition, Mark::Jump) => (
            Code::Misplaced,
            "a safe condition must be continuous",
            "use `abs`, `min` or `max`, or give a `memory` this value and limit that",
        ),
        (_, Mark::Jump) => (
            Code::Misplaced,
            "a derivative must be continuous",
            "smooth the jump, as in `tanh(v / 0.01)` for `sign(v)`, or cover both sides with an \
             unknown value such as `[-1, 1]`",
        ),
        (_, Mark::Applied) => (
            Code::Misplaced,
            "only the controller reads `applied`",
            "here the input's own name is the value that acts on the plant",
        ),
        _ => (
            Code::Misplaced,
            "the plant cannot read a memory",
            "pass it on through an input, or make it a `state` with a `next` value",
        ),
    };
    (code, rule.to_owned(), hint)
}
