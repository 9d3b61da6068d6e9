//! Checks each clause, and records what it says.

use super::context::Context;
use super::scope::Given;
use super::subjects::Part;
use super::{Checker, Condition};
use crate::internal::NameKind;
use crate::syntax::{Bounds, Clause, Definition, ExprKind, ExprRef};
use crate::{Code, Diagnostic, Edit, Span};

impl Checker<'_> {
    pub(super) fn check_clauses(&mut self) {
        for &(statement, ref clause) in &self.tree.clauses {
            let span = self.statements[statement].span;
            match *clause {
                Clause::Declare(_, name, definition) => self.declaration(name, definition),
                Clause::Equation(name, value) => self.formula(name, Part::Equation, value),
                Clause::Law(name, value) => self.formula(name, Part::Law, value),
                Clause::Safe(name, bounds) => self.state_range(name, Part::Safe, bounds),
                Clause::Initial(name, bounds) => self.state_range(name, Part::Initial, bounds),
                Clause::Condition { lesser, greater } => self.condition(lesser, greater),
                Clause::Period(time) => self.period(span, time),
                Clause::Step(time) => self.step(span, time),
                Clause::Grid(ref counts) => self.grid(span, counts),
                Clause::Constraint(constraint) => self.constraint(statement, constraint),
                Clause::OnMiss(value) => {
                    self.set(|all| &mut all.on_miss, "`on miss`", span, Some(value))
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

    fn declaration(&mut self, subject: Span, definition: Definition) {
        let symbol = self.scope.find(self.source(subject));
        let symbol = symbol.filter(|&symbol| self.scope.bindings[symbol].span == subject);
        match (definition, symbol) {
            (Definition::Range(bounds), _) => {
                let given = Given {
                    subject,
                    span: bounds.span,
                    value: self.lower_bounds(bounds),
                };
                if let Some(symbol) = symbol {
                    self.scope.bindings[symbol].range = Some(given);
                }
            }
            // A duplicate defines nothing, but may hold errors and uses of its own.
            (Definition::Value(value), None) => _ = self.lower(value, Context::Anything),
            _ => {}
        }
    }

    fn formula(&mut self, subject: Span, part: Part, formula: ExprRef) {
        let symbol = self.subject(subject, part);
        let is_law =
            symbol.is_some_and(|symbol| self.scope.bindings[symbol].kind == NameKind::Input);
        let value = self.lower(
            formula,
            if is_law {
                Context::Law
            } else {
                Context::Anything
            },
        );
        if let Some(symbol) = symbol {
            let span = self.span(formula);
            self.scope.bindings[symbol].formula = Some(Given {
                subject,
                span,
                value,
            });
        }
    }

    fn state_range(&mut self, subject: Span, part: Part, bounds: Bounds) {
        let symbol = self.subject(subject, part);
        let value = match self.tree.exprs[bounds.low].kind {
            ExprKind::Range(..) if bounds.low == bounds.high => {
                self.lower(bounds.low, Context::Anything);
                let equals = Edit::new(Span::new(subject.end, bounds.span.start), " in ");
                let error =
                    Diagnostic::new(Code::Syntax, bounds.span, "a range follows `in`, not `=`");
                self.fail(
                    error
                        .with_hint("write it like `initial x in [-1, 1], v = 0`")
                        .with_fix("Change `=` to `in`", equals),
                )
            }
            _ => self.lower_bounds(bounds),
        };
        let given = Some(Given {
            subject,
            span: bounds.span,
            value,
        });
        match (symbol, part) {
            (Some(symbol), Part::Safe) => self.scope.bindings[symbol].range = given,
            (Some(symbol), _) => self.scope.bindings[symbol].initial = given,
            (None, _) => {}
        }
    }

    fn condition(&mut self, lesser: ExprRef, greater: ExprRef) {
        let span = self.span(lesser).to(self.span(greater));
        let sides = [lesser, greater].map(|side| self.lower(side, Context::Condition));
        if let [Some(lesser), Some(greater)] = sides {
            self.conditions.push(Condition {
                lesser,
                greater,
                span,
            });
        }
    }
}
