//! Spreading the images of many cells over threads, within a budget.

use rayon::prelude::*;

use super::geometry::Grid;
use super::image::{Image, Map, Mapper};
use super::tuning::{BATCH_OVERHEAD, BATCH_WORK, PARALLEL_WORK};
use crate::budget::{Budget, Halt};
use crate::flow::Dynamics;
use crate::numerics::{ForLanes, Lanes};
use crate::system::Event;

/// Cells are handed to threads in chunks of this many.
const CHUNK: usize = 32;

#[derive(Clone, Copy)]
pub struct Mapping<'a> {
    pub dynamics: &'a Dynamics<'a>,
    pub grid: &'a Grid,
    pub event: Event,
}

impl<'a> ForLanes for Mapping<'a> {
    type Output = Box<dyn Map + 'a>;

    fn build<L: Lanes>(self) -> Self::Output {
        Box::new(Mapper::<L>::new(self))
    }
}

impl<'a> Mapping<'a> {
    fn mapper(self) -> Box<dyn Map + 'a> {
        self.dynamics.with_lanes(self)
    }

    /// Sets `out[i]` from the image of `cell(i)`. `progress` hears how many are done.
    pub fn run<T: Send>(
        self,
        cell: impl Fn(usize) -> u64 + Sync,
        out: &mut [T],
        convert: impl Fn(Image) -> T + Sync,
        budget: Budget,
        progress: &dyn Fn(usize),
    ) -> Result<(), Halt> {
        let (mut done, mut work, mut own_mapper) = (0, 0, None);
        // Asking for the number of threads starts them.
        let is_crowded = || self.dynamics.footprint.steppers() <= rayon::current_num_threads();
        while done < out.len() {
            let per_cell = work / done.max(1) as u64 + 1;
            // The first cells may be cheaper than the rest, so batches grow only so fast.
            let size = if done == 0 {
                CHUNK
            } else {
                ((BATCH_WORK / per_cell) as usize).clamp(2 * CHUNK, 512 * done)
            };
            let (first, end) = (done, out.len().min(done + size));
            let fill = |mapper: &mut Box<dyn Map + 'a>, (chunk, out): (usize, &mut [T])| {
                // What is left out here is never read: the charge below fails.
                if chunk % 8 == 0 && budget.is_stopped() {
                    return 0;
                }
                let cells: [u64; CHUNK] =
                    std::array::from_fn(|i| cell(first + chunk * CHUNK + i.min(out.len() - 1)));
                let mut images = [Image::FAILED; CHUNK];
                let work = mapper.map(&cells[..out.len()], &mut images, budget);
                out.iter_mut()
                    .zip(&images)
                    .for_each(|(slot, &image)| *slot = convert(image));
                work
            };
            let batch = &mut out[first..end];
            let batch_work: u64 = if per_cell * (batch.len() as u64) < PARALLEL_WORK || is_crowded()
            {
                let mapper = own_mapper.get_or_insert_with(|| self.mapper());
                batch
                    .chunks_mut(CHUNK)
                    .enumerate()
                    .map(|chunk| fill(mapper, chunk))
                    .sum()
            } else {
                // Jobs stay short enough for the threads to finish together.
                let longest = (PARALLEL_WORK / per_cell) as usize / CHUNK + 4;
                batch
                    .par_chunks_mut(CHUNK)
                    .enumerate()
                    .with_max_len(longest)
                    .map_init(|| self.mapper(), fill)
                    .sum()
            };
            budget.charge(batch_work + BATCH_OVERHEAD)?;
            (done, work) = (end, work + batch_work);
            progress(done);
        }
        Ok(())
    }
}
