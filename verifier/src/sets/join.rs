//! Enclosing several zonotopes in one.
//!
//! For any centre `c̄` and generators `Ḡ`, a point `c + G ξ` is `c̄ + Ḡ ξ` plus the deviation
//! `(c - c̄) + (G - Ḡ) ξ`. The join takes for `c̄` and `Ḡ` the middle of all the members, and a box
//! around all deviations and all generators that are not shared. The box is taken in the deviations'
//! own frame, and its sides become new generators, so no later step wraps it again.

use super::frame::Frame;
use super::generators::Generators;
use super::zonotope::Zonotope;
use crate::numerics::{DOT_ERROR, Isa, Lanes, Wide, round_up};

/// At which join a shared generator was made, and which of that time's it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Tag {
    pub join: usize,
    pub index: usize,
}

/// Joins zonotopes time after time, and keeps track of their shared generators.
pub struct Joiner {
    pub constant: Vec<bool>,
    /// The joins so far. The starting box counts as join 0, with a generator per axis.
    pub joins: usize,
    /// All distinct.
    pub tags: Vec<Tag>,
    /// A generator below this share of all is absorbed.
    negligible: f64,
    max_generators: usize,
    isa: Isa,
}

impl Joiner {
    pub fn new(constant: Vec<bool>, precision: f64, isa: Isa) -> Joiner {
        Joiner {
            tags: (0..constant.len())
                .map(|index| Tag { join: 0, index })
                .collect(),
            joins: 0,
            negligible: 2e-4 / precision,
            max_generators: (200.0 * precision) as usize + 8 * constant.len(),
            constant,
            isa,
        }
    }

    /// The generator that a constant axis started with. It is never absorbed.
    pub fn is_pinned(&self, tag: Tag) -> bool {
        tag.join == 0 && self.constant.get(tag.index) == Some(&true)
    }

    /// Tags the generators that were added since the last call, up to `count`.
    pub fn tag_up_to(&mut self, count: usize, first_index: usize) {
        let fresh = first_index..first_index + count - self.tags.len();
        self.tags.extend(fresh.map(|index| Tag {
            join: self.joins,
            index,
        }));
    }

    /// One zonotope around each group. `scales` has a positive unit per axis.
    pub fn join(&mut self, mut groups: Vec<Vec<Zonotope>>, scales: &[f64]) -> Vec<Zonotope> {
        self.joins += 1;
        self.tag_up_to(groups[0][0].shared.count, scales.len());
        let kept = self.worth_keeping(&groups, scales);
        // The centre is treated as one more generator, whose coefficient happens to be 1.
        for member in groups.iter_mut().flatten() {
            assert_eq!(member.round.count, 0, "this join knows no round generators");
            member.shared.push(|row| member.center[row]);
        }
        let frame = Frame::new(&self.moments(&groups), scales, &self.constant);
        let joined: Vec<Zonotope> = groups
            .into_iter()
            .map(|group| self.join_group(group, &frame, &kept))
            .collect();
        let mut flags = kept.iter();
        self.tags.retain(|_| flags.next() == Some(&true));
        self.tag_up_to(joined[0].shared.count, 0);
        joined
    }

    fn worth_keeping(&self, groups: &[Vec<Zonotope>], scales: &[f64]) -> Vec<bool> {
        let samples = || {
            groups
                .iter()
                .flat_map(|group| [&group[0], &group[group.len() - 1]])
        };
        let size = |index: usize| -> f64 {
            let entries = samples().flat_map(|sample| {
                scales
                    .iter()
                    .enumerate()
                    .map(move |(row, scale)| sample.shared.get(index, row).abs() / scale)
            });
            entries.sum()
        };
        let sizes: Vec<f64> = (0..self.tags.len()).map(size).collect();
        let mut least = self.negligible * sizes.iter().sum::<f64>();
        if sizes.len() > self.max_generators {
            least = least.max(
                *sizes
                    .clone()
                    .select_nth_unstable_by(self.max_generators, |a, b| b.total_cmp(a))
                    .1,
            );
        }
        sizes
            .into_iter()
            .zip(&self.tags)
            .map(|(size, &tag)| size > least || self.is_pinned(tag))
            .collect()
    }

