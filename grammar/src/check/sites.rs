//! Where each limit of the safe set is written, and what reports call it.

use super::Checker;
use super::safe_set::Origin;
use crate::internal::{LimitSite, Shape};
use crate::number;
use crate::report::one_line;
use crate::syntax::{ExprKind, ExprRef, Limit};

impl Checker<'_> {
    pub(super) fn site(&self, origin: Origin) -> LimitSite {
        let Origin {
            limit,
            sides: [lesser, greater],
            place,
            ..
        } = origin;
        let span = self.limit_span(limit);
        let constant = |side| self.pool[self.element_of(side, place)].constant;
        let limits_from_below = match limit {
            Limit::Range(subject, _) => subject == greater,
            Limit::Comparison { .. } => constant(lesser).is_some() && constant(greater).is_none(),
        };
        let (limited, relation, bound) = match limits_from_below {
            true => (greater, ">=", lesser),
            false => (lesser, "<=", greater),
        };
        let name = self.element_name(limited, place);
        let (other, quantity) = match constant(bound) {
            Some(value) => (number::display_rounded(value), name.clone()),
            None => {
                let other = self.element_name(bound, place);
                let quantity = match self.is_atom(bound) {
                    true => format!("{name} - {other}"),
                    false => format!("{name} - ({other})"),
                };
                (other, quantity)
            }
        };
        let label = match limit {
            Limit::Comparison { .. }
                if origin
                    .sides
                    .iter()
                    .all(|&side| self.shape_of(side) == Shape::SCALAR) =>
            {
                one_line(self.source(span))
            }
            _ => format!("{name} {relation} {other}"),
        };
        LimitSite {
            span,
            bound: self.span(bound),
            label,
            quantity,
        }
    }

    fn shape_of(&self, expr: ExprRef) -> Shape {
        self.values[expr].map_or(Shape::SCALAR, |value| self.pool.shape(value))
    }

    fn is_atom(&self, expr: ExprRef) -> bool {
        !matches!(
            self.tree.exprs[expr].kind,
            ExprKind::Neg(_) | ExprKind::Binary(..)
        )
    }

    /// As in `x[2]` or `(C * x)[2]`.
    fn element_name(&self, expr: ExprRef, place: usize) -> String {
        let variable = self
            .scope
            .variable_name(self.pool[self.element_of(expr, place)].operation);
        let is_plain = matches!(
            self.tree.exprs[expr].kind,
            ExprKind::Index(_) | ExprKind::Stack(_)
        );
        if let Some(name) = variable.filter(|_| is_plain) {
            return name;
        }
        let whole = one_line(self.source(self.span(expr)));
        let index = match self.shape_of(expr) {
            Shape::SCALAR => return whole,
            Shape { rows: 1, .. } | Shape { columns: 1, .. } => (place + 1).to_string(),
            Shape { columns, .. } => format!("{}, {}", place / columns + 1, place % columns + 1),
        };
        match self.is_atom(expr) {
            true => format!("{whole}[{index}]"),
            false => format!("({whole})[{index}]"),
        }
    }
}
