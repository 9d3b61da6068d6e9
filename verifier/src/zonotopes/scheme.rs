//! How long a block is, and what is remembered of the misses when it ends.

use saw_grammar::MissConstraint;

use crate::misses::Automaton;

/// The attempts in order of cost: the most zonotopes in a block's tree, whether the automaton's
/// state is remembered, and the precision.
const LEVELS: [(f64, bool, f64); 7] = [
    (300.0, false, 1.0),
    (1_500.0, true, 1.0),
    (2_500.0, false, 2.0),
    (8_000.0, true, 2.0),
    (25_000.0, false, 4.0),
    (40_000.0, true, 8.0),
    (40_000.0, true, 16.0),
];
/// A block's misses fit in a `u128`.
const MAX_LENGTH: usize = 128;
/// A block is only longer than this if that lowers the rate of misses.
const USUAL_LENGTH: usize = 32;

pub struct Scheme {
    pub automaton: Automaton,
    /// Periods in a block.
    pub length: usize,
    /// Whether leaves are joined by automaton state. Otherwise all are joined, and the next block
    /// starts as if no period had missed. That allows more, since the end of an allowed pattern is
    /// allowed on its own.
    pub remembers: bool,
    pub precision: f64,
}

impl Scheme {
    /// `None` past the last level.
    pub fn new(constraints: &[MissConstraint], level: usize) -> Option<Scheme> {
        let &(room, remembers, precision) = LEVELS.get(level)?;
        let automaton = Automaton::new(
            constraints,
            if remembers {
                (room / 25.0) as usize
            } else {
                4_000
            },
        );
        // By state: the number of patterns that end there, and the most misses in one.
        let mut ends: Vec<(f64, usize)> = (0..automaton.len())
            .map(|state| (f64::from(remembers || state == 0), 0))
            .collect();
        let (mut nodes, mut length, mut best_rate) = (0.0, 1, f64::INFINITY);
        for periods in 1..=MAX_LENGTH {
            let mut next = vec![(0.0, 0); ends.len()];
            for (state, &(patterns, misses)) in
                ends.iter().enumerate().filter(|(_, end)| end.0 > 0.0)
            {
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
            nodes += ends.iter().map(|end| end.0).sum::<f64>();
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
        Some(Scheme {
            automaton,
            length,
            remembers,
            precision,
        })
    }
}
