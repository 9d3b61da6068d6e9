//! The default method: which provers take part, and in what order.

use std::cell::OnceCell;

use super::explain::Explanation;
use super::falsification::Falsification;
use super::focus::Focus;
use super::scheduler::{BoxedProver, QueuedProver, Scheduler};
use super::tuning::{self, EARLY_SEARCH, GRID_AXES, MAX_GRID_AXES, OWN_GRID_SHARE, SPARSE_STARTS};
use crate::api::{Options, Outcome, Refusal};
use crate::budget::Budget;
use crate::proofs::grid::{Cache, GridProver, continuous_axes};
use crate::proofs::linear::LinearProver;
use crate::proofs::prover::Problem;
use crate::proofs::zonotopes::ZonotopeProver;
use crate::system::System;

/// Which provers may take part. Tests try each alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub struct Provers {
    pub grid: bool,
    pub zonotopes: bool,
    pub linear: bool,
}

impl Default for Provers {
    fn default() -> Self {
        Provers {
            grid: true,
            zonotopes: true,
            linear: true,
        }
    }
}

/// One verification.
#[derive(Clone, Copy)]
pub struct Decision<'a> {
    pub problem: Problem<'a>,
    pub options: &'a Options,
    pub provers: Provers,
    /// The model's own grid.
    pub cells: Option<&'a [u32]>,
    /// Whether to find the proved share and box of an initial set that is not safe.
    pub explain: bool,
    pub budget: Budget<'a>,
}

impl<'a> Decision<'a> {
    pub fn decide(self, cache: &mut Cache) -> Result<Outcome, Refusal> {
        let (total, refine) = (self.budget.left() as f64, self.options.refine);
        let share = |share: f64| {
            self.budget
                .meter
                .allow_work((share * total).min(1e17) as u64)
        };
        let axes = self.axes();
        let cells = self.cells.filter(|_| axes <= GRID_AXES || !refine);
        let (focus, confined, mut spare_cache) =
            (OnceCell::new(), OnceCell::new(), Cache::default());

        let grid = self.own_grid(cells, cache)?;
        let has_grid = grid.is_some();
        let mut queue = Vec::from_iter(grid);
        if refine {
            queue.extend(self.other_provers(&focus, &confined, &mut spare_cache));
        }
        let search_work = (tuning::search_share(refine) * total) as u64;
        let falsification = self
            .options
            .counterexamples
            .then(|| Falsification::new(self.problem, search_work));
        let mut scheduler = Scheduler::new(self.problem, queue, falsification);

        // A grid that is cheap, or that the model names, goes first: most safe models need nothing else.
        let first_grid = if refine {
            tuning::first_grid_share(axes)
        } else {
            OWN_GRID_SHARE
        };
        let opens = has_grid && scheduler.may_prove && (cells.is_some() || axes < GRID_AXES);
        let opening = opens.then(|| {
            let early = if self.has_sparse_starts() {
                EARLY_SEARCH
            } else {
                0
            };
            scheduler
                .search_for(early, self.budget)
                .or_else(|| scheduler.turn(0, share(first_grid)))
        });
        let opening = opening.flatten();
        let verdict =
            opening.unwrap_or_else(|| scheduler.run(if refine { self.budget } else { share(1.0) }));

        let wants_cells = self.options.region || (self.explain && !scheduler.may_prove);
        if has_grid
            && (axes <= GRID_AXES || !refine)
            && wants_cells
            && scheduler.queue[0].spent == 0
        {
            // Only its cells are wanted now, and they are missed if it fails.
            scheduler.turn(0, share(first_grid));
        }
        let mut explanation = Explanation::new(self.problem, scheduler, verdict);
        if !refine {
            explanation.blame_missing_grid();
        }
        if self.explain {
            explanation.find_instability(share(tuning::INSTABILITY_SHARE));
            explanation.find_proved_part(share(tuning::box_share(axes)));
        }
        Ok(explanation.outcome(self.options.region))
    }

    /// How large the problem is for a grid.
    fn axes(self) -> usize {
        let layout = &self.problem.system.layout;
        if layout.common() > MAX_GRID_AXES {
            layout.axes()
        } else {
            continuous_axes(self.problem)
        }
    }

    fn has_sparse_starts(self) -> bool {
        let Problem { system, starts, .. } = self.problem;
        let mut initial = starts.initial.iter().enumerate();
        initial.all(|(state, range)| {
            system.typical.scale(state) > SPARSE_STARTS * range.outer().radius()
        })
    }

    /// The grid on the safe box, if there can be one.
    fn own_grid<'b>(
        self,
        cells: Option<&[u32]>,
        cache: &'b mut Cache,
    ) -> Result<Option<QueuedProver<'b>>, Refusal>
    where
        'a: 'b,
    {
        let (axes, refine) = (self.axes(), self.options.refine);
        if !refine && cells.is_none() {
            return Err(Refusal::NoGrid);
        }
        if !self.provers.grid || (refine && axes > MAX_GRID_AXES) {
            return Ok(None);
        }
        let grid = GridProver::new(self.problem, cells, refine, cache)?;
        Ok(grid.map(|grid| QueuedProver::new(tuning::grid(axes), || Some(Box::new(grid)))))
    }

    fn other_provers<'b>(
        self,
        focus: &'b OnceCell<Focus<'a>>,
        confined: &'b OnceCell<Option<System>>,
        cache: &'b mut Cache,
    ) -> Vec<QueuedProver<'b>>
    where
        'a: 'b,
    {
        let (problem, axes): (Problem<'b>, _) = (self.problem, self.axes());
        let focus = move || focus.get_or_init(|| Focus::new(self.problem, self.budget));
        let mut queue = Vec::new();
        if self.provers.linear {
            queue.push(QueuedProver::new(
                tuning::linear(problem.system.is_affine()),
                move || Some(Box::new(LinearProver::new(problem)?)),
            ));
        }
        if self.provers.zonotopes {
            queue.push(QueuedProver::new(tuning::zonotopes(axes), move || {
                let system = focus().retuned.as_ref().unwrap_or(problem.system);
                Some(Box::new(ZonotopeProver::new(
                    Problem { system, ..problem },
                    &focus().reaches,
                )))
            }));
        }
        if self.provers.grid && axes <= MAX_GRID_AXES {
            let mut grid = QueuedProver::new(tuning::grid(axes), move || {
                let system = confined.get_or_init(|| focus().confined()).as_ref()?;
                let grid = GridProver::new(Problem { system, ..problem }, None, true, cache);
                Some(Box::new(grid.ok()??) as BoxedProver)
            });
            grid.is_stricter = true;
            queue.push(grid);
        }
        queue
    }
}
