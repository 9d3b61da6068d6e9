//! Changes to a text that put the verifier's findings into it.

use super::{InitialSlot, LoopOutline, StatementForm};
use crate::token::line_end;
use crate::{Edit, Span, number};

impl LoopOutline {
    /// The edits, ascending, that make the initial set a box: a finite `[low, high]` per state of
    /// the model. Each number is written as the shortest decimal that prints as it.
    pub fn replace_initial(&self, bounds: &[[f64; 2]]) -> Vec<Edit> {
        replace_initial(&self.initial_slots, bounds)
    }

    /// The edit that adds a `safe` line for each of these names, with a finite range, above the
    /// initial set of an extended text.
    pub fn add_safe_set(&self, text: &str, ranges: &[(&str, [f64; 2])]) -> Edit {
        let mut statements = self.statements.iter();
        let initial = statements.find(|statement| statement.kind == StatementForm::Initial);
        let below = initial.map_or(0, |statement| statement.span.start);
        let line_start = text[..below].rfind(['\r', '\n']).map_or(0, |end| end + 1);
        let lines = ranges.iter().map(|(name, range)| {
            let [low, high] = range.map(number::display);
            format!("safe {name} in [{low}, {high}]{}", line_end(text))
        });
        Edit::new(Span::at(line_start), lines.collect::<String>())
    }
}

pub(crate) fn replace_initial(slots: &[InitialSlot], bounds: &[[f64; 2]]) -> Vec<Edit> {
    let edit = |slot: &InitialSlot| {
        let written = |range: &[f64; 2]| match range.map(number::display) {
            [low, high] if slot.classic => format!("{low} {high}"),
            [low, high] if low == high => format!(" = {low}"),
            [low, high] => format!(" in [{low}, {high}]"),
        };
        let ranges = bounds.get(slot.states.clone())?;
        let text = if ranges.iter().all(|range| *range == ranges[0]) {
            written(&ranges[0])
        } else {
            let elements = ranges.iter().zip(1..);
            let items = elements.map(|(range, index)| format!("[{index}]{}", written(range)));
            items.collect::<Vec<_>>().join(&format!(", {}", slot.name))
        };
        Some(Edit::new(slot.span, text))
    };
    let mut edits: Vec<Edit> = slots.iter().filter_map(edit).collect();
    edits.sort_by_key(|edit| edit.span);
    edits
}
