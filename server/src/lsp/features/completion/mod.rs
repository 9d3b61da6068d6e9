//! Completion: only what can stand at the cursor.

mod templates;

use saw_grammar::internal::{LoopSymbol, NameKind, Shape, StatementForm};
use saw_grammar::vocabulary::{CONSTANTS, Entry, FUNCTIONS, STATEMENTS};
use saw_grammar::{Span, Spelling, Token, TokenKind};

use crate::lsp::snapshot::Snapshot;

const TIME_UNITS: &[&str] = &["s", "ms", "us"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ItemKind {
    Name(NameKind),
    Function,
    Keyword,
    Template,
}

pub struct Item {
    pub label: String,
    pub kind: ItemKind,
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
    if cursor.is_in_comment() || cursor.is_in_quotes() {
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

    fn is_in_quotes(&self) -> bool {
        let line = Span::new(self.snapshot.lines_of(self.word).start, self.word.end);
        self.snapshot.slice(line).matches('"').count() % 2 == 1
    }

    fn symbols(&self) -> impl Iterator<Item = &'a LoopSymbol> + use<'a> {
        self.snapshot.outline().symbols.iter()
    }

    /// At the start of a statement: a whole model, the equations that are missing, and each form.
    fn statements(&self) -> Vec<Item> {
        let template = |template: &templates::Template| Item {
            detail: template.detail.into(),
            ..self.item(template.label, ItemKind::Template, template.snippet)
        };
        let mut items = Vec::new();
        let mut others = self.snapshot.outline().statements.iter();
        if others.all(|statement| statement.span.touches(self.word.end)) {
            items.extend(templates::MODELS.iter().map(template));
        }
        items.extend(self.undefined().filter_map(|symbol| {
            let start = match symbol.kind {
                NameKind::State => format!("{}' =", symbol.name),
                NameKind::Memory => format!("next {} =", symbol.name),
                NameKind::Input => format!("{} =", symbol.name),
                _ => return None,
            };
            Some(self.formula(symbol, start))
        }));
        items.extend(STATEMENTS.iter().map(|entry| self.form(entry, self.word)));
        if self
            .undefined()
            .any(|symbol| symbol.kind == NameKind::Input)
        {
            items.extend(templates::CONTROLLERS.iter().map(template));
        }
        items
    }

    /// The names that have no equation or law, but perhaps on the cursor's line.
    fn undefined(&self) -> impl Iterator<Item = &'a LoopSymbol> {
        use StatementForm::{Equation, Law, Next};
        let defines_elsewhere = |&(form, span): &(StatementForm, Span)| {
            matches!(form, Equation | Next | Law)
                && !self.snapshot.lines_of(span).touches(self.word.start)
        };
        self.symbols()
            .filter(move |symbol| !symbol.clauses.iter().any(defines_elsewhere))
    }

    fn formula(&self, symbol: &LoopSymbol, start: String) -> Item {
        Item {
            snippet: format!("{start} $0"),
            label: start,
            ..self.name(symbol)
        }
    }

    fn keywords(&self, words: &[&str]) -> Vec<Item> {
        let item = |word: &&str| self.item(word, ItemKind::Keyword, word);
        words.iter().map(item).collect()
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
        let has_unit = self
            .previous
            .is_some_and(|token| token.kind == TokenKind::Unit);
        let ends_clause = after_value && !in_brackets && !has_unit;
        match kind {
            StatementForm::Period if ends_clause && words.starts_with("rate ") => {
                self.keywords(&["Hz", "kHz"])
            }
            StatementForm::Period | StatementForm::Step | StatementForm::Horizon if ends_clause => {
                self.keywords(TIME_UNITS)
            }
            StatementForm::Safe if ends_clause && words.contains(" after ") => {
                self.keywords(TIME_UNITS)
            }
            StatementForm::Safe if ends_clause && has_limit(written) => self.keywords(&["after"]),
            _ if after_value && is_in_test(written) => self.keywords(&["and", "or"]),
            _ if after_value => Vec::new(),
            StatementForm::Declaration(_) if !in_brackets && !written.contains('=') => Vec::new(),
            StatementForm::Next if starts_item => {
                let kinds = [NameKind::Memory, NameKind::State];
                let names = self
                    .undefined()
                    .filter(|symbol| kinds.contains(&symbol.kind));
                names
                    .map(|symbol| self.formula(symbol, format!("{} =", symbol.name)))
                    .collect()
            }
            StatementForm::Initial if starts_item => {
                let kinds = [NameKind::State, NameKind::Memory, NameKind::Input];
                kinds
                    .into_iter()
                    .flat_map(|of| self.ranges(of, kind))
                    .collect()
            }
            StatementForm::Safe if starts_item => {
                let mut items = self.ranges(NameKind::State, kind);
                items.extend(self.values());
                items
            }
            StatementForm::Constraint(_) if words.ends_with(" in ") && !words.contains("row") => {
                vec![self.item("a row", ItemKind::Keyword, "a row")]
            }
            StatementForm::Constraint(_)
            | StatementForm::OnMiss
            | StatementForm::OnOverrun
            | StatementForm::Actuation
            | StatementForm::Check
            | StatementForm::Grid => Vec::new(),
            _ => self.values(),
        }
    }

    /// A range for each name of a kind that no statement of this form is about.
    fn ranges(&self, kind: NameKind, form: StatementForm) -> Vec<Item> {
        let states = self.symbols().filter(|symbol| symbol.kind == kind);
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
            .filter(|state| state.clauses.iter().all(|clause| clause.0 != form) && !is_named(state))
            .map(item)
            .collect()
    }

    /// The names and functions that an expression may use here.
    fn values(&self) -> Vec<Item> {
        use NameKind::{Constant, Disturbance, Input, Let, Memory};
        let (kind, so_far) = self
            .statement
            .unwrap_or((StatementForm::Unknown, self.word));
        let item_so_far = self
            .snapshot
            .slice(so_far)
            .rsplit(']')
            .next()
            .unwrap_or_default();
        if item_so_far.trim_end().ends_with("applied(") {
            let inputs = self.symbols().filter(|symbol| symbol.kind == Input);
            return inputs.map(|input| self.name(input)).collect();
        }
        let allowed = |symbol: &&LoopSymbol| match kind {
            _ if so_far.touches(symbol.declaration.start)
                && matches!(symbol.kind, Constant | Let) =>
            {
                false
            }
            _ if item_so_far.contains('[') => symbol.kind == Constant,
            StatementForm::Next | StatementForm::Declaration(Let) | StatementForm::Unknown => true,
            StatementForm::Equation => symbol.kind != Memory,
            StatementForm::Law => symbol.kind != Input,
            StatementForm::Safe => symbol.kind != Disturbance,
            _ => symbol.kind == Constant,
        };
        let mut items: Vec<_> = self
            .symbols()
            .filter(allowed)
            .map(|symbol| self.name(symbol))
            .collect();
        let is_free = |entry: &&Entry| self.symbols().all(|symbol| symbol.name != entry.name);
        let fits = |entry: &&Entry| may_stand_in(kind, entry.name);
        let constants = CONSTANTS.iter().filter(is_free).filter(fits);
        items.extend(constants.map(|entry| self.built_in(entry, ItemKind::Name(Constant))));
        items.extend(
            FUNCTIONS
                .iter()
                .filter(fits)
                .map(|entry| self.built_in(entry, ItemKind::Function)),
        );
        items
    }

    fn item(&self, label: &str, kind: ItemKind, snippet: &str) -> Item {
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
            detail: match (symbol.value, symbol.shape) {
                (Some(value), _) => format!("{keyword} {}", super::hints::equals(value)),
                (None, Some(shape)) if shape != Shape::SCALAR => format!("{keyword}, {shape}"),
                (None, _) => keyword.to_owned(),
            },
            doc: symbol.doc.clone(),
            ..self.item(&symbol.name, ItemKind::Name(symbol.kind), &symbol.name)
        }
    }

    fn built_in(&self, entry: &Entry, kind: ItemKind) -> Item {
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
            ..self.built_in(entry, ItemKind::Keyword)
        }
    }
}

/// Whether a built-in name is of use in a statement.
fn may_stand_in(form: StatementForm, name: &str) -> bool {
    use StatementForm::{Declaration, Equation, Law, Next, Period, Safe};
    match name {
        "if" | "sign" | "floor" | "round" => !matches!(form, Equation | Safe),
        "applied" => matches!(form, Law | Next | Declaration(NameKind::Let)),
        "nominal" => matches!(form, Safe | Declaration(NameKind::Let)),
        "load" => form == Declaration(NameKind::Constant),
        "period" => form != Period,
        _ => true,
    }
}

/// Whether the start of a `safe` statement holds a range or a comparison.
fn has_limit(written: &str) -> bool {
    written.contains(['<', '>', '≤', '≥']) || written.contains(" in")
}

/// Whether the start of a statement ends in the first argument of `if`, after a comparison.
fn is_in_test(written: &str) -> bool {
    let test = written.rsplit_once("if(").map(|(_, test)| test);
    test.is_some_and(|test| test.contains(['<', '>']) && !test.contains(','))
}

fn is_comment(token: &Token) -> bool {
    matches!(token.kind, TokenKind::Comment | TokenKind::DocComment)
}
