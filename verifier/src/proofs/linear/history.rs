//! The allowed patterns, read from the latest period back to the first.
//!
//! Every miss constraint is its own mirror image, and a pattern is allowed exactly if it keeps the
//! constraints between endless meets. So the automaton of the patterns also reads them backward.
//! A window with too many states is cut into blocks.

use rustc_hash::FxHashSet;
use saw_grammar::MissConstraint;

use crate::misses::{Automaton, BlockCounts, BlockWindow};

const MAX_RECENT: u32 = 12;

/// What is remembered of the events read so far. Runs with equal histories share a cell.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct EventHistory {
    state: u32,
    /// The last few events, a bit each, of which the lowest is the last.
    recent: u32,
    counts: BlockCounts,
}

impl EventHistory {
    /// Whether the last event read is a miss, if any is remembered.
    pub fn missed(self) -> bool {
        self.recent & 1 == 1
    }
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
        let lean = Automaton::lean(constraints, detail.states);
        let in_blocks = (!lean.is_exact())
            .then(|| BlockWindow::of_longest(constraints, detail.states))
            .flatten();
        let (window, automaton) =
            in_blocks.map_or((None, lean), |(window, others)| (Some(window), others));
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
        for _ in 0..64 {
            let next =
                |&history: &EventHistory| [false, true].map(|missed| self.read(history, missed));
            histories = histories.iter().flat_map(next).flatten().collect();
            count = count.max(histories.len() * self.detail.clusters);
            if count > most {
                break;
            }
        }
        count
    }

    /// The history after one more event, unless that is not allowed.
    pub fn read(&self, mut history: EventHistory, missed: bool) -> Option<EventHistory> {
        history.state = self.automaton.next(history.state as usize, missed)? as u32;
        let recent = history.recent << 1 | u32::from(missed);
        // Adding 1 turns the lowest meet into a miss.
        let length = (0..self.detail.meets)
            .fold((recent, 0), |(bits, _), _| {
                (bits | (bits + 1), bits.trailing_ones())
            })
            .1;
        history.recent = recent & ((1 << length.max(self.detail.events).min(MAX_RECENT)) - 1);
        if let Some(window) = self.window {
            history.counts = window.next(history.counts, missed)?;
        }
        Some(history)
    }
}
