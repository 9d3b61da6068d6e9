//! The hover of a declared name: what the text says about it, its shape and its values.

use saw_grammar::internal::{LoopSymbol, NameKind, Shape, StatementForm};
use saw_grammar::{Span, Spelling};

use super::hints;
use crate::lsp::markup::Block;
use crate::lsp::snapshot::Snapshot;
use crate::{analysis, wording};

/// Characters of an expression that a hover quotes.
const LONGEST_QUOTE: usize = 400;
/// Equations and ranges of one name that a hover quotes.
const MOST_CLAUSES: usize = 12;
/// The corner of a matrix that a hover shows: what fits its window.
const CORNER: Shape = Shape {
    rows: 12,
    columns: 8,
};

pub fn blocks(snapshot: &Snapshot, symbol: &LoopSymbol) -> Vec<Block> {
    let mut lines = vec![declaration(snapshot, symbol)];
    lines.extend(clauses(snapshot, symbol));
    let mut blocks = vec![Block::Code("saw", lines.join("\n"))];
    blocks.extend(symbol.doc.clone().map(Block::Quote));
    if let Some(shape) = symbol.shape.filter(|&shape| shape != Shape::SCALAR) {
        blocks.push(Block::Prose(format!("It is {shape}.")));
        let entries = symbol.entries.as_deref();
        blocks.extend(entries.map(|entries| Block::Code("text", table(shape, entries))));
    }
    blocks.extend(remark(snapshot, symbol).map(Block::Prose));
    blocks
}

fn declaration(snapshot: &Snapshot, symbol: &LoopSymbol) -> String {
    let named = format!("{} {}", symbol.kind.keyword(), symbol.name);
    let sized = match symbol.shape {
        Some(Shape {
            rows: rows @ 2.., ..
        }) => format!("{named}[{rows}]"),
        _ => named.clone(),
    };
    match (
        symbol.kind,
        symbol.definition.map(|span| quote(snapshot, span)),
    ) {
        // On one line, the rows of a matrix would run together.
        (NameKind::Constant, Some(value)) if symbol.entries.is_some() && value.starts_with('[') => {
            named
        }
        (NameKind::Constant | NameKind::Let, Some(value)) => format!("{named} = {value}"),
        (NameKind::Constant | NameKind::Let, None) => named,
        (NameKind::Disturbance | NameKind::Parameter, Some(range)) => format!("{sized} in {range}"),
        _ => sized,
    }
}

/// Its equations and then its ranges, in the extended language.
fn clauses(snapshot: &Snapshot, symbol: &LoopSymbol) -> Vec<String> {
    if snapshot.analysis.spelling == Spelling::Classic {
        return classic_clauses(snapshot, symbol);
    }
    let mut clauses = symbol.clauses.clone();
    clauses.sort_by_key(|&(form, _)| (form == StatementForm::Initial, form == StatementForm::Safe));
    let line = |&(form, span): &(StatementForm, Span)| {
        let keyword = match form {
            StatementForm::Next => "next ",
            StatementForm::Safe => "safe ",
            StatementForm::Initial => "initial ",
            _ => "",
        };
        format!("{keyword}{}", quote(snapshot, span))
    };
    let more = (clauses.len() > MOST_CLAUSES).then(|| "# …".to_owned());
    clauses
        .iter()
        .take(MOST_CLAUSES)
        .map(line)
        .chain(more)
        .collect()
}

fn classic_clauses(snapshot: &Snapshot, symbol: &LoopSymbol) -> Vec<String> {
    let name = &symbol.name;
    let mark = if symbol.kind == NameKind::State {
        "'"
    } else {
        ""
    };
    let formula = symbol
        .definition
        .map(|span| format!("{name}{mark} = {}", quote(snapshot, span)));
    let ranges = [("safe", symbol.safe), ("initial", symbol.initial)].map(|(keyword, span)| {
        let ends = quote(snapshot, span?).replace(' ', ", ");
        Some(format!("{keyword} {name} in [{ends}]"))
    });
    [formula].into_iter().chain(ranges).flatten().collect()
}

fn remark(snapshot: &Snapshot, symbol: &LoopSymbol) -> Option<String> {
    let range = |quantity: &str| {
        let range = saw_verifier::internal::value_range(snapshot.model()?, symbol.expr?)?;
        let [low, high] = range
            .iter()
            .all(|end| end.is_finite())
            .then(|| range.map(wording::number))?;
        Some(format!(
            "Over the safe set, {quantity} stays within about `[{low}, {high}]`."
        ))
    };
    let is_discrete = symbol
        .clauses
        .iter()
        .any(|clause| clause.0 == StatementForm::Next);
    let is_literal = |span| hints::is_literal(snapshot, span);
    match (symbol.kind, symbol.value) {
        _ if symbol.definition.is_some_and(is_literal) => None,
        (_, Some(value)) => Some(format!(
            "Its value: `{} {}`.",
            symbol.name,
            hints::equals(value)
        )),
        (NameKind::State, _) if !is_discrete => range("its derivative"),
        (NameKind::State | NameKind::Memory, _) => range("its next value"),
        (NameKind::Input, _) => range("its law"),
        (NameKind::Let | NameKind::Constant, _) => range("it"),
        (NameKind::Disturbance, _) => Some("Unknown, and free to change at any instant.".into()),
        (NameKind::Parameter, _) => Some("Unknown, and the same throughout a run.".into()),
    }
}

/// The entries in columns, with `…` for those beyond the corner.
fn table(shape: Shape, entries: &[f64]) -> String {
    let cells = |row: &[f64]| {
        let shown = row
            .iter()
            .take(CORNER.columns)
            .map(|&entry| wording::number(entry));
        shown
            .chain((row.len() > CORNER.columns).then(|| "…".to_owned()))
            .collect()
    };
    let mut rows: Vec<Vec<String>> = entries
        .chunks(shape.columns)
        .take(CORNER.rows)
        .map(cells)
        .collect();
    if shape.rows > CORNER.rows {
        rows.push(vec!["…".to_owned(); rows[0].len()]);
    }
    let width = |column: usize| {
        rows.iter()
            .map(|row| row[column].chars().count())
            .max()
            .unwrap_or(0)
    };
    let line = |row: &Vec<String>| {
        let cells = row
            .iter()
            .enumerate()
            .map(|(column, cell)| format!("{cell:>0$}", width(column)));
        cells.collect::<Vec<_>>().join("  ")
    };
    rows.iter().map(line).collect::<Vec<_>>().join("\n")
}

fn quote(snapshot: &Snapshot, span: Span) -> String {
    analysis::quote(&snapshot.source, span, LONGEST_QUOTE)
}
