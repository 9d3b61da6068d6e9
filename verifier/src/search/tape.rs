//! Expressions compiled for floating point, with derivatives by a reverse sweep.

use std::ops::Range;

use num_traits::ToPrimitive;
use rustc_hash::FxHashMap;
use saw_grammar::Operator::{Add, Div, Max, Min, Mul, Pow, Sub};
use saw_grammar::{ExprId, Function, Model, Node, Operator};

/// Where the parts of a point lie.
#[derive(Clone, Debug)]
pub(super) struct Layout {
    pub states: usize,
    pub inputs: Range<usize>,
    pub disturbances: Range<usize>,
    pub parameters: Range<usize>,
}

impl Layout {
    pub fn new(model: &Model) -> Layout {
        let states = model.states.len();
        let inputs = states..states + model.inputs.len();
        let disturbances = inputs.end..inputs.end + model.disturbances.len();
        let parameters = disturbances.end..disturbances.end + model.parameters.len();
        Layout {
            states,
            inputs,
            disturbances,
            parameters,
        }
    }

    /// The length of a point.
    pub fn len(&self) -> usize {
        self.parameters.end
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Op {
    Binary(Operator),
    Call(Function),
}

impl Op {
    /// Not a number outside the operation's domain, or if an operand is not one.
    #[inline(always)]
    fn apply(self, a: f64, b: f64) -> f64 {
        match self {
            Op::Binary(Add) => a + b,
            Op::Binary(Sub) => a - b,
            Op::Binary(Mul) => a * b,
            Op::Binary(Div) => a / b,
            Op::Binary(Pow) if (a > 0.0 && !b.is_nan()) || (a == 0.0 && b > 0.0) => libm::pow(a, b),
            Op::Binary(Pow) => f64::NAN,
            Op::Binary(Min) if a <= b || a.is_nan() => a,
            Op::Binary(Max) if a >= b || a.is_nan() => a,
            Op::Binary(Min | Max) => b,
            Op::Call(Function::Sin) => libm::sin(a),
            Op::Call(Function::Cos) => libm::cos(a),
            Op::Call(Function::Tan) => libm::tan(a),
            Op::Call(Function::Atan) => libm::atan(a),
            Op::Call(Function::Tanh) => libm::tanh(a),
            Op::Call(Function::Exp) => libm::exp(a),
            Op::Call(Function::Log) => libm::log(a),
            Op::Call(Function::Sqrt) => a.sqrt(),
            Op::Call(Function::Abs) => a.abs(),
        }
    }

    /// The derivatives of `value`, the result, by the two operands.
    #[inline(always)]
    fn slopes(self, a: f64, b: f64, value: f64) -> (f64, f64) {
        match self {
            Op::Binary(Add) => (1.0, 1.0),
            Op::Binary(Sub) => (1.0, -1.0),
            Op::Binary(Mul) => (b, a),
            Op::Binary(Div) => (1.0 / b, -value / b),
            Op::Binary(Pow) if a == 0.0 => (0.0, 0.0),
            Op::Binary(Pow) => (b * value / a, value * libm::log(a)),
            Op::Binary(Min | Max) if value == a => (1.0, 0.0),
            Op::Binary(Min | Max) => (0.0, 1.0),
            Op::Call(Function::Sin) => (libm::cos(a), 0.0),
            Op::Call(Function::Cos) => (-libm::sin(a), 0.0),
            Op::Call(Function::Tan) => (1.0 + value * value, 0.0),
            Op::Call(Function::Atan) => (1.0 / (1.0 + a * a), 0.0),
            Op::Call(Function::Tanh) => (1.0 - value * value, 0.0),
            Op::Call(Function::Exp) => (value, 0.0),
            Op::Call(Function::Log) => (1.0 / a, 0.0),
            Op::Call(Function::Sqrt) if a == 0.0 => (0.0, 0.0),
            Op::Call(Function::Sqrt) => (0.5 / value, 0.0),
            Op::Call(Function::Abs) => (a.signum(), 0.0),
        }
    }

    fn work(self) -> u64 {
        match self {
            Op::Binary(Pow) => 60,
            Op::Binary(Div) | Op::Call(Function::Sqrt | Function::Abs) => 5,
            Op::Call(_) => 18,
            _ => 3,
        }
    }
}

/// How a value depends on a point, from least to most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Dependence {
    Constant,
    Parameters,
    /// On inputs or disturbances, but on no state.
    Signals,
    /// Affine in the states, with slopes that depend on the parameters alone.
    Affine,
    General,
}

#[derive(Clone, Copy, Debug)]
struct Step {
    op: Op,
    left: u32,
    right: u32,
    result: u32,
}

/// Some expressions of a model as a straight-line program on points.
#[derive(Clone, Debug)]
pub(super) struct Tape {
    steps: Vec<Step>,
    /// A point, then constants and the latest results.
    slots: Vec<f64>,
    adjoints: Vec<f64>,
    outputs: Vec<u32>,
    /// Whether the outputs are affine in the states, with slopes that are fixed for a run.
    pub affine: bool,
    /// The work of one evaluation, or of one reverse sweep.
    pub work: u64,
}

impl Tape {
    pub fn new(model: &Model, roots: &[ExprId]) -> Tape {
        let nodes = roots.iter().map(|id| id.index() + 1).max().unwrap_or(0);
        let nodes = &model.exprs.nodes()[..nodes];
        let mut needed = vec![false; nodes.len()];
        roots.iter().for_each(|id| needed[id.index()] = true);
        for (index, node) in nodes.iter().enumerate().rev() {
            match *node {
                _ if !needed[index] => {}
                Node::Neg(a) | Node::Call(_, a) => needed[a.index()] = true,
                Node::Binary(_, a, b) => (needed[a.index()], needed[b.index()]) = (true, true),
                _ => {}
            }
        }
        let mut builder = Builder::new(Layout::new(model));
        let mut slots = vec![0; nodes.len()];
        for (index, node) in nodes.iter().enumerate() {
            if needed[index] {
                slots[index] = builder.node(node, &slots);
            }
        }
        let outputs: Vec<u32> = roots.iter().map(|id| slots[id.index()]).collect();
        let general = |&slot: &u32| builder.dependence[slot as usize] == Dependence::General;
        let steps_work: u64 = builder.steps.iter().map(|step| step.op.work()).sum();
        Tape {
            affine: !outputs.iter().any(general),
            work: 8 + outputs.len() as u64 + steps_work,
            adjoints: vec![0.0; builder.slots.len()],
            steps: builder.steps,
            slots: builder.slots,
            outputs,
        }
    }

