//! The part of a fine grid that some starts reach before a coarser grid has proved them safe.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::dense::{Edge, precision};
use super::fixpoint::Graph;
use super::geometry::Grid;
use super::image::Image;
use super::mapping::Mapping;
use super::sets::{NONE, Set, Sets};
use super::tuning::MAX_IMAGE;
use crate::api::Cause;
use crate::budget::{Budget, Halt};
use crate::flow::Dynamics;
use crate::proofs::prover::Problem;
use crate::system::Event;

/// Together these keep a level under about 400 MB.
pub const MAX_NODES: usize = 2_000_000;
const MAX_LINKS: usize = 30_000_000;

#[derive(Clone, Copy, PartialEq)]
enum Link {
    /// Not computed, as no allowed path takes it. It counts as missing.
    Unused,
    Wanted,
    Missing(Edge),
    /// A range of `targets`.
    To(u32, u32),
}

struct Node {
    cell: u64,
    granted: Set,
    /// The automaton states in which it is reached, less those granted.
    reached: Set,
    links: [Link; 2],
    queued: bool,
}

pub struct SparseGraph {
    grid: Grid,
    pub numbers: FxHashMap<u64, u32>,
    nodes: Vec<Node>,
    targets: Vec<u32>,
}

impl Graph for SparseGraph {
    fn len(&self) -> usize {
        self.nodes.len()
    }

    #[inline]
    fn successors(&self, node: usize, event: Event, mut visit: impl FnMut(Range<usize>)) -> bool {
        let Link::To(from, to) = self.nodes[node].links[event as usize] else {
            return false;
        };
        for &target in &self.targets[from as usize..to as usize] {
            visit(target as usize..target as usize + 1);
        }
        true
    }

    fn cause(&self, node: usize, event: Event) -> Cause {
        match self.nodes[node].links[event as usize] {
            Link::Missing(edge) => edge.cause(),
            _ => Cause::Unsettled,
        }
    }

    fn granted(&self, node: usize) -> Set {
        self.nodes[node].granted
    }
}

/// The states in which a cell of the given grid is lost, as far as coarser grids know.
pub type Inherited<'a> = &'a dyn Fn(&Grid, u64) -> Set;

impl SparseGraph {
    pub fn cell(&self, node: usize) -> u64 {
        self.nodes[node].cell
    }

    /// Follows all allowed paths from the cells `starts`, and computes edges as they are needed.
    pub fn explore(
        problem: Problem,
        grid: Grid,
        starts: &[u64],
        inherited: Inherited,
        sets: &mut Sets,
        budget: Budget,
    ) -> Result<SparseGraph, Halt> {
        let dynamics = Dynamics::new(problem.system, precision(&grid), problem.isa, budget);
        let graph = SparseGraph {
            grid,
            numbers: FxHashMap::default(),
            nodes: Vec::new(),
            targets: Vec::new(),
        };
        let mut explorer = Explorer {
            graph,
            sets,
            inherited,
            pending: Vec::new(),
            wanted: [Vec::new(), Vec::new()],
        };
        let start = explorer.sets.start();
        for &cell in starts {
            let node = explorer.node(cell);
            explorer.reach(node, start);
        }
        while !explorer.pending.is_empty() {
            explorer.spread(budget)?;
            for event in Event::BOTH {
                explorer.link(&dynamics, event, budget)?;
            }
        }
        Ok(explorer.graph)
    }
}

struct Explorer<'a> {
    graph: SparseGraph,
    sets: &'a mut Sets,
    inherited: Inherited<'a>,
    /// The nodes whose successors may not have heard of all their states.
    pending: Vec<u32>,
    /// By event, the nodes whose edge is wanted.
    wanted: [Vec<u32>; 2],
}

impl Explorer<'_> {
    fn node(&mut self, cell: u64) -> u32 {
        self.sets.work += 15;
        *self.graph.numbers.entry(cell).or_insert_with(|| {
            self.sets.work += 300;
            let granted = self
                .sets
                .complement((self.inherited)(&self.graph.grid, cell));
            self.graph.nodes.push(Node {
                cell,
                granted,
                reached: NONE,
                links: [Link::Unused; 2],
                queued: false,
            });
            self.graph.nodes.len() as u32 - 1
        })
    }

    fn reach(&mut self, number: u32, states: Set) {
        self.sets.work += 10;
        let node = &mut self.graph.nodes[number as usize];
        let open = self.sets.minus(states, node.granted);
        let reached = self.sets.union(node.reached, open);
        if std::mem::replace(&mut node.reached, reached) != reached
            && !std::mem::replace(&mut node.queued, true)
        {
            self.pending.push(number);
        }
    }

    /// Carries the pending nodes' states one period on.
    fn spread(&mut self, budget: Budget) -> Result<(), Halt> {
        for number in std::mem::take(&mut self.pending) {
            self.graph.nodes[number as usize].queued = false;
            for event in Event::BOTH {
                let node = &mut self.graph.nodes[number as usize];
                let after = self.sets.after(node.reached, event);
                match node.links[event as usize] {
                    _ if after == NONE => {}
                    Link::Unused => {
                        node.links[event as usize] = Link::Wanted;
                        self.wanted[event as usize].push(number);
                    }
                    Link::To(from, to) => {
                        (from..to).for_each(|at| self.reach(self.graph.targets[at as usize], after))
                    }
                    Link::Wanted | Link::Missing(_) => {}
                }
            }
            self.sets.charge_now_and_then(budget)?;
        }
        Ok(())
    }

    /// Computes the wanted edges of an event, and carries states along them.
    fn link(&mut self, dynamics: &Dynamics, event: Event, budget: Budget) -> Result<(), Halt> {
        let mut wanted = std::mem::take(&mut self.wanted[event as usize]);
        // Neighbours need similar steps, which keeps the lanes full.
        wanted.sort_unstable_by_key(|&number| self.graph.nodes[number as usize].cell);
        let mut edges = vec![Image::FAILED.edge; wanted.len()];
        let (job, nodes) = (
            Mapping {
                dynamics,
                grid: &self.graph.grid,
                event,
            },
            &self.graph.nodes,
        );
        job.run(
            |index| nodes[wanted[index] as usize].cell,
            &mut edges,
            |image| image.edge,
            budget,
            &|_| (),
        )?;
        let mut cells = Vec::new();
        for (number, edge) in wanted.into_iter().zip(edges) {
            let link = match edge {
                Ok(span) if self.graph.grid.size(span) <= MAX_IMAGE => {
                    let after = self
                        .sets
                        .after(self.graph.nodes[number as usize].reached, event);
                    let from = self.graph.targets.len() as u32;
                    self.graph.grid.rows(span, |row| cells.extend(row));
                    for cell in cells.drain(..) {
                        let target = self.node(cell);
                        self.graph.targets.push(target);
                        self.reach(target, after);
                    }
                    Link::To(from, self.graph.targets.len() as u32)
                }
                _ => Link::Missing(Edge::new(edge.and(Err(Cause::Integration)))),
            };
            self.graph.nodes[number as usize].links[event as usize] = link;
            if self.graph.nodes.len() > MAX_NODES || self.graph.targets.len() > MAX_LINKS {
                return Err(Halt::Spent);
            }
            self.sets.charge_now_and_then(budget)?;
        }
        Ok(())
    }
}
