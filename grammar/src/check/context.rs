//! What an expression may depend on, by where it stands.

use super::Checker;
use super::pool::Id;
use super::scope::noun;
use crate::internal::NameKind;
use crate::report::quote;
use crate::syntax::{ExprKind, ExprRef};
use crate::{Code, Diagnostic};

#[derive(Clone, Copy)]
pub(super) enum Context {
    Anything,
    Law,
    Condition,
    /// With what must be constant, as in "the period".
    Constant(&'static str),
}

impl Context {
    fn forbidden(self) -> &'static [NameKind] {
        use NameKind::*;
        match self {
            Self::Anything => &[],
            Self::Law => &[Input],
            Self::Condition => &[Input, Disturbance],
            Self::Constant(_) => &[State, Input, Disturbance, Parameter],
        }
    }
}

impl Checker<'_> {
    /// The value of a lowered expression, unless it depends on something that it must not.
    pub(super) fn admit(&mut self, root: ExprRef, context: Context) -> Option<Id> {
        let offence = |expr: ExprRef| {
            let entry = &self.pool[self.values[expr]?];
            context
                .forbidden()
                .iter()
                .copied()
                .find(|&kind| entry.depends_on(kind))
        };
        if self.values[root].is_some() && offence(root).is_none() {
            return self.values[root];
        }
        // Operands come first, so the first offender is a name or a range.
        let mut nodes = self.tree.exprs.subtree(root);
        let (culprit, kind) = nodes.find_map(|expr| Some((expr, offence(expr)?)))?;
        self.values[culprit] = None;
        self.fail(self.misplaced(culprit, kind, context))
    }

    fn misplaced(&self, culprit: ExprRef, kind: NameKind, context: Context) -> Diagnostic {
        let (span, binding) = match self.tree.exprs[culprit].kind {
            ExprKind::Name(span) => (span, self.scope.find(self.source(span))),
            _ => (self.span(culprit), None),
        };
        let binding = binding.map(|index| &self.scope.bindings[index]);
        let shown = quote(self.source(span));
        let fact = match binding {
            Some(binding) if binding.kind == kind => format!("{shown} is {}", noun(kind)),
            Some(_) => format!("{shown} depends on {}", noun(kind)),
            None => format!("{shown} may change at any instant"),
        };
        let (code, rule, hint) = match context {
            Context::Constant(what) => (
                Code::NotConstant,
                format!("{what} must be constant"),
                "use numbers and constants here; `let` names an expression that varies, \
                 and `parameter` a value that is fixed but unknown",
            ),
            Context::Condition => (
                Code::InvalidCondition,
                "a safe condition can only use states and parameters".to_owned(),
                "to bound an input, name its law with `let` and bound that",
            ),
            Context::Law | Context::Anything => (
                Code::InputInLaw,
                "a control law cannot use an input".to_owned(),
                "a law is computed from the sampled states; write out the part that two laws share",
            ),
        };
        let error = Diagnostic::new(code, span, format!("{rule}, but {fact}")).with_hint(hint);
        match binding {
            Some(binding) => error.with_label(binding.span, "declared here"),
            None => error,
        }
    }
}
