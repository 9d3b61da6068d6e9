//! Puts vectors and matrices together, and takes them apart.

use num_traits::{Signed, ToPrimitive};

use super::Checker;
use super::arithmetic::OPERATIONS;
use super::context::Context;
use super::pool::Operation;
use super::value::Value;
use crate::internal::{Binary, Shape, Unary, limits};
use crate::report::{counted, over_limit, quote};
use crate::syntax::ExprRef;
use crate::{Code, Diagnostic, Span};

impl Checker<'_> {
    /// Makes room for a new value of this shape.
    pub(super) fn admit_shape(&mut self, shape: Shape, span: Span) -> Option<Shape> {
        if shape.size() > limits::MATRIX_ENTRIES {
            let error = over_limit(span, "entries in a matrix", limits::MATRIX_ENTRIES);
            return self
                .fail(error.with_hint(format!("this is {shape}; reduce the model, or split it")));
        }
        self.take(OPERATIONS, shape.size(), span)?;
        Some(shape)
    }

    /// A matrix written out. Its entries may be blocks, as in `[A B; C D]`.
    pub(super) fn matrix(&mut self, rows: &[Vec<ExprRef>], span: Span) -> Option<Value> {
        let shapes: Vec<Shape> = rows
            .iter()
            .map(|row| self.row_shape(row))
            .collect::<Option<_>>()?;
        let columns = shapes[0].columns;
        if let Some(odd) = shapes.iter().position(|shape| shape.columns != columns) {
            let extent = |row: &[ExprRef]| self.span(row[0]).to(self.span(row[row.len() - 1]));
            let message = format!(
                "this row has {}, but the first has {columns}",
                counted(shapes[odd].columns, "column")
            );
            let error = Diagnostic::new(Code::ShapeMismatch, extent(&rows[odd]), message)
                .with_label(extent(&rows[0]), "the first row")
                .with_hint("all rows are equally long; `1 -2` is two entries, and `1 - 2` is one");
            return self.fail(error);
        }
        let height = shapes.iter().map(|shape| shape.rows).sum();
        let shape = self.admit_shape(
            Shape {
                rows: height,
                columns,
            },
            span,
        )?;
        let mut elements = Vec::with_capacity(shape.size());
        for (row, row_shape) in rows.iter().zip(shapes) {
            for line in 0..row_shape.rows {
                for &block in row {
                    let block = self.values[block]?;
                    let width = self.pool.shape(block).columns;
                    elements.extend(
                        (0..width).map(|column| self.pool.element(block, line * width + column)),
                    );
                }
            }
        }
        Some(self.pool.value(shape, elements))
    }

    fn row_shape(&mut self, row: &[ExprRef]) -> Option<Shape> {
        let mut whole = Shape {
            columns: 0,
            ..self.pool.shape(self.values[row[0]]?)
        };
        for &block in row {
            let shape = self.pool.shape(self.values[block]?);
            if shape.rows != whole.rows {
                let rule = "blocks side by side need equally many rows";
                let hint = "write a block of zeros out, or name it with a `const` of its own";
                return self.fail(self.mismatch(rule, [row[0], block], self.span(block), hint));
            }
            whole.columns += shape.columns;
        }
        Some(whole)
    }

    pub(super) fn stack(&mut self, parts: &[ExprRef], span: Span) -> Option<Value> {
        let mut rows = 0;
        for &part in parts {
            let shape = self.pool.shape(self.values[part]?);
            if shape.columns > 1 {
                let message = format!(
                    "only scalars and columns stack, but {}",
                    self.describe_shape(part)
                );
                let error = Diagnostic::new(Code::ShapeMismatch, self.span(part), message);
                return self.fail(error.with_hint(
                    "`transpose` turns a row into a column, and `const M = [A; B]` stacks matrices",
                ));
            }
            rows += shape.rows;
        }
        let shape = self.admit_shape(Shape::column(rows), span)?;
        let values = parts.iter().filter_map(|&part| self.values[part]);
        let elements = values.flat_map(|value| self.pool.elements(value)).collect();
        Some(self.pool.value(shape, elements))
    }

    pub(super) fn transpose(&mut self, operand: ExprRef, span: Span) -> Option<Value> {
        let value = self.values[operand]?;
        let Shape { rows, columns } = self.pool.shape(value);
        let shape = self.admit_shape(
            Shape {
                rows: columns,
                columns: rows,
            },
            span,
        )?;
        let source = |place: usize| {
            self.pool
                .element(value, place % rows * columns + place / rows)
        };
        let elements = (0..shape.size()).map(source).collect();
        Some(self.pool.value(shape, elements))
    }

    pub(super) fn norm(&mut self, operand: ExprRef, span: Span) -> Option<Value> {
        let value = self.values[operand]?;
        let shape = self.pool.shape(value);
        if shape == Shape::SCALAR {
            return self.unary(Unary::Abs, operand, span);
        }
        if shape.rows.min(shape.columns) > 1 {
            let message = format!(
                "`norm` takes a vector, but {}",
                self.describe_shape(operand)
            );
            let error = Diagnostic::new(Code::ShapeMismatch, span, message);
            return self.fail(
                error.with_hint("compute the norm of a matrix elsewhere, and name it with `const`"),
            );
        }
        self.take(OPERATIONS, 2 * shape.size(), span)?;
        let (mut sum, two) = (self.pool.integer(0, span), self.pool.integer(2, span));
        for place in 0..shape.size() {
            let square = self.combine(Binary::Pow, self.pool.element(value, place), two, span)?;
            sum = self.combine(Binary::Add, sum, square, span)?;
        }
        Some(Value::Scalar(
            self.pool.add(Operation::Unary(Unary::Sqrt, sum), span),
        ))
    }

    pub(super) fn index(
        &mut self,
        indexed: ExprRef,
        indices: &[ExprRef],
        span: Span,
    ) -> Option<Value> {
        let value = self.values[indexed]?;
        let (shape, name) = (self.pool.shape(value), self.span(indexed));
        let place = match *indices {
            [only] if shape.rows.min(shape.columns) == 1 => {
                self.position(only, shape.size(), name, shape)?
            }
            [row, column] => {
                self.position(row, shape.rows, name, shape)? * shape.columns
                    + self.position(column, shape.columns, name, shape)?
            }
            _ => {
                let message = format!(
                    "{} does not pick an element: {}",
                    quote(self.source(span)),
                    self.describe_shape(indexed)
                );
                let error = Diagnostic::new(Code::InvalidIndex, span, message);
                return self.fail(error.with_hint(
                    "a vector takes one index, and a matrix a row and a column, as in `A[2, 3]`",
                ));
            }
        };
        Some(Value::Scalar(self.pool.element(value, place)))
    }

    /// From 0, the place that a lowered index names among `count`, in what is written at `name`.
    pub(super) fn position(
        &mut self,
        index: ExprRef,
        count: usize,
        name: Span,
        shape: Shape,
    ) -> Option<usize> {
        self.admit(index, Context::Constant("an index"))?;
        let id = self.scalar(index, "an index")?;
        let whole = self
            .pool
            .exact(id)
            .filter(|value| value.is_integer() && value.is_positive());
        let position = whole
            .and_then(ToPrimitive::to_usize)
            .filter(|&position| position <= count);
        position.map(|position| position - 1).or_else(|| {
            let span = self.span(index);
            let message = format!(
                "{} is {shape}, so its index cannot be {}",
                quote(self.source(name)),
                quote(self.source(span))
            );
            let hint = match count {
                _ if shape == Shape::SCALAR => {
                    "declare a vector with its length, as in `state x[2]`".to_owned()
                }
                _ => format!("this index is a whole number from 1 to {count}"),
            };
            self.fail(Diagnostic::new(Code::InvalidIndex, span, message).with_hint(hint))
        })
    }
}
