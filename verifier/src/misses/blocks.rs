//! A long window, cut into blocks.
//!
//! The window is asked to hold only where it begins with a block. That allows more patterns, but the same
//! rate of misses, and only a count per block need be remembered. The blocks are laid from the first
//! period that is read.

use saw_grammar::MissConstraint;

use super::Automaton;

const MAX_BLOCKS: usize = 8;

/// All that decides which misses may follow.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct BlockCounts {
    /// The periods read, modulo the window.
    phase: u32,
    /// The misses in the current block, and in those read before it.
    misses: [u16; MAX_BLOCKS],
}

#[derive(Clone, Copy)]
pub(crate) struct BlockWindow {
    misses: u16,
    window: u64,
    blocks: u64,
}

impl BlockWindow {
    /// The longest window in as many blocks as fit into about this many states, and an automaton for
    /// the other constraints.
    pub(crate) fn of_longest(
        constraints: &[MissConstraint],
        states: usize,
    ) -> Option<(BlockWindow, Automaton)> {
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
        let (window, misses, at) = windows.max()?;
        let others = [&constraints[..at], &constraints[at + 1..]].concat();
        let automaton = Automaton::lean(&others, states / (usize::from(misses) + 1));
        let window = u64::from(window);
        let in_blocks = (1..=window.min(MAX_BLOCKS as u64)).map(|blocks| BlockWindow {
            misses,
            window,
            blocks,
        });
        let finest = in_blocks
            .rev()
            .find(|it| it.states(0) * automaton.len() as f64 <= states as f64 + 0.5)?;
        Some((finest, automaton))
    }

    /// Whether a full burst can follow another at once.
    pub(crate) fn doubles_bursts(self) -> bool {
        self.blocks == 1
    }

    /// At one phase: the ways to share at most `misses` among the blocks and some more periods.
    pub(crate) fn states(self, periods: u64) -> f64 {
        (1..=self.blocks + periods).fold(1.0, |ways, k| {
            ways * (f64::from(self.misses) / k as f64 + 1.0)
        })
    }

    /// The counts after one more period, unless that is a miss which is not allowed.
    pub(crate) fn next(self, mut own: BlockCounts, missed: bool) -> Option<BlockCounts> {
        let BlockWindow {
            misses,
            window,
            blocks,
        } = self;
        // Any `blocks` blocks in a row cover exactly one window.
        let (counts, phase) = (&mut own.misses[..blocks as usize], u64::from(own.phase));
        if missed && counts.iter().sum::<u16>() == misses {
            return None;
        }
        counts[0] += u16::from(missed);
        if (phase + 1) * blocks / window > phase * blocks / window {
            counts.rotate_right(1);
            counts[0] = 0;
        }
        own.phase = ((phase + 1) % window) as u32;
        Some(own)
    }
}
