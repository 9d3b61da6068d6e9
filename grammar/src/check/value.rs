//! What an expression stands for: a scalar, or a matrix of scalars.

use std::sync::Arc;

use super::pool::{Id, Marks, Pool};
use crate::internal::Shape;

#[derive(Clone, Copy)]
pub(super) enum Value {
    Scalar(Id),
    /// An index into the pool's matrices.
    Matrix(usize),
}

/// It has more than one element.
pub(super) struct Matrix {
    shape: Shape,
    /// Row by row.
    elements: Vec<Id>,
    /// Those of all its elements.
    marks: Marks,
    /// Its elements in floating point, if all are constant.
    constants: Option<Arc<[f64]>>,
}

impl Pool {
    /// From the elements, row by row. One alone is a scalar.
    pub fn value(&mut self, shape: Shape, elements: Vec<Id>) -> Value {
        debug_assert_eq!(shape.size(), elements.len());
        if let [only] = elements[..] {
            return Value::Scalar(only);
        }
        let entries = || elements.iter().map(|&id| &self[id]);
        let marks = entries().fold(Marks::default(), |marks, entry| marks.union(entry.marks));
        let constants = entries().map(|entry| entry.constant).collect();
        self.matrices.push(Matrix {
            shape,
            elements,
            marks,
            constants,
        });
        Value::Matrix(self.matrices.len() - 1)
    }

    pub fn shape(&self, value: Value) -> Shape {
        match value {
            Value::Scalar(_) => Shape::SCALAR,
            Value::Matrix(index) => self.matrices[index].shape,
        }
    }

    /// By its place, row by row. A scalar stands for every element.
    pub fn element(&self, value: Value, place: usize) -> Id {
        match value {
            Value::Scalar(id) => id,
            Value::Matrix(index) => self.matrices[index].elements[place],
        }
    }

    pub fn elements(&self, value: Value) -> impl Iterator<Item = Id> {
        (0..self.shape(value).size()).map(move |place| self.element(value, place))
    }

    pub fn marks(&self, value: Value) -> Marks {
        match value {
            Value::Scalar(id) => self[id].marks,
            Value::Matrix(index) => self.matrices[index].marks,
        }
    }

    /// The entries of a constant matrix, in floating point.
    pub fn constants(&self, value: Value) -> Option<Arc<[f64]>> {
        match value {
            Value::Scalar(_) => None,
            Value::Matrix(index) => self.matrices[index].constants.clone(),
        }
    }
}

impl Value {
    pub fn scalar(self) -> Option<Id> {
        match self {
            Self::Scalar(id) => Some(id),
            Self::Matrix(_) => None,
        }
    }
}
