//! Expressions of the syntax tree to values in the pool.

use super::Checker;
use super::context::Context;
use super::definitions::UNCERTAIN_VALUES;
use super::pool::{Id, Operation};
use super::value::Value;
use crate::internal::{Shape, Unary};
use crate::report::{closest, quote};
use crate::syntax::{Bounds, ExprKind, ExprRef};
use crate::vocabulary::FUNCTIONS;
use crate::{Code, Diagnostic, Edit, Fix, Span, Spelling, number};

const RANGE_END: Context = Context::Constant("the end of a range");

impl Checker<'_> {
    pub(super) fn lower(&mut self, root: ExprRef, context: Context) -> Option<Value> {
        for expr in self.tree.exprs.subtree(root) {
            self.values[expr] = self.lower_node(expr);
        }
        self.admit(root, context)
    }

    /// The ends of a range for what is written at `subject`. Each is a scalar or has its shape.
    pub(super) fn lower_bounds(
        &mut self,
        bounds: Bounds,
        shape: Option<Shape>,
        subject: Span,
    ) -> Option<[Value; 2]> {
        let ends = match bounds.low == bounds.high {
            true => [self.lower(bounds.low, Context::Constant("an initial value")); 2],
            false => [bounds.low, bounds.high].map(|end| self.lower(end, RANGE_END)),
        };
        let ends = [ends[0]?, ends[1]?];
        for (end, value) in [bounds.low, bounds.high].into_iter().zip(ends) {
            if let Some(shape) =
                shape.filter(|&shape| ![shape, Shape::SCALAR].contains(&self.pool.shape(value)))
            {
                let message = format!(
                    "{} is {shape}, but {}",
                    quote(self.source(subject)),
                    self.describe_shape(end)
                );
                let error = Diagnostic::new(Code::ShapeMismatch, self.span(end), message);
                return self.fail(error.with_hint("give one number for all elements, or a column with one for each; `transpose` turns a row into a column"));
            }
        }
        self.elementwise(
            [bounds.low, bounds.high],
            bounds.span,
            |checker, [low, high]| checker.in_order(bounds, low, high),
        )?;
        shape.map(|_| ends)
    }

    fn lower_node(&mut self, expr: ExprRef) -> Option<Value> {
        let span = self.span(expr);
        match self.tree.exprs[expr].kind {
            ExprKind::Number(digits) => self.literal(digits, span).map(Value::Scalar),
            ExprKind::Name(name) => self.name(name),
            ExprKind::Mention(name) => {
                let symbol = self.scope.find(self.source(name))?;
                self.scope.bindings[symbol].used = true;
                None
            }
            ExprKind::Neg(operand) => self.unary(Unary::Neg, operand, span),
            ExprKind::Binary(operator, left, right) => self.binary(operator, [left, right], span),
            ExprKind::Call(name, ref arguments) => self.call(name, arguments, span),
            ExprKind::Range(low, high) => self.unknown(Bounds { low, high, span }),
            ExprKind::Index(ref parts) => self.index(parts[0], &parts[1..], span),
            ExprKind::Stack(ref parts) => self.stack(parts, span),
            ExprKind::Matrix(ref rows) => self.matrix(rows, span),
            // The call around it reads such an argument from the tree.
            ExprKind::Text | ExprKind::Comparison { .. } | ExprKind::Junction(..) => None,
            ExprKind::Malformed(_) => None,
        }
    }

    /// An `[a, b]` in an expression.
    fn unknown(&mut self, bounds: Bounds) -> Option<Value> {
        let ends = [bounds.low, bounds.high];
        let [low, high] = ends.map(|end| self.admit(end, RANGE_END));
        low.and(high)?;
        self.elementwise(ends, bounds.span, |checker, [low, high]| {
            if checker.pool.is_below(high, low) && checker.scope.has_vectors() {
                let mut error = checker
                    .reversed(bounds)
                    .with_hint(checker.row_hint(bounds.span));
                error.fixes.clear();
                return checker.fail(error);
            }
            checker.in_order(bounds, low, high)?;
            checker.take(UNCERTAIN_VALUES, 1, bounds.span)?;
            let serial = checker.pool.entries.len();
            Some(
                checker
                    .pool
                    .add(Operation::Unknown { low, high, serial }, bounds.span),
            )
        })
    }

    fn literal(&mut self, digits: Span, span: Span) -> Option<Id> {
        let written = self.source(digits);
        if let Some(&known) = self.literals.get(written) {
            return Some(self.pool.mention(known, span));
        }
        let id = match number::parse(self.text, digits) {
            Ok(value) => self.pool.number_near(value, written.parse().ok(), span),
            Err(error) => return self.fail(*error),
        };
        self.literals.insert(written, id);
        Some(id)
    }

    fn name(&mut self, span: Span) -> Option<Value> {
        let name = self.source(span);
        if let Some(symbol) = self.scope.find(name) {
            self.scope.bindings[symbol].used = true;
            return self.scope.bindings[symbol].value;
        }
        if self.scope.is_pi(name) {
            return Some(Value::Scalar(self.pool.add(Operation::Pi, span)));
        }
        if name == "period" {
            return self.settings.period?.value.map(Value::Scalar);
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
                    "there is no name for time; a state with derivative 1 is a clock, and `safe … after 2 s` limits from a time on"
                }
                ("inf" | "Inf" | "infinity", _) => "every number is finite; limit one side with a condition, as in `safe x >= 0`",
                ("dt" | "Ts", _) => "the time between samples is `period`",
("e", _) => "the exponential function is `exp(x)`",
                (_, Spelling::Classic) => {
                    "a classic file knows only the names after its header, and `pi`"
                }
                _ => {
                    "declare it with `const`, `let`, `state`, `memory`, `input`, `parameter` or `disturbance`"
                }
            })
        };
        self.fail(error)
    }

    /// The lower end, unless it is above the upper.
    pub(super) fn in_order(&mut self, bounds: Bounds, low: Id, high: Id) -> Option<Id> {
        match self.pool.is_below(high, low) {
            true => self.fail(self.reversed(bounds)),
            false => Some(low),
        }
    }

    fn reversed(&self, bounds: Bounds) -> Diagnostic {
        let [lower, upper] =
            [bounds.low, bounds.high].map(|end| quote(self.source(self.span(end))));
        let message = format!("this range is reversed: {lower} is above {upper}");
        let error = Diagnostic::new(Code::ReversedRange, bounds.span, message)
            .with_hint("the lower end comes first");
        self.with_swap(error, bounds)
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
