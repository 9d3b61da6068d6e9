//! Inlay hints: a label for each field of a classic file, the values of computed constants, and the
//! margin at each limit.

use saw_grammar::Span;
use saw_grammar::internal::LoopSymbol;

use super::limits::{self, SiteMargin};
use crate::lsp::assessment::Assessment;
use crate::lsp::snapshot::Snapshot;
use crate::wording;

pub struct Hint {
    pub offset: usize,
    pub label: String,
    /// Whether it is about the text after it, not before.
    pub leads: bool,
}

pub fn within(snapshot: &Snapshot, assessment: Assessment, visible: Span) -> Vec<Hint> {
    let outline = snapshot.outline();
    let labels = outline.fields.iter().map(|field| Hint {
        offset: field.span.start,
        label: field.label.clone(),
        leads: true,
    });
    let values = outline
        .symbols
        .iter()
        .filter_map(|symbol| value(snapshot, symbol));
    labels
        .chain(values)
        .chain(
            limits::margins(snapshot, assessment)
                .into_iter()
                .map(|found| margin(snapshot, found)),
        )
        .filter(|hint| !hint.label.is_empty() && visible.touches(hint.offset))
        .collect()
}

fn margin(snapshot: &Snapshot, margin: SiteMargin) -> Hint {
    // The last limit of a statement stays together with its `after`.
    let end = margin.site.span.end;
    let is_last = snapshot.source[end..]
        .trim_start_matches(' ')
        .starts_with("after");
    let statement = snapshot.outline().statement_at(end).filter(|_| is_last);
    let name = margin.is_shared.then_some(&margin.site.quantity);
    let name = name.map(|name| format!("{name} ")).unwrap_or_default();
    let change = margin.change.map(|change| format!(", {change}"));
    Hint {
        offset: statement.map_or(end, |statement| statement.span.end),
        label: format!("{name}{}{}", margin.text, change.unwrap_or_default()),
        leads: false,
    }
}

fn value(snapshot: &Snapshot, symbol: &LoopSymbol) -> Option<Hint> {
    let (definition, value) = (symbol.definition?, symbol.value?);
    (!is_literal(snapshot, definition)).then(|| Hint {
        offset: definition.end,
        label: equals(value),
        leads: false,
    })
}

/// Whether an expression is a number, and so shows its value already.
pub fn is_literal(snapshot: &Snapshot, expression: Span) -> bool {
    snapshot
        .slice(expression)
        .parse::<f64>()
        .is_ok_and(f64::is_finite)
}

/// As in `= 0.25` or `≈ 0.7854`.
pub fn equals(value: f64) -> String {
    let rounded = wording::number(value);
    let sign = if rounded.parse() == Ok(value) {
        '='
    } else {
        '≈'
    };
    format!("{sign} {rounded}")
}
