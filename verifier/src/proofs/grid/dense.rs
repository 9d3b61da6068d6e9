//! The one-step graph of a whole grid.

use std::ops::Range;
use std::sync::Arc;

use super::fixpoint::Graph;
use super::geometry::{Grid, Span};
use super::image::Image;
use super::mapping::Mapping;
use super::tuning::MAX_KEPT_CELLS;
use crate::api::{Bound, Cause};
use crate::budget::{Budget, Halt};
use crate::flow::Dynamics;
use crate::numerics::Isa;
use crate::system::{Event, System};

/// The most cells of a whole grid. It takes about 30 bytes a cell.
pub const MAX_CELLS: u64 = 20_000_000;

/// A [`Span`] or a [`Cause`], in eight bytes.
#[derive(Clone, Copy, PartialEq)]
pub struct Edge([u32; 2]);

impl Edge {
    const MISSING: u32 = u32::MAX;

    #[inline]
    pub fn new(edge: Result<Span, Cause>) -> Edge {
        let missing = |kind: u32, index: usize| [Edge::MISSING, 4 * index as u32 + kind];
        Edge(match edge {
            Ok(span) => [span.first as u32, span.last as u32],
            Err(Cause::MayCross(Bound::Low(state))) => missing(1, state),
            Err(Cause::MayCross(Bound::High(state))) => missing(2, state),
            Err(Cause::MayCross(Bound::Condition(index))) => missing(3, index),
            Err(_) => missing(0, 0),
        })
    }

    #[inline]
    pub fn span(self) -> Option<Span> {
        (self.0[0] != Edge::MISSING).then_some(Span {
            first: self.0[0].into(),
            last: self.0[1].into(),
        })
    }

    pub fn cause(self) -> Cause {
        let index = self.0[1] as usize / 4;
        match self.0[1] % 4 {
            1 => Cause::MayCross(Bound::Low(index)),
            2 => Cause::MayCross(Bound::High(index)),
            3 => Cause::MayCross(Bound::Condition(index)),
            _ => Cause::Integration,
        }
    }
}

#[derive(Clone)]
pub struct DenseGraph {
    pub grid: Grid,
    /// By event and cell.
    pub edges: [Vec<Edge>; 2],
}

impl Graph for DenseGraph {
    fn len(&self) -> usize {
        self.grid.total as usize
    }

    #[inline(always)]
    fn successors(&self, node: usize, event: Event, mut visit: impl FnMut(Range<usize>)) -> bool {
        let Some(span) = self.edges[event as usize][node].span() else {
            return false;
        };
        self.grid.rows(
            span,
            #[inline(always)]
            |row| visit(row.start as usize..row.end as usize),
        );
        true
    }

    fn cause(&self, node: usize, event: Event) -> Cause {
        self.edges[event as usize][node].cause()
    }
}

/// A graph as first computed, which depends on neither the initial set nor the constraints.
pub struct Draft {
    graph: Arc<DenseGraph>,
    /// The graph of [`Image::hope`], if sharpening is possible.
    hopes: Option<DenseGraph>,
    pub work: u64,
}

/// The last draft, with what it was made from.
#[derive(Default)]
pub struct Cache(Option<(System, Arc<Draft>)>);

impl Cache {
    /// A draft that is reused is charged again, so that a verdict does not depend on the history.
    pub fn draft(
        &mut self,
        system: &System,
        grid: Grid,
        isa: Isa,
        budget: Budget,
        progress: f64,
    ) -> Result<Arc<Draft>, Halt> {
        if let Some((known, draft)) = &self.0
            && known == system
            && draft.graph.grid.is_same(&grid)
            && draft.work <= budget.left()
        {
            return budget.charge(draft.work).map(|()| draft.clone());
        }
        let draft = Arc::new(Draft::new(system, grid, isa, budget, progress)?);
        self.0 =
            (draft.graph.grid.total <= MAX_KEPT_CELLS).then(|| (system.clone(), draft.clone()));
        Ok(draft)
    }
}

impl Draft {
    /// Progress is reported from 0 to `progress`.
    pub fn new(
        system: &System,
        grid: Grid,
        isa: Isa,
        budget: Budget,
        progress: f64,
    ) -> Result<Draft, Halt> {
        let (spent, cells) = (budget.spent(), grid.total as usize);
        let dynamics = Dynamics::new(system, precision(&grid), isa, budget);
        let hopeful = !system.is_affine() && grid.total <= MAX_KEPT_CELLS;
        let (mut edges, mut hopes) = ([Vec::new(), Vec::new()], [Vec::new(), Vec::new()]);
        for event in Event::BOTH {
            let job = Mapping {
                dynamics: &dynamics,
                grid: &grid,
                event,
            };
            let report = |done: usize| {
                budget.meter.report(
                    "mapping cells",
                    progress * (event as usize * cells + done) as f64 / (2 * cells) as f64,
                )
            };
            let (edges, hopes) = (&mut edges[event as usize], &mut hopes[event as usize]);
            if hopeful {
                let mut pairs = vec![pack(Image::FAILED); cells];
                job.run(|cell| cell as u64, &mut pairs, pack, budget, &report)?;
                (*edges, *hopes) = pairs.into_iter().unzip();
            } else {
                *edges = vec![Edge::new(Image::FAILED.edge); cells];
                job.run(
                    |cell| cell as u64,
                    edges,
                    |image| Edge::new(image.edge),
                    budget,
                    &report,
                )?;
            }
        }
        let hopes = hopeful.then(|| DenseGraph {
            grid: grid.clone(),
            edges: hopes,
        });
        Ok(Draft {
            graph: Arc::new(DenseGraph { grid, edges }),
            hopes,
            work: budget.spent() - spent,
        })
    }

