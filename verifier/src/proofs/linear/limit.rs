//! Each limit of the safe set as an *excess* that must not be positive, bounded through linear
//! quantities.
//!
//! Sums of `abs` and `max` are the largest of some affine forms. A norm is the largest product with
//! a unit vector. The sphere is cut into facets, and a vector `u = Σ λᵢ uᵢ` of one, with `λ >= 0`, has
//! `‖u‖ >= Σ λᵢ cᵢ` for `cᵢ = uᵢ · m / ‖m‖` and any `m`. So `u · v / ‖u‖ <= max (uᵢ · v / cᵢ)`.
//! Anything else is evaluated on intervals, from the ranges of its affine parts.

use std::collections::BTreeSet;

use super::affine::plant_symbol;
use super::form::{Form, Reading, Symbol};
use super::probe::most;
use super::tuning::TUNING;
use crate::api::Bound;
use crate::expr::{Op, Slot, Tape};
use crate::numerics::{Interval, norm};
use crate::system::System;

/// A form with no constant and no noise, and when it counts.
#[derive(Clone, PartialEq)]
pub struct Watch {
    pub form: Form,
    pub after: u64,
    pub at_samples: bool,
}

/// A constant plus a watched quantity, which is negated for side 0.
#[derive(Clone, Copy)]
pub struct AffinePiece {
    pub watch: usize,
    pub side: usize,
    pub constant: Interval,
    /// For a norm, `1 / cᵢ` or more.
    pub scale: f64,
}

impl AffinePiece {
    /// Finds the quantity or its negative, or adds it. What is proved of one holds for all factors
    /// in its intervals, so equal forms need not be equal numbers.
    pub fn new(watches: &mut Vec<Watch>, mut watch: Watch) -> AffinePiece {
        let constant = watch.form.take(Symbol::One);
        let side = usize::from(
            watch
                .form
                .terms()
                .next()
                .is_none_or(|(_, factor)| factor.mid() > 0.0),
        );
        watch.form = watch.form.times(Interval::point(2.0 * side as f64 - 1.0));
        let at = watches
            .iter()
            .position(|other| *other == watch)
            .unwrap_or_else(|| {
                watches.push(watch);
                watches.len() - 1
            });
        AffinePiece {
            watch: at,
            side,
            constant,
            scale: 1.0,
        }
    }

    /// From bounds on the negative and on the quantity, by watch.
    pub fn upper(&self, bounds: &[[f64; 2]]) -> f64 {
        let upper = ((Interval::point(bounds[self.watch][self.side]) + self.constant)
            * Interval::point(self.scale))
        .hi;
        most(upper, f64::MIN)
    }

    pub fn range(&self, bounds: &[[f64; 2]]) -> Interval {
        let own = bounds[self.watch];
        Interval::new(-own[1 - self.side], own[self.side]) + self.constant
    }
}

/// The corners of a part of the sphere.
type Facet = Vec<Vec<f64>>;

#[derive(Clone)]
enum Shape {
    /// The largest piece.
    Largest,
    /// `constant + ‖parts‖`, or with the norm squared. The pieces are the facets' corners in turn.
    Norm {
        parts: Vec<Watch>,
        facets: Vec<Facet>,
        constant: Interval,
        is_squared: bool,
    },
    /// The last of some operations, whose variables are the pieces.
    Other(Vec<Op>),
}

#[derive(Clone)]
pub struct SafeLimit {
    pub bound: Bound,
    pub pieces: Vec<AffinePiece>,
    shape: Shape,
}

