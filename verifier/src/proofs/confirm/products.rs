//! A long run of an affine system, many periods at a time. A stretch of periods is the product of
//! its halves, and stretches that recur are multiplied once.

use super::tuning::{MAX_PRODUCT_ENTRIES, PRODUCT_TOLERANCE};
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::ellipsoid::Ellipsoid;
use super::run::ValidatedRun;
use crate::numerics::{Ball, Matrix, round_up};

pub struct Products<'a, 'b> {
    run: &'a mut ValidatedRun<'b>,
    scales: &'a [f64],
    /// A stretch is a list of periods, each the first of its [`ValidatedRun::kind`]. Its matrix acts on the axes
    /// and a last coordinate that is 1.
    known: FxHashMap<&'a [usize], Option<Rc<Matrix>>>,
    entries: usize,
}

impl<'a, 'b> Products<'a, 'b> {
    /// The image of the start after some periods.
    pub fn follow<'s>(
        run: &mut ValidatedRun<'b>,
        start: Ellipsoid<'s>,
        scales: &[f64],
        periods: usize,
    ) -> Option<Ellipsoid<'s>> {
        let (mut firsts, mut stretch) = (FxHashMap::default(), Vec::new());
        for period in 0..periods {
            stretch.push(*firsts.entry(run.kind(period)).or_insert(period));
            run.budget.charge(200).ok()?;
        }
        Products {
            run,
            scales,
            known: FxHashMap::default(),
            entries: 0,
        }
        .apply(start, &stretch)
    }

    fn apply<'s>(&mut self, set: Ellipsoid<'s>, stretch: &'a [usize]) -> Option<Ellipsoid<'s>> {
        self.run.budget.charge(set.work()).ok()?;
        let Some(product) = self.product(stretch) else {
            let (first, second) = halves(stretch)?;
            let set = self.apply(set, first)?;
            return self.apply(set, second);
        };
        let size = set.block.len();
        let center: Vec<f64> = set.block.iter().map(|ball| ball.mid).chain([1.0]).collect();
        let center = (&*product * &Matrix::column(&center)).transposed();
        let slopes = Matrix::from_fn(size, size, |i, j| product[(i, j)]);
        Some(set.mapped(&center.row(0)[..size], &slopes)).filter(Ellipsoid::is_defined)
    }

    /// `None` if it is too inexact, or the work has ended.
    fn product(&mut self, stretch: &'a [usize]) -> Option<Rc<Matrix>> {
        if let Some(known) = self.known.get(stretch) {
            return known.clone();
        }
        let (size, scales) = (self.scales.len(), self.scales);
        let is_accurate = |product: &Matrix| {
            let norm = |part: fn(Ball<f64>) -> f64| {
                let row = |i: usize| {
                    (0..size)
                        .map(|j| part(product[(i, j)]) * scales[j])
                        .sum::<f64>()
                        / scales[i]
                };
                (0..size).map(row).fold(0.0, f64::max)
            };
            norm(|entry| entry.rad) <= PRODUCT_TOLERANCE * (1.0 + norm(Ball::size))
        };
        let product = match halves(stretch) {
            None => self.single(stretch[0]),
            Some((first, second)) => self.product(first).and_then(|first| {
                let second = self.product(second)?;
                self.run.budget.charge((size as u64 + 8).pow(3) / 2).ok()?;
                Some(&*second * &*first).filter(is_accurate)
            }),
        };
        let product = product.map(Rc::new);
        self.entries += product.as_ref().map_or(0, |_| (size + 1).pow(2));
        if self.entries > MAX_PRODUCT_ENTRIES {
            // The shortest stretches recur the most, and are the dearest to work out again.
            self.known
                .retain(|stretch, product| product.is_none() || stretch.len() <= 4);
            self.entries = self.known.values().flatten().count() * (size + 1).pow(2);
            if 2 * self.entries > MAX_PRODUCT_ENTRIES {
                (self.known, self.entries) = Default::default();
            }
        }
        self.known.insert(stretch, product.clone());
        product
    }

    /// An affine map that stays within `e` of `center + slopes d` for all `|d| <= r` has each slope to
    /// within `e / r`: compare it at `r` and `-r` along that axis.
    fn single(&mut self, period: usize) -> Option<Matrix> {
        let (size, scales) = (self.scales.len(), self.scales);
        let wide: Vec<_> = scales.iter().map(|&scale| Ball::new(0.0, scale)).collect();
        let (errors, slopes) = self.run.period(&wide, period)?;
        let (offset, _) = self.run.period(&vec![Ball::zero(); size], period)?;
        Some(Matrix::from_fn(size + 1, size + 1, |i, j| {
            match (i < size, j < size) {
                (true, true) => Ball::new(slopes[(i, j)].mid, round_up(errors[i].rad / scales[j])),
                (true, false) => offset[i],
                (false, _) => Ball::point(f64::from(j == size)),
            }
        }))
    }
}

/// The first is as long as a power of two, so that the same stretches recur. `None` for one period.
fn halves(stretch: &[usize]) -> Option<(&[usize], &[usize])> {
    (stretch.len() > 1).then(|| stretch.split_at(stretch.len().next_power_of_two() / 2))
}
