//! The allowed patterns, read from the latest period back to the first.
//!
//! Every miss constraint is its own mirror image, and a pattern is allowed exactly if it keeps the
//! constraints between endless meets. So the automaton of the patterns also reads them backward.
//! A long window has too many states. It is then cut into blocks, and asked to hold only where it
//! begins with a block, which allows more patterns but the same rate of misses.

use rustc_hash::FxHashSet;
use saw_grammar::MissConstraint;

use crate::misses::Automaton;

const MAX_BLOCKS: usize = 8;
const MAX_RECENT: u32 = 12;

/// What is remembered of the events read so far. Runs with equal histories share a cell.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct EventHistory {
    state: u32,
    /// The last few events, a bit each, of which the lowest is the last.
    recent: u32,
    /// The misses in the current block, and in those read before it.
    counts: [u16; MAX_BLOCKS],
}

impl EventHistory {
    /// Whether the last event read is a miss, if any is remembered.
    pub fn missed(self) -> bool {
        self.recent & 1 == 1
    }
}

#[derive(Clone, Copy)]
struct BlockWindow {
    misses: u16,
    window: u64,
    blocks: u64,
}

/// How finely patterns are told apart.
#[derive(Clone, Copy)]
pub struct Detail {
    /// About the most states of the miss constraints.
    pub states: usize,
    /// How many of the last events are remembered in any case.
    pub events: u32,
    /// Events are also remembered back to this many meets.
    pub meets: u32,
    /// The most cells with one history.
    pub clusters: usize,
}

pub struct Histories {
    automaton: Automaton,
    window: Option<BlockWindow>,
    pub detail: Detail,
}

impl Histories {
    pub fn new(constraints: &[MissConstraint], detail: Detail) -> Histories {
        let (states, lean) = (detail.states, Automaton::lean(constraints, detail.states));
        let windows =
            constraints
                .iter()
                .enumerate()
                .filter_map(|(at, constraint)| match *constraint {
                    MissConstraint::AtMost { misses, window } => {
                        Some((window, u16::try_from(misses).ok()?, at))
                    }
                    MissConstraint::AtMostInARow { .. } | MissConstraint::MeetsInARow { .. } => {
                        None
                    }
                });
        let longest = windows.max().filter(|_| !lean.is_exact());
        let in_blocks = longest.and_then(|(window, misses, at)| {
            let others = [&constraints[..at], &constraints[at + 1..]].concat();
            let automaton = Automaton::lean(&others, states / (usize::from(misses) + 1));
            // The ways to share at most `misses` among the blocks.
            let ways = |blocks| {
                (1..=blocks).fold(1.0, |ways, k| ways * (f64::from(misses) / k as f64 + 1.0))
            };
            let fits = |&blocks: &u64| ways(blocks) * automaton.len() as f64 <= states as f64 + 0.5;
            let window = u64::from(window);
            let blocks = (1..=window.min(MAX_BLOCKS as u64)).rfind(fits)?;
            Some((
                automaton,
                Some(BlockWindow {
                    misses,
                    window,
                    blocks,
                }),
            ))
        });
        let (automaton, window) = in_blocks.unwrap_or((lean, None));
        Histories {
            automaton,
            window,
            detail,
        }
    }

    /// Whether it allows only allowed patterns.
    pub fn is_exact(&self) -> bool {
        self.window.is_none() && self.automaton.is_exact()
    }

    /// About the most cells at one depth, or more than `most`.
    pub fn count_cells(&self, most: usize) -> usize {
        let (mut histories, mut count) = (FxHashSet::from_iter([EventHistory::default()]), 0);
        for index in 0..64 {
            let next = |&history: &EventHistory| {
                [false, true].map(|missed| self.read(history, index, missed))
            };
            histories = histories.iter().flat_map(next).flatten().collect();
            count = count.max(histories.len() * self.detail.clusters);
            if count > most {
                break;
            }
        }
        count
    }

    /// The history after one more event, which is the one of this index, unless that is not allowed.
    pub fn read(
        &self,
        mut history: EventHistory,
        index: u64,
        missed: bool,
    ) -> Option<EventHistory> {
        history.state = self.automaton.next(history.state as usize, missed)? as u32;
        let recent = history.recent << 1 | u32::from(missed);
        // Adding 1 turns the lowest meet into a miss.
        let length = (0..self.detail.meets)
            .fold((recent, 0), |(bits, _), _| {
                (bits | (bits + 1), bits.trailing_ones())
            })
            .1;
        history.recent = recent & ((1 << length.max(self.detail.events).min(MAX_RECENT)) - 1);
        if let Some(BlockWindow {
            misses,
            window,
            blocks,
        }) = self.window
        {
            // Any `blocks` blocks in a row cover exactly one window.
            let counts = &mut history.counts[..blocks as usize];
            if missed && counts.iter().sum::<u16>() == misses {
                return None;
            }
            counts[0] += u16::from(missed);
            if (index + 1) * blocks / window > index * blocks / window {
                counts.rotate_right(1);
                counts[0] = 0;
            }
        }
        Some(history)
    }
}
