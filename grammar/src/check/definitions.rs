//! Gives each declared name and the period their values, each after those that it uses.

use std::ops::RangeInclusive;

use super::context::Context;
use super::pool::Operation;
use super::scope::{Element, noun};
use super::value::Value;
use super::{Checker, Quota};
use crate::internal::{NameKind, Override, Shape};
use crate::report::{either, quote};
use crate::syntax::{Clause, Definition, ExprKind, ExprRef, Sampling};
use crate::{Code, Diagnostic, Span, limits};

const STATES: Quota = Quota {
    what: "states and memories",
    most: limits::STATES,
    hint: "verify independent parts of the system as separate models",
};
const INPUTS: Quota = Quota {
    what: "inputs",
    most: limits::INPUTS,
    ..STATES
};
pub(super) const UNCERTAIN_VALUES: Quota = Quota {
    what: "uncertain values",
    most: limits::UNCERTAIN_VALUES,
    hint: "merge those that act together into one range",
};

/// The constants that the error for a stray override offers.
const CONSTANTS_SHOWN: usize = 12;

/// The steps of a cycle that its error points out.
const STEPS_SHOWN: usize = 5;

#[derive(Clone, Copy)]
enum Visit {
    Pending,
    /// At this depth of the search's path.
    Open(usize),
    Done,
}

/// A definition whose dependencies are being searched.
struct Frame {
    /// The index of a binding, or their number for the period.
    symbol: usize,
    unseen: RangeInclusive<ExprRef>,
    /// The name that the search last followed out of it.
    followed: Span,
}

impl<'a> Checker<'a> {
    pub(super) fn define_names(&mut self) {
        let period = self
            .tree
            .clauses
            .iter()
            .find_map(|&(statement, ref clause)| match *clause {
                Clause::Period(sampling) => Some((self.statements[statement].span, sampling)),
                _ => None,
            });
        let mut visits = vec![Visit::Pending; self.scope.bindings.len() + 1];
        let mut path = Vec::new();
        for symbol in 0..visits.len() {
            self.enter(symbol, period, &mut path, &mut visits);
            while let Some(frame) = path.last_mut() {
                if let Some((next, span)) = frame.unseen.find_map(|expr| self.named_by(expr)) {
                    frame.followed = span;
                    self.enter(next, period, &mut path, &mut visits);
                } else {
                    visits[frame.symbol] = Visit::Done;
                    match period.filter(|_| frame.symbol == self.scope.bindings.len()) {
                        Some((span, sampling)) => self.period(span, sampling),
                        None => self.define(frame.symbol),
                    }
                    path.pop();
                }
            }
        }
        self.scope.number_elements();
    }

    fn named_by(&self, expr: ExprRef) -> Option<(usize, Span)> {
        let ExprKind::Name(span) = self.tree.exprs[expr].kind else {
            return None;
        };
        let name = self.source(span);
        let period = (name == "period").then_some(self.scope.bindings.len());
        Some((self.scope.find(name).or(period)?, span))
    }

    fn enter(
        &mut self,
        symbol: usize,
        period: Option<(Span, Sampling)>,
        path: &mut Vec<Frame>,
        visits: &mut [Visit],
    ) {
        let binding = self.scope.bindings.get(symbol);
        let root = match binding.map(|binding| (binding.definition, binding.length)) {
            Some((Definition::Value(root), _)) => Some(root),
            Some((_, length)) => length,
            None => period.map(|(_, sampling)| sampling.value()),
        };
        match (visits[symbol], root) {
            (Visit::Pending, Some(root)) => {
                visits[symbol] = Visit::Open(path.len());
                let unseen = self.tree.exprs.subtree(root);
                path.push(Frame {
                    symbol,
                    unseen,
                    followed: Span::default(),
                });
            }
            (Visit::Pending, None) if binding.is_some() => {
                visits[symbol] = Visit::Done;
                self.define(symbol);
            }
            (Visit::Open(depth), _) => self.report.push(self.cycle(&path[depth..])),
            _ => {}
        }
    }

