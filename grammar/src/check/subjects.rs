//! The name that an equation, a law or a range is about.

use std::ops::Range;

use super::Checker;
use super::context::Context;
use super::scope::{Binding, Element, noun};
use crate::internal::{NameKind, Shape};
use crate::parse::statement_keyword;
use crate::report::{either, quote};
use crate::syntax::{Clause, Target};
use crate::token::{Kind, Lexeme};
use crate::{Code, Diagnostic, Edit, Span, Spelling};

/// What an element has at most one of. The first three exclude one another.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Part {
    Equation,
    Next,
    Law,
    Initial,
}

/// The elements that a clause gives a part to.
pub(super) struct Subject {
    pub symbol: usize,
    pub places: Range<usize>,
}

impl Part {
    /// The kinds that can have it, the likeliest first.
    fn owners(self) -> &'static [NameKind] {
        match self {
            Self::Equation => &[NameKind::State],
            Self::Next => &[NameKind::Memory, NameKind::State],
            Self::Law => &[NameKind::Input],
            Self::Initial => &[NameKind::State, NameKind::Memory, NameKind::Input],
        }
    }

    pub fn noun(self) -> &'static str {
        match self {
            Self::Equation => "equation",
            Self::Next => "next value",
            Self::Law => "control law",
            Self::Initial => "initial range",
        }
    }

    /// The name in the clause that gave an element this part.
    pub fn given(self, element: &Element) -> Option<Span> {
        match self {
            Self::Equation | Self::Next | Self::Law => element.formula.map(|given| given.subject),
            Self::Initial => element.initial.map(|given| given.subject),
        }
    }

    fn is_lacking(self, binding: &Binding) -> bool {
        self.owners().contains(&binding.kind)
            && binding
                .elements
                .iter()
                .any(|element| self.given(element).is_none())
    }
}

