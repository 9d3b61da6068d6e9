//! Cuts extended text into statements, and parses each.

use std::ops::Range;

use super::grammar::StatementParser;
use super::{depth_after, is_code, keywords, matrix, run, salvage, strays};
use crate::internal::{LoopStatement, StatementForm};
use crate::report::{Report, quote};
use crate::syntax::{ExprKind, Tree};
use crate::token::{Keyword, Kind, Lexeme, extent};
use crate::{Code, Diagnostic};

pub(super) fn parse(text: &str, tokens: &mut [Lexeme], tree: &mut Tree, report: &mut Report) {
    for range in split(text, tokens) {
        let mut code: Vec<Lexeme> = tokens[range.clone()]
            .iter()
            .copied()
            .filter(is_code)
            .collect();
        let misspelt = keywords::mark(text, &mut code);
        let originals = tokens[range].iter_mut().filter(|token| is_code(token));
        originals
            .zip(&code)
            .for_each(|(original, marked)| *original = *marked);

        let kind = keywords::classify(&code);
        let (clauses, errors) = match (kind, matrix::punctuate(text, &code)) {
            // Past the last error that is listed, explaining more would only cost time.
            _ if report.is_full() => (None, Vec::new()),
            (StatementForm::Unknown, _) => (None, vec![not_a_statement(text, &code)]),
            (_, Err(error)) => (None, vec![*error]),
            (_, Ok(punctuated)) => run(
                text,
                punctuated.as_ref().unwrap_or(&code),
                &mut tree.exprs,
                |exprs, triples| StatementParser::new().parse(exprs, triples),
            ),
        };
        misspelt
            .into_iter()
            .chain(errors)
            .for_each(|error| report.push(error));
        let clauses = clauses.unwrap_or_else(|| salvage::clauses(kind, &code, &mut tree.exprs));
        tree.push_statement(
            LoopStatement {
                kind,
                span: extent(&code),
            },
            clauses,
        );
    }
    let nodes = &tree.exprs.nodes;
    let matrices = nodes
        .iter()
        .filter(|node| matches!(node.kind, ExprKind::Matrix(_)));
    let entries = matrices.flat_map(|matrix| matrix.kind.operands());
    tree.entries = entries.map(|entry| nodes[entry].span).collect();
}

/// The tokens of each statement, from its first token of code to its last.
fn split(text: &str, tokens: &[Lexeme]) -> Vec<Range<usize>> {
    let mut statements: Vec<Range<usize>> = Vec::new();
    let (mut depth, mut new_line) = (0, true);
    // A row such as `period 1` looks like a statement, but not to the matrix around it.
    let mut matrix_end = 0;
    for (index, token) in tokens.iter().enumerate() {
        new_line |= token.kind == Kind::Newline;
        if !is_code(token) {
            continue;
        }
        match statements.last_mut() {
            Some(open)
                if !new_line
                    || index < matrix_end
                    || continues(text, &tokens[open.clone()], depth, &tokens[index..]) =>
            {
                open.end = index + 1;
            }
            _ => {
                statements.push(index..index + 1);
                depth = 0;
                matrix_end = index + matrix::closed_length(text, &tokens[index..]).unwrap_or(0);
            }
        }
        depth = depth_after(depth, token.kind);
        new_line = false;
    }
    statements
}

/// Whether a line belongs to the statement above it. A line that can only be a statement never
/// does, so that an unclosed bracket does not swallow the rest of the file.
fn continues(text: &str, statement: &[Lexeme], depth: usize, line: &[Lexeme]) -> bool {
    let last = statement[statement.len() - 1].kind;
    if depth == 0 && last != Kind::Comma && last.operator().is_none() {
        return false;
    }
    let opener = keywords::statement_keyword(statement[0].text(text));
    let fits = match (opener, line.get(1)) {
        (Some(Keyword::Initial), _) if keywords::formula_form(line) == Some(StatementForm::Law) => {
            last == Kind::Comma && depth == 0
        }
        (
            Some(
                Keyword::Period | Keyword::Step | Keyword::Rate | Keyword::Horizon | Keyword::Safe,
            ),
            Some(second),
        ) => keywords::unit(second.text(text)).is_some(),
        _ => false,
    };
    fits || !starts_statement(text, line)
}

/// Whether the first tokens are typical of the start of a statement.
pub(super) fn starts_statement(text: &str, line: &[Lexeme]) -> bool {
    let [first, second, ..] = line else {
        return false;
    };
    let keyword = || keywords::statement_keyword(first.text(text)).is_some();
    first.kind == Kind::Name
        && match second.kind {
            Kind::Number => keyword(),
            Kind::Name => keyword() && !keywords::follows_values(second.text(text)),
            _ => keywords::formula_form(line).is_some(),
        }
}

fn not_a_statement(text: &str, tokens: &[Lexeme]) -> Diagnostic {
    if let Some(&stray) = tokens
        .iter()
        .take(2)
        .find(|token| matches!(token.kind, Kind::Stray | Kind::Semicolon))
    {
        return strays::explain(text, stray);
    }
    let first = tokens[0];
    let message = format!("no statement starts with {}", quote(first.text(text)));
    let hint = if first.kind.operator().is_some() || first.kind == Kind::Comma {
        "to continue the line above, put this at the end of that line"
    } else {
        "a line is an equation `x' = …`, a control law `u = …`, a statement with a keyword \
         such as `state`, or a comment after `#`"
    };
    Diagnostic::new(Code::Syntax, first.span, message).with_hint(hint)
}
