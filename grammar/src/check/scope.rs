//! The declared names.

use rustc_hash::FxHashMap;

use super::pool::{Id, Operation};
use super::safe_set::Origin;
use super::subjects::Part;
use super::value::Value;
use crate::internal::{NameKind, StatementForm};
use crate::report::{Report, closest, quote};
use crate::syntax::{Clause, Definition, ExprRef, Tree};
use crate::{Code, Diagnostic, Span};

/// The spellings of π, unless the model declares them.
pub(super) const PI_NAMES: [&str; 3] = ["pi", "PI", "π"];

pub(super) struct Binding<'a> {
    pub name: &'a str,
    pub kind: NameKind,
    pub span: Span,
    pub statement: usize,
    pub definition: Definition,
    /// The length in the declaration of a vector.
    pub length: Option<ExprRef>,
    /// What it stands for, once that is known and unless it has an error.
    pub value: Option<Value>,
    pub used: bool,
    /// Those of a variable whose length has no error.
    pub elements: Vec<Element>,
    /// The place of its first element among those of its kind.
    pub first_index: usize,
    /// The parts given to an element that an error leaves unknown.
    pub unplaced: Vec<Part>,
    /// The clauses about it.
    pub clauses: Vec<(StatementForm, Span)>,
}

impl Binding<'_> {
    pub fn note(&mut self, form: StatementForm, clause: Span) {
        self.clauses.push((form, clause));
    }

    /// As reports call it: `v`, or `x[2]`.
    pub fn element_name(&self, place: usize) -> String {
        match self.length {
            Some(_) => format!("{}[{}]", self.name, place + 1),
            None => self.name.to_owned(),
        }
    }
}

/// One scalar of a state, a memory, an input, a disturbance or a parameter.
#[derive(Clone, Default)]
pub(super) struct Element {
    /// Its equation, next value or law.
    pub formula: Option<Given<Id>>,
    /// Whether the formula is a next value.
    pub is_discrete: bool,
    /// A state's safe range, or the range of an uncertain value.
    pub range: Option<Given<[Id; 2]>>,
    /// Where the ends of a state's safe range are written.
    pub limits: Option<[Origin; 2]>,
    pub initial: Option<Given<[Id; 2]>>,
}

/// Something that the text says once.
#[derive(Clone, Copy)]
pub(super) struct Given<T> {
    /// The name or the statement that introduces it.
    pub subject: Span,
    /// Whether that has no index.
    pub is_whole: bool,
    /// The expression or range.
    pub span: Span,
    /// Absent if it has an error.
    pub value: Option<T>,
}

#[derive(Default)]
pub(super) struct Scope<'a> {
    pub bindings: Vec<Binding<'a>>,
    /// The number of scalar states, once all lengths are known and unless one has an error.
    pub states: Option<usize>,
    has_vectors: bool,
    indices: FxHashMap<&'a str, usize>,
}

impl<'a> Scope<'a> {
    pub fn new(text: &'a str, tree: &Tree, report: &mut Report) -> Self {
        let mut scope = Self::default();

        for &(statement, ref clause) in &tree.clauses {
            let &Clause::Declare(kind, target, definition) = clause else {
                continue;
            };
            let span = target.name;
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
            scope.has_vectors |= target.index.is_some();
            scope.indices.insert(name, scope.bindings.len());
            scope.bindings.push(Binding {
                name,
                kind,
                span,
                statement,
                definition,
                length: target.index,
                value: None,
                used: false,
                elements: Vec::new(),
                first_index: 0,
                unplaced: Vec::new(),
                clauses: Vec::new(),
            });
        }
        scope
    }

    /// Numbers the elements of each kind, once all lengths are known.
    pub fn number_elements(&mut self) {
        let mut counts = FxHashMap::default();
        for binding in &mut self.bindings {
            let count = counts.entry(binding.kind).or_insert(0);
            binding.first_index = *count;
            *count += binding.elements.len();
        }
        let is_known = self
            .of_kind(NameKind::State)
            .all(|state| !state.elements.is_empty());
        self.states = counts.get(&NameKind::State).copied().filter(|_| is_known);
    }

    /// Whether some name is declared with a length.
    pub fn has_vectors(&self) -> bool {
        self.has_vectors
    }

    /// Each element of a kind, with its name's binding and its place in that.
    pub fn elements(
        &self,
        kind: NameKind,
    ) -> impl Iterator<Item = (&Binding<'a>, usize, &Element)> {
        self.of_kind(kind).flat_map(|binding| {
            let elements = binding.elements.iter().enumerate();
            elements.map(move |(place, element)| (binding, place, element))
        })
    }

    pub fn variable_name(&self, operation: Operation) -> Option<String> {
        let Operation::Variable(_, symbol, place) = operation else {
            return None;
        };
        Some(self.bindings[symbol].element_name(place))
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
