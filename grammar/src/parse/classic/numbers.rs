//! The numbers after the control laws. Line ends among them mean nothing, so they are read only
//! if their count is right; if it is wrong, the lines show where.

use super::words::{Word, span_of};
use super::{Lost, Reader};
use crate::internal::StatementForm;
use crate::parse::decimal_comma;
use crate::report::{counted, quote};
use crate::syntax::{Bounds, Clause, Constraint, ExprKind, ExprRef, Limit, Sampling, Time};
use crate::token::Kind;
use crate::{Code, Diagnostic, Span};

/// Two numbers that share a line in the standard layout.
#[derive(Clone, Copy)]
enum Pair {
    Times,
    Misses,
    Safe(Span),
    Initial(Span),
}

impl Reader<'_> {
    pub(super) fn numbers(&mut self, states: &[Span]) -> Result<(), Lost> {
        let mut pairs = vec![Pair::Times, Pair::Misses];
        pairs.extend(states.iter().copied().map(Pair::Safe));
        pairs.extend(states.iter().copied().map(Pair::Initial));
        let (words, needed) = (self.rest, 2 * pairs.len());
        let numbers = words.iter().take_while(|word| word.is_number()).count();

        let aligned = words.len() == needed || numbers == needed;
        let error = (words.len() != needed).then(|| self.miscount(&pairs, numbers));
        let sure = error.as_ref().map_or(usize::MAX, |error| error.span.start);
        for (index, word) in words.iter().take(needed).enumerate() {
            if word.span().start < sure {
                let (label, meaning) = self.describe(&pairs, index);
                self.field(word.span(), label, meaning);
            }
        }
        if aligned {
            for (row, &pair) in pairs.iter().enumerate() {
                let values = [0, 1].map(|side| self.value(&pairs, 2 * row + side));
                self.pair(pair, values);
            }
        }
        error.map_or(Ok(()), |error| Err(error.into()))
    }

    fn value(&mut self, pairs: &[Pair], index: usize) -> ExprRef {
        let word = self.rest[index];
        if word.is_number() {
            return self.literal(word);
        }
        self.report.push(self.not_a_number(pairs, index));
        self.tree.exprs.malformed(word.span())
    }

    fn pair(&mut self, pair: Pair, [low, high]: [ExprRef; 2]) {
        let (first, second) = (self.tree.exprs[low].span, self.tree.exprs[high].span);
        let span = first.to(second);
        let bounds = Bounds { low, high, span };
        let seconds = |value, span| Time {
            value,
            span,
            units_per_second: 1,
        };
        match pair {
            Pair::Times => {
                self.statement(
                    StatementForm::Period,
                    first,
                    [Clause::Period(Sampling::Period(seconds(low, first)))],
                );
                self.statement(
                    StatementForm::Step,
                    second,
                    [Clause::Step(seconds(high, second))],
                );
            }
            Pair::Misses => {
                let clause = Clause::Constraint(Constraint::Misses(low, high));
                self.statement(StatementForm::Constraint(None), span, [clause]);
            }
            Pair::Safe(name) => {
                let state = self.tree.exprs.push(ExprKind::Name(name), name);
                let clause = Clause::Safe(vec![Limit::Range(state, bounds)], None);
                self.statement(StatementForm::Safe, span, [clause]);
            }
            Pair::Initial(name) => self.statement(
                StatementForm::Initial,
                span,
                [Clause::Initial(name.into(), bounds)],
            ),
        }
        self.tree.rows.push(span);
    }

    fn describe_pair(&self, pair: Pair) -> String {
        match pair {
            Pair::Times => "the period and the step".to_owned(),
            Pair::Misses => "the number of misses and the window".to_owned(),
            Pair::Safe(name) => format!("the safe range of {}", quote(self.source(name))),
            Pair::Initial(name) => format!("the initial range of {}", quote(self.source(name))),
        }
    }

    /// The label and the meaning of the number at `index`.
    fn describe(&self, pairs: &[Pair], index: usize) -> (String, String) {
        let pair = pairs[index / 2];
        let end = |side| format!("the {side} end of {}", self.describe_pair(pair));
        let (label, meaning) = match (pair, index.is_multiple_of(2)) {
            (Pair::Times, true) => ("period:", "the period in seconds"),
            (Pair::Times, false) => ("step:", "the integration step in seconds"),
            (Pair::Misses, true) => ("misses:", "the number of misses m"),
            (Pair::Misses, false) => ("window:", "the window K in periods"),
            (Pair::Safe(name), true) => {
                return (format!("safe {}:", self.source(name)), end("lower"));
            }
            (Pair::Initial(name), true) => {
                return (format!("initial {}:", self.source(name)), end("lower"));
            }
            (_, false) => return ("to".to_owned(), end("upper")),
        };
        (label.to_owned(), meaning.to_owned())
    }

    fn not_a_number(&self, pairs: &[Pair], index: usize) -> Diagnostic {
        let word = self.rest[index];
        let (_, meaning) = self.describe(pairs, index);
        let signed = matches!(word.tokens[0].kind, Kind::Plus | Kind::Minus);
        if let Some(mut error) = decimal_comma(self.text, &word.tokens[signed.into()..]) {
            error.message = format!("expected {meaning}, but {}", error.message);
            return error
                .with_hint("decimals take a point, and only white space separates two numbers");
        }
        let has = |kind| word.tokens.iter().any(|token| token.kind == kind);
        let hint = if has(Kind::Comma) || self.source(word.span()).contains(';') {
            "only white space separates the numbers of a classic file, and decimals take a point"
        } else if signed && word.tokens.len() == 1 {
            "no space may stand between a sign and its number"
        } else {
            "this field is a plain number; units and expressions need the extended language"
        };
        self.expected(&meaning, Some(word.span())).with_hint(hint)
    }

    /// The likeliest cause of a wrong count of words, of which the first `numbers` are numbers.
    fn miscount(&self, pairs: &[Pair], numbers: usize) -> Diagnostic {
        let (words, needed) = (self.rest, 2 * pairs.len());
        if numbers < needed && numbers < words.len() {
            return self.not_a_number(pairs, numbers);
        }
        let tally = format!(
            "{needed} numbers must follow the expressions (period and step, misses and window, \
             each safe range, each initial range), and the file has {numbers}"
        );
        if numbers != needed
            && let Some(error) = self.misplaced_line(pairs, &words[..numbers], &tally)
        {
            return error;
        }
        let Some(extra) = words.get(needed) else {
            let (_, meaning) = self.describe(pairs, numbers);
            return self
                .expected(&meaning, None)
                .with_hint(format!("a line is missing here or above: {tally}"));
        };
        let span = crate::token::extent(extra.rest_of_line);
        let mut error = self.expected(
            "the end of the file after the last initial range",
            Some(span),
        );
        error.code = Code::TrailingText;
        error.with_hint(match extra.is_number() {
            true => format!("there is a line too many here or above: {tally}"),
            false => "remove the text, or make it a comment with `#`".to_owned(),
        })
    }

    fn misplaced_line(&self, pairs: &[Pair], numbers: &[Word], tally: &str) -> Option<Diagnostic> {
        let whole = |index: usize| numbers.get(index).and_then(|word| word.whole(self.text));
        let is_constraint = |index| {
            whole(index)
                .zip(whole(index + 1))
                .is_some_and(|(m, k)| m <= k)
        };
        let surplus = numbers.len().saturating_sub(2 * pairs.len());
        if surplus > 0
            && numbers[surplus].starts_line
            && !is_constraint(2)
            && is_constraint(surplus + 2)
        {
            let error = self.expected("the period and the step", span_of(&numbers[..surplus]));
            let times = span_of(&numbers[surplus..surplus + 2])?;
            return Some(error.with_label(times, "these look like them").with_hint(
                "this line is one too many; some tools derived from SAW put an error bound here, \
                 which is written `+ [-e, e]` in the control law",
            ));
        }

        let lines: Vec<&[Word]> = numbers.chunk_by(|_, next| !next.starts_line).collect();
        let in_pairs = 2 * lines.iter().filter(|line| line.len() == 2).count() >= lines.len();
        let odd = lines.iter().zip(pairs).find(|(line, _)| line.len() != 2);
        if let Some((line, &pair)) = odd.filter(|_| in_pairs) {
            let what = format!("{} as two numbers", self.describe_pair(pair));
            let hint = format!("this line has {}; {tally}", counted(line.len(), "number"));
            return Some(self.expected(&what, span_of(line)).with_hint(hint));
        }

        let constraint = numbers
            .get(2..4)
            .filter(|_| whole(2).is_none() || whole(3).is_none())?;
        let error = self.expected(
            "the number of misses and the window (whole numbers)",
            span_of(constraint),
        );
        let cause = if surplus > 0 {
            "there is a line too many"
        } else {
            "a line is missing"
        };
        Some(
            error
                .with_label(span_of(&numbers[..2])?, "read as the period and the step")
                .with_hint(format!("{cause} here or above: {tally}")),
        )
    }
}
