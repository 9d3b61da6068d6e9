//! Aligned columns of plain text.

#[derive(Clone, Copy)]
pub enum Align {
    Left,
    Right,
}

/// The rows under a header, two spaces apart.
pub fn table<const COLUMNS: usize>(
    header: [(&str, Align); COLUMNS],
    rows: impl Iterator<Item = [String; COLUMNS]>,
) -> String {
    let names = header.map(|(name, _)| name.to_owned());
    let lines: Vec<_> = [names].into_iter().chain(rows).collect();
    let widths: [usize; COLUMNS] = std::array::from_fn(|column| {
        let widths = lines.iter().map(|line| line[column].chars().count());
        widths.max().unwrap_or(0)
    });
    let mut text = String::new();
    for line in &lines {
        for ((cell, width), (_, align)) in line.iter().zip(widths).zip(header) {
            text += &match align {
                Align::Left => format!("{cell:<width$}  "),
                Align::Right => format!("{cell:>width$}  "),
            };
        }
        text.truncate(text.trim_end_matches(' ').len());
        text.push('\n');
    }
    text
}
