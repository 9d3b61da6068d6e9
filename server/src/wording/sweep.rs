//! The table of tolerated misses.

use saw_grammar::MissConstraint;
use saw_verifier::Tolerance;

use super::table::{Align, table};

/// A sweep as aligned columns under a header, with a dash for "none". The rows of the model's `own`
/// constraints are marked.
pub fn sweep_table(rows: &[Tolerance], own: &[MissConstraint]) -> String {
    let cell = |misses: Option<u32>| misses.map_or("-".to_owned(), |misses| misses.to_string());
    let lines = rows.iter().map(|row| {
        let first_open = row.most_safe.map_or(0, |misses| misses + 1);
        let past_open = row.fewest_unsafe.unwrap_or(row.window + 1);
        let undecided = match past_open.saturating_sub(first_open) {
            0 => "-".to_owned(),
            1 => first_open.to_string(),
            _ => format!("{first_open} to {}", past_open - 1),
        };
        let allowed = own.iter().filter_map(|constraint| match *constraint {
            MissConstraint::AtMost { misses, window } if window == row.window => Some(misses),
            _ => None,
        });
        let mark = allowed.min().map(|m| format!("<- the model allows {m}"));
        [
            row.window.to_string(),
            cell(row.most_safe),
            cell(row.fewest_unsafe),
            undecided,
            mark.unwrap_or_default(),
        ]
    });
    let [a, b, c, d] = ["window", "safe up to", "unsafe from", "undecided"];
    let [a, b, c, d] = [a, b, c, d].map(|name| (name, Align::Right));
    table([a, b, c, d, ("", Align::Left)], lines)
}
