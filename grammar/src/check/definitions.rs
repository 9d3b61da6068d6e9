//! Gives each declared name its value, a `const` or `let` after those that it uses.

use std::ops::RangeInclusive;

use super::Checker;
use super::context::Context;
use super::pool::Term;
use crate::internal::NameKind;
use crate::report::quote;
use crate::syntax::{Definition, ExprKind, ExprRef};
use crate::{Code, Diagnostic, Span};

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
    symbol: usize,
    root: ExprRef,
    unseen: RangeInclusive<ExprRef>,
    /// The name that the search last followed out of it.
    followed: Span,
}

impl Checker<'_> {
    pub(super) fn define_names(&mut self) {
        for binding in &mut self.scope.bindings {
            if !matches!(binding.kind, NameKind::Constant | NameKind::Let) {
                let variable = Term::Variable(binding.kind, binding.ordinal);
                binding.value = Some(self.pool.add(variable, binding.span));
            }
        }
        let mut visits = vec![Visit::Pending; self.scope.bindings.len()];
        let mut path = Vec::new();
        for symbol in 0..visits.len() {
            self.enter(symbol, &mut path, &mut visits);
            while let Some(frame) = path.last_mut() {
                if let Some((next, span)) = frame.unseen.find_map(|expr| self.named_by(expr)) {
                    frame.followed = span;
                    self.enter(next, &mut path, &mut visits);
                } else {
                    visits[frame.symbol] = Visit::Done;
                    self.define(frame.symbol, frame.root);
                    path.pop();
                }
            }
        }
    }

    fn named_by(&self, expr: ExprRef) -> Option<(usize, Span)> {
        let ExprKind::Name(span) = self.tree.exprs[expr].kind else {
            return None;
        };
        Some((self.scope.find(self.source(span))?, span))
    }

    fn enter(&mut self, symbol: usize, path: &mut Vec<Frame>, visits: &mut [Visit]) {
        match (visits[symbol], self.scope.bindings[symbol].definition) {
            (Visit::Pending, Definition::Value(root)) => {
                visits[symbol] = Visit::Open(path.len());
                let unseen = self.tree.exprs.subtree(root);
                path.push(Frame {
                    symbol,
                    root,
                    unseen,
                    followed: Span::default(),
                });
            }
            (Visit::Open(depth), _) => self.report.push(self.cycle(&path[depth..])),
            _ => {}
        }
    }

    fn define(&mut self, symbol: usize, root: ExprRef) {
        let context = match self.scope.bindings[symbol].kind {
            NameKind::Constant => Context::Constant("a `const`"),
            _ => Context::Anything,
        };
        let mut value = self.lower(root, context);
        let name = self.scope.bindings[symbol].name;
        if let Some(set) = self.overrides.iter().rfind(|set| set.name == name) {
            value = Some(self.pool.number(set.value.clone(), self.span(root)));
        }
        self.scope.bindings[symbol].value = value;
    }

    pub(super) fn report_stray_overrides(&mut self) {
        for set in self.overrides {
            let mut constants = self.scope.of_kind(NameKind::Constant);
            if !constants.any(|constant| constant.name == set.name) {
                let message = format!("cannot set {}: there is no such `const`", quote(&set.name));
                self.report
                    .push(Diagnostic::new(Code::InvalidOverride, Span::at(0), message));
            }
        }
    }

    fn cycle(&self, steps: &[Frame]) -> Diagnostic {
        let name = |frame: &Frame| quote(self.scope.bindings[frame.symbol].name);
        let start = &steps[0];
        let message = format!("{} is defined in terms of itself", name(start));
        let error = Diagnostic::new(Code::Cycle, self.scope.bindings[start.symbol].span, message)
            .with_hint(
                "remove one of these uses; a quantity that depends on its own past is a `state`",
            );
        steps.iter().take(STEPS_SHOWN).fold(error, |error, step| {
            let message = format!("{} uses {}", name(step), quote(self.source(step.followed)));
            error.with_label(step.followed, message)
        })
    }
}