    /// Evaluates at a point. A shorter slice replaces only the start of the last point.
    pub fn eval(&mut self, point: &[f64]) {
        let slots = &mut self.slots[..];
        slots[..point.len()].copy_from_slice(point);
        for step in &self.steps {
            let (a, b) = (slots[step.left as usize], slots[step.right as usize]);
            slots[step.result as usize] = step.op.apply(a, b);
        }
    }

    /// One result of the last evaluation.
    pub fn output(&self, index: usize) -> f64 {
        self.slots[self.outputs[index] as usize]
    }

    /// Evaluates, and copies out all the results.
    pub fn eval_into(&mut self, point: &[f64], results: &mut [f64]) {
        self.eval(point);
        for (result, &slot) in results.iter_mut().zip(&self.outputs) {
            *result = self.slots[slot as usize];
        }
    }

    /// Adds to `gradient` that of the weighted sum of the outputs, at the last point evaluated.
    pub fn pull_back(&mut self, weights: impl Fn(usize) -> f64, gradient: &mut [f64]) {
        self.adjoints.fill(0.0);
        for (index, &slot) in self.outputs.iter().enumerate() {
            self.adjoints[slot as usize] += weights(index);
        }
        for step in self.steps.iter().rev() {
            let [left, right, result] = [step.left, step.right, step.result].map(|s| s as usize);
            let weight = self.adjoints[result];
            if weight != 0.0 {
                let slots = &self.slots;
                let (by_left, by_right) = step.op.slopes(slots[left], slots[right], slots[result]);
                self.adjoints[left] += weight * by_left;
                self.adjoints[right] += weight * by_right;
            }
        }
        for (sum, part) in gradient.iter_mut().zip(&self.adjoints) {
            *sum += part;
        }
    }