impl Checker<'_> {
    /// Notes which name has which part anywhere in the text.
    pub(super) fn collect_subjects(&mut self) {
        for (_, clause) in &self.tree.clauses {
            let (target, part) = match *clause {
                Clause::Equation(target, _) => (target, Part::Equation),
                Clause::Next(target, _) => (target, Part::Next),
                Clause::Law(target, _) => (target, Part::Law),
                Clause::Initial(target, _) => (target, Part::Initial),
                _ => continue,
            };
            self.subjects.insert((self.source(target.name), part));
        }
    }

    /// Whether an undeclared name has an equation or a law, whose one error covers all its uses.
    pub(super) fn is_excused(&self, name: &str) -> bool {
        [Part::Equation, Part::Next, Part::Law]
            .iter()
            .any(|&part| self.subjects.contains(&(name, part)))
    }

    /// The elements that get the part. After a slip, those which were evidently meant.
    pub(super) fn subject(&mut self, target: Target, part: Part) -> Option<Subject> {
        if let Some(index) = target.index {
            self.lower(index, Context::Anything);
        }
        let symbol = self.owner(target, part)?;
        let length =
            Some(self.scope.bindings[symbol].elements.len()).filter(|&length| length > 0)?;
        let places = match target.index {
            None => Some(0..length),
            Some(index) => self
                .position(index, length, target.name, Shape::column(length))
                .map(|place| place..place + 1),
        };
        let binding = &mut self.scope.bindings[symbol];
        let Some(places) = places else {
            binding.unplaced.push(part);
            return None;
        };
        let Some((place, first)) = places
            .clone()
            .find_map(|place| Some((place, part.given(&binding.elements[place])?)))
        else {
            return Some(Subject { symbol, places });
        };
        binding.unplaced.push(part);
        let noun = match binding.kind {
            NameKind::State if part == Part::Next => Part::Equation.noun(),
            _ => part.noun(),
        };
        let message = format!(
            "{} has a second {noun}",
            quote(&binding.element_name(place))
        );
        let error = Diagnostic::new(Code::Duplicate, target.span, message);
        self.fail(
            error
                .with_label(first, "the first is here")
                .with_hint("remove one of the two"),
        )
    }

    fn owner(&mut self, target: Target, part: Part) -> Option<usize> {
        let Some(symbol) = self.scope.find(self.source(target.name)) else {
            return self.undeclared_subject(target, part);
        };
        let binding = &self.scope.bindings[symbol];
        // In a classic file each clause is about a declaration, and a repeated one has its error.
        if self.tree.spelling == Spelling::Classic {
            return (binding.span == target.name).then_some(symbol);
        }
        match part.owners().contains(&binding.kind) {
            true => Some(symbol),
            false => self.wrong_kind(symbol, target, part),
        }
    }

    fn token_after(&self, span: Span) -> Option<Lexeme> {
        let next = self
            .tree
            .tokens
            .partition_point(|token| token.span.start < span.end);
        self.tree.tokens.get(next).copied()
    }

    fn wrong_kind(&mut self, symbol: usize, target: Target, part: Part) -> Option<usize> {
        let binding = &self.scope.bindings[symbol];
        let (name, kind) = (quote(binding.name), noun(binding.kind));
        let message = format!("{name} is {kind}, so it has no {}", part.noun());
        let error = Diagnostic::new(Code::WrongKind, target.name, message)
            .with_label(binding.span, "declared here");
        let prime = self
            .token_after(target.span)
            .filter(|token| token.kind == Kind::Prime);
        let (start, end) = (Span::at(target.span.start), Span::at(target.span.end));
        let error = match (binding.kind, part, prime) {
            (NameKind::State, Part::Law, _) => error
                .with_hint("a state's equation gives its derivative, marked with `'`, or in discrete time its `next` value")
                .with_fix("Add `'`", Edit::new(end, "'"))
                .with_fix("Add `next`", Edit::new(start, "next ")),
            (NameKind::Memory, Part::Law, _) => error
                .with_hint("`next` gives the value that a job gives a memory")
                .with_fix("Add `next`", Edit::new(start, "next ")),
            (NameKind::Memory, Part::Equation, _) => {
                error.with_hint("a memory changes once a period, as in `next z = z + period * e`")
            }
            (NameKind::Input, _, Some(prime)) => error
                .with_hint("an input's law gives its value, with no `'`")
                .with_fix("Remove `'`", Edit::new(prime.span, "")),
            (NameKind::Input, Part::Next, _) => {
                error.with_hint("an input's law has no `next`; `actuation delayed` makes it act a period later")
            }
            _ => {
                let owners: Vec<String> = part.owners().iter().map(|&kind| noun(kind).to_owned()).collect();
                return self.fail(error.with_hint(format!("only {} has one", either(&owners))));
            }
        };
        let stands_in = binding
            .elements
            .iter()
            .any(|element| element.formula.is_none());
        self.report.push(error);
        stands_in.then_some(symbol)
    }

    fn undeclared_subject(&mut self, target: Target, part: Part) -> Option<usize> {
        let span = target.name;
        let name = self.source(span);
        if self.report.is_full() {
            return None;
        }
        let meant = self.scope.resembling(name, |binding| {
            part.is_lacking(binding) && !self.subjects.contains(&(binding.name, part))
        });
        if part == Part::Initial && meant.is_none() && self.is_excused(name) {
            return None;
        }
        let owner = part.owners()[0];
        let error = Diagnostic::new(
            Code::UnknownName,
            span,
            format!("unknown name {}", quote(name)),
        );
        let insert = |text: String| Edit::new(Span::at(span.start), text);
        let declare = |error: Diagnostic| {
            let line = format!(
                "{} {name}{}",
                owner.keyword(),
                crate::token::line_end(self.text)
            );
            let line_start = self.text[..span.start]
                .rfind(['\r', '\n'])
                .map_or(0, |end| end + 1);
            let title = format!("Declare {} as {}", quote(name), noun(owner));
            error.with_fix(title, Edit::new(Span::at(line_start), line))
        };
        let error = match (meant, part, self.token_after(span)) {
            (Some(symbol), ..) => error.with_suggestion(self.scope.bindings[symbol].name),
            _ if target.index.is_some() => {
                error.with_hint(format!("declare it with its length, as in `{} x[2]`", owner.keyword()))
            }
            (_, Part::Law, Some(equals)) if statement_keyword(name).is_some() => {
                let value = self
                    .token_after(equals.span)
                    .map_or(equals.span.end, |next| next.span.start);
                let message = format!("{} takes no `=`", quote(name));
                Diagnostic::new(Code::Syntax, equals.span, message)
                    .with_hint("the value follows the keyword, as in `period 0.2`")
                    .with_fix("Remove `=`", Edit::new(Span::new(span.end, value), " "))
            }
            (_, Part::Law, _) => declare(error)
                .with_hint("declare it with `input`, or start the line with `const` or `let` to name a value")
                .with_fix("Make it a `const`", insert("const ".to_owned()))
                .with_fix("Make it a `let`", insert("let ".to_owned())),
            (_, Part::Equation, _) => declare(error).with_hint("declare it with `state`"),
            (_, Part::Next, _) => declare(error).with_hint("declare it with `memory`, or with `state` if it belongs to the plant"),
            (_, Part::Initial, _) => error.with_hint("declare it with `state`"),
        };
        self.report.push(error);
        meant
    }
}
