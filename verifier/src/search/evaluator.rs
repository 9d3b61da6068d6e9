//! Tapes in floating point, with gradients by a reverse sweep (Griewank and Walther, *Evaluating
//! Derivatives*, 2008, chapter 3).

use crate::expr::{Op, Slot, Tape};
use crate::numerics::{Interval, Smooth, Stair};

/// What an instruction makes of its operands `a`, `b` and `c`.
#[derive(Clone, Copy, Debug)]
enum Opcode {
    Add,
    Sub,
    Mul,
    /// `c + a * b` and `c - a * b`, which halve the instructions of a matrix product.
    AddProduct,
    SubProduct,
    Neg,
    Abs,
    Max,
    Step,
    Call(Smooth),
    Atan2,
    Stair(Stair),
    /// Whether the test is strict.
    Choose(bool),
}

impl Opcode {
    /// Not a number outside the operation's domain, or if an operand that counts is not one.
    #[inline(always)]
    fn apply(&self, [a, b, c]: [f64; 3]) -> f64 {
        match *self {
            Opcode::Add => a + b,
            Opcode::Sub => a - b,
            Opcode::Mul => a * b,
            Opcode::AddProduct => c + a * b,
            Opcode::SubProduct => c - a * b,
            Opcode::Neg => -a,
            Opcode::Abs => a.abs(),
            Opcode::Max if a >= b || a.is_nan() => a,
            Opcode::Max => b,
            Opcode::Step => 0.5 + 0.5 * Stair::Sign.at(a),
            Opcode::Call(function) => call(function, a),
            Opcode::Atan2 if a == 0.0 && b == 0.0 => f64::NAN,
            Opcode::Atan2 => libm::atan2(a + 0.0, b),
            Opcode::Stair(stair) => stair.at(a),
            Opcode::Choose(_) if a.is_nan() => a,
            Opcode::Choose(strict) if a < 0.0 || (a == 0.0 && !strict) => b,
            Opcode::Choose(_) => c,
        }
    }

    /// The derivatives of `value`, the result, by the operands.
    #[inline(always)]
    fn slopes(&self, [a, b, _]: [f64; 3], value: f64) -> [f64; 3] {
        match *self {
            Opcode::Add => [1.0, 1.0, 0.0],
            Opcode::Sub => [1.0, -1.0, 0.0],
            Opcode::Mul => [b, a, 0.0],
            Opcode::AddProduct => [b, a, 1.0],
            Opcode::SubProduct => [-b, -a, 1.0],
            Opcode::Neg => [-1.0, 0.0, 0.0],
            Opcode::Abs => [a.signum(), 0.0, 0.0],
            Opcode::Max => [f64::from(a >= b), f64::from(a < b), 0.0],
            Opcode::Call(function) => [slope(function, a, value), 0.0, 0.0],
            Opcode::Atan2 => [b, -a, 0.0].map(|side| side / (a * a + b * b)),
            Opcode::Step | Opcode::Stair(Stair::Sign) => [0.0; 3],
            // Seen from afar, a quantiser passes its argument on.
            Opcode::Stair(Stair::Floor | Stair::Round) => [1.0, 0.0, 0.0],
            Opcode::Choose(strict) if a < 0.0 || (a == 0.0 && !strict) => [0.0, 1.0, 0.0],
            Opcode::Choose(_) => [0.0, 0.0, 1.0],
        }
    }

    /// By how much the result jumps as `a` rises through zero.
    fn jump(&self, [_, b, c]: [f64; 3]) -> f64 {
        match self {
            Opcode::Choose(_) if (c - b).is_finite() => c - b,
            Opcode::Stair(Stair::Sign) => 2.0,
            _ => 0.0,
        }
    }

    fn work(&self) -> usize {
        match self {
            Opcode::Call(Smooth::Power(_)) | Opcode::Atan2 => 60,
            Opcode::Call(Smooth::Recip | Smooth::Sqrt) => 5,
            Opcode::Call(_) => 18,
            _ => 3,
        }
    }
}

fn call(function: Smooth, a: f64) -> f64 {
    match function {
        Smooth::Recip => 1.0 / a,
        Smooth::Sqrt => a.sqrt(),
        Smooth::Power(power) if a > 0.0 || (a == 0.0 && power.lo > 0.0) => {
            libm::pow(a, power.mid())
        }
        Smooth::Power(_) => f64::NAN,
        Smooth::Exp => libm::exp(a),
        Smooth::Log => libm::log(a),
        Smooth::Sin => libm::sin(a),
        Smooth::Cos => libm::cos(a),
        Smooth::Tan => libm::tan(a),
        Smooth::Asin => libm::asin(a),
        Smooth::Acos => libm::acos(a),
        Smooth::Atan => libm::atan(a),
        Smooth::Tanh => libm::tanh(a),
    }
}

