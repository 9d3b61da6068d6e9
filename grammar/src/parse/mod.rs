//! Text to syntax tree. Each statement is parsed on its own, so an error never spreads past it.

mod classic;
mod errors;
mod extended;
mod keywords;
mod matrix;
mod misplaced;
mod salvage;
mod strays;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, unused_imports)]
    grammar,
    "/parse/grammar.rs"
);

use std::convert::Infallible;

pub(crate) use errors::decimal_comma;
pub(crate) use keywords::statement_keyword;

use crate::report::{Report, over_limit};
use crate::syntax::{Arena, Tree};
use crate::token::{self, Kind, Lexeme};
use crate::{Code, Diagnostic, Span, Spelling, encoding, limits};

type ParseError = lalrpop_util::ParseError<usize, Kind, Infallible>;
type Triples<'a> = &'a mut dyn Iterator<Item = (usize, Kind, usize)>;

/// Always gives a tree. It has no statements only if an error says why.
pub(crate) fn parse(text: &str, report: &mut Report) -> Tree {
    let mut tree = Tree {
        spelling: Spelling::Extended,
        tokens: Vec::new(),
        exprs: Arena::default(),
        statements: Vec::new(),
        clauses: Vec::new(),
        fields: Vec::new(),
        rows: Vec::new(),
        entries: Vec::new(),
    };
    if text.len() > limits::FILE_BYTES {
        report.push(encoding::too_large());
        return tree;
    }
    let mut tokens: Vec<Lexeme> = token::lex(text).take(limits::TOKENS + 1).collect();
    if let Some(excess) = tokens.get(limits::TOKENS) {
        let error = over_limit(excess.span, "tokens", limits::TOKENS);
        report.push(error.with_hint("name repeated expressions with `let`"));
        return tree;
    }

    let titles = classic::detect(text, &tokens);
    if let Some(titles) = &titles {
        classic::mark_titles(titles, &mut tokens, report);
    }
    strays::report_foreign_comments(text, &tokens, report);
    if titles.is_some() {
        tree.spelling = Spelling::Classic;
        for line in tokens.split_mut(|token| token.kind == Kind::Newline) {
            keywords::mark_connectives(text, line);
        }
        classic::parse(text, &tokens, &mut tree, report);
    } else {
        extended::parse(text, &mut tokens, &mut tree, report);
    }
    if tree.statements.is_empty() && !report.has_errors() {
        let error = Diagnostic::new(Code::EmptyModel, Span::at(0), "the file holds no model");
        report.push(error.with_hint("a model starts with its states, as in `state x, v`"));
    }
    tree.tokens = tokens;
    tree
}

/// Whether the grammar sees a token.
fn is_code(token: &Lexeme) -> bool {
    !matches!(
        token.kind,
        Kind::Newline | Kind::Comment | Kind::ForeignComment | Kind::Title
    )
}

/// Runs one of the grammar's parsers over tokens of code. The errors are empty exactly when the
/// tokens are well formed; there may be a result despite stray characters.
fn run<T>(
    text: &str,
    tokens: &[Lexeme],
    exprs: &mut Arena,
    parser: impl FnOnce(&mut Arena, Triples) -> Result<T, ParseError>,
) -> (Option<T>, Vec<Diagnostic>) {
    if let Some(bracket) = too_deep(tokens) {
        let error = over_limit(bracket, "brackets inside one another", limits::NESTING);
        return (
            None,
            vec![error.with_hint("name the inner parts with `let`")],
        );
    }
    let (clean, mut errors) = strays::remove(text, tokens);
    let start = exprs.nodes.len();
    let mut triples = clean.iter().enumerate().map(|(index, &token)| {
        let is_index = index > 0 && clean[index - 1].is_indexed_by(token);
        let kind = if is_index {
            Kind::OpenIndex
        } else {
            token.kind
        };
        (token.span.start, kind, token.span.end)
    });
    match parser(exprs, &mut triples) {
        Ok(result) => (Some(result), errors),
        Err(error) => {
            exprs.nodes.truncate(start);
            let failure = errors::Failure::new(text, &clean, error);
            if !failure.follows_any(&errors) {
                errors.push(failure.explain());
            }
            (None, errors)
        }
    }
}

fn too_deep(tokens: &[Lexeme]) -> Option<Span> {
    let mut depth = 0;
    let deepest = tokens.iter().find(|token| {
        depth = depth_after(depth, token.kind);
        depth > limits::NESTING
    });
    deepest.map(|token| token.span)
}

/// The number of open brackets after a token, given the number before it.
pub(crate) fn depth_after(depth: usize, kind: Kind) -> usize {
    (depth + usize::from(kind.opens())).saturating_sub(kind.closes().into())
}
