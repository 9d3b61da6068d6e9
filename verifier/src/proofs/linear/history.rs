//! The allowed patterns, read from the latest period back to the first.
//!
//! Every miss constraint is its own mirror image, and a pattern is allowed exactly if it keeps the
//! constraints between endless meets. So the automaton of the patterns also reads them backward.
//! A long window has too many states. It is then cut into blocks, and asked to hold only where it
//! begins with a block, which allows more patterns but the same rate of misses.

use saw_grammar::MissConstraint;

use crate::misses::Automaton;

const MAX_BLOCKS: usize = 8;

/// What is remembered of the events read so far. Runs with equal histories share a cell.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct History {
    state: u32,
    /// The last few events, a bit each, of which the lowest is the last.
    recent: u32,
    /// The misses in the current block, and in those read before it.
    counts: [u16; MAX_BLOCKS],
}

impl History {
    /// Whether the last event read is a miss, if any is remembered.
    pub fn missed(self) -> bool {
        self.recent & 1 == 1
    }
}

#[derive(Clone, Copy, PartialEq)]
struct BlockWindow {
    misses: u16,
    window: u64,
    blocks: u64,
}

#[derive(Clone, PartialEq)]
pub struct Histories {
    automaton: Automaton,
    window: Option<BlockWindow>,
    states: usize,
    recent: u32,
    /// The most cells with one history.
    pub clusters: usize,
}

impl Histories {
    /// With about `states` states at most, each told apart further by the last `recent` events.
    pub fn new(constraints: &[MissConstraint], states: usize, recent: u32) -> Histories {
        let lean = Automaton::lean(constraints, states);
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
            states,
            recent,
            clusters: 1,
        }
    }

    /// With about three times the cells: more states, or once they are exact, more cells for each.
    pub fn finer(&self, constraints: &[MissConstraint], max_clusters: usize) -> Histories {
        match (
            self.window.is_none() && self.automaton.is_exact(),
            self.clusters < max_clusters,
        ) {
            (false, _) => Histories::new(constraints, 3 * self.states, self.recent),
            (true, true) => Histories {
                clusters: 3 * self.clusters,
                ..self.clone()
            },
            (true, false) => Histories {
                recent: self.recent + 2,
                ..self.clone()
            },
        }
    }

    /// About how many cells there are at one depth.
    pub fn most_cells(&self) -> usize {
        let is_exact = self.window.is_none() && self.automaton.is_exact();
        let states = if is_exact {
            self.automaton.len()
        } else {
            self.states
        };
        (states * self.clusters) << self.recent.saturating_sub(u32::from(is_exact))
    }

    /// The history after one more event, which is the one of this index, unless that is not allowed.
    pub fn read(&self, mut history: History, index: u64, missed: bool) -> Option<History> {
        history.state = self.automaton.next(history.state as usize, missed)? as u32;
        history.recent = (history.recent << 1 | u32::from(missed)) & ((1 << self.recent) - 1);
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
