//! Completion: only what can stand at the cursor.

use saw_grammar::internal::{LoopSymbol, NameKind, StatementForm};
use saw_grammar::vocabulary::{CONSTANTS, Entry, FUNCTIONS, STATEMENTS};
use saw_grammar::{Span, Spelling, Token, TokenKind};

use crate::lsp::snapshot::Snapshot;

/// With its placeholders as they are, this is a safe model.
const WHOLE_MODEL: &str = "\
## ${1:A cart with friction, held near the origin.}
state ${2:x}, ${3:v}
input ${4:u}

${2:x}' = ${5:${3:v}}
${3:v}' = ${6:-0.1 * ${3:v} + ${4:u}}
${4:u} = ${7:-0.4 * ${2:x} - 1.2 * ${3:v}}

period ${8:200 ms}
misses at most ${9:1} in ${10:5}

safe ${2:x} in [${11:-3, 3}], ${3:v} in [${12:-3, 3}]
initial ${2:x} in [${13:-1, 1}], ${3:v} in [${14:-1, 1}]
";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Name(NameKind),
    Function,
    Keyword,
    Template,
}

pub struct Item {
    pub label: String,
    pub kind: Kind,
    pub detail: String,
    pub doc: Option<String>,
    /// In the protocol's snippet syntax.
    pub snippet: String,
    /// What it replaces.
    pub span: Span,
}

/// The likeliest come first. The client narrows them down by what is typed.
pub fn at(snapshot: &Snapshot, offset: usize) -> Vec<Item> {
    let cursor = Cursor::new(snapshot, offset);
    if cursor.is_in_comment() {
        return Vec::new();
    }
    let kind = cursor.statement.map(|(kind, _)| kind);
    match (snapshot.analysis.spelling, kind) {
        (Spelling::Classic, Some(StatementForm::Equation | StatementForm::Law) | None) => {
            cursor.values()
        }
        (Spelling::Classic, _) => Vec::new(),
        (Spelling::Extended, None) => cursor.statements(),
        (Spelling::Extended, Some(_)) => cursor.continuations(),
    }
}

struct Cursor<'a> {
    snapshot: &'a Snapshot,
    /// The part of a word before the cursor.
    word: Span,
    /// The statement that the word continues, up to the word.
    statement: Option<(StatementForm, Span)>,
    /// The last token before the word, comments aside.
    previous: Option<Token>,
}

impl<'a> Cursor<'a> {
    fn new(snapshot: &'a Snapshot, offset: usize) -> Self {
        let (outline, before) = (snapshot.outline(), &snapshot.source[..offset]);
        let classic = snapshot.analysis.spelling == Spelling::Classic;
        let in_name = |c: char| c.is_alphanumeric() || c == '_' || (classic && c == '.');
        let word = before[before.trim_end_matches(in_name).len()..]
            .trim_start_matches(|c: char| c.is_ascii_digit() || c == '.');
        let word = Span::new(offset - word.len(), offset);

        let line_start = snapshot.lines_of(word).start;
        let mut statements = outline.statements.iter().rev();
        let statement =
            statements.find(|statement| statement.span.start < word.start + usize::from(classic));
        let statement = statement.filter(|statement| {
            let unfinished = snapshot
                .slice(statement.span)
                .ends_with([',', '+', '-', '*', '/', '^', '=', '(', '[']);
            statement.span.end > line_start || (unfinished && !classic)
        });
        let mut tokens = outline
            .tokens
            .iter()
            .rev()
            .filter(|token| !is_comment(token));
        Cursor {
            snapshot,
            word,
            statement: statement
                .map(|statement| (statement.kind, Span::new(statement.span.start, word.start))),
            previous: tokens.find(|token| token.span.end <= word.start).copied(),
        }
    }

    fn is_in_comment(&self) -> bool {
        let line = self.snapshot.lines_of(self.word);
        let mut comments = self
            .snapshot
            .outline()
            .tokens
            .iter()
            .filter(|token| is_comment(token));
        comments.any(|comment| (line.start..self.word.end).contains(&comment.span.start))
    }

    fn symbols(&self) -> impl Iterator<Item = &'a LoopSymbol> + use<'a> {
        self.snapshot.outline().symbols.iter()
    }

    /// At the start of a statement: a whole model, the equations that are missing, and each form.
    fn statements(&self) -> Vec<Item> {
        let mut items = Vec::new();
        let mut others = self.snapshot.outline().statements.iter();
        if others.all(|statement| statement.span.touches(self.word.end)) {
            let item = self.item("model", Kind::Template, WHOLE_MODEL);
            items.push(Item {
                detail: "a whole model".into(),
                ..item
            });
        }
        for symbol in self.symbols() {
            let defined_here = |span: Span| self.snapshot.lines_of(span).touches(self.word.start);
            let start = match (symbol.kind, symbol.definition.is_none_or(defined_here)) {
                (NameKind::State, true) => format!("{}' =", symbol.name),
                (NameKind::Input, true) => format!("{} =", symbol.name),
                _ => continue,
            };
            let snippet = format!("{start} $0");
            items.push(Item {
                label: start,
                snippet,
                ..self.name(symbol)
            });
        }
        items.extend(STATEMENTS.iter().map(|entry| self.form(entry, self.word)));
        items
    }

