//! Calls of `load`. The environment reads the file.

use super::value::Value;
use super::{Checker, Quota};
use crate::internal::{Shape, StoredMatrix, limits};
use crate::report::{is_invisible, quote};
use crate::syntax::{ExprKind, ExprRef};
use crate::{Code, Diagnostic, Span};

const LOADS: Quota = Quota {
    what: "calls of `load`",
    most: limits::LOADS,
    hint: "load each matrix once, and name it with `const`",
};

impl Checker<'_> {
    pub(super) fn load(&mut self, arguments: &[ExprRef], span: Span) -> Option<Value> {
        let texts = arguments.iter().map(|&argument| {
            let quoted = self.source(self.span(argument));
            matches!(self.tree.exprs[argument].kind, ExprKind::Text)
                .then(|| &quoted[1..quoted.len() - 1])
        });
        let (path, name) = match texts.collect::<Vec<_>>()[..] {
            [Some(path)] => (path, None),
            [Some(path), Some(name)] => (path, Some(name)),
            _ => {
                let message = "`load` takes a path and perhaps a name, each between double quotes";
                let error = Diagnostic::new(Code::InvalidArgument, span, message);
                return self
                    .fail(error.with_hint(r#"write `load("plant.mat", "A")` or `load("A.csv")`"#));
            }
        };
        self.take(LOADS, 1, span)?;
        self.loads_data = true;
        match (self.environment?.load)(path, name) {
            Ok(stored) => self.stored(&stored, quote(name.unwrap_or(path)), span),
            Err(reason) => {
                let shown = |character| {
                    if is_invisible(character) {
                        char::REPLACEMENT_CHARACTER
                    } else {
                        character
                    }
                };
                let error = Diagnostic::new(
                    Code::LoadFailed,
                    span,
                    reason.chars().map(shown).collect::<String>(),
                );
                self.fail(error.with_hint("`load` reads `.mat`, `.npz`, `.npy` and `.csv` files, by a path from the model's folder"))
            }
        }
    }

    fn stored(&mut self, stored: &StoredMatrix, shown: String, span: Span) -> Option<Value> {
        let &StoredMatrix {
            rows,
            columns,
            ref values,
        } = stored;
        let shape = self.admit_shape(Shape { rows, columns }, span)?;
        let error = |fault: String| {
            Diagnostic::new(Code::LoadFailed, span, format!("{shown} {fault}"))
                .with_hint("save a matrix of finite real numbers")
        };
        if values.is_empty() || values.len() != shape.size() {
            return self.fail(error("holds no matrix".to_owned()));
        }
        let mut elements = Vec::with_capacity(values.len());
        for (place, &value) in values.iter().enumerate() {
            let Some(exact) = crate::number::exact_double(value) else {
                let (row, column) = (place / columns + 1, place % columns + 1);
                return self.fail(error(format!(
                    "has no finite number in row {row}, column {column}"
                )));
            };
            elements.push(self.pool.number_near(exact, Some(value), span));
        }
        Some(self.pool.value(shape, elements))
    }
}
