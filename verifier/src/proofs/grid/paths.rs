//! The size of the published method's `K`-step graph, counted without storing it.
//!
//! Sources are followed 512 at a time, as the bits of a mask.

use rayon::prelude::*;

use super::dense::DenseGraph;
use super::fixpoint::Graph;
use super::paper::Blocks;
use crate::api::PathCounts;
use crate::budget::Budget;
use crate::numerics::Isa;
use crate::system::Event;

const SOURCES: usize = 512;
const MAX_MASKS: usize = 1 << 20;

#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Mask([u64; SOURCES / 64]);

/// The cells that paths have reached, each with a mask per number of misses: the sources that get
/// there with no more than that.
#[derive(Default)]
struct Front {
    cells: Vec<u32>,
    masks: Vec<Mask>,
}

struct Follower<'a> {
    graph: &'a DenseGraph,
    blocks: Blocks,
    /// For each cell of the next front, one more than its place in it.
    places: Vec<u32>,
    fronts: [Front; 2],
}

/// The ends of the paths from some sources, their number of pairs, and the work it took.
type Ends = (Vec<u32>, u64, u64);

impl Follower<'_> {
    /// `None` if it takes more than `allowed` work, or too much memory.
    #[inline(always)]
    fn follow(&mut self, sources: &[u64], allowed: u64, budget: Budget) -> Option<Ends> {
        let levels = self.blocks.misses as usize + 1;
        if sources.len() * levels > MAX_MASKS {
            return None;
        }
        let [mut front, mut next] = self.fronts.each_mut();
        front.cells.clear();
        front.masks.clear();
        for (bit, &source) in sources.iter().enumerate() {
            let mut mask = Mask::default();
            mask.0[bit / 64] = 1 << (bit % 64);
            front.cells.push(source as u32);
            front.masks.extend(std::iter::repeat_n(mask, levels));
        }
        let mut work = 0;
        for _ in 0..self.blocks.periods {
            next.cells.clear();
            next.masks.clear();
            for (&cell, masks) in front.cells.iter().zip(front.masks.chunks_exact(levels)) {
                for event in Event::BOTH {
                    let masks = &masks[..levels - event as usize];
                    if masks
                        .last()
                        .is_none_or(|widest| widest.0.iter().fold(0, |any, word| any | word) == 0)
                    {
                        continue;
                    }
                    self.graph.successors(
                        cell as usize,
                        event,
                        #[inline(always)]
                        |row| {
                            work += (row.len() * (levels + 2)) as u64;
                            for (target, place) in row.clone().zip(&mut self.places[row]) {
                                if *place == 0 {
                                    next.cells.push(target as u32);
                                    next.masks
                                        .resize(next.masks.len() + levels, Mask::default());
                                    *place = next.cells.len() as u32;
                                }
                                let first = (*place as usize - 1) * levels + event as usize;
                                for (into, from) in
                                    next.masks[first..first + masks.len()].iter_mut().zip(masks)
                                {
                                    *into = Mask(std::array::from_fn(|word| {
                                        into.0[word] | from.0[word]
                                    }));
                                }
                            }
                        },
                    );
                }
                if next.masks.len() > MAX_MASKS {
                    break;
                }
            }
            next.cells
                .iter()
                .for_each(|&cell| self.places[cell as usize] = 0);
            if next.masks.len() > MAX_MASKS || work > allowed || budget.is_stopped() {
                return None;
            }
            std::mem::swap(&mut front, &mut next);
        }
        let widest = front.masks.iter().skip(levels - 1).step_by(levels);
        Some((
            front.cells.clone(),
            widest
                .flat_map(|mask| mask.0)
                .map(|word| u64::from(word.count_ones()))
                .sum(),
            work,
        ))
    }
}

/// `sources` are the locally safe cells. `None` if the budget does not suffice.
pub fn count_paths(
    graph: &DenseGraph,
    blocks: Blocks,
    sources: &[u64],
    isa: Isa,
    budget: Budget,
) -> Option<PathCounts> {
    let follower = || Follower {
        graph,
        blocks,
        places: vec![0; graph.len()],
        fronts: Default::default(),
    };
    let allowed = budget.left() / sources.len().div_ceil(SOURCES).max(1) as u64;
    let follow = |follower: &mut Follower, sources: &[u64]| {
        isa.vectorize(
            #[inline(always)]
            || follower.follow(sources, 4 * allowed, budget),
        )
    };
    // Sources from a square patch stay closer together than those from a strip.
    let mut sources = sources.to_vec();
    if let [across, along] = &graph.grid.axes[..] {
        sources.sort_by_cached_key(|&cell| (along.index(cell) / 24, across.index(cell)));
    }
    let mut is_end = vec![false; graph.len()];
    let mut k_step_edges = 0;
    for batch in sources.chunks(512 * SOURCES) {
        let found: Option<Vec<Ends>> = if batch.len() * blocks.periods as usize <= 20_000 {
            let mut follower = follower();
            batch
                .chunks(SOURCES)
                .map(|sources| follow(&mut follower, sources))
                .collect()
        } else {
            let share = batch.len() / (SOURCES * 2 * rayon::current_num_threads()) + 1;
            batch
                .par_chunks(SOURCES)
                .with_min_len(share)
                .map_init(follower, follow)
                .collect()
        };
        for (ends, pairs, work) in found? {
            ends.into_iter()
                .for_each(|cell| is_end[cell as usize] = true);
            k_step_edges += pairs;
            budget.charge(work).ok()?;
        }
    }
    Some(PathCounts {
        end_region: is_end.into_iter().filter(|&is_end| is_end).count() as u64,
        k_step_edges,
    })
}
