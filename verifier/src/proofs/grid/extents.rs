//! The box that a grid covers. An image is cut down to it, so no safe run may leave it.

use super::tuning::{RANGE_WORK, ROUNDS};
use crate::expr::{Op, ranges};
use crate::numerics::{Extent, Interval};
use crate::proofs::prover::Problem;
use crate::system::{Update, outer, scale};

/// A range for each axis, or else a state without limits or a register without bounds. It is the safe range
/// if there is one, which every edge is checked against. Otherwise it holds the start, and every
/// update from within the box.
pub fn extents(Problem { system, starts, .. }: Problem) -> Result<Vec<Extent>, usize> {
    let (layout, start) = (&system.layout, starts.on_axes(&starts.initial));
    let is_free = |axis: usize| axis >= layout.common() && system.safe[axis].is_none();
    let mut extents = Vec::new();
    for (axis, (safe, start)) in system.safe.iter().zip(&start).enumerate() {
        extents.push(
            safe.as_ref()
                .or((axis >= layout.states).then_some(start))
                .ok_or(axis)?
                .clone(),
        );
    }
    let mut ranges = [outer(&extents), outer(&system.disturbances)].concat();
    let mut stale = vec![(0..layout.axes()).any(is_free); system.modes.len()];
    let mut reads = vec![Vec::new(); stale.len()];
    for round in 0.. {
        let Some(mode) = stale.iter().position(|&stale| stale) else {
            break;
        };
        stale[mode] = false;
        let free =
            system.modes[mode].updates.iter().enumerate().filter_map(
                |(axis, update)| match *update {
                    Update::Value(slot) if is_free(axis) && !system.is_frozen(mode, axis) => {
                        Some((axis, slot))
                    }
                    Update::Value(_) | Update::Flow => None,
                },
            );
        let (axes, slots): (Vec<usize>, Vec<_>) = free.unzip();
        let tape = system.modes[mode].sample.part(slots);
        let computes = tape.ops.iter().any(|op| op.operands().next().is_some());
        reads[mode] = tape.ops.to_vec();
        let updates = ranges::enclose(&tape, &ranges, if computes { RANGE_WORK } else { 0 });
        for (axis, update) in axes.into_iter().zip(updates) {
            let wider = Some(ranges[axis].hull(update))
                .filter(|range| range.is_defined())
                .ok_or(axis)?;
            if std::mem::replace(&mut ranges[axis], wider) != wider {
                if round >= ROUNDS * stale.len() {
                    return Err(axis);
                }
                for (stale, reads) in stale.iter_mut().zip(&reads) {
                    *stale |= reads.contains(&Op::Var(axis));
                }
            }
        }
    }
    for axis in (0..layout.axes()).filter(|&axis| is_free(axis)) {
        // Uneven margins keep zero, which most runs start with, off the grid's lines.
        let unit = scale(ranges[axis]);
        let padded = ranges[axis] + Interval::new(-0.013 * unit, 0.031 * unit);
        extents[axis] = padded
            .is_defined()
            .then(|| Extent::doubles(padded))
            .ok_or(axis)?;
    }
    Ok(extents)
}