/// The states' ranges, and then the conditions whose index is `wanted`.
pub fn limits(
    system: &System,
    wanted: impl Fn(usize) -> bool,
    watches: &mut Vec<Watch>,
) -> Vec<SafeLimit> {
    let at_samples = system.check == saw_grammar::Check::AtSamples;
    let mut limits = Vec::new();
    for (axis, range) in system.safe.iter().enumerate() {
        let ends = range.iter().flat_map(|range| {
            [
                (Bound::Low(axis), &range.low, -Interval::ONE),
                (Bound::High(axis), &range.high, Interval::ONE),
            ]
        });
        for (bound, end, sign) in ends {
            let mut form = Form::of(Symbol::Axis(axis), sign);
            form.add_term(Symbol::One, -sign * end.enclosure);
            let pieces = vec![AffinePiece::new(
                watches,
                Watch {
                    form,
                    after: 0,
                    at_samples,
                },
            )];
            limits.push(SafeLimit {
                bound,
                pieces,
                shape: Shape::Largest,
            });
        }
    }
    let tape = &system.conditions.tape;
    let reading = Reading::new(tape, |variable| {
        Form::of(plant_symbol(system, variable), Interval::ONE)
    });
    let excess = Excess {
        tape,
        reading: &reading,
    };
    for (index, (&output, timing)) in tape
        .outputs
        .iter()
        .zip(&system.timings)
        .enumerate()
        .filter(|&(index, _)| wanted(index))
    {
        let watch = |form| Watch {
            form,
            after: timing.after,
            at_samples,
        };
        // A form drops an operation whose factor is zero, though it may be undefined.
        let partial = excess.partial_operations(output);
        let (forms, shape) = if let Some(forms) = excess
            .largest_of(reading.form(output), 0)
            .filter(|_| partial == 0)
        {
            (forms, Shape::Largest)
        } else if let Some((parts, constant, is_squared)) = excess
            .norm_of(reading.form(output))
            .filter(|(_, _, is_squared)| partial == usize::from(!is_squared))
        {
            let facets = orthants(parts.len());
            (
                Vec::new(),
                Shape::Norm {
                    parts: parts.into_iter().map(watch).collect(),
                    facets,
                    constant,
                    is_squared,
                },
            )
        } else {
            excess.on_affine_parts(output)
        };
        let mut pieces: Vec<AffinePiece> = forms
            .into_iter()
            .map(|form| AffinePiece::new(watches, watch(form)))
            .collect();
        if let Shape::Norm { parts, facets, .. } = &shape {
            pieces.extend(
                facets
                    .iter()
                    .flat_map(|facet| corners(parts, facet, watches)),
            );
        }
        limits.push(SafeLimit {
            bound: Bound::Condition(index),
            pieces,
            shape,
        });
    }
    limits
}

struct Excess<'a> {
    tape: &'a Tape,
    reading: &'a Reading,
}

