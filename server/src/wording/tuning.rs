//! The table of verdicts and margins against a constant.

use super::table::{Align, table};
use super::{rounded, share_in_words};
use crate::tune::{Row, best};

/// The rows of a tuning as aligned columns under a header, with the best one marked.
pub fn tuning_table(name: &str, rows: &[Row]) -> String {
    let best = best(rows);
    let lines = rows.iter().map(|row| {
        let margin = match (row.verdict, row.margin) {
            ("unknown", Some(..0.0) | None) => "not proved".to_owned(),
            (_, Some(share)) => share_in_words(share),
            (_, None) => "-".to_owned(),
        };
        let remark = match row.verdict {
            "error" => row.message.as_deref(),
            _ => row.limit.as_deref(),
        };
        let is_best = best.is_some_and(|best| std::ptr::eq(best, row));
        let mark = if is_best { "  <- most to spare" } else { "" };
        let remark = format!("{}{mark}", remark.unwrap_or("-"));
        [
            rounded(row.value, 12),
            row.verdict.to_owned(),
            margin,
            remark,
        ]
    });
    let header = [
        (name, Align::Right),
        ("verdict", Align::Left),
        ("margin", Align::Right),
        ("tightest limit", Align::Left),
    ];
    table(header, lines)
}
