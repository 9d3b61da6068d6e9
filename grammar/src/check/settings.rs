//! The statements about the loop as a whole: miss constraints, modes and the grid.

use num_traits::{Signed, ToPrimitive};

use super::pool::Id;
use super::scope::Given;
use super::{Checker, Quota};
use crate::internal::{OnOverrun, StatementForm};
use crate::report::{counted, over_limit, quote};
use crate::syntax::{Constraint, ExprRef};
use crate::{Actuation, Check, Code, Diagnostic, MissConstraint, OnMiss, Span, limits};

const CONSTRAINTS: Quota = Quota {
    what: "miss constraints",
    most: limits::CONSTRAINTS,
    hint: "leave out those that others imply",
};

#[derive(Default)]
pub(super) struct Settings {
    pub period: Option<Given<Id>>,
    pub horizon: Option<Given<u64>>,
    pub on_overrun: Option<Given<OnOverrun>>,
    pub step: Option<Given<Id>>,
    pub grid: Option<Given<Vec<u32>>>,
    pub on_miss: Option<Given<OnMiss>>,
    pub actuation: Option<Given<Actuation>>,
    pub check: Option<Given<Check>>,
}

/// A whole number that a statement needs.
struct Count {
    what: &'static str,
    /// What it counts, for the error past the limit.
    unit: &'static str,
    least: u32,
    most: u32,
}

const MISSES: Count = Count {
    what: "the number of misses",
    unit: "misses",
    least: 0,
    most: limits::WINDOW,
};
const MEETS: Count = Count {
    what: "the number of meets",
    unit: "meets",
    ..MISSES
};
const WINDOW: Count = Count {
    what: "the window",
    unit: "periods in a window",
    least: 1,
    ..MISSES
};
const CELLS: Count = Count {
    what: "the number of cells",
    unit: "cells per state",
    least: 1,
    most: limits::CELLS_PER_STATE,
};
const LENGTH: Count = Count {
    what: "the length of a vector",
    unit: "elements in a declared vector",
    least: 1,
    most: limits::STATES as u32,
};

impl Checker<'_> {
    /// Records a setting, which may be given once.
    pub(super) fn set<T>(
        &mut self,
        slot: fn(&mut Settings) -> &mut Option<Given<T>>,
        what: &str,
        span: Span,
        value: Option<T>,
    ) {
        match slot(&mut self.settings) {
            Some(first) => self.report.push(
                Diagnostic::new(Code::Duplicate, span, format!("{what} is given twice"))
                    .with_label(first.span, "first given here")
                    .with_hint("remove one of the two"),
            ),
            empty => {
                *empty = Some(Given {
                    subject: span,
                    is_whole: true,
                    span,
                    value,
                })
            }
        }
    }

    pub(super) fn vector_length(&mut self, expr: ExprRef) -> Option<usize> {
        self.count(expr, LENGTH).map(|length| length as usize)
    }

    pub(super) fn grid(&mut self, span: Span, counts: &[ExprRef]) {
        let cells: Vec<Option<u32>> = counts
            .iter()
            .map(|&count| self.count(count, CELLS))
            .collect();
        let states = self.scope.states.unwrap_or(0);
        let cells = match cells[..] {
            [each] => each.map(|each| vec![each; states]),
            _ if cells.len() == states || states == 0 => cells.into_iter().collect(),
            _ => {
                let message = format!(
                    "the grid has {} for {}",
                    counted(cells.len(), "number"),
                    counted(states, "state")
                );
                let hint = "give one number for all states, or one for each in the \
                            order of their declaration";
                self.fail(Diagnostic::new(Code::InvalidCount, span, message).with_hint(hint))
            }
        };
        self.set(|all| &mut all.grid, "the grid", span, cells);
    }

    pub(super) fn constraint(&mut self, statement: usize, constraint: Constraint) {
        self.take(CONSTRAINTS, 1, self.statements[statement].span);
        let value = match constraint {
            Constraint::Misses(count, window) => self
                .windowed(count, MISSES, window)
                .map(|(misses, window)| MissConstraint::AtMost { misses, window }),
            Constraint::Meets(count, window) => {
                self.windowed(count, MEETS, window)
                    .map(|(meets, window)| MissConstraint::AtMost {
                        misses: window - meets,
                        window,
                    })
            }
            Constraint::MeetsInARow(count, window) => self
                .windowed(count, MEETS, window)
                .map(|(meets, window)| MissConstraint::MeetsInARow { meets, window }),
            Constraint::MissesInARow(count) => self
                .count(count, MISSES)
                .map(|misses| MissConstraint::AtMostInARow { misses }),
        };
        self.statements[statement].kind = StatementForm::Constraint(value);
    }

    fn windowed(&mut self, count: ExprRef, kind: Count, window: ExprRef) -> Option<(u32, u32)> {
        let what = kind.what;
        let (events, periods) = self.count(count, kind).zip(self.count(window, WINDOW))?;
        if events <= periods {
            return Some((events, periods));
        }
        let message = format!(
            "{what}, {events}, is more than the window of {}",
            counted(periods as usize, "period")
        );
        let bounds = self.tree.exprs.between(count, window);
        let error = Diagnostic::new(Code::CountOverWindow, bounds.span, message)
            .with_hint("the count comes first, then the window that it is counted in");
        self.fail(self.with_swap(error, bounds))
    }

    fn count(&mut self, expr: ExprRef, count: Count) -> Option<u32> {
        let Count {
            what,
            unit,
            least,
            most,
        } = count;
        let span = self.span(expr);
        let value = self.lower_scalar(expr, what)?;
        let whole = self
            .pool
            .exact(value)
            .filter(|value| value.is_integer() && !value.is_negative());
        match whole.map(|value| value.to_u32().unwrap_or(u32::MAX)) {
            Some(value) if value > most => self
                .fail(over_limit(span, unit, most as usize).with_hint("choose a smaller number")),
            Some(value) if value >= least => Some(value),
            _ => {
                let message = format!("{what} cannot be {}", quote(self.source(span)));
                let hint = format!("give a whole number from {least} to {most}");
                self.fail(Diagnostic::new(Code::InvalidCount, span, message).with_hint(hint))
            }
        }
    }
}
