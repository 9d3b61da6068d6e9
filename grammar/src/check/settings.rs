//! The statements about the loop as a whole: times, miss constraints, modes and the grid.

use num_bigint::BigInt;
use num_traits::{Signed, ToPrimitive};

use super::Checker;
use super::context::Context;
use super::pool::{Id, Term};
use super::scope::Given;
use crate::internal::StatementForm;
use crate::report::{counted, over_limit, quote};
use crate::syntax::{Constraint, ExprRef, Time};
use crate::{Actuation, Check, Code, Diagnostic, MissConstraint, OnMiss, Operator, Span, limits};

#[derive(Default)]
pub(super) struct Settings {
    pub period: Option<Given<Id>>,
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
                    span,
                    value,
                })
            }
        }
    }

    pub(super) fn period(&mut self, span: Span, time: Time) {
        let value = self.seconds(
            time,
            "the period",
            "it is the time from one sample to the next",
        );
        self.set(|all| &mut all.period, "the period", span, value);
    }

    pub(super) fn step(&mut self, span: Span, time: Time) {
        let value = self.seconds(
            time,
            "the step",
            "it is a hint for the integrator; a tenth of the period will do",
        );
        self.set(|all| &mut all.step, "the step", span, value);
    }

    fn seconds(&mut self, time: Time, what: &'static str, hint: &str) -> Option<Id> {
        let span = self.span(time.value);
        let mut value = self.lower(time.value, Context::Constant(what))?;
        if self.pool[value].constant? <= 0.0 {
            let message = format!(
                "{what} must be positive, but {} is not",
                quote(self.source(span))
            );
            return self.fail(Diagnostic::new(Code::NotPositive, span, message).with_hint(hint));
        }
        if time.units_per_second != 1 {
            let divisor = self
                .pool
                .number(BigInt::from(time.units_per_second).into(), span);
            value = self.operation(Term::Binary(Operator::Div, value, divisor), span)?;
        }
        Some(value)
    }

    pub(super) fn grid(&mut self, span: Span, counts: &[ExprRef]) {
        let cells: Vec<Option<u32>> = counts
            .iter()
            .map(|&count| self.count(count, CELLS))
            .collect();
        let states = self.scope.states;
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
        let value = self.lower(expr, Context::Constant(what))?;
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