    /// Recomputes, in smaller parts and steps, the edges whose error may cost cells. `loss` says
    /// how badly each cell of a graph fares, with zero for as well as can be. Returns the sharper
    /// graph and its losses. `patience` is the work to spend.
    pub fn sharpened(
        &self,
        system: &System,
        isa: Isa,
        patience: u64,
        budget: Budget,
        mut loss: impl FnMut(&DenseGraph) -> Result<Vec<u32>, Halt>,
    ) -> Result<(Arc<DenseGraph>, Vec<u32>), Halt> {
        let (mut graph, coarse) = (self.graph.clone(), &self.graph.grid);
        let mut losses = loss(&graph)?;
        let Some(mut hopes) = self.hopes.clone().filter(|_| patience > 0) else {
            return Ok((graph, losses));
        };
        let share = budget.at_most(patience.min(budget.left() / 4));
        for parts in if coarse.axes.len() == 1 {
            [4, 16, 64]
        } else {
            [2, 4, 8]
        } {
            let Some(fine) = coarse
                .refined(&vec![parts; coarse.axes.len()])
                .filter(|_| losses.iter().any(|&loss| loss > 0))
            else {
                break;
            };
            let hoped = loss(&hopes)?;
            if hoped == losses {
                break;
            }
            let dynamics = Dynamics::new(
                system,
                precision(coarse) * parts.min(16) as f64,
                isa,
                budget,
            );
            let mut changed = false;
            let outcome = Event::BOTH.into_iter().try_for_each(|event| {
                let (edges, hopes) = (
                    &graph.edges[event as usize],
                    &mut hopes.edges[event as usize],
                );
                let cells: Vec<usize> = (0..edges.len())
                    .filter(|&cell| losses[cell] != hoped[cell] && edges[cell] != hopes[cell])
                    .collect();
                let job = Mapping {
                    dynamics: &dynamics,
                    grid: &fine,
                    event,
                };
                for (&cell, (edge, hope)) in cells.iter().zip(
                    map_in_parts(job, coarse, &cells, share)?
                        .into_iter()
                        .map(pack),
                ) {
                    hopes[cell] = hope;
                    let size = |edge: Edge| edge.span().map_or(u64::MAX, |span| coarse.size(span));
                    if size(edge) < size(graph.edges[event as usize][cell]) {
                        Arc::make_mut(&mut graph).edges[event as usize][cell] = edge;
                        changed = true;
                    }
                }
                Ok(())
            });
            if changed {
                losses = loss(&graph)?;
            }
            match outcome {
                Ok(()) => {}
                Err(Halt::Spent) => break,
                Err(halt) => return Err(halt),
            }
        }
        Ok((graph, losses))
    }
}

/// Errors that come from the length of a step must shrink along with the cells.
pub fn precision(grid: &Grid) -> f64 {
    let finest = grid.axes[..grid.states]
        .iter()
        .map(|axis| axis.count)
        .max()
        .unwrap_or(1);
    (finest as f64 / 512.0).sqrt().clamp(1.0, 16.0)
}

fn pack(image: Image) -> (Edge, Edge) {
    (
        Edge::new(image.edge),
        Edge::new(image.hope.ok_or(Cause::Integration)),
    )
}

/// The images of coarse cells, each the hull of those of its parts on the job's grid.
fn map_in_parts(
    job: Mapping,
    coarse: &Grid,
    cells: &[usize],
    budget: Budget,
) -> Result<Vec<Image>, Halt> {
    let each = job.grid.total / coarse.total;
    if (cells.len() as u64).saturating_mul(each) > (budget.left() / 200).min(2_000_000) {
        return Err(Halt::Spent);
    }
    let parts: Vec<u64> = cells
        .iter()
        .flat_map(|&cell| {
            job.grid
                .cells(job.grid.span(coarse.children(job.grid, cell as u64)))
        })
        .collect();
    let mut images = vec![Image::FAILED; parts.len()];
    let coarsen = |span: Span| Span {
        first: coarse.parent(job.grid, span.first),
        last: coarse.parent(job.grid, span.last),
    };
    let convert = |image: Image| Image {
        edge: image.edge.map(coarsen),
        hope: image.hope.map(coarsen),
    };
    job.run(|index| parts[index], &mut images, convert, budget, &|_| ())?;
    let join = |a: Image, b: Image| Image {
        edge: a.edge.and_then(|a| Ok(coarse.hull(a, b.edge?))),
        hope: a.hope.zip(b.hope).map(|(a, b)| coarse.hull(a, b)),
    };
    Ok(images
        .chunks(each as usize)
        .filter_map(|parts| parts.iter().copied().reduce(join))
        .collect())
}