impl Excess<'_> {
    /// How many of the operations that make up a slot are not defined everywhere.
    fn partial_operations(&self, slot: Slot) -> usize {
        let (mut pending, mut count) = (BTreeSet::from([slot]), 0);
        while let Some(op) = pending.pop_last().map(|slot| self.tape.ops[slot]) {
            let is_total = matches!(
                op,
                Op::Const(..)
                    | Op::Var(_)
                    | Op::Neg(_)
                    | Op::Add(..)
                    | Op::Sub(..)
                    | Op::Mul(..)
                    | Op::Square(_)
                    | Op::Abs(_)
                    | Op::Max(..)
            );
            count += usize::from(!is_total);
            pending.extend(op.operands());
        }
        count
    }

    /// Takes a nonlinear operation out of a form, with its factor.
    fn take_operation(&self, form: &mut Form) -> Option<(Op, Interval)> {
        let (&symbol @ Symbol::Operation(slot), _) = form.0.last_key_value()? else {
            return None;
        };
        Some((self.tape.ops[slot], form.take(symbol)))
    }

    /// Affine forms of which this is the largest.
    fn largest_of(&self, mut form: Form, depth: usize) -> Option<Vec<Form>> {
        let branches = match self.take_operation(&mut form) {
            None => return Some(vec![form]),
            Some((_, factor)) if !factor.lo.ge(&0.0) || depth == TUNING.max_kinks => return None,
            Some((Op::Abs(a), factor)) => [(a, factor), (a, -factor)],
            Some((Op::Max(a, b), factor)) => [(a, factor), (b, factor)],
            Some(_) => return None,
        };
        let mut forms = Vec::new();
        for (slot, factor) in branches {
            forms.extend(self.largest_of(
                form.clone().plus(factor, &self.reading.form(slot)),
                depth + 1,
            )?);
        }
        (forms.len() <= TUNING.max_pieces).then_some(forms)
    }

    /// The parts, the constant and whether the norm is squared, for a constant plus a norm.
    fn norm_of(&self, mut form: Form) -> Option<(Vec<Form>, Interval, bool)> {
        let constant = form.take(Symbol::One);
        let mut squares = form.clone();
        let is_squared = match self.take_operation(&mut form)? {
            (
                Op::Call {
                    function: crate::numerics::Smooth::Sqrt,
                    argument,
                    ..
                },
                factor,
            ) if form.0.is_empty() && factor.lo > 0.0 => {
                squares = self.reading.form(argument).times(factor.square());
                false
            }
            _ => true,
        };
        let mut parts = Vec::new();
        while let Some((op, weight)) = self.take_operation(&mut squares) {
            let Op::Square(a) = op else { return None };
            let [part] = self
                .largest_of(self.reading.form(a), TUNING.max_kinks)?
                .try_into()
                .ok()?;
            parts.push(part.times(Some(weight.sqrt()).filter(|root| root.is_defined())?));
        }
        (squares.0.is_empty() && (1..=TUNING.max_norm).contains(&parts.len()))
            .then_some((parts, constant, is_squared))
    }

    fn on_affine_parts(&self, output: Slot) -> (Vec<Form>, Shape) {
        let (mut ops, mut forms) = (self.tape.ops[..=output].to_vec(), Vec::new());
        let mut needed = vec![false; ops.len()];
        needed[output] = true;
        let is_affine = crate::system::affine_slots(self.tape, usize::MAX);
        for slot in (0..ops.len()).rev() {
            if !needed[slot] {
                ops[slot] = Op::Var(0);
            } else if is_affine[slot] {
                ops[slot] = Op::Var(forms.len());
                forms.push(self.reading.form(slot));
            }
            ops[slot]
                .operands()
                .for_each(|operand| needed[operand] = true);
        }
        (forms, Shape::Other(ops))
    }
}

fn orthants(size: usize) -> Vec<Facet> {
    let corner = |signs: usize, axis: usize| {
        (0..size)
            .map(|at| f64::from(at == axis) * (1.0 - 2.0 * (signs >> axis & 1) as f64))
            .collect()
    };
    (0..1 << size)
        .map(|signs| (0..size).map(|axis| corner(signs, axis)).collect())
        .collect()
}

fn product(left: &[f64], right: &[f64]) -> Interval {
    left.iter()
        .zip(right)
        .fold(Interval::ZERO, |sum, (&a, &b)| {
            sum + Interval::point(a) * Interval::point(b)
        })
}

impl SafeLimit {
    /// Bounds the excess, from bounds on the negative and on the quantity of each watch.
    pub fn upper(&self, bounds: &[[f64; 2]]) -> f64 {
        let largest = self
            .pieces
            .iter()
            .map(|piece| piece.upper(bounds))
            .fold(f64::MIN, most);
        let excess = match &self.shape {
            Shape::Largest => Interval::point(largest),
            Shape::Norm {
                constant,
                is_squared,
                ..
            } => {
                let norm = Interval::point(largest.max(0.0));
                *constant + if *is_squared { norm.square() } else { norm }
            }
            Shape::Other(ops) => {
                let ranges: Vec<Interval> = self
                    .pieces
                    .iter()
                    .map(|piece| piece.range(bounds))
                    .collect();
                let mut values = Vec::with_capacity(ops.len());
                for op in ops {
                    values.push(op.interval(&ranges, |slot| values[slot]));
                }
                values[ops.len() - 1]
            }
        };
        most(excess.hi, f64::MIN)
    }

