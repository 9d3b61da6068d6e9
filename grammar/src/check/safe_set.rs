//! The items of `safe`: ranges of states, and conditions on anything else.

use super::context::Context;
use super::pool::{Id, Operation};
use super::scope::Given;
use super::{Checker, Quota};
use crate::internal::{NameKind, Shape, StatementForm, limits};
use crate::report::quote;
use crate::syntax::{Bounds, ExprKind, ExprRef, Limit, Time};
use crate::{Code, Diagnostic, Span, Spelling};

const CONDITIONS: Quota = Quota {
    what: "conditions on the elements of vectors",
    most: limits::ELEMENT_CONDITIONS,
    hint: "leave out those that others imply",
};

/// `lesser <= greater`, for one element.
#[derive(Clone, Copy)]
pub(super) struct Inequality {
    pub lesser: Id,
    pub greater: Id,
    pub after: u64,
    pub origin: Origin,
}

/// Where a limit on one element is written.
#[derive(Clone, Copy)]
pub(super) struct Origin {
    pub limit: Limit,
    /// The lesser side and the greater.
    pub sides: [ExprRef; 2],
    /// The element's place in those sides that are no scalars.
    pub place: usize,
    pub after: Option<Time>,
}

impl Checker<'_> {
    pub(super) fn safe(&mut self, limits: &[Limit], time: Option<Time>) {
        // A wrong time has its error, and should not hide those of the limits.
        let after = time.and_then(|time| self.after(time)).unwrap_or(0);
        for &limit in limits {
            self.limit(limit, time, after);
        }
    }

    pub(super) fn limit_span(&self, limit: Limit) -> Span {
        match limit {
            Limit::Range(_, bounds) if self.tree.spelling == Spelling::Classic => bounds.span,
            Limit::Range(subject, bounds) => self.span(subject).to(bounds.span),
            Limit::Comparison { lesser, greater } => self.span(lesser).to(self.span(greater)),
        }
    }

    fn limit(&mut self, limit: Limit, time: Option<Time>, after: u64) -> Option<()> {
        let span = self.limit_span(limit);
        let (shape, pairs) = match limit {
            Limit::Comparison { lesser, greater } => {
                self.lower(lesser, Context::Condition);
                self.lower(greater, Context::Condition);
                (
                    self.common_shape(&[lesser, greater], span)?,
                    &[[lesser, greater]][..],
                )
            }
            Limit::Range(subject, bounds) => {
                let value = self.lower(subject, Context::Condition);
                let symbol = self.named_symbol(subject);
                if let Some(symbol) = symbol.filter(|_| time.is_none()) {
                    self.scope.bindings[symbol].note(StatementForm::Safe, span);
                }
                let shape = value.map(|value| self.pool.shape(value));
                let ends = self.lower_bounds(bounds, shape, self.span(subject));
                let is_state = symbol
                    .is_some_and(|symbol| self.scope.bindings[symbol].kind == NameKind::State);
                if is_state && time.is_none() {
                    return self.state_ranges(subject, bounds, ends.is_some());
                }
                ends?;
                (shape?, &[[bounds.low, subject], [subject, bounds.high]][..])
            }
        };
        if shape != Shape::SCALAR {
            self.take(CONDITIONS, shape.size() * pairs.len(), span)?;
        }
        for place in 0..shape.size() {
            for &sides in pairs {
                self.push_condition(
                    Origin {
                        limit,
                        sides,
                        place,
                        after: time,
                    },
                    after,
                );
            }
        }
        Some(())
    }

    fn push_condition(&mut self, origin: Origin, after: u64) {
        let [lesser, greater] = origin.sides.map(|side| self.element_of(side, origin.place));
        self.conditions.push(Inequality {
            lesser,
            greater,
            after,
            origin,
        });
    }

    /// The declared name that an expression is, or is an element of.
    fn named_symbol(&self, expr: ExprRef) -> Option<usize> {
        let whole = match &self.tree.exprs[expr].kind {
            ExprKind::Index(parts) => parts[0],
            _ => expr,
        };
        let ExprKind::Name(name) = self.tree.exprs[whole].kind else {
            return None;
        };
        self.scope.find(self.source(name))
    }

    /// An element that has a range of its own and one for its whole vector keeps both.
    fn state_ranges(&mut self, subject: ExprRef, bounds: Bounds, is_valid: bool) -> Option<()> {
        let (value, span) = (self.values[subject]?, self.span(subject));
        let is_whole = matches!(self.tree.exprs[subject].kind, ExprKind::Name(_));
        let limit = Limit::Range(subject, bounds);
        for place in 0..self.pool.shape(value).size() {
            let Operation::Variable(_, symbol, element) =
                self.pool[self.pool.element(value, place)].operation
            else {
                unreachable!("a state's elements are variables");
            };
            let origins = [[bounds.low, subject], [subject, bounds.high]].map(|sides| Origin {
                limit,
                sides,
                place,
                after: None,
            });
            let ends =
                is_valid.then(|| [bounds.low, bounds.high].map(|end| self.element_of(end, place)));
            match &mut self.scope.bindings[symbol].elements[element].range {
                free @ None => {
                    *free = Some(Given {
                        subject: span,
                        is_whole,
                        span: bounds.span,
                        value: ends,
                    });
                    self.scope.bindings[symbol].elements[element].limits = Some(origins);
                }
                // A name that a classic file repeats has its error.
                Some(_) if self.tree.spelling == Spelling::Classic => {}
                &mut Some(first) if first.is_whole == is_whole => {
                    let message = format!("{} has a second safe range", quote(self.source(span)));
                    let error = Diagnostic::new(Code::Duplicate, span, message)
                        .with_label(first.subject, "the first is here")
                        .with_hint("remove one of the two; a further bound is a condition, as in `safe x <= 1`");
                    return self.fail(error);
                }
                Some(_) => {
                    ends?;
                    self.take(CONDITIONS, 2, span)?;
                    origins
                        .into_iter()
                        .for_each(|origin| self.push_condition(origin, 0));
                }
            }
        }
        Some(())
    }
}
