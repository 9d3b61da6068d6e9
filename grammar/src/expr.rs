//! Checked expressions, in a flat arena so that no depth of nesting needs recursion.

use num_rational::BigRational;

/// The place of a [`Node`] in its [`Exprs`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ExprId(u32);

impl ExprId {
    pub(crate) fn at(index: usize) -> ExprId {
        ExprId(index as u32)
    }

    /// The index into [`Exprs::nodes`].
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A function of one argument.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs)]
pub enum Function {
    Sin,
    Cos,
    Tan,
    Atan,
    Tanh,
    Exp,
    Log,
    Sqrt,
    Abs,
}

/// An operation on two values. `clamp(x, a, b)` is `min(max(x, a), b)`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs)]
pub enum Operator {
    Add,
    Sub,
    Mul,
    Div,
    /// Any base for a constant whole exponent. Otherwise the base must be positive, or zero
    /// under a positive exponent.
    Pow,
    Min,
    Max,
}

/// One operation. Constants and `let` names are already replaced by what they stand for.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    /// An exact number: a decimal from the file, or arithmetic on such numbers.
    Number(BigRational),
    /// The constant π.
    Pi,
    /// An index into [`Model::states`](crate::Model::states).
    State(usize),
    /// An index into [`Model::inputs`](crate::Model::inputs).
    Input(usize),
    /// An index into [`Model::disturbances`](crate::Model::disturbances).
    Disturbance(usize),
    /// An index into [`Model::parameters`](crate::Model::parameters).
    Parameter(usize),
    /// Unary minus.
    Neg(ExprId),
    /// A function applied to its argument.
    Call(Function, ExprId),
    /// An operator applied to its left and right operands.
    Binary(Operator, ExprId, ExprId),
}

/// All the expressions of a model. A node's operands come before it, and may be shared.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Exprs {
    nodes: Vec<Node>,
}

impl Exprs {
    /// Adds a node whose operands are already here.
    pub fn push(&mut self, node: Node) -> ExprId {
        self.nodes.push(node);
        ExprId(self.nodes.len() as u32 - 1)
    }

    /// Every node, operands first.
    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    /// Every node with its id, operands first.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = (ExprId, &Node)> {
        let numbered = self.nodes.iter().enumerate();
        numbered.map(|(index, node)| (ExprId(index as u32), node))
    }

    /// The value of an expression that is an exact number.
    pub fn exact(&self, id: ExprId) -> Option<&BigRational> {
        match &self[id] {
            Node::Number(value) => Some(value),
            _ => None,
        }
    }
}

impl std::ops::Index<ExprId> for Exprs {
    type Output = Node;

    fn index(&self, id: ExprId) -> &Node {
        &self.nodes[id.index()]
    }
}