    pub fn is_largest(&self) -> bool {
        matches!(self.shape, Shape::Largest)
    }

    /// About how large the pieces may be for this excess, unless that cannot be told.
    pub fn level(&self, excess: f64) -> Option<f64> {
        match self.shape {
            Shape::Largest => Some(excess),
            Shape::Norm {
                constant,
                is_squared: false,
                ..
            } => Some((excess - constant.hi) * (1.0 - 1e-12)),
            Shape::Norm {
                constant,
                is_squared: true,
                ..
            } => Some((excess - constant.hi).max(0.0).sqrt() * (1.0 - 1e-12)),
            Shape::Other(_) => None,
        }
    }

    /// Halves the facets of a norm that are coarse and may pass `level`. Returns whether there were any.
    pub fn split_facets(
        &mut self,
        level: f64,
        bounds: &[[f64; 2]],
        watches: &mut Vec<Watch>,
    ) -> bool {
        let Shape::Norm { parts, facets, .. } = &mut self.shape else {
            return false;
        };
        let (count, size) = (facets.len(), parts.len());
        for at in 0..count {
            let is_in_doubt = |piece: &AffinePiece| {
                piece.upper(bounds) > level && piece.scale > 1.0 + TUNING.facet_tolerance
            };
            if facets.len() >= TUNING.max_facets
                || !self.pieces[at * size..][..size].iter().any(is_in_doubt)
            {
                continue;
            }
            let facet = &mut facets[at];
            let edges = (0..size).flat_map(|i| (0..i).map(move |j| (i, j)));
            let cosine = |&(i, j): &(usize, usize)| {
                product(&facet[i], &facet[j]).mid()
                    / (norm(facet[i].clone()) * norm(facet[j].clone()))
            };
            let Some((i, j)) = edges.min_by(|a, b| cosine(a).total_cmp(&cosine(b))) else {
                continue;
            };
            // Corners are whole numbers, so the new one is exactly on the edge.
            let middle: Vec<f64> = facet[i].iter().zip(&facet[j]).map(|(a, b)| a + b).collect();
            if middle.iter().any(|entry| entry.abs() > 1e15) {
                continue;
            }
            let mut other = facet.clone();
            (facet[i], other[j]) = (middle.clone(), middle);
            self.pieces[at * size..][..size].copy_from_slice(&corners(parts, facet, watches));
            self.pieces.extend(corners(parts, &other, watches));
            facets.push(other);
        }
        facets.len() > count
    }
}

/// A piece for each corner of a facet.
fn corners(parts: &[Watch], facet: &Facet, watches: &mut Vec<Watch>) -> Vec<AffinePiece> {
    let lengths: Vec<f64> = facet
        .iter()
        .map(|corner| norm(corner.iter().copied()))
        .collect();
    let along = |at: usize| {
        facet
            .iter()
            .zip(&lengths)
            .map(|(corner, length)| corner[at] / length)
            .sum()
    };
    let middle: Vec<f64> = (0..parts.len()).map(along).collect();
    let piece = |(corner, length): (&Vec<f64>, Interval)| {
        let weighted = |form: Form, (part, &weight): (&Watch, &f64)| {
            form.plus(Interval::point(weight) / length, &part.form)
        };
        let form = parts.iter().zip(corner).fold(Form::default(), weighted);
        let cosine =
            product(corner, &middle) / length / Interval::point(norm(middle.iter().copied()));
        let scale = if cosine.lo > 0.0 {
            (Interval::ONE / cosine).hi
        } else {
            f64::NAN
        };
        AffinePiece {
            scale,
            ..AffinePiece::new(watches, Watch { form, ..parts[0] })
        }
    };
    facet
        .iter()
        .zip(lengths.iter().copied().map(Interval::point))
        .map(piece)
        .collect()
}
