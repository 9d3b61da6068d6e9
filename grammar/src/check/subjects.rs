//! The name that an equation, a law or a range is about.

use super::Checker;
use super::scope::{Binding, noun};
use crate::internal::NameKind;
use crate::parse::statement_keyword;
use crate::report::quote;
use crate::syntax::Clause;
use crate::token::{Kind, Token};
use crate::{Code, Diagnostic, Edit, Span, Spelling};

/// What each state or input needs exactly one of.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Part {
    Equation,
    Law,
    Safe,
    Initial,
}

impl Part {
    pub fn owner(self) -> NameKind {
        match self {
            Self::Law => NameKind::Input,
            _ => NameKind::State,
        }
    }

    pub fn noun(self) -> &'static str {
        match self {
            Self::Equation => "equation",
            Self::Law => "control law",
            Self::Safe => "safe range",
            Self::Initial => "initial range",
        }
    }

    /// The name in the clause that gave a binding this part.
    pub fn given(self, binding: &Binding) -> Option<Span> {
        match self {
            Self::Equation | Self::Law => binding.formula.map(|given| given.subject),
            Self::Safe => binding.range.map(|given| given.subject),
            Self::Initial => binding.initial.map(|given| given.subject),
        }
    }

    pub fn is_lacking(self, binding: &Binding) -> bool {
        binding.kind == self.owner() && self.given(binding).is_none()
    }
}

impl Checker<'_> {
    /// Notes which name has which part anywhere in the text.
    pub(super) fn collect_subjects(&mut self) {
        for (_, clause) in &self.tree.clauses {
            let (name, part) = match *clause {
                Clause::Equation(name, _) => (name, Part::Equation),
                Clause::Law(name, _) => (name, Part::Law),
                Clause::Safe(name, _) => (name, Part::Safe),
                Clause::Initial(name, _) => (name, Part::Initial),
                _ => continue,
            };
            self.subjects.insert((self.source(name), part));
        }
    }

    /// Whether an undeclared name has an equation or a law, whose one error covers all its uses.
    pub(super) fn is_excused(&self, name: &str) -> bool {
        [Part::Equation, Part::Law]
            .iter()
            .any(|&part| self.subjects.contains(&(name, part)))
    }

    /// The symbol that gets the part. After a slip, that is the one which was evidently meant.
    pub(super) fn subject(&mut self, span: Span, part: Part) -> Option<usize> {
        let Some(symbol) = self.scope.find(self.source(span)) else {
            return self.undeclared_subject(span, part);
        };
        let binding = &self.scope.bindings[symbol];
        // In a classic file each clause is about a declaration, and a repeated one has its error.
        if self.tree.spelling == Spelling::Classic {
            return (binding.span == span).then_some(symbol);
        }
        if binding.kind != part.owner() {
            return self.wrong_kind(symbol, span, part);
        }
        let Some(first) = part.given(binding) else {
            return Some(symbol);
        };
        let message = format!("{} has a second {}", quote(binding.name), part.noun());
        let hint = match part {
            Part::Safe => {
                "remove one of the two; a further bound is a condition, as in `safe x <= 1`"
            }
            _ => "remove one of the two",
        };
        self.fail(
            Diagnostic::new(Code::Duplicate, span, message)
                .with_label(first, "the first is here")
                .with_hint(hint),
        )
    }

    fn token_after(&self, span: Span) -> Option<Token> {
        let next = self
            .tree
            .tokens
            .partition_point(|token| token.span.start < span.end);
        self.tree.tokens.get(next).copied()
    }

    fn wrong_kind(&mut self, symbol: usize, span: Span, part: Part) -> Option<usize> {
        let binding = &self.scope.bindings[symbol];
        let (name, kind) = (quote(binding.name), noun(binding.kind));
        let message = format!("{name} is {kind}, so it has no {}", part.noun());
        let error = Diagnostic::new(Code::WrongKind, span, message)
            .with_label(binding.span, "declared here");
        let prime = self
            .token_after(span)
            .filter(|token| token.kind == Kind::Prime);
        let (error, is_slip) = match (binding.kind, part, prime) {
            (NameKind::State, Part::Law, _) => {
                let error =
                    error.with_hint("a state's equation gives its derivative, marked with `'`");
                (
                    error.with_fix("Add `'`", Edit::new(Span::at(span.end), "'")),
                    true,
                )
            }
            (NameKind::Input, _, Some(prime)) => {
                let error = error.with_hint("an input's law gives its value, with no `'`");
                (
                    error.with_fix("Remove `'`", Edit::new(prime.span, "")),
                    true,
                )
            }
            (NameKind::Input, Part::Safe, _) => (
                error.with_hint("limit an input in its law, with `clamp`"),
                false,
            ),
            (NameKind::Let, Part::Safe, _) => (
                error.with_hint("bound it with a condition, as in `safe -1 <= y <= 1`"),
                false,
            ),
            _ => (
                error.with_hint(format!("only {} has one", noun(part.owner()))),
                false,
            ),
        };
        let stands_in = is_slip && binding.formula.is_none();
        self.report.push(error);
        stands_in.then_some(symbol)
    }

    fn undeclared_subject(&mut self, span: Span, part: Part) -> Option<usize> {
        let name = self.source(span);
        if self.report.is_full() {
            return None;
        }
        let meant = self.scope.resembling(name, |binding| {
            part.is_lacking(binding) && !self.subjects.contains(&(binding.name, part))
        });
        let is_range = matches!(part, Part::Safe | Part::Initial);
        if is_range && meant.is_none() && self.is_excused(name) {
            return None;
        }
        let owner = part.owner().keyword();
        let error = Diagnostic::new(
            Code::UnknownName,
            span,
            format!("unknown name {}", quote(name)),
        );
        let insert = |text: String| Edit::new(Span::at(span.start), text);
        let declare = || {
            let line = format!("{owner} {name}{}", crate::token::line_end(self.text));
            (
                format!("Declare {} as {}", quote(name), noun(part.owner())),
                insert(line),
            )
        };
        let error = match (meant, part, self.token_after(span)) {
            (Some(symbol), ..) => error.with_suggestion(self.scope.bindings[symbol].name),
            (_, Part::Law, Some(equals)) if statement_keyword(name).is_some() => {
                let value = self
                    .token_after(equals.span)
                    .map_or(equals.span.end, |next| next.span.start);
                let message = format!("{} takes no `=`", quote(name));
                Diagnostic::new(Code::Syntax, equals.span, message)
                    .with_hint("the value follows the keyword, as in `period 0.2`")
                    .with_fix("Remove `=`", Edit::new(Span::new(span.end, value), " "))
            }
            (_, Part::Law, _) => {
                let (title, edit) = declare();
                error
                    .with_hint(
                        "declare it with `input`, or start the line with `const` \
                                or `let` to name a value",
                    )
                    .with_fix(title, edit)
                    .with_fix("Make it a `const`", insert("const ".to_owned()))
                    .with_fix("Make it a `let`", insert("let ".to_owned()))
            }
            (_, Part::Equation, _) => {
                let (title, edit) = declare();
                error
                    .with_hint("declare it with `state`")
                    .with_fix(title, edit)
            }
            _ => error.with_hint("declare it with `state`"),
        };
        self.report.push(error);
        meant
    }
}
