//! Turns the parser's "unexpected token" into the likely cause.

use super::{ParseError, keywords};
use crate::report::{closest, either, quote};
use crate::token::{Kind, Lexeme};
use crate::vocabulary::{FUNCTIONS, STATEMENTS};
use crate::{Code, Diagnostic, Edit, Span};

/// The terminals of the grammar that stand for no one word.
const CLASSES: [&str; 7] = ["name", "number", "unit", "hertz", "text", "index", "matrix"];

/// Where the parser gave up.
pub(super) struct Failure<'a> {
    pub text: &'a str,
    pub tokens: &'a [Lexeme],
    /// The offending token's index, or the number of tokens if more were needed.
    pub index: usize,
    /// The names of the grammar's terminals that could stand there.
    expected: Vec<String>,
}

impl<'a> Failure<'a> {
    pub fn new(text: &'a str, tokens: &'a [Lexeme], error: ParseError) -> Self {
        let (offset, expected) = match error {
            ParseError::UnrecognizedToken { token, expected } => (token.0, expected),
            ParseError::UnrecognizedEof { expected, .. } => (usize::MAX, expected),
            ParseError::ExtraToken { token } => (token.0, Vec::new()),
            ParseError::InvalidToken { location } => (location, Vec::new()),
        };
        let expected = expected
            .iter()
            .map(|name| name.trim_matches('"').to_owned())
            .collect();
        let index = tokens.partition_point(|token| token.span.start < offset);
        Self {
            text,
            tokens,
            index,
            expected,
        }
    }

    /// Whether one of these errors stands at the failure, and so is its cause.
    pub fn follows_any(&self, errors: &[Diagnostic]) -> bool {
        let from = self.previous().map_or(0, |token| token.span.start);
        let to = self.found().map_or(usize::MAX, |token| token.span.start);
        errors
            .iter()
            .any(|error| (from..=to).contains(&error.span.start))
    }

    pub fn explain(&self) -> Diagnostic {
        self.bracket()
            .or_else(|| self.decimal_comma())
            .or_else(|| self.misplaced())
            .or_else(|| self.missing_operator())
            .unwrap_or_else(|| self.unexpected())
    }

    pub fn found(&self) -> Option<Lexeme> {
        self.tokens.get(self.index).copied()
    }

    pub fn previous(&self) -> Option<Lexeme> {
        self.tokens[..self.index].last().copied()
    }

    pub fn expects(&self, terminal: &str) -> bool {
        self.expected.iter().any(|name| name == terminal)
    }

    /// Whether a whole value stands before the failure.
    pub fn expects_operator(&self) -> bool {
        self.expects("+") && !self.expects("number")
    }

    fn expects_unit(&self) -> bool {
        self.expects("unit") || self.expects("hertz")
    }

    fn quote(&self, span: Span) -> String {
        quote(&self.text[span.range()])
    }

    /// The innermost bracket that is open at the failure.
    pub fn open_bracket(&self) -> Option<Lexeme> {
        let mut open = Vec::new();
        for &token in &self.tokens[..self.index] {
            if token.kind.opens() {
                open.push(token);
            } else if token.kind.closes() {
                open.pop();
            }
        }
        open.pop()
    }

    fn bracket(&self) -> Option<Diagnostic> {
        let error = |span, message| Diagnostic::new(Code::UnclosedBracket, span, message);
        let closer = ["]", ")"].into_iter().find(|closer| self.expects(closer));
        match (self.open_bracket(), self.found()) {
            (Some(open), None) => {
                let (closer, end) = (closer?, Span::at(self.previous()?.span.end));
                let error = error(
                    open.span,
                    format!("this {} is never closed", self.quote(open.span)),
                );
                Some(
                    error
                        .with_label(end, "the statement ends here")
                        .with_hint(format!("add `{closer}` where the bracket should end"))
                        .with_fix(format!("Add `{closer}` at the end"), Edit::new(end, closer)),
                )
            }
            (Some(open), Some(found)) if found.kind.closes() => {
                let closer = closer?;
                let message = format!("expected `{closer}`, found {}", self.quote(found.span));
                Some(
                    error(found.span, message)
                        .with_label(open.span, "to close this")
                        .with_hint(
                            "`(` pairs with `)`, and `[` with `]`; a range includes both its ends",
                        )
                        .with_replacement(closer),
                )
            }
            (None, Some(found)) if found.kind.closes() => {
                let message = format!("this {} closes nothing", self.quote(found.span));
                Some(
                    error(found.span, message)
                        .with_hint("remove it, or add the bracket that it should close")
                        .with_fix("Remove it", Edit::new(found.span, "")),
                )
            }
            _ => None,
        }
    }

