//! Statements that an extended model needs and lacks, each with a fix that adds one.

use super::Checker;
use super::subjects::Part;
use crate::parse::statement_keyword;
use crate::report::quote;
use crate::token::{Keyword, line_end};
use crate::{Code, Diagnostic, Edit, Span, StatementKind, SymbolKind};

impl Checker<'_> {
    pub(super) fn report_missing(&mut self) {
        let mut errors = Vec::new();
        for binding in &self.scope.bindings {
            let name = binding.name;
            for part in [Part::Equation, Part::Law, Part::Safe, Part::Initial] {
                if !part.is_lacking(binding) {
                    continue;
                }
                let (code, kind, line) = match part {
                    Part::Equation => (
                        Code::MissingEquation,
                        StatementKind::Equation,
                        format!("{name}' = 0"),
                    ),
                    Part::Law => (Code::MissingLaw, StatementKind::Law, format!("{name} = 0")),
                    Part::Safe => (
                        Code::MissingRange,
                        StatementKind::Safe,
                        format!("safe {name} in [-1, 1]"),
                    ),
                    Part::Initial => (
                        Code::MissingRange,
                        StatementKind::Initial,
                        format!("initial {name} = 0"),
                    ),
                };
                let message = format!(
                    "{} {} has no {}",
                    binding.kind.keyword(),
                    quote(name),
                    part.noun()
                );
                errors.push(self.with_addition(
                    Diagnostic::new(code, binding.span, message),
                    kind,
                    &line,
                ));
            }
        }

        let has = |wanted| {
            self.tree
                .statements
                .iter()
                .any(|statement| statement.kind == wanted)
        };
        let subjects = || self.subjects.iter();
        let state = StatementKind::Declaration(SymbolKind::State);
        // An undeclared state's equation, and `period = 0.2`, have errors of their own.
        let has_state = has(state) || subjects().any(|&(_, part)| part == Part::Equation);
        let has_period = has(StatementKind::Period)
            || subjects().any(|&(name, _)| {
                statement_keyword(name) == Some(Keyword::Period) && self.scope.find(name).is_none()
            });
        let constraint = StatementKind::Constraint(None);
        let end = Span::at(self.statements.last().map_or(0, |last| last.span.end));
        for (present, code, what, kind, line) in [
            (has_state, Code::MissingState, "state", state, "state x"),
            (
                has_period,
                Code::MissingPeriod,
                "period",
                StatementKind::Period,
                "period 0.1",
            ),
            (
                has(constraint),
                Code::MissingConstraint,
                "miss constraint",
                constraint,
                "misses at most 1 in 5",
            ),
        ] {
            if !present {
                let error = Diagnostic::new(code, end, format!("the model has no {what}"));
                errors.push(self.with_addition(error, kind, line));
            }
        }
        errors.into_iter().for_each(|error| self.report.push(error));
    }

    /// Offers a line below the last statement that comes before it in the customary order.
    fn with_addition(&self, error: Diagnostic, kind: StatementKind, line: &str) -> Diagnostic {
        let statements = self.statements.iter();
        let earlier = statements.filter(|statement| rank(statement.kind) <= rank(kind));
        let newline = line_end(self.text);
        let edit = match earlier.max_by_key(|statement| rank(statement.kind)) {
            Some(above) => {
                let rest = &self.text[above.span.end..];
                let end = above.span.end + rest.find(['\r', '\n']).unwrap_or(rest.len());
                Edit::new(Span::at(end), format!("{newline}{line}"))
            }
            None => Edit::new(Span::at(0), format!("{line}{newline}")),
        };
        let shown = quote(line);
        error
            .with_hint(format!("add a line such as {shown}"))
            .with_fix(format!("Add {shown}"), edit)
    }
}

fn rank(kind: StatementKind) -> u8 {
    match kind {
        StatementKind::Declaration(_) => 0,
        StatementKind::Equation => 1,
        StatementKind::Law => 2,
        StatementKind::Period => 3,
        StatementKind::Constraint(_) => 4,
        StatementKind::OnMiss | StatementKind::Actuation => 5,
        StatementKind::Safe => 6,
        StatementKind::Initial => 7,
        StatementKind::Check
        | StatementKind::Grid
        | StatementKind::Step
        | StatementKind::Unknown => 8,
    }
}
