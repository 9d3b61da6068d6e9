//! Proposes which cells to merge, and about which centre. Floating point: [`Cell::merge`] checks the result.

use super::cell::Cell;
use crate::numerics::{Lanes, inner, round_up, trace};

/// The centre of the smallest ball around two balls, with each shape's trace as its squared radius.
#[inline(always)]
pub fn propose_centre<L: Lanes>(first: &Cell<L>, second: &Cell<L>) -> Vec<L> {
    let size = first.centre.len();
    let mut centre = Vec::with_capacity(size);
    for (&from, &to) in first.centre.iter().zip(&second.centre) {
        centre.push(to - from);
    }
    let distance = round_up(inner(&centre, &centre)).sqrt();
    let excess = trace(&second.shape, size).sqrt() - trace(&first.shape, size).sqrt();
    let lean = (excess / distance)
        .at_least(L::splat(-1.0))
        .at_most(L::splat(1.0));
    for (entry, &from) in centre.iter_mut().zip(&first.centre) {
        *entry = from + *entry * (L::splat(0.5) + lean.times(0.5));
    }
    centre
}

/// For each lane, the places of the two cells whose merge is the narrowest, ascending.
#[inline(always)]
pub fn propose_pair<L: Lanes>(cells: &[Cell<L>]) -> [L; 2] {
    let size = cells[0].centre.len();
    let (mut least, mut pair, mut radii) = (
        L::splat(f64::INFINITY),
        [L::zero(), L::splat(1.0)],
        Vec::new(),
    );
    for (j, second) in cells.iter().enumerate() {
        radii.push(trace(&second.shape, size).sqrt());
        for (i, first) in cells[..j].iter().enumerate() {
            let mut squares = L::zero();
            for (&a, &b) in first.centre.iter().zip(&second.centre) {
                squares = squares + (a - b) * (a - b);
            }
            let cost = squares.sqrt() + radii[i] + radii[j];
            let cost = (first.live * second.live).select(cost, L::splat(-1.0));
            pair = [
                cost.if_less(least, L::splat(i as f64), pair[0]),
                cost.if_less(least, L::splat(j as f64), pair[1]),
            ];
            least = least.at_most(cost);
        }
    }
    pair
}