    /// The parser stops at such a comma, or at most two tokens after it.
    fn decimal_comma(&self) -> Option<Diagnostic> {
        let nearby = (self.index.saturating_sub(2).max(1)..=self.index).rev();
        let mut triples = nearby.filter_map(|comma| self.tokens.get(comma - 1..comma + 2));
        triples.find_map(|triple| decimal_comma(self.text, triple))
    }

    fn missing_operator(&self) -> Option<Diagnostic> {
        let (previous, found) = (self.previous()?, self.found()?);
        let starts_value = found.kind.starts_value();
        if !starts_value || !self.expects_operator() {
            return None;
        }
        let left = previous.text(self.text);
        let both = previous.span.to(found.span);
        if previous.kind == Kind::Number && found.kind == Kind::Number && previous.abuts(found) {
            let error = Diagnostic::new(
                Code::Syntax,
                both,
                format!("{} is not a number", self.quote(both)),
            );
            return Some(error.with_hint("a number has at most one `.`, and none in its exponent"));
        }
        if FUNCTIONS.iter().any(|function| function.name == left) {
            let message = format!("`{left}` needs parentheses around its argument");
            let error = Diagnostic::new(Code::Syntax, both, message);
            return Some(error.with_hint(format!("write `{left}(…)`")));
        }
        // Where a keyword or a comma could follow, a word is more likely a slip for that.
        let is_last = self.index + 1 == self.tokens.len();
        let before_range =
            self.expects("in") && (found.kind != Kind::Name || !previous.abuts(found));
        if before_range || (self.expects_unit() && is_last && found.kind == Kind::Name) {
            return None;
        }
        Some(self.side_by_side(previous, found))
    }

    fn side_by_side(&self, previous: Lexeme, found: Lexeme) -> Diagnostic {
        let gap = Span::new(previous.span.end, found.span.start);
        // A gap that holds a line end may hold a comment too.
        let insert = |text: &str| match self.text[gap.range()].contains(['\n', '\r']) {
            true => Edit::new(Span::at(gap.start), text.trim_end()),
            false => Edit::new(gap, text),
        };
        let error = |missing: &str| {
            let (left, right) = (self.quote(previous.span), self.quote(found.span));
            let message = format!("there is no {missing} between {left} and {right}");
            Diagnostic::new(Code::MissingOperator, previous.span.to(found.span), message)
        };
        let spaced = !previous.abuts(found);
        let is_last = self.index + 1 == self.tokens.len();
        if spaced && is_last && keywords::unit(found.text(self.text)).is_some() {
            error("operator")
                .with_hint("a unit follows only the value of `period`, `rate`, `step`, `horizon` or `after`; any other time is in seconds")
        } else if spaced && self.expects(",") {
            error("comma or operator")
                .with_hint("separate two values with `,`, or multiply them with `*`")
                .with_fix("Insert `,`", insert(", "))
                .with_fix("Insert `*`", insert(" * "))
        } else {
            error("operator")
                .with_hint("a product needs `*`, as in `2 * x`")
                .with_fix("Insert `*`", insert(" * "))
        }
    }

