//! Decides which words are keywords. A word is one only where no name could stand.

use crate::internal::{NameKind, StatementForm};
use crate::report::{closest, quote};
use crate::token::{Keyword, Kind, Lexeme};
use crate::{Code, Diagnostic};

const OPENERS: &[(&str, Keyword)] = &[
    ("state", Keyword::State),
    ("input", Keyword::Input),
    ("const", Keyword::Const),
    ("let", Keyword::Let),
    ("disturbance", Keyword::Disturbance),
    ("parameter", Keyword::Parameter),
    ("period", Keyword::Period),
    ("misses", Keyword::Misses),
    ("meets", Keyword::Meets),
    ("on", Keyword::On),
    ("actuation", Keyword::Actuation),
    ("safe", Keyword::Safe),
    ("initial", Keyword::Initial),
    ("check", Keyword::Check),
    ("grid", Keyword::Grid),
    ("step", Keyword::Step),
    ("memory", Keyword::Memory),
    ("next", Keyword::Next),
    ("rate", Keyword::Rate),
    ("horizon", Keyword::Horizon),
];

/// Words that people try for an opener, and that are too far from it for `closest`.
const SYNONYMS: &[(&str, &str)] = &[
    ("constant", "const"),
    ("param", "parameter"),
    ("init", "initial"),
    ("miss", "misses"),
    ("var", "state"),
    ("control", "input"),
    ("noise", "disturbance"),
    ("frequency", "rate"),
    ("until", "horizon"),
];

const PHRASE_WORDS: &[(&str, Keyword)] = &[
    ("in", Keyword::In),
    ("at", Keyword::At),
    ("most", Keyword::Most),
    ("least", Keyword::Least),
    ("row", Keyword::Row),
    ("miss", Keyword::Miss),
    ("zero", Keyword::Zero),
    ("hold", Keyword::Hold),
    ("immediate", Keyword::Immediate),
    ("delayed", Keyword::Delayed),
    ("always", Keyword::Always),
    ("samples", Keyword::Samples),
    ("overrun", Keyword::Overrun),
    ("kill", Keyword::Kill),
    ("skip", Keyword::Skip),
];

const UNITS: &[(&str, Keyword)] = &[
    ("s", Keyword::Unit(1)),
    ("ms", Keyword::Unit(1_000)),
    ("us", Keyword::Unit(1_000_000)),
    ("\u{B5}s", Keyword::Unit(1_000_000)),
    ("\u{3BC}s", Keyword::Unit(1_000_000)),
];

const RATE_UNITS: &[(&str, Keyword)] = &[("Hz", Keyword::Hertz(1)), ("kHz", Keyword::Hertz(1_000))];

const CONNECTIVES: &[(&str, Keyword)] = &[("and", Keyword::And), ("or", Keyword::Or)];

fn find(table: &[(&str, Keyword)], word: &str) -> Option<Keyword> {
    let entry = table
        .iter()
        .find(|(name, _)| name.eq_ignore_ascii_case(word));
    entry.map(|&(_, keyword)| keyword)
}

/// The keyword that a word is at the start of a statement.
pub(crate) fn statement_keyword(word: &str) -> Option<Keyword> {
    find(OPENERS, word)
}

pub(crate) fn unit(word: &str) -> Option<Keyword> {
    find(UNITS, word).or_else(|| find(RATE_UNITS, word))
}

/// Whether a word can follow a value inside a statement.
pub(super) fn follows_values(word: &str) -> bool {
    ["in", "after", "and", "or"]
        .iter()
        .any(|known| known.eq_ignore_ascii_case(word))
}

/// Marks each `and` and `or` that follows a value between parentheses.
pub(super) fn mark_connectives(text: &str, tokens: &mut [Lexeme]) {
    let (mut depth, mut after_value) = (0usize, false);
    for token in tokens {
        match token.kind {
            Kind::OpenParen => depth += 1,
            Kind::CloseParen => depth = depth.saturating_sub(1),
            Kind::Name if after_value && depth > 0 => {
                token.kind = find(CONNECTIVES, token.text(text)).map_or(Kind::Name, Kind::Keyword);
            }
            _ => {}
        }
        after_value = token.kind.ends_value();
    }
}

/// The standard spelling of a keyword that opens a statement.
pub(super) fn spelling(opener: Keyword) -> Option<&'static str> {
    let entry = OPENERS.iter().find(|&&(_, keyword)| keyword == opener);
    entry.map(|&(name, _)| name)
}

