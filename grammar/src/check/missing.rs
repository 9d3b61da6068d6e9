//! Statements that an extended model needs and lacks, each with a fix that adds one.

use super::Checker;
use super::scope::Binding;
use super::subjects::Part;
use crate::internal::{NameKind, StatementForm};
use crate::parse::statement_keyword;
use crate::report::quote;
use crate::token::{Keyword, line_end};
use crate::{Code, Diagnostic, Edit, Span};

impl Checker<'_> {
    /// Whether anything is missing.
    pub(super) fn report_missing(&mut self) -> bool {
        let mut errors = Vec::new();
        for binding in &self.scope.bindings {
            let parts = match binding.kind {
                NameKind::State => &[Part::Equation, Part::Initial][..],
                NameKind::Memory => &[Part::Next],
                NameKind::Input => &[Part::Law],
                _ => &[],
            };
            errors.extend(
                parts
                    .iter()
                    .filter_map(|&part| self.missing_part(binding, part)),
            );
        }

        let has = |wanted| {
            self.tree
                .statements
                .iter()
                .any(|statement| statement.kind == wanted)
        };
        let subjects = || self.subjects.iter();
        let state = StatementForm::Declaration(NameKind::State);
        // An undeclared state's equation, and `period = 0.2`, have errors of their own.
        let has_state = has(state) || subjects().any(|&(_, part)| part == Part::Equation);
        let has_period = has(StatementForm::Period)
            || subjects().any(|&(name, _)| {
                matches!(
                    statement_keyword(name),
                    Some(Keyword::Period | Keyword::Rate)
                ) && self.scope.find(name).is_none()
            });
        let constraint = StatementForm::Constraint(None);
        let end = Span::at(self.statements.last().map_or(0, |last| last.span.end));
        for (present, code, what, kind, line) in [
            (has_state, Code::MissingState, "state", state, "state x"),
            (
                has_period,
                Code::MissingPeriod,
                "period",
                StatementForm::Period,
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
        let is_lacking = !errors.is_empty();
        errors.into_iter().for_each(|error| self.report.push(error));
        is_lacking
    }

    /// One error for a name, about all of it or else its first element that lacks the part.
    fn missing_part(&self, binding: &Binding, part: Part) -> Option<Diagnostic> {
        let is_alike = |&given: &Part| (given == Part::Initial) == (part == Part::Initial);
        if binding.unplaced.iter().any(is_alike) {
            return None;
        }
        let lacks = |element| part.given(element).is_none();
        let first = binding.elements.iter().position(lacks)?;
        let name = match binding.elements.iter().all(lacks) {
            true => binding.name.to_owned(),
            false => binding.element_name(first),
        };
        let (code, kind, line) = match part {
            Part::Equation => (
                Code::MissingEquation,
                StatementForm::Equation,
                format!("{name}' = 0"),
            ),
            Part::Next => (
                Code::MissingEquation,
                StatementForm::Next,
                format!("next {name} = {name}"),
            ),
            Part::Law => (Code::MissingLaw, StatementForm::Law, format!("{name} = 0")),
            Part::Initial => (
                Code::MissingRange,
                StatementForm::Initial,
                format!("initial {name} = 0"),
            ),
        };
        let message = format!(
            "{} {} has no {}",
            binding.kind.keyword(),
            quote(&name),
            part.noun()
        );
        Some(self.with_addition(Diagnostic::new(code, binding.span, message), kind, &line))
    }

    /// Offers a line below the last statement that comes before it in the customary order.
    fn with_addition(&self, error: Diagnostic, kind: StatementForm, line: &str) -> Diagnostic {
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

fn rank(kind: StatementForm) -> u8 {
    match kind {
        StatementForm::Declaration(_) => 0,
        StatementForm::Equation | StatementForm::Next => 1,
        StatementForm::Law => 2,
        StatementForm::Period => 3,
        StatementForm::Constraint(_) => 4,
        StatementForm::OnMiss
        | StatementForm::OnOverrun
        | StatementForm::Horizon
        | StatementForm::Actuation => 5,
        StatementForm::Safe => 6,
        StatementForm::Initial => 7,
        StatementForm::Check
        | StatementForm::Grid
        | StatementForm::Step
        | StatementForm::Unknown => 8,
    }
}
