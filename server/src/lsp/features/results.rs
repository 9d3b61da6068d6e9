//! What the verifier adds to a hover: a value's bounds, and the verdict on the initial set.

use saw_grammar::internal::{LoopSymbol, StatementForm};
use saw_grammar::{Span, TokenKind};

use super::hover::{self, Hover};
use crate::lsp::assessment::Assessment;
use crate::lsp::markup::Block;
use crate::lsp::snapshot::Snapshot;
use crate::lsp::standing::Standing;
use crate::margin::Margin;
use crate::wording;

/// Elements of a vector whose bounds a hover lists.
const LISTED: usize = 12;

/// What the language has to say at the cursor, and then the results. `shows_diagnostics` says that
/// the client puts a diagnostic's message above the hover.
pub fn hover(
    snapshot: &Snapshot,
    assessment: Assessment,
    offset: usize,
    shows_diagnostics: bool,
) -> Option<Hover> {
    let outline = snapshot.outline();
    let token = outline.token_at(offset);
    if token.is_some_and(|token| matches!(token.kind, TokenKind::Comment | TokenKind::DocComment)) {
        return None;
    }
    let part = |span: Span, blocks| Hover { span, blocks };
    let named = token.zip(outline.symbol_at(offset));
    let bounds =
        named.map(|(token, symbol)| part(token.span, bounds(snapshot, assessment, symbol, offset)));
    let initial = outline.statement_at(offset);
    let initial = initial.filter(|statement| statement.kind == StatementForm::Initial);
    let verdict = initial.map(|statement| {
        let is_underlined = snapshot
            .verdict_span()
            .is_some_and(|span| span.touches(offset));
        let is_told = shows_diagnostics && is_underlined && assessment.standing.outcome().is_some();
        part(statement.span, verdict(snapshot, assessment, is_told))
    });
    let parts = [hover::at(snapshot, offset), bounds, verdict]
        .into_iter()
        .flatten();
    parts
        .filter(|part| !part.blocks.is_empty())
        .reduce(|mut first, second| {
            first.blocks.extend(second.blocks);
            first
        })
}

/// Of a vector, the element under the cursor, or else the first few.
fn bounds(
    snapshot: &Snapshot,
    assessment: Assessment,
    symbol: &LoopSymbol,
    offset: usize,
) -> Vec<Block> {
    let mut margins = assessment.bounds(snapshot);
    margins.retain(|margin| is_element(&margin.name, &symbol.name));
    let token = snapshot.outline().token_at(offset);
    let written = &snapshot.source[token.map_or(offset, |token| token.span.start)..];
    let is_meant = |margin: &Margin| written.starts_with(&margin.name);
    if margins.iter().any(is_meant) {
        margins.retain(is_meant);
    }
    let listed = margins.iter().take(LISTED);
    let line =
        |margin: &Margin| Block::Labelled(margin.name.clone(), wording::margin_summary(margin));
    let more = margins.len().checked_sub(LISTED).filter(|&more| more > 0);
    let more = more.map(|more| Block::Prose(format!("And {more} more.")));
    listed.map(line).chain(more).collect()
}

fn is_element(name: &str, of: &str) -> bool {
    let is_index = |rest: &str| {
        let inside = rest
            .strip_prefix('[')
            .and_then(|rest| rest.strip_suffix(']'));
        inside.is_some_and(|index| index.parse::<usize>().is_ok())
    };
    name.strip_prefix(of)
        .is_some_and(|rest| rest.is_empty() || is_index(rest))
}

fn verdict(snapshot: &Snapshot, assessment: Assessment, is_told: bool) -> Vec<Block> {
    let standing = assessment.standing;
    let summary = standing.summary(snapshot);
    let headline = match summary.split_once(": ") {
        Some((verdict, rest)) => Block::Labelled(verdict.into(), rest.into()),
        None => Block::Prose(summary),
    };
    let mut blocks = Vec::from_iter((!is_told).then_some(headline));
    let details = standing.details(snapshot).into_iter();
    blocks.extend(details.map(|detail| Block::Labelled(detail.label.into(), detail.text)));
    if let Standing::Verdict { seconds, .. } = standing {
        blocks.push(Block::Labelled("time".into(), wording::duration(seconds)));
    }
    let replay = standing.replay(snapshot);
    blocks.extend(replay.map(|command| Block::Code("sh", command)));
    blocks
}
