//! The fixed point on cells and automaton states, for the true sliding window.

use std::collections::VecDeque;
use std::ops::Range;

use rustc_hash::FxHashSet;

use super::sets::{ALL, NONE, Set, Sets};
use crate::api::Cause;
use crate::budget::{Budget, Halt};
use crate::system::Event;

/// Nodes are revisited in tiles of this many, so that the reverse edges take little memory.
const TILE: usize = 16;
const MAX_TILE_PAIRS: usize = 16_000_000;

pub trait Graph {
    fn len(&self) -> usize;

    /// Visits the successors, some consecutive nodes at a time. False if there is no edge.
    fn successors(&self, node: usize, event: Event, visit: impl FnMut(Range<usize>)) -> bool;

    /// Why an edge is missing.
    fn cause(&self, node: usize, event: Event) -> Cause;

    /// The automaton states in which a node is already known to be safe.
    fn granted(&self, _node: usize) -> Set {
        NONE
    }
}

/// For each tile, the tiles that have an edge into it.
struct Readers {
    starts: Vec<u32>,
    tiles: Vec<u32>,
}

impl Readers {
    fn new(graph: &impl Graph, budget: Budget) -> Result<Readers, Halt> {
        let tiles = graph.len().div_ceil(TILE);
        let mut pairs: Vec<[u32; 2]> = Vec::new();
        let mut last_reader = vec![u32::MAX; tiles];
        let mut starts = vec![0u32; tiles + 1];
        let mut work = 0;
        for node in 0..graph.len() {
            let reader = (node / TILE) as u32;
            for event in Event::BOTH {
                graph.successors(node, event, |row| {
                    for tile in row.start / TILE..row.end.div_ceil(TILE) {
                        work += 4;
                        if std::mem::replace(&mut last_reader[tile], reader) != reader {
                            pairs.push([tile as u32, reader]);
                            starts[tile] += 1;
                        }
                    }
                });
            }
            if work > 1_000_000 {
                budget.charge(std::mem::take(&mut work))?;
                if pairs.len() > MAX_TILE_PAIRS {
                    return Err(Halt::Spent);
                }
            }
        }
        let mut total = 0;
        for start in &mut starts {
            total += *start;
            *start = total;
        }
        let mut readers = Readers {
            starts,
            tiles: vec![0; pairs.len()],
        };
        for [tile, reader] in pairs {
            readers.starts[tile as usize] -= 1;
            readers.tiles[readers.starts[tile as usize] as usize] = reader;
        }
        budget.charge(work).map(|()| readers)
    }

    fn of(&self, tile: usize) -> &[u32] {
        &self.tiles[self.starts[tile] as usize..self.starts[tile + 1] as usize]
    }
}

/// For each node, the automaton states from which some allowed path meets a missing edge.
///
/// This is the least solution of `lost(n) = ⋃ before(lost(successors), event) - granted(n)`, with a
/// missing edge standing for all states. Whatever it leaves out is invariant: each allowed event has
/// an edge, and leads only to pairs that are left out too.
pub fn lost_states(graph: &impl Graph, sets: &mut Sets, budget: Budget) -> Result<Vec<Set>, Halt> {
    let mut lost = vec![NONE; graph.len()];
    let tiles = graph.len().div_ceil(TILE);
    // Losses spread against the edges, and explored nodes are numbered along them.
    let mut queue: VecDeque<u32> = (0..tiles as u32).rev().collect();
    let mut queued = vec![true; tiles];
    let readers = Readers::new(graph, budget)?;
    while let Some(tile) = queue.pop_front() {
        let tile = tile as usize;
        queued[tile] = false;
        let mut changed = false;
        for node in tile * TILE..graph.len().min((tile + 1) * TILE) {
            if lost[node] == ALL {
                continue;
            }
            let mut now = NONE;
            for event in Event::BOTH {
                let mut ahead = NONE;
                let has_edge = graph.successors(node, event, |row| {
                    sets.work += 4 + row.len() as u64;
                    for &set in &lost[row] {
                        ahead = sets.union(ahead, set);
                    }
                });
                let before = sets.before(if has_edge { ahead } else { ALL }, event);
                now = sets.union(now, before);
            }
            now = sets.minus(now, graph.granted(node));
            changed |= std::mem::replace(&mut lost[node], now) != now;
        }
        if changed {
            for &reader in readers.of(tile) {
                if !std::mem::replace(&mut queued[reader as usize], true) {
                    queue.push_back(reader);
                }
            }
        }
        sets.charge_now_and_then(budget)?;
    }
    sets.charge(budget).map(|()| lost)
}

/// An allowed path to a missing edge.
pub struct Escape {
    /// The node that lacks the edge.
    pub node: usize,
    pub cause: Cause,
    pub misses: Vec<usize>,
}

/// A shortest way in which a lost start is lost, unless it takes too long to find.
pub fn escape(graph: &impl Graph, sets: &Sets, lost: &[Set], start: usize) -> Option<Escape> {
    struct Visit {
        node: usize,
        state: usize,
        from: Option<(usize, Event)>,
    }
    let mut visits = vec![Visit {
        node: start,
        state: 0,
        from: None,
    }];
    let mut seen = FxHashSet::default();
    let (mut index, mut looks) = (0, 0);
    while looks < 100_000 + 4 * graph.len().min(1_000_000) {
        let &Visit { node, state, .. } = visits.get(index)?;
        for event in Event::BOTH {
            let Some(state) = sets.automaton.next(state, event.missed()) else {
                continue;
            };
            let has_edge = graph.successors(node, event, |row| {
                looks += row.len();
                let fresh = row
                    .filter(|&node| sets.contains(lost[node], state) && seen.insert((node, state)));
                visits.extend(fresh.map(|node| Visit {
                    node,
                    state,
                    from: Some((index, event)),
                }));
            });
            if !has_edge {
                let backwards: Vec<_> =
                    std::iter::successors(Some((index, event)), |&(index, _)| visits[index].from)
                        .collect();
                let misses = backwards
                    .iter()
                    .rev()
                    .enumerate()
                    .filter(|(_, (_, event))| event.missed());
                return Some(Escape {
                    node,
                    cause: graph.cause(node, event),
                    misses: misses.map(|(period, _)| period).collect(),
                });
            }
        }
        index += 1;
    }
    None
}
