//! Syntax errors in which something of the language, or of a neighbouring one, stands where it
//! cannot: a matrix in an expression, a comparison outside `if`.

use super::errors::Failure;
use super::strays;
use crate::report::quote;
use crate::token::{Keyword, Kind, Lexeme};
use crate::{Code, Diagnostic, Edit, Fix};

const WHOLE_VALUE: &str = "a matrix is written out only as the whole value of a `const`";

impl Failure<'_> {
    pub(super) fn misplaced(&self) -> Option<Diagnostic> {
        let found = self.found()?;
        self.after_matrix(found)
            .or_else(|| self.matrix_in_expression(found))
            .or_else(|| self.comparison(found))
            .or_else(|| self.quoted_text(found))
            .or_else(|| (found.kind == Kind::Semicolon).then(|| strays::explain(self.text, found)))
    }

    fn after_matrix(&self, found: Lexeme) -> Option<Diagnostic> {
        let is_matrix = self
            .tokens
            .iter()
            .any(|token| token.kind == Kind::OpenMatrix);
        let has_ended =
            self.previous()?.kind == Kind::CloseBracket && self.open_bracket().is_none();
        (is_matrix && has_ended).then(|| {
            Diagnostic::new(Code::Syntax, found.span, WHOLE_VALUE).with_hint(match found.kind {
                Kind::Prime => "write a column with `;`, as in `[0; 1]`, or name this matrix and use `transpose`",
                _ => "name the matrix, and compute with that name in another `const`; a value that is fixed but unknown is a `parameter`",
            })
        })
    }

    /// `[1 2] * x` or `[1, 2; 3, 4]`, where only the two ends of a range may stand.
    fn matrix_in_expression(&self, found: Lexeme) -> Option<Diagnostic> {
        let open = self
            .open_bracket()
            .filter(|open| open.kind == Kind::OpenBracket)?;
        let before = &self.tokens[..self.tokens.partition_point(|token| token.span < open.span)];
        let is_value = before.last().is_none_or(|token| {
            token.kind != Kind::Keyword(Keyword::In) && !token.is_indexed_by(open)
        });
        let previous = self.previous()?;
        let separates = matches!(
            found.kind,
            Kind::Comma | Kind::Semicolon | Kind::CloseBracket
        ) || (found.kind.starts_value() && !previous.abuts(found));
        if !is_value || !separates || !previous.kind.ends_value() {
            return None;
        }
        let error = Diagnostic::new(Code::Syntax, open.span.to(found.span), WHOLE_VALUE);
        Some(error.with_hint(
            "name it, as in `const K = [1, 2]`; here `(a, b)` stacks a column, and `[a, b]` is an unknown value from `a` to `b`",
        ))
    }

    fn comparison(&self, found: Lexeme) -> Option<Diagnostic> {
        let message = || format!("unexpected {}", quote(found.text(self.text)));
        if matches!(found.kind, Kind::Less | Kind::Greater) && self.expects("in") {
            let closed = if found.kind == Kind::Less { "<=" } else { ">=" };
            let error = Diagnostic::new(Code::UnexpectedCharacter, found.span, message());
            let error = error.with_hint("the safe set is closed, so a condition uses `<=` or `>=`");
            return Some(error.with_replacement(closed));
        }
        let is_safe = self.tokens[0].kind == Kind::Keyword(Keyword::Safe);
        if !found.kind.compares() || !self.expects_operator() {
            return None;
        }
        let hint = match self.open_bracket() {
            None if is_safe => {
                "a condition has one `<=` or `>=`, or two alike, as in `safe -1 <= x + v <= 1`"
            }
            _ => "a comparison stands only as the test of `if`, as in `if(x > 0, 1, 0)`",
        };
        Some(Diagnostic::new(Code::Syntax, found.span, message()).with_hint(hint))
    }

    fn quoted_text(&self, found: Lexeme) -> Option<Diagnostic> {
        let error = |span| {
            Diagnostic::new(
                Code::Syntax,
                span,
                "text stands only in `load`, between double quotes",
            )
        };
        let hint = "write it like `const A = load(\"plant.mat\", \"A\")`";
        match found.kind {
            Kind::Text => Some(error(found.span).with_hint(hint)),
            Kind::Prime if self.expects("text") => {
                let primes = self.tokens[self.index..]
                    .iter()
                    .filter(|token| token.kind == Kind::Prime);

                let mut error = error(found.span).with_hint(hint);
                let edits = primes.map(|prime| Edit::new(prime.span, "\"")).collect();
                error.fixes.push(Fix {
                    title: "Use double quotes".to_owned(),
                    edits,
                });
                Some(error)
            }
            _ => None,
        }
    }
}
