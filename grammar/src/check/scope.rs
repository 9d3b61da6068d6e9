//! The declared names.

use rustc_hash::FxHashMap;

use super::pool::Id;
use crate::internal::NameKind;
use crate::report::{Report, closest, quote};
use crate::syntax::{Clause, Definition, Tree};
use crate::{Code, Diagnostic, Span};

/// The spellings of π, unless the model declares them.
pub(crate) const PI_NAMES: [&str; 3] = ["pi", "PI", "π"];

pub(super) struct Binding<'a> {
    pub name: &'a str,
    pub kind: NameKind,
    pub span: Span,
    pub statement: usize,
    pub definition: Definition,
    /// Its place among the names of its kind.
    pub ordinal: usize,
    /// What it stands for, once that is known and unless it has an error.
    pub value: Option<Id>,
    pub used: bool,
    /// A state's equation or an input's law.
    pub formula: Option<Given<Id>>,
    /// A state's safe range, or the range of an uncertain value.
    pub range: Option<Given<[Id; 2]>>,
    pub initial: Option<Given<[Id; 2]>>,
}

/// Something that the text says once.
#[derive(Clone, Copy)]
pub(super) struct Given<T> {
    /// The name or the statement that introduces it.
    pub subject: Span,
    /// The expression or range.
    pub span: Span,
    /// Absent if it has an error.
    pub value: Option<T>,
}

#[derive(Default)]
pub(super) struct Scope<'a> {
    pub bindings: Vec<Binding<'a>>,
    /// The number of states.
    pub states: usize,
    indices: FxHashMap<&'a str, usize>,
}

impl<'a> Scope<'a> {
    pub fn new(text: &'a str, tree: &Tree, report: &mut Report) -> Self {
        let mut scope = Self::default();
        let mut counts = FxHashMap::default();
        for &(statement, ref clause) in &tree.clauses {
            let &Clause::Declare(kind, span, definition) = clause else {
                continue;
            };
            let name = &text[span.range()];
            if let Some(first) = scope.find(name) {
                let first = &scope.bindings[first];
                report.push(
                    Diagnostic::new(
                        Code::Duplicate,
                        span,
                        format!("{} is declared twice", quote(name)),
                    )
                    .with_label(
                        first.span,
                        format!("first declared here, as {}", noun(first.kind)),
                    )
                    .with_hint("rename one of the two, or remove it"),
                );
                continue;
            }
            let count = counts.entry(kind).or_insert(0);
            scope.indices.insert(name, scope.bindings.len());
            scope.bindings.push(Binding {
                name,
                kind,
                span,
                statement,
                definition,
                ordinal: *count,
                value: None,
                used: false,
                formula: None,
                range: None,
                initial: None,
            });
            *count += 1;
        }
        scope.states = scope.of_kind(NameKind::State).count();
        scope
    }

    pub fn find(&self, name: &str) -> Option<usize> {
        self.indices.get(name).copied()
    }

    /// Whether an undeclared name is π. Declaring `pi` withdraws the other spellings too.
    pub fn is_pi(&self, name: &str) -> bool {
        PI_NAMES.contains(&name) && self.find("pi").is_none()
    }

    pub fn of_kind(&self, kind: NameKind) -> impl Iterator<Item = &Binding<'a>> {
        self.bindings
            .iter()
            .filter(move |binding| binding.kind == kind)
    }

    /// The declared name, among those that `fit`, for which `word` may be a slip.
    pub fn resembling(&self, word: &str, fit: impl Fn(&Binding) -> bool) -> Option<usize> {
        let names = self
            .bindings
            .iter()
            .filter(|binding| fit(binding))
            .map(|binding| binding.name);
        self.find(closest(word, names)?)
    }
}

/// The kind of a name, with its article.
pub(super) fn noun(kind: NameKind) -> &'static str {
    match kind {
        NameKind::State => "a state",
        NameKind::Memory => "a memory",
        NameKind::Input => "an input",
        NameKind::Constant => "a constant",
        NameKind::Let => "a named expression",
        NameKind::Disturbance => "a disturbance",
        NameKind::Parameter => "a parameter",
    }
}