/// Marks the keywords of one statement. A misspelt first word is an error, and is marked as the
/// keyword it resembles so that the rest of the statement still counts.
pub(super) fn mark(text: &str, tokens: &mut [Lexeme]) -> Option<Diagnostic> {
    mark_connectives(text, tokens);
    let first = tokens[0];
    let second = tokens.get(1).map(|token| token.kind);
    if first.kind != Kind::Name || formula_form(tokens).is_some() {
        return None;
    }
    let word = first.text(text);
    let (opener, error) = match statement_keyword(word) {
        Some(opener) => (opener, None),
        None if matches!(second, Some(Kind::Name | Kind::Number)) => {
            let meant = intended_opener(word)?;
            let message = format!("no statement starts with {}", quote(word));
            let error = Diagnostic::new(Code::Syntax, first.span, message).with_suggestion(meant);
            (statement_keyword(meant)?, Some(error))
        }
        None => return None,
    };
    tokens[0].kind = Kind::Keyword(opener);
    let mut context = opener;
    for index in 1..tokens.len() {
        if tokens[index].kind == Kind::Name {
            let next = tokens.get(index + 1).map_or("", |next| next.text(text));
            let keyword = inner(
                context,
                tokens[index - 1].kind,
                tokens[index].text(text),
                next,
            );
            tokens[index].kind = keyword.map_or(Kind::Name, Kind::Keyword);
            if keyword == Some(Keyword::After) {
                context = Keyword::After;
            }
        }
    }
    error
}

fn intended_opener(word: &str) -> Option<&'static str> {
    let synonym = SYNONYMS
        .iter()
        .find(|(tried, _)| tried.eq_ignore_ascii_case(word));
    let near = || closest(word, OPENERS.iter().map(|&(name, _)| name)).filter(|_| word.len() > 2);
    synonym.map(|&(_, opener)| opener).or_else(near)
}

/// `context` is the statement's opener, or `after` once that has come.
fn inner(context: Keyword, previous: Kind, word: &str, next: &str) -> Option<Keyword> {
    use Keyword::*;
    match (context, previous) {
        (Period | Step | Rate | Horizon | After, _) if previous.ends_value() => unit(word),
        (Safe, _) if previous.ends_value() && word.eq_ignore_ascii_case("after") => Some(After),
        (Const | Let | Next, _) => None,
        (Misses | Meets, Kind::Keyword(In)) => {
            (word.eq_ignore_ascii_case("a") && next.eq_ignore_ascii_case("row")).then_some(A)
        }
        (_, Kind::Keyword(Most | Least)) => None,
        (Misses | Meets | On | Actuation | Check, Kind::Keyword(_)) => find(PHRASE_WORDS, word),
        _ => (previous.ends_value() && word.eq_ignore_ascii_case("in")).then_some(In),
    }
}

/// Whether tokens start like `x' =` or like `u =`, with or without an index.
pub(super) fn formula_form(tokens: &[Lexeme]) -> Option<StatementForm> {
    let [first, rest @ ..] = tokens else {
        return None;
    };
    let is_indexed = first.is_indexed_by(*rest.first()?);
    let mut on_line = rest
        .iter()
        .take_while(|token| !matches!(token.kind, Kind::Newline | Kind::Comma));
    let mark = match is_indexed {
        true => on_line.find(|token| matches!(token.kind, Kind::Prime | Kind::Equals)),
        false => on_line.next(),
    };
    match (first.kind, mark?.kind) {
        (Kind::Name, Kind::Prime) => Some(StatementForm::Equation),
        (Kind::Name, Kind::Equals) => Some(StatementForm::Law),
        _ => None,
    }
}

/// What a statement with marked keywords sets out to say, well formed or not.
pub(super) fn classify(tokens: &[Lexeme]) -> StatementForm {
    use StatementForm::Declaration;
    match (tokens[0].kind, tokens.get(1).map(|token| token.kind)) {
        (Kind::Name, _) => formula_form(tokens).unwrap_or(StatementForm::Unknown),
        (Kind::Keyword(Keyword::On), Some(Kind::Keyword(Keyword::Overrun))) => {
            StatementForm::OnOverrun
        }
        (Kind::Keyword(opener), _) => match opener {
            Keyword::Memory => Declaration(NameKind::Memory),
            Keyword::Next => StatementForm::Next,
            Keyword::Horizon => StatementForm::Horizon,
            Keyword::State => Declaration(NameKind::State),
            Keyword::Input => Declaration(NameKind::Input),
            Keyword::Const => Declaration(NameKind::Constant),
            Keyword::Let => Declaration(NameKind::Let),
            Keyword::Disturbance => Declaration(NameKind::Disturbance),
            Keyword::Parameter => Declaration(NameKind::Parameter),
            Keyword::Period | Keyword::Rate => StatementForm::Period,
            Keyword::Misses | Keyword::Meets => StatementForm::Constraint(None),
            Keyword::On => StatementForm::OnMiss,
            Keyword::Actuation => StatementForm::Actuation,
            Keyword::Safe => StatementForm::Safe,
            Keyword::Initial => StatementForm::Initial,
            Keyword::Check => StatementForm::Check,
            Keyword::Grid => StatementForm::Grid,
            Keyword::Step => StatementForm::Step,
            _ => StatementForm::Unknown,
        },
        _ => StatementForm::Unknown,
    }
}
