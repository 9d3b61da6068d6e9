//! Syntax tree to model. A value with an error is `None`, and makes all that is built on it `None`
//! in silence, so that each fault is reported once.

mod arithmetic;
mod calls;
mod choice;
mod clauses;
mod context;
mod definitions;
mod export;
mod fold;
mod load;
mod lower;
mod matrices;
mod missing;
mod outline;
mod pool;
mod product;
mod safe_set;
mod scope;
mod settings;
mod sites;
mod subjects;
mod times;
mod value;
mod warnings;

use pool::{Id, Pool};
use rustc_hash::{FxHashMap, FxHashSet};
use safe_set::Inequality;
use scope::Scope;
use settings::Settings;
use subjects::Part;
use value::Value;

use crate::internal::{ControlLoop, Environment, LoopOutline, LoopStatement};
use crate::report::{Report, over_limit};
use crate::syntax::{ExprRef, Tree};
use crate::{Diagnostic, Span, Spelling};

struct Checker<'a> {
    text: &'a str,
    tree: &'a Tree,
    /// Without one, `load` gives a value that is unknown but no error.
    environment: Option<&'a Environment<'a>>,
    report: &'a mut Report,
    scope: Scope<'a>,
    /// The names that clauses are about, declared or not.
    subjects: FxHashSet<(&'a str, Part)>,
    pool: Pool,
    /// Numbers by their text, which spares most of them the exact arithmetic.
    literals: FxHashMap<&'a str, Id>,
    /// The value of each expression of the tree.
    values: Vec<Option<Value>>,
    /// The tree's statements, with the values of miss constraints filled in.
    statements: Vec<LoopStatement>,
    settings: Settings,
    conditions: Vec<Inequality>,
    loads_data: bool,
    /// How much of each quota is taken.
    taken: FxHashMap<&'static str, usize>,
}

/// A limit on a total over the whole text.
#[derive(Clone, Copy)]
struct Quota {
    what: &'static str,
    most: usize,
    hint: &'static str,
}

/// Given an environment, there is a model exactly when the report has no error afterwards.
pub(crate) fn check(
    text: &str,
    tree: &Tree,
    environment: Option<&Environment>,
    report: &mut Report,
) -> (Option<ControlLoop>, LoopOutline) {
    let mut checker = Checker {
        text,
        tree,
        environment,
        scope: Scope::new(text, tree, report),
        report,
        subjects: FxHashSet::default(),
        pool: Pool::default(),
        literals: FxHashMap::default(),
        values: vec![None; tree.exprs.nodes.len()],
        statements: tree.statements.clone(),
        settings: Settings::default(),
        conditions: Vec::new(),
        loads_data: false,
        taken: FxHashMap::default(),
    };
    checker.collect_subjects();
    checker.define_names();
    checker.report_stray_overrides();
    checker.check_clauses();
    // A classic file that lacks something has a syntax error, and may have been read only in part.
    let is_whole = match tree.spelling {
        Spelling::Classic => !checker.report.has_errors(),
        Spelling::Extended => tree.statements.is_empty() || !checker.report_missing(),
    };
    // What is yet to be written may well use a name.
    if is_whole {
        checker.warn_of_unused();
    }
    checker.warn_of_initial_set();
    checker.warn_of_late_limits();

    let exported = if checker.report.has_errors() {
        None
    } else {
        checker.export()
    };
    let outline = checker.outline(exported.as_ref());
    (exported.map(|exported| exported.model), outline)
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

    /// Takes from a quota. Only the first to go past it gets the error.
    fn take(&mut self, quota: Quota, amount: usize, span: Span) -> Option<()> {
        let taken = self.taken.entry(quota.what).or_default();
        let before = std::mem::replace(taken, taken.saturating_add(amount));
        match (before <= quota.most, *taken <= quota.most) {
            (_, true) => Some(()),
            (true, false) => {
                self.fail(over_limit(span, quota.what, quota.most).with_hint(quota.hint))
            }
            (false, false) => None,
        }
    }
}
