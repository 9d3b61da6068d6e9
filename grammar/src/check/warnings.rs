//! What is allowed, but is probably not meant.

use super::Checker;
use super::fold::approximate;
use super::pool::{Id, Operation};
use super::safe_set::Inequality;
use super::scope::{Binding, Element};
use crate::internal::NameKind;
use crate::report::quote;
use crate::{Code, Diagnostic, Edit, Span, limits, number};

/// The most operations spent on trying the safe conditions on the initial set.
const PROBING_BUDGET: usize = 200_000;

/// By how much, relative to its sides, a condition must fail for rounding not to be the cause.
const CLEAR_MARGIN: f64 = 1e-9;

impl Checker<'_> {
    pub(super) fn warn_of_unused(&mut self) {
        for binding in &self.scope.bindings {
            let (code, what) = match binding.kind {
                _ if binding.used || binding.name.starts_with('_') => continue,
                NameKind::State => continue,
                NameKind::Memory => (Code::UnusedMemory, "memory"),
                NameKind::Input => (Code::UnusedInput, "input"),
                NameKind::Constant => (Code::UnusedConstant, "constant"),
                NameKind::Let => (Code::UnusedLet, "named expression"),
                NameKind::Disturbance => (Code::UnusedDisturbance, "disturbance"),
                NameKind::Parameter => (Code::UnusedParameter, "parameter"),
            };
            let message = format!("{what} {} is never used", quote(binding.name));
            let warning = Diagnostic::new(code, binding.span, message);
            let remove = "use it or remove it; a name that starts with `_` may stay unused";
            self.report.push(match binding.kind {
                NameKind::Input => warning
                    .with_hint("the controller has no effect through it until an equation uses it"),
                NameKind::Constant | NameKind::Let => {
                    let line = self.with_line_end(self.statements[binding.statement].span);
                    warning
                        .with_hint(remove)
                        .with_fix("Remove the declaration", Edit::new(line, ""))
                }
                _ => warning.with_hint(remove),
            });
        }
    }

    /// A statement together with the line end that follows it directly, if one does.
    fn with_line_end(&self, statement: Span) -> Span {
        let rest = &self.text[statement.end..];
        let ending = ["\r\n", "\n", "\r"]
            .into_iter()
            .find(|ending| rest.starts_with(ending));
        Span::new(statement.start, statement.end + ending.map_or(0, str::len))
    }

    pub(super) fn warn_of_initial_set(&mut self) {
        let ranges = self.scope.of_kind(NameKind::State).filter_map(|state| {
            (0..state.elements.len()).find_map(|place| self.range_excess(state, place))
        });
        let warnings: Vec<Diagnostic> = ranges
            .chain(self.condition_excesses().into_iter().flatten())
            .collect();
        for warning in warnings {
            let hint = "a run that starts there is unsafe at once; shrink the initial \
                        set, or widen the safe set";
            self.report.push(warning.with_hint(hint));
        }
    }

    pub(super) fn warn_of_late_limits(&mut self) -> Option<()> {
        let horizon = self.settings.horizon?;
        let periods = horizon.value?;
        let late = self
            .conditions
            .iter()
            .filter(|condition| condition.after > periods);
        for time in late.filter_map(|condition| condition.origin.after) {
            let warning = Diagnostic::new(
                Code::AfterHorizon,
                time.span,
                "these limits start after the horizon, so they are never checked",
            );
            let warning = warning.with_label(horizon.span, "the horizon");
            self.report
                .push(warning.with_hint("extend the horizon, or give an earlier time"));
        }
        Some(())
    }

    fn range_excess(&self, state: &Binding, place: usize) -> Option<Diagnostic> {
        let element = &state.elements[place];
        let (safe, initial) = element.range.zip(element.initial)?;
        let ([safe_low, safe_high], [low, high]) = safe.value.zip(initial.value)?;
        let side = match (
            self.pool.is_below(low, safe_low),
            self.pool.is_below(safe_high, high),
        ) {
            (true, true) => "beyond both ends of",
            (true, false) => "below",
            (false, true) => "above",
            (false, false) => return None,
        };
        let message = format!(
            "{} can start {side} its safe range",
            quote(&state.element_name(place))
        );
        Some(
            Diagnostic::new(Code::InitialOutsideSafe, initial.span, message)
                .with_label(safe.span, "the safe range"),
        )
    }

    /// Tries each condition at the corner of the initial set towards which it tightens, with each
    /// parameter in the middle of its range. A breach elsewhere is left to the verifier.
    fn condition_excesses(&self) -> Option<Vec<Diagnostic>> {
        let states: Vec<(&Binding, usize, &Element)> =
            self.scope.elements(NameKind::State).collect();
        let cost = self.conditions.len() * (states.len() + 2) * self.pool.entries.len();
        if cost > PROBING_BUDGET {
            return None;
        }
        let ends =
            |[low, high]: [Id; 2]| Some([self.pool[low].constant?, self.pool[high].constant?]);
        let initial: Vec<[f64; 2]> = states
            .iter()
            .map(|(_, _, state)| ends(state.initial?.value?))
            .collect::<Option<_>>()?;
        let parameters = self
            .scope
            .elements(NameKind::Parameter)
            .map(|(_, _, parameter)| {
                let [low, high] = ends(parameter.range?.value?)?;
                Some(low.midpoint(high))
            });
        let parameters: Vec<f64> = parameters.collect::<Option<_>>()?;
        let first_range = states.first()?.2.initial?.span;

        let breach = |condition: &Inequality| {
            let mut point: Vec<f64> = initial.iter().map(|&[low, _]| low).collect();
            let mut worst = self.sides(condition, &point, &parameters)?;
            for (index, &[low, high]) in initial.iter().enumerate() {
                point[index] = high;
                match self.sides(condition, &point, &parameters) {
                    Some(sides) if sides[0] - sides[1] > worst[0] - worst[1] => worst = sides,
                    _ => point[index] = low,
                }
            }
            let scale = point
                .iter()
                .chain(&worst)
                .fold(0.0, |scale: f64, value| scale.max(value.abs()));
            (worst[0] - worst[1] > CLEAR_MARGIN * scale).then(|| {
                let values = states.iter().zip(point).map(|((state, place, _), value)| {
                    format!(
                        "{} = {}",
                        quote(&state.element_name(*place)),
                        number::display(value)
                    )
                });
                let message = format!(
                    "the initial set breaks this condition at {}",
                    values.collect::<Vec<_>>().join(", ")
                );
                Diagnostic::new(
                    Code::InitialOutsideSafe,
                    self.limit_span(condition.origin.limit),
                    message,
                )
                .with_label(first_range, "the initial set")
            })
        };
        Some(
            self.conditions
                .iter()
                .filter(|condition| condition.after == 0)
                .filter_map(breach)
                .take(limits::DIAGNOSTICS)
                .collect(),
        )
    }

    /// The two sides of a condition at a point, in floating point.
    fn sides(
        &self,
        condition: &Inequality,
        states: &[f64],
        parameters: &[f64],
    ) -> Option<[f64; 2]> {
        let mut values: Vec<Option<f64>> = Vec::new();
        for entry in &self.pool.entries[..=condition.lesser.max(condition.greater)] {
            let index = |symbol: usize, place| self.scope.bindings[symbol].first_index + place;
            values.push(match entry.operation {
                Operation::Variable(NameKind::State, symbol, place) => {
                    Some(states[index(symbol, place)])
                }
                Operation::Variable(NameKind::Parameter, symbol, place) => {
                    Some(parameters[index(symbol, place)])
                }
                operation => entry
                    .constant
                    .or_else(|| approximate(operation, |operand| values[operand])),
            });
        }
        Some([values[condition.lesser]?, values[condition.greater]?])
    }
}