    fn unexpected(&self) -> Diagnostic {
        let end = Span::at(self.previous().map_or(0, |token| token.span.end));
        let span = self.found().map_or(end, |token| token.span);
        let found = self
            .found()
            .map_or("the end of the line".to_owned(), |_| self.quote(span));
        let message = format!("expected {}, found {found}", either(&self.wanted()));
        let error = Diagnostic::new(Code::Syntax, span, message);
        let words = self.expected.iter().map(String::as_str);
        let keywords = words.filter(|word| !CLASSES.contains(word));
        let keywords = keywords.filter(|word| word.starts_with(char::is_alphabetic));
        let word = self.found().filter(|token| token.kind == Kind::Name);
        match word.and_then(|word| closest(word.text(self.text), keywords)) {
            Some(meant) => error.with_suggestion(meant),
            None => error.with_hint(self.usage()),
        }
    }

    /// The expected terminals in words, with those that start or continue a value grouped.
    fn wanted(&self) -> Vec<String> {
        let (value, operator) = (self.expects("number"), self.expects_operator());
        let describe = |terminal: &String| match terminal.as_str() {
            "number" => Some("a value".to_owned()),
            "+" if operator => Some("an operator".to_owned()),
            "name" | "+" | "-" | "(" | "[" if value => None,
            "-" | "*" | "/" | "^" | "(" if operator => None,
            "index" | "text" => None,
            "matrix" if value => None,
            "matrix" => Some("`[`".to_owned()),
            // Most calls take no comparison.
            "<" | "<=" | ">" | ">=" if self.expects("<") && self.expects(",") => None,
            ";" if self.open_bracket().is_none() => None,
            "hertz" => Some("a unit (`Hz` or `kHz`)".to_owned()),
            "name" => Some("a name".to_owned()),
            "a" => Some("`a row`".to_owned()),
            "unit" => Some("a unit (`s`, `ms` or `us`)".to_owned()),
            other => Some(format!("`{other}`")),
        };
        let wanted: Vec<String> = self.expected.iter().filter_map(describe).collect();
        if wanted.is_empty() {
            vec!["the end of the line".to_owned()]
        } else {
            wanted
        }
    }

    /// How this kind of statement is written.
    fn usage(&self) -> String {
        if self.found().is_some_and(|token| token.kind == Kind::Prime) {
            return "`'` only follows the state on the left of an equation; a second derivative \
                    needs a second state, as in `x' = v` and `v' = …`"
                .to_owned();
        }
        if self.expects("<") && !self.expects(",") {
            return "`and` and `or` join comparisons, as in `if(x > 0 and v <= 1, a, b)`"
                .to_owned();
        }
        let opener = match self.tokens.first().map(|token| token.kind) {
            Some(Kind::Keyword(opener)) => keywords::spelling(opener),
            _ => None,
        };
        let forms = STATEMENTS
            .iter()
            .filter(|entry| entry.name.split(' ').next() == opener);
        let examples: Vec<String> = forms.map(|entry| format!("`{}`", entry.example)).collect();
        if !examples.is_empty() {
            format!("write it like {}", either(&examples))
        } else if self.expects("=") {
            "an equation is written like `x' = -x + u`".to_owned()
        } else {
            "an expression joins numbers, names, calls and ranges `[a, b]` with `+ - * / ^`"
                .to_owned()
        }
    }
}

/// The error for three tokens that look like `0,2`.
pub(crate) fn decimal_comma(text: &str, tokens: &[Lexeme]) -> Option<Diagnostic> {
    let &[whole, comma, fraction] = tokens else {
        return None;
    };
    let kinds = [whole.kind, comma.kind, fraction.kind];
    let span = whole.span.to(fraction.span);
    let written = &text[span.range()];
    let plausible = kinds == [Kind::Number, Kind::Comma, Kind::Number]
        && whole.abuts(comma)
        && comma.abuts(fraction)
        && !written.contains('.');
    plausible.then(|| {
        let meant = written.replace(',', ".");
        Diagnostic::new(
            Code::DecimalComma,
            span,
            format!("{} has a comma in a number", quote(written)),
        )
        .with_hint(format!(
            "decimals take a point, as in {}, and thousands take no mark",
            quote(&meant)
        ))
        .with_replacement(&meant)
    })
}