    /// The sum of `v vᵀ` over the deviations of some evenly chosen members.
    fn moments(&self, groups: &[Vec<Zonotope>]) -> Vec<f64> {
        let rows = self.constant.len();
        let mut sums = vec![Wide::zero(); rows * rows];
        let stride = (groups.iter().map(Vec::len).min().unwrap_or(0) / 64) | 1;
        self.isa.vectorize(
            #[inline(always)]
            || {
                let mut deviation = Vec::new();
                for group in groups.iter().step_by((groups.len() / 32) | 1) {
                    let middle = middle(group.iter().step_by(stride).map(|member| &member.shared));
                    for member in group.iter().step_by(stride) {
                        deviation.clear();
                        for (&entry, &middle) in member.shared.chunks.iter().zip(&middle.chunks) {
                            deviation.push(entry - middle);
                        }
                        for chunk in deviation
                            .chunks_exact(rows)
                            .chain(member.own.chunks.chunks_exact(rows))
                        {
                            for (row, sums) in sums.chunks_exact_mut(rows).enumerate() {
                                let first = chunk[row];
                                for (sum, &second) in sums.iter_mut().zip(&chunk[..=row]) {
                                    *sum = *sum + first * second;
                                }
                            }
                        }
                    }
                }
            },
        );
        // Only the lower half was summed.
        let entry = |row: usize, column: usize| sums[row.max(column) * rows + row.min(column)];
        (0..rows * rows)
            .map(|at| entry(at / rows, at % rows).total())
            .collect()
    }

    fn join_group(&self, mut group: Vec<Zonotope>, frame: &Frame, kept: &[bool]) -> Zonotope {
        let (rows, isa) = (self.constant.len(), self.isa);
        let (mut rest, mut sizes) = (vec![0.0f64; rows], vec![0.0f64; rows]);
        for member in &mut group {
            member.shared = member.shared.transformed(&frame.into, isa);
            member.own = member.own.transformed(&frame.into, isa);
            for row in 0..rows {
                rest[row] = rest[row].max(member.rest[row]);
                sizes[row] = sizes[row].max(member.range(row).size());
            }
        }
        let mut middle = middle(group.iter().map(|member| &member.shared));
        for index in (0..kept.len()).filter(|&index| !kept[index]) {
            (0..rows).for_each(|row| middle.chunks[index / 8 * rows + row].0[index % 8] = 0.0);
        }
        let (mut sides, mut poison) = (vec![0.0f64; rows], 0.0);
        for mut member in group {
            for (entry, &middle) in member.shared.chunks.iter_mut().zip(&middle.chunks) {
                *entry = *entry - middle;
            }
            member.rest.fill(0.0);
            member.measure(isa);
            for (side, &deviation) in sides.iter_mut().zip(&member.radius) {
                *side = side.max(deviation);
                poison += 0.0 * deviation;
            }
        }
        // Bounds the coordinates that are taken back, whose rounding goes into `rest`.
        let mut coordinates = sides.clone();
        middle.add_sizes(&mut coordinates, isa);
        let middle = middle.transformed(&frame.back, isa);
        let mut shared = Generators::new(rows);
        for index in (0..kept.len()).filter(|&index| kept[index]) {
            shared.push(|row| middle.get(index, row));
        }
        for side in (0..rows).filter(|&side| !self.constant[side]) {
            shared.push(|row| frame.back[row * rows + side] * sides[side]);
        }
        for row in (0..rows).filter(|&row| !self.constant[row]) {
            let slip = |k: usize| {
                frame.defect[row * rows + k] * sizes[k]
                    + DOT_ERROR * frame.back[row * rows + k].abs() * coordinates[k]
            };
            rest[row] = round_up(rest[row] + (0..rows).map(slip).sum::<f64>() + poison);
        }
        Zonotope::new(
            (0..rows).map(|row| middle.get(kept.len(), row)).collect(),
            shared,
            rest,
            isa,
        )
    }
}

/// Entry by entry, halfway between the least and the greatest. Where all agree it is exact.
#[inline(always)]
pub fn middle<'a>(mut members: impl Iterator<Item = &'a Generators>) -> Generators {
    let mut least = members.next().cloned().unwrap_or_default();
    let mut greatest = least.chunks.clone();
    for member in members {
        for ((least, greatest), &entry) in least
            .chunks
            .iter_mut()
            .zip(&mut greatest)
            .zip(&member.chunks)
        {
            (*least, *greatest) = (least.at_most(entry), greatest.at_least(entry));
        }
    }
    for (least, greatest) in least.chunks.iter_mut().zip(greatest) {
        *least = *least + (greatest - *least).times(0.5);
    }
    least
}
