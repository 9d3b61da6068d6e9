//! The product of two matrices, without its terms that are exactly zero.

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Zero};

use super::Checker;
use super::arithmetic::{BITS_PER_OPERATION, OPERATIONS};
use super::fold::FOLDED_BITS;
use super::pool::{Id, Mark};
use super::value::Value;
use crate::Span;
use crate::internal::{Binary, Shape};

/// For one row of the right factor, the columns whose entries count.
struct Partners {
    /// Against a zero: those that may have no value, which a dropped term would hide.
    partial: Vec<usize>,
    /// Against an entry that surely has a value: those that are not zero.
    nonzero: Vec<usize>,
}

/// Exact numbers over one denominator.
struct Scaled {
    numerators: Vec<BigInt>,
    denominator: BigInt,
}

impl Checker<'_> {
    /// Whether `factor` makes its product with `other` zero wherever the product has a value, and
    /// the product has one everywhere.
    pub(super) fn absorbs(&self, factor: Id, other: Id) -> bool {
        self.pool.is_zero(factor) && !self.pool[other].marks.has(Mark::Partial)
    }

    /// The left factor has as many columns as the right has rows.
    pub(super) fn matrix_product(
        &mut self,
        left: Value,
        right: Value,
        span: Span,
    ) -> Option<Value> {
        let Shape {
            rows,
            columns: inner,
        } = self.pool.shape(left);
        let columns = self.pool.shape(right).columns;
        let shape = self.admit_shape(Shape { rows, columns }, span)?;
        self.take(OPERATIONS, (rows + columns) * inner, span)?;
        let [left, right] =
            [left, right].map(|factor| self.pool.elements(factor).collect::<Vec<_>>());

        let partners: Vec<Partners> = right
            .chunks(columns)
            .map(|row| self.partners(row))
            .collect();
        let all: Vec<usize> = (0..columns).collect();
        let counted =
            left.iter()
                .zip(partners.iter().cycle())
                .map(|(&entry, partners)| match entry {
                    _ if self.pool.is_zero(entry) => &partners.partial[..],
                    _ if self.pool[entry].marks.has(Mark::Partial) => &all[..],
                    _ => &partners.nonzero[..],
                });
        let counted: Vec<&[usize]> = counted.collect();
        // Taken before any is done, so that a refusal is quick.
        self.take(
            OPERATIONS,
            counted.iter().map(|columns| columns.len()).sum(),
            span,
        )?;

        let scaled_columns =
            (0..columns).map(|column| self.scaled(right[column..].iter().step_by(columns)));
        let scaled_columns: Option<Vec<Scaled>> = scaled_columns.collect();
        let mut elements = Vec::with_capacity(shape.size());
        for (row, counted) in left.chunks(inner).zip(counted.chunks(inner)) {
            let exact = scaled_columns
                .as_ref()
                .and_then(|columns| Some((self.scaled(row.iter())?, columns)));
            elements.extend(match exact {
                Some((row, columns)) => self.exact_row(&row, counted, columns, span)?,
                None => self.symbolic_row(row, counted, &right, span)?,
            });
        }
        Some(self.pool.value(shape, elements))
    }

    fn partners(&self, row: &[Id]) -> Partners {
        let columns = |keep: &dyn Fn(Id) -> bool| {
            (0..row.len()).filter(|&column| keep(row[column])).collect()
        };
        Partners {
            partial: columns(&|id| self.pool[id].marks.has(Mark::Partial)),
            nonzero: columns(&|id| !self.pool.is_zero(id)),
        }
    }

    fn symbolic_row(
        &mut self,
        row: &[Id],
        counted: &[&[usize]],
        right: &[Id],
        span: Span,
    ) -> Option<Vec<Id>> {
        let columns = right.len() / row.len();
        let mut sums = vec![self.pool.integer(0, span); columns];
        for ((&entry, counted), partners) in row.iter().zip(counted).zip(right.chunks(columns)) {
            for &column in *counted {
                let term = self.combine(Binary::Mul, entry, partners[column], span)?;
                sums[column] = self.combine(Binary::Add, sums[column], term, span)?;
            }
        }
        Some(sums)
    }

    /// Sums whole numbers, so that each entry is reduced once rather than at every term.
    fn exact_row(
        &mut self,
        row: &Scaled,
        counted: &[&[usize]],
        columns: &[Scaled],
        span: Span,
    ) -> Option<Vec<Id>> {
        let mut sums = vec![BigInt::zero(); columns.len()];
        for (place, (entry, counted)) in row.numerators.iter().zip(counted).enumerate() {
            for &column in *counted {
                sums[column] += entry * &columns[column].numerators[place];
            }
        }
        let reduce = |(sum, column): (BigInt, &Scaled)| {
            let denominator = &row.denominator * &column.denominator;
            if !sum.is_zero() {
                let size = sum.bits() + denominator.bits();
                self.take(OPERATIONS, (size / BITS_PER_OPERATION) as usize, span)?;
            }
            Some(self.pool.number(BigRational::new(sum, denominator), span))
        };
        sums.into_iter().zip(columns).map(reduce).collect()
    }

    /// `None` unless all are exact, and short over their common denominator.
    fn scaled<'i>(&self, entries: impl Iterator<Item = &'i Id>) -> Option<Scaled> {
        let values: Vec<&BigRational> = entries
            .map(|&id| self.pool.exact(id))
            .collect::<Option<_>>()?;
        let is_short = |number: &BigInt| number.bits() <= FOLDED_BITS / 2;
        let mut denominator = BigInt::one();
        for value in &values {
            if !denominator.is_multiple_of(value.denom()) {
                denominator = Some(denominator.lcm(value.denom())).filter(is_short)?;
            }
        }
        let scale = |value: &&BigRational| {
            Some(&denominator / value.denom() * value.numer()).filter(is_short)
        };
        let numerators = values.iter().map(scale).collect::<Option<_>>()?;
        Some(Scaled {
            numerators,
            denominator,
        })
    }
}
