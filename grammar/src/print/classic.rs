//! Classic text, in its standard layout or converted to the extended language.

use super::Line;
use super::spacing::{Spacer, write};
use crate::internal::{LoopOutline, NameKind};
use crate::syntax::Tree;
use crate::token::{Kind, Lexeme};

/// Converted ranges share a line if it is no wider than this.
const WIDTH: usize = 100;

/// A line of the standard layout, with the comments that belong to it.
#[derive(Default)]
struct Row {
    /// Comments, blank lines and the title.
    above: Vec<Line>,
    tokens: Vec<Lexeme>,
    comment: Option<String>,
}

impl Row {
    fn words(&self, text: &str) -> Vec<String> {
        let word = |tokens: &[Lexeme]| {
            let mut word = String::new();
            tokens
                .iter()
                .for_each(|&token| write(&mut word, text, token));
            word
        };
        self.tokens
            .chunk_by(|left, right| left.abuts(*right))
            .map(word)
            .collect()
    }

    fn formula(&self, text: &str) -> String {
        Spacer::default().line(text, &self.tokens)
    }

    /// Its comments around `code`.
    fn lines(&self, code: String) -> impl Iterator<Item = Line> {
        self.above.iter().cloned().chain([Line {
            code,
            comment: self.comment.clone(),
        }])
    }

    /// Makes room for a later comment, keeping the order of the two.
    fn raise_comment(&mut self) {
        let raised = self.comment.take().map(|comment| Line {
            code: String::new(),
            comment: Some(comment),
        });
        self.above.extend(raised);
    }
}

/// The tree's rows, and a last one without tokens for the comments at the end of the file.
fn rows(text: &str, tree: &Tree, title_mark: &str) -> Vec<Row> {
    let mut rows: Vec<Row> = (0..=tree.rows.len()).map(|_| Row::default()).collect();
    let row_at = |offset| tree.rows.partition_point(|row| row.end <= offset);
    let mut previous: Option<Lexeme> = None;
    for &token in &tree.tokens {
        let on_its_line = previous.filter(|previous| previous.kind != Kind::Newline);
        let row = &mut rows[row_at(token.span.start)];
        let source = token.text(text).trim_ascii_end();
        match (token.kind, on_its_line) {
            (Kind::Newline, None) if row.tokens.is_empty() => row.above.push(Line::default()),
            (Kind::Newline, _) => {}
            (Kind::Comment, Some(code)) => {
                let row = &mut rows[row_at(code.span.start)];
                row.raise_comment();
                row.comment = Some(source.to_owned());
            }
            (Kind::Comment | Kind::Title, _) => {
                let mark = if token.kind == Kind::Title {
                    title_mark
                } else {
                    ""
                };
                row.raise_comment();
                row.above.push(Line {
                    code: String::new(),
                    comment: Some(format!("{mark}{source}")),
                });
            }
            _ => row.tokens.push(token),
        }
        previous = Some(token);
    }
    rows
}

pub(super) fn format(text: &str, tree: &Tree, outline: &LoopOutline) -> Vec<Line> {
    let formulas = 2..2 + outline.symbols.len();
    let mut lines = Vec::new();
    for (index, row) in rows(text, tree, "").iter().enumerate() {
        let code = if formulas.contains(&index) {
            row.formula(text)
        } else {
            row.words(text).join(" ")
        };
        lines.extend(row.lines(code));
    }
    lines
}

pub(super) fn convert(text: &str, tree: &Tree, outline: &LoopOutline) -> Vec<Line> {
    let mut rows = rows(text, tree, "# ");
    // The converted text has its own paragraphs.
    for row in &mut rows[1..] {
        row.above.retain(|line| !line.is_blank());
    }
    let [states, inputs] = [NameKind::State, NameKind::Input].map(|kind| {
        let symbols = outline.symbols.iter().filter(|symbol| symbol.kind == kind);
        symbols.map(|symbol| &*symbol.name).collect::<Vec<_>>()
    });
    let (header, names) = (&rows[0], &rows[1]);
    let (formulas, rest) = rows[2..].split_at(states.len() + inputs.len());
    let (times, misses) = (&rest[0], &rest[1]);
    let (safe, rest) = rest[2..].split_at(states.len());
    let (initial, end) = rest.split_at(states.len());

    let mut lines = header.above.clone();
    lines.push(Line::default());
    lines.extend(names.lines(format!("state {}", states.join(", "))));
    if !inputs.is_empty() {
        lines.push(Line::code(format!("input {}", inputs.join(", "))));
    }
    lines.push(Line::default());
    let derivatives = states.iter().map(|name| format!("{name}'"));
    for (left, row) in derivatives
        .chain(inputs.iter().map(|&name| name.to_owned()))
        .zip(formulas)
    {
        lines.extend(row.lines(format!("{left} = {}", row.formula(text))));
    }
    lines.push(Line::default());
    lines.extend(times.lines(format!("period {}", times.words(text)[0])));
    lines.extend(misses.lines(format!(
        "misses at most {}",
        misses.words(text).join(" in ")
    )));
    lines.push(Line::default());
    lines.extend(ranges(text, "safe", &states, safe));
    lines.extend(ranges(text, "initial", &states, initial));
    lines.push(Line::default());
    lines.push(Line {
        code: format!("grid {}", header.words(text)[2]),
        comment: header.comment.clone(),
    });
    lines.push(Line::code(format!("step {}", times.words(text)[1])));
    lines.push(Line::default());
    lines.extend(end[0].above.iter().cloned());
    lines
}

fn ranges(text: &str, keyword: &str, states: &[&str], rows: &[Row]) -> Vec<Line> {
    let item = |(name, row): (&&str, &Row)| format!("{name} in [{}]", row.words(text).join(", "));
    let items: Vec<String> = states.iter().zip(rows).map(item).collect();
    let joined = format!("{keyword} {}", items.join(", "));
    if joined.len() <= WIDTH
        && rows
            .iter()
            .all(|row| row.above.is_empty() && row.comment.is_none())
    {
        return vec![Line::code(joined)];
    }
    rows.iter()
        .zip(items)
        .flat_map(|(row, item)| row.lines(format!("{keyword} {item}")))
        .collect()
}
