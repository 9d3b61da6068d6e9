//! The default method: which provers take part, and what is said beside the verdict.

use saw_grammar::internal::ControlLoop;

use crate::api::{Options, Outcome, Proof, Refusal, Verdict};
use crate::budget::Budget;
use crate::numerics::Interval;
use crate::portfolio::scheduler::{Contest, Entrant, Hunter};
use crate::proofs::grid::{Cache, GridProver};
use crate::proofs::proved_box;
use crate::proofs::prover::Problem;
use crate::proofs::zonotopes::ZonotopeProver;
use crate::system::inner;

/// With more axes than this a grid is a last resort, and the model's own is not used.
const GRID_AXES: usize = 3;
/// With more axes than this a grid is hopeless.
const MAX_GRID_AXES: usize = 5;
/// Once the verdict is known, one part in this many of the allowed work may go to a proved box, for
/// each axis up to four.
const BOX_SHARE: u64 = 120;

/// What a verification may spend, and on what.
#[derive(Clone, Copy)]
pub struct Allowance<'a> {
    pub budget: Budget<'a>,
    /// For a grid that the caller insists on.
    pub own_grid: Budget<'a>,
    /// Whether to find the proved share and box of an initial set that is not safe.
    pub explain: bool,
}

pub fn decide(
    model: &ControlLoop,
    problem: Problem,
    options: &Options,
    cache: &mut Cache,
    allowance: Allowance,
) -> Result<Outcome, Refusal> {
    let (Problem { system, starts, .. }, budget) = (problem, allowance.budget);
    let (axes, total) = (system.layout.axes(), budget.left());
    let hint = model
        .grid
        .as_deref()
        .filter(|_| axes <= GRID_AXES || !options.refine);
    let mut grid = match (options.refine, hint) {
        (false, None) => return Err(Refusal::NoGrid),
        (true, _) if axes > MAX_GRID_AXES => None,
        (refine, hint) => GridProver::new(problem, hint, refine, cache)?,
    };
    let has_grid = grid.is_some();
    let mut zonotopes = options.refine.then(|| ZonotopeProver::new(problem));
    let mut entrants = Vec::new();
    entrants.extend(grid.as_mut().map(|prover| {
        Entrant::new(
            prover,
            10_000_000,
            if axes < GRID_AXES {
                1
            } else {
                2 * axes as u64 - 3
            },
        )
    }));
    entrants.extend(
        zonotopes
            .as_mut()
            .map(|prover| Entrant::new(prover, 1_000_000, if axes < GRID_AXES { 3 } else { 1 })),
    );
    let first_grid = || {
        if options.refine {
            budget
                .meter
                .allow_work(total / if axes < GRID_AXES { 2 } else { 5 })
        } else {
            allowance.own_grid
        }
    };

    let hunter = options
        .counterexamples
        .then(|| Hunter::new(problem, total / if options.refine { 8 } else { 100 }));
    let mut contest = Contest::new(hunter, starts.overhang);
    // A grid that is cheap, or that the model names, goes first: most safe models need nothing else.
    let contenders = if starts.overhang.is_none() {
        &mut entrants[..]
    } else {
        &mut []
    };
    let opener = contenders
        .first_mut()
        .filter(|_| has_grid && (hint.is_some() || axes < GRID_AXES));
    let verdict = opener
        .and_then(|grid| contest.turn(grid, first_grid()))
        .unwrap_or_else(|| {
            contest.run(
                contenders,
                if options.refine {
                    budget
                } else {
                    budget.meter.allow_work(total)
                },
            )
        });
    let mut outcome = Outcome::bare(verdict, system.check);

    let explain = allowance.explain && !matches!(outcome.verdict, Verdict::Safe(_));
    let wants_grid = has_grid
        && (axes <= GRID_AXES || !options.refine)
        && (options.region || (explain && starts.overhang.is_some()));
    if let Some(grid) = entrants
        .first_mut()
        .filter(|grid| wants_grid && grid.spent == 0)
    {
        // Only its cells are wanted now, and they are missed if it fails.
        let _ = grid.prover.step(first_grid());
    }
    if explain && !budget.is_stopped() {
        let extra = budget
            .meter
            .allow_work(total / BOX_SHARE * axes.min(4) as u64);
        let mut proves = |block: &[_]| {
            entrants
                .iter_mut()
                .any(|entrant| entrant.prover.proves(block, extra))
        };
        outcome.proved_box =
            proved_box::find(problem, &mut proves).filter(|_| !budget.is_stopped());
    }
    if explain {
        let boxed = outcome.proved_box.iter().map(|block| {
            starts.share(
                &block
                    .iter()
                    .map(|&[lo, hi]| Interval::new(lo, hi))
                    .collect::<Vec<_>>(),
            )
        });
        outcome.proved_share = entrants
            .iter()
            .map(|entrant| entrant.prover.share())
            .chain(boxed)
            .fold(0.0, f64::max);
    }
    if options.region {
        let mut region: Vec<_> = entrants
            .iter()
            .flat_map(|entrant| entrant.prover.region())
            .collect();
        region.extend(
            match &outcome.verdict {
                Verdict::Safe(Proof::Grid) => None,
                Verdict::Safe(_) => inner(&starts.initial),
                _ => outcome.proved_box.as_deref().and_then(proved_box::inward),
            }
            .filter(|block| !region.contains(block)),
        );
        outcome.region = Some(region);
    }
    outcome.cells = grid.and_then(|grid| grid.cells());
    Ok(outcome)
}