    fn define(&mut self, symbol: usize) {
        let binding = &self.scope.bindings[symbol];
        self.scope.bindings[symbol].value = match (binding.kind, binding.definition) {
            (NameKind::Constant, Definition::Value(root)) => self.constant(symbol, root),
            (_, Definition::Value(root)) => self.lower(root, Context::Anything),
            (_, Definition::None | Definition::Range(_)) => self.variable(symbol),
        };
    }

    fn variable(&mut self, symbol: usize) -> Option<Value> {
        let binding = &self.scope.bindings[symbol];
        let (kind, span) = (binding.kind, binding.span);
        let length = binding
            .length
            .map_or(Some(1), |length| self.vector_length(length))?;
        let quota = match kind {
            NameKind::State | NameKind::Memory => STATES,
            NameKind::Input => INPUTS,
            _ => UNCERTAIN_VALUES,
        };
        self.take(quota, length, span)?;
        self.scope.bindings[symbol].elements = vec![Element::default(); length];
        let elements = (0..length).map(|place| {
            self.pool
                .add(Operation::Variable(kind, symbol, place), span)
        });
        let elements = elements.collect();
        Some(self.pool.value(Shape::column(length), elements))
    }

    fn overrides(&self) -> &'a [Override] {
        self.environment
            .map_or(&[], |environment| environment.overrides)
    }

    fn constant(&mut self, symbol: usize, root: ExprRef) -> Option<Value> {
        let written = self.lower(root, Context::Constant("a `const`"))?;
        let name = self.scope.bindings[symbol].name;
        match self.overrides().iter().rfind(|set| set.name == name) {
            Some(set) if written.scalar().is_some() => Some(Value::Scalar(
                self.pool.number(set.value.clone(), self.span(root)),
            )),
            _ => Some(written),
        }
    }

    pub(super) fn report_stray_overrides(&mut self) {
        for set in self.overrides() {
            let binding = self
                .scope
                .find(&set.name)
                .map(|symbol| &self.scope.bindings[symbol]);
            let reason = match binding.map(|binding| (binding.kind, binding.value)) {
                Some((NameKind::Constant, Some(value @ Value::Matrix(_)))) => {
                    format!("it is {}", self.pool.shape(value))
                }
                Some((NameKind::Constant, _)) => continue,
                Some((kind, _)) => format!("it is {}", noun(kind)),
                None => "the model declares no such name".to_owned(),
            };
            let constants = self.scope.of_kind(NameKind::Constant);
            let scalars =
                constants.filter(|constant| matches!(constant.value, Some(Value::Scalar(_))));
            let names: Vec<String> = scalars
                .take(CONSTANTS_SHOWN)
                .map(|constant| quote(constant.name))
                .collect();
            let hint = match names.is_empty() {
                true => "only a scalar `const` can be set, and this model has none".to_owned(),
                false => format!(
                    "only a scalar `const` can be set, such as {}",
                    either(&names)
                ),
            };
            let message = format!("cannot set {}: {reason}", quote(&set.name));
            let span = binding.map_or(Span::at(0), |binding| binding.span);
            self.report
                .push(Diagnostic::new(Code::InvalidOverride, span, message).with_hint(hint));
        }
    }

    fn cycle(&self, steps: &[Frame]) -> Diagnostic {
        let binding = |frame: &Frame| self.scope.bindings.get(frame.symbol);
        let name = |frame: &Frame| quote(binding(frame).map_or("period", |binding| binding.name));
        let start = &steps[0];
        let message = format!("{} is defined in terms of itself", name(start));
        let span = binding(start).map_or(start.followed, |binding| binding.span);
        let error = Diagnostic::new(Code::Cycle, span, message).with_hint(
            "remove one of these uses; a quantity that depends on its own past is a `state` or a `memory`",
        );
        steps.iter().take(STEPS_SHOWN).fold(error, |error, step| {
            let message = format!("{} uses {}", name(step), quote(self.source(step.followed)));
            error.with_label(step.followed, message)
        })
    }
}