    /// Inside a statement of the extended language.
    fn continuations(&self) -> Vec<Item> {
        let Some((kind, so_far)) = self.statement else {
            return Vec::new();
        };
        let written = self.snapshot.slice(so_far);
        let words = written
            .split_whitespace()
            .collect::<Vec<_>>()
            .join(" ")
            .to_lowercase()
            + " ";
        let forms = STATEMENTS
            .iter()
            .filter(|entry| entry.name.starts_with(&words));
        let forms: Vec<_> = forms
            .map(|entry| self.form(entry, so_far.to(self.word)))
            .collect();
        if !forms.is_empty() {
            return forms;
        }

        let last = written.trim_end().chars().next_back();
        let after_keyword = self
            .previous
            .is_some_and(|token| token.kind == TokenKind::Keyword);
        let after_value =
            !after_keyword && last.is_some_and(|c| c.is_alphanumeric() || "_.)]".contains(c));
        let in_brackets = written.matches(['(', '[']).count() > written.matches([')', ']']).count();
        let starts_item = !in_brackets && (last == Some(',') || words.matches(' ').count() == 1);
        match kind {
            StatementForm::Period | StatementForm::Step if after_value && !in_brackets => {
                let has_unit = self
                    .previous
                    .is_some_and(|token| token.kind == TokenKind::Unit);
                let units = ["s", "ms", "us"].into_iter().filter(|_| !has_unit);
                units
                    .map(|unit| self.item(unit, Kind::Keyword, unit))
                    .collect()
            }
            _ if after_value => Vec::new(),
            StatementForm::Declaration(_) if !in_brackets && !written.contains('=') => Vec::new(),
            StatementForm::Initial if starts_item => self.ranges(|state| state.initial),
            StatementForm::Safe if starts_item => {
                let mut items = self.ranges(|state| state.safe);
                items.extend(self.values());
                items
            }
            StatementForm::Constraint(_) if words.ends_with(" in ") && !words.contains("row") => {
                vec![self.item("a row", Kind::Keyword, "a row")]
            }
            StatementForm::Constraint(_)
            | StatementForm::OnMiss
            | StatementForm::Actuation
            | StatementForm::Check
            | StatementForm::Grid => Vec::new(),
            _ => self.values(),
        }
    }

    /// A range for each state that has none.
    fn ranges(&self, range: fn(&LoopSymbol) -> Option<Span>) -> Vec<Item> {
        let states = self
            .symbols()
            .filter(|symbol| symbol.kind == NameKind::State);
        let item = |state: &LoopSymbol| Item {
            label: format!("{} in […]", state.name),
            snippet: format!("{} in [${{1:-1}}, ${{2:1}}]", state.name),
            ..self.name(state)
        };
        // The half-typed statement may give ranges that the outline does not have yet.
        let so_far = self.statement.map_or(self.word, |(_, so_far)| so_far);
        let is_named =
            |state: &LoopSymbol| state.references.iter().any(|name| so_far.touches(name.end));
        states
            .filter(|state| range(state).is_none() && !is_named(state))
            .map(item)
            .collect()
    }

    /// The names and functions that an expression may use here.
    fn values(&self) -> Vec<Item> {
        use NameKind::{Constant, Disturbance, Input, Let};
        let (kind, so_far) = self
            .statement
            .unwrap_or((StatementForm::Unknown, self.word));
        let item_so_far = self
            .snapshot
            .slice(so_far)
            .rsplit(']')
            .next()
            .unwrap_or_default();
        let allowed = |symbol: &&LoopSymbol| match kind {
            _ if so_far.touches(symbol.declaration.start)
                && matches!(symbol.kind, Constant | Let) =>
            {
                false
            }
            _ if item_so_far.contains('[') => symbol.kind == Constant,
            StatementForm::Equation | StatementForm::Declaration(Let) | StatementForm::Unknown => {
                true
            }
            StatementForm::Law => symbol.kind != Input,
            StatementForm::Safe => !matches!(symbol.kind, Input | Disturbance),
            _ => symbol.kind == Constant,
        };
        let mut items: Vec<_> = self
            .symbols()
            .filter(allowed)
            .map(|symbol| self.name(symbol))
            .collect();
        let is_free = |entry: &&Entry| self.symbols().all(|symbol| symbol.name != entry.name);
        let constants = CONSTANTS.iter().filter(is_free);
        items.extend(constants.map(|entry| self.built_in(entry, Kind::Name(Constant))));
        items.extend(
            FUNCTIONS
                .iter()
                .map(|entry| self.built_in(entry, Kind::Function)),
        );
        items
    }

    fn item(&self, label: &str, kind: Kind, snippet: &str) -> Item {
        Item {
            label: label.to_owned(),
            kind,
            detail: String::new(),
            doc: None,
            snippet: snippet.to_owned(),
            span: self.word,
        }
    }

    fn name(&self, symbol: &LoopSymbol) -> Item {
        let keyword = symbol.kind.keyword();
        Item {
            detail: match symbol.value {
                Some(value) => format!("{keyword} {}", super::hints::equals(value)),
                None => keyword.to_owned(),
            },
            doc: symbol.doc.clone(),
            ..self.item(&symbol.name, Kind::Name(symbol.kind), &symbol.name)
        }
    }

    fn built_in(&self, entry: &Entry, kind: Kind) -> Item {
        Item {
            detail: entry.example.to_owned(),
            doc: Some(entry.doc.to_owned()),
            ..self.item(entry.name, kind, entry.snippet)
        }
    }

    fn form(&self, entry: &Entry, span: Span) -> Item {
        let shares_name = STATEMENTS
            .iter()
            .filter(|other| other.name == entry.name)
            .count()
            > 1;
        let label = if shares_name {
            entry.example
        } else {
            entry.name
        };
        Item {
            label: label.to_owned(),
            span,
            ..self.built_in(entry, Kind::Keyword)
        }
    }
}

fn is_comment(token: &Token) -> bool {
    matches!(token.kind, TokenKind::Comment | TokenKind::DocComment)
}
