//! Multiplying out the polynomials on a tape, so that terms which cancel do so once, in their
//! coefficients, and with twice the digits.

use std::collections::BTreeMap;

use super::{Builder, Op, Slot, Tape};
use crate::numerics::{DoubleDouble, Interval};

/// The products of terms after which a tape is left as it is: a few hundredths of a second.
const MAX_PRODUCTS: usize = 300_000;

/// A coefficient for each sorted list of factors. One that is zero stays, as a factor may be undefined.
type Polynomial = BTreeMap<Vec<Slot>, DoubleDouble>;

fn add_product(sum: &mut Polynomial, left: &Polynomial, right: &Polynomial) {
    for (first, &a) in left {
        for (second, &b) in right {
            let mut factors = [&first[..], second].concat();
            factors.sort_unstable();
            sum.entry(factors)
                .and_modify(|sum| *sum = *sum + a * b)
                .or_insert(a * b);
        }
    }
}

impl Builder {
    /// A builder with the same functions as a tape, and their slots. `None` if they are too large.
    pub fn multiplied_out(tape: &Tape) -> Option<(Builder, Vec<Slot>)> {
        let term = |factors, coefficient| Polynomial::from([(factors, coefficient)]);
        let [one, minus_one] = [1.0, -1.0].map(|sign| term(Vec::new(), DoubleDouble::point(sign)));
        let (mut builder, mut polynomials, mut products) =
            (Builder::default(), Vec::<Polynomial>::new(), 0);
        for (slot, &op) in tape.ops.iter().enumerate() {
            let of = |slot: Slot| &polynomials[slot];
            let (mut sum, pairs) = match op {
                Op::Const(value, _) => (
                    term(
                        Vec::new(),
                        tape.inexact_constant(slot).unwrap_or(value.into()),
                    ),
                    vec![],
                ),
                Op::Neg(a) => (Polynomial::new(), vec![(of(a), &minus_one)]),
                Op::Add(a, b) => (Polynomial::new(), vec![(of(a), &one), (of(b), &one)]),
                Op::Sub(a, b) => (Polynomial::new(), vec![(of(a), &one), (of(b), &minus_one)]),
                Op::Mul(a, b) => (Polynomial::new(), vec![(of(a), of(b))]),
                Op::Square(a) => (Polynomial::new(), vec![(of(a), of(a))]),
                _ => {
                    let op = op.map_slots(|operand| builder.polynomial(of(operand)), |slope| slope);
                    (
                        term(vec![builder.rebuild(op)], DoubleDouble::point(1.0)),
                        vec![],
                    )
                }
            };
            for (left, right) in pairs {
                // A high power has few terms but many factors.
                let degree = left.keys().chain(right.keys()).map(Vec::len).max()?;
                products += left.len() * right.len() * (1 + degree / 16);
                (products <= MAX_PRODUCTS).then(|| add_product(&mut sum, left, right))?;
            }
            polynomials.push(sum);
        }
        let outputs = tape
            .outputs
            .iter()
            .map(|&slot| builder.polynomial(&polynomials[slot]))
            .collect();
        Some((builder, outputs))
    }

    fn polynomial(&mut self, polynomial: &Polynomial) -> Slot {
        polynomial.iter().fold(
            self.constant(Interval::ZERO),
            |sum, (factors, &coefficient)| {
                let product = factors.iter().fold(self.number(1.0), |product, &factor| {
                    self.mul(product, factor)
                });
                let term = self.scale(coefficient, product);
                self.add(sum, term)
            },
        )
    }
}
