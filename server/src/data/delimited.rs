//! Tables of text, as spreadsheets, `numpy.savetxt`, pandas and `writematrix` save them.

use std::io::Read;
use std::ops::Range;

use saw_grammar::internal::StoredMatrix;
use saw_grammar::limits::FILE_BYTES;

use super::stored::{self, Fault};

/// What programs write for a value that is no finite number. None of them is a heading.
const NO_VALUE: [&str; 12] = [
    "na",
    "n/a",
    "nan",
    "nat",
    "inf",
    "infinity",
    "null",
    "none",
    "missing",
    "undefined",
    "true",
    "false",
];

/// What programs and people call a column that numbers the rows. It may hold data all the same.
const NUMBERING: [&str; 8] = [
    "row",
    "rowname",
    "rownames",
    "row.names",
    "index",
    "idx",
    "id",
    "level_0",
];

/// The cells of a line that has any.
struct Record {
    /// Counted from 1.
    number: usize,
    cells: Vec<String>,
    /// Whether the first of several cells is in quotes and no other is, as R writes a row's name.
    is_first_quoted: bool,
}

pub fn read(file: impl Read) -> Result<StoredMatrix, Fault> {
    let mut bytes = Vec::new();
    if file.take(FILE_BYTES as u64 + 1).read_to_end(&mut bytes)? > FILE_BYTES {
        return Err(Fault::LargeFile(FILE_BYTES as u64));
    }
    let decoded = saw_grammar::decode(&bytes).map_err(|_| table("it is not text"))?;
    let text = decoded.text.replace("\r\n", "\n").replace('\r', "\n");
    let delimiter = delimiter(&text);
    let mut lines = lines(&text, delimiter)?;
    let headings = lines.iter().take_while(|line| is_heading(line)).count();
    let mut headings: Vec<_> = lines.drain(..headings).collect();
    headings.retain(|line| !line.cell(0).starts_with("sep="));
    let columns = columns_of_numbers(&headings, &mut lines)?;
    if columns.is_empty() {
        return Err(table("it holds none"));
    }
    let shape = stored::shape(&[lines.len() as u64, columns.len() as u64])?;

    let has_decimal_comma = has_decimal_comma(&lines, delimiter)?;
    let mut values = Vec::new();
    for line in &lines {
        for column in columns.clone() {
            let fault = |what| {
                table(&format!(
                    "line {}, column {} {what}",
                    line.number,
                    column + 1
                ))
            };
            values.push(number(line.cell(column), has_decimal_comma).map_err(fault)?);
        }
    }
    stored::from_rows(shape, values)
}

fn table(what: &str) -> Fault {
    Fault::Table(what.to_owned())
}

impl Record {
    fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }
}

fn is_comment(line: &str) -> bool {
    line.starts_with("# ") || line.starts_with('%') || line == "#"
}

/// Judged by the last line with a digit, since a title may hold any punctuation. A comma comes
/// late, as it may be the decimal mark.
fn delimiter(text: &str) -> u8 {
    let mut lines = text.lines().rev().filter(|line| !is_comment(line));
    let last = lines.find(|line| line.contains(|c: char| c.is_ascii_digit()));
    let outside: Vec<_> = last.unwrap_or_default().split('"').step_by(2).collect();
    let unquoted = outside.join("_");
    let mut known = [b';', b'\t', b'|', b','].into_iter();
    let found = known.find(|&mark| unquoted.contains(char::from(mark)));
    let is_spaced = unquoted.trim().contains(' ');
    found.unwrap_or(if is_spaced { b' ' } else { b',' })
}

fn lines(text: &str, delimiter: u8) -> Result<Vec<Record>, Fault> {
    let kept = text
        .lines()
        .map(|line| if is_comment(line) { "" } else { line });
    // The reader miscounts lines after an empty one, so none is left empty.
    let text: String = kept.flat_map(|line| [line, " \n"]).collect();
    let mut reader = csv::ReaderBuilder::new();
    reader
        .has_headers(false)
        .flexible(true)
        .delimiter(delimiter);
    let (mut lines, written) = (Vec::new(), Vec::from_iter(text.lines()));
    for record in reader.from_reader(text.as_bytes()).records() {
        let record = record.map_err(|_| table("it is not text"))?;
        let cells = record.iter().map(|cell| cell.trim().trim_matches('"'));
        let cells = cells.filter(|cell| delimiter != b' ' || !cell.is_empty());
        let mut cells: Vec<_> = cells.map(str::to_owned).collect();
        cells.truncate(
            cells
                .iter()
                .rposition(|c| !c.is_empty())
                .map_or(0, |c| c + 1),
        );
        if !cells.is_empty() {
            let number = record.position().map_or(0, |at| at.line() as usize);
            let line = written.get(number.wrapping_sub(1)).unwrap_or(&"");
            let is_first_quoted =
                cells.len() > 1 && line.starts_with('"') && line.matches('"').count() == 2;
            lines.push(Record {
                number,
                cells,
                is_first_quoted,
            });
        }
    }
    Ok(lines)
}

fn is_label(cell: &str) -> bool {
    let is_no_value = NO_VALUE.iter().any(|word| cell.eq_ignore_ascii_case(word));
    cell.starts_with(char::is_alphabetic) && !is_no_value
}

/// A title, or the names or units of the columns.
fn is_heading(line: &Record) -> bool {
    let mut cells = line.cells.iter();
    let is_unit = |cell: &str| cell == "-" || is_label(cell.trim_start_matches(['(', '[']));
    cells.all(|cell| cell.is_empty() || is_unit(cell))
}

