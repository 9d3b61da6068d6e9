//! How far the excess of each condition can go, and when.

use std::collections::BTreeMap;

use super::assumptions::is_idle;
use super::solver::{Aim, LinearSolver, Outlook};
use crate::api::Bound;
use crate::budget::Budget;
use crate::proofs::prover::{Hint, Problem};

/// What is known of one condition's output, from its onset to the horizon.
#[derive(Clone, Debug, Default)]
pub struct Supremum {
    /// No run goes higher.
    pub proved: Option<f64>,
    /// The same for consecutive stretches, in periods. The last may end at infinity.
    pub bands: Vec<([f64; 2], f64)>,
    /// A run that may come nearer to `proved` than the value that was given.
    pub hint: Option<Hint>,
}

/// By condition, for a system whose states have no ranges. `reached` has a value that some run
/// attains, if one is known: a bound near it is not tightened. `None` if the method does not apply.
/// If the budget ends, it returns what is proved by then.
pub fn suprema(problem: Problem, reached: &[Option<f64>], budget: Budget) -> Option<Vec<Supremum>> {
    let solve = |wanted: &dyn Fn(usize) -> bool, budget| {
        let mut solver = LinearSolver::new(problem, &problem.starts.initial, Aim::Bounds, wanted)?;
        solver.targets = solver
            .limits
            .iter()
            .map(|limit| condition(limit.bound).and_then(|index| reached[index]))
            .collect();
        while let Ok(Outlook::Open(_)) = solver.step(budget) {}
        Some(solver)
    };
    let whole = solve(&|_| true, budget)?;
    let mut found = vec![Supremum::default(); reached.len()];
    record(&whole, &mut found);
    if whole
        .analysis
        .as_ref()
        .is_some_and(|analysis| analysis.tail.is_none())
    {
        // A state that drifts leaves all that it does not influence bounded.
        let mut groups = BTreeMap::<_, Vec<usize>>::new();
        for limit in &whole.limits {
            let forms = limit
                .pieces
                .iter()
                .map(|piece| &whole.watches[piece.watch].form);
            groups
                .entry(whole.affine.influences(forms))
                .or_default()
                .extend(condition(limit.bound));
        }
        let count = groups.len();
        for (done, group) in groups.values().enumerate().filter(|_| count > 1) {
            record(
                &solve(
                    &|index| group.contains(&index),
                    budget.at_most(budget.left() / (count - done) as u64),
                )?,
                &mut found,
            );
        }
    }
    Some(found)
}

fn condition(bound: Bound) -> Option<usize> {
    if let Bound::Condition(index) = bound {
        Some(index)
    } else {
        None
    }
}

fn record(solver: &LinearSolver, found: &mut [Supremum]) {
    let end = solver
        .horizon
        .map_or(f64::INFINITY, |horizon| horizon as f64);
    for (limit, index) in solver
        .limits
        .iter()
        .filter_map(|limit| Some((limit, condition(limit.bound)?)))
    {
        let (proved, after) = (
            limit.upper(&solver.bounds),
            solver.problem.system.timings[index].after as f64,
        );
        let band = |(at, (first, bounds)): (usize, &(u64, Vec<[f64; 2]>))| {
            let periods = [
                after.max(*first as f64),
                solver
                    .bands
                    .get(at + 1)
                    .map_or(end, |(next, _)| end.min(*next as f64)),
            ];
            let is_known = limit.pieces.iter().all(|piece| piece.watch < bounds.len())
                && !is_idle(limit, bounds);
            (periods[0] < periods[1]).then(|| {
                (
                    periods,
                    if is_known {
                        limit.upper(bounds).min(proved)
                    } else {
                        proved
                    },
                )
            })
        };
        // Past the horizon `proved` is the supremum of nothing, which is finite.
        if after <= end && proved.is_finite() {
            let bands = solver.bands.iter().enumerate().filter_map(band).collect();
            found[index] = Supremum {
                proved: Some(proved),
                bands,
                hint: solver.hint(limit),
            };
        }
    }
}
