//! Lists of vectors, laid out so that eight are transformed at once.

use crate::numerics::{Isa, Lanes, Wide, norm};

#[derive(Clone, Default)]
pub struct Generators {
    pub rows: usize,
    pub count: usize,
    /// For each eight vectors, a `Wide` per row. Unused lanes are zero.
    pub chunks: Vec<Wide>,
}

impl Generators {
    pub fn new(rows: usize) -> Generators {
        Generators {
            rows,
            count: 0,
            chunks: Vec::new(),
        }
    }

    pub fn get(&self, index: usize, row: usize) -> f64 {
        self.chunks[index / 8 * self.rows + row].0[index % 8]
    }

    pub fn push(&mut self, entry: impl Fn(usize) -> f64) {
        if self.count.is_multiple_of(8) {
            self.chunks
                .resize(self.chunks.len() + self.rows, Wide::zero());
        }
        for (row, lanes) in self.chunks[self.count / 8 * self.rows..]
            .iter_mut()
            .enumerate()
        {
            lanes.0[self.count % 8] = entry(row);
        }
        self.count += 1;
    }

    pub fn scale(&mut self, index: usize, factor: f64) {
        for lanes in &mut self.chunks[index / 8 * self.rows..][..self.rows] {
            lanes.0[index % 8] *= factor;
        }
    }

    /// The products with a square matrix, given row by row, rounded to nearest.
    pub fn transformed(&self, matrix: &[f64], isa: Isa) -> Generators {
        if self.count == 0 {
            return Generators::new(self.rows);
        }
        let mut chunks = Vec::with_capacity(self.chunks.len() + self.rows);
        isa.vectorize(
            #[inline(always)]
            || {
                for chunk in self.chunks.chunks_exact(self.rows) {
                    for weights in matrix.chunks_exact(self.rows) {
                        chunks.push(combine(chunk, weights));
                    }
                }
            },
        );
        Generators { chunks, ..*self }
    }

    /// Adds each row's sum of absolute values, rounded to nearest, to `sums`.
    pub fn add_sizes(&self, sums: &mut [f64], isa: Isa) {
        if self.count == 0 {
            return;
        }
        isa.vectorize(
            #[inline(always)]
            || {
                for (row, sum) in sums.iter_mut().enumerate() {
                    let mut sizes = Wide::zero();
                    for chunk in self.chunks.chunks_exact(self.rows) {
                        sizes = sizes + chunk[row].abs();
                    }
                    *sum += sizes.total();
                }
            },
        );
    }

    /// About the sum of the Euclidean distances from each vector to its like in another list.
    pub fn distance(&self, other: &Generators) -> f64 {
        let distances = |(own, other): (&[Wide], &[Wide])| {
            let squares = own.iter().zip(other).map(|(&a, &b)| (a - b) * (a - b));
            squares
                .fold(Wide::zero(), |sum, square| sum + square)
                .sqrt()
                .total()
        };
        let chunks = self.chunks.chunks_exact(self.rows);
        chunks
            .zip(other.chunks.chunks_exact(self.rows))
            .map(distances)
            .sum()
    }

    /// The Euclidean length of a row, rounded up.
    pub fn row_length(&self, row: usize) -> f64 {
        norm((0..self.count).map(|index| self.get(index, row)))
    }

    /// The Euclidean length of the products `weights · g`, each rounded to nearest.
    pub fn round_support(&self, weights: &[f64]) -> f64 {
        let chunks = self.chunks.chunks_exact(self.rows);
        norm(chunks.flat_map(|chunk| combine(chunk, weights).0))
    }

    /// The sum of `|weights · g|`, rounded to nearest. Missing weights are zero.
    pub fn support(&self, weights: &[f64], isa: Isa) -> f64 {
        isa.vectorize(
            #[inline(always)]
            || {
                let mut sizes = Wide::zero();
                for chunk in self.chunks.chunks_exact(self.rows) {
                    sizes = sizes + combine(chunk, weights).abs();
                }
                sizes.total()
            },
        )
    }
}

#[inline(always)]
fn combine(chunk: &[Wide], weights: &[f64]) -> Wide {
    let mut sum = Wide::zero();
    for (lanes, &weight) in chunk.iter().zip(weights) {
        sum = sum + lanes.times(weight);
    }
    sum
}
