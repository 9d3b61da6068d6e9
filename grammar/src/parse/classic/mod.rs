//! The classic format. Its header says how many fields follow, which no context-free grammar can
//! follow, so the fields are walked here and the grammar parses the expressions.

mod detect;
mod numbers;
mod words;

pub(super) use detect::{detect, mark_titles};
use words::Word;

use super::grammar::FormulaParser;
use super::{run, salvage};
use crate::internal::{LoopStatement, NameKind, StatementForm};
use crate::report::{Report, counted, over_limit, quote};
use crate::syntax::{Clause, Definition, ExprKind, ExprRef, Tree};
use crate::token::{Kind, Lexeme, extent};
use crate::{Code, Diagnostic, Field, Span, limits};

const HEADER_HINT: &str =
    "a classic file starts with three whole numbers: states, inputs, and cells per state";

pub(super) fn parse(text: &str, tokens: &[Lexeme], tree: &mut Tree, report: &mut Report) {
    let words: Vec<Word> = words::lines(tokens).flat_map(words::words).collect();
    let end = Span::at(words.last().map_or(0, |word| word.span().end));
    let mut reader = Reader {
        text,
        rest: &words,
        end,
        tree,
        report,
    };
    if let Err(error) = reader.file() {
        report.push(*error);
    }
}

/// An error after which the places of the remaining fields would be guesses.
type Lost = Box<Diagnostic>;

struct Reader<'a> {
    text: &'a str,
    rest: &'a [Word<'a>],
    /// Just after the last word.
    end: Span,
    tree: &'a mut Tree,
    report: &'a mut Report,
}

impl<'a> Reader<'a> {
    fn file(&mut self) -> Result<(), Lost> {
        let (states, inputs) = self.header()?;
        let names = self.names(states, inputs)?;
        self.formulas(&names, states)?;
        self.numbers(&names[..states])
    }

