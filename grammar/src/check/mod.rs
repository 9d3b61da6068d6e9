//! Syntax tree to model. A value with an error is `None`, and makes all that is built on it `None`
//! in silence, so that each fault is reported once.

mod calls;
mod clauses;
mod context;
mod definitions;
mod export;
mod lower;
mod missing;
mod outline;
mod pool;
mod scope;
mod settings;
mod subjects;
mod warnings;

use pool::{Id, Pool};
use rustc_hash::{FxHashMap, FxHashSet};
pub(crate) use scope::PI_NAMES;
use scope::Scope;
use settings::Settings;
use subjects::Part;

use crate::internal::{ControlLoop, Environment, LoopOutline, LoopStatement, NameKind, Override};
use crate::report::{Report, over_limit};
use crate::syntax::{Clause, ExprKind, ExprRef, Tree};
use crate::{Diagnostic, Span, Spelling, limits};

struct Checker<'a> {
    text: &'a str,
    tree: &'a Tree,
    overrides: &'a [Override],
    report: &'a mut Report,
    scope: Scope<'a>,
    /// The names that clauses are about, declared or not.
    subjects: FxHashSet<(&'a str, Part)>,
    pool: Pool,
    /// Numbers by their text, which spares most of them the exact arithmetic.
    literals: FxHashMap<&'a str, Id>,
    /// The value of each expression of the tree.
    values: Vec<Option<Id>>,
    /// The tree's statements, with the values of miss constraints filled in.
    statements: Vec<LoopStatement>,
    settings: Settings,
    conditions: Vec<Condition>,
}

struct Condition {
    lesser: Id,
    greater: Id,
    span: Span,
}

/// There is a model exactly when the report has no error afterwards.
pub(crate) fn check(
    text: &str,
    tree: &Tree,
    environment: Option<&Environment>,
    report: &mut Report,
) -> (Option<ControlLoop>, LoopOutline) {
    if let Some(error) = past_a_limit(tree) {
        report.push(error);
        return (None, LoopOutline::default());
    }
    let mut checker = Checker {
        text,
        tree,
        overrides: environment.map_or(&[], |environment| environment.overrides),
        scope: Scope::new(text, tree, report),
        report,
        subjects: FxHashSet::default(),
        pool: Pool::default(),
        literals: FxHashMap::default(),
        values: vec![None; tree.exprs.nodes.len()],
        statements: tree.statements.clone(),
        settings: Settings::default(),
        conditions: Vec::new(),
    };
    checker.collect_subjects();
    checker.define_names();
    checker.report_stray_overrides();
    checker.check_clauses();
    // A classic file that lacks something has a syntax error, and may have been read only in part.
    if tree.spelling == Spelling::Extended && !tree.statements.is_empty() {
        checker.report_missing();
    }
    if tree.spelling == Spelling::Extended || !checker.report.has_errors() {
        checker.warn_of_unused();
    }
    checker.warn_of_initial_set();

    let exported = if checker.report.has_errors() {
        None
    } else {
        checker.export()
    };
    let outline = checker.outline(exported.as_ref());
    (exported.map(|exported| (&exported.model).into()), outline)
}

impl<'a> Checker<'a> {
    fn source(&self, span: Span) -> &'a str {
        &self.text[span.range()]
    }

    fn span(&self, expr: ExprRef) -> Span {
        self.tree.exprs[expr].span
    }

    /// Reports an error, and stands for the value that it spoils.
    fn fail<T>(&mut self, error: Diagnostic) -> Option<T> {
        self.report.push(error);
        None
    }
}

fn past_a_limit(tree: &Tree) -> Option<Diagnostic> {
    let declared = |wanted: NameKind| {
        tree.clauses
            .iter()
            .filter_map(move |(_, clause)| match *clause {
                Clause::Declare(kind, name, _) if kind == wanted => Some(name),
                _ => None,
            })
    };
    let ranges = tree
        .exprs
        .nodes
        .iter()
        .filter(|expr| matches!(expr.kind, ExprKind::Range(..)));
    let mut uncertain = declared(NameKind::Disturbance)
        .chain(declared(NameKind::Parameter))
        .chain(ranges.map(|range| range.span));
    let mut constraints = tree.clauses.iter().filter_map(|(statement, clause)| {
        matches!(clause, Clause::Constraint(_)).then_some(tree.statements[*statement].span)
    });
    let first_excess = |spans: &mut dyn Iterator<Item = Span>, what, limit, hint| {
        spans
            .nth(limit)
            .map(|span| over_limit(span, what, limit).with_hint(hint))
    };
    let split = "verify independent parts of the system as separate models";
    let (merge, implied) = (
        "merge those that act together into one range",
        "leave out those that others imply",
    );
    first_excess(
        &mut declared(NameKind::State),
        "states",
        limits::STATES,
        split,
    )
    .or_else(|| {
        first_excess(
            &mut declared(NameKind::Input),
            "inputs",
            limits::INPUTS,
            split,
        )
    })
    .or_else(|| {
        first_excess(
            &mut uncertain,
            "uncertain values",
            limits::UNCERTAIN_VALUES,
            merge,
        )
    })
    .or_else(|| {
        first_excess(
            &mut constraints,
            "miss constraints",
            limits::CONSTRAINTS,
            implied,
        )
    })
}