    /// Whether any output mentions this place of a point.
    pub fn reads(&self, place: usize) -> bool {
        let operands = self.steps.iter().flat_map(|step| [step.left, step.right]);
        let mut slots = operands.chain(self.outputs.iter().copied());
        slots.any(|slot| slot as usize == place)
    }
}

/// Emits steps, folding constants and sharing repeated operations.
struct Builder {
    layout: Layout,
    steps: Vec<Step>,
    slots: Vec<f64>,
    dependence: Vec<Dependence>,
    constants: FxHashMap<u64, u32>,
    emitted: FxHashMap<(Op, u32, u32), u32>,
}

impl Builder {
    fn new(layout: Layout) -> Builder {
        let mut dependence = vec![Dependence::Affine; layout.states];
        dependence.resize(layout.disturbances.end, Dependence::Signals);
        dependence.resize(layout.len(), Dependence::Parameters);
        Builder {
            steps: Vec::new(),
            slots: vec![f64::NAN; layout.len()],
            dependence,
            constants: FxHashMap::default(),
            emitted: FxHashMap::default(),
            layout,
        }
    }

    fn node(&mut self, node: &Node, slots: &[u32]) -> u32 {
        match *node {
            Node::Number(ref value) => self.constant(value.to_f64().unwrap_or(f64::NAN)),
            Node::Pi => self.constant(std::f64::consts::PI),
            Node::State(index) => index as u32,
            Node::Input(index) => (self.layout.inputs.start + index) as u32,
            Node::Disturbance(index) => (self.layout.disturbances.start + index) as u32,
            Node::Parameter(index) => (self.layout.parameters.start + index) as u32,
            Node::Neg(a) => {
                let zero = self.constant(0.0);
                self.emit(Op::Binary(Sub), zero, slots[a.index()])
            }
            Node::Call(function, a) => {
                self.emit(Op::Call(function), slots[a.index()], slots[a.index()])
            }
            Node::Binary(Pow, a, b) => self.power(slots[a.index()], slots[b.index()]),
            Node::Binary(operator, a, b) => {
                self.emit(Op::Binary(operator), slots[a.index()], slots[b.index()])
            }
        }
    }

    /// A whole exponent becomes repeated squaring, which takes any base.
    fn power(&mut self, base: u32, exponent: u32) -> u32 {
        // A slot that is not a constant holds not-a-number here, and so is not whole.
        let value = self.slots[exponent as usize];
        if value.fract() != 0.0 {
            return self.emit(Op::Binary(Pow), base, exponent);
        }
        let (one, whole) = (self.constant(1.0), value.abs() as u64);
        let mut power = if whole == 0 { one } else { base };
        for bit in (0..whole.max(1).ilog2()).rev() {
            power = self.emit(Op::Binary(Mul), power, power);
            if whole >> bit & 1 == 1 {
                power = self.emit(Op::Binary(Mul), power, base);
            }
        }
        if value < 0.0 {
            self.emit(Op::Binary(Div), one, power)
        } else {
            power
        }
    }

    fn constant(&mut self, value: f64) -> u32 {
        *self.constants.entry(value.to_bits()).or_insert_with(|| {
            self.slots.push(value);
            self.dependence.push(Dependence::Constant);
            self.slots.len() as u32 - 1
        })
    }

    fn emit(&mut self, op: Op, left: u32, right: u32) -> u32 {
        use Dependence::{Affine, Constant, General, Parameters};
        let (a, b) = (
            self.dependence[left as usize],
            self.dependence[right as usize],
        );
        let dependence = match (op, a.max(b)) {
            (_, Constant) => {
                let value = op.apply(self.slots[left as usize], self.slots[right as usize]);
                return self.constant(value);
            }
            (Op::Binary(Add | Sub), Affine) => Affine,
            (Op::Binary(Mul), Affine) if a.min(b) <= Parameters => Affine,
            (Op::Binary(Div), Affine) if b <= Parameters => Affine,
            (_, Affine) => General,
            (_, most) => most,
        };
        *self.emitted.entry((op, left, right)).or_insert_with(|| {
            let result = self.slots.len() as u32;
            self.slots.push(f64::NAN);
            self.dependence.push(dependence);
            self.steps.push(Step {
                op,
                left,
                right,
                result,
            });
            result
        })
    }
}

/// The double nearest to a constant expression, or within rounding error of it.
pub fn constant_value(model: &Model, expr: ExprId) -> f64 {
    match model.exprs.exact(expr) {
        Some(value) => value.to_f64().unwrap_or(f64::NAN),
        None => Tape::new(model, &[expr]).output(0),
    }
}
