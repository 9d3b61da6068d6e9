//! How long a block is, and which of its branches are joined when.

use saw_grammar::MissConstraint;

use crate::misses::Automaton;

/// The attempts in order of cost.
const LEVELS: [Level; 7] = [
    Level {
        nodes: 700,
        remembers: false,
        precision: 1.0,
        longest: 0,
    },
    Level {
        nodes: 1_500,
        remembers: true,
        precision: 1.0,
        longest: 50,
    },
    Level {
        nodes: 2_500,
        remembers: false,
        precision: 2.0,
        longest: 200,
    },
    Level {
        nodes: 8_000,
        remembers: true,
        precision: 2.0,
        longest: 1_000,
    },
    Level {
        nodes: 25_000,
        remembers: false,
        precision: 4.0,
        longest: 5_000,
    },
    Level {
        nodes: 40_000,
        remembers: true,
        precision: 8.0,
        longest: 20_000,
    },
    Level {
        nodes: 40_000,
        remembers: true,
        precision: 16.0,
        longest: 100_000,
    },
];
/// A whole tree is only longer than the usual if that lowers the rate of misses.
const USUAL_LENGTH: usize = 32;
const MAX_LENGTH: usize = 128;
/// Periods between two thinnings of a tree.
pub const THINNING: usize = 4;

#[derive(Clone, Copy)]
struct Level {
    /// The most zonotopes in a block's whole tree.
    nodes: usize,
    remembers: bool,
    precision: f64,
    /// The longest block of a thinned tree.
    longest: usize,
}

/// What is known of a branch's misses.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct History {
    state: usize,
    /// The misses in this block, if they are rationed.
    count: usize,
}

pub struct Scheme {
    automaton: Automaton,
    /// Periods in a block.
    pub length: usize,
    /// Whether the automaton's state outlasts a block, so that leaves are joined by state. Otherwise
    /// all are joined, and the next block starts as if no period had missed. That allows more, since
    /// the end of an allowed pattern is allowed on its own.
    remembers: bool,
    /// For a window with too many patterns to follow: the most misses in a block, which is no longer
    /// than the window, and how many branches are left each time that similar ones are joined.
    ration: Option<usize>,
    pub thin_to: Option<usize>,
    pub precision: f64,
}

impl Scheme {
    /// `None` past the last level.
    pub fn new(constraints: &[MissConstraint], level: usize) -> Option<Scheme> {
        let level = *LEVELS.get(level)?;
        let Level {
            nodes,
            remembers,
            precision,
            longest,
        } = level;
        let automaton = Automaton::new(constraints, if remembers { nodes / 25 } else { 4_000 });
        let length = block_length(&automaton, level);
        let whole = Scheme {
            automaton,
            length,
            remembers,
            ration: None,
            thin_to: None,
            precision,
        };
        let window = |(index, constraint): (usize, &MissConstraint)| match *constraint {
            MissConstraint::AtMost { misses, window } if 0 < misses && misses < window => {
                Some((window as usize, misses as usize, index))
            }
            _ => None,
        };
        Some(
            match constraints.iter().enumerate().filter_map(window).max() {
                Some((window, misses, index)) if window.min(longest) > length => {
                    let mut others = constraints.to_vec();
                    others[index] = MissConstraint::AtMost {
                        misses: 1,
                        window: 1,
                    };
                    let automaton = Automaton::new(&others, 8);
                    let length = window.min(longest);
                    Scheme {
                        automaton,
                        length,
                        remembers: false,
                        ration: Some(misses),
                        thin_to: Some(nodes / 60),
                        precision,
                    }
                }
                _ => whole,
            },
        )
    }

    /// `None` if the event is not allowed.
    pub fn next(&self, History { state, count }: History, missed: bool) -> Option<History> {
        let count = count + usize::from(missed && self.ration.is_some());
        (count <= self.ration.unwrap_or(0)).then_some(History {
            state: self.automaton.next(state, missed)?,
            count,
        })
    }

    /// What the next block starts with.
    pub fn carried(&self, history: History) -> History {
        if self.remembers {
            history
        } else {
            History::default()
        }
    }
}

/// The length at which the tree fits, and forgetting allows the lowest rate of misses.
fn block_length(
    automaton: &Automaton,
    Level {
        nodes: room,
        remembers,
        ..
    }: Level,
) -> usize {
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
