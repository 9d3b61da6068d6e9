//! Checks each clause, and records what it says.

use super::Checker;
use super::context::Context;
use super::pool::Id;
use super::scope::Given;
use super::subjects::{Part, Subject};
use super::value::Value;
use crate::internal::{NameKind, Shape, StatementForm};
use crate::report::quote;
use crate::syntax::{Bounds, Clause, Definition, ExprKind, ExprRef, Target};
use crate::{Code, Diagnostic, Edit, Span};

impl Checker<'_> {
    pub(super) fn check_clauses(&mut self) {
        for &(statement, ref clause) in &self.tree.clauses {
            let span = self.statements[statement].span;
            match *clause {
                Clause::Declare(_, target, definition) => self.declaration(target, definition),
                Clause::Equation(target, value) => self.formula(target, Part::Equation, value),
                Clause::Next(target, value) => self.formula(target, Part::Next, value),
                Clause::Law(target, value) => self.formula(target, Part::Law, value),
                Clause::Safe(ref limits, after) => self.safe(limits, after),
                Clause::Initial(target, bounds) => self.initial(target, bounds),
                // The first is among the definitions, since expressions may use it.
                Clause::Period(_)
                    if self.settings.period.is_some_and(|first| first.span == span) => {}
                Clause::Period(sampling) => self.period(span, sampling),
                Clause::Horizon(time) => self.horizon(span, time),
                Clause::Step(time) => self.step(span, time),
                Clause::Grid(ref counts) => self.grid(span, counts),
                Clause::Constraint(constraint) => self.constraint(statement, constraint),
                Clause::OnMiss(value) => {
                    self.set(|all| &mut all.on_miss, "`on miss`", span, Some(value))
                }
                Clause::OnOverrun(value) => {
                    self.set(|all| &mut all.on_overrun, "`on overrun`", span, Some(value))
                }
                Clause::Actuation(value) => {
                    self.set(|all| &mut all.actuation, "`actuation`", span, Some(value))
                }
                Clause::Check(value) => {
                    self.set(|all| &mut all.check, "`check`", span, Some(value))
                }
                Clause::Wreckage(names) => _ = self.lower(names, Context::Anything),
            }
        }
    }

    fn declaration(&mut self, target: Target, definition: Definition) {
        let symbol = self.scope.find(self.source(target.name));
        let symbol = symbol.filter(|&symbol| self.scope.bindings[symbol].span == target.name);
        match (definition, symbol) {
            (Definition::Range(bounds), _) => {
                let length = symbol.map_or(0, |symbol| self.scope.bindings[symbol].elements.len());
                let shape = (length > 0).then_some(Shape::column(length));
                let ends = self.lower_bounds(bounds, shape, target.name);
                for (place, symbol) in (0..length).zip(symbol.into_iter().cycle()) {
                    let value = self.ends_at(ends, place);
                    self.scope.bindings[symbol].elements[place].range = Some(Given {
                        subject: target.name,
                        is_whole: true,
                        span: bounds.span,
                        value,
                    });
                }
            }
            // A duplicate defines nothing, but may hold errors and uses of its own.
            (Definition::Value(value), None) => _ = self.lower(value, Context::Anything),
            _ => {}
        }
    }

    fn formula(&mut self, target: Target, part: Part, formula: ExprRef) {
        let subject = self.subject(target, part);
        let kind = subject
            .as_ref()
            .map(|subject| self.scope.bindings[subject.symbol].kind);
        let (context, form) = match (kind, part) {
            (Some(NameKind::Input), _) => (Context::Law, StatementForm::Law),
            (Some(NameKind::Memory), _) => (Context::Update, StatementForm::Next),
            (Some(_), Part::Next) => (Context::DiscretePlant, StatementForm::Next),
            (Some(_), _) => (Context::Derivative, StatementForm::Equation),
            (None, _) => (Context::Anything, StatementForm::Unknown),
        };
        let value = self.lower(formula, context);
        let Some(Subject { symbol, places }) = subject else {
            return;
        };
        let span = self.span(formula);
        self.scope.bindings[symbol].note(form, target.span.to(span));
        let value =
            value.filter(|&value| self.fits(value, Shape::column(places.len()), target, formula));
        for (offset, place) in places.enumerate() {
            let value = value.map(|value| self.pool.element(value, offset));
            let element = &mut self.scope.bindings[symbol].elements[place];
            element.is_discrete = part == Part::Next;
            element.formula = Some(Given {
                subject: target.span,
                is_whole: target.index.is_none(),
                span,
                value,
            });
        }
    }

    /// A scalar that varies is no value for a vector: it is likelier a product gone wrong.
    fn fits(&mut self, value: Value, shape: Shape, target: Target, formula: ExprRef) -> bool {
        let is_constant = value
            .scalar()
            .is_some_and(|id| self.pool[id].constant.is_some());
        if is_constant || self.pool.shape(value) == shape {
            return true;
        }
        let message = format!(
            "{} is {shape}, but {}",
            quote(self.source(target.span)),
            self.describe_shape(formula)
        );
        let error = Diagnostic::new(Code::ShapeMismatch, self.span(formula), message).with_hint(
            "both sides need the same shape; `(a, b)` stacks a column, and a row times a column is a scalar",
        );
        self.report.push(self.with_row_hint(error, &[formula]));
        false
    }

    fn initial(&mut self, target: Target, bounds: Bounds) {
        let subject = self.subject(target, Part::Initial);
        let shape = subject
            .as_ref()
            .map(|subject| Shape::column(subject.places.len()));
        let ends = match self.tree.exprs[bounds.low].kind {
            ExprKind::Range(..) if bounds.low == bounds.high => {
                self.lower(bounds.low, Context::Anything);
                let equals = Edit::new(Span::new(target.span.end, bounds.span.start), " in ");
                let hint = match shape {
                    None | Some(Shape::SCALAR) => "write it like `initial x in [-1, 1], v = 0`",
                    Some(_) => {
                        "`x in [-1, 1]` gives each element a range, and `x = (1, 2)` a value"
                    }
                };
                let error =
                    Diagnostic::new(Code::Syntax, bounds.span, "a range follows `in`, not `=`");
                self.fail(error.with_hint(hint).with_fix("Change `=` to `in`", equals))
            }
            _ => self.lower_bounds(bounds, shape, target.span),
        };
        let Some(Subject { symbol, places }) = subject else {
            return;
        };
        self.scope.bindings[symbol].note(StatementForm::Initial, target.span.to(bounds.span));
        for (offset, place) in places.enumerate() {
            let value = self.ends_at(ends, offset);
            self.scope.bindings[symbol].elements[place].initial = Some(Given {
                subject: target.span,
                is_whole: target.index.is_none(),
                span: bounds.span,
                value,
            });
        }
    }

    fn ends_at(&self, ends: Option<[Value; 2]>, place: usize) -> Option<[Id; 2]> {
        Some(ends?.map(|end| self.pool.element(end, place)))
    }
}
