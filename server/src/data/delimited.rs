//! Tables of text, as spreadsheets, `numpy.savetxt`, pandas and `writematrix` save them.

use std::io::Read;

use saw_grammar::internal::StoredMatrix;
use saw_grammar::limits::FILE_BYTES;

use super::stored::{self, Fault};

/// What spreadsheets and R write for a missing value. None of them is a heading.
const NO_VALUE: [&str; 6] = ["na", "n/a", "nan", "inf", "null", "none"];

/// The cells of a line that has any.
struct Record {
    /// Counted from 1.
    number: usize,
    cells: Vec<String>,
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
    lines.drain(..headings);
    let columns = columns_of_numbers(&mut lines);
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
    let unquoted: String = last.unwrap_or_default().split('"').step_by(2).collect();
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
    let mut lines = Vec::new();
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
            lines.push(Record { number, cells });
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

/// Leaves out empty columns on the left, the rows' names, and the numbering that pandas adds.
fn columns_of_numbers(lines: &mut Vec<Record>) -> std::ops::Range<usize> {
    let counts_from_zero = |cells: &mut dyn Iterator<Item = &str>| {
        (cells.enumerate()).all(|(index, cell)| cell == index.to_string())
    };
    let end = lines.iter().map(|line| line.cells.len()).max().unwrap_or(0);
    if let [top, rest @ ..] = &lines[..]
        && top.cell(0).is_empty()
        && !rest.is_empty()
        && counts_from_zero(&mut (1..end).map(|column| top.cell(column)))
        && counts_from_zero(&mut rest.iter().map(|line| line.cell(0)))
    {
        lines.remove(0);
        return 1..end;
    }
    let indents = lines.iter().map(|line| {
        let cells = line.cells.iter();
        cells.take_while(|cell| cell.is_empty()).count()
    });
    let first = indents.min().unwrap_or(0);
    let is_named = lines.iter().all(|line| is_label(line.cell(first)));
    first + usize::from(is_named)..end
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
