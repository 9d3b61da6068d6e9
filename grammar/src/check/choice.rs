//! `if`, with `and` and `or` written out as one choice inside another.

use super::Checker;
use super::arithmetic::OPERATIONS;
use super::pool::{Id, Operation};
use super::value::Value;
use crate::internal::Shape;
use crate::syntax::{Connective, ExprKind, ExprRef};
use crate::{Code, Diagnostic, Span};

impl Checker<'_> {
    pub(super) fn choice(
        &mut self,
        [test, then, otherwise]: [ExprRef; 3],
        span: Span,
    ) -> Option<Value> {
        if !self.is_test(test) {
            self.values[test]?;
            let error = Diagnostic::new(
                Code::InvalidArgument,
                self.span(test),
                "`if` starts with a comparison",
            );
            return self
                .fail(error.with_hint(
                    "write it like `if(x > 0, a, b)`; a flag is tested as `flag > 0.5`",
                ));
        }
        let mut operands = vec![then, otherwise];
        let mut pending = vec![test];
        while let Some(expr) = pending.pop() {
            match self.is_test(expr) {
                true => pending.extend(self.tree.exprs[expr].kind.operands()),
                false => operands.push(expr),
            }
        }
        let shape = self.common_shape(&operands, span)?;
        if shape != Shape::SCALAR {
            self.take(OPERATIONS, shape.size() * operands.len(), span)?;
        }
        let elements = (0..shape.size()).map(|place| {
            let branches = [then, otherwise].map(|branch| self.element_of(branch, place));
            self.choose(test, branches, place, span)
        });
        let elements = elements.collect();
        Some(self.pool.value(shape, elements))
    }

    pub(super) fn is_test(&self, expr: ExprRef) -> bool {
        matches!(
            self.tree.exprs[expr].kind,
            ExprKind::Comparison { .. } | ExprKind::Junction(..)
        )
    }

    /// Works from the last comparison to the first. The choice for `b` becomes the first branch of
    /// `a` in `a and b`, and the second in `a or b`.
    fn choose(&mut self, mut test: ExprRef, mut branches: [Id; 2], place: usize, span: Span) -> Id {
        let mut waiting = Vec::new();
        loop {
            match self.tree.exprs[test].kind {
                ExprKind::Junction(connective, left, right) => {
                    waiting.push((connective, left, branches));
                    test = right;
                }
                ExprKind::Comparison {
                    lesser,
                    greater,
                    strict,
                } => {
                    let [lesser, greater] =
                        [lesser, greater].map(|side| self.element_of(side, place));
                    let [then, otherwise] = branches;
                    let chosen = self.pool.add(
                        Operation::If {
                            lesser,
                            greater,
                            strict,
                            then,
                            otherwise,
                        },
                        span,
                    );
                    (test, branches) = match waiting.pop() {
                        Some((Connective::And, left, [_, otherwise])) => {
                            (left, [chosen, otherwise])
                        }
                        Some((Connective::Or, left, [then, _])) => (left, [then, chosen]),
                        None => return chosen,
                    };
                }
                _ => unreachable!("the grammar joins only tests"),
            }
        }
    }
}