/// It is taken to be zero at the edge of a domain, where it points nowhere.
fn slope(function: Smooth, a: f64, value: f64) -> f64 {
    let slope = match function {
        Smooth::Recip => -value * value,
        Smooth::Sqrt => 0.5 / value,
        Smooth::Power(power) => power.mid() * value / a,
        Smooth::Exp => value,
        Smooth::Log => 1.0 / a,
        Smooth::Sin => libm::cos(a),
        Smooth::Cos => -libm::sin(a),
        Smooth::Tan => 1.0 + value * value,
        Smooth::Asin => 1.0 / (1.0 - a * a).sqrt(),
        Smooth::Acos => -1.0 / (1.0 - a * a).sqrt(),
        Smooth::Atan => 1.0 / (1.0 + a * a),
        Smooth::Tanh => 1.0 - value * value,
    };
    if slope.is_finite() { slope } else { 0.0 }
}

/// The double for a constant. Of two neighbours around it, a short decimal is what was written.
pub(super) fn nearest(constant: Interval) -> f64 {
    let is_short = |end: &f64| format!("{:e}", end.abs()).find('e') <= Some(15);
    let neighbours = (constant.lo.next_up() == constant.hi).then_some([constant.lo, constant.hi]);
    neighbours
        .into_iter()
        .flatten()
        .find(is_short)
        .unwrap_or(constant.mid())
}

/// Some slots of a tape, as a function of a point.
pub(super) struct Evaluator {
    /// Each with its operands' places in `values`.
    instructions: Vec<(Opcode, [u32; 3])>,
    /// The latest point, the constants, and then the result of each instruction.
    values: Vec<f64>,
    adjoints: Vec<f64>,
    /// The values of the last reverse sweep if switches are watched, or else nothing.
    later: Vec<f64>,
    outputs: Vec<u32>,
    /// The work of one evaluation, or of one reverse sweep.
    pub work: usize,
}

impl Evaluator {
    /// `places` says where a point holds each variable of the tape.
    pub fn new(tape: &Tape, outputs: &[Slot], places: &[usize]) -> Evaluator {
        let ops = &tape.ops;
        // An output counts twice, so that it is never folded into a sum.
        let mut readers = vec![0_u32; ops.len()];
        outputs.iter().for_each(|&slot| readers[slot] += 2);
        let mut values = vec![f64::NAN; places.len()];
        let mut homes = vec![0; ops.len()];
        let mut steps = Vec::new();
        for (slot, &op) in ops.iter().enumerate().rev() {
            if readers[slot] > 0 {
                op.operands().for_each(|operand| readers[operand] += 1);
            }
        }
        for (slot, &op) in ops.iter().enumerate().rev() {
            if readers[slot] == 0 {
                continue;
            }
            let mut sum = |opcode, first: Slot, second: Slot| match ops[second] {
                Op::Mul(a, b) if readers[second] == 1 => {
                    readers[second] = 0;
                    Some((opcode, [a, b, first]))
                }
                _ => None,
            };
            let fused = match op {
                Op::Add(a, b) => {
                    sum(Opcode::AddProduct, a, b).or_else(|| sum(Opcode::AddProduct, b, a))
                }
                Op::Sub(a, b) => sum(Opcode::SubProduct, a, b),
                _ => None,
            };
            let plain = match op {
                Op::Const(constant, _) => {
                    homes[slot] = values.len() as u32;
                    values.push(nearest(constant));
                    continue;
                }
                Op::Var(variable) => {
                    homes[slot] = places[variable] as u32;
                    continue;
                }
                Op::Neg(a) => (Opcode::Neg, [a; 3]),
                Op::Add(a, b) => (Opcode::Add, [a, b, b]),
                Op::Sub(a, b) => (Opcode::Sub, [a, b, b]),
                Op::Mul(a, b) => (Opcode::Mul, [a, b, b]),
                Op::Square(a) => (Opcode::Mul, [a; 3]),
                Op::Abs(a) => (Opcode::Abs, [a; 3]),
                Op::Max(a, b) => (Opcode::Max, [a, b, b]),
                Op::Step(a) => (Opcode::Step, [a; 3]),
                Op::Call {
                    function, argument, ..
                } => (Opcode::Call(function), [argument; 3]),
                Op::Atan2 { y, x, .. } => (Opcode::Atan2, [y, x, x]),
                Op::Stair(stair, a) => (Opcode::Stair(stair), [a; 3]),
                Op::Choose {
                    gap,
                    strict,
                    then,
                    otherwise,
                } => (Opcode::Choose(strict), [gap, then, otherwise]),
            };
            steps.push((slot, fused.unwrap_or(plain)));
        }
        let mut instructions = Vec::with_capacity(steps.len());
        for (slot, (opcode, operands)) in steps.into_iter().rev() {
            homes[slot] = values.len() as u32;
            values.push(f64::NAN);
            instructions.push((opcode, operands.map(|operand| homes[operand])));
        }
        Evaluator {
            work: 8 + outputs.len() + instructions.iter().map(|it| it.0.work()).sum::<usize>(),
            outputs: outputs.iter().map(|&slot| homes[slot]).collect(),
            adjoints: vec![0.0; values.len()],
            later: Vec::new(),
            instructions,
            values,
        }
    }

