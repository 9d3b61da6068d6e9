//! Operators and functions on values of any shape, and the errors where shapes do not fit.

use super::fold::{FOLDED_BITS, bits};
use super::pool::{Id, Operation};
use super::value::Value;
use super::{Checker, Quota};
use crate::internal::{Binary, Shape, Unary, limits};
use crate::report::quote;
use crate::syntax::{Definition, ExprKind, ExprRef};
use crate::{Code, Diagnostic, Span};

/// Scalar expressions need no quota, since each operation of theirs takes a token.
pub(super) const OPERATIONS: Quota = Quota {
    what: "operations on the elements of vectors and matrices",
    most: limits::ELEMENT_OPERATIONS,
    hint: "compute large products elsewhere and `load` them; `A * (B * x)` takes fewer than `A * B * x`",
};

/// Reducing a fraction takes about as long as one plain operation for each so many of its bits.
pub(super) const BITS_PER_OPERATION: u64 = 16;

/// What an operation counts for in addition if it stays a term, which takes memory as well.
const OPERATIONS_PER_TERM: usize = 3;

impl Checker<'_> {
    pub(super) fn unary(&mut self, function: Unary, operand: ExprRef, span: Span) -> Option<Value> {
        if let Value::Matrix(_) = self.values[operand]? {
            let size = self.common_shape(&[operand], span)?.size();
            self.take(OPERATIONS, OPERATIONS_PER_TERM * size, span)?;
        }
        self.elementwise([operand], span, |checker, [id]| {
            Some(checker.pool.add(Operation::Unary(function, id), span))
        })
    }

    pub(super) fn binary(
        &mut self,
        operator: Binary,
        operands: [ExprRef; 2],
        span: Span,
    ) -> Option<Value> {
        let [left, right] = [self.values[operands[0]]?, self.values[operands[1]]?];
        if let (Value::Scalar(left), Value::Scalar(right)) = (left, right) {
            return Some(Value::Scalar(
                self.pool
                    .add(Operation::Binary(operator, left, right), span),
            ));
        }
        let shapes = [left, right].map(|value| self.pool.shape(value));
        let is_scalar = shapes.map(|shape| shape == Shape::SCALAR);
        let (action, hint) = match operator {
            Binary::Add | Binary::Sub if shapes[0] != shapes[1] => (
                "a sum needs equal shapes",
                "stack scalars into a column as `(a, b)`, or pick an element as `x[1]`",
            ),
            Binary::Mul if is_scalar == [false; 2] && shapes[0].columns != shapes[1].rows => (
                "a product needs as many columns on the left as rows on the right",
                "check the order of the factors; `transpose` turns a row into a column",
            ),
            Binary::Mul if is_scalar == [false; 2] => {
                return self.matrix_product(left, right, span);
            }
            Binary::Div if !is_scalar[1] => (
                "only a scalar can divide",
                "compute an inverse elsewhere, and write it out or `load` it",
            ),
            Binary::Pow if !is_scalar[1] || shapes[0].rows.min(shapes[0].columns) > 1 => (
                "a power needs a scalar or a vector, and a scalar exponent",
                "write the square of a matrix as `A * A`",
            ),
            _ => {
                return self.elementwise(operands, span, |checker, [left, right]| {
                    checker.combine(operator, left, right, span)
                });
            }
        };
        self.fail(self.mismatch(action, operands, span, hint))
    }

    /// An operation on two elements, without the terms that are exactly zero.
    pub(super) fn combine(
        &mut self,
        operator: Binary,
        left: Id,
        right: Id,
        span: Span,
    ) -> Option<Id> {
        let pool = &self.pool;
        let is_one = |id| pool.exact(id).is_some_and(num_traits::One::is_one);
        let operation = match operator {
            Binary::Add | Binary::Sub if pool.is_zero(right) => return Some(left),
            Binary::Add if pool.is_zero(left) => return Some(right),
            Binary::Sub if pool.is_zero(left) => Operation::Unary(Unary::Neg, right),
            Binary::Mul if is_one(right) || self.absorbs(left, right) => return Some(left),
            Binary::Mul if is_one(left) || self.absorbs(right, left) => return Some(right),
            _ => Operation::Binary(operator, left, right),
        };
        let extra = match pool.exact(left).zip(pool.exact(right)) {
            Some((left, right)) if bits(left) + bits(right) <= FOLDED_BITS => {
                ((bits(left) + bits(right)) / BITS_PER_OPERATION) as usize
            }
            _ => OPERATIONS_PER_TERM,
        };
        self.take(OPERATIONS, extra, span)?;
        Some(self.pool.add(operation, span))
    }

    /// Applies `each` to the elements at each place. A scalar stands at every place.
    pub(super) fn elementwise<const N: usize>(
        &mut self,
        operands: [ExprRef; N],
        span: Span,
        mut each: impl FnMut(&mut Self, [Id; N]) -> Option<Id>,
    ) -> Option<Value> {
        let shape = self.common_shape(&operands, span)?;
        let mut at = |checker: &mut Self, place: usize| {
            let elements = operands.map(|operand| checker.element_of(operand, place));
            each(checker, elements)
        };
        if shape == Shape::SCALAR {
            return at(self, 0).map(Value::Scalar);
        }
        self.take(OPERATIONS, shape.size(), span)?;
        let elements = (0..shape.size())
            .map(|place| at(self, place))
            .collect::<Option<_>>()?;
        Some(self.pool.value(shape, elements))
    }

    /// An element of an expression that [`Self::common_shape`] has accepted.
    pub(super) fn element_of(&self, expr: ExprRef, place: usize) -> Id {
        let value = self.values[expr].expect("an expression with a shape has a value");
        self.pool.element(value, place)
    }

    /// The one shape of those operands that are no scalars.
    pub(super) fn common_shape(&mut self, operands: &[ExprRef], span: Span) -> Option<Shape> {
        let mut common: Option<(ExprRef, Shape)> = None;
        for &operand in operands {
            match (self.pool.shape(self.values[operand]?), common) {
                (Shape::SCALAR, _) => {}
                (shape, None) => common = Some((operand, shape)),
                (shape, Some((_, known))) if shape == known => {}
                (_, Some((first, _))) => {
                    let hint = "they pair up element by element; only a scalar goes with any shape";
                    return self.fail(self.mismatch(
                        "these need equal shapes",
                        [first, operand],
                        span,
                        hint,
                    ));
                }
            }
        }
        Some(common.map_or(Shape::SCALAR, |(_, shape)| shape))
    }

    /// The error for two operands that break a rule about shapes.
    pub(super) fn mismatch(
        &self,
        rule: &str,
        operands: [ExprRef; 2],
        span: Span,
        hint: &str,
    ) -> Diagnostic {
        let [left, right] = operands.map(|operand| self.describe_shape(operand));
        let error = Diagnostic::new(
            Code::ShapeMismatch,
            span,
            format!("{rule}, but {left} and {right}"),
        );
        self.with_row_hint(error.with_hint(hint), &operands)
    }

    /// As in "`x` is a column of 2".
    pub(super) fn describe_shape(&self, expr: ExprRef) -> String {
        let shape = self.values[expr].map_or(Shape::SCALAR, |value| self.pool.shape(value));
        format!("{} is {shape}", quote(self.source(self.span(expr))))
    }

    /// Replaces the hint if an `[a, b]` among these expressions was probably meant as a matrix.
    pub(super) fn with_row_hint(&self, error: Diagnostic, roots: &[ExprRef]) -> Diagnostic {
        let exprs = &self.tree.exprs;
        let as_range = |expr: ExprRef| {
            let written = match exprs[expr].kind {
                ExprKind::Name(name) => {
                    match self.scope.bindings[self.scope.find(self.source(name))?].definition {
                        Definition::Value(value) => value,
                        Definition::None | Definition::Range(_) => return None,
                    }
                }
                _ => expr,
            };
            matches!(exprs[written].kind, ExprKind::Range(..)).then_some(exprs[written].span)
        };
        let Some(range) = roots
            .iter()
            .flat_map(|&root| exprs.subtree(root))
            .find_map(as_range)
        else {
            return error;
        };
        error.with_hint(self.row_hint(range))
    }

    pub(super) fn row_hint(&self, range: Span) -> String {
        format!(
            "here {} is one unknown value in a range; for a row, name it with `const`, and for a column, write `(a, b)`",
            quote(self.source(range))
        )
    }

    /// The value of an expression that must be a scalar.
    pub(super) fn scalar(&mut self, expr: ExprRef, what: &str) -> Option<Id> {
        self.values[expr]?.scalar().or_else(|| {
            let message = format!("{what} must be a scalar, but {}", self.describe_shape(expr));
            let error = Diagnostic::new(Code::ShapeMismatch, self.span(expr), message);
            self.fail(error.with_hint("pick one element, as in `v[1]`"))
        })
    }
}