    fn source(&self, span: Span) -> &'a str {
        &self.text[span.range()]
    }

    /// "expected `what`", with what stands at `found` or else the end of the file.
    fn expected(&self, what: &str, found: Option<Span>) -> Diagnostic {
        let shown = found.map_or("the end of the file".to_owned(), |span| {
            quote(self.source(span))
        });
        let message = format!("expected {what}, found {shown}");
        Diagnostic::new(Code::ClassicField, found.unwrap_or(self.end), message)
    }

    fn next_span(&self) -> Option<Span> {
        self.rest.first().map(Word::span)
    }

    fn field(&mut self, span: Span, label: impl Into<String>, meaning: impl Into<String>) {
        let (label, meaning) = (label.into(), meaning.into());
        self.tree.fields.push(Field {
            span,
            label,
            meaning,
        });
    }

    fn statement(
        &mut self,
        kind: StatementForm,
        span: Span,
        clauses: impl IntoIterator<Item = Clause>,
    ) {
        self.tree
            .push_statement(LoopStatement { kind, span }, clauses);
    }

    /// The expression for a word that is a number.
    fn literal(&mut self, word: Word) -> ExprRef {
        let digits = word.tokens[word.tokens.len() - 1].span;
        let number = self.tree.exprs.push(ExprKind::Number(digits), word.span());
        match word.tokens[0].kind {
            Kind::Minus => self.tree.exprs.push(ExprKind::Neg(number), word.span()),
            _ => number,
        }
    }

    fn count(
        &mut self,
        label: &str,
        meaning: &str,
        least: usize,
    ) -> Result<(Word<'a>, usize), Lost> {
        let word = self.rest.first().copied();
        let value = word
            .and_then(|word| word.whole(self.text))
            .filter(|&value| value >= least);
        let Some((word, value)) = word.zip(value) else {
            let what = format!("{meaning} (a whole number from {least})");
            return Err(self
                .expected(&what, self.next_span())
                .with_hint(HEADER_HINT)
                .into());
        };
        self.field(word.span(), label, meaning);
        self.rest = &self.rest[1..];
        Ok((word, value))
    }

    fn header(&mut self) -> Result<(usize, usize), Lost> {
        let (first, states) = self.count("states:", "the number of states", 1)?;
        let (second, inputs) = self.count("inputs:", "the number of inputs", 0)?;
        if states > limits::STATES {
            return Err(over_limit(first.span(), "states", limits::STATES)
                .with_hint(HEADER_HINT)
                .into());
        }
        if inputs > limits::INPUTS {
            return Err(over_limit(second.span(), "inputs", limits::INPUTS)
                .with_hint(HEADER_HINT)
                .into());
        }
        let (third, _) = self.count("cells:", "the number of cells per state", 1)?;
        let cells = self.literal(third);
        self.statement(
            StatementForm::Grid,
            third.span(),
            [Clause::Grid(vec![cells])],
        );
        self.tree.rows.push(first.span().to(third.span()));

        let extra = self.rest.iter().take_while(|word| word.is_number()).count();
        if extra > 0 {
            let what = "the name of the first state after the three numbers of the header";
            let error = self.expected(what, self.next_span()).with_hint(
                "some tools derived from SAW add a fourth header number, which has no \
                 meaning here; remove it",
            );
            self.report.push(error);
            self.rest = &self.rest[extra..];
        }
        Ok((states, inputs))
    }

    fn names(&mut self, states: usize, inputs: usize) -> Result<Vec<Span>, Lost> {
        let promise = format!(
            "the header announces {} and {}",
            counted(states, "state"),
            counted(inputs, "input")
        );
        let mut names: Vec<Span> = Vec::new();
        for (kind, count) in [(NameKind::State, states), (NameKind::Input, inputs)] {
            let start = names.len();
            let mut lost = None;
            for ordinal in 1..=count {
                let meaning = format!("the name of {} {ordinal}", kind.keyword());
                // A declared name alone on its line is the first derivative, come too early.
                let is_formula = |word: &Word| {
                    let source = self.source(word.span());
                    word.starts_line
                        && word.ends_line()
                        && names.iter().any(|&name| self.source(name) == source)
                };
                let Some(word) = self
                    .rest
                    .first()
                    .filter(|word| word.is_name() && !is_formula(word))
                else {
                    lost = Some(self.expected(&meaning, self.next_span()).with_hint(format!(
                        "{promise}; a name starts with a letter or `_`, and spaces \
                         separate the names"
                    )));
                    break;
                };
                let label = if ordinal == 1 {
                    format!("{}s:", kind.keyword())
                } else {
                    String::new()
                };
                names.push(word.span());
                self.field(word.span(), label, meaning);
                self.rest = &self.rest[1..];
            }
            if let Some(span) = names[start..].iter().copied().reduce(Span::to) {
                let declare = |&name: &Span| Clause::Declare(kind, name.into(), Definition::None);
                self.statement(
                    StatementForm::Declaration(kind),
                    span,
                    names[start..].iter().map(declare),
                );
            }
            if let Some(error) = lost {
                return Err(error.into());
            }
        }
        let row = names[0].to(names[names.len() - 1]);
        self.tree.rows.push(row);
        if self.rest.first().is_some_and(|word| !word.starts_line) {
            let what = format!("the end of the line after {}", counted(names.len(), "name"));
            let error = self
                .expected(&what, self.next_span())
                .with_label(row, "read as the names");
            return Err(error
                .with_hint(format!("{promise}; correct it, or the names"))
                .into());
        }
        Ok(names)
    }

    fn formulas(&mut self, names: &[Span], states: usize) -> Result<(), Lost> {
        let layout = format!(
            "after the names come {} and {}, each on a line of its own",
            counted(states, "derivative"),
            counted(names.len() - states, "control law")
        );
        for (index, &name) in names.iter().enumerate() {
            let is_state = index < states;
            let (role, mark) = if is_state {
                ("derivative", "'")
            } else {
                ("control law", "")
            };
            let meaning = format!("the {role} of {}", quote(self.source(name)));
            let line = words::first_line(self.rest);
            let Some(first) = line.first().filter(|_| !words::are_bare_numbers(line)) else {
                let error = self.expected(&meaning, words::span_of(line));
                return Err(error
                    .with_hint(format!("a line is missing here or above: {layout}"))
                    .into());
            };
            self.rest = &self.rest[line.len()..];
            let (tokens, span) = (first.rest_of_line, extent(first.rest_of_line));
            let value = self.formula(tokens, &meaning);
            if is_state {
                self.statement(
                    StatementForm::Equation,
                    span,
                    [Clause::Equation(name.into(), value)],
                );
            } else {
                self.statement(StatementForm::Law, span, [Clause::Law(name.into(), value)]);
            }
            self.field(span, format!("{}{mark} =", self.source(name)), meaning);
            self.tree.rows.push(span);
        }

        let line = words::first_line(self.rest);
        if words::is_formula(line) {
            // Which line is the extra one cannot be told, so the laws are not held to be laws.
            for (_, clause) in &mut self.tree.clauses {
                if let Clause::Law(_, value) = *clause {
                    *clause = Clause::Wreckage(value);
                }
            }
            let error = self.expected("the period and the step", words::span_of(line));
            return Err(error
                .with_hint(format!("there is a line too many here or above: {layout}"))
                .into());
        }
        Ok(())
    }

    fn formula(&mut self, tokens: &[Lexeme], meaning: &str) -> ExprRef {
        let (value, errors) = run(self.text, tokens, &mut self.tree.exprs, |exprs, triples| {
            FormulaParser::new().parse(exprs, triples)
        });
        let has_left_side = tokens.iter().any(|token| token.kind == Kind::Equals);
        for mut error in errors {
            error.message = format!("in {meaning}: {}", error.message);
            if has_left_side {
                error.hint =
                    Some("a classic file holds only the right side of each equation".to_owned());
            }
            self.report.push(error);
        }
        value.unwrap_or_else(|| salvage::expression(tokens, |_| false, &mut self.tree.exprs))
    }
}