    /// Evaluates at a point. A shorter slice replaces only the start of the last point.
    pub fn eval(&mut self, point: &[f64]) {
        let values = &mut self.values[..];
        values[..point.len()].copy_from_slice(point);
        let first = values.len() - self.instructions.len();
        for (index, (opcode, [a, b, c])) in self.instructions.iter().enumerate() {
            let operands = [
                values[*a as usize],
                values[*b as usize],
                values[*c as usize],
            ];
            values[first + index] = opcode.apply(operands);
        }
    }

    /// The results of the last evaluation.
    pub fn outputs(&self) -> impl Iterator<Item = f64> {
        self.outputs.iter().map(|&home| self.values[home as usize])
    }

    pub fn eval_into(&mut self, point: &[f64], results: &mut [f64]) {
        self.eval(point);
        for (result, output) in results.iter_mut().zip(self.outputs()) {
            *result = output;
        }
    }

    /// Adds to `gradient` that of the weighted sum of the outputs, at the last point evaluated.
    pub fn pull_back(&mut self, weights: &[f64], gradient: &mut [f64]) {
        let (values, adjoints) = (&self.values[..], &mut self.adjoints[..]);
        adjoints.fill(0.0);
        for (&home, weight) in self.outputs.iter().zip(weights) {
            adjoints[home as usize] += weight;
        }
        let first = values.len() - self.instructions.len();
        for (index, (opcode, homes)) in self.instructions.iter().enumerate().rev() {
            let weight = adjoints[first + index];
            if weight != 0.0 {
                let [a, b, c] = [homes[0] as usize, homes[1] as usize, homes[2] as usize];
                let operands = [values[a], values[b], values[c]];
                let mut slopes = opcode.slopes(operands, values[first + index]);
                if let Some(later) = self.later.get(a).filter(|&later| later * values[a] < 0.0) {
                    slopes[0] += opcode.jump(operands) / (later - values[a]).abs();
                }
                adjoints[a] += weight * slopes[0];
                adjoints[b] += weight * slopes[1];
                adjoints[c] += weight * slopes[2];
            }
        }
        for (sum, part) in gradient.iter_mut().zip(adjoints) {
            *sum += *part;
        }
        if !self.later.is_empty() {
            self.later.copy_from_slice(values);
        }
    }

    /// Begins the reverse sweeps along a run, latest first. A switch has no slope, but its argument
    /// decides when it comes. If watched, a jump is spread over the change of its argument between
    /// two sweeps, as in a saltation matrix (Hiskens and Pai, *Trajectory sensitivity analysis of
    /// hybrid systems*, 2000).
    pub fn watch_switches(&mut self, wanted: bool) {
        let jumps = |it: &(Opcode, _)| it.0.jump([0.0, 0.0, 1.0]) != 0.0;
        self.later.clear();
        if wanted && self.instructions.iter().any(jumps) {
            self.later.resize(self.values.len(), f64::NAN);
        }
    }

    /// Whether any output mentions one of these places of a point.
    pub fn reads(&self, places: std::ops::Range<usize>) -> bool {
        let operands = self.instructions.iter().flat_map(|it| &it.1);
        let mut homes = operands.chain(&self.outputs);
        homes.any(|&home| places.contains(&(home as usize)))
    }
}
