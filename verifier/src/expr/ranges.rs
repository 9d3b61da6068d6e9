//! The values of a tape over a box.

use crate::expr::{Op, Tape};
use crate::numerics::Interval;

/// The variables that a tape reads and that have some width in `domain`.
fn splittable(tape: &Tape, domain: &[Interval]) -> Vec<usize> {
    (0..domain.len())
        .filter(|&i| domain[i].lo < domain[i].hi && tape.ops.contains(&Op::Var(i)))
        .collect()
}

/// Encloses each output over `domain`, on as many equal parts of it as `work` allows.
pub(crate) fn enclose(tape: &Tape, domain: &[Interval], work: u64) -> Vec<Interval> {
    let mut parts = vec![domain.to_vec()];
    for axis in splittable(tape, domain).into_iter().cycle() {
        if 2 * parts.len() as u64 * (tape.work() + 10) > work {
            break;
        }
        parts = parts.iter().flat_map(|part| halves(part, axis)).collect();
    }
    let hull =
        |a: Vec<Interval>, b: Vec<Interval>| a.into_iter().zip(b).map(|(a, b)| a.hull(b)).collect();
    parts
        .iter()
        .map(|part| tape.evaluate(part))
        .reduce(hull)
        .unwrap_or_default()
}

pub(crate) fn halves(block: &[Interval], axis: usize) -> [Vec<Interval>; 2] {
    block[axis].halves().map(|half| {
        let mut part = block.to_vec();
        part[axis] = half;
        part
    })
}