/// pandas calls a column `Unnamed: 0` once it has read it without a name.
fn is_nameless(heading: &str) -> bool {
    heading.is_empty() || heading.starts_with("Unnamed: ")
}

fn counts_from<'a>(first: usize, cells: impl Iterator<Item = &'a str>) -> bool {
    cells
        .zip(first..)
        .all(|(cell, count)| cell == count.to_string())
}

/// Leaves out empty columns on the left, the rows' names and numbers, and the line in which pandas
/// numbers the columns.
fn columns_of_numbers(headings: &[Record], lines: &mut Vec<Record>) -> Result<Range<usize>, Fault> {
    let end = lines.iter().map(|line| line.cells.len()).max().unwrap_or(0);
    if let [top, rest @ ..] = &lines[..]
        && is_nameless(top.cell(0))
        && !rest.is_empty()
        && counts_from(0, (1..end).map(|column| top.cell(column)))
        && (counts_from(0, rest.iter().map(|line| line.cell(0)))
            || rest.iter().all(|line| is_label(line.cell(0))))
    {
        lines.remove(0);
        return Ok(1..end);
    }
    let indents = lines.iter().map(|line| {
        let cells = line.cells.iter();
        cells.take_while(|cell| cell.is_empty()).count()
    });
    let indent = indents.min().unwrap_or(0);
    let is_named = lines.iter().all(|line| is_label(line.cell(indent)));
    let mut columns = indent + usize::from(is_named)..end;
    while !columns.is_empty() && numbers_rows(headings, lines, &columns, columns.start == indent)? {
        columns.start += 1;
    }
    Ok(columns)
}

/// Whether the first of `columns` numbers the rows. A wrong guess either way would give another
/// matrix, so a doubt is a fault.
fn numbers_rows(
    headings: &[Record],
    lines: &[Record],
    columns: &Range<usize>,
    is_leftmost: bool,
) -> Result<bool, Fault> {
    let (column, cells) = (columns.start, || {
        lines.iter().map(|line| line.cell(columns.start))
    });
    let is_whole = cells().all(|cell| !cell.is_empty() && cell.bytes().all(|c| c.is_ascii_digit()));
    let doubt = |why: &str, remedy: &str| {
        Err(table(&format!(
            "column {} may number the rows, as {why}; save the table without row numbers, or {remedy}",
            column + 1
        )))
    };

    // A heading that does not end with the table may be a title.
    let full = || {
        headings
            .iter()
            .filter(|line| line.cells.len() == columns.end)
    };
    let mut names = full().map(|line| line.cell(column));
    if let Some(name) = names.find(|name| !is_nameless(name)) {
        return match is_whole && NUMBERING.iter().any(|word| name.eq_ignore_ascii_case(word)) {
            true => doubt("its heading suggests", "rename the column"),
            false => Ok(false),
        };
    }
    let is_quoted = column == 0 && is_whole && lines.iter().all(|line| line.is_first_quoted);
    let is_marked = is_quoted || full().next().is_some();
    if is_marked && (counts_from(0, cells()) || counts_from(1, cells())) {
        return Ok(true);
    }
    let mut above = headings.iter().filter(|line| line.cells.len() > column);
    if is_marked || above.clone().any(|line| is_nameless(line.cell(column))) {
        return doubt("it has no heading", "give every column a heading");
    }
    // R's `write.table` has no heading cell for the rows' names. One word is more often a title.
    let is_short =
        |line: &Record| line.cells.len() + 1 == columns.end && (is_whole || columns.len() > 2);
    match is_leftmost && above.any(is_short) {
        true => doubt("the heading is one cell short", "start a title with `# `"),
        false => Ok(false),
    }
}

/// Semicolons go with a decimal comma. Elsewhere `1,234` may be a thousand and more, unless
/// another cell shows that it cannot be.
fn has_decimal_comma(lines: &[Record], delimiter: u8) -> Result<bool, Fault> {
    let cells = lines.iter().flat_map(|line| {
        let numbers = line.cells.iter().filter(|cell| !is_label(cell));
        numbers.filter_map(|cell| Some((line.number, cell.split_once(',')?)))
    });
    let may_group = |&(_, (whole, rest)): &(usize, (&str, &str))| {
        let whole = whole.trim_start_matches(['-', '−', '+']);
        let group = rest.split([',', '.']).next().unwrap_or_default();
        (1..=3).contains(&whole.len()) && !whole.starts_with('0') && group.len() == 3
    };
    match cells.clone().next() {
        Some((line, _)) if delimiter != b';' && cells.clone().all(|cell| may_group(&cell)) => {
            Err(table(&format!(
                "on line {line} a comma may mark decimals or thousands; \
                 save it with a decimal point and no grouping"
            )))
        }
        first => Ok(first.is_some()),
    }
}

fn number(cell: &str, has_decimal_comma: bool) -> Result<f64, &'static str> {
    if cell.is_empty() {
        return Err("is empty");
    } else if has_decimal_comma && cell.contains('.') {
        return Err("has a point, in a file with decimal commas; save it with no grouping");
    }
    match cell.replace(',', ".").replace('−', "-").parse::<f64>() {
        Ok(value) if value.is_finite() => Ok(value),
        Ok(_) => Err("is not finite"),
        Err(_) if cell.trim_end_matches(')').ends_with(['i', 'j']) && !is_label(cell) => {
            Err("is complex")
        }
        Err(_) => Err("is not a number such as -1.5 or 2e-3"),
    }
}
