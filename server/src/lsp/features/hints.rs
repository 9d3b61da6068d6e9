//! Inlay hints: a label for each field of a classic file, and the values of computed constants.

use saw_grammar::Span;
use saw_grammar::internal::LoopSymbol;

use crate::lsp::snapshot::Snapshot;
use crate::wording;

pub struct Hint {
    pub offset: usize,
    pub label: String,
    /// Whether it is about the text after it, not before.
    pub leads: bool,
}

pub fn within(snapshot: &Snapshot, visible: Span) -> Vec<Hint> {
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
        .filter(|hint| !hint.label.is_empty() && visible.touches(hint.offset))
        .collect()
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
