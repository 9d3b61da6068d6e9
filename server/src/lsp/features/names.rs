//! References, highlights and renaming.

use saw_grammar::{Edit, Span};

use crate::lsp::snapshot::Snapshot;

pub struct Occurrence {
    pub span: Span,
    pub declares: bool,
}

/// Every place where the name at the cursor stands, ascending.
pub fn occurrences(snapshot: &Snapshot, offset: usize) -> Option<Vec<Occurrence>> {
    let symbol = snapshot.outline().symbol_at(offset)?;
    let mut spans = [&[symbol.declaration], &symbol.references[..]].concat();
    spans.sort();
    let occurrence = |span| Occurrence {
        span,
        declares: span == symbol.declaration,
    };
    Some(spans.into_iter().map(occurrence).collect())
}

/// The edits that rename the name at the cursor, or why they would spoil the model.
pub fn rename(snapshot: &Snapshot, offset: usize, name: &str) -> Option<Result<Vec<Edit>, String>> {
    if snapshot.outline().symbol_at(offset)?.name == name {
        return Some(Ok(Vec::new()));
    }
    let edit = |found: Occurrence| Edit {
        span: found.span,
        text: name.to_owned(),
    };
    let edits = occurrences(snapshot, offset)?
        .into_iter()
        .map(edit)
        .collect();
    Some(snapshot.analysis.check_new_name(name).map(|()| edits))
}
