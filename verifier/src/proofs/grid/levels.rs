//! Registers that only ever hold one of a few values, as those of a relay do. A grid gives each value
//! a cell of no width, where cells of equal width would blur them and be cut for ever.

use crate::expr::{Op, Tape};
use crate::numerics::{Interval, Stair};
use crate::proofs::prover::Problem;
use crate::system::Update;

/// More values than this count as a continuum.
pub const MAX_LEVELS: usize = 9;

/// An enclosure of each value that something can take, unless there may be many.
pub type Levels = Option<Vec<Interval>>;

fn union(values: impl IntoIterator<Item = Interval>) -> Levels {
    let mut distinct = Vec::new();
    for value in values {
        if !distinct.contains(&value) {
            distinct.push(value);
        }
    }
    (distinct.len() <= MAX_LEVELS && distinct.iter().all(|value| value.is_defined()))
        .then_some(distinct)
}

/// By slot, given those of the axes.
fn of_slots(tape: &Tape, axes: &[Levels]) -> Vec<Levels> {
    let mut found: Vec<Levels> = Vec::with_capacity(tape.ops.len());
    for &op in tape.ops.iter() {
        let combine = |a: usize, b: usize| {
            let (left, right) = (found[a].as_ref()?, found[b].as_ref()?);
            let pairs = left
                .iter()
                .flat_map(|&x| right.iter().map(move |&y| (x, y)));
            union(pairs.map(|(x, y)| op.interval(&[], |slot| if slot == a { x } else { y })))
        };
        found.push(match op {
            Op::Const(value, _) => union([value]),
            Op::Var(variable) => axes.get(variable).cloned().flatten(),
            Op::Stair(Stair::Sign, _) => union([-1.0, 0.0, 1.0].map(Interval::point)),
            Op::Choose {
                then, otherwise, ..
            } => {
                let both = found[then].as_ref().zip(found[otherwise].as_ref());
                both.and_then(|(a, b)| union(a.iter().chain(b).copied()))
            }
            Op::Neg(a) => combine(a, a),
            Op::Add(a, b) | Op::Sub(a, b) | Op::Mul(a, b) | Op::Max(a, b) => combine(a, b),
            _ => None,
        });
    }
    found
}

/// By axis: the least sets that hold the start, and every update from within them.
pub fn of_axes(Problem { system, starts, .. }: Problem) -> Vec<Levels> {
    let mut axes: Vec<Levels> = vec![None; system.layout.axes()];
    for (axis, levels) in axes.iter_mut().enumerate().skip(system.layout.common()) {
        let start = &starts.others[axis - system.layout.declared];
        let is_point = start.high.at_most(&start.low);
        *levels = (is_point && system.safe[axis].is_none()).then(|| vec![start.outer()]);
    }
    let mut before = vec![None; axes.len()];
    while before != axes {
        before.clone_from(&axes);
        for mode in &system.modes {
            let slots = of_slots(&mode.sample, &axes);
            for (levels, update) in axes.iter_mut().zip(&mode.updates) {
                *levels = match (levels.take(), *update) {
                    (Some(own), Update::Value(slot)) => slots[slot]
                        .clone()
                        .and_then(|new| union([own, new].concat())),
                    (None, _) | (_, Update::Flow) => None,
                };
            }
        }
    }
    axes
}

/// The axes that take a continuum of values, by which the cost of a grid grows.
pub fn continuous_axes(problem: Problem) -> usize {
    of_axes(problem)
        .iter()
        .filter(|levels| levels.is_none())
        .count()
}
