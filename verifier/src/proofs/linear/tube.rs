//! Cells that between them stand for every allowed pattern, a number of periods back.
//!
//! The events are read from the period that is asked about backward. Where a mode depends on the
//! event before it, one more event has been read than periods passed. A run starts after a meet.

use rustc_hash::FxHashMap;

use super::cell::{Cell, Support, add_up, larger};
use super::history::{EventHistory, Histories};
use super::join::propose_pair;
use super::periods::{Period, Periods};
use crate::numerics::{ForLanes, Isa, Lanes, Wide};

pub const LANES: usize = 8;

/// Something to do in [`LANES`] lanes.
pub trait LaneJob {
    type Output;

    fn run<L: Lanes>(self) -> Self::Output;
}

/// Every CPU computes the same lanes side by side, so that it counts the same work.
pub fn in_lanes<J: LaneJob>(isa: Isa, job: J) -> J::Output {
    struct Widened<J>(J);
    impl<J: LaneJob> ForLanes for Widened<J> {
        type Output = J::Output;
        fn build<L: Lanes>(self) -> J::Output {
            if const { L::WIDTH == LANES } {
                self.0.run::<L>()
            } else {
                self.0.run::<Wide>()
            }
        }
    }
    isa.with_lanes(Widened(job))
}

pub struct Tube<'a, L> {
    periods: &'a Periods,
    histories: &'a Histories,
    /// By lane: the first events read, if only patterns that end so are wanted. `true` is a miss.
    words: [&'a [bool]; LANES],
    read: u64,
    pub cells: Vec<(EventHistory, Cell<L>)>,
    pub work: u64,
}

impl<'a, L: Lanes> Tube<'a, L> {
    /// From a cell for each mode that the period which is asked about may have.
    pub fn new(
        periods: &'a Periods,
        histories: &'a Histories,
        words: [&'a [bool]; LANES],
        roots: &[Cell<L>],
    ) -> Self {
        let cells = vec![(EventHistory::default(), roots[0].clone())];
        let mut tube = Tube {
            periods,
            histories,
            words,
            read: 0,
            cells,
            work: 0,
        };
        if periods.recalls_event() {
            assert!(histories.detail.events > 0, "a mode needs the last event");
            tube.read_event(&|cell, _| cell.clone());
        }
        tube.read_event(&|cell, mode| Cell {
            live: cell.live,
            ..roots[mode].clone()
        });
        tube
    }

    /// Goes one period back. No sample is longer than `radius`.
    pub fn advance(&mut self, pushes: impl Fn(&Period) -> &Support, radius: f64) {
        let periods = self.periods;
        self.read_event(&|cell, mode| {
            let (map, pushes) = (&periods.modes[mode].map, pushes(&periods.modes[mode]));
            L::kernel(
                #[inline(always)]
                || cell.earlier(map, pushes, radius),
            )
        });
    }

    fn read_event(&mut self, earlier: &dyn Fn(&Cell<L>, usize) -> Cell<L>) {
        let size = self.periods.size as u64;
        let wanted = [false, true].map(|missed| {
            L::from_fn(|lane| {
                f64::from(
                    self.words[lane]
                        .get(self.read as usize)
                        .is_none_or(|&own| own == missed),
                )
            })
        });
        let mut groups: Vec<(EventHistory, Vec<Cell<L>>)> = Vec::new();
        let (mut places, cells) = (FxHashMap::default(), std::mem::take(&mut self.cells));
        for ((history, cell), missed) in cells
            .iter()
            .flat_map(|entry| [(entry, false), (entry, true)])
        {
            let live = cell.live * wanted[usize::from(missed)];
            let Some(next) = self.histories.read(*history, missed).filter(|_| live.any()) else {
                continue;
            };
            let mode = self.periods.mode_back(history.missed(), missed);
            let cell = Cell {
                live,
                ..earlier(cell, mode)
            };
            let rows = self.periods.modes[mode].known.rows.len() as u64;
            self.work += 300
                + rows
                + size
                    * size
                    * (1 + if cell.shape.is_empty() {
                        0
                    } else {
                        2 * size / 3
                    });
            let place = *places.entry(next).or_insert(groups.len());
            match groups.get_mut(place) {
                Some((_, group)) => group.push(cell),
                None => groups.push((next, vec![cell])),
            }
        }
        for (history, mut group) in groups {
            while group.len() > self.histories.detail.clusters {
                self.work += 900
                    + 6 * size * size * (size + 6)
                    + (group.len().pow(2) as u64) * (size + 8) / 2;
                merge_two(&mut group);
            }
            self.cells
                .extend(group.into_iter().map(|cell| (history, cell)));
        }
        self.read += 1;
    }

    /// The largest of some bounds over the cells, by lane. It is NaN if one is not finite, and the
    /// least double if there is none.
    #[inline(always)]
    pub fn largest<const N: usize>(
        &self,
        mut bounds: impl FnMut(EventHistory, &Cell<L>) -> Option<[L; N]>,
    ) -> [L; N] {
        L::kernel(
            #[inline(always)]
            || {
                let mut largest = [L::splat(f64::MIN); N];
                for (history, cell) in &self.cells {
                    if let Some(bounds) = bounds(*history, cell) {
                        for (most, bound) in largest.iter_mut().zip(bounds) {
                            *most = cell.live.select(larger(*most, bound), *most);
                        }
                    }
                }
                largest
            },
        )
    }

    /// Bounds `-q` and `q` in the runs that start here. It takes less care below `enough`.
    pub fn at_start(&mut self, enough: [L; 2]) -> [L; 2] {
        let (start, recalls, mut close) = (&self.periods.start, self.periods.recalls_event(), 0);
        let bounds = self.largest(
            #[inline(always)]
            |history, cell| {
                if recalls && history.missed() {
                    return None;
                }
                let mut bounds = with_offsets(cell, cell.over(start));
                if !cell.shape.is_empty()
                    && (cell.live * (enough[0].less(bounds[0]) + enough[1].less(bounds[1]))).any()
                {
                    close += 1;
                    bounds = with_offsets(cell, cell.closely_over(start));
                }
                Some(bounds)
            },
        );
        let (size, rows) = (self.periods.size as u64, start.rows.len() as u64);
        self.work +=
            self.cells.len() as u64 * (60 + rows) + close * (400 + 3 * rows * (size + 6) / 2);
        bounds
    }
}

#[inline(always)]
pub fn with_offsets<L: Lanes>(cell: &Cell<L>, [low, high]: [L; 2]) -> [L; 2] {
    [add_up(cell.offsets[0], low), add_up(cell.offsets[1], high)]
}

/// Brings each lane's nearest two cells to the end, and merges them there.
#[inline(never)]
fn merge_two<L: Lanes>(cells: &mut Vec<Cell<L>>) {
    L::kernel(
        #[inline(always)]
        || {
            let last = cells.len() - 1;
            if last > 1 {
                let [first, second] = propose_pair(cells);
                for (chosen, end) in [(second, last), (first, last - 1)] {
                    let (others, target) = cells.split_at_mut(end);
                    for (place, other) in others.iter_mut().enumerate() {
                        let mask = (chosen - L::splat(place as f64)).abs().less(L::splat(0.5));
                        if mask.any() {
                            target[0].trade(other, mask);
                        }
                    }
                }
            }
            let other = cells.swap_remove(last);
            cells[last - 1].merge(other);
        },
    );
}
