//! The period, and the times that are counted in periods.

use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive};

use super::Checker;
use super::context::Context;
use super::pool::{Id, Operation};
use crate::internal::{Binary, limits};
use crate::report::{counted, over_limit, quote};
use crate::syntax::{ExprRef, Sampling, Time};
use crate::{Code, Diagnostic, Span, number};

impl Checker<'_> {
    pub(super) fn period(&mut self, span: Span, sampling: Sampling) {
        let value = match sampling {
            Sampling::Period(time) => self.positive_seconds(
                time,
                "the period",
                "it is the time from one sample to the next",
            ),
            Sampling::Rate {
                value,
                hertz_per_unit,
            } => {
                let rate =
                    self.positive(value, "the rate", "it is the number of samples in a second");
                rate.and_then(|rate| self.period_of(rate, hertz_per_unit, value))
            }
        };
        self.set(|all| &mut all.period, "the period", span, value);
    }

    fn period_of(&mut self, rate: Id, hertz_per_unit: u32, written: ExprRef) -> Option<Id> {
        let span = self.span(written);
        let unit = self
            .pool
            .number(BigRational::new(1.into(), hertz_per_unit.into()), span);
        let period = self
            .pool
            .add(Operation::Binary(Binary::Div, unit, rate), span);
        if self.pool[period].constant.is_some_and(f64::is_finite) {
            return Some(period);
        }
        self.fail(
            Diagnostic::new(Code::Limit, span, "the rate is too close to zero")
                .with_hint(number::magnitude_hint()),
        )
    }

    pub(super) fn step(&mut self, span: Span, time: Time) {
        let hint = "any positive time will do, as saw chooses its own steps";
        let value = self.positive_seconds(time, "the step", hint);
        self.set(|all| &mut all.step, "the step", span, value);
    }

    pub(super) fn horizon(&mut self, span: Span, time: Time) {
        let hint = "it is the time up to which the loop must be safe";
        let seconds = self.positive_seconds(time, "the horizon", hint);
        let value = seconds.and_then(|seconds| self.whole_periods(seconds, time.span));
        self.set(|all| &mut all.horizon, "the horizon", span, value);
    }

    /// The period from which on the limits of a statement hold.
    pub(super) fn after(&mut self, time: Time) -> Option<u64> {
        let what = "the time of `after`";
        let value = self.lower_scalar(time.value, what)?;
        if self.pool.is_zero(value) {
            return Some(0);
        }
        self.require_positive(
            value,
            time.value,
            what,
            "it counts from the start of the run",
        )?;
        let seconds = self.seconds(value, time);
        self.whole_periods(seconds, time.span)
    }

    pub(super) fn lower_scalar(&mut self, expr: ExprRef, what: &'static str) -> Option<Id> {
        self.lower(expr, Context::Constant(what))?;
        self.scalar(expr, what)
    }

    fn positive_seconds(&mut self, time: Time, what: &'static str, hint: &str) -> Option<Id> {
        let value = self.positive(time.value, what, hint)?;
        Some(self.seconds(value, time))
    }

    fn positive(&mut self, expr: ExprRef, what: &'static str, hint: &str) -> Option<Id> {
        let value = self.lower_scalar(expr, what)?;
        self.require_positive(value, expr, what, hint)
    }

    fn require_positive(&mut self, value: Id, expr: ExprRef, what: &str, hint: &str) -> Option<Id> {
        if self.pool[value].constant? > 0.0 {
            return Some(value);
        }
        let span = self.span(expr);
        let message = format!(
            "{what} must be positive, but {} is not",
            quote(self.source(span))
        );
        self.fail(Diagnostic::new(Code::NotPositive, span, message).with_hint(hint))
    }

    fn seconds(&mut self, value: Id, time: Time) -> Id {
        if time.units_per_second == 1 {
            return value;
        }
        let span = self.span(time.value);
        let divisor = self.pool.integer(time.units_per_second.into(), span);
        self.pool
            .add(Operation::Binary(Binary::Div, value, divisor), span)
    }

    /// Only exact arithmetic can say that a time is a whole number of periods.
    fn whole_periods(&mut self, seconds: Id, span: Span) -> Option<u64> {
        let period = self.settings.period?.value?;
        let exact = match (
            self.pool.exact(seconds).zip(self.pool.exact(period)),
            self.pool[seconds].operation,
        ) {
            (Some((seconds, period)), _) => Some(seconds / period),
            _ if seconds == period => Some(BigRational::from_integer(1.into())),
            (_, Operation::Binary(Binary::Mul, count, factor)) if factor == period => {
                self.pool.exact(count).cloned()
            }
            (_, Operation::Binary(Binary::Mul, factor, count)) if factor == period => {
                self.pool.exact(count).cloned()
            }
            _ => None,
        };
        let length = self.pool[period].constant?;
        let below = match &exact {
            Some(count) => count.floor().to_f64()?,
            None => (self.pool[seconds].constant? / length).floor(),
        };
        if below > limits::PERIODS as f64 {
            return self
                .fail(over_limit(span, "periods", limits::PERIODS).with_hint(
                    "choose an earlier time; with no horizon, safety is asked for ever",
                ));
        }
        if exact
            .as_ref()
            .is_some_and(|count| count.is_integer() && !count.is_negative())
        {
            return Some(below as u64);
        }
        let shown = quote(self.source(span));
        let fact = if exact.is_some() {
            "is not"
        } else {
            "cannot be shown to be"
        };
        let [lower, upper] = [below, below + 1.0].map(|count| {
            format!(
                "{} s ({})",
                number::display_rounded(count * length),
                counted(count as usize, "period")
            )
        });
        let message = format!(
            "{shown} {fact} a whole number of periods: the nearest are {lower} and {upper}"
        );
        let error = Diagnostic::new(Code::NotWholePeriods, span, message)
            .with_hint("give one of those times, or a multiple such as `100 * period`");
        let counts = [below, below + 1.0]
            .into_iter()
            .filter(|&count| count > 0.0 && self.scope.find("period").is_none());
        self.fail(counts.fold(error, |error, count| {
            error.with_replacement(&format!("{count} * period"))
        }))
    }
}
