//! Expressions of the syntax tree to values in the pool.

use num_traits::Zero;

use super::Checker;
use super::context::Context;
use super::pool::{Id, Term};
use crate::report::{closest, quote};
use crate::syntax::{Bounds, ExprKind, ExprRef};
use crate::vocabulary::FUNCTIONS;
use crate::{Code, Diagnostic, Edit, Fix, Function, Operator, Span, Spelling, number};

const RANGE_END: Context = Context::Constant("the end of a range");

impl Checker<'_> {
    pub(super) fn lower(&mut self, root: ExprRef, context: Context) -> Option<Id> {
        for expr in self.tree.exprs.subtree(root) {
            self.values[expr] = self.lower_node(expr);
        }
        self.admit(root, context)
    }

    pub(super) fn lower_bounds(&mut self, bounds: Bounds) -> Option<[Id; 2]> {
        if bounds.low == bounds.high {
            return Some([self.lower(bounds.low, Context::Constant("an initial value"))?; 2]);
        }
        let ends = [bounds.low, bounds.high].map(|end| self.lower(end, RANGE_END));
        self.in_order(bounds, [ends[0]?, ends[1]?])
    }

    fn lower_node(&mut self, expr: ExprRef) -> Option<Id> {
        let span = self.span(expr);
        match self.tree.exprs[expr].kind {
            ExprKind::Number(digits) => self.literal(digits, span),
            ExprKind::Name(name) => self.name(name),
            ExprKind::Mention(name) => {
                let symbol = self.scope.find(self.source(name))?;
                self.scope.bindings[symbol].used = true;
                None
            }
            ExprKind::Neg(operand) => self.operation(Term::Neg(self.values[operand]?), span),
            ExprKind::Binary(operator, left, right) => self.operation(
                Term::Binary(operator, self.values[left]?, self.values[right]?),
                span,
            ),
            ExprKind::Call(name, ref arguments) => self.call(name, arguments, span),
            ExprKind::Range(low, high) => {
                let ends = [low, high]
                    .map(|end| self.values[end].and_then(|_| self.admit(end, RANGE_END)));
                let [low, high] =
                    self.in_order(Bounds { low, high, span }, [ends[0]?, ends[1]?])?;
                let offset = span.start;
                Some(self.pool.add(Term::Unknown { low, high, offset }, span))
            }
            ExprKind::Malformed(_) => None,
        }
    }

    fn literal(&mut self, digits: Span, span: Span) -> Option<Id> {
        let written = self.source(digits);
        if let Some(&known) = self.literals.get(written) {
            return Some(self.pool.mention(known, span));
        }
        let id = match number::parse(self.text, digits) {
            Ok(value) => self.pool.number(value, span),
            Err(error) => return self.fail(*error),
        };
        self.literals.insert(written, id);
        Some(id)
    }

    fn name(&mut self, span: Span) -> Option<Id> {
        let name = self.source(span);
        if let Some(symbol) = self.scope.find(name) {
            self.scope.bindings[symbol].used = true;
            return self.scope.bindings[symbol].value;
        }
        if self.scope.is_pi(name) {
            return Some(self.pool.add(Term::Pi, span));
        }
        if self.is_excused(name) || self.report.is_full() {
            return None;
        }
        let error = Diagnostic::new(
            Code::UnknownName,
            span,
            format!("unknown name {}", quote(name)),
        );
        if let Some(function) = FUNCTIONS.iter().find(|function| function.name == name) {
            return self.fail(error.with_hint(format!(
                "`{name}` is a function: write `{}`",
                function.example
            )));
        }
        let error = if let Some(symbol) = self.scope.resembling(name, |_| true) {
            let meant = &mut self.scope.bindings[symbol];
            meant.used = true;
            error.with_suggestion(meant.name)
        } else if closest(name, ["pi"].into_iter()).is_some() && name.chars().count() > 1 {
            error.with_suggestion("pi")
        } else {
            error.with_hint(match (name, self.tree.spelling) {
                ("t" | "time", _) => {
                    "there is no name for time; a state with derivative 1 is a clock"
                }
                ("inf" | "Inf" | "infinity", _) => "every number is finite, and so is every range",
                ("e", _) => "the exponential function is `exp(x)`",
                (_, Spelling::Classic) => {
                    "a classic file knows only the names after its header, and `pi`"
                }
                _ => {
                    "declare it with `const`, `let`, `state`, `input`, `parameter` or `disturbance`"
                }
            })
        };
        self.fail(error)
    }

    /// Adds an operation, unless it can be seen to have no value.
    pub(super) fn operation(&mut self, term: Term, span: Span) -> Option<Id> {
        let id = self.pool.add(term, span);
        let is_zero = |id| self.pool.exact(id).is_some_and(Zero::is_zero);
        let constant = |id: Id| self.pool[id].constant;
        let value = constant(id);
        let reason = match term {
            Term::Binary(Operator::Div, _, divisor) if is_zero(divisor) => "it divides by zero",
            _ if value.is_none_or(f64::is_finite) => return Some(id),
            Term::Binary(Operator::Div, _, divisor) if constant(divisor) == Some(0.0) => {
                "it divides by zero"
            }
            Term::Call(Function::Log, _) => "`log` needs a positive argument",
            Term::Call(Function::Sqrt, _) => "`sqrt` needs an argument that is not negative",
            Term::Binary(Operator::Pow, base, _) if is_zero(base) => "zero has no negative power",
            _ if value.is_some_and(f64::is_nan) => "a negative number has only whole powers",
            _ => {
                let message = format!("{} is too large", quote(self.source(span)));
                return self.fail(
                    Diagnostic::new(Code::Limit, span, message).with_hint(number::magnitude_hint()),
                );
            }
        };
        let message = format!("{} has no value", quote(self.source(span)));
        self.fail(Diagnostic::new(Code::UndefinedValue, span, message).with_hint(reason))
    }

    pub(super) fn in_order(&mut self, bounds: Bounds, [low, high]: [Id; 2]) -> Option<[Id; 2]> {
        if !self.pool.is_below(high, low) {
            return Some([low, high]);
        }
        let [lower, upper] =
            [bounds.low, bounds.high].map(|end| quote(self.source(self.span(end))));
        let message = format!("this range is reversed: {lower} is above {upper}");
        let error = Diagnostic::new(Code::ReversedRange, bounds.span, message)
            .with_hint("the lower end comes first");
        self.fail(self.with_swap(error, bounds))
    }

    /// Offers to exchange two values.
    pub(super) fn with_swap(&self, mut error: Diagnostic, bounds: Bounds) -> Diagnostic {
        let [first, second] = [bounds.low, bounds.high].map(|end| self.span(end));
        let edits = vec![
            Edit::new(first, self.source(second)),
            Edit::new(second, self.source(first)),
        ];
        error.fixes.push(Fix {
            title: "Swap the two".to_owned(),
            edits,
        });
        error
    }
}
