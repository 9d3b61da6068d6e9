//! How long a block is, and which of its branches are joined when.
//!
//! A join loses what its members do not share, so the schemes differ in how much they keep apart.

use saw_grammar::MissConstraint;

use super::tuning::{self, MAX_LENGTH, SLIDING_LENGTH, USUAL_LENGTH};
use crate::misses::{Automaton, BlockCounts, BlockWindow};
use crate::proofs::prover::Problem;
use crate::system::Event;

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    /// A whole tree, after which the misses are forgotten.
    Forgetting,
    /// A whole tree, after which the automaton's state is kept.
    Remembering,
    /// A long block under the exact automaton, in which similar branches are joined.
    Sliding,
    /// As `Remembering`, but joined in ellipsoids. It needs a haven.
    Round,
}

/// Where its kind cannot cover the longest window, a level rations misses by blocks instead.
#[derive(Clone, Copy)]
pub struct SchemeLevel {
    pub kind: Kind,
    /// About how many zonotopes a dozen periods may take.
    pub nodes: usize,
    pub precision: f64,
    /// The longest rationed block.
    pub longest: usize,
}

/// What is known of a branch's misses.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct History {
    state: usize,
    /// The misses in this block, if they are rationed.
    count: usize,
    /// The misses in the scheme's [`BlockWindow`], if it has one.
    counts: BlockCounts,
    /// The last event, if the next mode depends on it.
    pub previous: Event,
}

impl History {
    /// Knows only the last event.
    pub fn after(previous: Event) -> History {
        History {
            previous,
            ..History::default()
        }
    }

    /// As if no period had missed, which allows more: the end of an allowed pattern is allowed on its own.
    pub fn forgotten(self) -> History {
        History::after(self.previous)
    }
}

pub struct Scheme {
    automaton: Automaton,
    /// Periods in a block.
    pub length: usize,
    /// Whether the automaton's state outlasts a block, so that leaves are joined by state. Otherwise
    /// all are joined, and the next block starts as if no period had missed.
    remembers: bool,
    /// For a window with too many patterns to follow: the most misses in a block, which is no longer
    /// than the window.
    ration: Option<usize>,
    /// A round scheme's answer to such a window. The others need their histories to recur soon.
    window: Option<BlockWindow>,
    /// How many branches are left each time that similar ones are joined, if they are.
    pub thin_to: Option<usize>,
    pub precision: f64,
    pub is_round: bool,
    recalls_event: bool,
}

impl Scheme {
    /// `None` past the last level.
    pub fn new(
        Problem {
            system,
            constraints,
            ..
        }: Problem,
        level: usize,
    ) -> Option<Scheme> {
        let SchemeLevel {
            kind,
            nodes,
            precision,
            longest,
        } = tuning::level(level, system.layout.axes())?;
        let window = |(index, constraint): (usize, &MissConstraint)| match *constraint {
            MissConstraint::AtMost { misses, window } if 0 < misses && misses < window => {
                Some((window as usize, misses as usize, index))
            }
            _ => None,
        };
        let widest = constraints.iter().enumerate().filter_map(window).max();
        let remembers = matches!(kind, Kind::Remembering | Kind::Round);
        let automaton = Automaton::lean(constraints, tuning::automaton_states(kind, nodes));
        let length = block_length(&automaton, nodes, remembers);
        let whole = Scheme {
            automaton,
            length,
            remembers,
            ration: None,
            window: None,
            thin_to: None,
            precision,
            is_round: kind == Kind::Round,
            recalls_event: system.recalls_event(),
        };
        if whole.is_round {
            return Some(whole.with_cut_window(constraints, nodes));
        }
        Some(match widest {
            _ if kind == Kind::Sliding
                && whole.automaton.is_exact()
                && whole.automaton.len() > 1 =>
            {
                let length =
                    SLIDING_LENGTH.next_multiple_of(widest.map_or(1, |(window, ..)| window));
                Scheme {
                    length,
                    thin_to: Some(
                        (nodes / 12).min(25 * whole.automaton.len() * precision as usize),
                    ),
                    ..whole
                }
            }
            Some((window, misses, index)) if window.min(longest) > length => {
                let mut others = constraints.to_vec();
                others.remove(index);
                let (automaton, length) = (Automaton::lean(&others, 8), window.min(longest));
                Scheme {
                    automaton,
                    length,
                    remembers: false,
                    ration: Some(misses),
                    thin_to: Some(nodes / 60),
                    ..whole
                }
            }
            _ => whole,
        })
    }

    /// Cuts the longest window, if it has too many patterns for the automaton. That remembers a burst for
    /// longer with fewer states, so joins are rarer.
    fn with_cut_window(self, constraints: &[MissConstraint], nodes: usize) -> Scheme {
        let (states, room) = tuning::cut_window_sizes(nodes);
        let cut = BlockWindow::of_longest(constraints, states)
            .filter(|(window, _)| !self.automaton.is_exact() && !window.doubles_bursts());
        let Some((window, automaton)) = cut else {
            return self;
        };
        let sizes = (1..=MAX_LENGTH as u64).scan(0.0, |sum, periods| {
            *sum += window.states(periods) * automaton.len() as f64;
            Some(*sum)
        });
        Scheme {
            length: sizes.take_while(|&size| size <= room).count().max(1),
            automaton,
            window: Some(window),
            ..self
        }
    }

    /// `None` if the event is not allowed.
    pub fn next(
        &self,
        History {
            state,
            count,
            counts,
            ..
        }: History,
        missed: bool,
    ) -> Option<History> {
        let count = count + usize::from(missed && self.ration.is_some());
        (count <= self.ration.unwrap_or(0)).then_some(History {
            state: self.automaton.next(state, missed)?,
            count,
            counts: self
                .window
                .map_or(Some(counts), |window| window.next(counts, missed))?,
            previous: Event::of(missed && self.recalls_event),
        })
    }

    /// What the next block starts with.
    pub fn carried(&self, history: History) -> History {
        if self.remembers {
            history
        } else {
            history.forgotten()
        }
    }
}

/// The length at which the tree fits, and forgetting allows the lowest rate of misses.
fn block_length(automaton: &Automaton, room: usize, remembers: bool) -> usize {
    // By state: the number of patterns that end there, and the most misses in one.
    let mut ends: Vec<(usize, usize)> = (0..automaton.len())
        .map(|state| (usize::from(remembers || state == 0), 0))
        .collect();
    let (mut nodes, mut length, mut best_rate) = (0, 1, f64::INFINITY);
    for periods in 1..=MAX_LENGTH {
        let mut next = vec![(0, 0); ends.len()];
        for (state, &(patterns, misses)) in ends.iter().enumerate().filter(|(_, end)| end.0 > 0) {
            for missed in [false, true] {
                if let Some(target) = automaton.next(state, missed) {
                    next[target] = (
                        next[target].0 + patterns,
                        next[target].1.max(misses + usize::from(missed)),
                    );
                }
            }
        }
        ends = next;
        nodes += ends.iter().map(|end| end.0).sum::<usize>();
        if nodes > room {
            break;
        }
        let rate = if remembers {
            0.0
        } else {
            ends.iter().map(|end| end.1).max().unwrap_or(0) as f64 / periods as f64
        };
        if rate < best_rate || (rate == best_rate && periods <= USUAL_LENGTH) {
            (length, best_rate) = (periods, rate);
        }
    }
    length
}
