//! An invariant polytope for each state of the automaton, for loops whose patterns differ too much to
//! be merged. It loses nothing in a merge, but its faces multiply with the dimension.
//!
//! A face claims that `normal · y <= bound` at every sample whose past its state allows. It must hold
//! at the start, and each step back asks for a like claim of the sample before. That is either added
//! as a face, or follows from the faces there: if `normal = Σ λᵢ normalᵢ + rest` with `λ >= 0`, then
//! `normal · y <= Σ λᵢ boundᵢ + ‖rest‖ ‖y‖`. Once nothing is left to ask, all faces hold by induction
//! on time (Gilbert and Tan, "Linear systems with state and control constraints", 1991).
//!
//! A claim that begins in a later period asks for one that begins a period sooner. Such claims are
//! taken period by period, from the latest, and only those that begin with the first meet the start.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::cell::Cell;
use super::periods::Periods;
use super::probe::Probe;
use super::simplex::propose_weights;
use crate::budget::{Budget, Halt};
use crate::misses::Automaton;
use crate::numerics::{Interval, norm, round_up, rounding};

/// Where the events read so far lead: a state of the automaton, and whether the last was a miss if
/// modes depend on that.
type Place = (usize, bool);

/// A place, a normal and a bound.
type Claim = (Place, Vec<f64>, f64);

pub struct Polytope {
    automaton: Automaton,
    /// By place: each face's normal, and then its bound.
    faces: Vec<Vec<f64>>,
    /// The period from which on they are claimed.
    onset: u64,
    /// What is yet to be shown, by onset, distance from the origin and number. The nearest goes first,
    /// as it answers most others.
    asked: BTreeMap<(Reverse<u64>, u64, usize), Claim>,
    count: usize,
    /// A new face is this share tighter than was asked, so that it also answers similar claims.
    pub tightening: f64,
}

impl Polytope {
    pub fn new(automaton: Automaton, tightening: f64) -> Polytope {
        Polytope {
            faces: vec![Vec::new(); 2 * automaton.len()],
            automaton,
            asked: BTreeMap::new(),
            onset: 0,
            count: 0,
            tightening,
        }
    }

    /// The places one event further back, each with the mode of the period that this passes.
    fn before(&self, periods: &Periods, (state, last): Place) -> Vec<(Place, usize)> {
        let read = |missed| {
            Some((
                (
                    self.automaton.next(state, missed)?,
                    missed && periods.recalls_event(),
                ),
                periods.mode_back(last, missed),
            ))
        };
        [false, true].into_iter().filter_map(read).collect()
    }

    /// Asks that a side of a probe stay below a goal in every period from `after` on.
    pub fn ask(&mut self, periods: &Periods, probe: &Probe, side: usize, goal: f64, after: u64) {
        let mut places = self.before(periods, (0, false));
        if periods.recalls_event() {
            places = places
                .into_iter()
                .flat_map(|(place, _)| self.before(periods, place))
                .collect();
        }
        for (place, root) in places
            .into_iter()
            .map(|(place, mode)| (place, &probe.roots[mode]))
        {
            let normal = root
                .direction
                .iter()
                .map(|&entry| if side == 0 { -entry } else { entry })
                .collect();
            self.push(after, (place, normal, difference(goal, root.offsets[side])));
        }
    }

    fn push(&mut self, onset: u64, (place, normal, bound): Claim) {
        let distance = bound.max(0.0).abs() / norm(normal.iter().copied());
        self.count += 1;
        self.asked.insert(
            (Reverse(onset), distance.to_bits(), self.count),
            (place, normal, bound),
        );
    }

    /// Works for about `work`. Returns whether all is proved, or `None` if a start is outside a face.
    /// No sample is longer than `radius`.
    pub fn extend(
        &mut self,
        periods: &Periods,
        radius: f64,
        work: u64,
        budget: Budget,
    ) -> Result<Option<bool>, Halt> {
        let (until, size) = (budget.spent() + work, periods.size);
        while budget.spent() < until {
            budget.charge(0)?;
            let Some(((Reverse(onset), ..), (place, normal, asked))) = self.asked.pop_first()
            else {
                return Ok(Some(true));
            };
            if std::mem::replace(&mut self.onset, onset) != onset {
                self.faces.iter_mut().for_each(Vec::clear);
            }
            let faces = &mut self.faces[2 * place.0 + usize::from(place.1)];
            let (weights, pivots) = propose_weights(faces, &normal, radius, asked);
            let _ = budget.charge(1000 + (pivots * (faces.len() / 2 + 6 * size * size)) as u64);
            if implied_bound(faces, &normal, &weights, radius) <= asked {
                continue;
            }
            let bound = asked - self.tightening * asked.abs();
            let cell = Cell {
                centre: normal,
                shape: Vec::new(),
                offsets: [0.0; 2],
                live: 1.0,
            };
            if !(onset > 0 || place.1 || cell.over(&periods.start)[1] <= bound)
                || !bound.is_finite()
            {
                return Ok(None);
            }
            faces.extend(cell.centre.iter().chain([&bound]));
            for (earlier, mode) in self.before(periods, place) {
                let cell = cell.earlier(
                    &periods.modes[mode].map,
                    &periods.modes[mode].pushes,
                    radius,
                );
                self.push(
                    onset.saturating_sub(1),
                    (earlier, cell.centre, difference(bound, cell.offsets[1])),
                );
            }
        }
        Ok(Some(false))
    }
}

/// Rounded down, or NaN.
fn difference(a: f64, b: f64) -> f64 {
    (Interval::point(a) - Interval::point(b)).lo
}

/// What some faces, by their index and with weights, prove of a normal.
fn implied_bound(faces: &[f64], normal: &[f64], weights: &[(usize, f64)], radius: f64) -> f64 {
    let (size, mut sum) = (normal.len(), Interval::ZERO);
    let (mut rest, mut length) = (normal.to_vec(), norm(normal.iter().copied()));
    for &(index, weight) in weights.iter().filter(|&&(_, weight)| weight > 0.0) {
        let (own, bound) = faces[index * (size + 1)..][..=size].split_at(size);
        rest.iter_mut()
            .zip(own)
            .for_each(|(entry, own)| *entry -= weight * own);
        length += weight * norm(own.iter().copied());
        sum = sum + Interval::point(weight) * Interval::point(bound[0]);
    }
    (sum + Interval::point(round_up(
        (norm(rest) + rounding(weights.len()) * length) * radius,
    )))
    .hi
}
