//! The table of tolerated misses.

use saw_verifier::Tolerance;

/// A sweep as aligned columns under a header, with a dash for "none".
pub fn sweep_table(rows: &[Tolerance]) -> String {
    let mut table = "window  safe up to  unsafe from  undecided\n".to_owned();
    let cell = |misses: Option<u32>| misses.map_or("-".to_owned(), |misses| misses.to_string());
    for row in rows {
        let first_open = row.most_safe.map_or(0, |misses| misses + 1);
        let past_open = row.fewest_unsafe.unwrap_or(row.window + 1);
        let undecided = match past_open.saturating_sub(first_open) {
            0 => "-".to_owned(),
            1 => first_open.to_string(),
            _ => format!("{first_open} to {}", past_open - 1),
        };
        let (safe, not_safe) = (cell(row.most_safe), cell(row.fewest_unsafe));
        let window = row.window;
        table += &format!("{window:>6}  {safe:>10}  {not_safe:>11}  {undecided:>9}\n");
    }
    table
}
